"""Karush as a solver for CVXPY: `problem.solve(solver=karush.cvxpy.Karush())`."""

from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from ._quadratic import Program, QpResult, qp_result
from ._results import conclude
from ._settings import options

__all__ = ["Karush"]

_STATUSES = {
    "optimal": keys.OPTIMAL,
    "feasible": keys.OPTIMAL_INACCURATE,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "iteration_limit": keys.USER_LIMIT,
    "time_limit": keys.USER_LIMIT,
}


class Karush(QpSolver):
    """Solves linear, quadratic and mixed-integer linear programs.

    Other keyword arguments of `problem.solve` are Karush's settings.
    `problem.solver_stats.extra_stats` is the `karush.QpResult`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def name(self) -> str:
        return "KARUSH"

    def import_solver(self) -> None:
        """Karush is imported by now."""

    def cite(self, data: Any) -> str:
        return "@misc{karush, title = {Karush: a framework for constrained optimization}}"

    # CVXPY keeps a compiled problem for as long as the solver is equal to the last one.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> QpResult:
        program = Program(
            {
                "P": (data[keys.P] + data[keys.P].T) / 2,
                "q": data[keys.Q],
                "G": data[keys.F],
                "h": data[keys.G],
                "A": data[keys.A],
                "b": data[keys.B],
                "lb": data[keys.LOWER_BOUNDS],
                "ub": data[keys.UPPER_BOUNDS],
            }
        )
        booleans = np.array(data[keys.BOOL_IDX], np.int64)
        program.lb[booleans] = np.maximum(program.lb[booleans], 0)
        program.ub[booleans] = np.minimum(program.ub[booleans], 1)
        integers = np.append(booleans, np.array(data[keys.INT_IDX], np.int64))
        problem = program.build(integers)
        # That option is CVXPY's own, and it passes it on.
        settings = solver_opts | {"verbose": verbose, "use_quad_obj": None}
        return conclude(problem.solve(options(settings)), qp_result)

    def invert(self, result: QpResult, inverse_data: Any) -> Solution:
        status = _STATUSES.get(result.status, keys.SOLVER_ERROR)
        if status == keys.OPTIMAL and result.regularized:
            status = keys.OPTIMAL_INACCURATE
        statistics = {
            keys.SOLVE_TIME: result.seconds,
            keys.NUM_ITERS: result.iterations,
            keys.EXTRA_STATS: result,
        }
        duals: dict[int, Any] = {}
        for values, kind in (result.y, self.EQ_CONSTR), (result.z, self.NEQ_CONSTR):
            if values is not None:
                extract = utilities.extract_dual_value
                duals |= utilities.get_dual_values(values, extract, inverse_data[kind])
        if status not in keys.SOLUTION_PRESENT:
            return failure_solution(status, statistics, duals)
        if result.x is None:
            return failure_solution(keys.SOLVER_ERROR, statistics)
        objective = result.objective + inverse_data[keys.OFFSET]
        primals = {inverse_data[self.VAR_ID]: result.x}
        return Solution(status, objective, primals, duals, statistics)
