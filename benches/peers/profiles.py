"""Draws Dolan and Moré's performance profiles, side by side, from the scoreboard's CSV files."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scoreboard import SHIFT

WIDEST_RATIO = 100


def draw(axes: Axes, table: Path) -> None:
    times: dict[str, list[float]] = defaultdict(list)
    with table.open(newline="") as lines:
        for run in csv.DictReader(lines):
            is_solved = run["verdict"] == "solved"
            times[run["solver"]].append(float(run["seconds"]) + SHIFT if is_solved else np.inf)
    best = np.min(list(times.values()), axis=0)
    for solver, own in times.items():
        is_finite = np.isfinite(own)
        ratios = np.sort(np.array(own)[is_finite] / best[is_finite])
        steps = np.unique(np.r_[1, ratios[ratios < WIDEST_RATIO].round(2), WIDEST_RATIO])
        shares = np.searchsorted(ratios, steps, side="right") / len(own)
        axes.step(steps, shares, where="post", label=solver, linewidth=1 + (solver == "karush"))
    axes.set(title=table.stem, xscale="log", xlim=(1, WIDEST_RATIO), ylim=(0, 1.02))
    axes.set_xlabel("time over the fastest solver's")
    axes.legend(loc="lower right", frameon=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, required=True, help="an .svg or .png file")
    options = parser.parse_args()
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "karush"})
    figure = Figure(figsize=(3.2 * len(options.tables), 3.2), layout="constrained")
    row = figure.subplots(1, len(options.tables), sharey=True, squeeze=False)[0]
    for axes, table in zip(row, options.tables, strict=True):
        draw(axes, table)
    row[0].set_ylabel("share of problems solved")
    figure.savefig(options.out, metadata={"Date": None})


if __name__ == "__main__":
    main()
