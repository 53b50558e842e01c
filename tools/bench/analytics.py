"""The programs of an analysis, each beside what its users would otherwise run. No time includes building a graph."""
import functools
import gzip
import json
import math
import random
import statistics
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np

from contenders import Bsprun, Json, numbers, output_of
from graphs import Array, Graph, write_rows
from measures import Row, by_turns, compare, compute_seconds, timed
from peers import Gbbs

STEPS, WIDTH, ROUNDS, LEAVES, SEEDS = 20, 32, 5, 10**6, 5


def network_of(edges: Array) -> Any:
    import igraph  # type: ignore
    return igraph.Graph(edges=np.array(edges[:, :2]))


def matrix_of(graph: Graph) -> Any:
    from scipy import sparse  # type: ignore
    count, edges = graph.facts()["vertices"], graph.edges()
    matrix = sparse.coo_matrix((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), (count, count))
    return (matrix + matrix.T).tocsr()


def averaging_matrix(graph: Graph) -> Any:
    from scipy import sparse
    matrix = matrix_of(graph) + sparse.eye(graph.facts()["vertices"])
    return (sparse.diags(1 / np.asarray(matrix.sum(axis=1)).ravel()) @ matrix).tocsr().sorted_indices()


def averaged(matrix: Any, features: Array) -> Array:
    for _ in range(ROUNDS):
        features = matrix @ features
    return features


def table_of(own: Bsprun, job: Json) -> Array:
    """Without the first column."""
    own.report({**job, "output": "table.tsv"})
    return np.loadtxt(own.folder / "table.tsv", skiprows=1)[:, 1:]


def leiden_by_igraph(network: Any) -> tuple[float, float]:
    seconds, found = timed(lambda: network.community_leiden("modularity"))
    return seconds, network.modularity(found.membership)


def leiden_by_gve(program: Path, graph: Graph) -> tuple[float, float]:
    count, edges = graph.facts()["vertices"], graph.edges()
    heading = f"%%MatrixMarket matrix coordinate pattern symmetric\n{count} {count} {len(edges)}\n"
    text = output_of(program, graph.form(".mtx", lambda path: write_rows(path, edges[:, :2] + 1, heading)), 1, 0)
    return numbers(r"\{(\S+)ms.*leidenStatic", text)[0] / 1000, numbers(r"(\S+) modularity.*leidenStatic", text)[0]


def leiden_on_two_ranks(own: Bsprun, graph: Graph) -> tuple[float, float]:
    reports = own.reports([{"program": "leiden", "dataset": own.prepared(graph, ranks=2), "threads": 1}] * 3, 2)
    return statistics.median(report["seconds"]["compute"] for report in reports), reports[0]["result"]["modularity"]


def leiden(own: Bsprun, graph: Graph, gve: Path | None, repeats: int) -> Iterator[Row]:
    network, job = network_of(graph.edges()), own.job("leiden", graph)
    communities = np.unique(table_of(own, job), return_inverse=True)[1]
    if not math.isclose(network.modularity(communities.tolist()), own.report(job)["result"]["modularity"]):
        raise SystemExit("bsprun and igraph disagree on the modularity of bsprun's communities")
    peers: list[tuple[str, Json, Callable[[], tuple[float, float]]]] = [
        ("igraph", job, lambda: leiden_by_igraph(network)),
        ("igraph, with `iterations=2`", {**job, "params": {"iterations": 2}}, lambda: leiden_by_igraph(network)),
        ("itself on two ranks", job, lambda: leiden_on_two_ranks(own, graph))
    ]
    if gve:
        peers.append(("GVE-Leiden", job, functools.partial(leiden_by_gve, gve, graph)))
    for name, ours, theirs in peers:
        rounds = [(compute_seconds(own, ours), theirs()) for _ in range(repeats)]
        yield [
            f"{graph.name}, {name}", *compare([(one, other[0]) for one, other in rounds]),
            f"{own.report(ours)['result']['modularity']:.4f}", f"{statistics.median(r[1][1] for r in rounds):.4f}"
        ]


def planted_communities(own: Bsprun, edge_file: Path, truth: Path) -> Row:
    """The truth is a vertex and its label on each line, or JSON with lists under `communities`. Medians over seeds."""
    import igraph
    if truth.suffix == ".json":
        labels = {v: label for label, group in enumerate(json.loads(truth.read_text())["communities"]) for v in group}
    else:
        labels = dict(np.loadtxt(truth, dtype=int).tolist())
    lines = gzip.decompress(edge_file.read_bytes()) if edge_file.suffix == ".gz" else edge_file.read_bytes()
    pairs = np.array([line.split()[:2] for line in lines.splitlines()], dtype=int)
    ids, places = np.unique(pairs, return_inverse=True)
    network, wanted = network_of(places.reshape(-1, 2)).simplify(loops=False), [labels[v] for v in ids.tolist()]
    write_rows(own.folder / "planted.txt", pairs)
    scores = []
    for seed in range(1, SEEDS + 1):
        random.seed(seed)
        job = {"program": "leiden", "params": {"seed": seed}, "dataset": {"path": "planted.txt", "directed": False}}
        found = (np.unique(table_of(own, job), return_inverse=True)[1].tolist(),
                 network.community_leiden("modularity").membership)
        scores.append([igraph.compare_communities(one, wanted, how)
                       for how in ("nmi", "adjusted_rand") for one in found])
    return [edge_file.name.split(".")[0], *(f"{score:.3f}" for score in np.median(scores, axis=0))]


def closeness(own: Bsprun, graph: Graph, repeats: int) -> Row:
    network, job = network_of(graph.edges()), own.job("closeness", graph)
    if not np.allclose(table_of(own, job)[:, 1], network.harmonic_centrality(normalized=False), rtol=1e-9):
        raise SystemExit("bsprun and igraph disagree on closeness")
    return [f"`closeness`, {graph.name}, against igraph",
            *by_turns(repeats, lambda: compute_seconds(own, job), lambda: timed(network.closeness)[0])]


def labels(own: Bsprun, graph: Graph, repeats: int) -> Row:
    """Release 1's program sends a message on each edge."""
    job = own.job("labelprop", graph)
    released = {**job, "program": str(own.build / "programs/release-1/.libs/labelprop.so")}
    if own.report(job)["result"] != own.report(released)["result"]:
        raise SystemExit("the two methods disagree on labelprop")
    return [f"`labelprop`, {graph.name}: by groups, against messages",
            *by_turns(repeats, lambda: compute_seconds(own, job), lambda: compute_seconds(own, released))]


def walks(own: Bsprun, graph: Graph, repeats: int) -> Row:
    matrix, job, draws = matrix_of(graph), own.job("walks", graph), np.random.default_rng(1)
    starts, targets, degrees = matrix.indptr, matrix.indices, np.diff(matrix.indptr)

    def walk() -> None:
        steps = np.empty((STEPS + 1, len(degrees)), targets.dtype)
        steps[0] = np.arange(len(degrees))
        for at, later in zip(steps, steps[1:]):
            later[:] = targets[starts[at] + (draws.random(len(at)) * degrees[at]).astype(targets.dtype)]

    return [f"`walks` of {STEPS} steps, {graph.name}, against numpy",
            *by_turns(repeats, lambda: compute_seconds(own, job),
                      lambda: statistics.median(timed(walk)[0] for _ in range(3)))]


def propagate(own: Bsprun, graph: Graph, doubles: bool, repeats: int) -> Row:
    count, kind = graph.facts()["vertices"], np.float64 if doubles else np.float32
    cells = np.column_stack([np.arange(count), np.random.default_rng(1).integers(0, 10, (count, WIDTH))])
    heading = " ".join(["id", *(f"w{i}" for i in range(WIDTH))]) + "\n"
    table = graph.form(".features", lambda path: write_rows(path, cells, heading))
    matrix, features = averaging_matrix(graph).astype(kind), cells[:, 1:].astype(kind)
    job = {"program": "propagate", "params": {"features": "w*", "rounds": ROUNDS, "doubles": doubles},
           "dataset": {**graph.dataset(), "vertices": str(table)}}
    if not np.allclose(table_of(own, job), averaged(matrix, features), rtol=1e-9 if doubles else 1e-5):
        raise SystemExit("bsprun and scipy disagree on propagate")
    return [f"`propagate` of {WIDTH} {'doubles' if doubles else 'floats'} {ROUNDS} times, {graph.name}, against scipy",
            *by_turns(repeats, lambda: compute_seconds(own, job),
                      lambda: timed(lambda: averaged(matrix, features))[0])]


def jaccard_on_a_star(own: Bsprun) -> Iterator[Row]:
    write_rows(own.folder / "star.txt", np.stack([np.zeros(LEAVES, int), np.arange(1, LEAVES + 1)], axis=1))
    job = {"program": "jaccard", "dataset": "star.txt"}
    rows, written = own.report(job), own.report({**job, "output": "table.tsv"})
    name = f"`jaccard`, a star of {LEAVES:,} leaves"
    yield [f"{name}: rows", f"{rows['result']['pairs']:,}"]
    yield ["seconds to find them; for the whole job",
           f"{rows['seconds']['compute']:.2f}; {written['seconds']['total']:.2f}"]
    yield ["peak bytes for each row: without an output; with one",
           "; ".join(f"{max(one['peak_memory_bytes']) / one['result']['pairs']:.0f}" for one in (rows, written))]


def colors(own: Bsprun, graph: Graph, gbbs: Path | None) -> Iterator[Row]:
    job = own.job("coloring", graph)
    plain, ordered = own.reports([job, {**job, "params": {"largest_first": True}}])
    yield [f"colours on {graph.name}: `coloring`; with `largest_first`",
           f"{plain['result']['colors']}; {ordered['result']['colors']}"]
    program = Gbbs(gbbs).programs.get("coloring") if gbbs else None
    if program:
        # What it prints as their number is the greatest, which counts from 0.
        counts = [numbers(r"num_colors = (\d+)", output_of(program, "-s", "-stats", *flag.split(), "-rounds", 1,
                                                           graph.adjacency(False)))[0] + 1 for flag in ("", "-lf")]
        yield ["GBBS; with `-lf`", f"{counts[0]:.0f}; {counts[1]:.0f}"]
