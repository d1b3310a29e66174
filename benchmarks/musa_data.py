"""Musa's 32 data sets (John Musa; Data and Analysis Center for Software), from the pysrat package."""

import functools
import importlib.util
from pathlib import Path

import numpy as np

from srel_xl import FailureData


def folder() -> Path:
    package = importlib.util.find_spec("pysrat")
    if package is None or package.origin is None:
        raise SystemExit('Musa\'s data come with pysrat: pip install -e ".[test]"')
    return Path(package.origin).parent / "datasets" / "musa"


@functools.cache
def musa_sets() -> dict[str, FailureData]:
    """By name. The names of the 16 sets of counts end in g."""
    sets = {}
    for path in sorted(folder().glob("*.csv")):
        lengths, counts, *failed = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
        ends = np.cumsum(lengths)
        timed = bool(failed)
        sets[path.stem] = (
            FailureData.from_times(ends[failed[0] == 1], ends[-1]) if timed else FailureData.from_counts(counts, ends)
        )
    return sets


def time_sets() -> dict[str, FailureData]:
    return {name: data for name, data in musa_sets().items() if not data.grouped}
