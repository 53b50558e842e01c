"""What the partitioners cut, how even they are, and graphs too small for them."""
import os
import random
import signal
import time

import pytest

from harness import BUILD, call, fail, finish, run, run_all, start, write_jobs

HAS_SCOTCH = "-DHAVE_SCOTCH" in (BUILD / "Makefile").read_text()
SCOTCH = pytest.param("scotch", marks=pytest.mark.skipif(not HAS_SCOTCH, reason="this build has no PT-Scotch"))


def mesh(folder, side):
    """A grid whose ids say nothing of where a vertex lies."""
    ids = random.Random(side).sample(range(side * side), side * side)
    pairs = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    pairs += [(v, v + side) for v in range(side * side - side)]
    (folder / "mesh.txt").write_text("".join(f"{ids[a]} {ids[b]}\n" for a, b in pairs))
    return {"program": "wcc", "dataset": {"path": "mesh.txt", "directed": False}, "threads": 1, "output": None}


def cut_of(got):
    return got.report["run"]["edge_cut"] / got.report["graph"]["edges"]


@pytest.mark.parametrize("ranks", [2, 5])
def test_auto_cuts_little_of_a_shuffled_mesh(tmp_path, ranks):
    got = run(tmp_path, mesh(tmp_path, 300), ranks=ranks)
    assert got.report["run"]["partitioner"] == "regions" and cut_of(got) < 0.03
    assert got.report["run"]["imbalance"] < 1.1


def test_auto_keeps_good_ranges_and_hashes_what_has_no_order(tmp_path):
    datasets = [{"generate": "grid", "width": 200, "height": 200}, {"generate": "kronecker", "scale": 14}]
    results = run_all(tmp_path, [{"program": "wcc", "dataset": dataset} for dataset in datasets], ranks=2)
    assert [got.report["run"]["partitioner"] for got in results] == ["range", "hash"]


def test_ranges_are_even_in_vertices_and_arcs_together(tmp_path):
    pairs = [(a, b) for a in range(300) for b in range(a)] + [(v, v + 1) for v in range(300, 90000, 2)]
    (tmp_path / "g.txt").write_text("".join(f"{a} {b}\n" for a, b in pairs))
    job = {"program": "wcc", "dataset": {"path": "g.txt", "directed": False}, "partitioner": "range"}
    loads = [rank["arcs"] + 4 * rank["vertices"] for rank in run(tmp_path, job, ranks=3).report["ranks"]]
    assert max(loads) < 1.15 * min(loads)


@pytest.mark.skipif(not HAS_SCOTCH, reason="this build has no PT-Scotch")
@pytest.mark.parametrize("ranks, parts", [(1, 4), (2, 2), (4, 4), (3, 8)])
def test_scotch_cuts_about_as_little_as_metis(tmp_path, ranks, parts):
    job = {**mesh(tmp_path, 150), "partitions": parts}
    if ranks == 1:  # a lone rank cuts nothing until others read its parts
        for method in ("metis", "scotch"):
            call(BUILD / "bspgraph", "prepare", *write_jobs(tmp_path, [{**job, "partitioner": method}]), "-o",
                 tmp_path / f"{method}.bspg")
        jobs, ranks = [{**job, "dataset": f"{method}.bspg"} for method in ("metis", "scotch")], parts
    else:
        jobs = [{**job, "partitioner": method} for method in ("metis", "scotch")]
    metis, scotch = run_all(tmp_path, jobs, ranks=ranks)
    assert scotch.report["run"]["partitioner"] == "scotch" and 0 < cut_of(scotch) <= 1.5 * cut_of(metis)


@pytest.mark.skipif(HAS_SCOTCH, reason="this build has PT-Scotch")
def test_a_build_without_scotch_says_so_before_it_reads(tmp_path):
    fail(tmp_path, {"program": "wcc", "dataset": "absent.txt", "partitioner": "scotch"}, 2, "without PT-Scotch")


@pytest.mark.parametrize("method", ["auto", "range", "regions", "metis", SCOTCH])
@pytest.mark.parametrize("ranks", [1, 5])
def test_graphs_with_fewer_vertices_than_parts(tmp_path, method, ranks):
    graphs = {"1 1\n": 1, "1 2\n": 1, "1 2\n3 4\n5 5\n": 3, "".join(f"0 {v}\n" for v in range(40)): 1}
    for place, text in enumerate(graphs):
        (tmp_path / f"{place}.txt").write_text(text)
    jobs = [{"program": "wcc", "dataset": f"{place}.txt", "partitioner": method, "partitions": parts}
            for parts in (5, 64) for place in range(len(graphs))]
    assert [got.result["components"] for got in run_all(tmp_path, jobs, ranks=ranks)] == 2 * list(graphs.values())


def is_in_metis(process):
    """Its standard output leads nowhere meanwhile."""
    return os.readlink(f"/proc/{process.pid}/fd/1") == "/dev/null"


def test_sigterm_during_metis_is_no_failure_of_metis(tmp_path):
    job = {"program": "pagerank", "dataset": {"generate": "kronecker", "scale": 16}, "partitioner": "metis"}
    process = start(BUILD / "bsprun", *write_jobs(tmp_path, [{**job, "partitions": 64}]))
    while not is_in_metis(process):
        time.sleep(0.005)
    time.sleep(0.05)
    process.terminate()
    assert "METIS" not in finish(process, -signal.SIGTERM)[1]
    assert not (tmp_path / "job0.tsv").exists()
