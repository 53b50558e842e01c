"""Many ranks and hosts, and the bytes between them."""
import contextlib
import subprocess

import pytest

from harness import SANITIZED, assert_same_table, run, run_all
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


@pytest.mark.parametrize("exchange", EXCHANGES)
def test_the_bytes_are_those_that_open_mpi_counts(tmp_path, exchange):

    def both_counts(iterations):
        flags = [
            "--mca", "pml", "ob1,monitoring", "--mca", "pml_monitoring_enable", "1", "--mca",
            "pml_monitoring_enable_output", "3", "--mca", "pml_monitoring_filename", tmp_path / f"count{iterations}"
        ]
        own = run(tmp_path, ranking(iterations, exchange=exchange, ranks_per_node=2, output=None), ranks=4,
                  mpirun=flags).report["traffic"]["bytes"]
        lines = [
            line.split() for path in tmp_path.glob(f"count{iterations}.*") for line in path.read_text().splitlines()
        ]
        return own, sum(int(words[3]) for words in lines if words[:1] == ["E"] and words[1] != words[2])

    short, long = both_counts(2), both_counts(22)
    assert long[0] - short[0] == pytest.approx(long[1] - short[1], rel=0.1) and long[0] > short[0]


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
