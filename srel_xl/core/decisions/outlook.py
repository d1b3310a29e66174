"""The chance of keeping to an objective, with no credit for a slowdown that the record does not show.

The forecast leans on real projects, whose rates mostly fall. That is fair to a record that shows growth. Any other
gets the lesser of the forecast's chance and the chance if the present rate goes on.

The present rate is measured from the x failures in a recent span s. With Jeffreys' prior, the count in a window w
then has a negative binomial distribution with the mean m = (x + ½) w / s, and the variance m (1 + w / s). Bursts
multiply that variance.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import scipy

from srel_xl.core.arrays import floats
from srel_xl.core.evidence.growth_shown import growth_of
from srel_xl.core.evidence.lately import burstiness, failures_by
from srel_xl.core.forecasting.forecast import Forecast
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.working_time import WorkingTime

FEW_FAILURES = 20
_SURGE_ERRORS, _SURGE_FAILURES, _MOST_HALVINGS = 3, 10, 8
Forecaster: TypeAlias = Callable[[FailureData], Forecast]


class Outlook:
    def __init__(self, data: FailureData, forecaster: Forecaster = Forecast) -> None:
        self.data, self.growth, self.forecast = data, growth_of(data), forecaster(data)
        self.trusts_forecast = self.growth.is_growing and data.failures >= FEW_FAILURES
        self._working = WorkingTime.of(data).applied_to(data)

    @property
    def present_rate(self) -> float:
        """That of the last quarter of the test."""
        return self._failures_in_last(self._working.end / 4) / (self._working.end / 4)

    def chance(self, target: float, after: float = 0) -> float:
        """That the rate `target` is kept in a window that begins `after` the end of testing."""
        chances = [float(self.forecast.chance_of_keeping(target, after))]
        if not self.trusts_forecast:
            chances.append(self._chance_at_present_rate(target))
        if after and not self.growth.is_growing:
            chances.append(float(self.forecast.chance_of_keeping(target)))
        return min(chances)

    def wait(self, target: float, chance: float) -> float:
        """The shortest wait that gives this chance. It is infinite if none in sight does."""
        if not self.growth.is_growing:
            return 0 if self.chance(target) >= chance else math.inf
        if not self.trusts_forecast and self._chance_at_present_rate(target) < chance:
            return math.inf
        return self.forecast.wait(target, chance)

    def _failures_in_last(self, span: float) -> float:
        return self.data.failures - float(failures_by(self._working, floats(self._working.end - span)))

    def _recent_spans(self) -> Iterator[float]:
        """Those over which the present rate may fairly be measured. The worst of them counts."""
        quarter = self._working.end / 4
        yield quarter
        if self.growth.is_growing:
            return
        yield 2 * quarter
        # A long, quiet past would dilute a surge at the end. Less than a week would show only the working day.
        shortest = 0 if self.data.origin is None else 7
        for halvings in range(1, _MOST_HALVINGS + 1):
            span = quarter / 2**halvings
            found, usual = self._failures_in_last(span), self.present_rate * span
            if span >= shortest and found >= max(_SURGE_FAILURES, usual + _SURGE_ERRORS * math.sqrt(usual)):
                yield span

    def _chance_at_present_rate(self, target: float) -> float:
        window = self.forecast.window_for(target)
        allowed = math.floor(target * window * (1 + 1e-12))
        chances = []
        for span in self._recent_spans():
            mean = (self._failures_in_last(span) + 0.5) * window / span
            # Bursts make a quiet window likelier too, and that must not count in favour of shipping.
            for bursts in (1, burstiness(self._working)):
                spread = bursts * (1 + window / span)
                chances.append(float(scipy.special.betainc(mean / (spread - 1), allowed + 1, 1 / spread)))
        return min(chances)
