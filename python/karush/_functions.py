"""Users' functions and SciPy's constraint objects, each with its derivatives."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.optimize._numdiff import approx_derivative
from scipy.sparse.linalg import LinearOperator

from . import _arrays as arrays
from ._arrays import Array, MatrixLike, Triplets

# In more variables than this, a missing Hessian is too dear to find by differences.
DIFFERENCE_LIMIT = 200


class Domain(NamedTuple):
    """The bounds, and a start inside them."""

    start: Array
    lower: Array
    upper: Array


def domain(x0: MatrixLike, lower: MatrixLike, upper: MatrixLike) -> Domain:
    start = arrays.finite("x0", x0)
    lower, upper = _limits("the bounds", lower, upper, len(start))
    return Domain(np.clip(start, lower, upper), lower, upper)


def bounds_of(bounds: Any) -> tuple[MatrixLike, MatrixLike]:
    """The sides of a `Bounds`, or of a pair for each variable, in which None is no limit."""
    if bounds is None:
        return None, None
    if isinstance(bounds, Bounds):
        return bounds.lb, bounds.ub
    pairs = list(bounds)
    if any(np.shape(pair)[:1] != (2,) for pair in pairs):
        raise ValueError("bounds must be a Bounds, or a (lower, upper) pair for each variable")
    lower = [-np.inf if low is None else low for low, _ in pairs]
    return lower, [np.inf if high is None else high for _, high in pairs]


class Function:
    """A function with `size` values. Derivatives that are not given are found by differences.

    `hessian(x, weights)` is the weighted sum of the values' Hessians.
    """

    is_linear = False

    def __init__(
        self,
        name: str,
        where: Domain,
        value: Callable[[Array], Any],
        jacobian: Any = None,
        hessian: Any = None,
        sparsity: MatrixLike = None,
        size: int | None = None,
    ) -> None:
        if not callable(value):
            raise TypeError(f"{name} must be a function")
        self.name, self._domain, self._sparsity = name, where, sparsity
        self._value, self._jacobian, self._hessian = value, jacobian, hessian
        self.has_jacobian, self.has_hessian = callable(jacobian), callable(hessian)
        self.counts = {"nfev": 0, "njev": 0, "nhev": 0}
        self._last: dict[str, tuple[bytes, Any]] = {}
        first = arrays.vector(f"the value of {name}", self._call(where.start), size)
        self.size, self._last["value"] = len(first), (where.start.tobytes(), first)

    def value(self, x: Array) -> Array:
        name = f"the value of {self.name}"
        return self._cached("value", x, lambda: arrays.vector(name, self._call(x), self.size))

    def jacobian(self, x: Array) -> Triplets:
        return self._cached("jacobian", x, lambda: self._new_jacobian(x))

    def hessian(self, x: Array, weights: Array) -> Triplets:
        self.counts["nhev"] += 1
        if self.has_hessian:
            matrix = self._hessian(x.copy(), weights.copy())
        else:
            matrix = self._differences(lambda at: weights @ compressed(self.jacobian(at)), x)
        return self._matrix("Hessian", matrix, len(x))

    def _call(self, x: Array) -> Any:
        self.counts["nfev"] += 1
        return self._value(x.copy())

    def _cached(self, key: str, x: Array, evaluate: Callable[[], Any]) -> Any:
        if key not in self._last or self._last[key][0] != x.tobytes():
            self._last[key] = x.tobytes(), evaluate()
        return self._last[key][1]

    def _new_jacobian(self, x: Array) -> Triplets:
        self.counts["njev"] += 1
        if self.has_jacobian:
            matrix = self._jacobian(x.copy())
            # Which way a single row or column lies makes no difference.
            if 1 in (self.size, len(x)) and not isinstance(matrix, LinearOperator):
                name, shape = f"the derivative of {self.name}", (self.size, len(x))
                if not arrays.is_sparse(matrix):
                    matrix = arrays.vector(name, matrix, self.size * len(x)).reshape(shape)
        else:
            matrix = self._differences(
                lambda at: np.ravel(self._call(at)), x, self.value(x), self._sparsity
            )
        return self._matrix("Jacobian", matrix, self.size)

    def _matrix(self, kind: str, matrix: MatrixLike, height: int) -> Triplets:
        name, width = f"the {kind} of {self.name}", len(self._domain.start)
        if isinstance(matrix, LinearOperator):
            matrix = matrix @ np.eye(width)
        found = arrays.triplets(name, matrix, width, keep_zeros=True)
        if found.shape[0] != height:
            raise ValueError(f"{name} must have {height} rows, but has the shape {found.shape}")
        return found

    def _differences(
        self,
        function: Callable[[Array], Any],
        x: Array,
        value: Array | None = None,
        sparsity: MatrixLike = None,
    ) -> MatrixLike:
        """Central differences that stay inside the bounds. A fixed variable's are zero."""
        _, lower, upper = self._domain
        free = np.flatnonzero(lower < upper)

        def restricted(moved: Array) -> Any:
            point = x.copy()
            # Rounding can put a step just past its bound.
            point[free] = np.clip(moved, lower[free], upper[free])
            return function(point)

        if not len(free):
            return np.zeros((len(x if value is None else value), len(x)))
        if sparsity is not None:
            sparsity = sparse.csc_array(sparsity)[:, free]
        limits = lower[free], upper[free]
        matrix = approx_derivative(
            restricted, x[free], "3-point", f0=value, bounds=limits, sparsity=sparsity
        )
        matrix = matrix if sparsity is not None else matrix.reshape(-1, len(free))
        return matrix if len(free) == len(x) else matrix @ sparse.eye_array(len(x)).tocsr()[free]


class Linear(Function):
    is_linear = True

    def __init__(self, name: str, where: Domain, matrix: MatrixLike) -> None:
        self._entries = arrays.finite_triplets(f"{name}.A", matrix, len(where.start))
        super().__init__(name, where, compressed(self._entries).dot)
        self.has_jacobian = self.has_hessian = True

    def jacobian(self, x: Array) -> Triplets:
        return self._entries

    def hessian(self, x: Array, weights: Array) -> Triplets:
        return arrays.empty(len(x), len(x))


class Rows:
    """All the constraints, one above the other."""

    def __init__(self, constraints: Any, where: Domain) -> None:
        if isinstance(constraints, Mapping | LinearConstraint | NonlinearConstraint):
            constraints = [constraints]
        self.functions: list[Function] = []
        lowers, uppers = [np.empty(0)], [np.empty(0)]
        for index, constraint in enumerate(() if constraints is None else constraints):
            name = f"constraints[{index}]"
            function, lower, upper = _constraint(name, constraint, where)
            lower, upper = _limits(f"the limits of {name}", lower, upper, function.size)
            self.functions.append(function)
            lowers.append(lower)
            uppers.append(upper)
        self.limits = np.concatenate(lowers), np.concatenate(uppers)
        self.are_linear = [one.is_linear for one in self.functions for _ in range(one.size)]
        self.have_jacobians = all(one.has_jacobian for one in self.functions)
        self.have_hessians = len(where.start) <= DIFFERENCE_LIMIT or all(
            one.has_hessian for one in self.functions
        )

    def values(self, x: Array) -> Array:
        return np.concatenate([np.empty(0), *(one.value(x) for one in self.functions)])

    def jacobian(self, x: Array) -> Triplets:
        return arrays.stacked(len(x), [one.jacobian(x) for one in self.functions])

    def hessians(self, x: Array, weights: Array) -> list[Triplets]:
        """Those that can be had."""
        return [
            one.hessian(x, own)
            for one, own in zip(self.functions, self.split(weights), strict=True)
            if one.has_hessian or self.have_hessians
        ]

    def split(self, values: Array) -> list[Array]:
        """Each constraint's part of a vector."""
        return np.split(values, np.cumsum([one.size for one in self.functions], dtype=int))[:-1]


def compressed(matrix: Triplets) -> sparse.csr_array:
    return sparse.csr_array((matrix.values, (matrix.rows, matrix.columns)), matrix.shape)


def with_arguments(function: Any, arguments: Any) -> Any:
    """A function of x alone. Anything but a function stays as it is."""
    return (lambda x: function(x, *arguments)) if callable(function) else function


def _constraint(name: str, given: Any, where: Domain) -> tuple[Function, Any, Any]:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq"):
            raise ValueError(f"the type of {name} must be 'eq' or 'ineq'")
        value, jacobian = (
            with_arguments(given.get(key), given.get("args", ())) for key in ("fun", "jac")
        )
        return (Function(name, where, value, jacobian), 0.0, 0.0 if kind == "eq" else np.inf)
    if not isinstance(given, LinearConstraint | NonlinearConstraint):
        raise TypeError(f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict")
    if np.any(given.keep_feasible):
        raise ValueError(
            f"{name} has keep_feasible, which only bounds can have. "
            "The algorithm feasible-interior keeps all the inequalities"
        )
    if isinstance(given, LinearConstraint):
        return Linear(name, where, given.A), given.lb, given.ub
    sparsity = given.finite_diff_jac_sparsity
    return (Function(name, where, given.fun, given.jac, given.hess, sparsity), given.lb, given.ub)


def _limits(name: str, lower: MatrixLike, upper: MatrixLike, size: int) -> tuple[Array, Array]:
    """As in SciPy, a single entry stands for all."""
    lower, upper = (None if side is None else np.squeeze(side) for side in (lower, upper))
    lower = arrays.limits(f"{name}: lb", lower, size, -np.inf)
    upper = arrays.limits(f"{name}: ub", upper, size, np.inf)
    arrays.require(f"{name}: lb", lower, lower <= upper, "at most ub")
    return lower, upper
