"""Times the reading of MPS files by Karush and by HiGHS, on the same unpacked copies.

Karush's time is that of a whole process which is given no time to solve, less what it reports for
the solve and what a process that reads nothing takes. So it errs on the high side.
"""

import argparse
import gzip
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import highspy
from cases import read_folder
from scoreboard import SHIFT

REPEATS = 3


def process_seconds(*command: str) -> float:
    started = time.perf_counter()
    printed = subprocess.run(command, capture_output=True, check=False).stdout
    elapsed = time.perf_counter() - started
    return elapsed - (json.loads(printed)["seconds"] if "--json" in command else 0.0)


def highs_seconds(path: Path) -> float:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    started = time.perf_counter()
    highs.readModel(str(path))
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--karush", default="target/release/karush")
    options = parser.parse_args()
    idle = min(process_seconds(options.karush, "-v") for _ in range(10 * REPEATS))
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch, "model.mps")
        command = [options.karush, "solve", str(plain), "--json", "--time-limit", "1e-9"]
        for case in (case for folder in options.folders for case in read_folder(folder)):
            content = Path(case["path"]).read_bytes()
            plain.write_bytes(gzip.decompress(content) if case["file"].endswith(".gz") else content)
            own = min(process_seconds(*command) for _ in range(REPEATS)) - idle
            rows.append((case["name"], own, min(highs_seconds(plain) for _ in range(REPEATS))))
    ratios = {name: (own + SHIFT) / (peer + SHIFT) for name, own, peer in rows}
    total = sum(row[1] for row in rows) / sum(row[2] for row in rows)
    worst = max(ratios, key=lambda name: ratios[name])
    mean = statistics.geometric_mean(ratios.values())
    print(f"karush/highs: mean {mean:.2f}, total {total:.2f}, worst {ratios[worst]:.2f} ({worst})")


if __name__ == "__main__":
    main()
