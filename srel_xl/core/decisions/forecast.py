"""One predictive distribution for the failures in any future window.

The rate follows one curve of a fan, and failures come about it in bursts. So a window's count is a mixture of negative
binomial distributions, and every expected number, interval, chance and wait here is read off that mixture.
"""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData, require_data
from srel_xl.core.decisions.rate_fan import MIDDLE, WEIGHTS, Constants, Fan, State
from srel_xl.core.errors import DomainError
from srel_xl.core.working_time import WorkingTime

__all__ = ["Constants", "Forecast"]

FURTHEST = 10_000
"""In lengths of the test, the furthest that a window may reach."""
_LENGTHS_IN_SIGHT, _DAYS_IN_SIGHT = 3, 3 * 365.25
BLUR = 0.06  # each curve stands for those up to its neighbours, so that chances rise smoothly with the count
_WINDOWS_AT_ONCE = 4096  # bounds the memory that a long range takes


class Forecast:
    """Each method takes numbers or arrays. A window lasts `horizon`, and begins `after` the end of testing."""

    def __init__(self, data: FailureData, constants: Constants | None = None) -> None:
        self.end = require_data(data).end
        self.sight = min(_LENGTHS_IN_SIGHT * self.end, math.inf if data.origin is None else _DAYS_IN_SIGHT)
        """The longest wait that is given a figure: three lengths of the test, and on a calendar at most three years."""
        self._clock = WorkingTime.of(data)
        self.fan = Fan.of(State.of(self._clock.applied_to(data)), constants or Constants())

    def __repr__(self) -> str:
        expected, lower, upper = self.expected_and_interval(self.end / 4)
        return (
            f"<Forecast: {expected:.3g} failures in the next {self.end / 4:.4g}; 90% interval {lower:g} to {upper:g}>"
        )

    def expected(self, horizon: ArrayLike, after: ArrayLike = 0.0) -> Any:
        """The number that the middle curve expects. Unlike the mean, a few rising curves do not pull it up."""
        return self.means(horizon, after)[..., MIDDLE][()]

    def chance(self, at_most: ArrayLike, horizon: ArrayLike, after: ArrayLike = 0.0) -> Any:
        """Of no more than `at_most` failures."""
        if not np.all(floats(at_most) >= 0):
            raise DomainError("at_most must be 0 or more")
        return self._chance(np.floor(floats(at_most) * (1 + 1e-12)), self.means(horizon, after))[()]

    def bound(self, horizon: ArrayLike, probability: float, after: ArrayLike = 0.0) -> Any:
        """The fewest failures that will not be passed, with this probability."""
        if not 0 < probability < 1:
            raise DomainError(f"the probability is {probability:g}: give a number between 0 and 1")
        means = self.means(horizon, after)
        rows = means.reshape(-1, len(WEIGHTS))
        batches = np.array_split(rows, len(rows) // _WINDOWS_AT_ONCE + 1)
        counts = np.concatenate([self._quantile(batch, probability) for batch in batches]).reshape(means.shape[:-1])
        # An interval of whole numbers must still hold the expected number.
        middle = means[..., MIDDLE]
        return (np.maximum(counts, np.ceil(middle)) if probability > 0.5 else np.minimum(counts, np.floor(middle)))[()]

    def interval(self, horizon: ArrayLike, level: float = 0.9, after: ArrayLike = 0.0) -> tuple[Any, Any]:
        return self.bound(horizon, (1 - level) / 2, after), self.bound(horizon, (1 + level) / 2, after)

    def expected_and_interval(
        self, horizon: ArrayLike, level: float = 0.9, after: ArrayLike = 0.0
    ) -> tuple[Any, Any, Any]:
        return self.expected(horizon, after), *self.interval(horizon, level, after)

    def window_for(self, target: float) -> float:
        """A quarter of the test, or longer if a quarter without a failure would say little of so strict a target."""
        return min(max(self.end / 4, 0.5 / target), FURTHEST * self.end / 2)

    def chance_of_keeping(self, target: float, after: ArrayLike = 0.0, window: float | None = None) -> Any:
        """That a window holds no more failures than `target`, a rate, allows."""
        if not 0 < target < math.inf:
            raise DomainError(f"the target is {target:g}: give a rate above 0")
        window = window or self.window_for(target)
        return self.chance(target * window, window, after)

    def wait(self, target: float, chance: float = 0.5, window: float | None = None) -> float:
        """The shortest wait after which the target is kept with this chance. Infinite if that is out of sight."""
        if not 0 < chance < 1:
            raise DomainError(f"the chance is {chance:g}: give a number between 0 and 1")
        waits = np.linspace(0, 1, 13) ** 2 * self.sight
        for _ in range(4):
            chances = self.chance_of_keeping(target, waits, window)
            if not np.any(chances >= chance):
                return math.inf
            if (first := int(np.argmax(chances >= chance))) == 0:
                break
            waits = np.linspace(waits[first - 1], waits[first], 9)
        return float(waits[-1] if first else waits[0])

    def means(self, horizon: ArrayLike, after: ArrayLike = 0.0) -> Floats:
        """What each curve of the fan expects, along a further axis."""
        horizon, after = np.broadcast_arrays(floats(horizon), floats(after))
        if not (np.all(horizon >= 0) and np.all(after >= 0)):
            raise DomainError("a horizon, and the wait before it, must be 0 or more")
        if not np.all(horizon / self.end + after / self.end <= FURTHEST):
            raise DomainError("the horizon is too far beyond the test to say anything: give a shorter one")
        if self._clock.pace is None:
            return self.fan.means(after[..., np.newaxis] / self.end, horizon[..., np.newaxis] / self.end)
        now, start, stop = (
            self._clock.at(self.end + wait)[..., np.newaxis] for wait in (0 * after, after, after + horizon)
        )
        return self.fan.means(start / now - 1, (stop - start) / now)

    def _chance(self, counts: Floats, means: Floats) -> Floats:
        excess = self.fan.extra_variance + BLUR**2 * means
        sizes = np.maximum(means / excess, 1e-300)
        return floats(
            np.minimum(scipy.special.betainc(sizes, counts[..., np.newaxis] + 1, 1 / (1 + excess)) @ WEIGHTS, 1)
        )

    def _quantile(self, means: Floats, probability: float) -> Floats:
        # Markov's inequality puts the answer below this; the search then halves in logs.
        high = np.ceil(means @ WEIGHTS / (1 - probability))
        low = np.full_like(high, -1)
        while len(rows := np.flatnonzero(high - low > np.maximum(1, 1e-9 * high))):
            middle = np.maximum(np.floor(np.sqrt((low[rows] + 2) * (high[rows] + 1))) - 1, low[rows] + 1)
            enough = self._chance(middle, means[rows]) >= probability
            high[rows[enough]], low[rows[~enough]] = middle[enough], middle[~enough]
        return floats(high)
