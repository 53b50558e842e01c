"""What users' plugins get, by the way that they are written: beside a shipped program, or on an earlier build."""
import math
from pathlib import Path
from typing import Iterator

from contenders import Bsprun, Json, output_of
from graphs import Graph
from measures import Row, by_turns, compute_seconds

SOURCES = Path(__file__).parent / "plugins"


def job_for(own: Bsprun, name: str, graph: Graph, **params: object) -> Json:
    """The plugin is built as the manual says, with that build's header."""
    library = own.folder / f"{name}.so"
    output_of("cc", "-O2", "-shared", "-fPIC", f"-I{own.build / 'include'}", SOURCES / f"{name}.c", "-o", library,
              "-lm")
    return {"program": str(library), "params": params, "dataset": own.prepared(graph)}


def sends_against_broadcast(own: Bsprun, graph: Graph, repeats: int) -> Iterator[Row]:
    shipped = own.job("pagerank", graph)
    greatest = own.run("pagerank", graph).facts["greatest"]
    for inbox in (False, True):
        job = job_for(own, "sending", graph, inbox=inbox)
        if not math.isclose(own.report(job)["result"]["check"], greatest):
            raise SystemExit("the sends and the broadcast disagree on pagerank")
        yield [
            f"pagerank, {graph.name}: a broadcast, against sends {'to a sorted inbox' if inbox else 'with a combiner'}",
            *by_turns(repeats, lambda: compute_seconds(own, shipped), lambda: compute_seconds(own, job))
        ]


def against_earlier(own: Bsprun, earlier: Bsprun, graph: Graph, repeats: int) -> Iterator[Row]:
    for name in ("sketches", "vectors", "gossip"):
        ours, theirs = job_for(own, name, graph), job_for(earlier, name, graph)
        if not math.isclose(own.report(ours)["result"]["check"], earlier.report(theirs)["result"]["check"],
                            rel_tol=1e-5):
            raise SystemExit(f"the two builds disagree on {name}")
        yield [
            f"{name}, {graph.name}: this build, against the earlier",
            *by_turns(repeats, lambda: compute_seconds(own, ours), lambda: compute_seconds(earlier, theirs))
        ]
