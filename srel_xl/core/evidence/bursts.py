"""Why does a model fail its test of fit? The failures may come in bursts about a good curve, or its shape may be wrong.

Both leave large Pearson residuals r = (observed − expected)/√expected. Bursts leave them unrelated to their neighbours,
and a wrong shape leaves long runs on one side. So the test is von Neumann's (1941) ratio Σr² / Σ(rᵢ − rᵢ₋₁)², which
does not depend on the size of the scatter. Its p-value is simulated, as the fit itself shortens the runs.
"""

import enum

import numpy as np
import scipy

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.errors import NoEstimate
from srel_xl.core.evidence.goodness import FEWEST_EXPECTED, REJECTED_AT, equally_likely_cells, pooled_periods
from srel_xl.core.evidence.lately import failures_by
from srel_xl.core.evidence.linearised_fit_test import refitted_residuals
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.record.data import FailureData

_MOST_CELLS, _REPLICATES, _SEED = 30, 399, 1941


class Misfit(enum.StrEnum):
    NONE = "fits"
    BURSTS = "bursts"
    SHAPE = "wrong shape"


def dispersion(fitted: Fit, data: FailureData) -> float:
    """Pearson's chi-square over its degrees of freedom: how many times as much as Poisson's the counts scatter.

    It is at least 1, and is 1 where the failures are too few to measure it.
    """
    try:
        residuals = _residuals(fitted, data, _cells(fitted, data, most=None))
    except NoEstimate:
        return 1.0
    return max(float(residuals @ residuals) / (len(residuals) - len(fitted.params)), 1.0)


def cause_of_misfit(fitted: Fit, data: FailureData) -> Misfit:
    """For a model that has failed its test of fit. Bursts get the blame only if they show, and no runs do."""
    try:
        edges = _cells(fitted, data, _MOST_CELLS)
    except NoEstimate:
        return Misfit.SHAPE
    residuals = _residuals(fitted, data, edges)
    with np.errstate(all="ignore"):
        simulated, expected = refitted_residuals(
            fitted, edges, data.failures, _REPLICATES, np.random.default_rng(_SEED)
        )
        as_long = np.sum(_ratio(simulated / np.sqrt(expected)) >= _ratio(residuals))
    has_runs = (1 + as_long) / (1 + _REPLICATES) <= REJECTED_AT
    fine = _residuals(fitted, data, _cells(fitted, data, most=None))
    scatters = scipy.special.chdtrc(len(fine) - len(fitted.params), fine @ fine) <= 2 * REJECTED_AT
    return Misfit.BURSTS if scatters and not has_runs else Misfit.SHAPE


def _ratio(residuals: Floats) -> Floats:
    return floats((residuals**2).sum(axis=-1) / (np.diff(residuals) ** 2).sum(axis=-1))


@np.errstate(all="ignore")
def _cells(fitted: Fit, data: FailureData, most: int | None) -> Floats:
    """Counts keep their periods, if those are no more than `most`. Failure times are cut into stretches."""
    if data.grouped:
        edges = pooled_periods(fitted, data)
        if most and len(edges) > most + 1:
            edges = pooled_periods(fitted, data, data.failures / most)
        return edges
    cells = min(data.failures // FEWEST_EXPECTED, _MOST_CELLS)
    if cells <= len(fitted.params):
        raise NoEstimate("too few failures to measure their scatter")
    return equally_likely_cells(fitted, data, cells)


@np.errstate(all="ignore")
def _residuals(fitted: Fit, data: FailureData, edges: Floats) -> Floats:
    expected = fitted.curve.increase(edges[:-1], edges[1:])
    observed = np.diff(np.append(failures_by(data, edges[:-1]), data.failures))
    return floats((observed - expected) / np.sqrt(expected))
