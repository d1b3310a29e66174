"""Models of the gaps between failures, in which each repair changes the hazard.

Their future depends on how many failures have come. Up to the end of testing a curve is the model's own from
time 0; from there on it starts afresh from the failures that were seen, so the intensity may jump at that point.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from srel_xl.core import search
from srel_xl.core.arrays import Floats, floats
from srel_xl.core.curves import Curve
from srel_xl.core.data import FailureData
from srel_xl.core.model import Estimate, Model
from srel_xl.core.sample import Method
from srel_xl.core.search import Axis


@dataclass(frozen=True)
class GapCurve(Curve):
    past: Curve
    future: Curve
    """Its time counts from the end of testing."""
    test_end: float
    gap_loglik: Callable[[Floats, float], float]
    """Of the gaps and the failure-free tail."""
    scatter: float = 0.0
    """The squared coefficient of variation of a gap's rate, which is 0 when the rate is known."""

    def _joined(self, t: Floats, past: Callable[[Floats], Floats], future: Callable[[Floats], Floats]) -> Floats:
        return np.where(t < self.test_end, past(np.minimum(t, self.test_end)), future(self._since_end(t)))

    def _since_end(self, t: Floats) -> Floats:
        return np.maximum(t - self.test_end, 0)

    @property
    def total(self) -> float | None:
        return self.past.total

    def mean(self, t: Floats) -> Floats:
        return self.past.mean(np.minimum(t, self.test_end)) + self.future.mean(self._since_end(t))

    def intensity(self, t: Floats) -> Floats:
        return self._joined(t, self.past.intensity, self.future.intensity)

    def remaining(self, t: Floats) -> Floats:
        return self._joined(t, self.past.remaining, self.future.remaining)

    def hazard(self, t: Floats) -> Floats:
        return self._joined(t, self.past.hazard, self.future.hazard)

    def increase(self, start: Floats, stop: Floats) -> Floats:
        before = self.past.increase(np.minimum(start, self.test_end), np.minimum(stop, self.test_end))
        later = self.future.increase(self._since_end(start), self._since_end(stop))
        return np.where(start < self.test_end, before, 0) + later

    def reliability(self, t: Floats, mission: Floats) -> Floats:
        """While nothing fails, nothing is repaired, so the rate stays as it is at `t`."""
        exposure = self.intensity(t) * mission
        return floats(np.exp(-np.log1p(self.scatter * exposure) / self.scatter if self.scatter else -exposure))

    def failure_after(self, t: Floats, mission: Floats) -> Floats:
        return self.reliability(t, mission) * (self.intensity(t) > 0)

    def peaks(self) -> Sequence[float]:
        return self.past.peaks()

    def loglik(self, data: FailureData) -> float:
        return self.gap_loglik(data.gaps, data.tail)


def exponential_gaps(hazard_after: Callable[[Floats], Floats]) -> Callable[[Floats, float], float]:
    """The log-likelihood of gaps whose hazard depends only on the number of failures before them."""

    def loglik(gaps: Floats, tail: float) -> float:
        hazards = hazard_after(np.arange(len(gaps) + 1.0))
        return float(np.log(hazards[:-1]).sum() - hazards @ np.append(gaps, tail))

    return loglik


class ExponentialGapModel(Model):
    """Exponential gaps, whose hazard is a first value times a function of the share of the failures so far."""

    needs_times = True

    @abstractmethod
    def axis(self) -> Axis: ...

    @abstractmethod
    def log_decline(self, coordinate: Floats, progress: Floats) -> Floats:
        """ln(hazard/first hazard), once a share `progress` of the observed failures has come."""

    @abstractmethod
    def values_of(self, first_hazard: float, coordinate: float, failures: int) -> Sequence[float]: ...

    @abstractmethod
    def least_squares(self, data: FailureData) -> Sequence[float]: ...

    def estimate(self, data: FailureData, method: Method, **options: Any) -> Estimate:
        self.require_enough(data, len(self.parameters))
        if method is Method.LS:
            return Estimate(self.least_squares(data))
        exposure = np.append(data.gaps, data.tail) / data.end
        progress = np.arange(len(exposure)) / data.failures

        def profile(points: Floats) -> Floats:
            logs = self.log_decline(points, progress)
            return floats(logs[:, :-1].mean(axis=1) - np.log(np.exp(logs) @ exposure))

        objective, axes = search.in_chunks(profile, len(exposure)), [self.axis()]
        best = search.peaks_from(objective, axes, search.grid_peaks(objective, axes, 3))[0].point
        point = search.require_estimate(objective, axes, best)
        first_hazard = data.failures / (np.exp(self.log_decline(point, progress)) @ exposure) / data.end
        return Estimate(self.values_of(float(first_hazard), float(point[0]), data.failures))
