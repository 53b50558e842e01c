"""Many ranks and hosts, and the bytes between them."""
import contextlib
import subprocess

import pytest

from graphs import every_program
from harness import SANITIZED, assert_same_table, fail, run, run_all
from hosts import three_hosts

KRONECKER = {"dataset": {"generate": "kronecker", "scale": 14}, "partitioner": "hash", "threads": 1}
EXCHANGES = ("flat", "hierarchical", "hubs")


def ranking(iterations, **layout):
    return {"program": "pagerank", "params": {"iterations": iterations}, **KRONECKER, **layout}


def test_each_exchange_sends_less_than_the_one_before(tmp_path):
    results = run_all(tmp_path, [ranking(3, exchange=way) for way in EXCHANGES], ranks=8)
    flat, hierarchical, hubs = (got.report["traffic"] for got in results)
    assert flat["messages"] == 3 * 2 * results[0].report["run"]["edge_cut"]
    assert flat["bytes"] > 8 * hierarchical["bytes"] and hierarchical["bytes"] > 1.3 * hubs["bytes"]


@pytest.mark.parametrize(
    "job", [ranking(3), ranking(3, exchange="hierarchical"), {"program": "labelprop", **KRONECKER}])
def test_a_value_crosses_to_a_node_once(tmp_path, job):
    many, two = (run(tmp_path, {**job, "ranks_per_node": size}, ranks=2 * size).report["traffic"]["bytes_between_nodes"]
                 for size in (4, 1))
    assert 0 < many <= 1.25 * two


def run_monitored(folder, job, ranks):
    """The report, and Open MPI's own counts of the bytes and the messages between ranks, collectives included."""
    flags = [
        "--mca", "pml", "ob1,monitoring", "--mca", "pml_monitoring_enable", "1", "--mca",
        "pml_monitoring_enable_output", "3", "--mca", "pml_monitoring_filename", folder / "count"
    ]
    report = run(folder, {**job, "output": None}, ranks=ranks, mpirun=flags).report
    lines = [line.split() for path in folder.glob("count.*") for line in path.read_text().splitlines()]
    links = [words for words in lines if words[:1] == ["E"] and words[1] != words[2]]
    return report, sum(int(words[3]) for words in links), sum(int(words[5]) for words in links)


@pytest.mark.parametrize("exchange", EXCHANGES)
def test_the_bytes_are_those_that_open_mpi_counts(tmp_path, exchange):

    def both_counts(iterations):
        report, counted, _ = run_monitored(tmp_path, ranking(iterations, exchange=exchange, ranks_per_node=2), 4)
        return report["traffic"]["bytes"], counted

    short, long = both_counts(2), both_counts(22)
    assert long[0] - short[0] == pytest.approx(long[1] - short[1], rel=0.1) and long[0] > short[0]


@pytest.mark.parametrize("program", ["bfs", "sssp"])
def test_a_thin_superstep_is_one_round(tmp_path, program):
    job = {"program": program, "params": {"source": 0}, "partitioner": "hash", "threads": 1}

    def counts(width):
        report, _, messages = run_monitored(tmp_path,
                                            {**job, "dataset": {"generate": "grid", "width": width, "height": 1}}, 3)
        return report["run"]["supersteps"], messages

    short, long = counts(1000), counts(3000)
    assert (long[1] - short[1]) / (long[0] - short[0]) == pytest.approx(3 * 2, rel=0.05)


@pytest.mark.parametrize("ranks", [2, 11])
def test_thin_supersteps_among_few_and_many_ranks(tmp_path, ranks):
    common = {"dataset": {"generate": "grid", "width": 60, "height": 3, "weights": 9}, "partitioner": "hash"}
    jobs = [{**common, "program": name, "params": params, "threads": 1} for name, params in every_program(0).items()
            if name != "search"]
    for wanted, got in zip(run_all(tmp_path, jobs), run_all(tmp_path, jobs, ranks=ranks)):
        assert_same_table(wanted.table, got.table)


@pytest.mark.parametrize("deed", ["bsp_stop(m)", "bsp_begin_phase(m, 1)", "bsp_wake(m, 2)"])
def test_a_master_that_is_not_pure_is_found_out(tmp_path, job_of, deed):
    before = f"""#include <stdlib.h>
        static void master(bsp_master *m) {{
            if (m->superstep == 2 && atoi(getenv("OMPI_COMM_WORLD_RANK")))
                {deed};
        }}"""
    job = job_of("if (step < 9) bsp_broadcast_int(v, 0, 1);",
                 ".channels = {{BSP_INT, BSP_SUM}}, .master = master, .pure_master = true", before)
    fail(tmp_path, job, 1, "pure_master", ranks=2)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("bridged", [False, True])
def test_each_ranks_largest_block_may_be_its_own_component(tmp_path, directed, bridged):
    """The bridge is the last arc of both its ends, so no sample of first arcs has it."""
    pairs = [(base + v, base + (v + 3**step) % 3000) for base in (0, 3000) for v in range(3000) for step in range(8)]
    (tmp_path / "g.txt").write_text("".join(f"{a} {b}\n" for a, b in pairs + [(1500, 4500)] * bridged))
    job = {"program": "wcc", "dataset": {"path": "g.txt", "directed": directed}, "partitioner": "metis"}
    got = run(tmp_path, job, ranks=2)
    assert got.report["run"]["edge_cut"] == bridged
    assert got.result == ({"components": 1, "largest": 6000} if bridged else {"components": 2, "largest": 3000})


def test_each_phase_has_its_own_peak_when_asked(tmp_path):
    assert "phase_peak_bytes" not in run(tmp_path, ranking(1), ranks=2).report
    report = run(tmp_path, ranking(1), ranks=2, env={"BSPRUN_PHASE_PEAKS": "1"}).report
    assert list(report["phase_peak_bytes"]) == ["read", "partition", "build", "compute", "write"]
    assert max(report["phase_peak_bytes"].values()) == pytest.approx(max(report["peak_memory_bytes"]), rel=0.05)


@pytest.mark.parametrize("directed", [False, True])
def test_rows_sorted_in_waves_are_those_sorted_at_once(tmp_path, directed):
    """One rank has edges enough for two waves, and each of four has not. Repeats lie in different waves."""
    dataset = {"generate": "kronecker", "scale": 14, "edge_factor": 280, "weights": 99, "directed": directed}
    job = {"program": "msf", "dataset": {**dataset, "repeats": "sum"}, "threads": 2}
    alone, many = run(tmp_path, job), run(tmp_path, job, ranks=4)
    assert alone.table == many.table and alone.report["graph"] == many.report["graph"]


def compare_with_one_rank(folder, run_many):
    jobs = [ranking(5), *({"program": name, **KRONECKER} for name in ("wcc", "triangles", "kcore"))]
    alone, many = run_all(folder, jobs), run_many(jobs)
    for wanted, got in zip(alone, many):
        assert_same_table(wanted.table, got.table)
    return many[0].report


@pytest.mark.skipif(SANITIZED, reason="64 sanitized ranks take too long")
def test_64_ranks(tmp_path):
    report = compare_with_one_rank(
        tmp_path, lambda jobs: run_all(tmp_path, [{**job, "ranks_per_node": 8} for job in jobs], ranks=64))
    assert report["run"]["nodes"] == 8


def test_three_hosts_over_tcp(tmp_path):
    with contextlib.ExitStack() as stack:
        try:
            run_there = stack.enter_context(three_hosts(tmp_path))
        except (OSError, subprocess.CalledProcessError) as error:
            pytest.skip(f"network namespaces cannot be made here: {error}")
        report = compare_with_one_rank(tmp_path, lambda jobs: run_there(jobs, 2))
    assert report["run"]["nodes"] == 3 and 0 < report["traffic"]["bytes_between_nodes"] < report["traffic"]["bytes"]


@pytest.mark.parametrize("deed", ["bsp_enumerate(m, 0);", "bsp_contract(m, 0);"])
@pytest.mark.parametrize("leaves", [False, True])
def test_one_rank_stops_beside_a_collective_call(tmp_path, job_of, deed, leaves):
    before = f"""#include <stdlib.h>
        static void back(void *state, const void *group, bsp_id id) {{ *(int64_t *)state = id - 1; }}
        static void master(bsp_master *m) {{
            if (atoi(getenv("OMPI_COMM_WORLD_RANK"))) {{
                bsp_stop(m);
                if ({leaves:d}) return;
            }}
            {deed}
        }}"""
    got = run(tmp_path, job_of("*state = id;", ".master = master, .carry_back = back", before), ranks=2)
    assert got.column("value", int) == {v: v - (not leaves) for v in (1, 2, 3, 4)}
