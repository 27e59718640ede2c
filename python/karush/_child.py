"""The command as the package starts it: `python -m karush._child ROLE BACKENDS ARGUMENT...`."""

import os
import pickle
import sys
import threading
from pathlib import Path

from .__main__ import run


def _end_with_parent() -> None:
    """However the parent ends, its pipe closes."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    role, pickled, *arguments = sys.argv[1:]
    # A worker of `compare` reads its job from that pipe, and watches it itself.
    if role != "worker":
        threading.Thread(target=_end_with_parent, daemon=True).start()
    backends = pickle.loads(Path(pickled).read_bytes())
    sys.exit(run(["-m", "karush._child", "worker", pickled], arguments, backends))
