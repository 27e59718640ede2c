"""Copies a folder of LPs and QPs with the rows and variables shuffled and in other units.

The optimal values stay the same, so the scoreboard can show whether a gain was luck.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from cases import read_folder
from qp_model import QpModel, read_qp


def disguised(model: QpModel, decades: float, random: np.random.Generator) -> QpModel:
    m, n = model.a.shape

    def mixer(size: int) -> tuple[np.ndarray, np.ndarray, sp.csc_array]:
        order, units = random.permutation(size), 10 ** random.uniform(-decades, decades, size)
        return order, units, sp.csc_array((units, (order, np.arange(size))), shape=(size, size))

    (rows, row_units, left), (columns, units, right) = mixer(m), mixer(n)
    return QpModel(
        q=sp.csc_array(right.T @ model.q @ right),
        c=right.T @ model.c,
        constant=model.constant,
        a=sp.csc_array(left.T @ model.a @ right),
        row_lower=model.row_lower[rows] * row_units,
        row_upper=model.row_upper[rows] * row_units,
        lower=model.lower[columns] / units,
        upper=model.upper[columns] / units,
        integer=model.integer[columns],
        maximize=model.maximize,
    )


def as_mps(model: QpModel) -> str:
    limits = list(enumerate(zip(model.row_lower, model.row_upper, strict=True)))
    lines = ["NAME disguised", "OBJSENSE", " MAX" if model.maximize else " MIN", "ROWS", " N cost"]
    for i, (lower, upper) in limits:
        lines.append(f" {'E' if lower == upper else 'G' if lower > -np.inf else 'L'} r{i}")
    lines.append("COLUMNS")
    for j, cost in enumerate(model.c):
        span = slice(model.a.indptr[j], model.a.indptr[j + 1])
        entries = zip(model.a.indices[span], model.a.data[span], strict=True)
        lines += [f" x{j} cost {cost}", *(f" x{j} r{i} {value}" for i, value in entries)]
    lines += ["RHS", f" rhs cost {-model.constant}"]
    lines += [f" rhs r{i} {low if low > -np.inf else min(up, 1e30)}" for i, (low, up) in limits]
    lines.append("RANGES")
    lines += [f" range r{i} {up - low}" for i, (low, up) in limits if 0 < up - low < np.inf]
    lines.append("BOUNDS")
    for j, (lower, upper) in enumerate(zip(model.lower, model.upper, strict=True)):
        lines.append(f" LO bound x{j} {lower}" if lower > -np.inf else f" MI bound x{j}")
        lines += [f" UP bound x{j} {upper}"] * int(upper < np.inf)
    triangle = sp.coo_array(sp.csc_array(sp.tril(model.q)))
    lines += ["QUADOBJ"] * (triangle.nnz > 0)
    entries_of_q = zip(triangle.row, triangle.col, triangle.data, strict=True)
    lines += [f" x{j} x{i} {value}" for i, j, value in entries_of_q]
    return "\n".join([*lines, "ENDATA", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    parser.add_argument("--decades", type=float, default=1.0, help="how far a unit may change")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.target.mkdir(parents=True)
    random = np.random.default_rng(options.seed)
    with (options.target / "reference.csv").open("w", newline="") as table:
        writer = csv.writer(table)
        writer.writerow(["name", "file", "status", "objective"])
        for case in read_folder(options.source):
            model = read_qp(Path(case["path"]))
            if model is None or model.integer.any():
                print(f"{case['name']} is left out: it is not a continuous LP or QP")
                continue
            file = case["name"] + ".mps"
            (options.target / file).write_text(as_mps(disguised(model, options.decades, random)))
            writer.writerow([case["name"], file, case["status"], case["objective"]])


if __name__ == "__main__":
    main()
