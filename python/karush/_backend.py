"""A linear solver written in Python."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from ._arrays import Array, Indices, vector

MatrixClass = Literal["positive definite", "quasi-definite", "symmetric indefinite", "unsymmetric"]


@dataclass(frozen=True)
class Backend:
    """A linear solver, to give wherever the name of a built-in one goes.

    `factor` gets each matrix in full, as a `scipy.sparse.csc_array`. It returns a new object
    with a method `solve(right_hand_side)`, or that function itself. SciPy's `splu` and
    `factorized` are such functions. If it raises `LinAlgError`, or a `RuntimeError` that says
    "singular", the method regularizes more and goes on. Any other exception ends the solve.

    `accepts` is the widest class of matrix that it solves. With `has_inertia`, which nonconvex
    methods need, the object also has `inertia`: the numbers of positive, negative and zero
    eigenvalues of a symmetric matrix.
    """

    name: str
    factor: Callable[[Any], Any]
    _: KW_ONLY
    accepts: MatrixClass = "unsymmetric"
    has_inertia: bool = False

    def __post_init__(self) -> None:
        # The two words have meanings of their own in a comparison.
        if not re.fullmatch(r"[\w.-]+", self.name) or self.name.lower() in ("all", "none"):
            raise ValueError(
                f"a backend cannot be named {self.name!r}: use letters, digits, dots and "
                "hyphens, and neither 'all' nor 'none'"
            )
        if not callable(self.factor):
            raise TypeError("a backend's factor must be a function of a matrix")

    def _factor_columns(
        self, starts: Indices, rows: Indices, values: Array, is_triangle: bool
    ) -> tuple[Callable[[Array], Array], tuple[int, ...] | None] | None:
        """What the extension calls. None means that the matrix is singular."""
        from scipy import sparse

        order = len(starts) - 1
        columns = np.repeat(np.arange(order), np.diff(starts))
        if is_triangle:
            # Adding the transpose would drop zeros, and so change the pattern between calls.
            off = rows != columns
            rows, columns = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
            values = np.r_[values, values[off]]
        # Most of SciPy's solvers take only 32-bit indices.
        places = rows.astype(np.int32), columns.astype(np.int32)
        try:
            factors = self.factor(sparse.csc_array((values, places), (order, order)))
        except np.linalg.LinAlgError:
            return None
        except RuntimeError as error:
            if "singular" in str(error):
                return None
            raise
        solve = getattr(factors, "solve", factors)
        if not callable(solve):
            raise TypeError(f"{self.name} must return a function, or an object with solve")
        has_inertia = self.has_inertia and is_triangle
        inertia = tuple(int(count) for count in factors.inertia) if has_inertia else None
        return lambda side: vector(f"the solution of {self.name}", solve(side), order), inertia
