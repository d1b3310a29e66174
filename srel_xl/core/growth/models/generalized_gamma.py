from collections.abc import Sequence
from typing import Any

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.errors import NoEstimate
from srel_xl.core.growth import search
from srel_xl.core.growth.criteria import Sample
from srel_xl.core.growth.curves import Curve, ScaledCurve
from srel_xl.core.growth.model import TOTAL, History, IntensityShape, Parameter, ShapeModel
from srel_xl.core.growth.models.duane import Duane
from srel_xl.core.growth.models.gamma import GammaModel
from srel_xl.core.growth.models.weibull import WeibullModel
from srel_xl.core.growth.search import (
    NO_GROWTH,
    Axis,
    rate_axis,
    steepness_axis,
)
from srel_xl.core.growth.shapes import (
    Gamma,
    Values,
)
from srel_xl.core.newton import ROUGH_TOLERANCE

_CUT_OFF = "the fit keeps improving as k falls to 0, a power law that stops dead: use gamma or weibull"
_LOGNORMAL = "the fit keeps improving as k runs to infinity, a lognormal curve: use loglogistic, which is close to it"


class GeneralizedGamma(ShapeModel):
    """m(t) = a·P(k, (bt)^q)

    Assumes: each fault's time to be found follows Stacy's (1962) law. q = 1 is gamma, and k = 1 Weibull.

    Use it: with some hundreds of failures, to see which of those two the data prefer.

    Refuses: often. The best fit is then a power law, or has k below 0.01 or above 300.
    """

    id = "generalized_gamma"
    title = "Generalized gamma"
    parameters = (TOTAL, Parameter("b", "rate"), Parameter("k", "shape"), Parameter("q", "power of time"))
    intensity_shape = IntensityShape.RISING_THEN_FALLING
    nests = ("gamma", "weibull")
    has_bounds = False

    def curve(self, values: Sequence[float], history: History) -> Curve:
        a, b, k, q = values
        return ScaledCurve(a, Gamma(np.log(b), k, q))

    def axes(self, sample: Sample) -> Sequence[Axis]:
        bend = rate_axis(sample, 7)
        places = np.append([-3, -1], bend.grid)
        shape = Axis(np.log(0.01), np.log(300), np.log([0.03, 0.3, 30]), _CUT_OFF, _LOGNORMAL)
        return [Axis(-500, bend.upper, places, NO_GROWTH, bend.above), steepness_axis(), shape]

    def shape_at(self, *coordinates: Values) -> Gamma:
        # The centre and the spread of log time, which hardly move as k changes (after Prentice 1974).
        z, log_steepness, log_k = coordinates
        k = np.exp(log_k)
        q = np.exp(log_steepness) * np.sqrt(1 + k) / k
        return Gamma(z + log_k / q, k, q)

    def starts(self, sample: Sample, axes: Sequence[Axis]) -> Floats:
        """The likelihood has long flat ridges, so the many climbs are rough ones, on the coarse sample."""
        nested = []
        for model in (GammaModel(), WeibullModel()):
            shape: Any = model.shape_at(*model.peaks(sample, model.axes(sample))[0].point)
            k, q = (shape.k, 1) if isinstance(shape, Gamma) else (1, shape.k)
            nested.append(floats([shape.log_rate - np.log(k) / q, np.log(q * k / np.sqrt(1 + k)), np.log(k)]))
        rough = self.objective(sample.coarse())
        top = search.peaks_from(rough, axes, [*super().starts(sample, axes), *nested], ROUGH_TOLERANCE)[0].point
        points = floats([top, *nested])
        return points[[np.nanargmax(self.objective(sample)(points))]]

    def best_point(self, sample: Sample) -> Floats:
        point = super().best_point(sample)
        # The power law is no bound of these coordinates, so it takes a comparison of its own.
        power_law = Duane().peaks(sample, Duane().axes(sample))[0]
        if search.as_good(power_law.value, self.objective(sample)(point[np.newaxis])[0]):
            raise NoEstimate(NO_GROWTH)
        return point

    def values_of(self, a: float, shape: Gamma, end: float) -> Sequence[float]:
        return a, float(np.exp(shape.log_rate)) / end, float(shape.k), float(shape.q)
