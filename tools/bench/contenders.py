"""Runs bsprun on one problem. It, and each peer, gives the seconds of its own kernel, and some facts of its
answer under common names, so that the answers can be compared."""
import json
import math
import os
import re
import statistics
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from graphs import Array, Graph

THREADS = 2
ITERATIONS = 10
BETA = 0.2
WEIGHTED = ("sssp", "msf")
ENVIRONMENT = dict(os.environ, OMP_NUM_THREADS=str(THREADS), PARLAY_NUM_THREADS=str(THREADS),
                   OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")

Json = dict[str, Any]


@dataclass
class Trial:
    seconds: float
    facts: dict[str, float]


def output_of(*command: object, folder: Path | None = None, variables: dict[str, str] | None = None) -> str:
    done = subprocess.run([str(word) for word in command], env=ENVIRONMENT | (variables or {}), cwd=folder, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise SystemExit(f"{command[0]} ended with status {done.returncode}:\n{done.stdout[-2000:]}")
    return done.stdout


def launcher_of(ranks: int) -> list[object]:
    return ["mpirun", "--oversubscribe", "-np", ranks] if ranks > 1 else []


def numbers(pattern: str, text: str) -> list[float]:
    return [float(number) for number in re.findall(pattern, text)]


def trials_for(program: str, graph: Graph) -> int:
    """Fewer where one takes seconds."""
    if graph.facts()["edges"] < 10**7:
        return 5
    return 1 if program in ("triangles", "clustering", "labelprop") else 3


def facts_of_column(program: str, ids: Array, values: Array) -> dict[str, float]:
    if program in ("bfs", "sssp"):
        finite = values[values < 1e18]
        return {"reached": len(finite), "sum": finite.sum(), "greatest": finite.max()}
    if program in ("wcc", "scc", "labelprop"):
        return {"groups": len(np.unique(values))}
    if program == "betweenness":
        return {"top": ids[values.argmax()]}
    return {"greatest": values.max(), "sum": values.sum()}


@dataclass
class Bsprun:
    build: Path
    folder: Path
    answers: dict[tuple[str, str], dict[str, float]] = field(default_factory=dict)

    def reports(self, jobs: list[Json], ranks: int = 1, tool: str = "bsprun",
                variables: dict[str, str] | None = None) -> list[Json]:
        """Runs the jobs in one command, so on one load."""
        files = [self.folder / f"job-{place}.json" for place in range(len(jobs))]
        for file, job in zip(files, jobs):
            file.write_text(json.dumps({"threads": THREADS, "report": file.stem + ".report", **job}))
        output_of(*launcher_of(ranks), self.build / tool, "--quiet", *files, variables=variables)
        return [json.loads(file.with_suffix(".report").read_text()) for file in files]

    def report(self, job: Json, ranks: int = 1, tool: str = "bsprun") -> Json:
        return self.reports([job], ranks, tool)[0]

    def prepared(self, graph: Graph, weighted: bool = False, ranks: int = 1) -> str:

        def make(path: Path) -> None:
            job = self.folder / "prepare.json"
            job.write_text(json.dumps({"program": "bfs", "dataset": graph.dataset(weighted)}))
            output_of(*launcher_of(ranks), self.build / "bspgraph", "prepare", job, "-o", path)

        return str(graph.form(f".{weighted:d}.{ranks}.bspg", make))

    def job(self, program: str, graph: Graph) -> Json:
        source = graph.facts()["source"]
        params = {
            "bfs": {"source": source}, "sssp": {"source": source}, "betweenness": {"sources": [source]}, "pagerank":
            {"iterations": ITERATIONS}, "labelprop": {"iterations": ITERATIONS}, "ldd": {"beta": BETA}
        }
        return {
            "program": program, "params": params.get(program, {}), "dataset": self.prepared(graph, program in WEIGHTED)
        }

    def run(self, program: str, graph: Graph, tool: str = "bsprun") -> Trial:
        jobs = [self.job(program, graph) for _ in range(trials_for(program, graph))]
        key, table = (tool + program, graph.name), self.folder / "table.tsv"
        if key not in self.answers:
            jobs[-1]["output"] = str(table)
        seconds = statistics.median(report["seconds"]["compute"] for report in self.reports(jobs, tool=tool))
        if key not in self.answers:
            rows = np.loadtxt(table, skiprows=1)
            self.answers[key] = facts_of_column(program, rows[:, 0], rows[:, -1 if program == "msf" else 1])
        return Trial(seconds, self.answers[key])


@dataclass
class Serial:
    own: Bsprun
    name = "bspserial"
    programs = ("bfs", "pagerank", "triangles", "clustering")

    def run(self, program: str, graph: Graph) -> Trial:
        return self.own.run(program, graph, "bspserial")


def agree(program: str, ours: Trial, theirs: Trial) -> bool:
    """Some peers rank in floats, and print few digits."""
    slack = {"pagerank": 1e-3, "clustering": 1e-6}.get(program, 0)
    return all(math.isclose(ours.facts[key], value, rel_tol=slack) for key, value in theirs.facts.items())
