from collections.abc import Sequence

from srel_xl.core.growth.execution_time import Basic
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.growth.mean_value.shapes import (
    Exponential,
)
from srel_xl.core.growth.model import History, Parameter, WorkedExample
from srel_xl.core.growth.models.go import GoelOkumoto


class MusaBasic(GoelOkumoto):
    """m(t) = ν₀(1 − e^(−λ₀t/ν₀))

    Assumes: the same as Goel-Okumoto, with t as execution time (Musa 1975). It is that curve, with λ₀ = ab.

    Use it: to get the parameters that MUSA_DELTA_TAU and MUSA_DELTA_MU take.

    Refuses: when the mean failure time is at least half of the test's length.
    """

    id = "musa_basic"
    title = "Musa basic"
    parameters = (Parameter("lambda0", "intensity at the start"), Parameter("nu0", "failures expected in all"))
    example = WorkedExample("lambda0", 0.1968278663)
    test_values = (12, 4000)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        return Basic(*values).curve

    def values_of(self, a: float, shape: Exponential, end: float) -> Sequence[float]:
        return a * float(shape.rate) / end, a
