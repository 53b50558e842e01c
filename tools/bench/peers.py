"""Runs other people's programs on one problem, and reads their own timers and what they print of their answers."""
import os
import statistics
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from contenders import (BETA, ITERATIONS, THREADS, WEIGHTED, Serial, Trial, facts_of_column, numbers, output_of,
                        trials_for)
from graphs import Graph


class Igraph:
    name = "igraph"
    programs = ("bfs", "sssp", "wcc", "clustering")

    def run(self, program: str, graph: Graph) -> Trial:
        import igraph  # type: ignore
        edges, source = graph.edges(), graph.facts()["source"]
        network = igraph.Graph(n=graph.facts()["vertices"], edges=np.array(edges[:, :2]))
        weights = edges[:, 2].tolist() if program == "sssp" else None
        began = time.perf_counter()
        if program == "wcc":
            values = network.connected_components().membership
        elif program == "clustering":
            values = network.transitivity_local_undirected(mode="zero")
        else:
            values = network.distances(source, weights=weights)[0]
        seconds = time.perf_counter() - began
        return Trial(seconds, facts_of_column(program, np.arange(len(values)), np.array(values, dtype=float)))


@dataclass
class Gap:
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
            self.deltas[graph.name] = min([1, 2, 4, 8, 16] if dense else [2**k for k in range(2, 13)], key=seconds)
        return self.deltas[graph.name]

    def run(self, program: str, graph: Graph) -> Trial:
        facts = graph.facts()
        kernel = {
            "pagerank": f"pr_spmv -t0 -i{ITERATIONS}", "wcc": "cc", "betweenness": "bc -i1", "triangles": "tc", "sssp":
            f"sssp -d{self.best_delta(graph) if program == 'sssp' else 0}"
        }.get(program, program).split()
        text = output_of(self.build / kernel[0], *kernel[1:], "-f", self.serialised(graph, program == "sssp"), "-a",
                         "-r", facts["source"], "-n", trials_for(program, graph))
        seconds = statistics.median(numbers(r"Trial Time: +(\S+)", text))
        if program == "pagerank":
            return Trial(seconds, {"greatest": numbers(r"(?m)^\d+:(\S+)", text)[0]})
        if program == "wcc":
            return Trial(seconds, {"groups": numbers(r"There are (\d+)", text)[0]})
        if program == "triangles":
            return Trial(seconds, {"sum": 3 * numbers(r"(\d+) triangles", text)[0]})
        if program == "betweenness":
            tops = [top for top in numbers(r"(?m)^(\d+):", text) if top != facts["source"]]
            return Trial(seconds, {"top": tops[0]})
        return Trial(seconds, {"reached": numbers(r"Tree (?:has|reaches) (\d+)", text)[0]})


def find_executable(build: Path, *names: str) -> Path | None:
    """Bazel's output lies behind a link, which a search does not follow by itself."""
    found = (path for top in (build / "bazel-bin", build) for name in names for path in sorted(top.rglob(name)))
    return next((path for path in found if path.is_file() and os.access(path, os.X_OK)), None)


class Suite:
    """A peer with an executable for each program. It has those programs that have been built."""
    name: str
    executables: dict[str, tuple[str, ...]]

    def __init__(self, build: Path) -> None:
        found = {program: find_executable(build, *names) for program, names in self.executables.items()}
        self.programs = {program: path for program, path in found.items() if path}
        if not self.programs:
            raise SystemExit(f"{build}: none of {self.name}'s programs has been built there")


class Gbbs(Suite):
    name = "GBBS"
    executables = {
        program: (f"{path}_main", path)
        for program, path in {
            "bfs": "NonDeterministicBFS/BFS", "wcc": "SimpleUnionAsync/Connectivity", "triangles":
            "ShunTangwongsan15/Triangle", "kcore": "JulienneDBS17/KCore", "coloring": "Hasenplaugh14/GraphColoring",
            "ldd": "MPX13/LowDiameterDecomposition", "msf": "Boruvka/MinimumSpanningForest", "scc":
            "RandomGreedyBGSS16/StronglyConnectedComponents"
        }.items()
    }

    # A colouring and a decomposition depend on the random choices, so those cannot be compared.
    facts = {
        "bfs": ("reached", r"Reachable: (\d+)", 1), "wcc": ("groups", r"n_cc = (\d+)", 1), "triangles":
        ("sum", r"Num triangles = (\d+)", 3), "kcore": ("greatest", r"k_\{max\} = (\d+)", 1), "msf":
        ("sum", r"total weight = (\S+)", 1), "scc": ("groups", r"n_scc = (\d+)", 1)
    }

    def run(self, program: str, graph: Graph) -> Trial:
        flags = {
            "bfs": ["-src", str(graph.facts()["source"])], "ldd": ["-beta", str(BETA), "-permute"], "wcc":
            ["-stats"], "scc": ["-stats"]
        }.get(program, [])
        text = output_of(self.programs[program], *flags, *([] if graph.directed else ["-s"]), "-rounds",
                         trials_for(program, graph), graph.adjacency(program in WEIGHTED))
        seconds = statistics.median(numbers(r"### Running Time: (\S+)", text))
        if program not in self.facts:
            return Trial(seconds, {})
        name, pattern, factor = self.facts[program]
        return Trial(seconds, {name: factor * numbers(pattern, text)[0]})


class Pasgal(Suite):
    """Its programs leave files in the working folder, and only scc prints anything of its answer."""
    name = "PASGAL"
    executables = {"bfs": ("BFS/bfs", ), "sssp": ("SSSP/sssp", ), "scc": ("SCC/scc", )}

    def run(self, program: str, graph: Graph) -> Trial:
        flags = [] if graph.directed else ["-s"]
        flags += ["-r", str(graph.facts()["source"])] if program in ("bfs", "sssp") else []
        text = output_of(self.programs[program], "-i", graph.adjacency(program in WEIGHTED), *flags,
                         folder=graph.folder)
        if program == "scc":
            return Trial(statistics.median(numbers(r"SCC: scc: (\S+)", text)),
                         {"groups": numbers(r"number of scc: (\d+)", text)[0]})
        return Trial(statistics.median(numbers(r"(?m)^Round \d+: (\S+)", text)), {})


class ParallelKCore(Pasgal):
    name = "Parallel-KCore"
    executables = {"kcore": ("KCore/kcore", )}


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
                         graph.binary(program == "sssp", program != "wcc"), facts["vertices"], *last)
        seconds = statistics.median(numbers(r"exec_time=([\d.]+)", text))
        if program == "bfs":
            return Trial(seconds, {"reached": numbers(r"found_vertices = (\d+)", text)[0]})
        if program == "wcc":
            return Trial(seconds, {"groups": numbers(r"components = (\d+)", text)[0]})
        greatest = numbers(r"(?:pr|distance)\[\d+\]=(\S+)", text)[0]
        return Trial(seconds, {"greatest": greatest / facts["vertices"] if program == "pagerank" else greatest})


Peer = Gap | Gbbs | Pasgal | Grape | Gemini | Serial | Igraph
