"""Forecasts on real projects, and the coverage of bounds in simulation: python benchmarks/forecasting.py

Each record is cut at 30%, 40% … 90% of its length, and its final number of failures is predicted.
"""

import contextlib
import csv
import functools
import itertools
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from musa_data import folder, musa_sets, time_sets
from peers import prepare_surpyval, report, seconds
from scipy import stats

import srel_xl
from srel_xl import FailureData, NoEstimate, datasets
from srel_xl.core.bounds import Bounds
from srel_xl.core.forecast import Constants, Forecast

TRIED = {
    "slowest_decay": (0.15, 0.3, 0.6),
    "steady_share": (0.05, 0.1, 0.2, 0.4),
    "drift": (0.28, 0.4, 0.56),
    "persistence": (0.05, 0.1, 0.2),
    "dying_out": (0.0625, 0.25, 1),
}
CANDIDATES = [Constants(**dict(zip(TRIED, values, strict=True))) for values in itertools.product(*TRIED.values())]
MUSA_TIMES, OTHERS = "Musa's times", "ten other records"
# Time runs to 1. Each has about 60 failures by then.
SIMULATED = {"go": [70, 2.5], "musa_okumoto": [400, 0.05], "delayed_s": [65, 5], "weibull": [65, 0.5, 1.5]}


class Cut(NamedTuple):
    project: str
    """Musa's times and counts of one system share it, so that they are left out together."""
    known: FailureData
    horizon: float
    final: int


def cuts(sets: Mapping[str, FailureData]) -> Iterator[Cut]:
    for (name, data), tenths in itertools.product(sets.items(), range(3, 10)):
        known = data.until(data.end * tenths / 10)
        yield Cut(name.removesuffix("g"), known, data.end - known.end, data.failures)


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
    return scores(cut, *(values[0] for values in forecast.expected_and_interval(horizon, 0.9)))


def _on_each(all_cuts: list[Cut], constants: Constants) -> list[tuple[float, float, float]]:
    return [of_ours(constants, cut) for cut in all_cuts]


def best_candidate(table: np.ndarray, tuning: np.ndarray) -> int:
    """By error plus a tenth of the score, on the cuts marked in `tuning`. The table is candidates × cuts × scores."""
    return int((table[:, tuning] @ [1, 0, 0.1]).mean(axis=1).argmin())


def leaving_one_project_out(table: np.ndarray, projects: np.ndarray, tuning: np.ndarray) -> np.ndarray:
    """The scores of each cut, under the constants that did best on the other projects among `tuning`."""
    best = {name: best_candidate(table, tuning & (projects != name)) for name in set(projects)}
    return table[[best[name] for name in projects], range(len(projects))]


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


def show(name: str, rows: np.ndarray) -> None:
    error, covered, score = rows.mean(axis=0)
    print(f"{name:64}{error:8.2%}{covered:10.1%}{score:8.3f}")


def backtests() -> tuple[np.ndarray, np.ndarray]:
    """Prints them all. Returns ours on Musa's times, as shipped and leaving one project out."""
    counted = {name: data for name, data in musa_sets().items() if data.grouped}
    groups = {MUSA_TIMES: time_sets(), "Musa's counts": counted, OTHERS: other_projects()}
    titles, all_cuts = zip(*((title, cut) for title, sets in groups.items() for cut in cuts(sets)), strict=True)
    group, projects = np.array(titles), np.array([cut.project for cut in all_cuts])
    everything = np.full(len(all_cuts), True)
    print(f"Trying {len(CANDIDATES)} settings on {len(all_cuts)} forecasts, which takes ten minutes or so", flush=True)
    with ProcessPoolExecutor() as pool:
        table = np.array(list(pool.map(functools.partial(_on_each, list(all_cuts)), CANDIDATES)))
    shipped, held_out = table[CANDIDATES.index(Constants())], leaving_one_project_out(table, projects, everything)
    ours = {"as shipped": shipped, "leaving one project out": held_out} | {
        f"the same, tuned on {title} alone": leaving_one_project_out(table, projects, group == title)
        for title in (MUSA_TIMES, OTHERS)
    }
    for title, sets in groups.items():
        print(f"\n{f'{np.sum(group == title)} forecasts on {title}':64}{'error':>8}{'coverage':>10}{'score':>8}")
        for model in srel_xl.MODELS if title == MUSA_TIMES else ("go", "musa_okumoto"):
            show(model, np.array([of_model(model, cut) for cut in cuts(sets)]))
        for name, rows in ours.items():
            show(f"SRGM_FORECAST, {name}", rows[group == title])
    print(f"\nBest on all records: {CANDIDATES[best_candidate(table, everything)]}")
    timed = group == MUSA_TIMES
    return shipped[timed].mean(axis=0), held_out[timed].mean(axis=0)


def main() -> int:
    shipped, held_out = backtests()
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
