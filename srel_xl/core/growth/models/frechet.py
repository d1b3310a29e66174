import math
from collections.abc import Sequence

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import BUNCHED, NO_GROWTH, Axis, steepness_axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import Values, softplus
from srel_xl.core.growth.mean_value.truncated_shapes import Frechet
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel, WorkedExample


class FrechetModel(ShapeModel):
    """m(t) = a·exp(−e^(−(ln t − μ)/s))

    Assumes: a fault is found when the slowest of many steps is done. pysrat calls it
    `lxvmax`.

    Use it: as the most cautious of the finite models. Its tail is so long that its total can be absurd.

    Refuses: when a power law, which never levels off, fits as well.
    """

    id = "frechet"
    title = "Fréchet"
    parameters = (
        TOTAL,
        Parameter("mu", "log of the time by which 36.8% of the faults are found", above=-math.inf),
        Parameter("s", "spread of the log of that time"),
    )
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    has_endless_ridges = True
    example = WorkedExample("s", 1.486218232)
    test_values = (4000, 5, 0.7)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, mu, s = values
        return ScaledCurve(a, Frechet(mu / s, 1 / s))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        # Further up, the total would overflow.
        return [Axis(-8, 2.57, [-3, -2, -1.2, -0.5, 0.2, 0.9, 1.7, 2.57], BUNCHED, NO_GROWTH), steepness_axis()]

    def shape_at(self, *coordinates: Values) -> Frechet:
        # For a large w, the curve is the power law t^(wk).
        log_w = np.sinh(coordinates[0])
        return Frechet(log_w, np.exp(coordinates[1] - softplus(log_w)))

    def values_of(self, a: float, shape: Frechet, end: float) -> Sequence[float]:
        return a, math.log(end) + float(shape.log_w / shape.k), 1 / float(shape.k)
