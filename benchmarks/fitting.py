"""Fitting time beside pysrat and SurPyval, and how time and memory grow: python benchmarks/fitting.py"""

import contextlib
import functools
import sys
import tracemalloc
import warnings
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from musa_data import musa_sets, time_sets
from peers import prepare_pysrat, prepare_surpyval, report, seconds

import srel_xl
from srel_xl import FailureData

SIZES = (10_000, 100_000)


def our_fit(model: str, data: FailureData) -> None:
    """The core, which has no cache."""
    with contextlib.suppress(srel_xl.NoEstimate):
        srel_xl.fit(model, data)


def race(peer: str, prepare: Callable, models: Sequence[str], sets: Mapping[str, FailureData], repeats: int) -> float:
    print(
        f"\n{len(sets)} data sets, the quickest of {repeats} runs on each side\n{'model':14}{peer:>12}{'srel-xl':>12}"
    )
    totals = np.zeros(2)
    for model in models:
        pairs = [(prepare(model, data), functools.partial(our_fit, model, data)) for data in sets.values()]
        for warm_up in pairs[0]:
            warm_up()
        times = np.sum([[seconds(run, repeats) for run in pair] for pair in pairs], axis=0)
        print(f"{model:14}{times[0] * 1e3:9.0f} ms{times[1] * 1e3:9.1f} ms")
        totals += times
    return float(totals[0] / totals[1])


def growth() -> tuple[float, float]:
    """For ten times the data: the ratio of all models' time, and the worst model's ratio of peak memory."""
    samples = []
    for size in SIZES:
        rng = np.random.default_rng(1)
        gaps = rng.exponential(1 + 9 * np.arange(size) / size) / rng.gamma(4, 0.25, size)
        samples.append(FailureData.from_gaps(100 * gaps))
    print(f"\n{'model':24}" + "".join(f"{size:>19,}" for size in SIZES))
    measured = []
    for model in srel_xl.MODELS:
        figures = []
        for data in samples:
            run = functools.partial(our_fit, model, data)
            time = seconds(run, 2)
            tracemalloc.start()
            run()
            figures.append((time, tracemalloc.get_traced_memory()[1]))
            tracemalloc.stop()
        print(f"{model:24}" + "".join(f"{time * 1e3:8.0f} ms{peak / 1e6:5.0f} MB" for time, peak in figures))
        measured.append(figures)
    times, peaks = np.transpose(measured)
    return times[1].sum() / times[0].sum(), (peaks[1] / peaks[0]).max()


def main() -> int:
    warnings.simplefilter("ignore")
    pysrat = race("pysrat", prepare_pysrat, ("go", "gamma", "loglogistic", "weibull"), musa_sets(), 1)
    surpyval = race("SurPyval", prepare_surpyval, ("go", "delayed_s", "musa_okumoto"), time_sets(), 3)
    time, memory = growth()
    print()
    results = [
        report("Faster than pysrat", f"{pysrat:.0f}×", "120×", pysrat >= 120),
        report("Faster than SurPyval", f"{surpyval:.0f}×", "80×", surpyval >= 80),
        report("Time for ten times the failures, all models", f"{time:.1f}×", "12×", time <= 12),
        report("Memory for ten times the failures, worst model", f"{memory:.1f}×", "12×", memory <= 12),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
