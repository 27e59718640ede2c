"""What `minimize` and `least_squares` share: patterns, options and the result."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from . import _arrays as arrays
from ._arrays import Array, Indices, Triplets
from ._functions import Domain, Rows
from ._results import Ending, Outcome
from ._settings import Options, options

# Differences leave about ten digits of a derivative, so the usual 1e-8 is often out of reach.
_DIFFERENCE_TOLERANCE = 1e-6
# SciPy's results have a number for their status.
_STATUS_NUMBERS = {
    "optimal": 0,
    "iteration_limit": 1,
    "time_limit": 1,
    "infeasible": 2,
    "locally_infeasible": 2,
    "unbounded": 3,
    "interrupted": 99,
}
_FAILURE = 4


class PatternGrew(Exception):
    """A sparse derivative has a new entry, and a solve's patterns are fixed."""


class Pattern:
    """The places where a matrix has had entries. SciPy's sparse matrices drop zeros at will."""

    def __init__(self, first: Triplets) -> None:
        self._width = max(first.shape[1], 1)
        self._keys = np.unique(first.rows * self._width + first.columns)

    def places(self) -> tuple[Indices, Indices]:
        return np.divmod(self._keys, self._width)

    def entries(self, matrix: Triplets) -> Array:
        keys = matrix.rows * self._width + matrix.columns
        if np.array_equal(keys, self._keys):
            return matrix.values
        slots = np.searchsorted(self._keys, keys)
        is_known = np.append(self._keys, -1)[slots] == keys
        if matrix.values[~is_known].any():
            self._keys = np.union1d(self._keys, keys)
            raise PatternGrew
        sums = np.bincount(slots[is_known], matrix.values[is_known], len(self._keys))
        return sums.astype(np.float64)


class Constrained:
    """The bounds and the rows, under the names by which the extension asks for them."""

    def __init__(self, where: Domain, rows: Rows) -> None:
        self.start, self.bounds, self.rows = (where.start, (where.lower, where.upper), rows)
        self._jacobian = Pattern(rows.jacobian(self.start))

    @property
    def jacobian_places(self) -> tuple[Indices, Indices]:
        return self._jacobian.places()

    def constraints(self, x: Array) -> Array:
        return self.rows.values(x)

    def jacobian(self, x: Array) -> Array:
        return self._jacobian.entries(self.rows.jacobian(x))

    def result(self, outcome: Outcome, has_bounds: bool) -> OptimizeResult:
        """The keys that both solvers have. `v` has the signs and the order of trust-constr's."""
        status, multipliers = outcome["status"], None
        if outcome["y"] is not None:
            multipliers = self.rows.split(0.0 - outcome["y"]) + [0.0 - outcome["z"]] * has_bounds
        violation, optimality, _ = outcome["residuals"] or (np.nan,) * 3
        return OptimizeResult(
            x=self.start if outcome["x"] is None else outcome["x"],
            success=status == "optimal",
            status=_STATUS_NUMBERS.get(status, _FAILURE),
            message="; ".join([status, *outcome["warnings"]]),
            v=multipliers,
            constr_violation=violation,
            optimality=optimality,
            nit=outcome["iterations"],
            algorithm=outcome["algorithm"],
        )


def triangle(order: int, terms: list[Triplets]) -> Triplets:
    """The upper triangle of the symmetric part of a sum."""
    shape, rows, columns, values = arrays.added((order, order), terms)
    shares = np.where(rows == columns, values, values / 2)
    return Triplets(shape, np.minimum(rows, columns), np.maximum(rows, columns), shares)


def translated(given: dict[str, Any], has_derivatives: bool) -> dict[str, Any]:
    """Karush's settings, from those and SciPy's `tol`, `maxiter` and `disp`."""
    given = dict(given)
    tolerance = given.pop("tol", None)
    if tolerance is None and not has_derivatives:
        tolerance = _DIFFERENCE_TOLERANCE
    renamed = {
        "tol_abs": tolerance,
        "tol_rel": tolerance,
        "max_iterations": given.pop("maxiter", None),
        "verbose": given.pop("disp", False),
    }
    return renamed | given


def run(
    solve: Callable[[Any, Options], Ending], problem: Constrained, settings: dict[str, Any]
) -> Ending:
    """Solves, and begins again whenever a pattern has grown."""
    started, limit = time.monotonic(), settings.get("time_limit")
    while True:
        try:
            outcome, exception = solve(problem, options(settings))
            if not isinstance(exception, PatternGrew):
                return outcome, exception
        except PatternGrew:
            pass
        if limit is not None:
            settings = settings | {"time_limit": max(limit - (time.monotonic() - started), 0)}
