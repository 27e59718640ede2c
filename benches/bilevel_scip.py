"""Times `bilevel-global` against the follower's optimality conditions with SOS1 constraints in SCIP.

    pip install pyscipopt
    python benches/bilevel_scip.py FOLDER

FOLDER holds pairs NAME.mps and NAME.aux with continuous variables. Times are CPU seconds on one thread: Karush's whole
process, and SCIP's solve alone. The exit status is 1 if the optima differ, if Karush is slower in total, or if it
needs 1 GB.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from pyscipopt import Expr, Model, quicksum

SAME_OPTIMUM = 1e-5  # SCIP lets a row be missed by 1e-6.
MOST_MEGABYTES = 1000


@dataclass
class Result:
    objective: float | None  # None unless it is proved optimal.
    seconds: float
    nodes: int


def read_follower(
    aux: Path, columns: list[str], rows: list[str]
) -> tuple[dict[str, float], list[str]]:
    """The follower's costs, to be minimized, and its rows."""
    words = aux.read_text().split()
    if "@VARSBEGIN" in words:
        pairs = words[words.index("@VARSBEGIN") + 1 : words.index("@VARSEND")]
        costs = {name: float(cost) for name, cost in zip(pairs[::2], pairs[1::2], strict=True)}
        return costs, words[words.index("@CONSTRSBEGIN") + 1 : words.index("@CONSTRSEND")]

    def after(key: str) -> list[str]:
        return [value for word, value in zip(words[::2], words[1::2], strict=True) if word == key]

    sign = float((after("OS") or ["1"])[0])
    costs = {
        columns[int(j)]: sign * float(cost)
        for j, cost in zip(after("LC"), after("LO"), strict=True)
    }
    return costs, [rows[int(i)] for i in after("LR")]


def optimality_conditions(mps: Path) -> Model:
    model = Model()
    model.hideOutput()
    model.readProblem(str(mps))
    variables = {
        variable.name: variable for variable in sorted(model.getVars(), key=lambda v: v.getIndex())
    }
    rows = {row.name: row for row in model.getConss()}
    costs, own_rows = read_follower(mps.with_suffix(".aux"), list(variables), list(rows))
    limits = [
        (
            model.getValsLinear(rows[name]),
            model.getLhs(rows[name]),
            model.getRhs(rows[name]),
        )
        for name in own_rows
    ]
    limits += [
        ({name: 1.0}, variables[name].getLbOriginal(), variables[name].getUbOriginal())
        for name in costs
    ]

    stationarity = {name: Expr() for name in costs}
    for terms, lower, upper in limits:
        activity = quicksum(value * variables[name] for name, value in terms.items())
        for sign, limit in [(1.0, lower)] if lower == upper else [(1.0, lower), (-1.0, upper)]:
            if model.isInfinity(abs(limit)):
                continue
            multiplier = model.addVar(lb=None if lower == upper else 0.0)
            for name in terms.keys() & costs.keys():
                stationarity[name] += sign * terms[name] * multiplier
            if lower != upper:
                slack = model.addVar()
                model.addCons(slack == sign * (activity - limit))
                model.addConsSOS1([slack, multiplier])
    for name, cost in costs.items():
        model.addCons(stationarity[name] == cost)
    return model


def run_scip(mps: Path, time_limit: float) -> Result:
    model = optimality_conditions(mps)
    model.setParam("timing/clocktype", 1)
    model.setParam("limits/time", time_limit)
    started = time.process_time()
    model.optimize()
    objective = model.getObjVal() if model.getStatus() == "optimal" else None
    return Result(objective, time.process_time() - started, model.getNTotalNodes())


def run_karush(karush: str, mps: Path, time_limit: float) -> tuple[Result, float]:
    """The result, and the peak memory in megabytes. On Linux that is at least this script's own."""
    command = [
        karush,
        "solve",
        str(mps),
        "--json",
        "--quiet",
        "--time-limit",
        str(time_limit),
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        answer = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    objective = answer["objective"] if answer["status"] == "optimal" else None
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Result(objective, usage.ru_utime + usage.ru_stime, answer["iterations"]), megabytes


def verdict(own: Result, peer: Result) -> str:
    if own.objective is None or peer.objective is None:
        return "Karush did not finish" if own.objective is None else "SCIP did not finish"
    return (
        ""
        if abs(own.objective - peer.objective) <= SAME_OPTIMUM * (1 + abs(peer.objective))
        else "optima differ"
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--karush", default="target/release/karush", help="the command")
    parser.add_argument(
        "--time-limit",
        type=float,
        default=60.0,
        help="seconds for one solve (default 60)",
    )
    options = parser.parse_args()
    files = sorted(options.folder.glob("*.mps"))
    if not files:
        parser.error(f"{options.folder} holds no .mps file")

    # Karush goes first, while this process is still small.
    own = [run_karush(options.karush, mps, options.time_limit) for mps in files]
    print(f"{'problem':20} {'Karush s':>9} {'nodes':>8} {'SCIP s':>9} {'nodes':>8}")
    peer_total, has_fault = 0.0, False
    for mps, (result, _) in zip(files, own, strict=True):
        peer = run_scip(mps, options.time_limit)
        remark = verdict(result, peer)
        peer_total += peer.seconds
        has_fault |= remark not in ("", "SCIP did not finish")
        print(
            f"{mps.stem:20} {result.seconds:9.3f} {result.nodes:8} {peer.seconds:9.3f} {peer.nodes:8}  {remark}"
        )
    total, megabytes = (
        sum(result.seconds for result, _ in own),
        max(peak for _, peak in own),
    )
    print(
        f"Karush {total:.2f} s, SCIP {peer_total:.2f} s, ratio {total / peer_total:.2f}; at most {megabytes:.0f} MB"
    )
    return int(has_fault or total >= peer_total or megabytes >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
