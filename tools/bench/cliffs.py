"""Inputs on which a careless method takes far longer than their size explains, each beside an easy one of that
size."""
from typing import Iterator

import numpy as np

from contenders import Bsprun, Json
from graphs import Array, Graph
from measures import Row, by_turns, compute_seconds

Pair = tuple[Json, Json]


def dataset(own: Bsprun, name: str, *columns: Array, directed: bool = False) -> Json:
    path = own.folder / f"cliff-{name}.txt"
    if not path.exists():
        np.savetxt(path, np.stack(columns, axis=1), fmt=["%d", "%d", "%.17g"][:len(columns)])
    return {"path": str(path), "directed": directed}


def shortest_paths(own: Bsprun, road: Graph, grid: Graph) -> Iterator[tuple[str, Pair]]:
    random = np.random.default_rng(1)

    def job(source: int, name: str, *columns: Array, directed: bool = False) -> Json:
        table = dataset(own, name, *columns, directed=directed)
        return {"program": "sssp", "params": {"source": source}, "dataset": table}

    ends, weights, source = road.edges()[:, :2].T, road.edges()[:, 2].astype(float), road.facts()["source"]
    weights[len(weights) // 2] = 1e15
    outlier = job(source, f"{road.name}-outlier", *ends, weights)
    yield f"sssp, {road.name}, one weight of 1e15", (own.job("sssp", road), outlier)
    ends, source = grid.edges()[:, :2].T, grid.facts()["source"]
    for sigma in (2, 4):
        spread = job(source, f"log-normal-{sigma}", *ends, random.lognormal(0, sigma, len(ends[0])))
        yield f"sssp, grid, log-normal weights, sigma {sigma}", (own.job("sssp", grid), spread)
    links = np.arange(30000)
    starts, stops = np.concatenate([links, 0 * links[1:]]), np.concatenate([links + 1, links[1:] + 1])
    plain = np.arange(len(starts))
    yield "sssp, a chain with dearer edges from the source", (
        job(0, "chain", plain, plain + 1, 1 + plain % 2, directed=True),
        job(0, "shortcuts", starts, stops, np.where(starts == 0, 2 * stops - 1, 1), directed=True))


def small_components(own: Bsprun) -> Iterator[tuple[str, Pair]]:
    """The easy input has an eighth of the components, and is run eight times."""

    def paths(count: int) -> Json:
        starts = np.flatnonzero(np.arange(5 * count) % 5 < 4)
        return {"program": "betweenness", "dataset": dataset(own, f"paths-{count}", starts, starts + 1)}

    yield "betweenness, 16,000 paths of five", ({**paths(2000), "times": 8}, paths(16000))


def long_tails(own: Bsprun, grid: Graph) -> Iterator[tuple[str, Pair]]:
    """A path or a hub beside the grid: a few vertices that set the supersteps, or that have many of the arcs."""
    one, other = np.array(grid.edges()[:, :2]).T
    count = grid.facts()["vertices"]
    tail, spokes = count + np.arange(20000) - 1, np.arange(0, count, 5)
    shapes = {
        "a path of 20,000": dataset(own, "tail", np.append(one, tail), np.append(other, tail + 1)),
        "a hub of 200,000": dataset(own, "hub", np.append(one, spokes), np.append(other, 0 * spokes + count))
    }
    for program in ("bfs", "wcc", "betweenness", "triangles", "kcore", "coloring", "ldd", "msf", "scc", "labelprop"):
        easy = {**own.job(program, grid), "dataset": grid.dataset()}
        for name, shape in shapes.items():
            yield f"{program}, grid with {name}", (easy, {**easy, "dataset": shape})


def rows(own: Bsprun, road: Graph, grid: Graph, repeats: int) -> Iterator[Row]:
    for pairs in (shortest_paths(own, road, grid), small_components(own), long_tails(own, grid)):
        for name, (easy, hard) in pairs:
            times = int(easy.pop("times", 1))
            yield [
                name, *by_turns(repeats, lambda: times * compute_seconds(own, easy), lambda: compute_seconds(own, hard))
            ]
