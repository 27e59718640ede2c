"""Times a control QP that is updated and solved again, with Karush and with PIQP.

    pip install . piqp
    python benches/resolve.py

Two masses on springs are steered to rest: 20 steps of 4 states and 1 force make 100 variables.
Only the measured state changes between solves. Every solver gets the same states, those of a
closed loop with noise and a kick now and then, and the same tolerances. The solvers take turns.
Each solve counts with its least time in any round, the update and reading the force included.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import karush
import numpy as np
import piqp
from numpy.typing import NDArray
from scipy import linalg, sparse

Array = NDArray[np.float64]
# From the right-hand side of the equations to the first force and the iterations.
Controller = Callable[[Array], tuple[float, int]]

STATES, HORIZON, TICK = 4, 20, 0.25
TOP_FORCE, TOP_STATE = 0.5, 4.0
KICK_PERIOD = 50
TOLERANCE = 1e-8
# How many solves each solver makes before the next has its turn.
TURN = 50
# The most by which two solvers' forces may differ.
AGREEMENT = 1e-3


def motion() -> Array:
    """The next state is this matrix times the state and the force."""
    rates = np.zeros((STATES + 1, STATES + 1))
    rates[0, 2] = rates[1, 3] = rates[2, 4] = 1
    rates[2:4, :2] = [[-2, 1], [1, -2]]
    return linalg.expm(TICK * rates)[:STATES]


def plan() -> dict[str, Any]:
    """The first rows state the measured state, and each later group is one step of the motion."""
    weights = np.tile([1.0] * STATES + [0.1], HORIZON)
    now = sparse.kron(sparse.eye(HORIZON), sparse.eye(STATES, STATES + 1))
    before = sparse.kron(sparse.eye(HORIZON, k=-1), motion())
    top = np.tile([TOP_STATE] * STATES + [TOP_FORCE], HORIZON)
    top[:STATES] = np.inf
    return {
        "P": sparse.csc_matrix(sparse.diags(weights)),
        "q": np.zeros(len(weights)),
        "A": sparse.csc_matrix((now - before).toarray()),
        "b": np.zeros(STATES * HORIZON),
        "lb": -top,
        "ub": top,
    }


def with_karush(warm: bool = True, **settings: Any) -> Controller:
    solver = karush.Solver(**plan(), tol_abs=TOLERANCE, tol_rel=TOLERANCE, **settings)

    def control(side: Array) -> tuple[float, int]:
        solver.update(b=side)
        result = solver.solve(warm=warm)
        assert result.status == "optimal" and result.x is not None
        return result.x[STATES], result.iterations

    return control


def with_piqp() -> Controller:
    data, solver = plan(), piqp.SparseSolver()
    for name in "eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel":
        setattr(solver.settings, name, TOLERANCE)
    solver.setup(data["P"], data["q"], data["A"], data["b"], x_l=data["lb"], x_u=data["ub"])

    def control(side: Array) -> tuple[float, int]:
        solver.update(b=side)
        status, result = solver.solve(), solver.result
        assert status == piqp.PIQP_SOLVED
        return result.x[STATES], result.info.iter

    return control


def closed_loop(count: int) -> list[Array]:
    """The right-hand sides that a controller meets."""
    random, control, step = np.random.default_rng(0), with_piqp(), motion()
    state, sides = np.zeros(STATES), []
    for tick in range(count):
        if tick % KICK_PERIOD == 0:
            state = random.uniform(-1, 1, STATES)
        sides.append(np.append(state, np.zeros(STATES * (HORIZON - 1))))
        state = step @ np.append(state, control(sides[-1])[0]) + random.normal(0, 0.02, STATES)
    return sides


def main() -> None:
    parser = argparse.ArgumentParser(description="Times repeated solves of a control QP.")
    parser.add_argument("--solves", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()

    sides = closed_loop(arguments.solves)
    best: defaultdict[str, Array] = defaultdict(lambda: np.full(len(sides), np.inf))
    answers: defaultdict[str, Array] = defaultdict(lambda: np.full((2, len(sides)), np.nan))
    for _ in range(arguments.rounds):
        controllers = {
            "piqp": with_piqp(),
            "karush": with_karush(),
            "karush, cold": with_karush(warm=False),
            "no presolve": with_karush(presolve=False),
        }
        for first in range(0, len(sides), TURN):
            for name, control in controllers.items():
                for tick, side in enumerate(sides[first : first + TURN], first):
                    started = time.perf_counter()
                    answer = control(side)
                    best[name][tick] = min(time.perf_counter() - started, best[name][tick])
                    answers[name][:, tick] = answer

    print(f"{'':14}{'seconds':>9}{'over piqp':>11}{'iterations':>12}")
    for name, (forces, iterations) in answers.items():
        np.testing.assert_allclose(forces, answers["piqp"][0], atol=AGREEMENT, equal_nan=False)
        seconds, ratio = best[name].sum(), best[name].sum() / best["piqp"].sum()
        print(f"{name:14}{seconds:9.3f}{ratio:11.2f}{iterations.mean():12.1f}")


if __name__ == "__main__":
    main()
