from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srel_xl.core.growth.estimation import search
from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import (
    Axis,
    rate_axis,
)
from srel_xl.core.growth.execution_time import LogarithmicPoisson
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.growth.mean_value.shapes import (
    Logarithmic,
    Values,
)
from srel_xl.core.growth.model import History, Parameter, ShapeModel, WorkedExample
from srel_xl.core.newton import Peak


class MusaOkumoto(ShapeModel):
    """m(t) = ln(1 + λ₀θt)/θ

    Assumes: the early repairs do the most good, and failures never quite end (Musa and Okumoto 1984).

    Use it: for forecasts, and when some paths run far more often than others. It has no number of faults.

    Refuses: when a constant rate fits as well.
    """

    id = "musa_okumoto"
    title = "Musa-Okumoto"
    parameters = (
        Parameter("lambda0", "intensity at the start"),
        Parameter("theta", "relative fall in intensity with each failure"),
    )
    finite = False
    allows_time_zero = True
    example = WorkedExample("theta", 0.04273983772)
    test_values = (40, 0.001)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        return LogarithmicPoisson(*values).curve

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [replace(rate_axis(sample, 24, below=search.NO_DECLINE), upper=300)]

    def shape_at(self, *coordinates: Values) -> Logarithmic:
        return Logarithmic(np.expm1(coordinates[0]))

    def peaks(self, sample: Sample, axes: Sequence[Axis]) -> list[Peak]:
        # A failure at time 0 lets the likelihood rise without limit at absurd rates. A true peak comes first.
        return sorted(super().peaks(sample, axes), key=lambda peak: peak.point[0] >= axes[0].upper)

    def values_of(self, a: float, shape: Logarithmic, end: float) -> Sequence[float]:
        return a / end, float(shape.rate) / a
