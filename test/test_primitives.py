"""What the engine does for a plugin beyond messages: merging, finding triangles, waking a range of priorities."""
import random
from itertools import combinations

import networkx as nx
import pytest

from graphs import Sample, random_graph
from harness import ALWAYS_THREADS, TINY_PIECES, fail, run

LAYOUTS = pytest.mark.parametrize("ranks", [1, 3])
SIMPLE = ".view = BSP_UNDIRECTED | BSP_SIMPLE"
EDGE_ROWS = """.row_size = sizeof(struct row), .columns = {{"at", BSP_INT}, {"to", BSP_INT, 8}, {"source", BSP_INT, 16},
    {"target", BSP_INT, 24}, {"weight", BSP_REAL, 32}}"""


def text_of(sample):
    return "".join(f"{a} {b} {w}\n" for a, b, w in sample.edges)


def rows_of(got):
    return sorted(tuple(map(float, row)) for row in got.table[1:])


@LAYOUTS
@pytest.mark.parametrize("resuming", [False, True])
def test_merging_keeps_the_lightest_edge_and_its_origin(tmp_path, job_of, ranks, resuming):
    """Runs of ten ids merge along a chain, and then pairs of those."""
    rng = random.Random(ranks)
    sample = Sample([], [(v % 200, rng.randrange(200), rng.randint(1, 3)) for v in range(900)], False)
    job = job_of(
        """if (step == 0 && id % 10) bsp_merge_into(v, id - 1);
        if (step == 1 && id % 20) bsp_merge_into(v, id - 10);
        for (int64_t edge = 0; step == 3 && edge < bsp_degree(v); edge++)
            bsp_emit(v, (&(struct row){id, bsp_neighbor(v, edge), bsp_origin(v, edge)}));
        if (step < 3) bsp_sleep_until(v, step + 1);""", f"{SIMPLE} | BSP_WEIGHTED, {EDGE_ROWS}",
        "struct row { bsp_id at, to; bsp_edge origin; };", text_of(sample))
    if resuming:
        job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
        fail(tmp_path, {**job, "max_supersteps": 1}, 1, "max_supersteps", ranks=4 - ranks)
    best = {}
    for a, b, weight in sample.edges:
        for pair in ((a // 20 * 20, b // 20 * 20), (b // 20 * 20, a // 20 * 20)):
            best[pair] = min(best.get(pair, (9, )), (weight, min(a, b), max(a, b)))
    assert rows_of(run(tmp_path, job, ranks=ranks, env=TINY_PIECES)) == sorted(
        (*pair, a, b, weight) for pair, (weight, a, b) in best.items() if pair[0] != pair[1])


@LAYOUTS
@pytest.mark.parametrize("body, view, says", [
    ("bsp_merge_into(v, id == 1 ? 1 : id % 3 + 2);", SIMPLE, "bsp_merge_into: its merges lead into a circle"),
    ("bsp_merge_into(v, 1), bsp_merge_into(v, 2);", SIMPLE, "bsp_merge_into: it is for `compute`, once a turn"),
    ("if (id > 1) bsp_merge_into(v, 5 + id);", SIMPLE, "superstep 0 merged a vertex into the id 7, which is no vertex"),
    ("id == 1 ? bsp_merge_into(v, 2) : bsp_remove_self(v);", SIMPLE, "both merges and other changes"),
    ("bsp_merge_into(v, 1);", ".view = BSP_SIMPLE", "in a view that is BSP_UNDIRECTED and BSP_SIMPLE"),
    ("bsp_origin(v, 2);", SIMPLE, "bsp_origin: the edge must be"),
])
def test_a_wrong_merge(tmp_path, job_of, ranks, body, view, says):
    fail(tmp_path, job_of(body, view), 1, says, ranks=ranks)


@LAYOUTS
def test_of_two_that_merge_into_each_other_the_greater_leaves(tmp_path, job_of, ranks):
    """Those that leave tell the survivor, and a checkpoint keeps what they have sent, emitted and aggregated."""
    job = job_of(
        """if (step == 0) bsp_merge_into(v, id % 4 < 2 ? id ^ 1 : id - 1);
        if (step) bsp_emit(v, (&(struct row){id, bsp_message_int(v, 0)}));""", f"""{SIMPLE}, .leave = leave,
        .channels = {{{{BSP_INT, BSP_SUM}}}}, .aggregators = {{{{BSP_INT, BSP_SUM, .result = "left"}}}},
        .row_size = sizeof(struct row), .columns = {{{{"id", BSP_INT}}, {{"heard", BSP_INT, 8}}}}""",
        """struct row { bsp_id id; int64_t heard; };
        static void leave(bsp_vertex *v, void *state) {
            bsp_send_int(v, 0, bsp_self(v) / 4 * 4, bsp_self(v));
            bsp_emit(v, (&(struct row){bsp_self(v), -1}));
            bsp_aggregate_int(v, 0, 1);
        }""", "".join(f"{v} {(v + 7) % 40}\n" for v in range(40)))
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    fail(tmp_path, {**job, "max_supersteps": 1}, 1, "max_supersteps", ranks=4 - ranks)
    got = run(tmp_path, job, ranks=ranks)
    assert rows_of(got) == [(v, -1 if v % 4 else 3 * v + 6) for v in range(40)]
    assert got.report["result"] == {"left": 30} and got.report["run"]["resumed_from"] == 1


def test_a_vertex_that_leaves_cannot_change_the_graph(tmp_path, job_of):
    job = job_of("if (id == 2) bsp_merge_into(v, 1);", f"{SIMPLE}, .leave = leave",
                 "static void leave(bsp_vertex *v, void *state) { bsp_add_vertex(v, 9); }")
    fail(tmp_path, job, 1, "vertex 2: changing the graph: neither `leave` nor")


LISTING = """struct row { bsp_id a, b, c; };
    static void list(bsp_vertex *v, void *state, const bsp_common *found, size_t count) {
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < found[i].count; k++)
                bsp_emit(v, (&(struct row){bsp_self(v), bsp_neighbor(v, found[i].sender_edge),
                                           bsp_neighbor(v, found[i].edges[k])}));
    }
    static void master(bsp_master *m) { if (m->superstep == 0) bsp_find_triangles(m, list); }"""
TRIPLES = """.master = master, .row_size = sizeof(struct row),
    .columns = {{"a", BSP_INT}, {"b", BSP_INT, 8}, {"c", BSP_INT, 16}}"""


@LAYOUTS
@pytest.mark.parametrize("shape", ["hubs", "lattice", "late hub", "clique"])
def test_each_triangle_is_found_once_after_a_change(tmp_path, job_of, ranks, shape):
    rng = random.Random(1)
    lattice = [(v, v + step, 1) for v in range(3000) for step in (1, 2, 50) if rng.random() < 0.6]
    sample = {
        "hubs": random_graph(rng, False), "lattice": Sample([], lattice, False), "late hub":
        Sample([], lattice + [(v, 9999, 1) for v in range(300)], False), "clique":
        Sample([], [(a, b, 1) for a, b in combinations(range(140), 2)], False)
    }[shape]
    job = job_of("if (step == 0 && id == 7) bsp_remove_self(v);", f"{SIMPLE} | BSP_ANY_ORDER, {TRIPLES}", LISTING,
                 text_of(sample))
    graph = nx.restricted_view(sample.simple(), [7], [])
    above = {v: {u for u in graph[v] if u > v} for v in graph}
    got = run(tmp_path, job, ranks=ranks, env={**ALWAYS_THREADS, "BSPRUN_PIECE_BYTES": "4000"})
    assert sorted(tuple(sorted(row)) for row in rows_of(got)) == sorted(
        (a, b, c) for a in graph for b in above[a] for c in above[a] & above[b])


def test_a_checkpoint_keeps_what_a_triangle_hook_has_aggregated(tmp_path, job_of):
    job = job_of(
        "if (step < 2) bsp_sleep_until(v, step + 1);", f"""{SIMPLE} | BSP_ANY_ORDER, .master = master,
        .aggregators = {{{{BSP_INT, BSP_SUM, .result = "found"}}}}""",
        """static void count(bsp_vertex *v, void *state, const bsp_common *found, size_t count) {
            while (count--) bsp_aggregate_int(v, 0, (int64_t)found[count].count);
        }
        static void master(bsp_master *m) { if (m->superstep == 0) bsp_find_triangles(m, count); }""",
        "".join(f"{a} {b}\n" for a, b in combinations(range(6), 2)))
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    fail(tmp_path, {**job, "max_supersteps": 1}, 1, "max_supersteps")
    assert run(tmp_path, job).report["result"] == {"found": 20}


def test_triangles_need_their_view(tmp_path, job_of):
    fail(tmp_path, job_of("", f"{SIMPLE}, {TRIPLES}", LISTING), 1, "bsp_find_triangles", "BSP_ANY_ORDER")


def test_edges_with_a_state_keep_their_order(tmp_path, job_of):
    fail(tmp_path, job_of("", ".view = BSP_ANY_ORDER, .edge_size = 1"), 2, "BSP_ANY_ORDER", "edge_size")


@LAYOUTS
def test_the_master_wakes_a_range_of_priorities(tmp_path, job_of, ranks):
    job = job_of(
        "if (step == 0) bsp_defer(v, 10 * id); else *state = 1000 * step + bsp_priority(v);", ".master = master",
        """static void master(bsp_master *m) {
            if (m->idle && !m->quiet) bsp_wake_deferred(m, m->superstep ? 5 : m->next_priority + 15);
        }""")
    assert run(tmp_path, job, ranks=ranks).column("value", int) == {1: 1025, 2: 1025, 3: 2030, 4: 3040}


@LAYOUTS
@pytest.mark.parametrize("change, heard", [("", 1), ("bsp_remove_edge(v, 2); bsp_add_edge(v, 1, 4, 1);", 1),
                                           ("bsp_remove_self(v);", None)])
def test_a_send_along_each_edge_stays_a_send(tmp_path, job_of, ranks, change, heard):
    """It travels as a broadcast, which would follow the new edges, and go with its sender."""
    job = job_of(
        f"""if (step == 0 && id == 1) {{
            for (int64_t edge = 0; edge < bsp_degree(v); edge++) bsp_send_int(v, 0, bsp_neighbor(v, edge), 5);
            {change} }}
        if (step == 0 && id == 3) bsp_broadcast_int(v, 0, 100);
        *state += bsp_message_int(v, 0);""", ".channels = {{BSP_INT, BSP_SUM}}", graph="1 2\n1 3\n3 4\n")
    assert run(tmp_path, job, ranks=ranks).column("value", int) == {**({1: 0} if heard else {}), 2: 5, 3: 5, 4: 100}


@pytest.mark.parametrize("kind, combiner, pick", [("INT", "MIN", min), ("INT32", "MAX", max)])
def test_most_senders_say_the_same(tmp_path, job_of, kind, combiner, pick):
    rng = random.Random(1)
    sample = Sample([], [(v % 2000, rng.randrange(2000), 1) for v in range(40000)], True)
    job = job_of(
        """if (step == 0 && id % 3) bsp_broadcast_int(v, 0, id % 100 == 1 ? id - 1000 : 7);
        if (step) *state = bsp_message_int(v, 0);""", f".channels = {{{{BSP_{kind}, BSP_{combiner}}}}}",
        graph=text_of(sample))
    graph = sample.network()
    assert run(tmp_path, job).column("value", int) == {
        v: pick((u - 1000 if u % 100 == 1 else 7 for u in graph.predecessors(v) if u % 3), default=0)
        for v in graph
    }


def test_sends_to_the_inboxes_of_many(tmp_path, job_of):
    count = 40000
    job = job_of(
        f"""size_t count;
        const int64_t *heard = bsp_inbox(v, 0, int64_t, &count);
        for (int k = 1; step == 0 && k <= 2; k++) bsp_send_int(v, 0, (7 * id + k) % {count}, id);
        if (step) *state = count == 2 ? heard[0] * {count} + heard[1] : -1;""", ".channels = {{BSP_INT}}",
        graph="".join(f"{v} {v + 1}\n" for v in range(count - 1)))
    senders = {v: sorted((v - k) * pow(7, -1, count) % count for k in (1, 2)) for v in range(count)}
    assert run(tmp_path, job).column("value", int) == {v: one * count + other for v, (one, other) in senders.items()}
