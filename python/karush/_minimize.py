"""A method for `scipy.optimize.minimize`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from . import _arrays as arrays
from . import _native
from ._arrays import Array, Indices, MatrixLike, Triplets
from ._functions import (
    DIFFERENCE_LIMIT,
    Domain,
    Function,
    Rows,
    bounds_of,
    compressed,
    domain,
    with_arguments,
)
from ._nonlinear import Constrained, Pattern, run, translated, triangle
from ._results import Outcome, conclude


class _Stopped(Exception):
    """The callback raised StopIteration."""


def minimize(
    fun: Callable[..., Any],
    x0: MatrixLike,
    args: Any = (),
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> OptimizeResult:
    """Finds a local minimum. Give it to `scipy.optimize.minimize` as `method`, or call it.

    The arguments are SciPy's. `options` are `tol`, `maxiter`, `disp` and Karush's settings.
    No function is called outside the bounds, and one that returns NaN gets a shorter step.
    A missing `jac` is found by differences, and a missing `hess` by limited-memory BFGS.
    """
    args = args if isinstance(args, tuple) else (args,)
    where = domain(x0, *bounds_of(bounds))
    value, gradient = with_arguments(fun, args), with_arguments(jac, args)
    if jac is True:
        value, gradient = _apart(value)
    # The weight is applied later, when the matrix has been checked.
    hessian = (lambda x, _: hess(x, *args)) if callable(hess) else None
    objective = Function("fun", where, value, gradient, hessian, size=1)
    rows = Rows(constraints, where)

    program = Program(where, rows, objective)
    is_given = callable(hess) or isinstance(hess, str) or hessp is not None
    if is_given and options.get("exact_hessian", True):
        if not rows.have_hessians:
            reason = f"in over {DIFFERENCE_LIMIT} variables each constraint needs its hess"
            warnings.warn(f"the Hessian is not used: {reason}", RuntimeWarning, 2)
        elif hessp is not None and not callable(hess):
            program.use_products(lambda x, vector: hessp(x, vector, *args))
        else:
            program.use_hessian()
    if callback is not None:
        program.report_to(callback)

    settings = translated(options, objective.has_jacobian and rows.have_jacobians)
    outcome, exception = run(_native.solve_nonlinear, program, settings)

    def result(outcome: Outcome) -> OptimizeResult:
        found = program.result(outcome, bounds is not None)
        found.fun = outcome["objective"]
        if exception is None:
            found.jac = program.gradient(found.x)
        found.update(objective.counts)
        return found

    return conclude((outcome, None if isinstance(exception, _Stopped) else exception), result)


class Program(Constrained):
    """A nonlinear program, as the extension calls it."""

    def __init__(self, where: Domain, rows: Rows, objective: Function) -> None:
        super().__init__(where, rows)
        self.row_limits, self.linear_rows = rows.limits, rows.are_linear
        self.has_products = False
        self.observer: Callable[[int], None] | None = None
        self._objective, self._iterate = objective, self.start
        self._hessian: Pattern | None = None

    def use_hessian(self) -> None:
        self._hessian = Pattern(self._lagrangian(self.start, 1.0, np.ones(len(self.linear_rows))))

    def use_products(self, product: Callable[[Array, Array], Any]) -> None:
        self.has_products, self._product = True, product

    def report_to(self, callback: Callable[..., Any]) -> None:
        """Calls it after each step, in whichever of SciPy's two ways its signature asks for."""
        try:
            takes_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
        except ValueError:
            takes_result = False
        latest = 0

        def observe(number: int) -> None:
            nonlocal latest
            is_new, latest, x = number > latest, number, self._iterate.copy()
            try:
                if is_new and takes_result:
                    state = OptimizeResult(x=x, fun=self.objective(x)[0], nit=number)
                    callback(intermediate_result=state)
                elif is_new:
                    callback(x)
            except StopIteration:
                raise _Stopped from None

        self.observer = observe

    @property
    def hessian_places(self) -> tuple[Indices, Indices] | None:
        return None if self._hessian is None else self._hessian.places()

    def objective(self, x: Array) -> Array:
        return self._objective.value(x)

    def gradient(self, x: Array) -> Array:
        # The checker takes the gradient at each iterate, just before it is reported.
        self._iterate, row = x, self._objective.jacobian(x)
        return np.bincount(row.columns, row.values, len(x)).astype(np.float64)

    def hessian(self, x: Array, weight: Array, row_weights: Array) -> Array:
        assert self._hessian is not None
        return self._hessian.entries(self._lagrangian(x, weight[0], row_weights))

    def hessian_product(self, x: Array, weight: Array, row_weights: Array, vector: Array) -> Array:
        self._objective.counts["nhev"] += 1
        own = arrays.vector("the value of hessp", self._product(x.copy(), vector.copy()), len(x))
        terms = arrays.added((len(x), len(x)), self.rows.hessians(x, row_weights))
        return weight * own + compressed(terms) @ vector

    def _lagrangian(self, x: Array, weight: float, row_weights: Array) -> Triplets:
        own = self._objective.hessian(x, np.ones(1))
        weighted = own._replace(values=weight * own.values)
        return triangle(len(x), [weighted, *self.rows.hessians(x, row_weights)])


def _apart(both: Callable[[Array], Any]) -> tuple[Callable[[Array], Any], ...]:
    """The value and the gradient, from a function that returns the two together."""
    last: dict[bytes, Any] = {}

    def pair(x: Array) -> Any:
        if (key := x.tobytes()) not in last:
            last.clear()
            last[key] = both(x)
        return last[key]

    return lambda x: pair(x)[0], lambda x: pair(x)[1]
