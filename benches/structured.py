"""Times the structured solvers beside PIQP and scikit-learn, on the problems of structured.rs.

Needs numpy, scipy, piqp and scikit-learn. Run it from the checkout:

    OMP_NUM_THREADS=1 python benches/structured.py [CASE:SIZE ...]

A time is processor time with set-up included, and the least of a few rounds in which the solvers
take turns. PIQP gets the expanded sparse problem, or the dense one for its dense solver.
"""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import piqp
import scipy.sparse as sp
from sklearn.linear_model import HuberRegressor, SGDRegressor
from sklearn.svm import LinearSVC

CASES = ["svm:100000", "huber:100000", "low-rank:100000"]
CASES += [f"dense:{size}" for size in (50, 100, 200, 500, 1000)]
ROUNDS = 3
LEAST_SECONDS = 0.5

Array = Any
Load = Callable[..., Array]
# A peer solves, and returns its objective and its iterations.
Peer = Callable[[], tuple[float, int]]


def with_piqp(kind: Any, *problem: Array) -> Peer:
    def solve() -> tuple[float, int]:
        solver = kind()
        solver.setup(*problem)
        solved = solver.solve() == piqp.PIQP_SOLVED
        info = solver.result.info
        return info.primal_obj if solved else np.nan, info.iter

    return solve


def svm(load: Load, size: int) -> dict[str, Peer]:
    features, labels = load("features", size), load("targets")
    width = features.shape[1]
    # The variables are the weights, the intercept and the hinge losses.
    quadratic = sp.diags(np.r_[np.ones(width), np.zeros(1 + size)], format="csc")
    linear = np.r_[np.zeros(width + 1), np.ones(size)]
    signed = sp.csc_matrix(labels[:, None] * np.c_[features, np.ones(size)])
    rows = sp.hstack([signed, sp.eye(size)], format="csc")
    lower = np.r_[np.full(width + 1, -np.inf), np.zeros(size)]
    problem = quadratic, linear, None, None, rows, np.ones(size), None, lower, None

    def liblinear() -> tuple[float, int]:
        fit = LinearSVC(loss="hinge", random_state=0).fit(features, labels)
        losses = np.maximum(0, 1 - labels * fit.decision_function(features))
        return 0.5 * np.sum(fit.coef_**2) + losses.sum(), fit.n_iter_

    return {"PIQP": with_piqp(piqp.SparseSolver, *problem), "LinearSVC": liblinear}


def huber(load: Load, size: int) -> dict[str, Peer]:
    features, responses = load("features", size), load("targets")
    width, ones = features.shape[1], np.ones(size)
    # Equation (19) of Gertz and Wright, which is smaller than their (18).
    rows = sp.csc_matrix(features.T)
    problem = sp.eye(size, format="csc"), responses, rows, np.zeros(width)
    dual = with_piqp(piqp.SparseSolver, *problem, None, None, None, -ones, ones)

    def negated() -> tuple[float, int]:
        objective, iterations = dual()
        return -objective, iterations

    def fitted(model: Any) -> Peer:
        def solve() -> tuple[float, int]:
            residuals = model.fit(features, responses).predict(features) - responses
            cut = np.clip(residuals, -1, 1)
            return cut @ (residuals - cut / 2), model.n_iter_

        return solve

    # The first has this objective. The second also estimates a scale, which moves its cutoff.
    descent = SGDRegressor(loss="huber", epsilon=1, penalty=None, random_state=0)
    return {
        "PIQP": negated,
        "SGDRegressor": fitted(descent.set_params(fit_intercept=False)),
        "HuberRegressor": fitted(HuberRegressor(alpha=0, fit_intercept=False)),
    }


def split_rows(load: Load) -> tuple[Array, ...]:
    """The equalities with their targets, and the inequalities with their limits."""
    lower, upper = load("row_lower"), load("row_upper")
    rows, equal = load("constraints", len(lower)), lower == upper
    return rows[equal], lower[equal], rows[~equal], lower[~equal], upper[~equal]


def low_rank(load: Load, size: int) -> dict[str, Peer]:
    factors = load("factors", size)
    rank = factors.shape[1]
    equal, targets, unequal, lower, upper = split_rows(load)
    # The exposures to the factors are further variables, so that Q is diagonal.
    blocks = [[sp.csc_matrix(equal), None], [sp.csc_matrix(factors.T), -sp.eye(rank)]]
    problem = (
        sp.diags(np.r_[load("diagonal"), np.ones(rank)], format="csc"),
        np.r_[load("linear"), np.zeros(rank)],
        sp.bmat(blocks, format="csc"),
        np.r_[targets, np.zeros(rank)],
        sp.csc_matrix(np.c_[unequal, np.zeros((len(lower), rank))]),
        lower,
        upper,
        np.r_[load("lower"), np.full(rank, -np.inf)],
        np.r_[load("upper"), np.full(rank, np.inf)],
    )
    return {"PIQP": with_piqp(piqp.SparseSolver, *problem)}


def dense(load: Load, size: int) -> dict[str, Peer]:
    objective = load("quadratic", size), load("linear")
    problem = *objective, *split_rows(load), load("lower"), load("upper")
    return {"PIQP": with_piqp(piqp.DenseSolver, *map(np.asfortranarray, problem))}


def timed(peer: Peer) -> tuple[float, float, int]:
    started, repeats = time.process_time(), 0
    while True:
        objective, iterations = peer()
        seconds, repeats = time.process_time() - started, repeats + 1
        if seconds >= LEAST_SECONDS:
            return seconds / repeats, objective, iterations


def karush(program: str, case: str, size: str, folder: str) -> tuple[float, float, int]:
    result = json.loads(subprocess.check_output([program, case, size, folder]))
    objective = result["objective"] if result["status"] == "optimal" else np.nan
    return result["seconds"], objective, result["iterations"]


def compare(program: str, case: str, size: str, folder: str) -> None:
    def load(name: str, rows: int | None = None) -> Array:
        values = np.fromfile(Path(folder, name), dtype="<f8")
        return values if rows is None else values.reshape((rows, -1), order="F")

    results = {"Karush": [karush(program, case, size, folder)]}
    cases = {"svm": svm, "huber": huber, "low-rank": low_rank, "dense": dense}
    peers = cases[case](load, int(size))
    for _ in range(ROUNDS):
        for name, peer in peers.items():
            results.setdefault(name, []).append(timed(peer))
        results["Karush"].append(karush(program, case, size, folder))
    own = min(results["Karush"])[0]
    for name, rounds in results.items():
        seconds, objective, iterations = min(rounds)
        print(
            f"{case:8} {size:>6} {name:14} {1e3 * seconds:9.2f} ms",
            f"{iterations:4} iterations  objective {objective:<17.10g}",
            f"Karush takes {own / seconds:.2f}",
            flush=True,
        )


def main() -> None:
    warnings.simplefilter("ignore")
    build = ["cargo", "bench", "--bench=structured", "--no-run"]
    lines = subprocess.check_output([*build, "--message-format=json"]).splitlines()
    built = [message for message in map(json.loads, lines) if message.get("executable")]
    program = next(m["executable"] for m in built if "bench" in m["target"]["kind"])
    for case, size in (word.split(":") for word in sys.argv[1:] or CASES):
        with tempfile.TemporaryDirectory() as folder:
            compare(program, case, size, folder)


if __name__ == "__main__":
    main()
