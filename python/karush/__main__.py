"""The `karush` command, which is also `python -m karush`."""

import signal
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from ._backend import Backend


def run(launcher: list[str], arguments: list[str], backends: Sequence["Backend"] = ()) -> int:
    """Runs the command here. `launcher` is what makes Python run its workers."""
    # Python's handler only sets a flag, which the command would never look at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # With -P no file in the current folder can pass for a module.
    return _native.run_command((sys.executable, ["-P", *launcher]), arguments, backends)


def main() -> int:
    return run(["-m", "karush"], sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
