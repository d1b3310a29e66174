"""The analysis workbook beside SurPyval, and a large tracker export: python benchmarks/analysis.py"""

import datetime
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from musa_data import time_sets
from peers import prepare_surpyval, report, seconds

from srel_xl.formulas.failure_range import forget_ranges
from srel_xl.formulas.fit_range import forget_fits
from srel_xl.recalc import recalculate_bytes
from srel_xl.templates.books.analysis import Contents, build

SREL = Path(sys.executable).with_name("srel")
PEER_MODELS = ("go", "delayed_s", "inflection_s", "musa_okumoto", "jm")


def warm_workbook() -> bool:
    data = time_sets()["sys1"]
    package = recalculate_bytes(build(Contents(data)).close())[0]
    peer_fits = [prepare_surpyval(model, data) for model in PEER_MODELS]

    def recompute() -> None:
        forget_fits()
        forget_ranges()
        recalculate_bytes(package, full=True)

    ours, theirs = seconds(recompute, 7), seconds(lambda: [fit() for fit in peer_fits], 7)
    print(f"The workbook takes {ours * 1e3:.0f} ms, and SurPyval's five fits {theirs * 1e3:.0f} ms")
    return report("The analysis workbook over SurPyval's five fits", f"{ours / theirs:.2f}×", "1×", ours <= theirs)


def write_export(path: Path, rows: int) -> None:
    rng, start = random.Random(1), datetime.datetime(2020, 1, 1)
    created = sorted((start + datetime.timedelta(days=rng.expovariate(1 / 200)) for _ in range(rows)), reverse=True)
    lines = (f'AB-{n},Bug,{moment:%d/%b/%y %I:%M %p},"Steps:\n1. open, then save"' for n, moment in enumerate(created))
    path.write_text("\n".join(["Issue key,Issue Type,Created,Description", *lines]))


def large_export(folder: Path) -> bool:
    times = []
    for rows in (10_000, 100_000):
        write_export(path := folder / "export.csv", rows)
        command = [SREL, "analyze", path, "-o", folder / "out.xlsx", "--html", folder / "out.html"]
        times.append(seconds(lambda command=command: subprocess.run(command, check=True, capture_output=True)))
        print(f"{rows:,} rows take {times[-1]:.1f} s, with the workbook and the page")
    growth = times[1] / times[0]
    return report("Time from 10,000 to 100,000 rows", f"{growth:.1f}×", "10×", growth <= 10)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if all([warm_workbook(), large_export(Path(scratch))]) else 1)
