"""The analysis workbook beside SurPyval, and a large tracker export: python benchmarks/analysis.py"""

import datetime
import functools
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from musa_data import time_sets
from peers import prepare_surpyval, report, seconds

from srel_xl.datasets import NTDS_GAPS
from srel_xl.formulas.failure_range import forget_ranges
from srel_xl.formulas.fit_range import forget_fits
from srel_xl.recalc import recalculate_bytes
from srel_xl.templates.books.analysis import Contents, build

ROOT, RELEASED = Path(__file__).resolve().parents[1], "c52a0fc"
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
    return report(
        "The analysis workbook over SurPyval's five fits", f"{ours / theirs:.2f}×", "0.5×", ours <= theirs / 2
    )


def write_export(path: Path, rows: int) -> None:
    rng, start = random.Random(1), datetime.datetime(2020, 1, 1)
    created = sorted((start + datetime.timedelta(days=rng.expovariate(1 / 200)) for _ in range(rows)), reverse=True)
    lines = (f'AB-{n},Bug,{moment:%d/%b/%y %I:%M %p},"Steps:\n1. open, then save"' for n, moment in enumerate(created))
    path.write_text("\n".join(["Issue key,Issue Type,Created,Description", *lines]))


def whole_process(folder: Path) -> list[bool]:
    """Beside the release 0.3.0, taken from this repository's history."""
    archive = subprocess.check_output(["git", "archive", RELEASED, "srel_xl"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    (folder / "NTDS.csv").write_text("\n".join(["Time between failures", *map(str, NTDS_GAPS)]))
    write_export(folder / "export.csv", 100_000)

    def run(source: Path, name: str) -> None:
        start = [sys.executable, "-c", "from srel_xl.cli import main; main()", "analyze"]
        files = [folder / f"{name}.csv", "-o", folder / "out.xlsx", "--html", folder / "out.html"]
        subprocess.run([*start, *files], cwd=source, check=True, capture_output=True)

    results = []
    for name, repeats in (("NTDS", 5), ("export", 2)):
        old, new = (seconds(functools.partial(run, source, name), repeats) for source in (folder, ROOT))
        results.append(
            report(f"srel analyze on {name}, {new:.1f} s, over 0.3.0", f"{new / old:.2f}×", "0.5×", new <= old / 2)
        )
    return results


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if all([warm_workbook(), *whole_process(Path(scratch))]) else 1)
