"""Every program against networkx or igraph, or by its defining properties."""
import math
import random
import re
from collections import Counter

import igraph
import networkx as nx
import pytest

from graphs import Sample, every_program, random_graph, random_layout
from harness import ALWAYS_THREADS, SOURCE, BUILD, TINY_PIECES, assert_same_table, call, fail, run, run_all


def near(values, tolerance=1e-9):
    return pytest.approx(values, rel=tolerance, abs=1e-12)


def check_searches(got, sample, source):
    graph = sample.network()
    depths = nx.single_source_shortest_path_length(graph, source)
    assert got["bfs"].column("depth") == got["search"].column("depth") == {v: depths.get(v, math.inf) for v in graph}
    assert got["bfs"].result == {"reached": len(depths), "max_depth": max(depths.values())}
    before = graph.predecessors if sample.directed else graph.neighbors
    parents = {v: min((u for u in before(v) if depths.get(u) == depths[v] - 1), default=v) for v in depths}
    assert got["bfs"].column("parent", int) == {v: parents.get(v) for v in graph}
    assert got["search"].result == {"reached": len(depths), "occurrences": sum(v % 4 == 1 for v in depths)}
    distances = nx.single_source_dijkstra_path_length(graph, source)
    assert got["sssp"].column("distance") == {v: distances.get(v, math.inf) for v in graph}


def check_components(got, sample):
    graph = sample.network().to_directed()
    for name, find in (("wcc", nx.weakly_connected_components), ("scc", nx.strongly_connected_components)):
        components = list(find(graph))
        assert got[name].column("component", int) == {v: min(members) for members in components for v in members}
        assert got[name].result == {"components": len(components), "largest": max(map(len, components))}


def check_cohesion(got, sample):
    simple, arcs = sample.simple(), sample.network().to_directed()
    assert got["triangles"].column("triangles") == nx.triangles(simple)
    assert got["triangles"].result["triangles"] * 3 == sum(nx.triangles(simple).values())
    clustering = {
        v: sum(arcs.has_edge(a, b) for a in simple[v] for b in simple[v] if a != b) / max(d * (d - 1), 1)
        for v, d in simple.degree
    }
    assert sample.directed or clustering == near(nx.clustering(simple))
    assert got["clustering"].column("clustering") == near(clustering)
    assert got["clustering"].result["average"] == near(sum(clustering.values()) / len(clustering))
    assert got["kcore"].column("core") == nx.core_number(simple)


def check_centralities(got, sample, source):
    graph, ids = sample.network().to_directed(), sample.vertices
    places = {v: place for place, v in enumerate(ids)}
    peer = igraph.Graph(len(ids), [(places[a], places[b]) for a, b in graph.edges], directed=True)
    weights = [weight for _, _, weight in graph.edges(data="weight")]
    assert got["ranks"].column("rank") == near(dict(zip(ids, peer.pagerank())), 1e-6)
    personal = peer.personalized_pagerank(reset_vertices=[places[source]], weights=weights)
    assert got["personal"].column("rank") == pytest.approx(dict(zip(ids, personal)), abs=1e-9)
    assert got["all paths"].column("betweenness") == near(
        {v: b / (2 - sample.directed)
         for v, b in zip(ids, peer.betweenness())})


def check_labels(got, sample):
    graph = sample.network()
    voters = {v: [*graph.successors(v), *graph.predecessors(v)] if sample.directed else list(graph[v]) for v in graph}
    labels = {v: v for v in graph}
    for _ in range(10):
        votes = {v: Counter(labels[u] for u in voters[v]) for v in graph}
        labels = {v: min(votes[v], key=lambda label: (-votes[v][label], label), default=labels[v]) for v in graph}
    assert got["labelprop"].column("community", int) == labels
    assert got["labelprop"].result["communities"] == len(set(labels.values()))


def check_decompositions(got, sample):
    simple = sample.simple()
    colors = got["coloring"].column("color", int)
    assert all(colors[a] != colors[b] for a, b in simple.edges) and all(0 <= colors[v] <= d for v, d in simple.degree)
    clusters, depths = got["ldd"].column("cluster", int), got["ldd"].column("depth", int)
    for centre in set(clusters.values()):
        members = [v for v in simple if clusters[v] == centre]
        assert nx.single_source_shortest_path_length(simple.subgraph(members),
                                                     centre) == {v: depths[v]
                                                                 for v in members}
    assert got["ldd"].result == {
        "clusters": len(set(clusters.values())), "max_radius": max(depths.values()), "cut_edges":
        sum(clusters[a] != clusters[b] for a, b in simple.edges)
    }
    trees, forest = nx.utils.UnionFind(), []
    for weight, a, b in sorted((w, min(a, b), max(a, b)) for a, b, w in simple.edges(data="weight")):
        if trees[a] != trees[b]:
            trees.union(a, b)
            forest.append((a, b, weight))
    assert [(int(a), int(b), float(w)) for a, b, w in got["msf"].table[1:]] == sorted(forest)
    assert got["msf"].result["weight"] == near(nx.minimum_spanning_tree(simple).size("weight"))


@pytest.mark.parametrize("seed", range(16))
def test_random_graph_at_a_random_layout(tmp_path, seed):
    rng = random.Random(seed)
    ranks = 1 + seed // 2 % 4
    sample = random_graph(rng, seed % 2 == 1, 120, sparse_ids=seed % 3 == 0)
    source = max(sample.network().degree, key=lambda pair: pair[1])[0]
    common = {"dataset": sample.dataset(tmp_path), **random_layout(rng, ranks)}
    jobs = {name: (name, params) for name, params in every_program(source).items()}
    jobs.update({
        "ranks": ("pagerank", {"tolerance": 1e-12}), "all paths": ("betweenness", {}), "personal":
        ("pagerank", {"weighted": True, "sources": [source], "tolerance": 1e-12})
    })
    results = run_all(tmp_path, [{"program": name, "params": params, **common} for name, params in jobs.values()],
                      ranks=ranks, env=[TINY_PIECES, ALWAYS_THREADS, {}][seed % 5 % 3])
    got = dict(zip(jobs, results))
    check_searches(got, sample, source)
    check_components(got, sample)
    check_cohesion(got, sample)
    check_centralities(got, sample, source)
    check_labels(got, sample)
    check_decompositions(got, sample)


@pytest.mark.parametrize("ranks", [1, 3])
def test_toposort(tmp_path, ranks):
    sample = random_graph(random.Random(ranks), True)
    dag = Sample(sample.vertices, [(min(a, b), max(a, b), w) for a, b, w in sample.edges if a != b], True)
    levels = {v: level for level, members in enumerate(nx.topological_generations(dag.network())) for v in members}
    assert run(tmp_path, {"program": "toposort", "dataset": dag.dataset(tmp_path)},
               ranks=ranks).column("level") == levels
    (tmp_path / "cycle.txt").write_text("1 2\n2 70\n70 80\n80 70\n80 3\n")
    fail(tmp_path, {"program": "toposort", "dataset": "cycle.txt"}, 2, "cycle", "vertex 70", ranks=ranks)
    fail(tmp_path, {"program": "toposort", "dataset": {"path": "cycle.txt", "directed": False}}, 2, "is undirected",
         ranks=ranks)


LARGE = {
    "kronecker": {"generate": "kronecker", "scale": 13, "weights": 9}, "directed":
    {"generate": "kronecker", "scale": 13, "weights": 9, "directed": True, "repeats":
     "keep"}, "grid": {"generate": "grid", "width": 260, "height": 200, "weights": 9}
}


@pytest.mark.parametrize("kind", LARGE)
def test_threads_and_ranks_give_the_one_thread_answer(tmp_path, kind):
    """These graphs are large enough for teams of threads, pulling, hubs and the order for locality."""
    source = run(tmp_path, {"program": "kcore", "dataset": LARGE[kind]}).table[2000][0]
    jobs = [{"program": name, "params": params, "dataset": LARGE[kind]}
            for name, params in every_program(source).items() if name != "search"]
    alone = run_all(tmp_path, [{**job, "threads": 1} for job in jobs])
    for ranks, layout in ((1, {"threads": 3}), (2, {"threads":
                                                    2}), (4, {"threads": 1, "ranks_per_node": 2, "partitioner":
                                                              "hash"})):
        for wanted, got in zip(alone, run_all(tmp_path, [{**job, **layout} for job in jobs], ranks=ranks)):
            assert_same_table(wanted.table, got.table)
            assert got.result == near(wanted.result)


def test_a_hub_shared_among_threads(tmp_path):
    leaves = 300000
    (tmp_path / "star.txt").write_text("".join(f"0 {leaf}\n" for leaf in range(1, leaves + 1)))
    common = {"dataset": {"path": "star.txt", "directed": False}, "threads": 3}
    ranking, search, triangles = run_all(
        tmp_path, [{"program": "pagerank", "params": {"iterations": 1}, **common},
                   {"program": "bfs", "params": {"source": 7}, **common}, {"program": "triangles", **common}])
    assert ranking.column("rank")[0] == near((0.15 + 0.85 * leaves) / (leaves + 1))
    assert search.result == {"reached": leaves + 1, "max_depth": 2} and triangles.result == {"triangles": 0}


def test_bfs_pushes_and_pulls(tmp_path):
    dataset = {"generate": "powerlaw", "vertices": 20000, "degree": 20}
    steps = run(tmp_path, {"program": "bfs", "params": {"source": 9000}, "dataset": dataset}).report["supersteps"]
    assert {"push", "pull"} <= {step["mode"] for step in steps}


def test_wcc_takes_few_supersteps_on_a_hashed_grid(tmp_path):
    job = {
        "program": "wcc", "dataset": {"generate": "grid", "width": 1000, "height": 1000}, "partitioner": "hash",
        "output": None, "threads": 1
    }
    got = run(tmp_path, job, ranks=3)
    assert got.result == {"components": 1, "largest": 10**6} and got.report["run"]["supersteps"] <= 200


def test_betweenness_past_a_double(tmp_path):
    """Each vertex's share of the paths from a corner sums to the inner vertices on them."""
    side = 530
    got = run(
        tmp_path, {
            "program": "betweenness", "params": {"sources": [0]}, "dataset":
            {"generate": "grid", "width": side, "height": side}
        })
    assert 2 * sum(got.column("betweenness").values()) == near(side * side * (side - 1) - (side * side - 1))


def test_ldd_cuts_about_a_beta_share(tmp_path):
    dataset = {"generate": "grid", "width": 300, "height": 300}
    betas = (0.5, 0.05)
    for beta, got in zip(
            betas,
            run_all(tmp_path, [{"program": "ldd", "params": {"beta": beta}, "dataset": dataset} for beta in betas])):
        assert 0 < got.result["cut_edges"] <= beta * got.report["graph"]["edges"]
        assert got.result["max_radius"] <= 2 * math.log(90000) / beta


@pytest.mark.parametrize("directed", [False, True])
def test_serial_baselines(tmp_path, directed):
    sample = random_graph(random.Random(5), directed)
    programs, dataset = every_program(sample.edges[0][0]), sample.dataset(tmp_path)
    jobs = [{"program": name, "params": programs[name], "dataset": dataset}
            for name in ("bfs", "search", "pagerank", "triangles", "clustering")]
    jobs.append(
        {"program": "pagerank", "params": {"weighted": True, "sources": sample.vertices[:3]}, "dataset": dataset})
    for serial, parallel in zip(run_all(tmp_path, jobs, tool="bspserial"), run_all(tmp_path, jobs)):
        assert_same_table(serial.table, parallel.table)
        assert serial.result == near(parallel.result)
    balls = run(tmp_path, {"program": "ldd", "params": {"beta": 0.3}, "dataset": dataset}, tool="bspserial")
    clusters, simple = balls.column("cluster", int), sample.simple()
    assert balls.result["cut_edges"] == sum(clusters[a] != clusters[b] for a, b in simple.edges) <= 0.3 * simple.size()


def test_each_program_has_an_example_job_that_runs():
    names = [line.split()[0] for line in call(BUILD / "bsprun", "--list")[0].splitlines()]
    assert len(names) == 24
    output = call(BUILD / "bsprun", *(SOURCE / "conf" / f"{name}.json" for name in names), ranks=2)[0]
    summaries = re.split(r"\n(?! )", output.strip())
    assert len(summaries) == len(names)
    assert all(re.search(f"^{name} on |step . +{name},", text) for name, text in zip(names, summaries))
