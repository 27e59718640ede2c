"""Linear, quadratic, nonlinear and bilevel optimization, with every answer checked.

`solve_qp` and `Solver` take matrices, `minimize` and `least_squares` take functions, and
`solve_file` and `compare` take files. The modules `cvxpy`, `pyomo` and `sklearn` join
Karush to those libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION

if TYPE_CHECKING:
    from . import cvxpy as cvxpy
    from . import pyomo as pyomo
    from . import sklearn as sklearn
    from ._backend import Backend as Backend
    from ._compare import Comparison as Comparison
    from ._compare import compare as compare
    from ._files import FileResult as FileResult
    from ._files import solve_file as solve_file
    from ._least_squares import least_squares as least_squares
    from ._minimize import minimize as minimize
    from ._quadratic import QpResult as QpResult
    from ._quadratic import Solver as Solver
    from ._quadratic import solve_qp as solve_qp
    from ._results import Interrupted as Interrupted
    from ._results import Result as Result

__version__ = VERSION

# Each name is imported when it is first used, so that the command starts without NumPy.
_HOMES = {
    "Backend": "_backend",
    "Comparison": "_compare",
    "FileResult": "_files",
    "Interrupted": "_results",
    "QpResult": "_quadratic",
    "Result": "_results",
    "Solver": "_quadratic",
    "compare": "_compare",
    "least_squares": "_least_squares",
    "minimize": "_minimize",
    "solve_file": "_files",
    "solve_qp": "_quadratic",
}
_EXTRAS = ("cvxpy", "pyomo", "sklearn")

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name in _EXTRAS:
            return import_module(f".{name}", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
