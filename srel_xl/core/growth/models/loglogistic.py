from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import Axis, bend_axis, steepness_axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import LogLogistic, Values, power_law_rate
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class LogLogisticModel(ShapeModel):
    """m(t) = a(pt)^k/(1 + (pt)^k)

    Assumes: a fault's chance of being found first rises and then falls (Gokhale and Trivedi 1998).

    Use it: for an S-shaped record with a long tail of late failures.

    Refuses: when a power law, which never levels off, fits as well.
    """

    id = "loglogistic"
    title = "Log-logistic"
    parameters = (
        TOTAL,
        Parameter("p", "1 over the time by which half of the faults are found"),
        Parameter("k", "steepness; above 1 the intensity rises first"),
    )
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    example = WorkedExample("k", 2.038899862)
    test_values = (4000, 0.004, 2)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, p, k = values
        return ScaledCurve(a, LogLogistic(np.log(p), k))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [bend_axis(sample), steepness_axis()]

    def shape_at(self, *coordinates: Values) -> LogLogistic:
        z, k = coordinates[0], np.exp(coordinates[1])
        return LogLogistic(power_law_rate(z, k), k)

    def values_of(self, a: float, shape: LogLogistic, end: float) -> Sequence[float]:
        return a, float(np.exp(shape.log_rate)) / end, float(shape.k)
