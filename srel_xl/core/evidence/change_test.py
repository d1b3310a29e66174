"""Did the rate change at all? The likelihood ratio has no chi-square law where τ is estimated, so it is simulated."""

from dataclasses import replace

import numpy as np

from srel_xl.core.data import FailureData
from srel_xl.core.errors import NoEstimate
from srel_xl.core.evidence.goodness import Goodness, simulated_p, simulated_record
from srel_xl.core.evidence.lately import failures_by
from srel_xl.core.growth.change_point import WithChange
from srel_xl.core.growth.criteria import Likelihood
from srel_xl.core.growth.curves import ScaledCurve

_MOST_FAILURES, _MOST_PERIODS, _POOLED = 200, 100, 25
_REPLICATES, _SEED = 99, 1993


def no_change_test(model: WithChange, data: FailureData, at: float | None, min_failures: int) -> Goodness:
    """A limiting curve counts as a fit here, so there is a p-value even where a model has no estimate."""
    base = model.base

    def without_change(record: FailureData) -> tuple[float, np.ndarray]:
        sample = Likelihood.of_data(record)
        axes = base.axes(sample)
        point = base.peaks(sample, axes)[0].point if axes else np.empty(0)
        return float(np.ravel(sample.profile(base.shape_at(*point)))[0]), point

    def statistic(record: FailureData, is_rough: bool = False) -> float:
        changes = model.search(record, at and at / data.end * record.end, min_failures)
        top = float(changes.screened()[0].max()) if is_rough else changes.best()[1].value
        return max(2 * record.failures * (top - changes.offset - without_change(record)[0]), 0)

    rng = np.random.default_rng(_SEED)
    with np.errstate(all="ignore"):
        observed, curve = statistic(data), ScaledCurve(1.0, base.shape_at(*without_change(data)[1]))
        if not curve.mean(np.ones(1))[0] > 0:
            raise NoEstimate("the model is too far from these data to simulate them: use a simpler one")
        like = replace(data, times=data.times / data.end, end=1.0)
        tested = observed
        # The best of more candidates is higher by chance, so a smaller simulation needs as small a real record.
        if at is None and len(data.times) > (_MOST_PERIODS if data.grouped else _MOST_FAILURES):
            tested = statistic(like := _pooled(like, curve))
        replicates = _REPLICATES // 5 if at is None and len(base.parameters) > 2 else _REPLICATES
        p, drawn = simulated_p(
            tested, lambda: statistic(simulated_record(curve, like, rng, 2000), at is None), replicates
        )
    return Goodness("likelihood ratio", observed, p, drawn)


def _pooled(data: FailureData, curve: ScaledCurve) -> FailureData:
    """In a few periods, in each of which the curve expects about as many failures."""
    means = curve.mean(data.times)
    shares = np.linspace(0, means[-1], _POOLED + 1)[1:-1]
    edges = data.times[np.searchsorted(means, shares)] if data.grouped else np.interp(shares, means, data.times)
    ends = np.union1d(edges[edges > 0], data.end)
    return FailureData(ends, np.diff(np.rint(failures_by(data, ends)), prepend=0), data.end)
