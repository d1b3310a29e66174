"""Further failures, from a Bayesian mixture of growth curves.

One best-fitting curve is far too sure of itself: real failures come in bursts, a lull is often not the end, and the
curve's own uncertainty is ignored. Here each curve is a part that thins out plus a steady part, and is weighted by
how well it explains the record under negative binomial noise. Where the record says little, the forecast leans on
the experience that most failures do thin out. docs/shipping.md has the method, and docs/benchmarks.md its scores.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData
from srel_xl.core.decisions.gamma_mixture import GammaMixture
from srel_xl.core.errors import DomainError
from srel_xl.core.growth.criteria import END
from srel_xl.core.growth.shapes import Exponential, Gamma, Logarithmic, LogLogistic, Shape, Weibull

_STRETCHES = 20
_STEADY_SHARES = floats([0, 0.05, 0.1, 0.2, 0.4, 0.7, 1])
_BURST_VARIANCES = 2 / 2.0 ** np.arange(6)  # of a stretch's true rate, relative to the curve's
_JEFFREYS = 0.5  # the failures that a vague prior adds, so that none seen is not taken for none to come
_NEGLIGIBLE = 1e-3  # for speed, the lightest curves are dropped, up to this weight in all
_FEWEST_EXPECTED, _MOST_EXPECTED = 1e-200, 1e15
_HORIZONS_AT_ONCE = 256  # bounds the memory that a long range takes


@dataclass(frozen=True)
class Constants:
    """Within noise of the best on all the records of benchmarks/forecasting.py."""

    slowest_decay: float = 0.6
    """In the flattest curve, the part that thins out has fallen by a factor of 1 plus this over the test."""
    steady_share: float = 0.2
    """The scale of the exponential prior on the share of the failures so far that come at a steady rate."""
    drift: float = 0.4
    """The future rate's standard deviation about the curve, relative to it, however smooth the record is."""


@functools.cache
def _families(slowest_decay: float) -> list[Shape]:
    """The parts that thin out, in units of the test's length. Before the data speak, all are equally likely."""
    k, peaks = (grid.reshape(-1, 1) for grid in np.meshgrid([2.0, 4.0], np.geomspace(0.03, 1, 16)))
    return [
        Logarithmic(np.c_[np.geomspace(slowest_decay, 3000, 24)]),  # Musa-Okumoto
        Exponential(np.c_[np.geomspace(3, 300, 24)]),  # Goel-Okumoto, where it is steep enough to differ
        LogLogistic(np.log((k - 1) / (k + 1)) / k - np.log(peaks), k),  # S-shaped, and at its peak by now
        # Rayleigh and delayed S-shaped. Their tails die out, which shows only once the peak is well past.
        Weibull(np.log(np.sqrt(0.5) / np.c_[np.linspace(0.15, 0.5, 8)]), 2.0),
        Gamma(-np.log(np.c_[[0.1, 0.15, 0.2, 0.3]]), 2.0),
    ]


def _steady_priors(scale: float) -> Floats:
    """Each share stands for those that are nearest to it."""
    borders = np.concatenate(([0], (_STEADY_SHARES[:-1] + _STEADY_SHARES[1:]) / 2, [1]))
    return -np.diff(np.exp(-borders / scale))


class Forecast:
    def __init__(self, data: FailureData, constants: Constants = Constants()) -> None:
        self._end, self._seen = data.end, data.failures + _JEFFREYS
        self._families = _families(constants.slowest_decay)
        edges, counts = _in_stretches(data)
        with np.errstate(all="ignore"):
            thinning = np.exp(np.vstack([shape.log_steps(edges) for shape in self._families]))
        self._thinning_totals = thinning.sum(axis=1, keepdims=True)
        lengths = np.diff(edges)
        priors = np.repeat(_steady_priors(constants.steady_share), len(thinning))
        posterior = _posterior(counts, lengths, self._with_steady_parts(thinning, lengths), priors)

        weights = posterior.sum(axis=0)
        lightest_first = np.argsort(weights)
        self._kept = lightest_first[np.cumsum(weights[lightest_first]) > _NEGLIGIBLE]
        self._weights = weights[self._kept] / weights[self._kept].sum()

        self._burst_variance = float(posterior.sum(axis=1) @ _BURST_VARIANCES)
        # A curve's level is unsure as the future drifts, and as few failures in few bursts have measured it.
        self._level_variance = constants.drift**2 + 1 / self._seen + self._burst_variance / _STRETCHES

    def expected(self, horizon: Floats) -> Floats:
        """The posterior median of the expected number. Unlike the mean, a few high curves do not pull it up."""
        medians = self._each(horizon, lambda means: GammaMixture(self._weights, means, self._level_variance).median())
        return np.where(horizon > 0, medians, 0)

    def expected_and_interval(self, horizon: Floats, level: float) -> tuple[Floats, Floats, Floats]:
        expected = self.expected(horizon)
        lower, upper = (self._bound(horizon, (1 + side * level) / 2, expected) for side in (-1, 1))
        return expected, lower, upper

    def bound(self, horizon: Floats, probability: float) -> Floats:
        """The fewest further failures that will not be passed, with this probability."""
        return self._bound(horizon, probability, self.expected(horizon))

    def _bound(self, horizon: Floats, probability: float, expected: Floats) -> Floats:
        next_stretch = self._means(floats([self._end / _STRETCHES]))

        def quantile(means: Floats) -> Floats:
            # Bursts average out over as many stretches' worth of failures as the horizon holds.
            variances = self._level_variance + self._burst_variance * np.minimum(next_stretch / means, 1)
            return GammaMixture(self._weights, means, variances).count_quantile(probability)

        # An interval of whole numbers must still hold the expected number.
        counts = self._each(horizon, quantile)
        return np.maximum(counts, np.ceil(expected)) if probability > 0.5 else np.minimum(counts, np.floor(expected))

    def _each(self, horizon: Floats, from_means: Callable[[Floats], Floats]) -> Floats:
        if not np.all(horizon / self._end * self._seen < _MOST_EXPECTED):
            raise DomainError("the horizon is too far beyond the test to say anything: give a shorter one")
        batches = np.array_split(horizon, len(horizon) // _HORIZONS_AT_ONCE + 1)
        return np.concatenate([from_means(self._means(batch)) for batch in batches])

    def _means(self, horizon: Floats) -> Floats:
        """A row for each curve that counts, and a column for each horizon."""
        spans = horizon / self._end
        with np.errstate(all="ignore"):
            thinning = np.exp(np.vstack([shape.log_between(END, 1 + spans) for shape in self._families]))
        return self._with_steady_parts(thinning, spans)[self._kept]

    def _with_steady_parts(self, thinning: Floats, lengths: Floats) -> Floats:
        """Expected failures, in a row for each steady share and thinning part. Each gives the total seen so far."""
        steady = _STEADY_SHARES[:, np.newaxis, np.newaxis]
        shares = np.concatenate((1 - steady) * (thinning / self._thinning_totals) + steady * lengths)
        return floats(np.maximum(self._seen * shares, _FEWEST_EXPECTED))


def _posterior(counts: Floats, lengths: Floats, means: Floats, priors: Floats) -> Floats:
    """The probability of each burst variance, in a row, together with each curve, in a column."""
    # Bursts average out within a long counted period, so few failures in it say as much as in many short ones.
    shapes = lengths * _STRETCHES / _BURST_VARIANCES[:, np.newaxis]
    # The negative binomial's log-likelihood, less the terms that all candidates share.
    of_shapes = scipy.special.gammaln(counts + shapes) - scipy.special.gammaln(shapes) + shapes * np.log(shapes)
    of_both = np.array([np.log(means + shape) @ (counts + shape) for shape in shapes])
    logliks = of_shapes.sum(axis=1, keepdims=True) + np.log(means) @ counts - of_both
    return floats(scipy.special.softmax(logliks + np.log(priors)))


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
