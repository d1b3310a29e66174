from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import Axis, rate_axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import Pareto, Values
from srel_xl.core.growth.model import TOTAL, History, Parameter, ShapeModel, WorkedExample


class ParetoModel(ShapeModel):
    """m(t) = a(1 − (1 + t/s)^(−k))

    Assumes: faults differ in how easily they are found, by a gamma law. If the data show no
    difference, k and s are huge and the curve is Goel-Okumoto's.

    Use it: between Goel-Okumoto and Musa-Okumoto, when you want a number of faults and a long tail.

    Refuses: when Musa-Okumoto, or a constant rate, fits as well.
    """

    id = "pareto"
    title = "Pareto"
    parameters = (
        TOTAL,
        Parameter("k", "how alike the faults are"),
        Parameter("s", "time in which the rate for each remaining fault halves"),
    )
    nests = ("go",)
    allows_time_zero = True
    has_endless_ridges = True
    example = WorkedExample("a", 33.99350302)
    test_values = (20000, 1.5, 100)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, k, s = values
        return ScaledCurve(a, Pareto(1 / s, k))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [rate_axis(sample, 8), rate_axis(sample, 10, below=None)]

    def shape_at(self, *coordinates: Values) -> Pareto:
        # The first coordinate is the hazard summed over the test: 0 is Musa-Okumoto. A rate of 0 is Goel-Okumoto.
        hazard, rate = np.expm1(coordinates[0]), np.expm1(coordinates[1])
        return Pareto(rate, hazard / np.log1p(rate))

    def values_of(self, a: float, shape: Pareto, end: float) -> Sequence[float]:
        return a, float(shape.k), end / float(shape.rate)
