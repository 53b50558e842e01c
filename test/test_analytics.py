"""The centralities, routes, walks and similarities, against networkx or their definitions."""
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from graphs import Sample, random_graph, random_layout
from harness import ALWAYS_THREADS, TINY_PIECES, assert_same_table, fail, run, run_all


def near(values, absolute=1e-12):
    return pytest.approx(values, rel=1e-9, abs=absolute)


def run_named(folder, sample, rng, ranks, jobs, **dataset):
    common = {"dataset": {**sample.dataset(folder), **dataset}, **random_layout(rng, ranks)}
    results = run_all(folder, [{"program": name, "params": params, **common} for name, params in jobs.values()],
                      ranks=ranks, env=rng.choice([TINY_PIECES, ALWAYS_THREADS, {}]))
    return dict(zip(jobs, results))


def on_text(folder, text, program, directed=True, **params):
    (folder / "text.txt").write_text(text)
    return {"program": program, "params": params, "dataset": {"path": "text.txt", "directed": directed}}


def check_degrees(got, arcs, directed):
    for name, weight in (("degree", None), ("strength", "weight")):
        ins, outs = dict(arcs.in_degree(weight=weight)), dict(arcs.out_degree(weight=weight))
        both = {v: outs[v] + directed * ins[v] for v in arcs}
        kind = float if weight else int
        assert [got[name].column(way, kind) for way in ("degree", "in_degree", "out_degree")] == [both, ins, outs]
        assert got[name].result == {"max_degree": max(both.values())}


def check_centralities(got, arcs):
    assert got["closeness"].column("closeness") == near(nx.closeness_centrality(arcs))
    assert got["closeness"].column("harmonic") == near(nx.harmonic_centrality(arcs))
    assert got["closeness"].result == {"sources": len(arcs)}
    for name, weight in (("eigenvector", None), ("weighted", "weight")):
        wanted = nx.eigenvector_centrality(arcs, max_iter=10**5, tol=1e-13, weight=weight)
        assert got[name].column("eigenvector") == near(wanted, 1e-7)
    matrix = nx.to_numpy_array(arcs, weight=None)
    hubs = np.ones(len(arcs))
    for _ in range(2000):
        hubs = matrix @ (hubs @ matrix)
        hubs /= hubs.sum()
    assert got["hits"].column("hub") == near(dict(zip(arcs, hubs)), 1e-7)
    assert got["hits"].column("authority") == near(dict(zip(arcs, hubs @ matrix / (hubs @ matrix).sum())), 1e-7)


def most_similar(simple, top):
    rows = []
    for v in sorted(simple):
        others = {w for u in simple[v] for w in simple[u]} - {v}
        scored = nx.jaccard_coefficient(simple, [(v, w) for w in others])
        rows += sorted(sorted(scored, key=lambda row: (-row[2], row[1]))[:top])
    return rows


def check_similar(got, simple, top):
    assert got.table[0] == ["source", "target", "jaccard"] and got.result == {"pairs": len(got.table) - 1}
    assert [(int(a), int(b), float(score)) for a, b, score in got.table[1:]] == most_similar(simple, top)


@pytest.mark.parametrize("seed", range(8))
def test_analytics_at_a_random_layout(tmp_path, seed):
    rng = random.Random(seed)
    sample = random_graph(rng, seed % 2 == 1, 600 if seed < 2 else 150, sparse_ids=seed % 3 == 0)
    got = run_named(
        tmp_path, sample, rng, 1 + seed // 2, {
            "degree": ("degree", {}), "strength": ("degree", {"weighted": True}), "closeness": ("closeness", {}),
            "eigenvector": ("eigenvector", {}), "weighted": ("eigenvector", {"weighted": True}), "hits": ("hits", {}),
            "jaccard": ("jaccard", {"top": 1 + seed}), "all": ("jaccard", {"top": 10**15})
        })
    arcs = sample.network().to_directed()
    check_degrees(got, arcs, sample.directed)
    check_centralities(got, arcs)
    check_similar(got["jaccard"], sample.simple(), 1 + seed)
    check_similar(got["all"], sample.simple(), None)


def routes_from(arcs, source, weight):
    """Each reached vertex's distance and parent. A step costs its weight, and then one edge."""
    costs = nx.single_source_dijkstra_path_length(arcs, source, weight=lambda a, b, _: weight(a, b) * 4096 + 1)
    parents = {v: min((u for u in arcs.pred[v] if costs.get(u) == costs[v] - weight(u, v) * 4096 - 1), default=v)
               for v in costs}
    return {v: cost // 1024 / 4 for v, cost in costs.items()}, parents


@pytest.mark.parametrize("seed", range(6))
def test_routes_have_the_fewest_edges_and_the_least_parents(tmp_path, seed):
    rng = random.Random(seed)
    sample = random_graph(rng, seed % 2 == 1, sparse_ids=seed == 3)
    sample.edges = [(a, b, rng.choice([0, 0.25, 0.25, 0.5, 1])) for a, b, _ in sample.edges]
    arcs = sample.network().to_directed()
    source = max(arcs.out_degree, key=lambda pair: pair[1])[0]
    depths = nx.single_source_shortest_path_length(arcs, source)
    targets = [source, max(depths, key=depths.get), rng.choice(list(depths)), min(set(arcs) - set(depths))]
    got = run_named(
        tmp_path, sample, rng, 1 + seed // 2,
        {(name, place): (name, {"source": source, "target": target, "parents": place % 2 == 1})
         for name in ("sssp", "bfs") for place, target in enumerate(targets)})
    for name, column, weight in (("sssp", "distance", lambda a, b: arcs[a][b]["weight"]),
                                 ("bfs", "depth", lambda a, b: 1)):
        distances, parents = routes_from(arcs, source, weight)
        for place, target in enumerate(targets):
            path = [target] if target in parents else []
            while path and path[0] != source:
                path.insert(0, parents[path[0]])
            one = got[name, place]
            assert (one.result["path"], one.result["distance"]) == (path, distances.get(target, "inf"))
            assert one.column(column) == {v: distances.get(v, math.inf) for v in arcs}
            assert one.result["reached"] == len(distances) and len(one.table[0]) == 2 + place % 2
            assert place % 2 == 0 or one.column("parent", int) == {v: parents.get(v) for v in arcs}


@pytest.mark.parametrize("name", ["sssp", "bfs"])
def test_a_route_of_names_resumes_on_its_way_back(tmp_path, name):
    job = on_text(tmp_path, "".join(f"v{i} v{i + 1} 2\n" for i in range(9)), name, source="v1", target="v8")
    whole = run(tmp_path, job)
    assert whole.result["path"] == [f"v{i}" for i in range(1, 9)]
    job["checkpoint"] = {"path": "saved", "every_supersteps": 1}
    fail(tmp_path, {**job, "max_supersteps": whole.report["run"]["supersteps"] - 3}, 1, "max_supersteps", ranks=2)
    resumed = run(tmp_path, job, ranks=3)
    assert resumed.report["run"]["resumed_from"] and (resumed.result, resumed.table) == (whole.result, whole.table)
    fail(tmp_path, on_text(tmp_path, "a b\n", name, source="a", target="nowhere"), 2, "target", "nowhere")


def test_the_summary_shows_both_ends_of_a_long_route(tmp_path):
    got = run(tmp_path, on_text(tmp_path, "".join(f"{v} {v + 1}\n" for v in range(99)), "bfs", source=0, target=99))
    assert "[0, 1, 2, 3, 4, 5, 6, 7, ..., 92, 93, 94, 95, 96, 97, 98, 99] (a `report` has all 100)" in got.output


def test_samples_estimate_closeness(tmp_path):
    dataset = {"generate": "powerlaw", "vertices": 3000, "degree": 6}
    jobs = [{"program": "closeness", "params": params, "dataset": dataset}
            for params in ({}, {"samples": 10**6}, {"samples": 700}, {"samples": 700, "seed": 2}, {"samples": 1})]
    exact, all_of_them, one, other, least = run_all(tmp_path, jobs)
    assert exact.table == all_of_them.table != one.table != other.table and one.result == {"sources": 700}
    assert one.table == run(tmp_path, jobs[2], ranks=3).table
    for name, of_a_few_sources in (("closeness", 0.003), ("harmonic", 9)):
        assert one.column(name) == pytest.approx(exact.column(name), rel=0.06, abs=of_a_few_sources)
    assert set(least.column("closeness").values()) <= {0, *(1 / hops for hops in range(1, 20))}


def test_closeness_wakes_only_those_that_a_source_reaches(tmp_path):
    count = 20000
    got = run(tmp_path, on_text(tmp_path, "".join(f"{v} {v + 1}\n" for v in range(0, count, 2)), "closeness"))
    assert got.column("closeness") == near({v: v % 2 / (count - 1) for v in range(count)})
    assert sum(step["active"] for step in got.report["supersteps"]) < 5 * count


def test_an_iteration_that_cannot_settle_fails(tmp_path):
    chain = "".join(f"{v} {v + 1}\n" for v in range(20))
    fail(tmp_path, on_text(tmp_path, chain, "eigenvector"), 1, "did not settle in 10000 iterations", ranks=2)
    fail(tmp_path, on_text(tmp_path, chain, "hits", False, max_iterations=3), 1, "did not settle in 3 iterations")
    fail(tmp_path, on_text(tmp_path, "1 2 1e308\n3 2 1e308\n", "eigenvector", weighted=True), 2, "overflow")
    fail(tmp_path, on_text(tmp_path, "1 2 -1\n", "eigenvector", weighted=True), 2, "negative")


@pytest.mark.parametrize("directed", [False, True])
def test_the_unit_of_weights_does_not_matter_to_eigenvector(tmp_path, directed):
    for unit in ("e-12", "", "e4", "e200"):
        text = f"0 1 3{unit}\n1 0 3{unit}\n0 2 4{unit}\n2 0 4{unit}\n"
        got = run(tmp_path, on_text(tmp_path, text, "eigenvector", directed, weighted=True))
        assert got.column("eigenvector") == near({0: 0.5**0.5, 1: 0.6 * 0.5**0.5, 2: 0.8 * 0.5**0.5}, 1e-8)


def test_centralities_without_edges(tmp_path):
    dataset = {**Sample([1, 2, 3, 4], [(1, 1, 1)], True).dataset(tmp_path), "loops": False}
    names = ("hits", "eigenvector", "closeness", "jaccard", "leiden")
    got = dict(zip(names, run_all(tmp_path, [{"program": name, "dataset": dataset} for name in names])))
    assert [got[name].table[1] for name in names[:3]] == [["1", "0.25", "0.25"], ["1", "0.5"], ["1", "0", "0"]]
    assert got["jaccard"].result == {"pairs": 0}
    assert got["leiden"].result == {"communities": 4, "modularity": 0, "levels": 1}


@pytest.mark.parametrize("seed", range(3))
def test_jaccard_beside_hubs(tmp_path, seed):
    """Their lists are long enough to be read from the start only."""
    rng = random.Random(seed)
    edges = [(-hub, v, 1) for hub in range(1, 2 + seed) for v in range(400) if rng.random() < 0.95 / hub]
    sample = Sample([], edges + [(rng.randrange(400), rng.randrange(400), 1) for _ in range(100 * seed)], False)
    check_similar(run_named(tmp_path, sample, rng, 1 + seed, {0: ("jaccard", {"top": 3})})[0], sample.simple(), 3)


@pytest.mark.parametrize("shape", ["star", "wheel", "nested"])
def test_jaccard_finishes_where_all_pairs_would_not(tmp_path, shape):
    leaves = 300000
    more = {"star": "", "wheel": "{0} {1}\n", "nested": "-1 {0}\n-2 {2}\n"}[shape]
    text = "".join(("0 {0}\n" + more).format(v, v % leaves + 1, -(-v // 3) * 3) for v in range(1, leaves + 1))
    got = run(tmp_path, on_text(tmp_path, text, "jaccard", top=2))
    last = {"star": [[1, 1], [2, 1]], "wheel": [[2, 0.5], [leaves - 2, 0.5]], "nested": [[3, 1], [6, 1]]}[shape]
    assert [list(map(float, row)) for row in got.table[-2:]] == [[leaves, *pair] for pair in last]


@pytest.mark.parametrize("seed", range(4))
def test_walks_follow_edges_and_end_at_sinks(tmp_path, seed):
    rng = random.Random(seed)
    sample = random_graph(rng, seed != 0, sparse_ids=seed == 1)
    sample.edges = [(a, b, weight * (rng.random() < 0.7)) for a, b, weight in sample.edges]
    params = {"length": 7, "walks": 3, "weighted": seed > 1}
    jobs = {0: ("walks", params), 1: ("walks", {**params, "seed": 2}), 2: ("walks", {"length": 0})}
    got, arcs = run_named(tmp_path, sample, rng, 1 + seed, jobs), sample.network().to_directed()
    assert got[0].table == run_named(tmp_path, sample, rng, 1, jobs)[0].table != got[1].table
    assert got[0].table[0] == [f"step_{i}" for i in range(8)] and got[0].result == {"walks": 3 * len(arcs)}
    assert [int(row[0]) for row in got[0].table[1:]] == sorted(3 * sample.vertices)
    assert got[2].table[1:] == [[str(v)] for v in sample.vertices]
    ways = {v: {u for u in arcs[v] if arcs[v][u]["weight"] or not params["weighted"]} for v in arcs}
    for row in got[0].table[1:]:
        walk = [int(cell) for cell in row if cell]
        assert all(row[:len(walk)]) and all(b in ways[a] for a, b in zip(walk, walk[1:]))
        assert len(walk) == 8 or not ways[walk[-1]]


@pytest.mark.parametrize("weighted, shares", [(False, [1, 1, 1, 1]), (True, [1, 0, 2, 5])])
def test_walks_take_each_edge_by_its_share(tmp_path, weighted, shares):
    text = "".join(f"hub {leaf} {weight}e307\n{leaf} hub 1\n" for leaf, weight in zip("abcd", [3, 0, 6, 15]))
    got = run(tmp_path, on_text(tmp_path, text, "walks", length=40, walks=200, weighted=weighted))
    pairs = Counter(pair for row in got.table[1:] if row[0] == "hub" for pair in zip(row[1::2], row[3::2]))
    wanted = {(a, b): one * other / sum(shares)**2 for a, one in zip("abcd", shares) for b, other in zip("abcd", shares)
              if one * other}
    assert {pair: count / pairs.total() for pair, count in pairs.items()} == pytest.approx(wanted, abs=0.025)


@pytest.mark.parametrize("seed", range(4))
def test_earliest_arrivals(tmp_path, seed):
    rng = random.Random(seed)
    sample = random_graph(rng, seed % 2 == 1)
    source = max(sample.network().degree, key=lambda pair: pair[1])[0]
    starts = {-math.inf: {}, 2: {"start": 2}}
    jobs = {start: ("earliest", {"source": source, "time": "weight", **more}) for start, more in starts.items()}
    got = run_named(tmp_path, sample, rng, 1 + seed, jobs, repeats="keep")
    arcs = sample.edges + [(b, a, time) for a, b, time in sample.edges if not sample.directed]
    for start in starts:
        arrivals, before = {source: start}, None
        while arrivals != before:
            before = dict(arrivals)
            for a, b, time in arcs:
                if arrivals.get(a, math.inf) <= time < arrivals.get(b, math.inf):
                    arrivals[b] = time
        assert got[start].column("arrival") == {v: arrivals.get(v, math.inf) for v in sample.vertices}
        assert got[start].result == {"reached": len(arrivals)} and "warning" not in got[start].errors


def test_earliest_warns_of_merged_times(tmp_path):
    job = on_text(tmp_path, "source,target,time\na,b,5\nb,c,1\nb,c,7\n", "earliest", source="a")
    assert '"repeats": "keep"' in run(tmp_path, job).errors
    job["dataset"]["repeats"] = "sum"
    assert "only the sum is left" in run(tmp_path, job).errors
    job["dataset"]["repeats"] = "keep"
    assert run(tmp_path, job).table[1:] == [["a", "-inf"], ["b", "5"], ["c", "7"]]


@pytest.mark.parametrize("seed, width, params, precision", [(0, 3, {}, 1e-12), (1, 41, {}, 1e-6), (2, 90, {}, 1e-6),
                                                            (3, 41, {"doubles": True}, 1e-12)])
def test_propagate_is_alike_at_every_layout(tmp_path, seed, width, params, precision):
    rng = random.Random(seed)
    sample = random_graph(rng, seed % 2 == 1)
    features = np.random.default_rng(seed).normal(size=(300, width))
    np.savetxt(tmp_path / "f.csv", np.column_stack([sample.vertices, features]), "%.17g", ",", comments="",
               header=",".join(["id", *(f"w{i}" for i in range(width))]))
    jobs = {0: ("propagate", {"features": "w*", "rounds": 3, **params})}
    alone, spread = (run_named(tmp_path, sample, rng, ranks, jobs, vertices="f.csv")[0] for ranks in (1, 2 + seed))
    assert_same_table(alone.table, spread.table)
    matrix = np.maximum(nx.to_numpy_array(sample.network(), sample.vertices, weight=None).T, np.eye(300))
    means = np.linalg.matrix_power(matrix / matrix.sum(axis=1, keepdims=True), 3) @ features
    assert np.allclose(np.array(alone.table[1:], float)[:, 1:], means, rtol=0, atol=precision)


def test_a_missing_or_huge_feature_is_refused(tmp_path):
    (tmp_path / "v.csv").write_text("id,w0,w1\n1,4,5\n2,,6\n")
    job = on_text(tmp_path, "1 2\n", "propagate", features="w*")
    job["dataset"]["vertices"] = "v.csv"
    fail(tmp_path, job, 2, "w0", "vertex 2")
    fail(tmp_path, {**job, "params": {"features": "height"}}, 2, "height")
    (tmp_path / "v.csv").write_text("id,w0\n1,4\n2,1e39\n")
    fail(tmp_path, {**job, "params": {"features": "w0", "doubles": False}}, 2, "vertex 2", "more than a float holds")


@pytest.mark.parametrize("ranks", [1, 3])
def test_largest_first_is_greedy_by_degree(tmp_path, ranks):
    rng = random.Random(ranks)
    sample = random_graph(rng, ranks == 1, sparse_ids=True)
    got = run_named(tmp_path, sample, rng, ranks, {0: ("coloring", {"largest_first": True})})[0]
    colors, simple = got.column("color", int), sample.simple()
    assert all(colors[a] != colors[b] for a, b in simple.edges) and got.result == {"colors": max(colors.values()) + 1}
    for v, degree in simple.degree:
        assert {colors[u] for u in simple[v] if simple.degree[u] >= degree} >= set(range(colors[v]))
    dataset = {"generate": "kronecker", "scale": 13}
    plain, ordered = run_all(tmp_path, [{"program": "coloring", "params": {"largest_first": first}, "dataset": dataset}
                                        for first in (False, True)], ranks=ranks)
    assert ordered.result["colors"] < 0.9 * plain.result["colors"]
