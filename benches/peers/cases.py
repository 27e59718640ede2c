"""The problems in a folder, and what is known of their answers."""

import csv
import re
from pathlib import Path

SUFFIXES = {".mps", ".qps", ".nl"}


def is_bilevel(path: Path) -> bool:
    has_level = path.suffix == ".nl" and re.search(rb"\nS\d \d+ level\s", path.read_bytes())
    return bool(has_level) or path.with_suffix(".aux").exists()


def read_folder(folder: Path) -> list[dict[str, str]]:
    """The rows of `reference.csv` (name, file, status, objective), or else one for each problem file.

    Without that table an answer is judged by its residuals or its certificate alone. Those prove
    nothing of a bilevel problem, which is then left out.
    """
    table = folder / "reference.csv"
    if table.exists():
        with table.open(newline="") as lines:
            rows = list(csv.DictReader(lines))
    else:
        files = [path for path in sorted(folder.iterdir()) if SUFFIXES & set(path.suffixes)]
        files = [path for path in files if not is_bilevel(path)]
        unknown = {"status": "unknown", "objective": ""}
        rows = [{"name": path.name.split(".")[0], "file": path.name, **unknown} for path in files]
    return [{**row, "path": str(folder / row["file"])} for row in rows]
