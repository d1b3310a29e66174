from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import (
    Axis,
    rate_axis,
)
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import (
    Values,
    Weibull,
    power_law_rate,
)
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class Rayleigh(ShapeModel):
    """m(t) = a(1 − e^(−(t/c)²))

    Assumes: faults are found in step with effort, which builds up and tails off (Putnam 1978).

    Use it: for a whole project's defects, from design on. The intensity peaks at t = c/√2.

    Refuses: when an intensity that rises in a straight line fits as well.
    """

    id = "rayleigh"
    title = "Rayleigh"
    parameters = (TOTAL, Parameter("c", "time by which 63.2% of the faults are found"))
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    example = WorkedExample("c", 119.1125401)
    test_values = (4000, 500)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, c = values
        return ScaledCurve(a, Weibull(-np.log(c), 2.0))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [rate_axis(sample, 24)]

    def shape_at(self, *coordinates: Values) -> Weibull:
        return Weibull(power_law_rate(coordinates[0], 2.0), 2.0)

    def values_of(self, a: float, shape: Weibull, end: float) -> Sequence[float]:
        return a, end * float(np.exp(-shape.log_rate))
