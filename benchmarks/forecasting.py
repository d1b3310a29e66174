"""Forecasts on real projects, and the coverage of bounds in simulation: python benchmarks/forecasting.py

Each record is cut at 30%, 40% … 90% of its length, and its final number of failures is predicted.
"""

import contextlib
import csv
import itertools
import sys
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from musa_data import folder, musa_sets, time_sets
from peers import prepare_surpyval, report, seconds
from scipy import stats

import srel_xl
from srel_xl import FailureData, NoEstimate, datasets
from srel_xl.core.bounds import Bounds
from srel_xl.core.forecast import Constants, Forecast

CANDIDATES = [Constants(*values) for values in itertools.product((0.15, 0.3, 0.6), (2, 4, 8), (0, 0.1, 0.2))]
# Time runs to 1. Each has about 60 failures by then.
SIMULATED = {"go": [70, 2.5], "musa_okumoto": [400, 0.05], "delayed_s": [65, 5], "weibull": [65, 0.5, 1.5]}


class Cut(NamedTuple):
    project: str
    known: FailureData
    horizon: float
    final: int


def cuts(sets: Mapping[str, FailureData]) -> Iterator[Cut]:
    for (name, data), tenths in itertools.product(sets.items(), range(3, 10)):
        known = data.until(data.end * tenths / 10)
        yield Cut(name, known, data.end - known.end, data.failures)


def scores(cut: Cut, expected: float, lower: float, upper: float) -> tuple[float, float, float]:
    """The relative error, whether the 90% interval held, and its score: width plus 20 times any miss."""
    came = cut.final - cut.known.failures
    miss = max(lower - came, came - upper, 0)
    return abs(expected - came) / cut.final, miss == 0, (upper - lower + 20 * miss) / cut.final


def of_model(model: str, cut: Cut) -> tuple[float, float, float]:
    """With a Poisson interval. Where the model has no estimate, the average rate so far stands in."""
    expected = np.nan
    with contextlib.suppress(NoEstimate):
        expected = srel_xl.fit(model, cut.known).further(cut.horizon)
    if not expected < 1e9:
        expected = cut.known.failures * cut.horizon / cut.known.end
    return scores(cut, expected, *stats.poisson.interval(0.9, max(expected, 1e-12)))


def of_ours(constants: Constants, cut: Cut) -> tuple[float, float, float]:
    forecast, horizon = Forecast(cut.known, constants), np.array([cut.horizon])
    return scores(cut, forecast.expected(horizon)[0], *(forecast.bound(horizon, p)[0] for p in (0.05, 0.95)))


def leaving_one_project_out(all_cuts: list[Cut]) -> np.ndarray:
    """Each project is scored with the constants that did best on the others, by error plus a tenth of the score."""
    table = np.array([[of_ours(constants, cut) for cut in all_cuts] for constants in CANDIDATES])
    projects = np.array([cut.project for cut in all_cuts])
    badness = table @ [1, 0, 0.1]
    held_out = (
        table[badness[:, projects != name].mean(axis=1).argmin(), projects == name] for name in np.unique(projects)
    )
    return np.vstack(list(held_out)).mean(axis=0)


def other_projects() -> dict[str, FailureData]:
    """NTDS to the end of its test, and the nine records of counts that pysrat has besides Musa's."""
    sets = {"ntds": FailureData.from_gaps(datasets.NTDS_GAPS + datasets.NTDS_LATER_GAPS[:5])}
    for path in sorted(folder().parent.glob("?metrics/*.csv")):
        header, *rows = csv.reader(path.read_text().splitlines())
        if len(rows) > 10:
            column = header.index("fault") if "fault" in header else -1
            sets[path.stem] = FailureData.from_counts([float(row[column]) for row in rows])
    return sets


def coverage(model: str, runs: int) -> dict[str, float]:
    """How often each 95% interval holds the truth, among the simulated records that have an estimate."""
    rng, truth = np.random.default_rng(1), srel_xl.from_parameters(model, SIMULATED[model], test_end=1)
    target = truth.intensity() / 3
    true_values = {**truth.items(), "intensity": truth.intensity(), "time_to": truth.time_to(target)}
    held: dict[str, list[bool]] = {}
    for _ in range(runs):
        with np.errstate(all="ignore"), contextlib.suppress(NoEstimate):
            data = truth.curve.simulate(rng, rng.poisson(truth.mean()), 1, ends_at_a_failure=False)
            bounds = Bounds(srel_xl.fit(model, data), data)
            intervals = {name: bounds.of(name) for name in bounds.quantities if name != "total"}
            for name, interval in (intervals | {"time_to": bounds.time_to(target)}).items():
                held.setdefault(name, []).append(interval.lower <= true_values[name] <= interval.upper)
    return {name: float(np.mean(results)) for name, results in held.items()}


def show(name: str, figures: np.ndarray) -> np.ndarray:
    print(f"{name:44}{figures[0]:8.1%}{figures[1]:10.1%}{figures[2]:8.2f}")
    return figures


def main() -> int:
    timed = list(cuts(time_sets()))
    print(f"{f'{len(timed)} forecasts on the times of Musa':44}{'error':>8}{'coverage':>10}{'score':>8}")
    for model in srel_xl.MODELS:
        show(model, np.mean([of_model(model, cut) for cut in timed], axis=0))
    shipped = show("SRGM_FORECAST", np.mean([of_ours(Constants(), cut) for cut in timed], axis=0))
    held_out = show("SRGM_FORECAST, leaving one project out", leaving_one_project_out(timed))
    counted = {name: data for name, data in musa_sets().items() if data.grouped}
    for title, sets in (("Musa's counts", counted), ("Ten other projects", other_projects())):
        print(f"\n{title}")
        for model in ("go", "musa_okumoto"):
            show(model, np.mean([of_model(model, cut) for cut in cuts(sets)], axis=0))
        show("SRGM_FORECAST", np.mean([of_ours(Constants(), cut) for cut in cuts(sets)], axis=0))

    print("\nCoverage of 95% bounds, in 1,000 simulated records of about 60 failures")
    shares = []
    for model in SIMULATED:
        found = coverage(model, 1000)
        print(f"{model:14}" + "  ".join(f"{name} {share:.1%}" for name, share in found.items()))
        shares += found.values()

    system_1 = time_sets()["sys1"]
    ours = seconds(lambda: of_ours(Constants(), Cut("", system_1, system_1.end / 2, 200)), 5)
    theirs = sum(seconds(prepare_surpyval(model, system_1), 5) for model in ("go", "delayed_s"))
    print()
    results = [
        check
        for title, (error, covered, score) in (("", shipped), (", leaving one project out", held_out))
        for check in (
            report(f"Mean error{title}", f"{error:.2%}", "10.5%", error <= 0.105),
            report(f"Coverage of the 90% interval{title}", f"{covered:.1%}", "85% to 95%", 0.85 <= covered <= 0.95),
            report(f"Interval score{title}", f"{score:.3f}", "0.65", score <= 0.65),
        )
    ]
    lowest, highest = min(shares), max(shares)
    results += [
        report(
            "Coverage of 95% bounds", f"{lowest:.1%}-{highest:.1%}", "92% to 98%", lowest >= 0.92 and highest <= 0.98
        ),
        report("One forecast, over SurPyval's two fits", f"{ours / theirs:.3f}×", "1×", ours <= theirs),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
