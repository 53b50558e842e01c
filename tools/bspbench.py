#!/usr/bin/python3
"""Time a job at several counts of ranks and threads, against a one-thread baseline."""
import argparse
import csv
import itertools
import json
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

VERSION = "@VERSION@"
HERE = Path(__file__).resolve().parent

Json = dict[str, Any]


class Runner:

    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder

    def call(self, tool: str, ranks: int, *arguments: object) -> None:
        launcher = [*shlex.split(self.options.mpirun), "-np", str(ranks)] if ranks > 1 else []
        status = subprocess.run([*launcher, str(HERE / tool), "--quiet", *map(str, arguments)]).returncode
        if status:
            sys.exit(status if status in (1, 2, 3) else 1)

    def report(self, ranks: int, threads: int, tool: str = "bsprun", table: Path | None = None) -> Json:
        """The job's own outputs and checkpoints are left alone."""
        path = self.folder / "report.json"
        own = {"threads": threads, "report": str(path), "output": table and str(table), "edges_output": None,
               "checkpoint": None}
        settings = [*self.options.set, *(f"{key}={json.dumps(value)}" for key, value in own.items())]
        self.call(tool, ranks, *(f"--set={setting}" for setting in settings), "--", self.options.job)
        report: Json = json.loads(path.read_text(encoding="utf-8"))
        return report

    def searches(self, job: Json, sources: list[str], ranks: int, threads: int) -> list[Json]:
        """One load serves all the sources."""
        files = [self.folder / f"source-{place}.json" for place in range(len(sources))]
        for file, source in zip(files, sources):
            params = {**job["params"], "source": source, "arcs": True}
            file.write_text(
                json.dumps(
                    {**job, "params": params, "threads": threads, "output": None, "report": file.stem + ".report"}))
        self.call("bsprun", ranks, *files)
        return [json.loads(file.with_suffix(".report").read_text(encoding="utf-8")) for file in files]


def with_whole_paths(job: Json, folder: Path) -> Json:

    def whole(path: str | list[str]) -> object:
        return str(folder / path) if isinstance(path, str) else [whole(one) for one in path]

    dataset = job["dataset"] if isinstance(job["dataset"], dict) else {"path": job["dataset"]}
    paths = {key: whole(dataset[key]) for key in ("path", "vertices") if isinstance(dataset.get(key), (str, list))}
    return {**job, "dataset": {**dataset, **paths}}


def graph500(runner: Runner, layouts: list[tuple[int, int]]) -> list[Json]:
    """Searches from random vertices that have an edge to another, and the harmonic mean of their rates."""
    table, wanted = runner.folder / "table.tsv", runner.options.sources
    job = with_whole_paths(runner.report(*layouts[-1], table=table)["job"], Path(runner.options.job).absolute().parent)
    with open(table, newline="", encoding="utf-8") as file:
        ids = [row[0] for row in itertools.islice(csv.reader(file, delimiter="\t"), 1, None)]
    drawn = random.Random(1).sample(ids, min(len(ids), 4 * wanted))
    probes = runner.searches(job, drawn, *layouts[-1])
    sources = [source for source, probe in zip(drawn, probes) if probe["result"]["reached"] > 1][:wanted]
    rows = []
    for ranks, threads in layouts if sources else []:
        rates = [
            report["result"]["arcs"] / (1 if report["graph"]["directed"] else 2) / report["seconds"]["compute"]
            for report in runner.searches(job, sources, ranks, threads)
        ]
        rows.append(
            {"ranks": ranks, "threads": threads, "sources": len(sources), "teps": statistics.harmonic_mean(rates)})
    return rows


def timing(reports: list[Json]) -> Json:
    seconds = [report["seconds"]["compute"] for report in reports]
    return {
        "seconds": statistics.median(seconds), "least": min(seconds), "greatest": max(seconds), "repeats": seconds,
        "total_seconds": statistics.median(report["seconds"]["total"] for report in reports)
    }


def measure(runner: Runner, layouts: list[tuple[int, int]]) -> Json:
    """The layouts take turns, so that a slow minute of the machine's falls on all alike."""
    program = runner.report(*layouts[0])["job"].get("program")
    has_serial = program in subprocess.run([HERE / "bspserial", "--list"], capture_output=True,
                                           text=True).stdout.split()
    contenders = [(*layout, "bsprun") for layout in layouts] + [(1, 1, "bspserial")] * has_serial
    rounds = [[runner.report(*contender) for contender in contenders] for _ in range(runner.options.repeats)]
    timings = [timing(list(reports)) for reports in zip(*rounds)]
    baseline = {"name": "bspserial" if has_serial else "bsprun on one rank of one thread", **timings[-has_serial]}
    runs = []
    for (ranks, threads), times in zip(layouts, timings):
        scalability = timings[0]["seconds"] / times["seconds"]
        runs.append({
            "ranks": ranks, "threads": threads, **times, "speedup": baseline["seconds"] / times["seconds"],
            "scalability": scalability, "efficiency": scalability / (ranks * threads)
        })
    searches = graph500(runner, layouts) if program == "bfs" and runner.options.sources else []
    return {"program": program, "baseline": baseline, "runs": runs, "graph500": searches}


def print_table(result: Json) -> None:
    kinds = {(False, False): "one core", (False, True): "threads", (True, False): "ranks", (True, True): "both"}
    print(f"{result['program']}: the baseline is {result['baseline']['name']}, {result['baseline']['seconds']:.4f} s")
    print("varying   ranks threads  compute s        spread s  total s speed-up scalability efficiency")
    for run in result["runs"]:
        spread = f"{run['least']:.4f}-{run['greatest']:.4f}"
        kind = kinds[run["ranks"] > 1, run["threads"] > 1]
        print(f"{kind:9} {run['ranks']:5} {run['threads']:7} {run['seconds']:10.4f} {spread:>15} "
              f"{run['total_seconds']:8.3f} {run['speedup']:8.2f} {run['scalability']:11.2f} {run['efficiency']:10.0%}")
    for row in result["graph500"]:
        print(f"Graph500's way, ranks {row['ranks']}, threads {row['threads']}: {row['teps'] / 1e6:,.1f} million "
              f"traversed edges a second (harmonic mean of {row['sources']} sources)")


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def counts(text: str) -> list[int]:
    return sorted({count(word) for word in text.split(",")})


def main() -> None:
    parser = argparse.ArgumentParser(prog="bspbench", description=__doc__)
    parser.add_argument("job", metavar="JOB.json")
    parser.add_argument("--ranks", type=counts, default=[1], metavar="N,...", help="the counts of ranks (1)")
    parser.add_argument("--threads", type=counts, default=sorted({1, len(os.sched_getaffinity(0))}), metavar="N,...",
                        help="the counts of threads in each rank (1 and all cores)")
    parser.add_argument("--repeats", type=count, default=3, metavar="N", help="the runs of each (3)")
    parser.add_argument("--sources", type=int, choices=range(1025), default=64, metavar="N",
                        help="the random sources for bfs (64)")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key of the job")
    parser.add_argument("--mpirun", default="mpirun --oversubscribe", metavar="COMMAND",
                        help="the launcher (%(default)s)")
    parser.add_argument("-o", type=Path, default=Path("bspbench.json"), metavar="FILE",
                        help="the JSON file (%(default)s)")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    options = parser.parse_args()
    if options.o.resolve() == Path(
            options.job).resolve() or options.o.is_dir() or not os.access(options.o.parent, os.W_OK):
        parser.error(f"-o {options.o}: expected a file that can be written, and is not the job")
    layouts = sorted({(1, 1), *itertools.product(options.ranks, options.threads)})
    try:
        with tempfile.TemporaryDirectory() as folder:
            result = measure(Runner(options, Path(folder)), layouts)
        print_table(result)
        options.o.write_text(json.dumps(result, indent=1) + "\n")
    except OSError as error:
        sys.exit(f"bspbench: {error}")


if __name__ == "__main__":
    main()
