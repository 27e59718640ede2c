"""Turns keyword arguments into the text of a settings file, which Rust reads and checks."""

import json
import os
import sys
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ._backend import Backend


class Options(NamedTuple):
    text: str
    backend: Backend | None
    verbose: bool


def options(settings: Mapping[str, Any]) -> Options:
    settings = dict(settings)
    verbose, backend = bool(settings.pop("verbose", False)), settings.get("backend")
    if verbose:
        # The log does not pass through Python's buffer.
        sys.stdout.flush()
    if isinstance(backend, Backend):
        settings["backend"] = backend.name
    else:
        backend = None
    if plugins := settings.get("plugins"):
        listed = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
        settings["plugins"] = [os.path.abspath(path) for path in listed]
    return Options("".join(_lines([], settings)), backend, verbose)


def _lines(path: list[str], table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        is_bare = isinstance(key, str) and key.isidentifier() and key.isascii()
        keys = [*path, key if is_bare else _quoted(str(key))]
        if isinstance(value, Mapping):
            yield from _lines(keys, value)
        elif value is not None:
            name = ".".join(keys)
            yield f"{name} = {_literal(name, value)}\n"


def _literal(name: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        # So that max_iterations=1e3 is a count.
        is_whole = float(value).is_integer() and abs(float(value)) < 2**53
        return str(int(float(value)) if is_whole else float(value))
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(_literal(name, entry) for entry in value)}]"
    raise TypeError(f"the setting {name} cannot be of the type {type(value).__name__}")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
