"""Linear and convex quadratic programs, in the form and with the signs of `qpsolvers`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arrays as arrays
from . import _native
from ._arrays import Array, Indices, MatrixLike, Triplets
from ._results import Outcome, Result, conclude
from ._settings import options

# The two triangles of a P in less than double precision may differ by this many roundings.
_ROUNDINGS = 16


@dataclass(eq=False, kw_only=True)
class QpResult(Result):
    """At an optimum Px + q + Gᵀz + Aᵀy + z_box = 0.

    If the problem is infeasible the multipliers prove it, unless two bounds cross.
    """

    y: Array | None
    """The multipliers of Ax = b."""
    z: Array | None
    """The multipliers of Gx ≤ h, which are at least 0."""
    z_box: Array | None
    """The multipliers of the bounds: negative at a lower one, and positive at an upper one."""
    is_warm: bool
    """Whether the run that gave the answer started from the solution before."""


def solve_qp(
    P: MatrixLike | None,
    q: MatrixLike,
    G: MatrixLike | None = None,
    h: MatrixLike | None = None,
    A: MatrixLike | None = None,
    b: MatrixLike | None = None,
    lb: MatrixLike | None = None,
    ub: MatrixLike | None = None,
    **settings: Any,
) -> QpResult:
    """Minimizes ½ xᵀPx + qᵀx subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub.

    P is symmetric and positive semidefinite, or None for a linear program. Matrices may be
    dense or sparse. `settings` are the keys of a settings file, and `verbose`.
    """
    program = Program({"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub})
    return conclude(program.build().solve(options(settings)), qp_result)


class Solver:
    """The problem of `solve_qp`, to update and solve again.

    It keeps its analysis while the pattern stays the same: that of the matrices, and which
    limits are infinite or equal. Use one in one thread at a time.
    """

    def __init__(
        self,
        P: MatrixLike | None,
        q: MatrixLike,
        G: MatrixLike | None = None,
        h: MatrixLike | None = None,
        A: MatrixLike | None = None,
        b: MatrixLike | None = None,
        lb: MatrixLike | None = None,
        ub: MatrixLike | None = None,
        **settings: Any,
    ) -> None:
        given = {"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub}
        self._program = Program(given)
        self._problem = self._program.build()
        self._solver = _native.Solver(options(settings))

    def update(
        self,
        *,
        P: MatrixLike | None = None,
        q: MatrixLike | None = None,
        G: MatrixLike | None = None,
        h: MatrixLike | None = None,
        A: MatrixLike | None = None,
        b: MatrixLike | None = None,
        lb: MatrixLike | None = None,
        ub: MatrixLike | None = None,
    ) -> None:
        """Replaces the parts that are given. Only the number of variables is fixed.

        After an error the problem is as it was.
        """
        keeps_matrices = P is None and G is None and A is None
        # Checking in Python would take a tenth as long as a small solve.
        if keeps_matrices and self._problem.replace((q, h, b, lb, ub)):
            return
        old = self._program
        old.q, old.h, old.b, old.lb, old.ub = self._problem.vectors()
        new = Program({"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub}, old)
        if not (keeps_matrices and self._problem.replace((new.q, new.h, new.b, new.lb, new.ub))):
            self._problem = new.build()
        self._program = new

    def solve(self, *, warm: bool = True) -> QpResult:
        """Solves the problem as it is now: if `warm`, from the solution of the last call."""
        return conclude(self._solver.solve(self._problem, warm), qp_result)


class Program:
    """Checked data: those parts that are given, and the others from an earlier program."""

    P: Triplets
    q: Array
    G: Triplets
    h: Array
    A: Triplets
    b: Array
    lb: Array
    ub: Array

    def __init__(self, given: dict[str, Any], earlier: "Program | None" = None) -> None:
        if earlier is None:
            n = len(arrays.vector("q", given["q"]))
            self.P, self.G, self.A = (arrays.empty(n, n), arrays.empty(0, n), arrays.empty(0, n))
            self.h = self.b = np.empty(0)
            self.lb, self.ub = np.full(n, -np.inf), np.full(n, np.inf)
        else:
            n = len(earlier.q)
            vars(self).update(vars(earlier))

        if given["P"] is not None:
            self.P = _quadratic(given["P"], n)
        if given["q"] is not None:
            self.q = arrays.finite("q", given["q"], n)
        if given["G"] is not None:
            self.G = arrays.finite_triplets("G", given["G"], n)
        if given["h"] is not None:
            self.h = arrays.vector("h", given["h"])
            arrays.require("h", self.h, self.h > -arrays.INFINITE, "more than -1e20")
        if given["A"] is not None:
            self.A = arrays.finite_triplets("A", given["A"], n)
        if given["b"] is not None:
            self.b = arrays.vector("b", given["b"])
            arrays.require("b", self.b, abs(self.b) < arrays.INFINITE, "finite (under 1e20)")
        if given["lb"] is not None:
            self.lb = arrays.limits("lb", given["lb"], n, -np.inf)
        if given["ub"] is not None:
            self.ub = arrays.limits("ub", given["ub"], n, np.inf)
        for (left, right), matrix, side in (("Gh", self.G, self.h), ("Ab", self.A, self.b)):
            if matrix.shape[0] != len(side):
                raise ValueError(
                    f"{left} has {matrix.shape[0]} rows, but {right} has {len(side)} entries"
                )

    def build(self, integers: Indices = arrays.NO_INDICES) -> _native.Problem:
        rows = arrays.stacked(len(self.q), [self.A, self.G])
        limits = np.append(self.b, np.full(len(self.h), -np.inf)), np.append(self.b, self.h)
        bounds = self.lb, self.ub
        return _native.Problem(self.P, self.q, rows, len(self.b), limits, bounds, integers)


def qp_result(outcome: Outcome) -> QpResult:
    return QpResult(**outcome)


def _quadratic(data: MatrixLike, order: int) -> Triplets:
    matrix = arrays.finite_triplets("P", data, order)
    if matrix.shape[0] != order:
        raise ValueError(f"P must be {order} × {order}, as q is, but has the shape {matrix.shape}")
    kind = getattr(data, "dtype", None)
    if kind in (np.float16, np.float32) and len(matrix.values):
        from scipy import sparse

        full = sparse.csr_array((matrix.values, (matrix.rows, matrix.columns)), matrix.shape)
        if abs(full - full.T).max() <= _ROUNDINGS * float(np.finfo(kind).eps) * abs(full).max():
            return arrays.triplets("P", (full + full.T) / 2, order)
    return matrix
