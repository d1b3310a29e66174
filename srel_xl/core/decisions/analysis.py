"""The whole analysis of one record, in numbers. The terminal, JSON, workbook and page all show this one."""

import contextlib
import math
from dataclasses import dataclass
from typing import NamedTuple

from srel_xl.core import trend
from srel_xl.core.arrays import floats
from srel_xl.core.data import FailureData, require_data
from srel_xl.core.decisions.backlog import Backlog, backlog_of
from srel_xl.core.decisions.forecast import Forecast
from srel_xl.core.decisions.phrases import UNNAMED_UNIT, Scale, two_digits
from srel_xl.core.errors import DomainError, NoEstimate
from srel_xl.core.evidence.bounds import Interval
from srel_xl.core.evidence.comparison import Fitter, ranked
from srel_xl.core.evidence.goodness import is_rejected
from srel_xl.core.evidence.lately import Lately, burstiness, failures_by, lately
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.fitting import fit
from srel_xl.core.working_time import WorkingTime

MODELS = ("go", "musa_okumoto", "delayed_s", "weibull", "gamma", "loglogistic", "duane")
FEWEST_FAILURES = 10
FORECAST_LEVEL = 0.9
SURE = 0.9
"""The second chance for which a wait is given, after an even one."""
FORECAST = "forecast"
TOO_FEW = "too few failures"
_AS_GOOD_WITHIN = 2.0  # of AIC


class Answer(NamedTuple):
    model: str
    interval: Interval


class Growth(NamedTuple):
    laplace: float | None
    trend: str
    """The Laplace test's word on the whole record: "growth", "decay" or "no trend". Or "too few failures"."""
    lately: Lately | None = None
    may_be_bursts: bool = False
    """Whether bursts alone could explain the Laplace factor."""
    discounts_weekends: bool = False

    @property
    def is_growing(self) -> bool:
        """The end of the record outweighs the whole."""
        if self.lately is None or self.lately.is_upward:
            return False
        has_fallen = self.lately is Lately.PEAKED or (self.lately is Lately.FALLING and self.trend != "decay")
        return has_fallen or (self.trend == "growth" and not self.may_be_bursts)


class Shipping(NamedTuple):
    """What shipping at a time, counted from the start of testing, would mean."""

    time: float
    chance: float
    """That the objective is kept from then."""
    before: Interval
    after: Interval
    """The failures from the end of testing until then, and in the objective's window from then."""


@dataclass(frozen=True)
class Analysis:
    data: FailureData
    growth: Growth
    fits: list[Fit]
    reasons: dict[str, str]
    best_is_rejected: bool
    predictive: Forecast
    """The source of every figure below."""
    horizon: float
    forecast: Interval
    remaining: Answer | None
    """The failures in `further_test`."""
    target: float
    chance_now: float
    release: Answer | None
    """The waits for an even chance of keeping the target, for a 10% one and for a 90% one. Infinite is out of sight."""
    shipping: Shipping | None
    backlog: Backlog | None

    @property
    def laplace(self) -> float | None:
        return self.growth.laplace

    @property
    def trend(self) -> str:
        return self.growth.trend

    @property
    def leaders(self) -> list[Fit]:
        return [result for result in self.fits if (result.aic or 0) <= (self.fits[0].aic or 0) + _AS_GOOD_WITHIN]

    @property
    def further_test(self) -> float:
        return max(self.data.end, self.horizon)

    @property
    def window(self) -> float:
        return self.predictive.window_for(self.target)

    @property
    def scale(self) -> Scale:
        return scale_of(self.data)


def scale_of(data: FailureData) -> Scale:
    return Scale(data.unit or UNNAMED_UNIT, data.origin)


def analyse(
    data: FailureData,
    horizon: float | None = None,
    target: float | None = None,
    fitter: Fitter = fit,
    ship: float | None = None,
    goal: int | None = 0,
) -> Analysis:
    """By default the horizon is a quarter of the test, and the target about half of the last quarter's rate.

    `goal` is the number of open bugs to get down to. None leaves the backlog out.
    """
    for name, given in (("horizon", horizon), ("target", target)):
        if given is not None and not 0 < given < math.inf:
            raise DomainError(f"the {name} is {given:g}: give a number above 0")
    growth, predictive = growth_of(require_data(data)), Forecast(data)
    fits, reasons = ranked(data, MODELS, fitter)
    horizon, objective = horizon or default_horizon(data), target or default_target(data)
    chance_now = float(predictive.chance_of_keeping(objective))

    remaining = release = shipping = None
    if growth.lately is not None:
        remaining = Answer(FORECAST, failures_in(predictive, max(data.end, horizon)))
    if growth.is_growing or (growth.lately is Lately.FLAT and chance_now >= SURE):
        release = Answer(FORECAST, Interval(*(predictive.wait(objective, chance) for chance in (0.5, 1 - SURE, SURE))))
    if ship is not None:
        wait = max(ship - data.end, 0)
        after = failures_in(predictive, predictive.window_for(objective), wait)
        shipping = Shipping(
            ship, float(predictive.chance_of_keeping(objective, wait)), failures_in(predictive, wait), after
        )
    return Analysis(
        data,
        growth,
        fits,
        reasons,
        bool(fits) and is_rejected(fits[0], data),
        predictive,
        horizon,
        failures_in(predictive, horizon),
        remaining,
        objective,
        chance_now,
        release,
        shipping,
        backlog_of(data.tickets, predictive, goal, ship) if data.tickets and goal is not None else None,
    )


def failures_in(predictive: Forecast, horizon: float, after: float = 0) -> Interval:
    return Interval(*map(float, predictive.expected_and_interval(horizon, FORECAST_LEVEL, after)))


def growth_of(data: FailureData) -> Growth:
    clock = WorkingTime.of(data)
    working, laplace = clock.applied_to(data), None
    with contextlib.suppress(NoEstimate):
        laplace = trend.laplace_u(working)
    if laplace is None or data.failures < FEWEST_FAILURES:
        return Growth(laplace, TOO_FEW)
    # Any record scatters a little more or less than Poisson counts by chance.
    bursts = burstiness(working)
    may_be_bursts = bursts > 2 and abs(laplace) < trend.critical_value() * math.sqrt(bursts)
    return Growth(laplace, trend.laplace_verdict(working), lately(working), may_be_bursts, clock.pace is not None)


def default_horizon(data: FailureData) -> float:
    quarter = data.end / 4
    if data.origin is None or quarter < 1:
        return two_digits(quarter)
    return float(round(quarter) if quarter < 10 else 7 * two_digits(round(quarter / 7)))


def default_target(data: FailureData) -> float:
    """A round rate near half of the last quarter's. It allows at least one failure in such a quarter."""
    quarter = data.end / 4
    wanted = max((data.failures - float(failures_by(data, floats(3 * quarter)))) / 2, 1) / quarter
    rates = (scale_of(data).round_rate(wanted * factor) for factor in (1, 1.1, 1.25, 1.5, 2))
    return next((rate for rate in rates if rate * quarter >= 1 - 1e-12), wanted)
