"""Compares algorithms, formulations and backends, as `karush compare` does."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from . import _command, _native
from ._backend import Backend
from ._files import FilePath
from ._results import Interrupted
from ._settings import options

# Columns by name, as `pandas.DataFrame` takes them. A cell that was not measured is None.
Table = dict[str, list[Any]]

_KEY = ("problem", "algorithm", "formulation", "backend")
_TEXT = (*_KEY, "status", "reason", "phase", "condition_kind")


@dataclass(eq=False, kw_only=True)
class Comparison:
    """The tables of a comparison, each of which `pandas.DataFrame` takes."""

    results: Table
    """A row for each run."""
    iterations: Table = field(repr=False)
    """A row for each step."""
    spectra: Table = field(repr=False)
    """With `spectrum`, each step's eigenvalues."""
    report: Path | None
    """The page with the figures, if `out` was given."""


def compare(
    problems: FilePath | Iterable[FilePath],
    *,
    algorithms: str | Iterable[str] = (),
    formulations: str | Iterable[str] = (),
    backends: str | Backend | Iterable[str | Backend] = (),
    out: FilePath | None = None,
    jobs: int | None = None,
    repeat: int | None = None,
    condition: bool = False,
    spectrum: bool = False,
    extended: bool = False,
    dense_limit: int | None = None,
    export: str | int | Iterable[str | int] = (),
    max_bytes: float | None = None,
    max_expansion: float | None = None,
    max_dimension: float | None = None,
    **settings: Any,
) -> Comparison:
    """Solves each problem with each algorithm, formulation and backend. "all" stands for all.

    `problems` are files, and folders of them. The other arguments are the flags of
    `karush compare`. With `out` the tables and a report stay in that folder, and a later call
    does only the runs that it lacks. Each run has a process of its own, to which a `Backend`
    is copied by cloudpickle.
    """
    chosen, paths = options(settings), [os.fspath(path) for path in _listed(problems)]
    _native.check_settings(chosen.text)
    for path in paths:
        # This raises the usual OSError.
        os.stat(path)
    parts = _listed(backends) or _listed(chosen.backend or ())
    own = [part for part in parts if isinstance(part, Backend)]

    with TemporaryDirectory(prefix="karush-") as scratch:
        folder = Path(scratch, "out") if out is None else Path(out).absolute()
        _refuse_stale_runs(folder, own)
        flags = _command.flags(
            algorithms=_listed(algorithms),
            formulations=_listed(formulations),
            backends=[getattr(part, "name", part) for part in parts],
            out=folder,
            jobs=jobs,
            repeat=repeat,
            condition=bool(condition),
            spectrum=bool(spectrum),
            extended=bool(extended),
            dense_limit=dense_limit,
            export=_listed(export),
            max_bytes=max_bytes,
            max_expansion=max_expansion,
            max_dimension=max_dimension,
        )
        arguments = ["compare", *flags, "--", *paths]
        _, was_interrupted = _command.call(arguments, chosen, own, Path(scratch))
        comparison = Comparison(
            results=_read(folder / "results.csv"),
            iterations=_read(folder / "iterations.csv"),
            spectra=_read(folder / "spectra.csv"),
            report=None if out is None else folder / "report.html",
        )
    if was_interrupted:
        raise Interrupted(comparison)
    return comparison


def _listed(given: Any) -> list[Any]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    return list(given) if is_many else [given]


def _refuse_stale_runs(folder: Path, backends: list[Backend]) -> None:
    """A plugin is known by its checksum, but nothing tells whether a function has changed."""
    done = {name.lower() for name in _read(folder / "results.csv").get("backend", [])}
    for backend in backends:
        if backend.name.lower() in done:
            raise ValueError(
                f"{folder} has runs of {backend.name}, whose code may have changed since. "
                "Choose another folder, or another name for the backend"
            )


def _read(path: Path) -> Table:
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        names = next(csv.reader(file), [])
        table: Table = {name: [] for name in names}
        for line in file:
            # A spectrum can be longer than csv allows a cell to be, but has no comma or quote.
            head, _, last = line.rstrip("\r\n").rpartition(",")
            cells = [*next(csv.reader([head]), []), last]
            # A sweep that was killed may have left part of a line.
            if line.endswith("\n"):
                for name, cell in zip(names, cells, strict=True):
                    table[name].append(_value(name, cell))
    return table


def _value(column: str, cell: str) -> Any:
    if not cell:
        return None
    if column in _TEXT:
        # The apostrophe is there for spreadsheets.
        return cell.removeprefix("'")
    if column == "eigenvalues":
        return np.array(cell.split(), float)
    return int(cell) if cell.isdigit() else float(cell)
