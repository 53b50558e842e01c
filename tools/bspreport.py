#!/usr/bin/python3
"""Turn a run's report into one HTML page that needs no other file and no network."""
import argparse
import csv
import html
import io
import json
import os
import sys
from pathlib import Path
from typing import Any, Iterator

import matplotlib  # type: ignore
import numpy as np
from matplotlib.figure import Figure  # type: ignore
from matplotlib.ticker import EngFormatter, MaxNLocator  # type: ignore

VERSION = "@VERSION@"
BLUE, ORANGE, GREY = "#2b6cb0", "#dd6b20", "#a0aec0"
MODES = {"push": BLUE, "pull": ORANGE, "none": GREY}
MOST_BARS = 200
MOST_ITEMS = 50
STYLE = """body { font: 15px/1.5 system-ui, sans-serif; color: #1a202c; max-width: 60em; margin: auto; padding: 1em }
h2 { margin: 1.6em 0 .3em; font-size: 1.15em } svg { width: 100%; height: auto } td { overflow-wrap: anywhere }
th { text-align: left; padding-right: 1.5em; vertical-align: top; white-space: nowrap; font-weight: 500 }
.steps td { padding-right: 1.5em; vertical-align: top } .steps .number { text-align: right; white-space: nowrap }"""

Json = dict[str, Any]


def figure(height: float) -> Any:
    return Figure(figsize=(9, height), layout="constrained")


def svg(drawing: Any) -> str:
    """No text of the user's goes into a drawing."""
    text = io.StringIO()
    drawing.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg"):]


def shown(value: object) -> str:
    if isinstance(value, list):
        more = f", and {len(value) - MOST_ITEMS:,} more" if len(value) > MOST_ITEMS else ""
        return f"[{'; '.join(map(shown, value[:MOST_ITEMS]))}{more}]"
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    return f"{value:,}" if type(value) is int else f"{value:.6g}" if type(value) is float else str(value)


def listed(values: Json) -> str:
    return ", ".join(f"{key} {shown(value)}" for key, value in values.items() if value is not None and key != "read_as")


def overview(report: Json) -> str:
    job = report.get("job", {})
    rows = {
        "dataset": json.dumps(job.get("dataset", ""), ensure_ascii=False), "read as": report["graph"].get("read_as"),
        "graph": listed(report["graph"]), "parameters": listed(job.get("params") or {}), "result":
        listed(report["result"]), "run": listed(report["run"]), "traffic": listed(report["traffic"]), "peak memory":
        f"{max(report['peak_memory_bytes']) / 2**20:,.0f} MiB in the largest rank"
    }
    cells = (f"<tr><th>{name}<td>{html.escape(text)}" for name, text in rows.items() if text)
    return f"<table>{''.join(cells)}</table>"


def step_table(report: Json) -> str:
    rows = ["<tr><th>step<th>does<th>vertices<th>edges<th>seconds<th>result"]
    for number, (asked, done) in enumerate(zip(report["job"]["steps"], report["steps"]), 1):
        given = {key: value for key, value in asked.items() if key != "program" and value is not None}
        details = given[done["kind"]] if done["kind"] != "program" else given
        does = f"{done['name']} {json.dumps(details, ensure_ascii=False) if details else ''}"
        result = listed(done["result"]) + (" (from its checkpoint)" if done.get("skipped") else "")
        counts = "".join(f'<td class="number">{html.escape(shown(done[key]))}' for key in ("vertices", "edges"))
        rows.append(f'<tr><td class="number">{number}<td>{html.escape(does)}{counts}'
                    f'<td class="number">{done["seconds"]:.3g}<td>{html.escape(result)}')
    return f'<table class="steps">{"".join(rows)}</table>'


def phases(report: Json) -> str:
    names = ["read", "partition", "build", "compute", "write"]
    drawing = figure(2)
    axes = drawing.subplots()
    axes.bar_label(axes.barh(names, [report["seconds"][name] for name in names], color=BLUE), fmt="%.3g s", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set_xlabel("seconds")
    return svg(drawing)


def supersteps(steps: list[Json]) -> str:
    drawing = figure(5.5)
    starts = np.cumsum([0] + [step.get("merged", 1) for step in steps[:-1]])
    panels = {"active": ("active vertices", ""), "bytes": ("sent between ranks", "B"), "seconds": ("time", "s")}
    for axes, (key, (label, unit)) in zip(drawing.subplots(3, sharex=True), panels.items()):
        for mode, colour in MODES.items():
            places = [place for place, step in enumerate(steps) if step["mode"] == mode]
            values = [steps[place][key] / steps[place].get("merged", 1) for place in places]
            if places and len(steps) <= MOST_BARS:
                axes.bar(starts[places], values, color=colour, label=mode)
            elif places:
                axes.plot(starts[places], values, ".", markersize=3, color=colour, label=mode, rasterized=True)
        for start, before, step in zip(starts[1:], steps, steps[1:]):
            if step.get("step") != before.get("step"):
                axes.axvline(start - 0.5, color=GREY, linestyle=":")
        axes.set_ylabel(label)
        if key == "active":
            axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(0, None if any(step[key] for step in steps) else 1)
        axes.yaxis.set_major_formatter(EngFormatter(unit))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    drawing.axes[0].legend(title="delivery", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    drawing.axes[-1].set_xlabel("supersteps run")
    return svg(drawing)


def load(ranks: list[Json]) -> str:
    drawing = figure(2.6)
    places = range(len(ranks))
    *counts, time = drawing.subplots(1, 4)
    for axes, key in zip(counts, ("vertices", "arcs", "mirrors")):
        axes.bar(places, [rank[key] for rank in ranks], color=BLUE)
        axes.set_title(key)
    working = [rank["working_seconds"] for rank in ranks]
    time.bar(places, working, color=BLUE, label="working")
    time.bar(places, [rank["waiting_seconds"] for rank in ranks], bottom=working, color=GREY, label="waiting")
    time.set_title("time")
    time.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    for axes in drawing.axes:
        axes.set_xlabel("rank")
        axes.set_ylim(0)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(EngFormatter("s" if axes is time else ""))
    return svg(drawing)


def speedup(bench: Json) -> str:
    drawing = figure(3.2)
    axes = drawing.subplots()
    series = {
        "threads alone": [run for run in bench["runs"] if run["ranks"] == 1], "ranks alone":
        [run for run in bench["runs"] if run["threads"] == 1], "both":
        [run for run in bench["runs"] if run["ranks"] > 1 and run["threads"] > 1]
    }
    for label, runs in series.items():
        if runs:
            base = bench["baseline"]["seconds"]
            errors = [[run["speedup"] - base / run["greatest"] for run in runs],
                      [base / run["least"] - run["speedup"] for run in runs]]
            axes.errorbar([run["ranks"] * run["threads"] for run in runs], [run["speedup"] for run in runs],
                          np.abs(errors), fmt="o" if label == "both" else "o-", capsize=3, label=label)
    axes.axhline(1, color=GREY, linestyle=":")
    axes.set(xlabel="ranks × threads", ylabel="speed-up", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(frameon=False)
    return f"<p>Over {html.escape(bench['baseline']['name'])}; the bars span the repeats.</p>{svg(drawing)}"


def picture(table: Path, width: int, height: int) -> str:
    """The table's first column. Where that names vertices, each name gets a colour of its own."""
    cells, column = np.full(width * height, np.nan), ""
    for path in sorted(table.glob("part-*")) if table.is_dir() else [table]:
        if path.suffix.lower() == ".parquet":
            return "<p>The table is Parquet. To draw it, write it as text, and name that in <code>--table</code>.</p>"
        with open(path, newline="", encoding="utf-8") as file:
            rows = csv.reader(file, delimiter="," if path.suffix.lower() == ".csv" else "\t")
            first, column, *_ = *next(rows), ""
            if first != "id" or not column:
                return "<p>The table has no value for each vertex.</p>"
            for row in rows:
                place = int(row[0])
                try:
                    cells[place] = float({"true": "1", "false": "0", "": "nan"}.get(row[1], row[1]))
                except ValueError:
                    return f"<p>The column <code>{html.escape(column)}</code> holds text.</p>"
    drawing = figure(min(8, 1 + 8 * height / width))
    axes = drawing.subplots()
    if column in ("cluster", "component", "community", "color"):
        labels, places = np.unique(cells, return_inverse=True)
        colours = np.random.default_rng(1).uniform(0.15, 0.95, (len(labels), 3))
        axes.imshow(colours[places].reshape(height, width, 3), interpolation="nearest")
    else:
        drawing.colorbar(axes.imshow(cells.reshape(height, width), interpolation="nearest"))
    return f"<p>The column <code>{html.escape(column)}</code>.</p>{svg(drawing)}"


def sections(report: Json, bench: Json | None, table: str | None) -> Iterator[tuple[str, str]]:
    if report.get("job", {}).get("steps"):
        yield "Steps", step_table(report)
    yield f"Time by phase: {report['seconds']['total']:.3g} s in all", phases(report)
    if report["supersteps"]:
        yield "Supersteps", supersteps(report["supersteps"])
    if report.get("ranks"):
        yield "Load by rank", load(report["ranks"])
    if bench:
        yield "Speed-up", speedup(bench)
    dataset = report.get("job", {}).get("dataset")
    if isinstance(dataset, dict) and dataset.get("generate") == "grid" and all(
            step["kind"] != "contract" for step in report.get("steps", [])):
        found = table and (Path(table).is_file() or Path(table).is_dir())
        yield "The result on the grid", picture(
            Path(str(table)), int(dataset["width"]), int(dataset["height"])
        ) if found else (
            "<p>There is no table to draw: give the job an <code>output</code>, or use <code>--table</code>.</p>"
        )


def page(report: Json, bench: Json | None, table: str | None) -> str:
    matplotlib.rcParams.update(
        {"svg.fonttype": "none", "axes.spines.top": False, "axes.spines.right": False, "savefig.dpi": 120})
    names = [step["name"] for step in report["steps"]] if report.get("job", {}).get("steps") else [report["program"]]
    title = html.escape(f"bsprun: {', '.join(names)}")
    body = "".join(f"<h2>{heading}</h2>\n{content}\n" for heading, content in sections(report, bench, table))
    return ('<!doctype html>\n<html lang="en"><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">\n'
            f'<title>{title}</title><style>{STYLE}</style>\n<h1>{title}</h1>\n{overview(report)}\n{body}</html>\n')


def read(parser: argparse.ArgumentParser, path: Path, key: str, kind: str) -> Json:
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        parser.exit(2, f"bspreport: {path}: {error}\n")
    if not isinstance(found, dict) or key not in found:
        parser.exit(2, f"bspreport: {path}: expected {kind}, but it has no \"{key}\"\n")
    return dict(found)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bspreport", description=__doc__)
    parser.add_argument("report", type=Path, metavar="REPORT.json")
    parser.add_argument("-o", type=Path, metavar="FILE", help="the page (the report's name, with .html)")
    parser.add_argument("--bench", type=Path, metavar="FILE", help="bspbench's JSON file, for speed-up curves")
    parser.add_argument("--table", metavar="FILE", help="a grid job's result table, if it has moved")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    options = parser.parse_args()
    report = read(parser, options.report, "supersteps", "a report of bsprun's")
    bench = options.bench and read(parser, options.bench, "baseline", "a file of bspbench's")
    table = options.table or report.get("table")
    target = (options.o or options.report.with_suffix(".html")).resolve()
    if any(path and Path(path).resolve() == target for path in (options.report, options.bench, table)):
        parser.exit(2, f"bspreport: {target}: the page would overwrite an input; expected a path of its own\n")
    try:
        text = page(report, bench, table)
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration) as error:
        parser.exit(
            2, f"bspreport: {options.report}: it, or a file that goes with it, is not as bsprun writes it: {error!r}\n")
    partial = target if target.exists() and not target.is_file() else target.with_name(f".{target.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        os.replace(partial, target)
    except OSError as error:
        if partial != target:
            partial.unlink(missing_ok=True)
        sys.exit(f"bspreport: {target}: cannot write: {error.strerror}")


if __name__ == "__main__":
    main()
