"""Calls the command in a process of its own, which may take over Ctrl-C, crash or hang."""

import os
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import cloudpickle

from ._backend import Backend
from ._settings import Options

_BAD_INPUT = 2
_ERROR = "\nerror: "
# How much is kept of the last thing that the command printed.
_LAST_LINES = 20


def call(
    arguments: list[str], options: Options, backends: Sequence[Backend], scratch: Path
) -> tuple[str, bool]:
    """Returns the command's standard output, and whether Ctrl-C stopped it.

    The first Ctrl-C is passed on, so that it can finish its result. The second ends it.
    """
    settings, pickled = scratch / "settings.toml", scratch / "backends.pickle"
    printed = scratch / "printed.txt"
    settings.write_text(options.text, encoding="utf-8")
    pickled.write_bytes(cloudpickle.dumps(list(backends)))
    launcher = [sys.executable, "-P", "-m", "karush._child", "command", str(pickled)]
    name, *rest = arguments
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    last_lines: deque[str] = deque(maxlen=_LAST_LINES)
    was_interrupted = False
    with (
        printed.open("wb") as output,
        subprocess.Popen(
            [*launcher, name, f"--settings={settings}", *rest],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONPATH": path},
            # It must not hear the terminal's Ctrl-C as well as ours.
            start_new_session=True,
        ) as child,
    ):
        assert child.stderr is not None
        try:
            try:
                _follow(child.stderr, last_lines, options.verbose)
            except KeyboardInterrupt:
                was_interrupted = True
                child.send_signal(signal.SIGINT)
                _follow(child.stderr, last_lines, options.verbose)
            status = child.wait()
        finally:
            child.kill()

    text, last_words = printed.read_text(encoding="utf-8"), "".join(last_lines).strip()
    if status == _BAD_INPUT:
        cause = f"\n{last_words}".rpartition(_ERROR)[2]
        raise ValueError(cause.split("\n\n")[0].strip())
    if not text and was_interrupted:
        raise KeyboardInterrupt
    if not text:
        raise RuntimeError(f"the solver ended with the status {status}: {last_words}")
    return text, was_interrupted


def flags(**values: Any) -> list[str]:
    """Keyword arguments as the command's flags. None and False are left out."""
    words = []
    for key, value in values.items():
        flag = "--" + key.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, list | tuple):
            words += [f"{flag}={entry}" for entry in value]
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


def _follow(log: IO[str], last_lines: deque[str], verbose: bool) -> None:
    for line in log:
        last_lines.append(line)
        if verbose:
            print(line, end="", flush=True)
