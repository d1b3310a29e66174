from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import (
    Axis,
    rate_axis,
    steepness_axis,
)
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import (
    Gamma,
    Values,
    log_expm1,
)
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class GammaModel(ShapeModel):
    """m(t) = a·P(k, bt)

    Assumes: each fault's time to be found is gamma distributed; P is the regularized incomplete gamma function.
    k = 1 is Goel-Okumoto, and k = 2 delayed S-shaped.

    Use it: when the record lies between those two, or falls faster at first than either.

    Refuses: when a power law, which never levels off, fits as well.
    """

    id = "gamma"
    title = "Gamma"
    parameters = (
        TOTAL,
        Parameter("b", "rate"),
        Parameter("k", "shape; above 1 the intensity rises first"),
    )
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    nests = ("go", "delayed_s")
    example = WorkedExample("k", 1.936092883)
    test_values = (4000, 0.008, 3)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, b, k = values
        return ScaledCurve(a, Gamma(np.log(b), k))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [rate_axis(sample, 8), steepness_axis(upper=10_000)]

    def shape_at(self, *coordinates: Values) -> Gamma:
        # bT = k(e^z − 1), so z places the mean, k/b, whatever k is.
        z, log_k = coordinates
        return Gamma(log_k + log_expm1(z), np.exp(log_k))

    def values_of(self, a: float, shape: Gamma, end: float) -> Sequence[float]:
        return a, float(np.exp(shape.log_rate)) / end, float(shape.k)
