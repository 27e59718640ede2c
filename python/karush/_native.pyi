from collections.abc import Sequence
from typing import Self

from ._arrays import Array, Indices, Triplets
from ._backend import Backend
from ._results import Ending
from ._settings import Options

VERSION: str

class Problem:
    def __new__(
        cls,
        quadratic: Triplets,
        linear: Array,
        rows: Triplets,
        equations: int,
        row_limits: tuple[Array, Array],
        bounds: tuple[Array, Array],
        integers: Indices,
    ) -> Self: ...
    def vectors(self) -> list[Array]: ...
    def replace(self, given: Sequence[object]) -> bool: ...
    def solve(self, options: Options) -> Ending: ...

class Solver:
    def __new__(cls, options: Options) -> Self: ...
    def solve(self, problem: Problem, is_warm: bool) -> Ending: ...

def check_settings(text: str) -> None: ...
def solve_nonlinear(object: object, options: Options) -> Ending: ...
def solve_least_squares(object: object, options: Options) -> Ending: ...
def fit_svm(
    samples: Array | Triplets, labels: Array, weights: Array, penalty: float, options: Options
) -> Ending: ...
def fit_huber(
    samples: Array | Triplets,
    responses: Array,
    cutoff: float,
    has_intercept: bool,
    options: Options,
) -> Ending: ...
def run_command(
    launcher: tuple[str, list[str]], arguments: list[str], backends: Sequence[Backend]
) -> int: ...
