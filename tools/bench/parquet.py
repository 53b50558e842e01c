"""Parquet beside text: the time and the memory of loading a graph, and the time of writing a table."""
import statistics
from pathlib import Path
from typing import Iterator

from contenders import THREADS, Bsprun, Json, output_of
from graphs import Graph
from measures import RANKING, Row, compare


def forms_of(own: Bsprun, graph: Graph, duckdb: Path | None) -> dict[str, tuple[Path, Path]]:
    """Each is the same rows as Parquet under Snappy, and as text."""

    def written(path: Path) -> None:
        own.report({"program": "degree", "dataset": str(graph.given_text()), "edges_output": str(path)})

    def copied(path: Path) -> None:
        source, target = (str(file).replace("'", "''") for file in (graph.given_text(), path))
        output_of(duckdb, "-c", f"""COPY (FROM read_csv('{source}', header = false, delim = '\t',
            columns = {{'source': 'BIGINT', 'target': 'BIGINT'}})) TO '{target}'
            (FORMAT parquet, COMPRESSION snappy)""")

    forms = {"bsprun's": (graph.form(".own.parquet", written), graph.form(".own.tsv", written))}
    return {**forms, "DuckDB's": (graph.form(".parquet", copied), graph.given_text())} if duckdb else forms


def loading(own: Bsprun, graph: Graph, duckdb: Path | None, repeats: int) -> Iterator[Row]:
    for writer, paths in forms_of(own, graph, duckdb).items():
        for ranks in (1, 2):
            rounds = [[own.report({"program": "degree", "dataset": {"path": str(path), "directed": False},
                                   "threads": THREADS // ranks}, ranks) for path in paths] for _ in range(repeats + 1)]
            if any({**ours["graph"], "read_as": ""} != {**text["graph"], "read_as": ""} for ours, text in rounds):
                raise SystemExit("Parquet and text give different graphs")
            rounds = rounds[1:]  # the first has filled the page cache
            peaks = [f"{statistics.median(max(report['peak_memory_bytes']) for report in side) / 1e6:.1f}"
                     for side in zip(*rounds)]
            for title, phases in (("reading", ["read"]), ("loading", ["read", "partition", "build"])):
                times = [[sum(report["seconds"][phase] for phase in phases) for report in pair] for pair in rounds]
                yield [f"{title} {graph.name}, {ranks} by {THREADS // ranks}: {writer} Parquet, against text",
                       *compare([(ours, text) for ours, text in times]), *(peaks if title == "loading" else ["", ""])]


def writing(own: Bsprun, graph: Graph, small: Graph, repeats: int) -> Iterator[Row]:
    """`write` also has the sorting and the sync, which the two forms share."""
    tables: list[tuple[str, Graph, Json, str]] = [("pagerank's table", graph, RANKING, "output"),
                                                  ("degree's table", graph, {"program": "degree"}, "output"),
                                                  ("the edges", small, {"program": "degree"}, "edges_output")]
    for title, source, job, key in tables:
        reports = own.reports([{**job, "dataset": own.prepared(source), key: f"table.{form}"}
                               for form in ("parquet", "tsv")] * repeats)
        times = [report["seconds"]["write"] for report in reports]
        yield [f"writing {title}, {source.name}: Parquet, against TSV", *compare(list(zip(times[::2], times[1::2]))),
               "", ""]
