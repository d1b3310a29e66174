"""The future rate of failures, as a fan of curves that run from a steep fall to a rise.

Time s counts from the end of testing, in lengths of the test. Curve z of the fan, where z is nearly standard normal, is

    rate(s) = average rate × exp(level + z·level spread) × (1 + s)^(slope + z·slope spread).

A record with many failures in few bursts sets the level and the slope by itself. Any other leans on how real projects
went on from such a state. docs/forecast.md has the method, and `benchmarks/forecasting.py` fits the constants.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.evidence.lately import burstiness, faded_count, failures_by, lately
from srel_xl.core.record.data import FailureData

Z = np.linspace(-3.2, 3.2, 33)
WEIGHTS = np.exp(-(Z**2) / 2) / np.exp(-(Z**2) / 2).sum()
MIDDLE = len(Z) // 2
JEFFREYS = 0.5  # the failures that a vague prior adds, so that none seen is not taken for none to come
# With this many independent failures, a record has half of the say in its level, and in its slope.
_ENOUGH_FOR_LEVEL, _ENOUGH_FOR_SLOPE = 100, 300
_SKEWED = Z - 0.2 * (np.hypot(1, Z) - 1)  # rates collapse further than they soar
_REBOUNDS = floats([0.5, 0.75, 1, 1.25])
_FUTURE_BURSTS = 0.7  # of the burstiness so far; the fan's spread stands for the rest


@dataclass(frozen=True)
class Constants:
    """Fitted to 267 real records and Musa's 32, whose sources docs/benchmarks.md credits."""

    shortfall: float = -0.29
    """The log of the coming rate over the average one, where the rate has been level."""
    recent_weight: float = 0.64
    longer_weight: float = 1.32
    """How far the level follows the log of the rate over the last eighth or so, and over the last third."""
    usual_spread: float = 0.87
    own_spread: float = 0.3
    """Of the log of the level, where real projects set it and where the record does."""
    slope_spread: float = 0.47


class State(NamedTuple):
    """All that the forecast takes from a record. Stacked as columns, these stand for many records."""

    seen: Floats
    burstiness: Floats
    latest: Floats
    recent: Floats
    longer: Floats
    """Logs of the rate over the average one, with memories of 5%, 12.5% and 30% of the test."""
    last_half: Floats
    """The failures in the second half of the test."""
    last_quarter: Floats
    rising_to: Floats
    """The failures of the last quarter if the rate is clearly rising, and else 0."""

    @classmethod
    def of(cls, data: FailureData) -> Self:
        seen = data.failures + JEFFREYS
        faded = (faded_count(data, memory) for memory in (0.05, 0.125, 0.3))
        logs = [np.log((count + JEFFREYS) / (share * seen + JEFFREYS)) for count, share in faded]
        last_half, last_quarter = data.failures - failures_by(data, floats([0.5, 0.75]) * data.end)
        bursts = burstiness(data)
        rising_to = last_quarter if lately(data, bursts).is_upward else 0
        return cls(*map(floats, (seen, bursts, *logs, last_half, last_quarter, rising_to)))

    @classmethod
    def stacked(cls, states: Sequence["State"]) -> Self:
        return cls(*floats(states).T[..., np.newaxis])


class Fan(NamedTuple):
    """The last axis runs over the curves."""

    rates: Floats
    """At the end of testing, in failures a length of the test."""
    slopes: Floats
    extra_variance: Floats

    @classmethod
    def of(cls, state: State, constants: Constants) -> Self:
        c, independent = constants, state.seen / state.burstiness
        own_level = state.latest + 0.4 * (state.latest - state.recent)  # even the shortest memory lags behind
        usual_level = c.shortfall + c.recent_weight * state.recent + c.longer_weight * state.longer
        level = _blend(usual_level, own_level, independent / _ENOUGH_FOR_LEVEL)
        own_slope = np.clip((state.recent - state.longer) / 0.2, -3, 0.5)  # exact enough for a rate of t^slope
        usual_slope = np.minimum(-1.15 - 1.2 * state.longer, -0.75)  # after a rise, rates fall faster
        slope = _blend(usual_slope, own_slope, independent / _ENOUGH_FOR_SLOPE)
        # The short memories cannot tell a long silence from a brief one, so the second half of the test caps the rate.
        rate = np.minimum(state.seen * np.exp(level), 4 * state.last_half + 1)
        # A clear rise is not forecast to turn at once: the middle curve's next quarter is at least the last.
        rate = np.maximum(rate, state.rising_to / _integral(slope, floats(0), floats(0.25)))
        spread = _blend(c.usual_spread, floats(c.own_spread), independent / _ENOUGH_FOR_LEVEL)
        return cls(rate * np.exp(spread * _SKEWED), slope + c.slope_spread * _SKEWED, _FUTURE_BURSTS * state.burstiness)

    def rebounding(self, failures: int) -> "Fan":
        """Curves that start near the average rate so far, or at the middle curve's if that is higher, and then fade."""
        return Fan(np.maximum(failures * _REBOUNDS, self.rates[MIDDLE]), floats(-1), self.extra_variance)

    def means(self, start: Floats, length: Floats) -> Floats:
        """The failures that each curve expects in a window."""
        return self.rates * _integral(self.slopes, start, length)


def _blend(usual: Floats | float, own: Floats, evidence: Floats) -> Floats:
    return floats((usual + evidence**2 * own) / (1 + evidence**2))


def _integral(slope: Floats, start: Floats, length: Floats) -> Floats:
    """Of (1 + s)^slope."""
    power = np.where(np.abs(slope + 1) < 1e-9, 1e-9, slope + 1)
    return floats((1 + start) ** power * np.expm1(power * np.log1p(length / (1 + start))) / power)
