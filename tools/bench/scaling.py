"""What the benchmark measures of several ranks. Each yields rows of a table."""
import os
import statistics
import sys
from pathlib import Path
from typing import Iterable, Iterator

from contenders import THREADS, WEIGHTED, Bsprun, Json, output_of
from graphs import Graph
from measures import RANKING, Row, by_turns, compare, compute_seconds

PROGRAMS = ("bfs", "pagerank", "sssp", "wcc", "triangles", "kcore", "labelprop", "msf")
PHASES = ["read", "partition", "build", "compute", "write"]


def against_threads(own: Bsprun, graphs: list[Graph], repeats: int, prepared: bool) -> Iterator[Row]:
    """The partitioner is the default's choice, for a text or for `bspgraph prepare` on as many ranks. Both layouts
    must give one result."""

    def measure(program: str, graph: Graph, ranks: int) -> tuple[float, Json]:
        weighted = program in WEIGHTED
        dataset: object = own.prepared(graph, weighted, ranks) if prepared else graph.dataset(weighted)
        job = {**own.job(program, graph), "dataset": dataset, "threads": THREADS // ranks}
        slow = graph.facts()["edges"] > 10**7 and program in ("triangles", "labelprop")
        reports = own.reports([job] * (1 if slow else 7), ranks)
        whole = {key: value for key, value in reports[0]["result"].items() if not isinstance(value, float)}
        return statistics.median(report["seconds"]["compute"] for report in reports), whole

    def ratio(program: str, graph: Graph) -> float:
        (threads, wanted), (ranks, got) = measure(program, graph, 1), measure(program, graph, THREADS)
        if wanted != got:
            raise SystemExit(f"ranks and threads disagree on {program}, {graph.name}")
        return ranks / threads

    ratios = []
    for program in PROGRAMS:
        ratios += [statistics.median(ratio(program, graph) for _ in range(repeats)) for graph in graphs]
        yield [program, *(f"{cell:.2f}" for cell in ratios[-len(graphs):])]
    yield [f"geometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}", *[""] * len(graphs)]


def cut_of(report: Json) -> float:
    return float(report["run"]["edge_cut"] / report["graph"]["edges"])


def against_hash(own: Bsprun, graphs: Iterable[Graph], repeats: int) -> Iterator[Row]:
    for graph in graphs:
        job = {**RANKING, "dataset": graph.dataset(), "threads": 1, "output": "table.tsv"}
        pairs = [(own.report(job, 2), own.report({**job, "partitioner": "hash"}, 2)) for _ in range(2 * repeats + 1)]
        chosen = pairs[0][0]
        yield [
            f"text to PageRank's table, {graph.name}, 2 ranks: `auto` ({chosen['run']['partitioner']}, which cuts "
            f"{cut_of(chosen):.2%}), against `hash`",
            *compare([(auto["seconds"]["total"], hashed["seconds"]["total"]) for auto, hashed in pairs])
        ]


def cuts(own: Bsprun, graphs: Iterable[Graph], methods: list[str]) -> Iterator[Row]:
    for graph in graphs:
        job = {"program": "wcc", "dataset": graph.dataset(), "threads": 1}
        reports = own.reports([{**job, "partitioner": method} for method in methods], 4)
        yield [graph.name, *(f"{100 * cut_of(got):.3g}%, {got['seconds']['partition']:.2f} s" for got in reports)]


def load_seconds(own: Bsprun, dataset: object, ranks: int) -> float:
    seconds = own.report({**RANKING, "dataset": dataset, "threads": THREADS // ranks}, ranks)["seconds"]
    return float(seconds["read"] + seconds["partition"] + seconds["build"])


def prepared_load(own: Bsprun, graph: Graph, repeats: int) -> Iterator[Row]:
    for ranks, shards in ((1, 1), (2, 2), (2, 1)):
        yield [
            f"loading a .bspg that {shards} rank(s) prepared, {graph.name}, on {ranks}, against text",
            *by_turns(repeats, lambda: load_seconds(own, own.prepared(graph, ranks=shards), ranks),
                      lambda: load_seconds(own, graph.dataset(), ranks))
        ]


def against_flat(own: Bsprun, graphs: Iterable[Graph], repeats: int) -> Iterator[Row]:
    for graph in graphs:
        for program in ("bfs", "pagerank"):
            job = {**own.job(program, graph), "threads": 1}
            yield [
                f"{program}, {graph.name}, 2 ranks, hubs against flat",
                *by_turns(repeats, lambda: compute_seconds(own, job, 2),
                          lambda: compute_seconds(own, {**job, "exchange": "flat"}, 2))
            ]


def traffic(own: Bsprun, graph: Graph) -> Iterator[Row]:
    layout: Json = {"threads": 1, "partitioner": "hash", "dataset": graph.dataset()}
    for program in ("pagerank", "bfs", "kcore", "wcc"):
        jobs = [{**own.job(program, graph), **layout, "exchange": way} for way in ("flat", "hierarchical", "hubs")]
        flat, *others = (report["traffic"]["bytes"] for report in own.reports(jobs, 8))
        yield [program, f"{flat / 1e6:.1f}", *(f"{flat / other:.1f}" for other in others)]


def between_hosts(own: Bsprun) -> Iterator[Row]:
    """The hosts are the tests' network namespaces, which only root can make."""
    script = Path(__file__).parents[2] / "test" / "hosts.py"
    for rate in ("", "1gbit") if os.geteuid() == 0 else ():
        lines = output_of(sys.executable, "-B", script, rate, variables={"BSPRUN_BUILD": str(own.build)})
        yield from ([rate or "unlimited", *line.split()] for line in lines.splitlines())


def bytes_between_nodes(own: Bsprun, graph: Graph) -> Row:
    job: Json = {**RANKING, "threads": 1, "partitioner": "hash", "dataset": graph.dataset()}
    many, two = (own.report({**job, "ranks_per_node": size}, 2 * size)["traffic"]["bytes_between_nodes"]
                 for size in (4, 1))
    return [f"bytes between 2 nodes of 4 ranks, over those between 2 ranks, {graph.name}", f"{many / two:.2f}"]


def peaks(own: Bsprun, graph: Graph, cases: Iterable[str]) -> Iterator[Row]:
    """A case is a partitioner, or `.bspg` for a file that as many ranks have prepared."""
    for case in cases:
        for ranks in (4, 16, 64):
            source: Json = {"dataset": own.prepared(graph, ranks=ranks)} if case == ".bspg" else {
                "dataset": graph.dataset(), "partitioner": case
            }
            report, = own.reports([{**RANKING, **source, "threads": 1, "output": "table.tsv"}], ranks,
                                  variables={"BSPRUN_PHASE_PEAKS": "1"})
            greatest = report["phase_peak_bytes"]
            yield [
                f"{graph.name}, {case}, {ranks} ranks",
                *(f"{greatest[phase] / 1e6:.0f}" if phase in greatest else "" for phase in PHASES)
            ]


def superstep(own: Bsprun) -> Iterator[Row]:
    job = {"program": "bfs", "params": {"source": 0}, "dataset": {"generate": "grid", "width": 200000, "height": 1}}
    for ranks in (1, min(2, os.cpu_count() or 1)):
        report = own.report({**job, "threads": THREADS // ranks}, ranks)
        yield [
            f"a superstep with one active vertex, {ranks} rank(s), µs",
            f"{1e6 * report['seconds']['compute'] / report['run']['supersteps']:.2f}"
        ]
