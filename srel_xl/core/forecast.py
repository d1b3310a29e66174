"""Further failures, from a Bayesian average of growth curves.

One best-fitting curve is far too sure of itself, as real failures come in bursts and the curve's own uncertainty
is ignored. Here each of 72 curves is weighted by how well it explains the record under negative binomial noise.
All of them have passed their peak, so where the record says little the forecast leans on the experience that
failures do thin out. docs/shipping.md has the method in full, and docs/benchmarks.md its scores.
"""

import functools
from dataclasses import dataclass

import numpy as np
import scipy

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DomainError
from srel_xl.core.sample import END
from srel_xl.core.shapes import Exponential, Logarithmic, LogLogistic, Shape

_STRETCHES = 20
_CURVES_A_FAMILY = 24
_RECENT_SHARE = 0.25
_JEFFREYS = 0.5  # the failures that a vague prior adds, so that none seen is not taken for none to come
_MOST_EXPECTED = 1e15


@dataclass(frozen=True)
class Constants:
    slowest_decay: float = 0.3
    """Under the flattest curve, the intensity has fallen by a factor of 1 plus this over the test."""
    dispersion: float = 4.0
    """The negative binomial's shape: a stretch's true rate varies about the curve by 1/√4, which is 50%."""
    persistence: float = 0.1
    """The chance, allowed for in the interval, that the rate of the last quarter simply goes on."""


@functools.cache
def _families(slowest_decay: float) -> list[tuple[Shape, float]]:
    """Curves in units of the test's length, with rates evenly spread in logs, and each family's prior weight."""

    def rates(lowest: float, highest: float) -> Floats:
        return np.geomspace(lowest, highest, _CURVES_A_FAMILY)[:, np.newaxis]

    return [
        (Logarithmic(rates(slowest_decay, 3000)), 1.0),  # Musa-Okumoto
        (LogLogistic(np.log(rates(1, 20)), 2.0), 1.0),  # S-shaped, and past its midpoint
        (Exponential(rates(3, 30)), 0.25),  # Goel-Okumoto, where it is steep enough to differ from the first
    ]


class Forecast:
    def __init__(self, data: FailureData, constants: Constants = Constants()) -> None:
        self._end, self._constants = data.end, constants
        self._families = _families(constants.slowest_decay)
        edges, counts = _in_stretches(data)
        with np.errstate(all="ignore"):
            shares = np.exp(np.vstack([shape.log_steps(edges) for shape, _ in self._families]))
        self._scales = (data.failures + _JEFFREYS) / shares.sum(axis=1)
        means, k = self._scales[:, np.newaxis] * shares, constants.dispersion
        logliks = (scipy.special.xlogy(counts, means / (means + k)) - k * np.log1p(means / k)).sum(axis=1)
        priors = np.repeat([weight for _, weight in self._families], _CURVES_A_FAMILY)
        self._weights = floats(scipy.special.softmax(logliks + np.log(priors)))
        recent = int(np.abs(edges[:-1] - (1 - _RECENT_SHARE)).argmin())
        self._recent_rate = float(counts[recent:].sum() + _JEFFREYS) / (1 - edges[recent])

    def expected(self, horizon: Floats) -> Floats:
        return self._weights @ self._means(horizon)

    def interval(self, horizon: Floats, level: float) -> tuple[Floats, Floats]:
        return self.bound(horizon, (1 - level) / 2), self.bound(horizon, (1 + level) / 2)

    def bound(self, horizon: Floats, probability: float) -> Floats:
        """The fewest further failures that will not be passed, with this probability."""
        persistence, k = self._constants.persistence, self._constants.dispersion
        means, expected = self._means(horizon), self.expected(horizon)
        kept = self._weights > 1e-6
        weights = np.append(self._weights[kept] / self._weights[kept].sum() * (1 - persistence), persistence)
        chances = k / (k + np.vstack((means[kept], self._recent_rate * horizon / self._end)))
        # Markov's inequality puts the answer below this; the search then halves in logs.
        low, high = np.full(len(horizon), -1.0), np.ceil(weights @ (k / chances - k) / (1 - probability))
        while np.any(undecided := high - low > np.maximum(1, 1e-9 * high)):
            middle = np.maximum(np.floor(np.sqrt((low + 2) * (high + 1))) - 1, low + 1)
            enough = weights @ scipy.special.betainc(k, middle + 1, chances) >= probability
            low, high = np.where(undecided & ~enough, middle, low), np.where(undecided & enough, middle, high)
        # An interval of whole numbers must still hold the expected number.
        return np.maximum(high, np.ceil(expected)) if probability > 0.5 else np.minimum(high, np.floor(expected))

    def _means(self, horizon: Floats) -> Floats:
        """A row for each curve, and a column for each horizon."""
        spans = horizon / self._end
        if not np.all(spans * self._scales.max() < _MOST_EXPECTED):
            raise DomainError("the horizon is too far beyond the test to say anything: give a shorter one")
        with np.errstate(all="ignore"):
            steps = np.vstack([shape.log_between(END, 1 + spans) for shape, _ in self._families])
        return floats(self._scales[:, np.newaxis] * np.exp(steps))


def _in_stretches(data: FailureData) -> tuple[Floats, Floats]:
    """Edges, as shares of the test, and the failures between them. A counted period is never split."""
    edges = np.linspace(0, 1, _STRETCHES + 1)[1:] * data.end
    if data.grouped:
        after = np.minimum(np.searchsorted(data.times, edges), len(data.times) - 1)
        before = np.maximum(after - 1, 0)
        nearest = np.where(edges - data.times[before] < data.times[after] - edges, before, after)
        edges = np.unique(np.where(edges < data.times[-1], data.times[nearest], edges))
    totals = np.append(0, data.cumulative)[np.searchsorted(data.times, edges * (1 + 1e-12), side="right")]
    return np.append(0, edges / data.end), np.diff(totals, prepend=0)
