"""Bounds on the time of a change.

Twice the fall in log-likelihood at the true time is no chi-square variable. It stays below x with the chance
(1 − e^(−x/2))², which gives 7.35 for 95% in place of 3.84 (Siegmund 1988).
"""

import math

import numpy as np

from srel_xl.core.evidence.intervals.interval import Interval
from srel_xl.core.growth.change_point import WithChange
from srel_xl.core.record.data import FailureData

_ROUGHNESS = 1.5  # in log-likelihood, by which a candidate's first, rough score may be too low


def change_time_bounds(
    model: WithChange, data: FailureData, level: float, min_failures: int, dispersion: float = 1
) -> Interval:
    """The first and the last time that is not ruled out. A side on which none is ruled out has no bound."""
    allowed = -math.log1p(-math.sqrt(level)) * dispersion / data.failures
    with np.errstate(all="ignore"):
        changes = model.search(data, None, min_failures)
        tau, top = changes.best()
        scores, points = changes.screened()
        likely = np.flatnonzero(scores >= top.value - allowed - _ROUGHNESS / data.failures).tolist()
        best = int(np.searchsorted(changes.taus, tau))

        def outermost(candidates: list[int]) -> int:
            exact = (index for index in candidates if changes.top(index, [points[index]]).value >= top.value - allowed)
            return next(exact, best)

        first, last = outermost([i for i in likely if i < best]), outermost([i for i in likely[::-1] if i > best])
    # The change may lie anywhere up to the next candidate, which is the first that is ruled out.
    lower = -math.inf if first == 0 else float(changes.taus[first - 1])
    upper = math.inf if last == len(changes.taus) - 1 else float(changes.taus[last + 1])
    return Interval(tau, lower, upper)
