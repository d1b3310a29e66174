from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srel_xl.core.growth.estimation.criteria import Sample
from srel_xl.core.growth.estimation.search import (
    Axis,
    steepness_axis,
)
from srel_xl.core.growth.mean_value.curves import Curve, ScaledCurve
from srel_xl.core.growth.mean_value.shapes import (
    Power,
    Values,
)
from srel_xl.core.growth.model import History, Parameter, ShapeModel, WorkedExample


class Duane(ShapeModel):
    """m(t) = λt^β

    Assumes: the running total is a straight line on log-log axes (Duane 1964; Crow 1974).

    Use it: when no other model has an estimate. β < 1 is growth, and β > 1 decay. It has no number of faults.

    Refuses: only when all failures are at the very start or the very end.
    """

    id = "duane"
    title = "Duane (Crow-AMSAA)"
    parameters = (Parameter("lambda", "failures expected by time 1"), Parameter("beta", "growth exponent"))
    finite = False
    example = WorkedExample("beta", 0.8365405328)
    test_values = (60, 0.6)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        scale, beta = values
        return ScaledCurve(scale, Power(beta))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        return [replace(steepness_axis(), lower=-15)]

    def shape_at(self, *coordinates: Values) -> Power:
        return Power(np.exp(coordinates[0]))

    def values_of(self, a: float, shape: Power, end: float) -> Sequence[float]:
        return a * float(np.exp(-shape.k * np.log(end))), float(shape.k)
