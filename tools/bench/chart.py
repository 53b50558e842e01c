"""Draws the matrix as the README shows it."""
import math
import statistics
from pathlib import Path

from matplotlib import rc_context  # type: ignore
from matplotlib.figure import Figure  # type: ignore

TITLES = {"k20": "Kronecker, scale 20", "dblp": "co-authors", "road": "road map", "web": "web crawl"}
COLORS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")  # apart also to the colour-blind
MARKERS = "osD^v"
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "bsprun", "font.size": 10, "font.family": "sans-serif"}


def draw(ratios: dict[tuple[str, str], float], peers: list[str], path: Path) -> None:
    """A ratio is the fastest peer's time over ours, for a program and a graph. The scale is logarithmic, so that a loss
    looks as large as the same gain."""
    programs, graphs = (list(dict.fromkeys(names)) for names in zip(*ratios))
    logs, mean = [math.log2(ratio) for ratio in ratios.values()], statistics.geometric_mean(ratios.values())
    powers = range(math.floor(min(*logs, -1)), math.ceil(max(*logs, 1)) + 1)
    with rc_context(STYLE):
        figure = Figure(figsize=(7.5, 1.6 + 0.3 * len(programs)), layout="constrained")
        axes = figure.subplots()
        axes.axvspan(powers[0] - 1, 0, color="#f2f2f2", zorder=0)
        axes.axvline(0, color="black", linewidth=1, zorder=1)
        for place, graph in enumerate(graphs):
            shift = 0.5 * ((place + 0.5) / len(graphs) - 0.5)
            points = [(math.log2(ratios[program, graph]), row + shift) for row, program in enumerate(programs)
                      if (program, graph) in ratios]
            axes.scatter(*zip(*points), color=COLORS[place % len(COLORS)], marker=MARKERS[place % len(MARKERS)], s=30,
                         label=TITLES.get(graph, graph).replace("$", r"\$"), zorder=2)
        axes.set_xticks(powers, [f"{2**power:g}×" for power in powers])
        axes.set_yticks(range(len(programs)), programs)
        axes.set(xlim=(powers[0] - 0.1, powers[-1] + 0.1), ylim=(len(programs) - 0.4, -0.6), axisbelow=True,
                 xlabel=f"bsprun's speed over the fastest of {', '.join(peers)}\n"
                 f"Right of the line, bsprun is faster. Geometric mean: {mean:.2f}")
        axes.grid(axis="y", color="#dddddd")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, handletextpad=0.1)
        figure.savefig(path, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
