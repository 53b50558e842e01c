"""Runs bsprun and its peers by turns, checks that their answers agree, and prints tables in Markdown."""
import argparse
import re
from pathlib import Path
from typing import Callable, Iterable, Iterator

import analytics
import cliffs
import frames
import matrix
import measures
import parquet
import scaling
import steps
import styles
from contenders import Bsprun, Serial
from graphs import GENERATED, Graph
from measures import Row
from peers import Gap, Gbbs, Gemini, Grape, Igraph, ParallelKCore, Pasgal, Peer

TIMES = ["first, ms", "second, ms", "ratio", "spread"]
PEERS: dict[str, tuple[Callable[[Path], Peer], str]] = {
    "gap": (Gap, "a build of the GAP Benchmark Suite"),
    "gbbs": (Gbbs, "a build of GBBS"),
    "pasgal": (Pasgal, "a build of PASGAL"),
    "kcore": (ParallelKCore, "a build of Parallel-KCore"),
    "grape": (Grape, "the folder of libgrape-lite's run_app"),
    "gemini": (Gemini, "a build of Gemini"),
}
PARTITIONERS = ["hash", "range", "regions", "scotch", "metis"]
DOWNLOADS = {"dblp": "com-dblp.ungraph.txt", "road": "NE.gr.xz", "web": "cnr-2000.edges.xz"}


def print_table(headings: Row, rows: Iterable[Row]) -> None:
    for place, row in enumerate(rows):
        if not place:
            print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
        print(f"| {' | '.join(row)} |", flush=True)


def existing_path(text: str) -> Path | None:
    if text and not Path(text).expanduser().exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).expanduser().resolve() if text else None


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="bsprun's build folder")
    parser.add_argument("--work", type=Path, required=True, help="where the graphs are kept")
    for name, what in {**{name: what for name, (_, what) in PEERS.items()}, **DOWNLOADS}.items():
        parser.add_argument(f"--{name}", type=existing_path, help=what)
    parser.add_argument("--earlier", type=existing_path, help="the build folder of an earlier bsprun")
    parser.add_argument("--graphs", type=existing_path, nargs="*", default=[], help="further lists of pairs of ids")
    parser.add_argument("--gve", type=existing_path, help="GVE-Leiden's program, built for two threads")
    parser.add_argument("--duckdb", type=existing_path, help="DuckDB's command, to write Parquet")
    parser.add_argument("--small", type=existing_path, nargs="*", default=[], help="such lists, for exact closeness")
    parser.add_argument("--planted", type=existing_path, nargs="*", default=[],
                        help="such lists, each followed by its true communities")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", default="", help="a pattern for the matrix's `PROGRAM GRAPH PEER`")
    parser.add_argument("--measures", default="", help="a pattern for the names of the measures to take")
    options = parser.parse_args()
    options.measures = options.measures or ("matrix" if options.only else "matrix|python")
    return options


def main() -> None:
    options = parse_options()
    build, work, repeats = options.build.resolve(), options.work.resolve(), options.repeats
    work.mkdir(parents=True, exist_ok=True)
    own = Bsprun(build, work)
    small, k20, k22, grid, mesh, large = (Graph(name, build, work, shuffled=name == "mesh") for name in GENERATED)
    downloads = {name: path for name in DOWNLOADS if (path := getattr(options, name))}
    downloads.update({path.name.split(".")[0]: path for path in options.graphs})
    graphs = {"k20": k20, **{name: Graph(name, build, work, path) for name, path in downloads.items()}}
    columns = {name: [graph] for name, graph in graphs.items()}
    if options.web:
        columns["web"].append(Graph("web-directed", build, work, options.web, directed=True))
    peers = [kind(path) for name, (kind, _) in PEERS.items() if (path := getattr(options, name))]

    dblp, road = graphs.get("dblp", small), graphs.get("road", grid)
    for_ranks = [graph for name, graph in graphs.items() if name != "web"]

    def beside_earlier(measure: Callable[[Bsprun, Bsprun, Graph, int], Iterable[Row]]) -> Iterator[Row]:
        (work / "earlier").mkdir(exist_ok=True)
        for graph in graphs.values() if options.earlier else ():
            yield from measure(own, Bsprun(options.earlier, work / "earlier"), graph, repeats)

    def chosen(**named: Callable[[], Iterable[Row]]) -> Iterator[Row]:
        return (row for name, measure in named.items() if re.search(options.measures, name) for row in measure())

    print_table(["the fastest peer's time over ours; our time", *columns],
                chosen(matrix=lambda: matrix.rows(own, peers or [Serial(own), Igraph()], columns,
                                                  re.compile(options.only).search, repeats, work / "speed.svg")))
    print_table(["from Python", *TIMES], chosen(python=lambda: frames.rows(own, k20, repeats)))
    print_table(["one thread's time over two threads'", *columns],
                chosen(threads=lambda: matrix.scaling(own, columns, repeats)))
    print_table(["an easy input, against a hard one", *TIMES],
                chosen(cliffs=lambda: cliffs.rows(own, road, grid, repeats)))
    print_table(["", *TIMES],
                chosen(busy=lambda: [measures.beside_busy_processes(own, road, repeats)],
                       sends=lambda: styles.sends_against_broadcast(own, dblp, repeats),
                       plugins=lambda: beside_earlier(styles.against_earlier),
                       loading=lambda: beside_earlier(measures.whole_against_earlier)))
    print_table(["", *TIMES],
                chosen(steps=lambda: steps.changes_against_build(own, k20, repeats),
                       chain=lambda: [steps.chain_against_jobs(own, k20, repeats)],
                       vectors=lambda: steps.vectors_against_scipy(own, dblp, repeats)))
    print_table(["", *TIMES, "first's peak, MB", "second's"],
                chosen(parquet=lambda: [*parquet.loading(own, k22, options.duckdb, repeats),
                                        *parquet.writing(own, k22, k20, repeats)]))
    print_table(["`leiden`, against", *TIMES, "our modularity", "theirs"],
                chosen(leiden=lambda: (row for name, graph in graphs.items() if name != "k20" or not downloads
                                       for row in analytics.leiden(own, graph, options.gve, repeats))))
    print_table(["true communities found", "NMI", "igraph's", "adjusted Rand", "igraph's"],
                chosen(planted=lambda: (analytics.planted_communities(own, *pair)
                                        for pair in zip(options.planted[::2], options.planted[1::2]))))
    print_table(["", *TIMES],
                chosen(closeness=lambda: (analytics.closeness(own, Graph(path.stem, build, work, path), repeats)
                                          for path in options.small),
                       labels=lambda: (analytics.labels(own, graph, repeats) for graph in graphs.values()),
                       walks=lambda: [analytics.walks(own, dblp, repeats)],
                       propagate=lambda: (analytics.propagate(own, dblp, doubles, repeats)
                                          for doubles in (False, True))))
    print_table(["measure", "value"],
                chosen(jaccard=lambda: analytics.jaccard_on_a_star(own),
                       colors=lambda: analytics.colors(own, k20, options.gbbs)))
    print_table(["against bspserial", *TIMES], chosen(baselines=lambda: measures.against_serial(own, repeats)))
    print_table(["", *TIMES],
                chosen(process=lambda: (measures.whole_process(own, Gap(options.gap), graph, repeats)
                                        for graph in graphs.values() if options.gap),
                       prepared=lambda: scaling.prepared_load(own, k20, repeats),
                       auto=lambda: scaling.against_hash(own, [road, mesh], repeats),
                       flat=lambda: scaling.against_flat(own, [grid] if road is grid else [grid, road], repeats)))
    print_table(["two ranks' time over two threads', from text", *(graph.name for graph in for_ranks)],
                chosen(ranks=lambda: scaling.against_threads(own, for_ranks, repeats, prepared=False)))
    print_table(["two ranks' time over two threads', from .bspg", *(graph.name for graph in for_ranks)],
                chosen(shards=lambda: scaling.against_threads(own, for_ranks, repeats, prepared=True)))
    print_table(["edges cut at 4 ranks, and the time to choose", *PARTITIONERS],
                chosen(cuts=lambda: scaling.cuts(own, [dblp, road, mesh], PARTITIONERS)))
    print_table(["k20, 8 ranks, hash", "flat, MB", "hierarchical, times fewer", "hubs, times fewer"],
                chosen(traffic=lambda: scaling.traffic(own, k20)))
    print_table(["links between three hosts", "program", "flat, s", "hubs, s", "ratio", "spread"],
                chosen(hosts=lambda: scaling.between_hosts(own)))
    print_table(["the greatest peak of any rank, MB", *scaling.PHASES],
                chosen(peaks=lambda: [*scaling.peaks(own, k22, ["auto", ".bspg"]),
                                      *scaling.peaks(own, large, ["regions", "scotch"])]))
    print_table(["measure", "value"],
                chosen(nodes=lambda: [scaling.bytes_between_nodes(own, k20)],
                       forest=lambda: [measures.forest_memory(own, road)],
                       memory=lambda: measures.memory(own, small, k22, repeats),
                       checkpoint=lambda: measures.checkpoint(own, k22), bandwidth=lambda: measures.bandwidth(own, k22),
                       superstep=lambda: scaling.superstep(own)))


if __name__ == "__main__":
    main()
