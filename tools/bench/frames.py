"""The Python package beside igraph: all the time from a pandas frame of edges to a frame of PageRank."""
import os
from typing import Any, Callable, Iterator

import numpy as np

from contenders import THREADS, Bsprun
from graphs import Array, Graph, read_rows
from measures import Row, compare, timed

EDGES = 10**7
VERTICES = 10**6


def against_igraph(title: str, pairs: Array, repeats: int) -> Row:
    """Both keep repeated edges, and run until the ranks settle. Ids that igraph cannot take as its indices are numbered
    by pandas, which is faster than igraph's own `use_vids=False`."""
    import bsprun
    import igraph  # type: ignore
    import pandas as pd

    edges = pd.DataFrame({"source": pairs[:, 0], "target": pairs[:, 1]})
    are_indices = pairs.dtype != object and len(np.unique(pairs)) == pairs.max() + 1

    def theirs() -> Any:
        numbered, ids = edges, None
        if not are_indices:
            indices, ids = pd.factorize(edges.to_numpy().ravel(order="F"))
            numbered = pd.DataFrame(indices.reshape(2, -1).T)
        graph = igraph.Graph.DataFrame(numbered, directed=True, use_vids=True)
        return pd.DataFrame({"rank": graph.pagerank()}, index=ids)

    sides: list[Callable[[], Any]] = [
        lambda: bsprun.run("pagerank", edges, dataset={"repeats": "keep"}, threads=THREADS), theirs]
    times = []
    for _ in range(repeats):
        (our_time, our_frame), (their_time, their_frame) = map(timed, sides)
        if not (our_frame["rank"] - their_frame["rank"]).abs().sum(skipna=False) < 1e-7:
            raise SystemExit(f"{title}: bsprun and igraph disagree on PageRank")
        times.append((our_time, their_time))
    return [f"{title}, against igraph", *compare(times)]


def rows(own: Bsprun, kronecker: Graph, repeats: int) -> Iterator[Row]:
    os.environ["BSPRUN_COMMAND"] = str(own.build / "bsprun")
    skewed = read_rows(kronecker.given_text().read_bytes())[:EDGES]
    uniform = np.random.default_rng(1).integers(0, VERTICES, (EDGES, 2))
    names = np.array([f"vertex {number}" for number in range(VERTICES)], object)
    yield against_igraph(f"{EDGES:,} edges of {kronecker.name}", skewed, repeats)
    yield against_igraph(f"{EDGES:,} random edges among {VERTICES:,} vertices", uniform, repeats)
    yield against_igraph("the same with texts as ids", names[uniform], repeats)
    yield against_igraph("10 edges", np.array([(v, v * v % 10) for v in range(10)]), repeats)
