"""Could the model have produced these data? Kolmogorov-Smirnov for times, and chi-square for counts.

The tables for both assume known parameters, and pass almost any fitted model. So the p-value comes from data
simulated from the fit, each set fitted again in the same way.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DomainError, NoEstimate
from srel_xl.core.evidence.linearised_fit_test import refitted_residuals
from srel_xl.core.evidence.ridge_tuning import is_costly
from srel_xl.core.growth.curves import Curve
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.fitting import fit

MOST_REPLICATES = 9999
_SEED = 1972
_FEWEST_EXPECTED = 5
_CELLS = 64
_REJECTED_AT = 0.05
_MOST_COSTLY = 49  # replicates of a long record, for a costly model of gaps
_LINEAR_ABOVE = 300  # failures, beyond which a refit is as good as its first Newton step


class Goodness(NamedTuple):
    test: str
    statistic: float
    p: float
    replicates: int


def distance_from_uniform(values: Floats) -> float:
    """The Kolmogorov-Smirnov distance."""
    above = np.arange(1, len(values) + 1) / len(values) - np.sort(values)
    return float(max(above.max(), 1 / len(values) - above.min()))


def goodness_of_fit(fitted: Fit, data: FailureData, replicates: int = 199) -> Goodness:
    if not 19 <= replicates <= MOST_REPLICATES:
        raise DomainError(f"replicates is {replicates}: give 19 to {MOST_REPLICATES}")
    rng = np.random.default_rng(_SEED)
    with np.errstate(all="ignore"):
        cuts = _pooled_periods(fitted, data) if data.grouped else None

        def misfit(result: Fit, sample: FailureData) -> float:
            return (
                _distance(result, sample) * math.sqrt(sample.failures)
                if cuts is None
                else _chi_square(result, sample, cuts)
            )

        def replicate() -> float:
            sample = simulated_record(fitted.curve, data, rng, data.failures)
            return misfit(fit(fitted.model, sample), sample)

        observed, is_long = misfit(fitted, data), data.failures > _LINEAR_ABOVE
        if not fitted.definition.needs_times and (is_long or is_costly(fitted.definition)):
            p, drawn = linearised_p(fitted, data, replicates), replicates
        else:
            most = _MOST_COSTLY if is_long and is_costly(fitted.definition) else replicates
            p, drawn = simulated_p(observed, replicate, min(replicates, most), may_stop=is_long)
    if cuts is None:
        if p <= _REJECTED_AT:  # ties only add to the distance, so a model that passes has passed
            _require_few_ties(data)
        return Goodness("Kolmogorov-Smirnov", observed / math.sqrt(data.failures), p, drawn)
    return Goodness("chi-square", observed, p, drawn)


def simulated_p(
    observed: float, replicate: Callable[[], float], replicates: int, may_stop: bool = True
) -> tuple[float, int]:
    """Also the number of replicates that were drawn.

    It may stop once enough have passed the observed value to show that p is large (Besag and Clifford 1991), or once
    the first ones all fall so far short that p is surely small.
    """
    simulated: list[float] = []
    passed = 0
    for _ in range(3 * replicates):
        try:
            simulated.append(replicate())
        except NoEstimate:
            continue  # the real data have an estimate, so only such sets compare with them
        passed += simulated[-1] >= observed * (1 - 1e-9)
        is_clear = passed >= max(replicates // 10, 10) or (
            len(simulated) >= replicates // 2 and observed > 2 * max(simulated)
        )
        if len(simulated) == replicates or (may_stop and is_clear and len(simulated) >= 19):
            break
    if len(simulated) < 19:
        raise NoEstimate("data like these seldom have an estimate, so there is no p-value: use a simpler model")
    return (1 + passed) / (1 + len(simulated)), len(simulated)


def is_rejected(fitted: Fit, data: FailureData) -> bool:
    """The same test for a Poisson model, with its refits linearised, which makes it quick enough for every verdict."""
    try:
        with np.errstate(all="ignore"):
            if not data.grouped:
                _require_few_ties(data)
            has_many_cells = data.grouped and len(data.times) > 200
            return linearised_p(fitted, data, 159 if has_many_cells else 399) <= _REJECTED_AT
    except (NoEstimate, np.linalg.LinAlgError, ValueError):
        return False  # there is no test


def linearised_p(fitted: Fit, data: FailureData, replicates: int = 399) -> float:
    rng = np.random.default_rng(_SEED)
    if data.grouped:
        cuts = _pooled_periods(fitted, data)
        residuals, expected = refitted_residuals(fitted, cuts, data.failures, replicates, rng)
        observed, simulated = _chi_square(fitted, data, cuts), (residuals**2 / expected).sum(axis=1)
    else:
        grid = data.end * np.union1d(np.linspace(0, 1, 200), np.geomspace(1e-14, 1, 200))
        means = fitted.curve.increase(floats(0.0), grid)
        edges = np.interp(np.linspace(0, means[-1], _CELLS + 1), means, grid)
        residuals, _ = refitted_residuals(fitted, edges, data.failures, replicates, rng)
        # Between two edges the distance can be a little greater than at either (Siegmund 1985).
        unseen = 0.5826 / math.sqrt(_CELLS * data.failures)
        observed, simulated = (
            _distance(fitted, data),
            np.abs(residuals.cumsum(axis=1)).max(axis=1) / data.failures + unseen,
        )
    return float(1 + np.sum(simulated >= observed)) / (1 + replicates)


def _require_few_ties(data: FailureData) -> None:
    """A tie is a step that no curve follows. One of √n/2 failures is about half of the distance that rejects a fit."""
    times, ties = np.unique(data.times, return_counts=True)
    if ties.max() - 1 > max(2, math.sqrt(data.failures) / 2):
        raise NoEstimate(
            f"{ties.max()} failures share the time {times[ties.argmax()]:g}, which counts against any model: "
            'give exact times, or the failures in each period with kind "counts"'
        )


def _distance(result: Fit, data: FailureData) -> float:
    exposure = result.curve.exposure(data)
    # A test that stopped at a failure has that one at the very end, whatever the model.
    return distance_from_uniform(exposure[: data.failures - (data.tail == 0)] / exposure[-1])


def simulated_record(curve: Curve, data: FailureData, rng: np.random.Generator, most_times: int) -> FailureData:
    """One like `data`, with as many failures, but no more than `most_times` if they have exact times."""
    if data.counts is None:
        return curve.simulate(rng, min(data.failures, most_times), data.end, ends_at_a_failure=data.tail == 0)
    edges = np.concatenate(([0], data.times, [data.end]))
    expected = curve.increase(edges[:-1], edges[1:])
    counts = floats(rng.multinomial(data.failures, expected / expected.sum()))
    rows = len(data.times) + (data.tail > 0)
    return FailureData(edges[1 : rows + 1], counts[:rows], data.end)


def _pooled_periods(fitted: Fit, data: FailureData) -> Floats:
    """Edges of groups of periods in each of which at least five failures are expected."""
    cuts, last, total = [0.0], 0.0, float(fitted.curve.increase(floats(0.0), floats(data.end)))
    for end, mean in zip(data.times, fitted.curve.increase(floats(0.0), data.times), strict=True):
        if mean - last >= _FEWEST_EXPECTED and total - mean >= _FEWEST_EXPECTED:
            cuts.append(float(end))
            last = mean
    if len(cuts) <= len(fitted.params):
        raise NoEstimate(
            f"too few failures: the test needs {len(fitted.params) + 1} groups of periods with five expected in each"
        )
    return floats([*cuts, data.end])


def _chi_square(result: Fit, data: FailureData, cuts: Floats) -> float:
    observed = np.diff(np.append(0, data.cumulative)[np.searchsorted(data.times, cuts, side="right")])
    expected = result.curve.increase(cuts[:-1], cuts[1:])
    return float(((observed - expected) ** 2 / expected).sum())
