"""What all results have, and how an exception during a solve reaches the caller."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from ._arrays import Array

Status = Literal[
    "optimal",
    "feasible",
    "infeasible",
    "unbounded",
    "locally_infeasible",
    "iteration_limit",
    "time_limit",
    "interrupted",
    "numerical_failure",
]
# What the extension says of a solve, and the exception that cut it short.
Outcome = dict[str, Any]
Ending = tuple[Outcome, BaseException | None]

T = TypeVar("T")


@dataclass(eq=False, kw_only=True)
class Result:
    """How a solve ended."""

    status: Status
    """`optimal`, `infeasible` and `unbounded` have been checked on the problem as given."""
    objective: float
    """The objective at x. It is not finite if there is no x."""
    x: Array | None
    """The solution, or at a limit the best point. None if there is no such point."""
    ray: Array | None
    """If unbounded, a direction along which the objective improves for ever."""
    residuals: tuple[float, float, float] | None
    """The primal residual, the dual residual and the gap at x."""
    regularized: dict[str, float] | None
    """None, unless you gave `delta1` or `delta2`. The status, objective and residuals are then the
    regularized problem's, and this has the deltas, your own objective `phi` and `row_error`."""
    iterations: int
    seconds: float
    algorithm: str
    formulation: str | None
    backend: str | None
    warnings: list[str]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` is what the call would return, with its best point."""

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


def conclude(ending: Ending, result: Callable[[Outcome], T]) -> T:
    outcome, exception = ending
    if exception is None:
        return result(outcome)
    if isinstance(exception, KeyboardInterrupt):
        raise Interrupted(result(outcome)) from None
    raise exception
