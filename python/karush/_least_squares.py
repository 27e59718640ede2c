"""Nonlinear least squares with constraints."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from . import _native
from ._arrays import Array, Indices, MatrixLike, Triplets
from ._functions import Domain, Function, Rows, compressed, domain, with_arguments
from ._minimize import Program
from ._nonlinear import Constrained, Pattern, run, translated, triangle
from ._results import Outcome, conclude

# It is not the default: with no Hessian of the residuals, its unsearched steps can lose the way.
_FOR_EQUATIONS = "orban-siqueira"


def least_squares(
    fun: Callable[..., Any],
    x0: MatrixLike,
    jac: Any = None,
    bounds: Any = (-np.inf, np.inf),
    constraints: Any = (),
    *,
    args: Any = (),
    jac_sparsity: MatrixLike | None = None,
    **options: Any,
) -> OptimizeResult:
    """Finds a local minimum of `cost` = ½‖fun(x)‖², subject to bounds and constraints.

    `bounds` is a `Bounds` or (lower, upper), as in `scipy.optimize.least_squares`, and
    `constraints` and `options` are those of `minimize`. With only equations, `algorithm` may
    also be "orban-siqueira". Each gets the Gauss-Newton approximation of the cost's Hessian.
    """
    sides = (bounds.lb, bounds.ub) if isinstance(bounds, Bounds) else bounds
    try:
        lower, upper = (None, None) if sides is None else sides
    except (TypeError, ValueError):
        raise ValueError("bounds must be a Bounds, or the pair (lower, upper)") from None
    where = domain(x0, lower, upper)
    value, jacobian = with_arguments(fun, args), with_arguments(jac, args)
    residuals = Function("fun", where, value, jacobian, sparsity=jac_sparsity)
    rows = Rows(constraints, where)
    settings = translated(options, residuals.has_jacobian and rows.have_jacobians)

    has_bounds = bool(np.isfinite([where.lower, where.upper]).any())
    is_general = settings.get("algorithm") != _FOR_EQUATIONS
    problem: Constrained
    if is_general:
        problem = program = Program(where, rows, _cost(where, residuals))
        if rows.have_hessians:
            program.use_hessian()
        ending = run(_native.solve_nonlinear, problem, settings)
    elif has_bounds or not np.array_equal(*rows.limits):
        raise ValueError(f"{_FOR_EQUATIONS} takes only equations, and no bounds or inequalities")
    else:
        problem = _Fit(where, rows, residuals)
        ending = run(_native.solve_least_squares, problem, settings | {"algorithm": None})

    def result(outcome: Outcome) -> OptimizeResult:
        found = problem.result(outcome, has_bounds)
        found.cost = outcome["objective"]
        found.algorithm = found.algorithm if is_general else _FOR_EQUATIONS
        if ending[1] is None:
            found.fun, matrix = residuals.value(found.x), residuals.jacobian(found.x)
            is_dense = len(matrix.values) == np.prod(matrix.shape)
            found.jac = compressed(matrix).toarray() if is_dense else compressed(matrix)
        found.update(nfev=residuals.counts["nfev"], njev=residuals.counts["njev"])
        return found

    return conclude(ending, result)


def _cost(where: Domain, residuals: Function) -> Function:
    def gauss_newton(x: Array, _: Array) -> MatrixLike:
        entries = residuals.jacobian(x)
        matrix = compressed(entries)
        if len(entries.values) == np.prod(entries.shape):
            matrix = matrix.toarray()
        return matrix.T @ matrix

    return Function(
        "the cost",
        where,
        lambda x: residuals.value(x) @ residuals.value(x) / 2,
        lambda x: residuals.value(x) @ compressed(residuals.jacobian(x)),
        gauss_newton,
    )


class _Fit(Constrained):
    """A least-squares problem with equations, as the extension calls it."""

    def __init__(self, where: Domain, rows: Rows, residuals: Function) -> None:
        super().__init__(where, rows)
        self.residual_count, self.row_count = residuals.size, len(rows.are_linear)
        self.residuals, self._residuals = residuals.value, residuals
        self._residual_jacobian = Pattern(residuals.jacobian(self.start))
        self._hessian = Pattern(self._curvature(self.start, np.ones(self.row_count)))

    @property
    def residual_places(self) -> tuple[Indices, Indices]:
        return self._residual_jacobian.places()

    @property
    def hessian_places(self) -> tuple[Indices, Indices]:
        return self._hessian.places()

    def residual_jacobian(self, x: Array) -> Array:
        return self._residual_jacobian.entries(self._residuals.jacobian(x))

    def constraints(self, x: Array) -> Array:
        return self.rows.values(x) - self.rows.limits[0]

    def hessian(self, x: Array, weights: Array) -> Array:
        return self._hessian.entries(self._curvature(x, weights))

    def _curvature(self, x: Array, weights: Array) -> Triplets:
        return triangle(len(x), self.rows.hessians(x, weights))
