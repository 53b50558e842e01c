"""Runs bsprun and its peers by turns, checks that their answers agree, and prints tables in Markdown."""
import argparse
import re
from pathlib import Path
from typing import Callable, Iterable, Iterator

import measures
from contenders import Bsprun, Gap, Gemini, Grape, Igraph, Serial, agree
from graphs import GENERATED, Graph
from measures import Row

PROGRAMS = ("bfs", "pagerank", "sssp", "wcc", "betweenness", "triangles", "clustering", "labelprop")
TIMES = ["bsprun, ms", "other, ms", "ratio", "spread"]

Peer = Gap | Grape | Gemini | Serial | Igraph


def print_table(headings: Row, rows: Iterable[Row]) -> None:
    for place, row in enumerate(rows):
        if not place:
            print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
        print(f"| {' | '.join(row)} |", flush=True)


def kernels(own: Bsprun, peers: list[Peer], graphs: list[Graph], options: argparse.Namespace) -> Iterator[Row]:
    for graph in graphs:
        for program in PROGRAMS:
            pairs: dict[str, list[tuple[float, float]]] = {}
            chosen = [
                peer for peer in peers
                if program in peer.programs and options.wanted(f"{program} {graph.name} {peer.name}")
            ]
            for _ in range(options.repeats if chosen else 0):
                ours = own.run(program, graph)
                for peer in chosen:
                    theirs = peer.run(program, graph)
                    if not agree(program, ours, theirs):
                        raise SystemExit(
                            f"{program} on {graph.name}: bsprun has {ours.facts}, {peer.name} {theirs.facts}")
                    pairs.setdefault(peer.name, []).append((ours.seconds, theirs.seconds))
            yield from ([program, graph.name, name, *measures.compare(times)] for name, times in pairs.items())


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="bsprun's build folder")
    parser.add_argument("--work", type=Path, required=True, help="where the graphs are kept, in about 25 GB")
    for name, what in {
            "gap": "a build of the GAP Benchmark Suite", "grape": "the folder of libgrape-lite's run_app", "gemini":
            "a build of Gemini", "dblp": "com-dblp.ungraph.txt", "road": "NE.gr.xz"
    }.items():
        parser.add_argument(f"--{name}", type=lambda path: Path(path).resolve() if path else None, help=what)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", default="", help="a pattern for `PROGRAM GRAPH PEER`, or a measure's name")
    options = parser.parse_args()
    options.wanted = re.compile(options.only).search
    return options


def main() -> None:
    options = parse_options()
    build, work, repeats = options.build.resolve(), options.work.resolve(), options.repeats
    work.mkdir(parents=True, exist_ok=True)
    own = Bsprun(build, work)
    graphs = {name: Graph(name, build, work) for name in GENERATED}
    graphs.update(
        {name: Graph(name, build, work, path)
         for name in ("dblp", "road") if (path := getattr(options, name))})
    peers: list[Peer] = [Gap(options.gap)] if options.gap else []
    peers += [Grape(options.grape)] if options.grape else []
    peers += [Gemini(options.gemini)] if options.gemini else []
    small, k20, k22 = graphs.pop("k18"), graphs["k20"], graphs["k22"]

    def chosen(**named: Callable[[], Iterable[Row]]) -> Iterator[Row]:
        return (row for name, measure in named.items() if options.wanted(name) for row in measure())

    print_table(["program", "graph", "peer", *TIMES],
                kernels(own, peers or [Serial(own), Igraph()], list(graphs.values()), options))
    print_table(["against bspserial", *TIMES], chosen(baselines=lambda: measures.against_serial(own, repeats)))
    print_table(["", "first, ms", "second, ms", "ratio", "spread"],
                chosen(
                    process=lambda: (measures.whole_process(own, Gap(options.gap), graph, repeats)
                                     for graph in (k20, k22)
                                     if options.gap), prepared=lambda: measures.prepared_load(own, k20, repeats),
                    ranks=lambda: [measures.ranks_against_threads(own, k22, repeats)], flat=lambda:
                    (row for name in ("grid", "road") if name in graphs
                     for row in measures.against_flat(own, graphs[name], repeats))))
    print_table(["k20, 8 ranks, hash", "flat, MB", "hierarchical, times fewer", "hubs, times fewer"],
                chosen(traffic=lambda: measures.traffic(own, k20)))
    print_table(["measure", "value"],
                chosen(nodes=lambda: [measures.bytes_between_nodes(own, k20)],
                       memory=lambda: measures.memory(own, small, k22, repeats),
                       checkpoint=lambda: measures.checkpoint(own, k22), bandwidth=lambda: measures.bandwidth(own, k22),
                       superstep=lambda: measures.superstep(own)))


if __name__ == "__main__":
    main()
