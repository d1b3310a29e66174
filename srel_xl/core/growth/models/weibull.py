from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import (
    Axis,
    bend_axis,
    steepness_axis,
)
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import (
    Values,
    Weibull,
    power_law_rate,
)
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class WeibullModel(ShapeModel):
    """m(t) = a(1 − e^(−(t/η)^β))

    Assumes: each fault's time to be found is Weibull (Goel 1985). β = 1 is Goel-Okumoto, and β = 2 Rayleigh.

    Use it: to let the data say whether the intensity falls from the start (β < 1) or rises first.

    Refuses: when a power law, which never levels off, fits as well.
    """

    id = "weibull"
    title = "Weibull"
    parameters = (
        TOTAL,
        Parameter("eta", "time by which 63.2% of the faults are found"),
        Parameter("beta", "steepness; above 1 the intensity rises first"),
    )
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    nests = ("go", "rayleigh")
    example = WorkedExample("beta", 1.430797702)
    test_values = (4000, 400, 1.5)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, eta, beta = values
        return ScaledCurve(a, Weibull(-np.log(eta), beta))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [bend_axis(sample), steepness_axis()]

    def shape_at(self, *coordinates: Values) -> Weibull:
        z, beta = coordinates[0], np.exp(coordinates[1])
        return Weibull(power_law_rate(z, beta), beta)

    def values_of(self, a: float, shape: Weibull, end: float) -> Sequence[float]:
        return a, end * float(np.exp(-shape.log_rate)), float(shape.k)
