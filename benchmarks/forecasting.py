"""Forecasts on real projects, and the constants refitted to them: python benchmarks/forecasting.py

Each record is cut at 30%, 40% … 90% of its length. Whole clusters are left out, in six folds: each forecast uses
constants that were fitted without its cluster. The last line has the constants from all records, for `rate_fan.py`.
"""

import collections
import math
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
from forecast_fitting import QUARTER, TO_THE_END, Window, fitted_constants, windows
from peers import report
from real_records import MUSA_COUNTS, MUSA_TIMES, Cut, cuts, musa_records, shared_records
from textbook_records import TEXTBOOKS, Textbook, simulated

from srel_xl import NoEstimate, fit
from srel_xl.core.decisions.decision import default_target
from srel_xl.core.decisions.outlook import Outlook
from srel_xl.core.evidence.bounds import Bounds
from srel_xl.core.evidence.comparison import ranked
from srel_xl.core.evidence.growth_shown import growth_of
from srel_xl.core.forecasting.forecast import Constants, Forecast

FOLDS = 6
OBJECTIVES = np.array([0.05, 0.1, 0.25, 0.5, 1])  # times the average rate
FINITE_MODELS = ("go", "delayed_s", "weibull", "gamma", "loglogistic")


def folds_of(clusters: Sequence[str]) -> dict[str, int]:
    """The largest cluster first, each to the fold that is smallest so far."""
    sizes, folds = [0] * FOLDS, {}
    for cluster, size in collections.Counter(clusters).most_common():
        folds[cluster] = sizes.index(min(sizes))
        sizes[folds[cluster]] += size
    return folds


def scores(window: Window, constants: Constants) -> dict[str, object]:
    """Error and score are over the count at the window's end. The score is the width plus 20 times any miss."""
    cut, came, allowed = window.cut, window.came, window.half_the_rate
    forecast, horizon, after = Forecast(cut.known, constants), window.stop - window.start, window.start - cut.known.end
    expected, lower, upper = forecast.expected_and_interval(horizon, 0.9, after)
    return {
        "window": window.name,
        "family": cut.record.family,
        "cluster": cut.record.cluster,
        "rising": 4 * cut.last_quarter > 1.25 * cut.known.failures,
        "error": abs(expected - came) / window.final,
        "covers": lower <= came <= upper,
        "above": came > upper,
        "score": (upper - lower + 20 * max(lower - came, came - upper, 0)) / window.final,
        "chance": np.nan if allowed is None else forecast.chance(allowed, horizon, after),
        "happened": np.nan if allowed is None else float(came <= allowed),
    }


def kept_after_the_even_chance(cut: Cut, constants: Constants) -> bool | None:
    """None where the verdict gives no date, or the record ends before the window after it does."""
    if not growth_of(cut.known).is_growing:
        return None
    forecast, target = Forecast(cut.known, constants), default_target(Outlook(cut.known))
    start, window = cut.known.end + forecast.wait(target), forecast.window_for(target)
    if start + window > cut.record.data.end:
        return None
    return round(cut.came(start, start + window)) <= math.floor(target * window * (1 + 1e-12))


def passed_a_model_s_bound(cut: Cut) -> bool | None:
    """Whether the rest of the record found more than the best finite model's 95% bound on all that remain."""
    fits, _ = ranked(cut.known, FINITE_MODELS, fit) if growth_of(cut.known).trend == "growth" else ([], {})
    try:
        upper = Bounds(fits[0], cut.known).of("remaining").upper if fits else math.inf
    except NoEstimate:
        return None
    return None if upper == math.inf else cut.record.data.failures - cut.known.failures > upper


def confident_chances(window: Window, constants: Constants) -> list[tuple[str, float, float]]:
    """For growing records in test: each chance of 80% or more of keeping to an objective, and whether it was kept."""
    known, length = window.cut.known, window.stop - window.start
    is_in_test = window.cut.record.family in ("test_phase", "before_release")
    if not (window.name == QUARTER and is_in_test and known.failures >= 20 and growth_of(known).is_growing):
        return []
    allowed = np.floor(OBJECTIVES * known.failures / known.end * length + 1e-9)
    chances = Forecast(known, constants).chance(allowed, length)
    pairs = zip(chances, round(window.came) <= allowed, strict=True)
    return [(window.cut.record.cluster, chance, float(is_kept)) for chance, is_kept in pairs if chance >= 0.8]


def textbook_scores(textbook: Textbook) -> tuple[float, float]:
    """For testing as long again: the median forecast over the truth, and the share beyond the bound that matters."""
    rows = [(*Forecast(data).expected_and_interval(1), came) for data, came in simulated(textbook)]
    expected, lower, upper, came = np.array(rows).T
    truth = np.diff(textbook.mean(np.array([1.0, 2.0])))[0]
    return np.median(expected) / truth, np.mean(came < lower if textbook.dies_out else came > upper)


def textbook_checks() -> Iterator[bool]:
    for textbook in TEXTBOOKS:
        ratio, missed = textbook_scores(textbook)
        if textbook.dies_out:
            yield report(f"{textbook.name}: over the truth", f"{ratio:.2f}", f"{textbook.most}", ratio <= textbook.most)
        else:
            yield report(f"{textbook.name}: over the truth", f"{ratio:.2f}", "0.6 or more", ratio >= 0.6)
        side = "below" if textbook.dies_out else "above"
        yield report(f"{textbook.name}: the truth is {side} the interval", f"{missed:.1%}", "15%", missed <= 0.15)


def standard_error(rows: pd.DataFrame, column: str) -> float:
    """Over clusters, as the cuts of one stand or fall together."""
    misses = (rows[column] - rows[column].mean()).groupby(rows.cluster).sum()
    return math.sqrt((misses**2).sum() * len(misses) / max(len(misses) - 1, 1)) / len(rows)


def check(what: str, rows: pd.DataFrame, column: str, low: float = 0, high: float = math.inf) -> bool:
    mean, style = rows[column].mean(), ".3f" if column in ("score", "brier") else ".1%"
    target = (
        f"{low:{style}} or more"
        if high == math.inf
        else f"{low:{style}} to {high:{style}}"
        if low
        else f"{high:{style}}"
    )
    figure = f"{mean:{style}} ± {standard_error(rows, column):{style}}"
    return report(f"{what}: {column} ({len(rows):,})", figure, target, low <= mean <= high)


def checks(table: pd.DataFrame) -> list[bool]:
    shared = table[~table.family.isin([MUSA_TIMES, MUSA_COUNTS])]
    results = []
    for name, error, score in ((TO_THE_END, 0.193, 1.47), (QUARTER, 0.095, 0.64)):
        rows = shared[shared.window == name]
        results += [check(name, rows, "error", high=error), check(name, rows, "score", high=score)]
        results += [check(name, rows, "covers", 0.88, 0.95), check(name, rows, "above", high=0.08)]
        results.append(check(f"{name}, rising", rows[rows.rising], "covers", 0.85))
        results += [check(f"{name}, {family}", own, "covers", 0.84) for family, own in rows.groupby("family")]
    musa = table[(table.family == MUSA_TIMES) & (table.window == TO_THE_END)]
    results += [check(MUSA_TIMES, musa, "error", high=0.12), check(MUSA_TIMES, musa, "score", high=0.72)]
    asked = shared.dropna().assign(
        brier=lambda rows: (rows.chance - rows.happened) ** 2, bias=lambda rows: rows.chance - rows.happened
    )
    results += [check("Half the rate", asked, "brier", high=0.24), check("Half the rate", asked, "bias", -0.08, 0.08)]
    bands = asked.groupby(pd.cut(asked.chance, [0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 1]), observed=True)
    print(bands.agg(cuts=("chance", "size"), said=("chance", "mean"), happened=("happened", "mean")).round(2))
    return results


def main() -> int:
    all_cuts = [cut for record in [*shared_records(), *musa_records()] for cut in cuts(record)]
    everything = [window for cut in all_cuts for window in windows(cut)]
    folds = folds_of([window.cut.record.cluster for window in everything])
    training = [[w for w in everything if folds[w.cut.record.cluster] != fold] for fold in range(FOLDS)]
    shared = [cut for cut in all_cuts if cut.record.family not in (MUSA_TIMES, MUSA_COUNTS)]
    with ProcessPoolExecutor() as pool:
        *held_out, from_all = pool.map(fitted_constants, [*training, everything])
        passed = [found for found in pool.map(passed_a_model_s_bound, shared, chunksize=50) if found is not None]
    results = checks(pd.DataFrame(scores(w, held_out[folds[w.cut.record.cluster]]) for w in everything))
    kept = [
        (cut.record.cluster, kept_after_the_even_chance(cut, held_out[folds[cut.record.cluster]])) for cut in shared
    ]
    dates = pd.DataFrame(kept, columns=["cluster", "kept"]).dropna().astype({"kept": float})
    results.append(check("The objective after its even-chance date", dates, "kept", 0.45, 0.7))
    confident = [row for w in everything for row in confident_chances(w, held_out[folds[w.cut.record.cluster]])]
    promised = pd.DataFrame(confident, columns=["cluster", "chance", "kept"])
    print(
        f"Chances of 80% or more in test average {promised.chance.mean():.1%}, and {promised.kept.mean():.1%} are kept"
    )
    results.append(
        check("Those chances, less what was kept", promised.eval("bias = chance - kept"), "bias", -0.05, 0.05)
    )
    results += textbook_checks()
    print(f"Later testing passed the best finite model's 95% bound in {sum(passed)} of the {len(passed)} cuts with one")
    print(from_all)
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
