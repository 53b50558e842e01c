"""Runs bsprun or a peer on one problem. Each gives the seconds of its own kernel, and some facts of its
answer under common names, so that the answers can be compared."""
import json
import math
import os
import re
import statistics
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from graphs import Array, Graph

THREADS = 2
ITERATIONS = 10
ENVIRONMENT = dict(os.environ, OMP_NUM_THREADS=str(THREADS), OMPI_ALLOW_RUN_AS_ROOT="1",
                   OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")

Json = dict[str, Any]


@dataclass
class Trial:
    seconds: float
    facts: dict[str, float]


def output_of(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], env=ENVIRONMENT, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    if done.returncode:
        raise SystemExit(f"{command[0]} ended with status {done.returncode}:\n{done.stdout[-2000:]}")
    return done.stdout


def numbers(pattern: str, text: str) -> list[float]:
    return [float(number) for number in re.findall(pattern, text)]


def trials_for(program: str) -> int:
    return 1 if program in ("triangles", "clustering", "labelprop") else 5


def facts_of_column(program: str, ids: Array, values: Array) -> dict[str, float]:
    if program in ("bfs", "sssp"):
        finite = values[values < 1e18]
        return {"reached": len(finite), "sum": finite.sum(), "greatest": finite.max()}
    if program in ("wcc", "labelprop"):
        return {"groups": len(np.unique(values))}
    if program == "betweenness":
        return {"top": ids[values.argmax()]}
    return {"greatest": values.max(), "sum": values.sum()}


@dataclass
class Bsprun:
    build: Path
    folder: Path
    answers: dict[tuple[str, str], dict[str, float]] = field(default_factory=dict)

    def reports(self, jobs: list[Json], ranks: int = 1, tool: str = "bsprun") -> list[Json]:
        """Runs the jobs in one command, so on one load."""
        files = [self.folder / f"job-{place}.json" for place in range(len(jobs))]
        for file, job in zip(files, jobs):
            file.write_text(json.dumps({"threads": THREADS, "report": file.stem + ".report", **job}))
        launcher = ["mpirun", "--oversubscribe", "-np", ranks] if ranks > 1 else []
        output_of(*launcher, self.build / tool, "--quiet", *files)
        return [json.loads(file.with_suffix(".report").read_text()) for file in files]

    def report(self, job: Json, ranks: int = 1, tool: str = "bsprun") -> Json:
        return self.reports([job], ranks, tool)[0]

    def prepared(self, graph: Graph, weighted: bool = False) -> str:

        def make(path: Path) -> None:
            job = self.folder / "prepare.json"
            job.write_text(json.dumps({"program": "bfs", "dataset": graph.dataset(weighted)}))
            output_of(self.build / "bspgraph", "prepare", job, "-o", path)

        return str(graph.form(f".{weighted:d}.bspg", make))

    def job(self, program: str, graph: Graph) -> Json:
        source = graph.facts()["source"]
        params = {
            "bfs": {"source": source}, "sssp": {"source": source}, "betweenness": {"sources": [source]}, "pagerank":
            {"iterations": ITERATIONS}, "labelprop": {"iterations": ITERATIONS}
        }
        return {
            "program": program, "params": params.get(program, {}), "dataset": self.prepared(graph, program == "sssp")
        }

    def run(self, program: str, graph: Graph, tool: str = "bsprun") -> Trial:
        jobs = [self.job(program, graph) for _ in range(trials_for(program))]
        key, table = (tool + program, graph.name), self.folder / "table.tsv"
        if key not in self.answers:
            jobs[-1]["output"] = str(table)
        seconds = statistics.median(report["seconds"]["compute"] for report in self.reports(jobs, tool=tool))
        if key not in self.answers:
            rows = np.loadtxt(table, skiprows=1)
            self.answers[key] = facts_of_column(program, rows[:, 0], rows[:, 1])
        return Trial(seconds, self.answers[key])


@dataclass
class Serial:
    own: Bsprun
    name = "bspserial"
    programs = ("bfs", "pagerank", "triangles", "clustering")

    def run(self, program: str, graph: Graph) -> Trial:
        return self.own.run(program, graph, "bspserial")


class Igraph:
    name = "igraph"
    programs = ("bfs", "sssp", "wcc", "clustering")

    def run(self, program: str, graph: Graph) -> Trial:
        import igraph  # type: ignore
        edges, source = graph.edges(), graph.facts()["source"]
        network = igraph.Graph(n=graph.facts()["ids"], edges=np.array(edges[:, :2]))
        weights = edges[:, 2].tolist() if program == "sssp" else None
        began = time.perf_counter()
        if program == "wcc":
            values = network.connected_components().membership
        elif program == "clustering":
            values = network.transitivity_local_undirected(mode="zero")
        else:
            values = network.distances(source, weights=weights)[0]
        seconds = time.perf_counter() - began
        ids = np.flatnonzero(network.degree())
        return Trial(seconds, facts_of_column(program, ids, np.array(values, dtype=float)[ids]))


@dataclass
class Gap:
    """The GAP Benchmark Suite counts every id up to the greatest as a vertex."""
    build: Path
    deltas: dict[str, int] = field(default_factory=dict)
    name = "GAP"
    programs = ("bfs", "pagerank", "sssp", "wcc", "betweenness", "triangles")

    def serialised(self, graph: Graph, weighted: bool) -> Path:
        text = graph.weighted_text() if weighted else graph.text()
        return graph.form(
            ".wsg" if weighted else ".sg", lambda path: output_of(self.build / "converter", "-sf", text, "-wb"
                                                                  if weighted else "-b", path))

    def best_delta(self, graph: Graph) -> int:

        def seconds(delta: int) -> float:
            return min(
                numbers(
                    r"Trial Time: +(\S+)",
                    output_of(self.build / "sssp", "-f", self.serialised(graph, True), "-r",
                              graph.facts()["source"], "-n3", "-d", delta)))

        if graph.name not in self.deltas:
            dense = graph.facts()["edges"] > 8 * graph.facts()["vertices"]
            self.deltas[graph.name] = min([1, 2, 4, 8] if dense else [4**k for k in range(1, 8)], key=seconds)
        return self.deltas[graph.name]

    def run(self, program: str, graph: Graph) -> Trial:
        facts = graph.facts()
        kernel = {
            "pagerank": f"pr_spmv -t0 -i{ITERATIONS}", "wcc": "cc", "betweenness": "bc -i1", "triangles": "tc", "sssp":
            f"sssp -d{self.best_delta(graph) if program == 'sssp' else 0}"
        }.get(program, program).split()
        text = output_of(self.build / kernel[0], *kernel[1:], "-f", self.serialised(graph, program == "sssp"), "-a",
                         "-r", facts["source"], "-n", trials_for(program))
        seconds = statistics.median(numbers(r"Trial Time: +(\S+)", text))
        if program == "pagerank":
            return Trial(seconds, {"greatest": numbers(r"(?m)^\d+:(\S+)", text)[0] * facts["ids"] / facts["vertices"]})
        if program == "wcc":
            return Trial(seconds, {"groups": numbers(r"There are (\d+)", text)[0] - facts["ids"] + facts["vertices"]})
        if program == "triangles":
            return Trial(seconds, {"sum": 3 * numbers(r"(\d+) triangles", text)[0]})
        if program == "betweenness":
            tops = [top for top in numbers(r"(?m)^(\d+):", text) if top != facts["source"]]
            return Trial(seconds, {"top": tops[0]})
        return Trial(seconds, {"reached": numbers(r"Tree (?:has|reaches) (\d+)", text)[0]})


@dataclass
class Grape:
    build: Path
    name = "libgrape-lite"
    programs = ("bfs", "pagerank", "sssp", "wcc", "labelprop", "clustering")

    def run(self, program: str, graph: Graph) -> Trial:
        application = {"labelprop": "cdlp", "clustering": "lcc"}.get(program, program)
        source, results = graph.facts()["source"], graph.folder / "grape-results"
        cache = graph.folder / f"{graph.name}.grape-{application}"
        flags = {
            "application": application, "efile": graph.weighted_text(), "vfile": graph.vertex_list(), "out_prefix":
            results, "bfs_source": source, "sssp_source": source, "pr_mr": ITERATIONS, "cdlp_mr": ITERATIONS,
            "app_concurrency": THREADS, "load_concurrency": THREADS, "serialization_prefix": cache,
            "deserialize" if cache.exists() else "serialize": "true"
        }
        cache.mkdir(exist_ok=True)
        text = output_of(self.build / "run_app", "--opt", *(f"--{key}={value}" for key, value in flags.items()))
        rows = np.loadtxt(results / "result_frag_0")
        return Trial(numbers(r"run algorithm: (\S+)", text)[0], facts_of_column(program, rows[:, 0], rows[:, 1]))


@dataclass
class Gemini:
    build: Path
    name = "Gemini"
    programs = ("bfs", "pagerank", "sssp", "wcc")

    def run(self, program: str, graph: Graph) -> Trial:
        facts = graph.facts()
        last = [] if program == "wcc" else [ITERATIONS if program == "pagerank" else facts["source"]]
        text = output_of(self.build / "toolkits" / {"wcc": "cc"}.get(program, program),
                         graph.binary(program == "sssp", program != "wcc"), facts["ids"], *last)
        seconds = statistics.median(numbers(r"exec_time=([\d.]+)", text))
        if program == "bfs":
            return Trial(seconds, {"reached": numbers(r"found_vertices = (\d+)", text)[0]})
        if program == "wcc":
            return Trial(seconds,
                         {"groups": numbers(r"components = (\d+)", text)[0] - facts["ids"] + facts["vertices"]})
        greatest = numbers(r"(?:pr|distance)\[\d+\]=(\S+)", text)[0]
        return Trial(seconds, {"greatest": greatest / facts["vertices"] if program == "pagerank" else greatest})


def agree(program: str, ours: Trial, theirs: Trial) -> bool:
    """Some peers rank in floats, and print few digits."""
    slack = {"pagerank": 1e-3, "clustering": 1e-6}.get(program, 0)
    return all(math.isclose(ours.facts[key], value, rel_tol=slack) for key, value in theirs.facts.items())
