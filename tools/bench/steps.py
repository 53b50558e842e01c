"""What a whole analysis costs: its steps beside the first build and beside separate jobs, and vectors beside scipy."""
import math
import statistics
from typing import Iterator

import numpy as np

from analytics import ROUNDS, WIDTH, averaged, averaging_matrix
from contenders import Bsprun, Json
from graphs import Graph, write_rows
from measures import RANKING, Row, by_turns, compare, timed, wall_seconds
from styles import job_for

CHANGES: dict[str, list[Json]] = {
    "keep_largest component": [{"program": "wcc"}, {"keep_largest": "component"}],
    "keep core >= 5": [{"program": "kcore"}, {"keep": "core >= 5"}],
    "contract by core": [{"program": "kcore"}, {"contract": "core"}],
    "contract by cluster": [{"program": "ldd", "params": {"beta": 0.5}}, {"contract": "cluster"}],
    "contract by id, which merges nothing": [{"contract": "id"}],
    "contract into 100,000 scattered groups": [{"contract": "value"}],
}


def changes_against_build(own: Bsprun, graph: Graph, repeats: int) -> Iterator[Row]:
    ids = np.arange(graph.facts()["vertices"])
    groups = graph.form(".groups", lambda path: write_rows(path, np.stack([ids, ids % 100000], axis=1)))
    for ranks in (1, 2):
        for name, steps in CHANGES.items():
            job = {"dataset": {**graph.dataset(), "vertices": str(groups)}, "steps": steps, "threads": 2 // ranks}
            reports = [own.report(job, ranks) for _ in range(repeats)]
            yield [
                f"{name}, {graph.name}, {ranks} by {2 // ranks}: the step, against the first build",
                *compare([(report["steps"][-1]["seconds"], report["seconds"]["build"]) for report in reports])
            ]


def chain_against_jobs(own: Bsprun, graph: Graph, repeats: int) -> Row:
    """Whole commands, from text to tables."""
    steps = [{"program": "wcc"}, RANKING, {"program": "kcore"},
             {"program": "bfs", "params": {"source": graph.facts()["source"]}}]
    common = {"dataset": graph.dataset(), "output": "table.tsv"}
    reports = own.reports([{**job, **common} for job in [{"steps": steps}, *steps]])
    if [step["result"] for step in reports[0]["steps"]] != [report["result"] for report in reports[1:]]:
        raise SystemExit("the chain and the jobs disagree")

    def seconds(*places: int) -> float:
        return sum(wall_seconds(own.build / "bsprun", own.folder / f"job-{place}.json") for place in places)

    return [f"wcc, pagerank, kcore and bfs, {graph.name}: one chain, against four jobs",
            *by_turns(repeats, lambda: seconds(0), lambda: seconds(1, 2, 3, 4))]


def vectors_against_scipy(own: Bsprun, graph: Graph, repeats: int) -> Iterator[Row]:
    """Neither's time includes making the matrix."""
    count, matrix = graph.facts()["vertices"], averaging_matrix(graph).astype(np.float32)
    checks = []

    def theirs() -> float:
        features = np.zeros((count, WIDTH), np.float32)
        features[np.arange(count), np.arange(count) % WIDTH] = 1
        seconds, means = timed(lambda: averaged(matrix, features))
        checks.append(float(means[:, 0].sum(dtype=np.float64)))
        return seconds

    def ours(job: Json) -> float:
        reports = own.reports([job] * 3)
        checks.append(reports[0]["result"]["check"])
        return float(statistics.median(report["seconds"]["compute"] for report in reports))

    for way, job in (("a vector channel", job_for(own, "averages", graph, width=WIDTH)),
                     ("a struct", job_for(own, "vectors", graph))):
        row = by_turns(repeats, lambda: ours(job), theirs)
        if not math.isclose(min(checks), max(checks), rel_tol=1e-5):
            raise SystemExit("bsprun and scipy disagree on the averages")
        yield [f"averaging {WIDTH} floats {ROUNDS} times, {graph.name}: {way}, against scipy", *row]
