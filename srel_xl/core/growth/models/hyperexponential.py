from collections.abc import Sequence
from typing import Any

from srel_xl.core.growth.curve_sums import Mixture, SumCurve
from srel_xl.core.growth.estimation.criteria import Method, Sample
from srel_xl.core.growth.estimation.search import (
    rate_axis,
)
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.growth.model import Estimate, History, Model, Parameter, WorkedExample
from srel_xl.core.growth.models.go import GoelOkumoto
from srel_xl.core.record.data import FailureData

_CLASS = GoelOkumoto()


class Hyperexponential(Model):
    """m(t) = a₁(1 − e^(−b₁t)) + a₂(1 − e^(−b₂t))

    Assumes: two classes of faults, one easy to find and one hard (Ohba 1984). The faster class comes first. If
    one class fits as well as two, both get the same rate.

    Use it: when new and old code are tested together.

    Refuses: when the slow class fits as well at a constant rate, or the fast one as a burst at the start.
    """

    id = "hyperexponential"
    title = "Hyperexponential"
    parameters = (
        Parameter("a1", "faults of the fast class"),
        Parameter("b1", "rate at which each of them is found"),
        Parameter("a2", "faults of the slow class"),
        Parameter("b2", "rate at which each of those is found"),
    )
    nests = ("go",)
    has_bounds = False
    is_costly = True
    example = WorkedExample("total", 33.99350302)
    test_values = (3000, 0.05, 4000, 0.003)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        return SumCurve([_CLASS.curve(values[:2], history), _CLASS.curve(values[2:], history)])

    def estimate(self, data: FailureData, method: Method, **options: Any) -> Estimate:
        self.require_enough(data, len(self.parameters))
        sample = Sample.of(data, method)
        slow = "the hard faults are not thinning out, so their number runs to infinity: use go or musa_okumoto"
        mixture = Mixture(_CLASS, [rate_axis(sample, 20, below=slow)], sample)
        rounds = mixture.rounds()
        next(rounds)
        classes = sorted(mixture.values(next(rounds), data.end), key=lambda values: -values[1])
        return Estimate([value for values in classes for value in values])
