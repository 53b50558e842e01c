"""Leiden's communities, against networkx's modularity and igraph's Leiden."""
import random

import igraph
import networkx as nx
import pytest

from graphs import Sample, random_graph, random_layout
from harness import ALWAYS_THREADS, TINY_PIECES, fail, run, run_all


def planted(rng, weight, groups=30, size=40):
    count = groups * size
    edges = [(v, v // size * size + rng.randrange(size) if rng.random() < 0.7 else rng.randrange(count), weight())
             for v in range(count) for _ in range(5)]
    return Sample(list(range(count)), edges, False)


def check(got, graph, resolution=1):
    groups = {}
    for v, community in got.column("community", int).items():
        groups.setdefault(community, set()).add(v)
    assert all(name == min(group) and nx.is_connected(graph.subgraph(group)) for name, group in groups.items())
    assert got.result["communities"] == len(groups)
    assert got.result["modularity"] == pytest.approx(
        nx.community.modularity(graph, groups.values(), resolution=resolution), rel=1e-9, abs=1e-12)


def peers_modularity(graph, resolution=1):
    peer = igraph.Graph.from_networkx(graph)
    random.seed(1)
    found = peer.community_leiden("modularity", "weight", resolution)
    return nx.community.modularity(graph, [peer.vs[members]["_nx_name"] for members in found], resolution=resolution)


@pytest.mark.parametrize("seed", range(8))
def test_leiden_is_connected_good_and_alike_at_every_layout(tmp_path, seed):
    rng = random.Random(seed)
    sample = random_graph(rng, seed % 4 == 1, 500, seed == 1) if seed % 2 else planted(rng, rng.random)
    if seed > 3:
        sample.edges = [(a, b, rng.lognormvariate(0, seed - 3)) for a, b, _ in sample.edges]
    graph = Sample(sample.vertices, sample.edges, False).network()
    cases = [{}, {"resolution": 0.3, "seed": 5}, {"resolution": 2, "iterations": 3}]
    jobs = [{"program": "leiden", "params": params, "dataset": sample.dataset(tmp_path)} for params in cases]
    alone = run_all(tmp_path, [{**job, "threads": 1} for job in jobs])
    for params, got in zip(cases, alone):
        resolution = params.get("resolution", 1)
        check(got, graph, resolution)
        assert got.result["modularity"] > 0.97 * peers_modularity(graph, resolution)
    ranks = 1 + seed % 5
    layout = random_layout(rng, ranks)
    spread = run_all(tmp_path, [{**job, **layout} for job in jobs], ranks=ranks,
                     env={**ALWAYS_THREADS, **(TINY_PIECES if seed % 3 else {})})
    assert [(got.table, got.result) for got in spread] == [(got.table, got.result) for got in alone]


def test_leiden_finds_planted_communities(tmp_path):
    sample = planted(random.Random(1), lambda: 1)
    jobs = [{"program": "leiden", "params": {"seed": seed}, "dataset": sample.dataset(tmp_path)} for seed in (1, 2)]
    for got in run_all(tmp_path, jobs):
        found = list(got.column("community", int).values())
        assert igraph.compare_communities(found, [v // 40 for v in sample.vertices], "nmi") > 0.97


@pytest.mark.parametrize("edges, params, communities", [
    ([(1, 2, 1)], {}, [1, 1]), ([(1, 1, 1), (2, 2, 1), (1, 2, 1)], {}, [1, 2]),
    ([(0, v, 1) for v in range(1, 50)], {}, [0] * 50), ([(1, 2, 0), (3, 4, 0)], {}, [1, 2, 3, 4]),
    ([(v, v + 1, 1) for v in range(99) if v != 49], {"resolution": 0}, [0] * 50 + [50] * 50),
    ([(v, v + 1, 1) for v in range(9)], {"resolution": 1e30}, list(range(10))),
    ([(1, 2, 1e200), (2, 3, 1e190), (3, 4, 1e200)], {}, [1, 1, 3, 3]),
    ([(1, 2, 1e-200), (2, 3, 1e-210), (3, 4, 1e-200)], {}, [1, 1, 3, 3]),
    ([(1, 2, 1e30), (3, 4, 1), (4, 5, 1)], {}, [1, 1, 3, 3, 3]),
    ([(-2**63, 2**63 - 1, 1), (2**63 - 2, 2**63 - 2, 1)], {}, [-2**63, 2**63 - 2, -2**63])])
def test_leiden_at_the_edges(tmp_path, edges, params, communities):
    dataset = Sample([], edges, False).dataset(tmp_path)
    jobs = [{"program": "leiden", "params": {**params, "seed": seed}, "dataset": dataset} for seed in range(6)]
    for got in run_all(tmp_path, jobs):
        assert list(got.column("community", int).values()) == communities


def test_leiden_adds_up_kept_repeats(tmp_path):
    sample = random_graph(random.Random(3), True)
    graph = nx.MultiGraph()
    graph.add_nodes_from(sample.vertices)
    graph.add_weighted_edges_from(sample.edges)
    dataset = {**sample.dataset(tmp_path), "repeats": "keep"}
    check(run(tmp_path, {"program": "leiden", "dataset": dataset}, ranks=2), graph)


def test_leiden_resumes_on_any_level(tmp_path):
    rng = random.Random(2)
    job = {"program": "leiden", "params": {"iterations": 2}, "dataset": planted(rng, rng.random, 8).dataset(tmp_path)}
    whole = run(tmp_path, job)
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    for stop in sorted(rng.sample(range(1, whole.report["run"]["supersteps"]), 8)):
        ranks = rng.randint(1, 3)
        fail(tmp_path, {**job, "max_supersteps": stop, **random_layout(rng, ranks)}, 1, "max_supersteps", ranks=ranks)
    resumed = run(tmp_path, job)
    assert resumed.report["run"]["resumed_from"] and (resumed.table, resumed.result) == (whole.table, whole.result)


@pytest.mark.parametrize("weight, says", [(-1, "negative"), (1e300, "greatest weight is 1e+300")])
def test_leiden_refuses_a_weight(tmp_path, weight, says):
    dataset = Sample([], [(1, 2, 1), (2, 3, weight)], False).dataset(tmp_path)
    fail(tmp_path, {"program": "leiden", "dataset": dataset}, 2, says, ranks=2)
