"""What a program may do at the edges of the interface, each in a plugin of a few lines."""
import os
import platform
import resource
from pathlib import Path

import pytest

from harness import BUILD, SANITIZED, SOURCE, call, fail, run, run_all, write_jobs

LAYOUTS = pytest.mark.parametrize("ranks", [1, 3])
SAVING = {"checkpoint": {"path": "saved", "every_supersteps": 1}}


def values(tmp_path, job, **options):
    return run(tmp_path, job, **options).column("value", int)


@LAYOUTS
@pytest.mark.parametrize("view, change, states", [
    ("BSP_WEIGHTED", "bsp_add_edge(v, 1, 2, 1);", 10_56),
    ("BSP_WEIGHTED", "bsp_add_edge(v, 1, 2, 5); bsp_add_edge(v, 1, 2, 7);", 56_50_70),
    ("BSP_WEIGHTED", "bsp_remove_edge(v, 2); bsp_add_edge(v, 1, 2, 5);", 50),
    ("BSP_WEIGHTED | BSP_UNDIRECTED", "bsp_add_edge(v, 2, 1, 1);", 10_56),
    ("BSP_WEIGHTED | BSP_SIMPLE", "bsp_add_edge(v, 1, 2, 1);", 10),
    ("BSP_WEIGHTED | BSP_SIMPLE", "bsp_add_edge(v, 1, 2, 7);", 56),
    ("0", "bsp_add_edge(v, 1, 2, 1);", 16_10),
])
def test_a_state_stays_with_its_edge(tmp_path, job_of, ranks, view, change, states):
    """The value has two digits for each edge: its weight and its state."""
    job = job_of(f"""
        bsp_edge_list edges = bsp_edges(v, BSP_OUT);
        if (id == 1 && step == 0) {{ *(char *)edges.states = 6; {change} bsp_sleep_until(v, 1); }}
        for (size_t i = 0; step && i < edges.count; i++)
            *state = *state * 100 + 10 * (int)edges.weights[i] + ((char *)edges.states)[i];""",
                 f".view = {view}, .edge_size = 1", graph="1 2 5\n")
    assert values(tmp_path, job, ranks=ranks)[1] == states


@LAYOUTS
@pytest.mark.parametrize("channel, sent, weight, wanted", [
    ("BSP_REAL, BSP_MIN", "NAN, 3, NAN, 2", 1, "2"),
    ("BSP_FLOAT, BSP_MAX", "1, NAN, 3, NAN", 1, "3"),
    ("BSP_REAL, BSP_MIN", "NAN, NAN, NAN, NAN", 1, "inf"),
    ("BSP_REAL, BSP_MIN, .improving = true", "2, NAN, 3, NAN", 1, "2"),
    ("BSP_REAL, BSP_MAX, .weight = BSP_MULTIPLY_WEIGHT", "INFINITY, 1, NAN, 1", 0, "0"),
    ("BSP_REAL, BSP_MIN", "0.0, -0.0, 0.0, 1", 1, "-0"),
    ("BSP_REAL, BSP_MAX, .improving = true", "-0.0, 0.0, -0.0, -1", 1, "0"),
    ("BSP_REAL, BSP_MIN, .weight = BSP_ADD_WEIGHT", "1.7e308, 1.7e308, 1.7e308, 1.7e308", 5e307, "inf"),
    ("BSP_FLOAT, BSP_SUM, .weight = BSP_MULTIPLY_WEIGHT", "1, 1, 1, 1", 1e300, "inf"),
    ("BSP_INT32, BSP_SUM", "0x1p30, 0x1p30, 0x1p30, 0x1p30", 1, "0"),
    ("BSP_INT, BSP_SUM", "0x1p62, 0x1p62, 0x1p62, 0x1p62", 1, "0"),
])
def test_odd_numbers_combine_alike_however_they_travel(tmp_path, job_of, ranks, channel, sent, weight, wanted):
    """Four vertices speak to thirty, and a fifth is silent. Beside a long path they push, and alone they are pulled."""
    kind = "int" if "INT" in channel else "real"
    body = f"""
        static const double sent[] = {{{sent}}};
        if (step == 0 && id < 4 && !by_id) bsp_broadcast_{kind}(v, 0, sent[id]);
        for (int to = 10; step == 0 && id < 4 && by_id && to < 40; to++) bsp_send_{kind}(v, 0, to, sent[id]);
        *state = bsp_received(v, 0) ? bsp_message_{kind}(v, 0) : 99;"""
    edges = "".join(f"{a} {b} {weight}\n" for a in range(5) for b in range(10, 40))
    job = job_of(body, f""".view = BSP_WEIGHTED, .params = {{{{"by_id", BSP_BOOL, &by_id}}}},
        .channels = {{{{{channel}}}}}, .columns = {{{{"value", BSP_REAL}}}}""", "static bool by_id;", edges, "double")
    (tmp_path / "long.txt").write_text(edges + "".join(f"{v} {v + 1} 1\n" for v in range(100, 3000)))
    jobs = [job, {**job, "exchange": "flat"}, {**job, "dataset": "long.txt"}]
    results = run_all(tmp_path, jobs + [{**job, "params": {"by_id": True}}] * (".weight" not in channel), ranks=ranks)
    assert [got.report["supersteps"][0]["mode"] for got in results[:3]] == ["pull", "pull", "push"]
    for got in results:
        assert {value for v, value in got.column("value", str).items() if 10 <= v < 40} == {wanted}
        assert got.column("value", str)[4] == "99"


@LAYOUTS
def test_aggregators_pass_over_nan_and_order_the_zeros(tmp_path, job_of, ranks):
    job = job_of("for (int i = 0; i < 2; i++) bsp_aggregate_real(v, i, id == 4 ? NAN : id % 2 == i ? -0.0 : 0.0);",
                 '.aggregators = {{BSP_REAL, BSP_MIN, "least"}, {BSP_REAL, BSP_MAX, "greatest"}}')
    assert str(run(tmp_path, job, ranks=ranks).result) == "{'least': -0.0, 'greatest': 0.0}"


@LAYOUTS
@pytest.mark.parametrize("change, wanted", [
    ("bsp_remove_self(v);", {1: 40, 2: 40, 3: 40}),
    ("bsp_remove_self(v); bsp_add_vertex(v, 4);", {1: 40, 2: 40, 3: 40, 4: 0}),
])
def test_a_vertex_that_removes_itself_still_answers(tmp_path, job_of, ranks, change, wanted):
    job = job_of(f"""
        if (step == 0) {{ *state = 10 * id; bsp_ask(v, 0, 4); }}
        if (step == 0 && id == 4) {{ {change} }}
        if (step == 1) *state = bsp_message_int(v, 0);""", ".channels = {{BSP_INT, .lookup = true}}")
    assert values(tmp_path, job, ranks=ranks) == wanted
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    fail(tmp_path, {**job, "max_supersteps": 1}, 1, "max_supersteps", ranks=ranks)
    resumed = run(tmp_path, job, ranks=2)
    assert (resumed.report["run"]["resumed_from"], resumed.column("value", int)) == (1, wanted)


@LAYOUTS
def test_an_added_vertex_answers_and_a_removed_one_no_longer(tmp_path, job_of, ranks):
    job = job_of("""
        if (step == 0 && id == 4) { bsp_remove_self(v); bsp_add_vertex(v, 9); }
        if (step == 0 && id == 1) bsp_ask(v, 0, 9);
        *state = bsp_received(v, 0) ? 5 + bsp_message_int(v, 0) : 0;
        if (*state && again) bsp_ask(v, 0, 4);""",
                 '.params = {{"again", BSP_BOOL, &again}}, .channels = {{BSP_INT, .lookup = true}}',
                 "static bool again;")
    assert values(tmp_path, job, ranks=ranks) == {1: 5, 2: 0, 3: 0, 9: 0}
    fail(tmp_path, {**job, "params": {"again": True}}, 1, "superstep 1 asked the id 4, which is no vertex", ranks=ranks)


@LAYOUTS
def test_sleeping_for_ever_is_halting(tmp_path, job_of, ranks):
    job = job_of("""
        ++*state;
        if (id == 1 || bsp_received(v, 0)) bsp_broadcast_signal(v, 0);
        if (id == 4) bsp_ignore_messages(v);
        bsp_sleep_until(v, BSP_INFINITE);""", ".channels = {{BSP_SIGNAL}}")
    assert values(tmp_path, {**job, "max_supersteps": 9}, ranks=ranks) == {1: 1, 2: 2, 3: 2, 4: 1}


@LAYOUTS
def test_a_far_alarm_rings_at_its_time(tmp_path, job_of, ranks):
    body = "*state = step; if (step < BSP_INFINITE - id) bsp_sleep_until(v, BSP_INFINITE - id);"
    job = {**job_of(body), "max_supersteps": 9}
    assert values(tmp_path, job, ranks=ranks) == {v: 2**63 - 1 - v for v in range(1, 5)}
    fail(tmp_path, job_of("bsp_sleep_until(v, BSP_INFINITE - 1);"), 1, "the last that has a number", ranks=ranks)


def hook_on_one_rank(body):
    return f"""#include <stdlib.h>
        static void hook(bsp_master *m) {{ if (*getenv("OMPI_COMM_WORLD_RANK") == '1') {{ {body} }} }}"""


BUSY = "++*state; bsp_broadcast_signal(v, 0); bsp_sleep_until(v, 0);"


@pytest.mark.parametrize("hook, superstep", [("start", -1), ("master", 5)])
def test_a_stop_on_one_rank_stops_all(tmp_path, job_of, hook, superstep):
    job = job_of(BUSY, f".channels = {{{{BSP_SIGNAL}}}}, .{hook} = hook",
                 hook_on_one_rank(f"if (m->superstep == {superstep}) bsp_stop(m);"))
    assert set(values(tmp_path, job, ranks=3).values()) == {superstep + 1}


@pytest.mark.parametrize("hook, deed, status, says", [
    ("master", 'if (m->superstep == 2) bsp_fail(m, "out of time");', 1, "corner: superstep 2: out of time"),
    ("start", 'bsp_reject(m, "no such file");', 2, "corner: no such file"),
    ("setup", 'bsp_fail(m, "no licence");', 1, "corner: no licence"),
    ("master", "if (m->superstep == 2) bsp_begin_phase(m, 1);", 1, "superstep 2: the master's calls"),
    ("start", "bsp_wake(m, 2);", 1, "differ between ranks"),
    ("setup", "m->program->channels[1].type = BSP_SIGNAL;", 2, "another on rank 1"),
    ("setup", "m->program->master = hook;", 2, "another on rank 1"),
])
def test_a_hook_acts_on_one_rank(tmp_path, job_of, hook, deed, status, says):
    job = job_of(BUSY, f".channels = {{{{BSP_SIGNAL}}}}, .{hook} = hook", hook_on_one_rank(deed))
    fail(tmp_path, {**job, "max_supersteps": 9}, status, says, ranks=3)


@pytest.mark.parametrize("before, after", [("min", "keep"), ("keep", "min")])
def test_a_checkpoint_knows_whether_a_pair_was_one_edge(tmp_path, job_of, before, after):
    job = job_of("*state += bsp_degree(v); if (step < 2) bsp_sleep_until(v, 0);", ".view = BSP_UNDIRECTED",
                 graph="1 2\n2 1\n")
    job = {**job, "dataset": {"path": "g.txt", "repeats": before}, **SAVING}
    fail(tmp_path, {**job, "max_supersteps": 1}, 1, "max_supersteps")
    fail(tmp_path, {**job, "dataset": {"path": "g.txt", "repeats": after}}, 2, "`repeats`", "left as it is", ranks=2)
    assert values(tmp_path, job) == dict.fromkeys((1, 2), 6 if before == "keep" else 3)


def test_a_checkpoint_knows_what_an_aggregator_keeps(tmp_path, job_of):

    def job(keep):
        members = f".aggregators = {{{{BSP_INT, BSP_SUM, .keep = {keep}}}}}"
        return {**job_of("bsp_sleep_until(v, 0);", members), "max_supersteps": 1, **SAVING}

    fail(tmp_path, job("false"), 1, "max_supersteps")
    fail(tmp_path, job("true"), 2, "another build of the program")


def stopping_job(job_of, superstep):
    """Vertex 2 sends its own rank SIGUSR1 in that superstep, if STOP is set. The last superstep is 3."""
    body = f"""
        *state += id;
        bsp_aggregate_int(v, 0, 1);
        if (step < 3) bsp_sleep_until(v, 0);
        if (id == 2) usleep(pause_for);
        if (id == 2 && step == {superstep} && getenv("STOP")) kill(getpid(), SIGUSR1);"""
    return job_of(body, '.aggregators = {{BSP_INT, BSP_SUM, "turns"}}, .params = {{"pause", BSP_INT, &pause_for}}',
                  """#include <signal.h>
                  #include <stdlib.h>
                  #include <unistd.h>
                  static int64_t pause_for;""")


@LAYOUTS
@pytest.mark.parametrize("pause", [0, 20000])
def test_sigusr1_in_the_last_superstep(tmp_path, job_of, ranks, pause):
    """Only after a pause does the loop itself look for the signal."""
    job = {**stopping_job(job_of, 3), "params": {"pause": pause}}
    unsaved = run(tmp_path, job, ranks=ranks, env={"STOP": "1"})
    assert unsaved.errors.count("no `checkpoint`") == 1
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    fail(tmp_path, job, 3, "stopped on request after the last superstep", ranks=ranks, env={"STOP": "1"})
    resumed = run(tmp_path, job, ranks=2, env={"STOP": "1"})
    assert (resumed.table, resumed.result, resumed.report["run"]["resumed_from"]) == (unsaved.table, {"turns": 16}, 4)
    assert not list((tmp_path / "saved").iterdir())


@LAYOUTS
def test_sigusr1_in_jobs_that_share_a_folder(tmp_path, job_of, ranks):
    """The second job is stopped, then the first, and then both resume."""
    job = stopping_job(job_of, 1)
    first = {**job, "params": {"pause": 20000}, "checkpoint": {"path": "saved"}}
    second = {**job, "params": {"pause": 20001}, "checkpoint": {"path": "./saved/"}}
    harmless = {"program": "wcc", "dataset": "g.txt", "checkpoint": {"path": "saved"}}
    for jobs in ([harmless, second], [first, second]):
        call(BUILD / "bsprun", *write_jobs(tmp_path, jobs), status=3, ranks=ranks, env={"STOP": "1"})
    for got in run_all(tmp_path, [first, second], ranks=2):
        assert got.report["run"]["resumed_from"] in (2, 3) and got.result == {"turns": 16}
    assert not list((tmp_path / "saved").iterdir())


def test_a_job_that_stepped_aside_finds_its_checkpoint_when_the_other_is_gone(tmp_path, job_of):
    job = {**stopping_job(job_of, 1), "checkpoint": {"path": "saved"}}
    first, second = ({**job, "params": {"pause": pause}} for pause in (20000, 20001))
    for jobs in ([second], [first, second]):
        call(BUILD / "bsprun", *write_jobs(tmp_path, jobs), status=3, env={"STOP": "1"})
    assert run(tmp_path, second).report["run"]["resumed_from"]
    assert [bool(got.report["run"]["resumed_from"]) for got in run_all(tmp_path, [first, second])] == [True, False]
    assert not list((tmp_path / "saved").iterdir())


def test_a_checkpoint_of_none_of_the_jobs_is_refused_by_the_first(tmp_path, job_of):
    job = {**stopping_job(job_of, 1), "checkpoint": {"path": "saved"}}
    stopped, *others = ({**job, "params": {"pause": pause}} for pause in (20000, 20001, 20002))
    fail(tmp_path, stopped, 3, "stopped on request", env={"STOP": "1"})
    assert "other parameters" in call(BUILD / "bsprun", *write_jobs(tmp_path, others), status=2)[1]
    assert not (tmp_path / "job0.tsv").exists()


@LAYOUTS
@pytest.mark.parametrize("other, added, nobody", [("bob", "id:7", "-1"), ("id:7", "id:id:7", "-1"),
                                                  ("-1", "id:7", "id:-1")])
def test_an_added_vertex_is_told_from_the_names(tmp_path, job_of, ranks, other, added, nobody):
    job = job_of("""
        if (step == 0) bsp_add_vertex(v, 7);
        if (id == 7) bsp_log(v, "here");
        bsp_aggregate_int(v, 0, id);
        *state = id == 7 ? -1 : 7;""",
                 '.aggregators = {{BSP_VERTEX, BSP_MAX, "last"}}, .columns = {{"value", BSP_VERTEX}}',
                 graph=f"7 ann\nann {other}\n7 {other}\n")
    got = run(tmp_path, {**job, "dataset": {"path": "g.txt", "ids": "name", "header": False}}, ranks=ranks)
    assert got.column("value", str, str) == {"7": added, "ann": added, other: added, added: nobody}
    assert got.result == {"last": added} and f"vertex {added}: here" in got.errors


@LAYOUTS
@pytest.mark.parametrize("to, shown", [(2, "ann"), (7, "id:7")])
def test_a_missing_vertex_is_told_from_the_names(tmp_path, job_of, ranks, to, shown):
    job = job_of(f"""if (step == 0) bsp_sleep_until(v, 1);
                     if (step == 0 && id == 2) bsp_remove_self(v);
                     if (step == 1) bsp_send_signal(v, 0, {to});""", ".channels = {{BSP_SIGNAL}}", graph="2 7\nann 7\n")
    fail(tmp_path, {**job, "dataset": {"path": "g.txt", "ids": "name", "header": False}}, 1,
         f'sent a message to "{shown}", which is no vertex', ranks=ranks)


ENDINGS = """#include <stdlib.h>
    __attribute__((used)) static volatile int64_t zero, *volatile nowhere;"""


@LAYOUTS
@pytest.mark.parametrize("deed, says", [
    ("if (id == 700) *nowhere = 1;", "crashed in superstep 0: segmentation fault, at vertex 700"),
    ("if (id == 700) abort();", "crashed in superstep 0: abort, at vertex 700"),
    ("if (id == 700) __builtin_trap();", ", at vertex 700"),
    ("if (id == 700) exit(0);", "called exit, in place of bsp_stop or bsp_fail, in superstep 0, at vertex 700"),
    ("if (id == 700) quick_exit(0);", "called exit"),
    ("exit(0);", "called exit"),
    pytest.param("*state = 1000 / (id - 700);", "arithmetic exception, at vertex 700",
                 marks=pytest.mark.skipif(platform.machine() != "x86_64", reason="only some processors trap")),
])
def test_an_end_in_compute_names_the_vertex(tmp_path, job_of, ranks, deed, says):
    job = job_of(deed, before=ENDINGS, graph="".join(f"{v} {v + 1}\n" for v in range(3000)))
    fail(tmp_path, job, 1, "the program corner ", says, ranks=ranks)


@LAYOUTS
@pytest.mark.parametrize("before, members, says", [
    ("static bool shown(const void *state) { return *(const int64_t *)state != 3 || *nowhere; }",
     '.columns = {{"value", BSP_INT, 0, shown}}',
     "crashed in a column's `present` or `length`: segmentation fault, at vertex 3"),
    ("static bool shown(const void *state) { exit(0); }", '.columns = {{"value", BSP_INT, 0, shown}}', "called exit"),
    ("static void hook(bsp_master *m) { exit(0); }", ".master = hook", "bsp_fail, in superstep 0"),
    ("static void hook(bsp_master *m) { exit(0); }", ".setup = hook", "bsp_fail, in `setup`"),
    ("__attribute__((constructor)) static void early(void) { *nowhere = 1; }", "", "crashed while it was loaded"),
    ("__attribute__((destructor)) static void late(void) { exit(0); }", "", "while it was unloaded"),
    ("", '.params = {{"k", BSP_INT, (void *)8}}', "crashed while its parameters were filled in"),
])
def test_an_end_elsewhere_names_the_place(tmp_path, job_of, ranks, before, members, says):
    fail(tmp_path, job_of("*state = id;", members, ENDINGS + before), 1, "the program corner ", says, ranks=ranks)


@pytest.mark.parametrize("body, deed, status, says", [
    ("", "abort();", 1, "the program corner crashed while it was unloaded: abort"),
    ('bsp_reject(v, "no");', "exit(0);", 2, "vertex 1: no"),
    ("", 'puts("last words");', 0, "last words"),
])
def test_a_library_that_stays_loaded_ends_with_the_process(tmp_path, job_of, body, deed, status, says):
    late = f"#include <stdio.h>\nstatic void late(void) {{ {deed} }}\n"
    early = "__attribute__((constructor)) static void early(void) { atexit(late); }"
    job = job_of(body, before=f"{ENDINGS}\n{late}{early}", flags=["-Wl,-z,nodelete"])
    assert says in "".join(call(BUILD / "bsprun", *write_jobs(tmp_path, [job]), status=status))


@LAYOUTS
def test_a_crash_in_a_receive_hook_names_the_vertex(tmp_path, job_of, ranks):
    hook = "static void hook(bsp_vertex *v, void *s, const bsp_list *l, size_t n) { if (bsp_self(v) == 3) abort(); }"
    job = job_of("bsp_broadcast_list(v, 0, &id, 1);", ".channels = {{BSP_LIST, .size = 8, .receive = hook}}",
                 ENDINGS + hook)
    fail(tmp_path, job, 1, "abort, at vertex 3", ranks=ranks)


@LAYOUTS
def test_a_crash_gives_the_vertexs_name(tmp_path, job_of, ranks):
    job = job_of("if (id == victim) abort();", '.params = {{"victim", BSP_VERTEX, &victim}}',
                 ENDINGS + "static bsp_id victim;", "ann bob\nbob cy\ncy d\x1b[2J\u009b\u00e9\n")
    for name, shown in ("ann", "ann"), ("bob", "bob"), ("d\x1b[2J\u009b\u00e9", r"d\x1b[2J\xc2\x9b" + "\u00e9"):
        fail(tmp_path, {**job, "params": {"victim": name}}, 1, f"abort, at vertex {shown}", ranks=ranks)


def test_a_crash_gives_the_place_of_a_name_that_is_out_of_reach(tmp_path, job_of):
    """The first rank holds the first names."""
    job = job_of("""if (id < 9 && *getenv("OMPI_COMM_WORLD_RANK") == '1') abort();""",
                 before=ENDINGS, graph="".join(f"v{v:040} v{v + 1:040}\n" for v in range(30000)))
    fail(tmp_path, job, 1, "abort, at the vertex whose name is number ", "in byte order", ranks=2)


@LAYOUTS
def test_a_plugin_that_is_cut_short_is_refused(tmp_path, job_of, ranks):
    job = job_of("*state = id;")
    library = Path(job["program"])
    whole = library.read_bytes()
    for length in (0, 3, 100, 4096, 9000):
        library.write_bytes(whole[:length])
        fail(tmp_path, job, 2, f"corner.so is cut short: it has {length} bytes", ranks=ranks)
    library.unlink()
    os.mkfifo(library)
    fail(tmp_path, job, 2, "corner.so", "no plain file", ranks=ranks)


SIZES = "struct pair { int64_t a, b; }; static void add(void *into, const void *message) {}"
SIZED_CHANNELS = """.row_size = 24, .channels = {{BSP_STRUCT, .size = 24, .combine = add}, {BSP_STRUCT, .size = 24},
    {BSP_LIST, .size = 24}, {BSP_LIST, .size = 8}}"""


@pytest.mark.parametrize("deed", [
    "bsp_send_struct(v, 0, 1, &pair)", "bsp_broadcast_struct(v, 1, &pair)", "bsp_send_list(v, 2, 1, &pair, 1)",
    "bsp_broadcast_list(v, 2, &pair, 1)", "bsp_emit(v, &pair)", "(void)bsp_message_struct(v, 0, struct pair)",
    "(void)bsp_inbox(v, 1, struct pair, &count)"
])
def test_a_wrong_size_is_given_beside_the_right_one(tmp_path, job_of, deed):
    job = job_of(f"__attribute__((unused)) struct pair pair = {{0}}; __attribute__((unused)) size_t count; "
                 f"if (id > 1) {deed};", SIZED_CHANNELS, SIZES)
    fail(tmp_path, job, 1, "vertex 2: " + deed.removeprefix("(void)").split("(")[0], " 24", "has 16")


@pytest.mark.parametrize("channel, says", [("BSP_LIST, .size = 8", "the type of its inbox is bsp_list"),
                                           ("BSP_SIGNAL", "use bsp_received")])
def test_a_wrong_inbox_says_what_to_read(tmp_path, job_of, channel, says):
    job = job_of("size_t count; (void)bsp_inbox(v, 0, int64_t, &count);", f".channels = {{{{{channel}}}}}")
    fail(tmp_path, job, 1, "bsp_inbox: channel 0 carries", says)


def test_a_released_binary_is_told_the_right_size(tmp_path, job_of):
    job = job_of("struct pair pair = {0}; bsp_broadcast_struct(v, 1, &pair);", SIZED_CHANNELS, SIZES,
                 include=SOURCE / "test/frozen/1")
    fail(tmp_path, job, 1, "vertex 1: bsp_broadcast_struct: channel 1", "a struct of 24 bytes")


@LAYOUTS
@pytest.mark.parametrize("deed, members, says", [
    ("bsp_send_list(v, 0, 1, &id, 1ULL << 61);", "", "vertex 1: bsp_send_list: 2305843009213693952 items of 8 bytes"),
    ("bsp_broadcast_list(v, 0, &id, (1ULL << 61) + 1);", "", "vertex 1: bsp_broadcast_list: 2305843009213693953"),
    ("bsp_send_list(v, 0, 1, &id, (1ULL << 61) - 1);", "", "more than any memory holds"),
    ("bsp_send_list(v, 0, 1, &id, -1);", "", "more than any memory holds"),
    ("bsp_send_list(v, 0, 1, &id, 1ULL << 50);", "", "out of memory"),
    ("bsp_scratch(v, 8); bsp_scratch(v, -1);", "", "out of memory"),
    ("bsp_resize_buffer(v, 8); bsp_resize_buffer(v, -1);", "", "out of memory"),
    ("bsp_edges(v, BSP_OUT);", ".edge_size = 1ULL << 63", "out of memory"),
])
def test_no_size_overflows(tmp_path, job_of, ranks, deed, members, says):
    job = job_of(deed, ".channels = {{BSP_LIST, .size = 8}}, " + members, graph="1 2\n1 3\n2 3\n2 4\n")
    fail(tmp_path, job, 1, says, ranks=ranks)


LARGE = """struct large { int64_t words[2048]; };
    __attribute__((used)) static void add(void *into, const void *other) {
        ((struct large *)into)->words[2047] += ((const struct large *)other)->words[2047];
    }
    static _Thread_local struct large large;"""
LARGE_CHANNELS = pytest.mark.parametrize("channel, read", [
    (".combine = add", """const struct large *got = bsp_message_struct(v, 0, struct large);
                          *state += got ? got->words[2047] : 0;"""),
    (".combiner = BSP_INBOX", """size_t count;
                                 const struct large *got = bsp_inbox(v, 0, struct large, &count);
                                 while (count--) *state += got[count].words[2047];"""),
], ids=["combined", "inbox"])


@LAYOUTS
@LARGE_CHANNELS
def test_large_structs_take_room_only_as_they_are_sent(tmp_path, job_of, ranks, channel, read):
    """Room for one at each vertex would be 10 GB, and the address space is held to 2."""
    count = 600_000
    job = job_of(read + """
        large.words[2047] = id;
        if (step == 0 && id % 1000 < 3) bsp_send_struct(v, 0, id - id % 1000 + id % 2, &large);""",
                 f".channels = {{{{BSP_STRUCT, .size = sizeof large, {channel}}}}}", LARGE,
                 "".join(f"{v} {v + 1}\n" for v in range(0, count, 2)))
    cap = None if SANITIZED else lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    got = values(tmp_path, job, ranks=ranks, preexec_fn=cap)
    assert got == {v: {0: 2 * v + 2, 1: v}.get(v % 1000, 0) for v in range(count)}


@LAYOUTS
@LARGE_CHANNELS
def test_large_structs_may_be_broadcast_later(tmp_path, job_of, ranks, channel, read):
    job = job_of(read + """
        large.words[2047] = id << 12 * step;
        if (step < 4) bsp_sleep_until(v, step + 1);
        if (step < 3) bsp_send_struct(v, 0, id, &large);
        if (step == 1 || step == 3) bsp_broadcast_struct(v, 0, &large);""",
                 f".channels = {{{{BSP_STRUCT, .size = sizeof large, {channel}}}}}", LARGE,
                 "".join(f"{v} {v + 1}\n" for v in range(700)))
    assert values(tmp_path, job, ranks=ranks) == {
        v: v + (v << 12) + (v << 24) + max(v - 1, 0) * ((1 << 12) + (1 << 36)) for v in range(701)}


def warnings_in(errors):
    return [line for line in errors.splitlines() if "warning" in line]


def declare_columns(count):
    return ".columns = {" + ", ".join(f'{{"c{i}", BSP_INT, {8 * i}}}' for i in range(count)) + "}"


WHEN = """struct words { int64_t at[17]; };
    __attribute__((used)) static bool odd(const void *state) { return *(const int64_t *)state % 2; }
    __attribute__((used)) static bool even(const void *state) { return !odd(state); }"""


@LAYOUTS
@pytest.mark.parametrize("members, says", [
    ('.columns = {{"a", BSP_INT}, {"b", BSP_REAL}}', 'the columns "a" and "b" show the same bytes'),
    ('.columns = {{"a", BSP_INT32, 4}, {"b", BSP_INT}}', 'the columns "a" and "b" show the same bytes'),
    ('.columns = {{"a", BSP_INT, 0, odd}, {"b", BSP_INT, 0, odd}}', "the same bytes"),
    ('.columns = {{"a", BSP_INT, 0, odd}, {"b", BSP_INT, 0, even}}', None),
    ('.columns = {{"a", BSP_INT32}, {"b", BSP_BOOL, 4}, {"c", BSP_BOOL, 5}}', None),
    ('.columns = {{"a", BSP_INT}, {"a", BSP_INT, 8}}', 'two columns named "a"'),
    ('.columns = {{"id", BSP_INT}}', 'two columns named "id"'),
    ('.columns = {{"a", BSP_INT}, [2] = {"c", BSP_INT, 8}}', 'the columns from "c" on are ignored'),
    ('.params = {[1] = {"k", BSP_INT}}', 'the parameters from "k" on are ignored'),
    ('.aggregators = {{BSP_INT, BSP_SUM, "n"}, {BSP_INT, BSP_MIN, "n"}}', 'both the result "n"'),
    (declare_columns(16) + ", .state_size = 128", None),
], ids=range(11))
def test_a_doubtful_descriptor_runs_with_one_warning(tmp_path, job_of, ranks, members, says):
    got = run(tmp_path, job_of("state->at[0] = id;", members, WHEN, state="struct words"), ranks=ranks)
    assert len(got.table) == 5
    assert [says in line for line in warnings_in(got.errors)] == ([True] if says else []), got.errors


def test_a_seventeenth_column_gets_a_warning(tmp_path, job_of):
    job = job_of("", declare_columns(17), WHEN, state="struct words", flags=["-w"])
    warning, = warnings_in(call(BUILD / "bsprun", "--check", *write_jobs(tmp_path, [job]))[1])
    assert "all the 16 columns" in warning and "byte 128" in warning
    assert len(run(tmp_path, job).table[0]) == 1 + 16


@LAYOUTS
@pytest.mark.parametrize("view, weight, warnings, weighs",
                         [("0", 5, 1, 1), ("0", 1, 0, 1), ("BSP_WEIGHTED", 5, 0, 5)])
def test_a_weight_that_the_view_drops_gets_one_warning(tmp_path, job_of, ranks, view, weight, warnings, weighs):
    job = job_of(f"""if (id == 4 && step < 2) bsp_add_edge(v, 4, step + 1, {weight});
                     if (step < 2) bsp_sleep_until(v, step + 1);
                     *state = (int64_t)bsp_out_weight(v);""", f".view = {view}", graph="1 2 1\n2 3 1\n3 4 1\n")
    got = run(tmp_path, job, ranks=ranks)
    assert got.column("value", int)[4] == 2 * weighs
    assert ["lacks BSP_WEIGHTED" in line for line in warnings_in(got.errors)] == [True] * warnings
