import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.growth.estimation import search
from srel_xl.core.growth.estimation.criteria import Method, Sample
from srel_xl.core.growth.estimation.search import (
    ALL_AT_THE_START,
    NO_GROWTH,
    Axis,
    rate_axis,
)
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.growth.mean_value.geometric_rates import GeometricRatesCurve
from srel_xl.core.growth.mean_value.shapes import (
    log1mexp,
)
from srel_xl.core.growth.model import Estimate, History, Model, Parameter, WorkedExample
from srel_xl.core.newton import Objective
from srel_xl.core.record.data import FailureData

_COARSE_UNIT = (
    "the fit keeps improving as p1 runs to 1, so the unit of time is too coarse for this model: "
    "count time in incidents, such as test cases or transactions"
)


class Wagner(Model):
    """m(t) = Σₙ(1 − (1 − p₁d^(n−1))^t)

    Assumes: infinitely many faults, whose chances of failing in one incident form a geometric series (Wagner and
    Fischer 2006). Time counts incidents, so the unit matters. It is fitted as a Poisson process with this mean.

    Use it: when a few faults cause most failures, and many are rare. It has no number of faults.

    Refuses: when a constant rate fits as well, or the unit of time is so coarse that p₁ would pass 1.
    """

    id = "wagner"
    title = "Wagner's geometric rates"
    parameters = (
        Parameter("p1", "chance that the worst fault fails in one incident", below=1),
        Parameter("d", "ratio of each fault's chance to the one before", below=1),
    )
    finite = False
    has_own_unit = True
    is_costly = True
    has_minor_peaks = True
    example = WorkedExample("loglik", -82.8365)
    test_values = (0.05, 0.999)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        p1, d = values
        return GeometricRatesCurve(math.log(p1), -math.log(d))

    def estimate(self, data: FailureData, method: Method, **options: Any) -> Estimate:
        self.require_enough(data, len(self.parameters))
        sample = Sample.of(data, method)
        # p1 = 1 − e^(−30) is as near to 1 as a number can usefully be.
        highest = math.log1p(30 * data.end)
        rate = rate_axis(sample, 8, below=search.NO_DECLINE)
        rate = replace(rate, upper=highest, grid=np.unique(np.minimum(rate.grid, highest)), above=_COARSE_UNIT)
        axes = [rate, Axis(-5, 5, [-0.1, 0.15], ALL_AT_THE_START, NO_GROWTH)]

        def curve_at(point: Floats) -> GeometricRatesCurve:
            # z = ln(1 + T·rate of the worst fault). m(T) is near z/decay, so y is near 0.
            z, y = point
            return GeometricRatesCurve(float(log1mexp(math.expm1(z) / data.end)), z / data.failures / math.exp(y))

        def objective_on(rows: Sample) -> Objective:
            return lambda points: floats([rows.score_of(curve_at(point), data.end) for point in points])

        coarse = sample.coarse()
        rough = search.peaks_from(objective_on(coarse), axes, search.grid_peaks(objective_on(coarse), axes, 2))
        best = rough[0] if coarse is sample else search.peaks_from(objective_on(sample), axes, [rough[0].point])[0]
        curve = curve_at(search.require_estimate(objective_on(sample), axes, best.point))
        return Estimate((math.exp(curve.log_first), math.exp(-curve.decay)))
