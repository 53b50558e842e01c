"""What the benchmark measures of bsprun beside itself and its serial baselines. Each yields rows of a table."""
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Iterator

import numpy as np

from contenders import ITERATIONS, THREADS, Bsprun, Json, numbers, output_of
from graphs import Graph
from peers import Gap

Row = list[str]
RANKING: Json = {"program": "pagerank", "params": {"iterations": ITERATIONS}}
SMALL_WORLDS = {
    "powerlaw": {"generate": "powerlaw", "vertices": 500000, "degree": 10},
    "grid": {"generate": "grid", "width": 1000, "height": 1000},
    "cliques": {"generate": "cliques", "count": 500, "size": 300},
}


def compare(pairs: list[tuple[float, float]]) -> Row:
    """Our median, the other's, and the median, least and greatest of the other's time over ours."""
    ratios = [other / ours for ours, other in pairs]
    times = [f"{1000 * statistics.median(side):.1f}" for side in zip(*pairs)]
    return [*times, f"{statistics.median(ratios):.2f}", f"{min(ratios):.2f}–{max(ratios):.2f}"]


def by_turns(repeats: int, ours: Callable[[], float], other: Callable[[], float]) -> Row:
    return compare([(ours(), other()) for _ in range(repeats)])


def compute_seconds(own: Bsprun, job: Json, ranks: int = 1, tool: str = "bsprun") -> float:
    return float(statistics.median(report["seconds"]["compute"] for report in own.reports([job] * 3, ranks, tool)))


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    answer = work()
    return time.perf_counter() - began, answer


def wall_seconds(*command: object) -> float:
    return timed(lambda: output_of(*command))[0]


def against_serial(own: Bsprun, repeats: int) -> Iterator[Row]:
    dag = {"generate": "dag", "vertices": 50000, "percent": 5}
    jobs: dict[str, Json] = {"search, dag": {"program": "search", "params": {"source": 0, "value": 3}, "dataset": dag}}
    if own.report(jobs["search, dag"])["result"] != own.report(jobs["search, dag"], tool="bspserial")["result"]:
        raise SystemExit("bsprun and bspserial disagree on search")
    for name, dataset in SMALL_WORLDS.items():
        for beta in (0.5, 0.05, 0.005):
            jobs[f"ldd, {name}, beta {beta}"] = {"program": "ldd", "params": {"beta": beta}, "dataset": dataset}
    for name, job in jobs.items():
        yield [
            name,
            *by_turns(repeats, lambda: compute_seconds(own, job), lambda: compute_seconds(own, job, tool="bspserial"))
        ]


def whole_process(own: Bsprun, gap: Gap, graph: Graph, repeats: int) -> Row:
    source = graph.facts()["source"]
    job = {"program": "bfs", "params": {"source": source}, "dataset": graph.dataset()}
    theirs = (gap.build / "bfs", "-sf", graph.text(), "-n1", "-r", source, "-a")
    if own.report(job)["result"]["reached"] != numbers(r"Tree has (\d+)", output_of(*theirs))[0]:
        raise SystemExit("bsprun and GAP disagree on bfs")
    return [
        f"text to BFS, {graph.name}, against GAP",
        *by_turns(repeats, lambda: wall_seconds(own.build / "bsprun", own.folder / "job-0.json"),
                  lambda: wall_seconds(*theirs))
    ]


def whole_against_earlier(own: Bsprun, earlier: Bsprun, graph: Graph, repeats: int) -> Iterator[Row]:
    for program in ("bfs", "pagerank", "sssp"):
        job = {**own.job(program, graph), "dataset": graph.dataset(program == "sssp"), "output": "table.tsv"}
        yield [
            f"text to {program}'s table, {graph.name}: this build, against the earlier",
            *by_turns(repeats, lambda: float(own.report(job)["seconds"]["total"]),
                      lambda: float(earlier.report(job)["seconds"]["total"]))
        ]


def beside_busy_processes(own: Bsprun, graph: Graph, repeats: int) -> Row:
    job = own.job("sssp", graph)

    def crowded() -> float:
        others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(THREADS)]
        try:
            return compute_seconds(own, job)
        finally:
            for other in others:
                other.kill()
                other.wait()

    return [
        f"sssp, {graph.name}: alone, against beside {THREADS} busy processes",
        *by_turns(repeats, lambda: compute_seconds(own, job), crowded)
    ]


def forest_memory(own: Bsprun, graph: Graph) -> Row:
    report = own.report({"program": "msf", "dataset": graph.dataset(True), "output": "table.tsv"})
    peak = max(report["peak_memory_bytes"])
    return [f"peak memory of msf from text to its table, {graph.name}, MB", f"{peak / 1e6:.0f}"]


def memory(own: Bsprun, small: Graph, large: Graph, repeats: int) -> Iterator[Row]:

    def per_edge(graph: Graph, ranks: int = 1) -> tuple[float, float]:
        dataset = {"path": str(graph.given_text()), "directed": False}
        report = own.report({**RANKING, "dataset": dataset, "threads": max(THREADS // ranks, 1)}, ranks)
        edges = report["graph"]["edges"] + report["graph"]["repeats"]
        return max(report["peak_memory_bytes"]) / edges, report["seconds"]["total"] / edges

    runs = [(per_edge(small), per_edge(large)) for _ in range(repeats)]
    peak = max(big[0] for _, big in runs)
    yield [f"peak bytes for each input edge, {large.name}", f"{peak:.1f}"]
    yield ["the greatest peak of 4 ranks, over one rank's", f"{per_edge(large, 4)[0] / peak:.2f}"]
    yield [
        f"the whole job's time for each edge, {large.name} over {small.name}",
        f"{statistics.median(big[1] / little[1] for little, big in runs):.2f}"
    ]


def checkpoint(own: Bsprun, graph: Graph) -> Iterator[Row]:
    job = own.job("pagerank", graph)
    plain, saving = own.reports([job, {**job, "checkpoint": {"path": "saved", "every_supersteps": 2}}])
    step, seconds = plain["seconds"]["compute"] / ITERATIONS, saving["checkpoint_seconds"]
    count = saving["run"]["checkpoints"]
    yield [
        f"a checkpoint without its sync, in PageRank supersteps, {graph.name}",
        f"{(seconds['save'] - seconds['sync']) / count / step:.2f}"
    ]
    yield ["its sync", f"{seconds['sync'] / count / step:.2f}"]
    yield ["the graph's fingerprint, once for each run", f"{seconds['open'] / step:.2f}"]


def bandwidth(own: Bsprun, graph: Graph) -> Iterator[Row]:
    """A superstep must at least stream the arcs, and for each vertex an offset, its state and its mail."""
    parts = [np.ones(1 << 26, dtype=np.int64) for _ in range(THREADS)]
    with ThreadPoolExecutor(THREADS) as pool:
        best = min(timed(lambda: list(pool.map(np.bitwise_or.reduce, parts)))[0] for _ in range(5))
    rate = sum(part.nbytes for part in parts) / best
    streamed = 8 * graph.facts()["edges"] + 32 * graph.facts()["vertices"]
    step = compute_seconds(own, own.job("pagerank", graph)) / ITERATIONS
    yield [f"reading memory with {THREADS} threads, GB/s", f"{rate / 1e9:.1f}"]
    yield [f"a PageRank superstep, over streaming its bytes once, {graph.name}", f"{step * rate / streamed:.1f}"]
