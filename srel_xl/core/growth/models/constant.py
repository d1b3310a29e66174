from collections.abc import Sequence

import numpy as np

from srel_xl.core.arrays import Floats
from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import Axis
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import Power, Values
from srel_xl.core.growth.model import History, IntensityShape, Parameter, ShapeModel, WorkedExample


class Constant(ShapeModel):
    """m(t) = rate·t

    Assumes: nothing changes.

    Use it: as the baseline. A growth model that does not beat it by AIC has found no growth.

    Refuses: with fewer than two failures.
    """

    id = "constant"
    title = "Constant rate"
    parameters = (Parameter("rate", "failures a unit of time"),)
    finite = False
    intensity_shape = IntensityShape.CONSTANT
    allows_time_zero = True
    example = WorkedExample("rate", 0.104)
    test_values = (4,)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        return ScaledCurve(values[0], Power(1.0))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return []

    def best_point(self, sample: Sample) -> Floats:
        return np.empty(0)

    def shape_at(self, *coordinates: Values) -> Power:
        return Power(1.0)

    def values_of(self, a: float, shape: Power, end: float) -> Sequence[float]:
        return (a / end,)
