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
    return Options("".join(_line(*leaf) for leaf in leaves(settings)), backend, verbose)


def leaves(table: Mapping[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """Each value that is set, with the keys that lead to it through nested tables."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from (([key, *keys], leaf) for keys, leaf in leaves(value))
        elif value is not None:
            yield [key], value


def _line(keys: list[str], value: object) -> str:
    name = ".".join(map(_key, keys))
    return f"{name} = {_literal(name, value)}\n"


def _key(key: object) -> str:
    if isinstance(key, str) and key.isidentifier() and key.isascii():
        return key
    return _quoted(str(key))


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
