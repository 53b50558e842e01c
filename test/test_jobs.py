"""The job file, the command line, the outputs and the tools."""
import json
import os
import pty
import re
import resource

import jsonschema
import pytest

from harness import BUILD, ENVIRONMENT, SOURCE, assert_refused, call, fail, read_table, run, run_all, write_jobs

SEARCH = {"program": "bfs", "params": {"source": 1}, "dataset": "g.txt"}
GRID = {"generate": "grid", "width": 40, "height": 30}
SCHEMA = json.loads((SOURCE / "conf/job.schema.json").read_text())


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n2 3\n4 1\n")
    return tmp_path


@pytest.mark.parametrize("name", call(BUILD / "test/unit")[0].split())
def test_unit(name):
    assert call(BUILD / "test/unit", name)[0] == "passed\n"


@pytest.mark.parametrize("change, says",
                         [({"thraeds": 2}, 'did you mean "threads"'),
                          ({"threads": 0}, "threads: expected a whole number from 1"), ({"threads": 1.5}, "threads"),
                          ({"threads": "2"}, 'found "2"'), ({"partitioner": "metsi"}, 'did you mean "metis"'),
                          ({"exchange": 3}, "exchange"), ({"output": ""}, "output"),
                          ({"program": None}, "program: expected"), ({"dataset": None}, "dataset: expected"),
                          ({"dataset": []}, "dataset"), ({"params": [1]}, "params"),
                          ({"dataset": {"pth": "g.txt"}}, 'did you mean "path"'),
                          ({"dataset": {"path": "g.txt", "directed": "no"}}, "dataset.directed"),
                          ({"dataset": {"path": "g.txt", "columns": {"source": 0}}}, "dataset.columns.source"),
                          ({"dataset": {"generate": "grid", "width": 3}}, "dataset.height"),
                          ({"dataset": {**GRID, "scale": 3}}, "dataset.scale"),
                          ({"dataset": {"generate": "dag", "vertices": 3, "percent": 101}}, "dataset.percent"),
                          ({"checkpoint": "saved"}, "checkpoint"),
                          ({"checkpoint": {"every_seconds": 1}}, "checkpoint.path"),
                          ({"max_supersteps": 0}, "max_supersteps")])
def test_a_wrong_key_is_refused_by_bsprun_and_the_schema(folder, change, says):
    fail(folder, {**SEARCH, **change}, 2, "job0.json", says)
    assert not jsonschema.Draft7Validator(SCHEMA).is_valid({**SEARCH, **change})


def test_the_schema_has_the_keys_that_bsprun_offers(folder):

    def offered(job):
        errors = call(BUILD / "bsprun", *write_jobs(folder, [{**SEARCH, **job}]), status=2)[1]
        return set(re.split(", | or ", errors.strip().split("; expected ")[1]))

    odd, kinds = {"zzzzzzzzzzzzzzzz": 1}, SCHEMA["definitions"]
    assert offered(odd) == set(SCHEMA["properties"])
    assert offered({"checkpoint": odd}) == set(SCHEMA["properties"]["checkpoint"]["properties"])
    assert offered({"dataset": odd}) - {"generate"} == set(kinds["files"]["properties"])
    assert offered({"dataset": {"path": "g.txt", "vertices": odd}}) == set(kinds["vertices"]["properties"])
    for kind in offered({"dataset": {"generate": "zzzzzzzzzzzzzzzz"}}):
        assert offered({"dataset": {"generate": kind, **odd}}) == set(kinds[kind]["properties"])
    for key in ("partitioner", "exchange"):
        assert offered({key: "zzzzzzzzzzzzzzzz"}) == set(SCHEMA["properties"][key]["enum"])
    for key in ("format", "ids", "repeats"):
        assert offered({"dataset": {"path": "g.txt", key:
                                    "zzzzzzzzzzzzzzzz"}}) == set(kinds["files"]["properties"][key]["enum"])
    for path in set((SOURCE / "conf").glob("*.json")) - {SOURCE / "conf/job.schema.json"}:
        jsonschema.validate(json.loads(path.read_text()), SCHEMA)


@pytest.mark.parametrize("ranks", [1, 4])
@pytest.mark.parametrize("change, status, says",
                         [({"params": {"sorce": 1}}, 2, 'did you mean "source"'), ({"params": {}}, 2, "params.source"),
                          ({"params": {"source": 9}}, 2, "found 9"),
                          ({"program": "pagerank", "params": {"damping": 2}}, 2, "params.damping"),
                          ({"program": "bsf"}, 2, 'did you mean "bfs"'),
                          ({"program": "search", "params": {"source": 1, "value": 1}}, 2, "values"),
                          ({"max_supersteps": 2}, 1, "max_supersteps"), ({"dataset": "none.txt"}, 2, "none.txt"),
                          ({"output": "g.txt"}, 2, "the dataset"), ({"report": "job0.json"}, 2, "the job file"),
                          ({"output": "nowhere/out.tsv", "dataset": "none.txt"}, 2, "nowhere"),
                          ({"output": "/dev/full"}, 1, "No space left"),
                          ({"dataset": {"generate": "kronecker", "scale": 40}}, 1, "more ranks")])
def test_a_job_fails(folder, ranks, change, status, says):
    fail(folder, {**SEARCH, **change}, status, says, ranks=ranks)
    assert (folder / "g.txt").read_text() == "1 2\n2 3\n4 1\n"


@pytest.mark.parametrize("text, says", [('{"program": "bfs",\r"program": "wcc"}', "job.json:2"), ("[]", "object"),
                                        ("", "job.json:1"),
                                        pytest.param(" " * (17 << 20), "16 MiB", id="long")])
def test_a_job_that_is_no_json_object(folder, text, says):
    (folder / "job.json").write_text(text, newline="")
    assert_refused(call(BUILD / "bsprun", folder / "job.json", status=2)[1], says)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_the_encodings_of_a_job(folder, encoding):
    (folder / "g.txt").write_text("Zoë x\n", encoding="utf-8")
    job = {**SEARCH, "params": {"source": "Zoë"}, "threads": 2.0}
    (folder / "job.json").write_text(json.dumps(job, ensure_ascii=False), encoding=encoding)
    assert "reached = 2" in call(BUILD / "bsprun", folder / "job.json")[0]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_name_that_reads_like_a_number(folder, ranks):
    names = ["1e3", "1000", "1.50", "1.5", "true", "-0", "0"]
    (folder / "g.txt").write_text("".join(f"a {name}\n" for name in names))
    job = {**SEARCH, "dataset": {"path": "g.txt", "header": False}}
    for name in names:
        got = run(folder, job, flags=["--set", f"params.source={name}"], ranks=ranks)
        assert [row[0] for row in got.table[1:] if row[1] == "0"] == [name]
    fail(folder, {**job, "params": {"source": 1e3}}, 2, "params.source", "in quotes", ranks=ranks)
    assert run(folder, {**job, "params": {"source": 1000}}, ranks=ranks).result["reached"] == 1
    (folder / "g.txt").write_text("1000 1\n")
    assert run(folder, job, flags=["--set", "params.source=1e3"], ranks=ranks).result["reached"] == 2


@pytest.mark.parametrize("change", [{"layout": 1}, {"program": "mis"}, {"dataset": {"path": "g.txt", "format": "gml"}},
                                    {"dataset": {"path": "g.txt", "weights": True}}, {"params": {"to": 1}}])
def test_only_what_is_near_is_offered(folder, change):
    errors = call(BUILD / "bsprun", *write_jobs(folder, [{**SEARCH, **change}]), status=2)[1]
    assert "; expected" in errors and "did you mean" not in errors


def test_the_command_line(folder):
    got = run(folder, SEARCH,
              flags=["--set", "params.source=3", "--set=dataset.directed=false", "--set", "partitions=1"], ranks=2)
    assert got.result["reached"] == 4 and got.errors.count("raised to 2") == 1 and "max_depth = 3" in got.output
    assert run(folder, SEARCH, flags=["--quiet"]).output == ""
    (folder / "job0.tsv").unlink()
    assert "in order" in call(BUILD / "bsprun", "--check",
                              folder / "job0.json")[0] and not (folder / "job0.tsv").exists()
    assert "default 0.85" in call(BUILD / "bsprun", "--describe", "pagerank")[0]
    assert call(BUILD / "bsprun", "--version", ranks=2)[0].count("bsprun") == 1
    for arguments, says in ((["--chek"], '"--check"'), ([], "a job file"), (["--set"], "a value"),
                            (["--set", "x", folder / "job0.json"], "KEY=VALUE")):
        assert_refused(call(BUILD / "bsprun", *arguments, status=2)[1], says)


@pytest.mark.parametrize("tool", ["bsprun", "bspgraph", "bspserial", "bspbench", "bspreport"])
def test_the_man_page_has_every_option(tool):
    page = (SOURCE / "docs/man" / f"{tool}.1").read_text().replace("\\-", "-")
    options = set(re.findall(r"(?<![\w-])--[a-z]+", call(BUILD / tool, "--help")[0]))
    assert "--version" in options and all(option in page for option in options)


def test_jobs_share_a_load_with_its_weights(folder):
    (folder / "g.txt").write_text("1 2 0.5\n")
    first, second = run_all(folder, [SEARCH, {**SEARCH, "program": "sssp"}])
    assert second.column(
        "distance")[2] == 0.5 and first.report["seconds"]["read"] > 0 == second.report["seconds"]["read"]


def test_weights_matter_only_to_programs_that_use_them(folder):
    (folder / "g.txt").write_text("1 2 1\n2 3 -4\n")
    fail(folder, {**SEARCH, "program": "sssp"}, 2, "g.txt:2", "negative", ranks=2)
    (folder / "g.txt").write_text("1 2 1\n2 3 heavy\n")
    assert run(folder, SEARCH).result["reached"] == 3


def test_names_stay_text(folder):
    (folder / "g.txt").write_text('source,target\n=1+1,"a\tb"\n"a\tb","x,""y"""\n-2,\x1b[2J\n')
    job = {"program": "pagerank", "dataset": "g.txt"}
    got = run(folder, job, ranks=2)
    assert [row[0]
            for row in got.table] == ["id", "\x1b[2J", "-2", "=1+1", "a\tb", 'x,"y"'] and "\x1b" not in got.output
    run(folder, {**job, "output": "out.csv"})
    assert [row[0] for row in read_table(folder / "out.csv", ",")][2:] == ["'-2", "'=1+1", "a\tb", 'x,"y"']


def test_part_files_replace_earlier_ones(folder):
    job = {**SEARCH, "dataset": GRID}
    whole = run(folder, job).table
    for ranks in (4, 2):
        run(folder, {**job, "output": "parts/"}, ranks=ranks)
        parts = sorted((folder / "parts").iterdir())
        assert len(parts) == ranks and [row for part in parts for row in read_table(part)[1:]] == whole[1:]


@pytest.mark.parametrize("change", [{}, {"checkpoint": {"path": "saved", "every_supersteps": 1}}])
def test_a_full_disk_leaves_the_earlier_output(folder, change):
    (folder / "kept.tsv").write_text("earlier")
    fail(folder, {**SEARCH, "dataset": GRID, "output": "kept.tsv", **change}, 1, "cannot write",
         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)))
    assert (folder / "kept.tsv").read_text() == "earlier" and not list(folder.glob("saved/*"))


def test_a_file_that_one_rank_cannot_see(folder):
    (folder / "elsewhere").mkdir()
    (folder / "job.json").write_text(json.dumps(SEARCH))
    errors = call("mpirun", "--oversubscribe", "-np", 1, "-wdir", folder, BUILD / "bsprun", "job.json", ":", "-np", 1,
                  "-wdir", folder / "elsewhere", BUILD / "bsprun", "job.json", status=2,
                  env={"LSAN_OPTIONS": "detect_leaks=0"})[1]
    assert_refused(errors, "g.txt: rank 1 cannot read it")


def test_the_report(folder):
    got = run(folder, {**SEARCH, "dataset": GRID, "partitions": 4, "partitioner": "range"}, ranks=2).report
    assert got["graph"].items() >= {"vertices": 1200, "edges": 2330, "loops": 0, "repeats": 0, "directed": False
                                    }.items()
    assert got["run"].items() >= {
        "ranks": 2, "threads": 2, "nodes": 1, "partitions": 4, "exchange": "hubs", "resumed_from": None
    }.items()
    assert 120 <= got["run"]["edge_cut"] <= 123 and 1 <= got["run"]["imbalance"] < 1.05
    assert sum(rank["vertices"] for rank in got["ranks"]) == 1200 and sum(rank["arcs"] for rank in got["ranks"]) == 4660
    assert sum(step["bytes"]
               for step in got["supersteps"]) == got["traffic"]["bytes"] > 0 and len(got["peak_memory_bytes"]) == 2
    long = run(folder, {**SEARCH, "dataset": {**GRID, "width": 25000, "height": 1}}).report
    assert len(long["supersteps"]) <= 10000 and sum(
        step["merged"] for step in long["supersteps"]) == long["run"]["supersteps"] == 24999


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="it needs two cores")
def test_threads_get_cores_under_mpirun(folder):
    file, = write_jobs(folder, [{**SEARCH, "threads": None}])
    assert " 1 thread" not in call("mpirun", "-np", 1, BUILD / "bsprun", file, env={"OMP_NUM_THREADS": ""})[0]
    assert "--bind-to none" in call("mpirun", "-np", 1, "--bind-to", "hwthread", BUILD / "bsprun", file, "--set",
                                    "threads=2")[1]


@pytest.mark.parametrize("flags", [[], ["--quiet"]])
def test_progress_on_a_terminal(folder, plugin, flags):
    file, = write_jobs(folder, [{"program": plugin("mischief"), "params": {"deed": "linger"}, "dataset": "g.txt"}])
    reader, terminal = pty.openpty()
    process = os.posix_spawn(BUILD / "bsprun", ["bsprun", *flags, file], {**ENVIRONMENT, "TERM": "xterm"},
                             file_actions=[(os.POSIX_SPAWN_DUP2, terminal, 2)])
    assert os.waitpid(process, 0)[1] == 0
    os.write(terminal, b"end")
    shown = os.read(reader, 1 << 16).decode()
    assert shown == "end" if flags else shown.count("\r\x1b[Kmischief: superstep") > 1 and "\n" not in shown


def test_bspbench_and_bspreport(folder):
    file, = write_jobs(folder, [{**SEARCH, "dataset": GRID}])
    table = call(BUILD / "bspbench", file, "--ranks", "1,2", "--threads", "1,2", "--repeats", 2, "--sources", 3,
                 cwd=folder, env={"LSAN_OPTIONS": "detect_leaks=0"})[0]
    bench = json.loads((folder / "bspbench.json").read_text())
    assert "baseline is bspserial" in table and [(row["ranks"], row["threads"]) for row in bench["runs"]] == [(1, 1),
                                                                                                              (1, 2),
                                                                                                              (2, 1),
                                                                                                              (2, 2)]
    assert all(
        row["efficiency"] * row["ranks"] * row["threads"] * row["seconds"] == pytest.approx(bench["runs"][0]["seconds"])
        for row in bench["runs"])
    assert [row["sources"] for row in bench["graph500"]] == [3] * 4 and not (folder / "job0.tsv").exists()
    assert "one rank of one thread" in call(BUILD / "bspbench", file, "--set", "program=sssp", "--repeats", 1, "-o",
                                            folder / "other.json")[0]
    run(folder, {"program": "ldd", "params": {"beta": 0.2}, "dataset": GRID, "$schema": "<script>"}, ranks=2)
    report = folder / "job0.report"
    report.write_text(report.read_text().replace('"ldd"', '"<script>"'))
    call(BUILD / "bspreport", report, "--bench", folder / "bspbench.json", "-o", folder / "page.html")
    page = (folder / "page.html").read_text()
    assert page.count("<svg") == 5 and "<script" not in page and not re.search(r'(href|src)="(?!#|data:)', page)
    assert_refused(call(BUILD / "bspreport", file, status=2)[1], "job0.json", "expected a report")
    run(folder, {"program": "wcc", "dataset": GRID, "output": "t.parquet"})
    call(BUILD / "bspreport", report, "-o", folder / "page.html")
    assert "The table is Parquet" in (folder / "page.html").read_text()
