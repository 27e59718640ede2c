"""The problems in a folder, and what is known of their answers."""

import csv
import gzip
import re
from pathlib import Path

SUFFIXES = {".mps", ".qps", ".nl"}
# In text, or after its length in a binary file of either byte order.
LEVEL_SUFFIX = re.compile(rb"\nS\d \d+ level\s|(\x05\0\0\0|\0\0\0\x05)level")


def is_bilevel(path: Path) -> bool:
    """Whether an MPS file has an aux file, or an `.nl` file the suffix `level`, gzipped or not."""
    is_packed = path.suffix == ".gz"
    plain = path.with_suffix("") if is_packed else path
    if plain.suffix != ".nl":
        return any(plain.with_suffix(ending).exists() for ending in (".aux", ".aux.gz"))
    content = gzip.decompress(path.read_bytes()) if is_packed else path.read_bytes()
    return LEVEL_SUFFIX.search(content) is not None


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
