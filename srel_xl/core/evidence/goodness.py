"""Could the model have produced these data? Kolmogorov-Smirnov for times, and chi-square for counts.

The tables for both assume known parameters, and pass almost any fitted model. So the p-value comes from data
simulated from the fit, each set fitted again in the same way.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from srel_xl.core.arrays import Floats, Table, floats
from srel_xl.core.errors import DomainError, NoEstimate
from srel_xl.core.evidence.linearised_fit_test import refitted_residuals
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.fitting import fit
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.record.data import FailureData

if TYPE_CHECKING:
    import pandas

MOST_REPLICATES, USUAL_REPLICATES = 9999, 199
MOST_ROWS_REFITTED = 2000
"""On a longer record, a Poisson model's refit is as good as its first Newton step."""
REJECTED_AT = 0.05
_SEED = 1972
FEWEST_EXPECTED = 5
_CELLS = 64
# The linearised p-value settles the matter outside these limits. With few failures it is rougher.
_UNSURE, _UNSURE_WITH_FEW, _FEW_FAILURES = (0.01, 0.15), (0.003, 0.3), 30


class Goodness(NamedTuple):
    test: str
    statistic: float
    p: float
    replicates: int

    def __repr__(self) -> str:
        verdict = "speaks against the model" if self.p <= REJECTED_AT else "does not speak against the model"
        return f"{self.test} statistic {self.statistic:.4g}, with p = {self.p:.3g}, which {verdict}."

    def to_pandas(self) -> "pandas.DataFrame":
        return Table(self._fields, (tuple(self),)).to_pandas()


def distance_from_uniform(values: Floats) -> float:
    """The Kolmogorov-Smirnov distance."""
    above = np.arange(1, len(values) + 1) / len(values) - np.sort(values)
    return float(max(above.max(), 1 / len(values) - above.min()))


def goodness_of_fit(fitted: Fit, data: FailureData, replicates: int = USUAL_REPLICATES) -> Goodness:
    if not 19 <= replicates <= MOST_REPLICATES:
        raise DomainError(f"replicates is {replicates}: give 19 to {MOST_REPLICATES}")
    # A costly simulation stops once p is plainly large. That changes no conclusion, as p is then over 0.05 for good.
    is_slow = fitted.definition.is_costly or len(data.times) > 300
    return _tested(fitted, data, replicates, max(replicates // 10, 10) if is_slow else replicates + 1)


def is_rejected(fitted: Fit, data: FailureData) -> bool:
    """Whether `goodness_of_fit` gives a Poisson model a p-value of 0.05 or less, in a fraction of its time."""
    low, high = _UNSURE_WITH_FEW if data.failures < _FEW_FAILURES else _UNSURE
    try:
        with np.errstate(all="ignore"):
            if not data.grouped:
                _require_few_ties(data)
            p = linearised_p(fitted, data, USUAL_REPLICATES if len(data.times) > 200 else 399)
        if low < p < high:
            p = _tested(fitted, data, USUAL_REPLICATES, enough=round(REJECTED_AT * (USUAL_REPLICATES + 1))).p
    except (NoEstimate, np.linalg.LinAlgError, ValueError):
        return False  # there is no test
    return p <= REJECTED_AT


def _tested(fitted: Fit, data: FailureData, replicates: int, enough: int) -> Goodness:
    rng = np.random.default_rng(_SEED)
    with np.errstate(all="ignore"):
        cuts = pooled_periods(fitted, data) if data.grouped else None

        def misfit(result: Fit, sample: FailureData) -> float:
            if cuts is None:
                return _distance(result, sample) * math.sqrt(sample.failures)
            return _chi_square(result, sample, cuts)

        def replicate() -> float:
            sample = simulated_record(fitted.curve, data, rng, data.failures)
            return misfit(fit(fitted.model, sample), sample)

        observed = misfit(fitted, data)
        if len(data.times) > MOST_ROWS_REFITTED and not fitted.definition.needs_times:
            p, drawn = linearised_p(fitted, data, replicates), replicates
        else:
            p, drawn = simulated_p(observed, replicate, replicates, enough)
    if cuts is None:
        if p <= REJECTED_AT:  # ties only add to the distance, so a model that passes has passed
            _require_few_ties(data)
        return Goodness("Kolmogorov-Smirnov", observed / math.sqrt(data.failures), p, drawn)
    return Goodness("chi-square", observed, p, drawn)


def simulated_p(observed: float, replicate: Callable[[], float], replicates: int, enough: int) -> tuple[float, int]:
    """The Monte Carlo p-value, and the number of replicates that were drawn.

    It stops once `enough` of them have reached the observed value (Besag and Clifford 1991).
    """
    drawn = passed = 0
    for _ in range(3 * replicates):
        try:
            passed += replicate() >= observed * (1 - 1e-9)
        except NoEstimate:
            continue  # the real data have an estimate, so only such sets compare with them
        drawn += 1
        if drawn == replicates or (passed >= enough and drawn >= 19):
            break
    if drawn < 19:
        raise NoEstimate("data like these seldom have an estimate, so there is no p-value: use a simpler model")
    return (1 + passed) / (1 + drawn), drawn


def linearised_p(fitted: Fit, data: FailureData, replicates: int = 399) -> float:
    rng = np.random.default_rng(_SEED)
    if data.grouped:
        cuts = pooled_periods(fitted, data)
        residuals, expected = refitted_residuals(fitted, cuts, data.failures, replicates, rng)
        observed, simulated = _chi_square(fitted, data, cuts), (residuals**2 / expected).sum(axis=1)
    else:
        residuals, _ = refitted_residuals(
            fitted, equally_likely_cells(fitted, data, _CELLS), data.failures, replicates, rng
        )
        # Between two edges the distance can be a little greater than at either (Siegmund 1985).
        unseen = 0.5826 / math.sqrt(_CELLS * data.failures)
        observed, simulated = (
            _distance(fitted, data),
            np.abs(residuals.cumsum(axis=1)).max(axis=1) / data.failures + unseen,
        )
    return float(1 + np.sum(simulated >= observed)) / (1 + replicates)


def equally_likely_cells(fitted: Fit, data: FailureData, cells: int) -> Floats:
    """The edges of stretches of the test, in each of which the fit expects as many failures."""
    grid, means = fitted.curve.tabulated(data.end, 200)
    return floats(np.interp(np.linspace(0, means[-1], cells + 1), means, grid))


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


def pooled_periods(fitted: Fit, data: FailureData, fewest: float = FEWEST_EXPECTED) -> Floats:
    """The edges of groups of periods, in each of which the fit expects at least so many failures."""
    cuts, last, total = [0.0], 0.0, float(fitted.curve.increase(floats(0.0), floats(data.end)))
    for end, mean in zip(data.times, fitted.curve.increase(floats(0.0), data.times), strict=True):
        if mean - last >= fewest and total - mean >= FEWEST_EXPECTED:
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
