"""Fits the forecast's constants to real records. `python benchmarks/forecasting.py` prints them."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from real_records import MUSA_TIMES, Cut
from scipy import optimize, special

from srel_xl.core.forecasting.counts import BLUR
from srel_xl.core.forecasting.rate_fan import MIDDLE, WEIGHTS, Constants, Fan, State

TO_THE_END, QUARTER, QUARTER_AFTER_NEXT = "to the end", "a quarter", "the quarter after next"
_WINDOW_WEIGHTS = {TO_THE_END: 1, QUARTER: 0.7, QUARTER_AFTER_NEXT: 0.3}
_FAMILY_WEIGHTS = {MUSA_TIMES: 4}  # these 16 are most of the records that have exact times
# The bounds of the 90% interval are scored as if they were these, since a score over the final count pulls them low.
_SCORED_AS = {0.05: 0.05, 0.95: 0.966}
_ERROR_WEIGHT, _BRIER_WEIGHT = 4, 3


class Window(NamedTuple):
    cut: Cut
    name: str
    start: float
    stop: float

    @property
    def came(self) -> float:
        return self.cut.came(self.start, self.stop)

    @property
    def final(self) -> float:
        return max(self.cut.came(0, self.stop), 1)

    @property
    def half_the_rate(self) -> float | None:
        """The failures that half of the last quarter's rate allows, where that question is asked."""
        if self.name != QUARTER_AFTER_NEXT or self.cut.last_quarter < 4:
            return None
        return np.floor(2 * self.cut.last_quarter * (self.stop - self.start) / self.cut.known.end + 1e-9)


def windows(cut: Cut) -> Iterator[Window]:
    now, soon, later = cut.known.end, cut.at(1.25), cut.at(1.5)
    spans = {TO_THE_END: (now, cut.record.data.end), QUARTER: (now, soon), QUARTER_AFTER_NEXT: (soon, later)}
    return (Window(cut, name, start, stop) for name, (start, stop) in spans.items() if stop and stop > start)


class _Smooth:
    """The forecast's distribution made continuous, for the optimiser: a gamma curve with each count's three moments."""

    def __init__(self, means: np.ndarray, extra_variance: np.ndarray) -> None:
        excess = extra_variance + BLUR**2 * means
        self._means, self._shapes = means, 4 * means * (1 + excess) / (1 + 2 * excess) ** 2
        self._scales = np.sqrt(means * (1 + excess) * self._shapes)

    def chance(self, counts: np.ndarray) -> np.ndarray:
        roots = np.cbrt(np.maximum(1 + (counts[:, np.newaxis] - self._means) / self._scales, 1e-9))
        return special.ndtr((roots - 1 + 1 / (9 * self._shapes)) * 3 * np.sqrt(self._shapes)) @ WEIGHTS

    def quantile(self, probability: float) -> np.ndarray:
        low, high = np.full(len(self._means), -1.0), np.log(3 * self._means.max(axis=1) + 200)
        for _ in range(7):
            enough = self.chance(np.expm1(middle := (low + high) / 2)) >= probability
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        below, above = self.chance(np.expm1(low)), self.chance(np.expm1(high))
        return np.expm1(low + (high - low) * np.clip((probability - below) / np.maximum(above - below, 1e-9), 0, 1))


def fitted_constants(training: Sequence[Window]) -> Constants:
    """Those with the least sum of the point error, the bounds' quantile losses and the Brier score."""
    state = State.stacked([State.of(window.cut.known) for window in training])
    start, stop = (np.array([[w.start, w.stop] for w in training]) / [[w.cut.known.end] for w in training]).T[
        ..., np.newaxis
    ]
    came, final, allowed = np.array([(w.came, w.final, w.half_the_rate) for w in training], dtype=float).T
    weights = np.array([_WINDOW_WEIGHTS[w.name] * _FAMILY_WEIGHTS.get(w.cut.record.family, 1) for w in training])

    def quantile_loss(forecasts: np.ndarray, level: float) -> float:
        misses = (came - forecasts) / final
        return weights @ (np.hypot(misses, 0.02) / 2 + (level - 0.5) * misses)

    def loss(values: np.ndarray) -> float:
        fan = Fan.of(state, Constants(*values))
        means = fan.means(start - 1, stop - start)
        counts = _Smooth(means, fan.extra_variance)
        bounds = sum(quantile_loss(counts.quantile(bound), level) for bound, level in _SCORED_AS.items())
        brier = np.nansum((counts.chance(allowed + 0.5) - (came <= allowed)) ** 2)
        return (bounds + _ERROR_WEIGHT * quantile_loss(means[:, MIDDLE], 0.5) + _BRIER_WEIGHT * brier) / 100

    # A neutral start, as the shipped constants have seen every cluster.
    neutral = Constants(0, 0.5, 0.5, 0.5, 0.2, 0.3)
    limits = [(0.01, 5) if value > 0 else (-3, 1) for value in dataclasses.astuple(neutral)]
    best = optimize.minimize(loss, dataclasses.astuple(neutral), bounds=limits, options={"eps": 1e-4, "ftol": 1e-6})
    return Constants(*np.round(best.x, 2).tolist())
