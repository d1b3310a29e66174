from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import Axis, rate_axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import Exponential, Values
from srel_xl.core.growth.model import TOTAL, History, Parameter, ShapeModel, WorkedExample


class GoelOkumoto(ShapeModel):
    """m(t) = a(1 − e^(−bt))

    Assumes: every fault is as easy to find as any other, and is mended at once (Goel and Okumoto 1979).

    Use it: as the first model to try when failures thin out from the start. It tends to be optimistic.

    Refuses: when the mean failure time is at least half of the test's length.
    """

    id = "go"
    title = "Goel-Okumoto"
    parameters = (TOTAL, Parameter("b", "rate at which each fault is found"))
    allows_time_zero = True
    example = WorkedExample("a", 33.99350302)
    test_values = (4000, 0.003)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, b = values
        return ScaledCurve(a, Exponential(b))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [rate_axis(sample, 24)]

    def shape_at(self, *coordinates: Values) -> Exponential:
        return Exponential(np.expm1(coordinates[0]))

    def values_of(self, a: float, shape: Exponential, end: float) -> Sequence[float]:
        return a, float(shape.rate) / end
