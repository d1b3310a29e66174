"""Filled templates on one processor, beside an earlier commit: python benchmarks/batch.py [COMMIT]

The earlier commit fills and saves the workbooks. The default is release 0.4.0. It needs git, and Linux.
"""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from peers import report

from srel_xl.recalc import recalculate_bytes

ROOT = Path(__file__).resolve().parent.parent
COPIES, REPEATS = 30, 2
_FILL = """
import csv, random, sys
from pathlib import Path
from srel_xl.recalc import recalculate_bytes

name, folder, copies = sys.argv[1], Path(sys.argv[2]), int(sys.argv[3])
template, rng = Path(f"workbook_templates/{name}.xlsx").read_bytes(), random.Random(1)
header, *tickets = csv.reader(Path("srel_xl/made_up_export.csv").read_text().splitlines())
for number in range(copies):
    if name == "tracker":
        inputs = {"Export": [header, *([cell or None for cell in row] for row in tickets if rng.random() < 0.9)]}
    else:
        inputs = {"Failure_data": [[rng.expovariate(1 / (5 + failure))] for failure in range(60)], "Kind": [["gaps"]]}
    (folder / f"{number}.xlsx").write_bytes(recalculate_bytes(template, inputs=inputs)[0])
"""


def python_in(source: Path, *arguments: object) -> float:
    """Runs with the srel_xl of that folder, and returns the seconds."""
    environment = {**os.environ, "PYTHONPATH": str(source)}
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, cwd=source, env=environment, check=True, stdout=subprocess.DEVNULL, timeout=900)
    return time.perf_counter() - start


def compare(earlier: Path, name: str, folder: Path) -> tuple[float, float]:
    (filled := folder / name).mkdir()
    python_in(earlier, "-c", _FILL, name, filled, COPIES)
    recalc = ("-c", "from srel_xl.cli import main; main()", "recalc", filled, "-j", 1, "-o")
    runs = [[python_in(source, *recalc, folder / f"{name}-out") for source in (earlier, ROOT)] for _ in range(REPEATS)]
    # The batch's last workbook gains most from what the others left behind, and must equal one done alone.
    last = max(filled.iterdir())
    if recalculate_bytes(last.read_bytes())[0] != (folder / f"{name}-out" / last.name).read_bytes():
        sys.exit(f"{name}: the batch gave another result than a single workbook")
    before, now = map(min, zip(*runs, strict=True))
    print(f"{COPIES} of {name}: {before:.1f} s before, {now:.1f} s now, {before / now:.2f}×")
    return before, now


if __name__ == "__main__":
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", *(sys.argv[1:] or ["bfc1184"])], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier := Path(scratch, "earlier"), filter="data")
        for source in (earlier, ROOT):
            compileall.compile_dir(source / "srel_xl", quiet=1)
        times = [compare(earlier, name, Path(scratch)) for name in ("ntds", "analysis", "tracker")]
    ratio = sum(before for before, _ in times) / sum(now for _, now in times)
    sys.exit(not report("Faster than the earlier commit", f"{ratio:.2f}×", "1.5×", ratio >= 1.5))
