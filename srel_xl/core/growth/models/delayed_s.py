from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import Axis, rate_axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import Gamma, Values, log_expm1
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class DelayedS(ShapeModel):
    """m(t) = a(1 − (1 + bt)e^(−bt))

    Assumes: a fault is first seen and then isolated, each at the rate b (Yamada, Ohba and Osaki 1983).

    Use it: when testing starts slowly. The intensity peaks at t = 1/b.

    Refuses: when the mean failure time is at least two thirds of the test's length.
    """

    id = "delayed_s"
    title = "Delayed S-shaped"
    parameters = (TOTAL, Parameter("b", "rate of each of the two stages"))
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    example = WorkedExample("a", 27.49154389)
    test_values = (4000, 0.006)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, b = values
        return ScaledCurve(a, Gamma(np.log(b), 2.0))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [rate_axis(sample, 24)]

    def shape_at(self, *coordinates: Values) -> Gamma:
        return Gamma(log_expm1(coordinates[0]), 2.0)

    def values_of(self, a: float, shape: Gamma, end: float) -> Sequence[float]:
        return a, float(np.exp(shape.log_rate)) / end
