"""Forecasts on real projects: python benchmarks/forecasting.py

Each record is cut at 30%, 40% … 90% of its length, and its final number of failures is predicted.
"""

import csv
import functools
import itertools
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from musa_data import folder, musa_sets, time_sets
from peers import prepare_surpyval, report, seconds
from scipy import stats

import srel_xl
from srel_xl import FailureData, datasets
from srel_xl.core.decisions.forecast import Constants, Forecast
from srel_xl.core.evidence.comparison import ranked

# In quarter octaves. With coarser steps the best value falls between two that tie, and each project that is left out
# tips the choice to the one that suits it less. The slowest decay matters too little for that.
TRIED = {
    "slowest_decay": [0.6 * 2**step for step in range(-2, 3)],
    "steady_share": [round(0.2 * 2 ** (step / 4), 3) for step in range(-8, 6)],
    "drift": [round(0.4 * 2 ** (step / 4), 3) for step in range(-3, 4)],
}
CANDIDATES = [Constants(**dict(zip(TRIED, values, strict=True))) for values in itertools.product(*TRIED.values())]
MUSA_TIMES, OTHERS = "Musa's times", "ten other records"
EIGHT_MODELS = ("go", "musa_okumoto", "delayed_s", "duane", "gamma", "loglogistic", "rayleigh", "weibull")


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


def further_by(models: Sequence[str], cut: Cut) -> float:
    """From the best of them by AIC. Where none has an estimate, the average rate so far stands in."""
    fits, _ = ranked(cut.known, models)
    expected = fits[0].further(cut.horizon) if fits else np.nan
    return expected if expected < 1e9 else cut.known.failures * cut.horizon / cut.known.end


def of_models(models: Sequence[str], cut: Cut) -> tuple[float, float, float]:
    """With a Poisson interval."""
    expected = further_by(models, cut)
    return scores(cut, expected, *stats.poisson.interval(0.9, max(expected, 1e-12)))


def of_the_rule_of_thumb(cut: Cut) -> tuple[float, float, float]:
    """Three quarters of the median of the best by AIC, Musa-Okumoto and the last quarter's rate. It has no interval."""
    earlier = cut.known.until(0.75 * cut.known.end)
    recent = (cut.known.failures - earlier.failures) / (cut.known.end - earlier.end) * cut.horizon
    median = np.median([further_by(EIGHT_MODELS, cut), further_by(["musa_okumoto"], cut), recent])
    return scores(cut, 0.75 * median, 0, 0)[0], np.nan, np.nan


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


def show(name: str, rows: np.ndarray, projects: np.ndarray) -> None:
    """The error's standard error is over projects, as the cuts of one record stand or fall together."""
    error, covered, score = rows.mean(axis=0)
    spread = stats.sem([rows[projects == project, 0].mean() for project in set(projects)])
    interval = "" if np.isnan(score) else f"{covered:10.1%}{score:8.3f}"
    print(f"{name:64}{error:8.2%}{spread:7.1%}{interval}")


def backtests() -> tuple[np.ndarray, np.ndarray]:
    """Prints them all. Returns ours on Musa's times, as shipped and leaving one project out."""
    counted = {name: data for name, data in musa_sets().items() if data.grouped}
    groups = {MUSA_TIMES: time_sets(), "Musa's counts": counted, OTHERS: other_projects()}
    titles, all_cuts = zip(*((title, cut) for title, sets in groups.items() for cut in cuts(sets)), strict=True)
    group, projects = np.array(titles), np.array([cut.project for cut in all_cuts])
    everything = np.full(len(all_cuts), True)
    print(f"Trying {len(CANDIDATES)} settings on {len(all_cuts)} forecasts, which takes five minutes or so", flush=True)
    with ProcessPoolExecutor() as pool:
        table = np.array(list(pool.map(functools.partial(_on_each, list(all_cuts)), CANDIDATES)))
    shipped, held_out = table[CANDIDATES.index(Constants())], leaving_one_project_out(table, projects, everything)
    best = best_candidate(table, everything)
    ours = {"as shipped": shipped, "at its best on all records": table[best], "leaving one project out": held_out} | {
        f"the same, tuned on {title} alone": leaving_one_project_out(table, projects, group == title)
        for title in (MUSA_TIMES, OTHERS)
    }
    peers = {model: functools.partial(of_models, [model]) for model in srel_xl.MODELS} | {
        "the best of eight by AIC": functools.partial(of_models, EIGHT_MODELS),
        "the median of three, less a quarter": of_the_rule_of_thumb,
    }
    for title, sets in groups.items():
        chosen = group == title
        print(f"\n{f'{chosen.sum()} forecasts on {title}':64}{'error':>8}{'±':>7}{'coverage':>10}{'score':>8}")
        for name, peer in peers.items():
            if title == MUSA_TIMES or name in ("go", "musa_okumoto") or name not in srel_xl.MODELS:
                show(name, np.array([peer(cut) for cut in cuts(sets)]), projects[chosen])
        for name, rows in ours.items():
            show(f"SRGM_FORECAST, {name}", rows[chosen], projects[chosen])
    print(f"\nBest on all records: {CANDIDATES[best]}")
    timed = group == MUSA_TIMES
    return shipped[timed].mean(axis=0), held_out[timed].mean(axis=0)


def main() -> int:
    shipped, held_out = backtests()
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
    results.append(report("One forecast, over SurPyval's two fits", f"{ours / theirs:.3f}×", "1×", ours <= theirs))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
