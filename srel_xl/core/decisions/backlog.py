"""When will the open bugs be down to a goal? New ones come as the forecast says, and are fixed at the recent rate."""

import math
from typing import NamedTuple

import numpy as np

from srel_xl.core.arrays import floats
from srel_xl.core.evidence.bounds import Interval
from srel_xl.core.forecasting.forecast import Forecast
from srel_xl.core.record.tickets import Tickets

LEVEL = 0.9
_FUTURES, _STEPS = 1000, 100
_FEWEST_WEEKS, _MOST_WEEKS = 3, 13  # over which the rate of fixing is measured: a quarter of the test, within these
_LARGEST_MEAN = 2e9  # that a Poisson draw takes where numpy's whole numbers have 32 bits
_SEED = 1958


class Backlog(NamedTuple):
    tickets: Tickets
    open: int
    goal: int
    recent_days: float
    recent_fixes: int
    wait: Interval
    """The days from `tickets.now` until the goal is reached. Infinite is out of sight."""
    sight: float
    ship: float | None
    needed: tuple[float, float] | None
    """The fixes a day that reach the goal by `ship`: if new bugs come as expected, and at their upper bound."""

    @property
    def fix_rate(self) -> float:
        return self.recent_fixes / self.recent_days

    @property
    def figures(self) -> dict[str, float | None]:
        """Times are in days, and rates are a week. None stands for a figure that the data do not have."""
        tickets, (likely, safe) = self.tickets, self.needed or (None, None)
        return {
            "median_age": float(np.median(tickets.ages)) if self.open else None,
            "oldest_age": float(tickets.ages.max()) if self.open else None,
            "median_fix": tickets.days_to_fix(0.5) if tickets.has_dates else None,
            "mean_fix": tickets.mean_days_to_fix if tickets.has_dates else None,
            "fix_rate": 7 * self.fix_rate if tickets.has_dates else None,
            "needed_rate": None if likely is None else 7 * likely,
            "safe_rate": None if safe is None else 7 * safe,
        }


def backlog_of(tickets: Tickets, forecast: Forecast, goal: int = 0, ship: float | None = None) -> Backlog:
    now = tickets.now
    weeks = min(max(round(now / 28), _FEWEST_WEEKS), _MOST_WEEKS)
    recent_days = min(7.0 * weeks, now)
    edges = now - np.append(recent_days, 7 * np.arange(math.ceil(recent_days / 7))[::-1])
    weekly = np.diff(tickets.where(tickets.is_timed).closed_by(edges))
    excess, needed = tickets.open - goal, None
    if ship is not None and ship > now:
        coming, _, at_most = forecast.expected_and_interval(ship - now, LEVEL, now - forecast.end)
        needed = max(excess + float(coming), 0) / (ship - now), max(excess + float(at_most), 0) / (ship - now)
    wait = Interval(0, 0, 0) if excess <= 0 else _wait(excess, forecast, now - forecast.end, weekly, recent_days)
    return Backlog(tickets, tickets.open, goal, recent_days, int(weekly.sum()), wait, forecast.sight, ship, needed)


def _wait(excess: int, forecast: Forecast, after: float, weekly_fixes: np.ndarray, recent_days: float) -> Interval:
    """From simulated futures. Until the goal is reached the team always has work, so the net fixes just add up."""
    if not weekly_fixes.any():
        return Interval(math.inf, math.inf, math.inf)
    rng = np.random.RandomState(_SEED)  # unlike a Generator's, its numbers are the same in every version of numpy
    times = forecast.sight * np.linspace(0, 1, _STEPS + 1) ** 2
    curves = np.searchsorted(np.cumsum(forecast.weights), (np.arange(_FUTURES) + 0.5) / _FUTURES)
    extra = forecast.extra_variances[curves, np.newaxis]
    means = np.minimum(forecast.means(np.diff(times), after + times[:-1]).T[curves], 1e12)
    opened = rng.poisson(np.minimum(rng.gamma(means / extra, extra), _LARGEST_MEAN))

    # Fixes come in batches too. That makes their rate less sure, and scatters the weeks to come.
    scatter = float(((weekly_fixes - weekly_fixes.mean()) ** 2).sum() / weekly_fixes.mean())
    batches = max((scatter + 2) / (len(weekly_fixes) + 1), 1)  # steadied as `burstiness` is
    rates = rng.gamma(weekly_fixes.sum() / batches, batches / recent_days, (_FUTURES, 1))
    fixed = batches * rng.poisson(np.minimum(rates * np.diff(times) / batches, _LARGEST_MEAN))

    left = excess + np.cumsum(np.c_[np.zeros(_FUTURES), opened - fixed], axis=1)
    step = np.maximum((left <= 0).argmax(axis=1), 1)
    before, then = (left[np.arange(_FUTURES), step + offset] for offset in (-1, 0))
    within = np.where(then <= 0, before / np.maximum(before - then, 1e-9), np.inf)
    waits = times[step - 1] + within * np.diff(times)[step - 1]
    return Interval(*map(float, np.quantile(waits, floats([0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2]), method="nearest")))
