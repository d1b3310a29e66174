import math
from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import BUNCHED, NO_GROWTH, Axis, steepness_axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import Values, softplus
from srel_xl.core.growth.mean_value.truncated_shapes import LogNormal
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class LogNormalModel(ShapeModel):
    """m(t) = aΦ((ln t − μ)/σ)

    Assumes: a fault's time to be found is a product of many chances. pysrat calls it
    `lnorm`.

    Use it: for a record with a long tail of late failures.

    Refuses: when a power law, which never levels off, fits as well.
    """

    id = "lognormal"
    title = "Lognormal"
    parameters = (
        TOTAL,
        Parameter("mu", "log of the time by which half of the faults are found", above=-math.inf),
        Parameter("sigma", "spread of the log of that time"),
    )
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    has_endless_ridges = True
    example = WorkedExample("sigma", 0.932508228)
    test_values = (4000, 5.5, 0.8)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, mu, sigma = values
        return ScaledCurve(a, LogNormal(-mu / sigma, 1 / sigma))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        # Further down, the total would overflow.
        return [Axis(-4.3, 8, [-4.3, -2.5, -1.2, -0.3, 0.5, 1.1, 1.7, 2.5], NO_GROWTH, BUNCHED), steepness_axis()]

    def shape_at(self, *coordinates: Values) -> LogNormal:
        # Long before its middle, the curve is the power law t^k.
        at_end = np.sinh(coordinates[0])
        return LogNormal(at_end, np.exp(coordinates[1]) / np.hypot(1, softplus(-at_end)))

    def values_of(self, a: float, shape: LogNormal, end: float) -> Sequence[float]:
        return a, math.log(end) - float(shape.at_one / shape.k), 1 / float(shape.k)
