"""Karush from Pyomo, through the AMPL protocol, and bilevel models."""

import shutil
import sysconfig
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from . import _native, _settings

__all__ = ["mark_follower", "solve_bilevel", "solver"]

_SUFFIX = "level"
_FOLLOWER = 2
_KINDS = (pyo.Var, pyo.Constraint, pyo.Objective)


def solver(**options: Any) -> Any:
    """`SolverFactory("asl:karush")`, with this environment's command even if it is off the path."""
    own = shutil.which("karush", path=sysconfig.get_path("scripts"))
    factory = pyo.SolverFactory("asl", executable=own or "karush")
    dotted = {".".join(map(str, keys)): value for keys, value in _settings.leaves(options)}
    factory.options.update(dotted | {"solver": "karush"})
    return factory


def mark_follower(model: Any, *follower: Any) -> None:
    """Says which variables, constraints and objective are the follower's.

    Each part of `follower` is one of those, a block of them, or a list. All else is the
    leader's. The marks are the suffix `model.level`, and replace any from before.
    """
    parts = list(_members(follower))
    for part in parts:
        if part.model() is not model.model():
            raise ValueError(f"{part.name} is not part of this model")
    own = {id(part) for part in parts if part.ctype is pyo.Objective and part.active}
    total = len(list(model.component_data_objects(pyo.Objective, active=True)))
    if (len(own), total) != (1, 2):
        raise ValueError(
            "each level needs one active objective, but the leader has "
            f"{total - len(own)} and the follower {len(own)}"
        )
    if not any(part.ctype is pyo.Var and not part.fixed for part in parts):
        raise ValueError("the follower has no variable that is not fixed")
    taken = model.component(_SUFFIX)
    if hasattr(model, _SUFFIX) and getattr(taken, "ctype", None) is not pyo.Suffix:
        raise ValueError(f"model.{_SUFFIX} must be the suffix of the levels; rename yours")

    model.del_component(_SUFFIX)
    levels = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    model.add_component(_SUFFIX, levels)
    for part in parts:
        levels[part] = _FOLLOWER


def solve_bilevel(model: Any, *follower: Any, tee: bool = False, **options: Any) -> Any:
    """Marks the follower, solves, loads the values if there are any, and returns the results.

    Among a follower's optimal answers the leader picks. `options` are Karush's settings.
    """
    chosen = _settings.options(options)
    # The protocol passes over a name that may be another solver's.
    _native.check_settings(chosen.text)
    mark_follower(model, *follower)
    factory = solver(**options | {"verbose": None})
    results = factory.solve(model, tee=tee or chosen.verbose, load_solutions=False)
    if len(results.solution) and results.solution(0).variable:
        model.solutions.load_from(results)
    return results


def _members(part: Any) -> Iterator[Any]:
    kind = getattr(part, "ctype", None)
    if isinstance(part, list | tuple):
        for entry in part:
            yield from _members(entry)
    elif kind not in (*_KINDS, pyo.Block):
        raise TypeError(f"{part!r} is not a variable, a constraint, an objective or a block")
    elif part.is_indexed():
        yield from _members(list(part.values()))
    elif kind is pyo.Block:
        yield from part.component_data_objects(_KINDS, active=True)
    else:
        yield part
