"""Inputs on which a careless method does far more than their size explains. The work is counted, not timed."""
import math
import random

import igraph
import networkx as nx
import pytest

from graphs import Sample, every_program
from harness import ALWAYS_THREADS, SOURCE, assert_same_table, compile_plugin, run, run_all


def turns(got):
    return sum(step["active"] for step in got.report["supersteps"])


def grid(width, weight):
    return [(v, v + step, weight()) for v in range(width * width) for step in (1, width)
            if v + step < width * width and (step > 1 or (v + 1) % width)]


def shortest_paths(folder, edges, directed=False, **options):
    dataset = Sample([], edges, directed).dataset(folder)
    got = run(folder, {"program": "sssp", "params": {"source": 0}, "dataset": dataset}, **options)
    peer = igraph.Graph([edge[:2] for edge in edges], directed=directed)
    assert got.column("distance") == dict(enumerate(peer.distances(0, weights=[edge[2] for edge in edges])[0]))
    return got


@pytest.mark.parametrize("odd", ["1e15", "1e300", "1e-300", "0", "log-normal"])
def test_no_weight_sets_the_work_of_sssp(tmp_path, odd):
    rng = random.Random(1)
    edges = grid(200, lambda: rng.randint(1, 255))
    easy = shortest_paths(tmp_path, edges)
    if odd == "log-normal":
        edges = grid(200, lambda: rng.lognormvariate(0, 3))
    else:
        edges[0] = (*edges[0][:2], float(odd))
    hard = shortest_paths(tmp_path, edges)
    assert turns(hard) < 1.5 * turns(easy) and hard.report["run"]["supersteps"] < 3 * easy.report["run"]["supersteps"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_sssp_on_a_chain_with_dearer_edges_from_its_source(tmp_path, ranks):
    length = 5000
    edges = [(v, v + 1, 1) for v in range(length)] + [(0, v, 2 * v) for v in range(2, length + 1)]
    assert turns(shortest_paths(tmp_path, edges, True, ranks=ranks)) < 12 * length


@pytest.mark.parametrize("params", [{}, {"samples": 1000}, {"sources": list(range(0, 5000, 3))}])
def test_betweenness_wakes_only_those_that_a_source_reaches(tmp_path, params):
    count = 5000
    sample = Sample([], [(v, v + 1, 1) for v in range(count) if v % 5 < 4], False)
    got = run(tmp_path, {"program": "betweenness", "params": params, "dataset": sample.dataset(tmp_path)})
    assert turns(got) < 3 * count + 4 * 5 * got.result["sources"]
    assert params or got.column("betweenness") == {v: v % 5 * (4 - v % 5) for v in range(count)}


@pytest.mark.parametrize("directed", [False, True])
def test_the_answers_are_those_of_release_1(tmp_path, directed):
    """Its programs differ in their methods, and in nothing that they write."""
    dataset = {"generate": "kronecker", "scale": 11, "directed": directed}
    source = int(run(tmp_path, {"program": "kcore", "dataset": dataset}).table[1][0])
    for file in sorted((SOURCE / "programs/release-1").glob("*.c")):
        job = {"params": every_program(source)[file.stem], "dataset": dataset}
        jobs = [{**job, "program": name} for name in (compile_plugin(file, tmp_path), file.stem)]
        released, got = run_all(tmp_path, jobs, env=ALWAYS_THREADS)
        assert_same_table(released.table, got.table)
        assert all(math.isclose(value, got.result[key]) for key, value in released.result.items())


def test_a_rare_hub_in_a_large_lattice(tmp_path):
    """It is moved to the first slot, which spares a copy of the graph."""
    width = 150
    sample = Sample([], grid(width, lambda: 1) + [(v, width * width, 1) for v in range(0, width * width, 30)], False)
    got = run(tmp_path, {"program": "triangles", "dataset": sample.dataset(tmp_path)})
    assert got.column("triangles", int) == nx.triangles(sample.simple())
