"""Each program on each graph, beside the fastest peer that has it."""
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

import chart
from contenders import THREADS, Bsprun, agree, trials_for
from graphs import Graph
from measures import Row
from peers import Peer

PROGRAMS = ("bfs", "pagerank", "sssp", "wcc", "betweenness", "triangles", "kcore", "coloring", "ldd", "msf", "scc",
            "clustering", "labelprop")

# A peer that takes this many times the fastest one's time in the first round runs no more.
HOPELESS = 1.6


@dataclass
class Cell:
    peer: str
    pairs: list[tuple[float, float]]  # for each round: our seconds and the peer's

    def ratio(self) -> float:
        return statistics.median(theirs / ours for ours, theirs in self.pairs)

    def text(self) -> str:
        ours = statistics.median(ours for ours, _ in self.pairs)
        return f"**{self.ratio():.2f}** {self.peer}, {1000 * ours:.1f} ms"


def measure(own: Bsprun, peers: list[Peer], program: str, graph: Graph, repeats: int) -> Cell:
    cells = {peer.name: Cell(peer.name, []) for peer in peers}
    for _ in range(repeats):
        ours = own.run(program, graph)
        for peer in peers:
            theirs = peer.run(program, graph)
            if not agree(program, ours, theirs):
                raise SystemExit(f"{program} on {graph.name}: bsprun has {ours.facts}, {peer.name} {theirs.facts}")
            cells[peer.name].pairs.append((ours.seconds, theirs.seconds))
        least = min(cells[peer.name].ratio() for peer in peers)
        peers = [peer for peer in peers if cells[peer.name].ratio() < HOPELESS * least]
    return min((cells[peer.name] for peer in peers), key=Cell.ratio)


def suits(program: str, graph: Graph) -> bool:
    return graph.directed == (program == "scc")


def table(columns: dict[str, list[Graph]], cell: Callable[[str, str, Graph], tuple[float, str] | None], kind: str,
          mean: Callable[[list[float]], float]) -> Iterator[Row]:
    """A column's graphs are the same one, with and without directions. A cell is a ratio and its text."""
    ratios: list[float] = []
    for program in PROGRAMS:
        cells = {
            name: found
            for name, graphs in columns.items() for graph in graphs
            if suits(program, graph) and (found := cell(program, name, graph))
        }
        if cells:
            ratios += [ratio for ratio, _ in cells.values()]
            yield [program, *(cells[name][1] if name in cells else "" for name in columns)]
    if ratios:
        yield [f"all {len(ratios)}", f"least {min(ratios):.2f}, {kind} {mean(ratios):.2f}", *[""] * (len(columns) - 1)]


def scaling(own: Bsprun, columns: dict[str, list[Graph]], repeats: int) -> Iterator[Row]:
    """One thread's time over two threads'."""

    def cell(program: str, _: str, graph: Graph) -> tuple[float, str]:
        jobs = [{**own.job(program, graph), "threads": threads} for threads in (1, THREADS)]
        reports = own.reports(jobs * min(repeats, trials_for(program, graph)))
        seconds = [report["seconds"]["compute"] for report in reports]
        ratio = statistics.median(one / two for one, two in zip(seconds[::2], seconds[1::2]))
        return ratio, f"{ratio:.2f}"

    return table(columns, cell, "mean", statistics.mean)


def rows(own: Bsprun, peers: list[Peer], columns: dict[str, list[Graph]], wanted: Callable[[str], object],
         repeats: int, picture: Path) -> Iterator[Row]:
    """After the last row, it draws them in the file `picture`."""
    ratios: dict[tuple[str, str], float] = {}

    def cell(program: str, name: str, graph: Graph) -> tuple[float, str] | None:
        chosen = [peer for peer in peers if program in peer.programs and wanted(f"{program} {name} {peer.name}")]
        if not chosen:
            return None
        fastest = measure(own, chosen, program, graph, repeats)
        ratios[program, name] = fastest.ratio()
        return fastest.ratio(), fastest.text()

    yield from table(columns, cell, "geometric mean", statistics.geometric_mean)
    if ratios:
        chart.draw(ratios, [peer.name for peer in peers], picture)
        print(f"\nThe chart is {picture}")
