import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from srel_xl.core.errors import DomainError
from srel_xl.core.growth.curve_sums import Mixture, SumCurve
from srel_xl.core.growth.estimation.criteria import Method, Sample
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.growth.model import Estimate, History, IntensityShape, Model, WorkedExample
from srel_xl.core.growth.models.loglogistic import LogLogisticModel
from srel_xl.core.growth.models.phase import MOST_PHASES, Phase, single_curve
from srel_xl.core.newton import Peak
from srel_xl.core.record.data import FailureData

_UNFINISHED = "a phase has not begun to level off, so its number of faults runs to infinity: test for longer"
_PHASE = LogLogisticModel()


class MultiLogLogistic(Model):
    """m(t) = Σ aⱼ(pⱼt)^kⱼ/(1 + (pⱼt)^kⱼ)

    Assumes: faults come in waves, each of them log-logistic (Ben Jeddou 1999). All are fitted together, with
    k at most 20, and are listed in order of their midpoints. `phases` is 1 to 5 (by default 2), or "auto", which
    adds phases while BIC improves. A few late failures would pass for the start of an endless wave, so each phase
    must have shown half of its faults, or as large a share as a single curve has. The row `unfinished_phases`
    counts those held at that bound: the data then put no upper limit on `total`.

    Use it: to describe a record with several bursts. A lower sum of squares is not a better forecast: the last
    phase rests on the last few failures, and no phase foresees the next.

    Refuses: when a phase is unfinished, and a single curve has no estimate either.
    """

    id = "multi_loglogistic"
    title = "Multi-log-logistic"
    parameters = _PHASE.parameters
    intensity_shape = IntensityShape.REPEATED
    phased = True
    has_bounds = False
    nests = ("loglogistic",)
    options = ("phases",)
    extras = ("unfinished_phases",)
    is_costly = True
    example = WorkedExample("sse", 6.139585, further_arguments='250,"ls",2')
    test_values = (2000, 0.01, 3, 2000, 0.002, 8)

    def curve(self, values: Sequence[float], history: History) -> Curve:
        return SumCurve([_PHASE.curve(values[at : at + 3], history) for at in range(0, len(values), 3)])

    def estimate(self, data: FailureData, method: Method, phases: int | str = 2, **options: Any) -> Estimate:
        if phases != "auto" and phases not in range(1, MOST_PHASES + 1):
            raise DomainError(f'phases is {phases}: give a whole number from 1 to {MOST_PHASES}, or "auto"')
        self.require_enough(data, 3 if phases == "auto" else 3 * int(phases))
        _PHASE.require_usable(data, method, self.id)
        sample = Sample.of(data, method)
        single = single_curve(sample)
        phase = Phase(single, unfinished=None if single else _UNFINISHED)
        mixture = Mixture(phase, phase.axes(sample), sample)

        def estimate(peak: Peak) -> Estimate:
            rows = sorted(mixture.values(peak, data.end), key=lambda row: -row[1])
            held = np.count_nonzero(peak.point[::3] == 0) if len(rows) > 1 else 0
            return Estimate(
                [value for row in rows for value in row], {"unfinished_phases": float(held)} if held else {}
            )

        rounds = mixture.rounds()
        if phases != "auto":
            return estimate(next(itertools.islice(rounds, int(phases) - 1, None)))
        most = min(MOST_PHASES, (data.failures - 1) // 3, len(data.times) // 3 or 1)
        chosen = next(rounds)
        for peak in itertools.islice(rounds, most - 1):
            if sample.loglik_gain(chosen.value, peak.value) <= 1.5 * math.log(data.failures):
                break
            if mixture.limit_reached(peak) and not mixture.limit_reached(chosen):
                break
            chosen = peak
        return estimate(chosen)
