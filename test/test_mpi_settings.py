"""MPI as its users have it: on its defaults, and on transports and settings that the other tests rule out."""
import pytest

from harness import MPI_DEFAULTS, OPEN_MPI, assert_same_table, fail, run, run_all

GRAPH = {"dataset": {"generate": "kronecker", "scale": 16, "weights": 9}, "partitioner": "hash"}
RANKING = {"program": "pagerank", "params": {"iterations": 3}, **GRAPH}
only_open_mpi = pytest.mark.skipif(not OPEN_MPI, reason="the settings are Open MPI's")


@pytest.mark.parametrize("ranks", [2, 3])
def test_programs_on_the_defaults(tmp_path, ranks):
    jobs = [RANKING, *({"program": name, **GRAPH} for name in ("wcc", "triangles", "msf"))]
    for alone, many in zip(run_all(tmp_path, jobs), run_all(tmp_path, jobs, ranks=ranks, env=MPI_DEFAULTS)):
        assert many.report["run"]["ranks"] == ranks
        assert_same_table(alone.table, many.table)


def test_a_resume_on_the_defaults(tmp_path):
    job = {**RANKING, "checkpoint": {"path": "saved", "every_supersteps": 1}}
    fail(tmp_path, {**job, "max_supersteps": 2}, 1, "max_supersteps", ranks=2, env=MPI_DEFAULTS)
    resumed = run(tmp_path, job, ranks=3, env=MPI_DEFAULTS)
    assert resumed.report["run"]["resumed_from"] > 0
    assert_same_table(run(tmp_path, RANKING).table, resumed.table)


@pytest.mark.parametrize("deed, status, says", [("reject", 2, "it is unfit"), ("crash", 1, "crashed"),
                                                ("hoard", 1, "out of memory")])
def test_a_failure_on_the_defaults(tmp_path, plugin, deed, status, says):
    job = {"program": plugin("mischief"), "params": {"deed": deed},
           "dataset": {"generate": "grid", "width": 9, "height": 9}}
    fail(tmp_path, job, status, says, ranks=3, env=MPI_DEFAULTS)
