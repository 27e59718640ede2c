"""Solves a problem in a file, as `karush solve` does."""

import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from . import _command, _native
from ._arrays import Array
from ._results import Interrupted, Result
from ._settings import options

FilePath = str | os.PathLike[str]


@dataclass(eq=False, kw_only=True)
class FileResult(Result):
    """A multiplier is the rate at which the optimum follows its limit."""

    y: Array | None
    """One multiplier per row. None for an integer or bilevel problem."""
    z: Array | None
    """One multiplier per variable, likewise."""
    values: dict[str, float] = field(repr=False)
    """The entries of x, by the variables' names."""
    report: dict[str, Any] = field(repr=False)
    """All that `karush solve --json` prints, such as `conflicts`, `bound` and `followers`."""


def solve_file(
    path: FilePath,
    *,
    aux: FilePath | bool = True,
    max_bytes: float | None = None,
    max_expansion: float | None = None,
    max_dimension: float | None = None,
    **settings: Any,
) -> FileResult:
    """Solves the linear, quadratic, nonlinear, integer or bilevel problem in an MPS or .nl file.

    `aux` is the file that says what is the follower's. True looks for one beside the problem,
    and False ignores it. `max_bytes`, `max_expansion` and `max_dimension` move the limits on
    files, as `docs/input.md` states. `settings` are the keys of a settings file, and `verbose`.
    """
    chosen, named = options(settings), None if isinstance(aux, bool) else os.fspath(aux)
    _native.check_settings(chosen.text)
    for file in [path] if named is None else [path, named]:
        # This raises the usual OSError.
        open(os.fspath(file), "rb").close()
    with TemporaryDirectory(prefix="karush-") as scratch:
        saved = Path(scratch, "solution.json")
        flags = _command.flags(
            json=True,
            quiet=not chosen.verbose,
            output=saved,
            aux=named,
            no_aux=aux is False,
            max_bytes=max_bytes,
            max_expansion=max_expansion,
            max_dimension=max_dimension,
        )
        arguments = ["solve", *flags, "--", os.fspath(path)]
        backends = [chosen.backend] if chosen.backend else []
        printed, was_interrupted = _command.call(arguments, chosen, backends, Path(scratch))
        variables = json.loads(saved.read_bytes())["variables"]
    # A plugin or a backend may print too.
    report = json.loads(printed[printed.rindex('{"version":') :].partition("\n")[0])
    result = _result(report, variables)
    if was_interrupted:
        raise Interrupted(result)
    return result


def _result(report: dict[str, Any], variables: list[dict[str, Any]]) -> FileResult:
    x, y, z = (None if report[key] is None else np.array(report[key], float) for key in "xyz")
    x, ray = (None, x) if report["status"] == "unbounded" else (x, None)
    residuals: Any = tuple(
        math.inf if part["size"] is None else part["size"]
        for part in (report["residuals"] or {}).values()
    )
    return FileResult(
        status=report["status"],
        objective=math.nan if report["objective"] is None else report["objective"],
        x=x,
        ray=ray,
        residuals=residuals or None,
        regularized=report["regularized"],
        iterations=report["iterations"],
        seconds=report["seconds"],
        algorithm=report["algorithm"],
        formulation=report["formulation"] or None,
        backend=report["backend"] or None,
        warnings=report["warnings"],
        y=y,
        z=z,
        values={} if x is None else {one["name"]: one["value"] for one in variables},
        report=report,
    )
