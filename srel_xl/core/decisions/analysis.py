"""The whole analysis of one record, in numbers. The terminal, JSON, workbook and page all show this one."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from srel_xl.core.decisions.backlog import Backlog, backlog_of
from srel_xl.core.decisions.decision import Conditions
from srel_xl.core.decisions.decision_words import Decision, Spelling, decide
from srel_xl.core.decisions.outlook import Forecaster, Outlook
from srel_xl.core.decisions.phrases import Scale, scale_of, two_digits
from srel_xl.core.errors import DomainError
from srel_xl.core.evidence.bounds import Interval
from srel_xl.core.evidence.bursts import Misfit, cause_of_misfit
from srel_xl.core.evidence.comparison import Fitter, ranked
from srel_xl.core.evidence.goodness import is_rejected
from srel_xl.core.evidence.growth_shown import Growth
from srel_xl.core.forecasting.forecast import FORECAST, FORECAST_LEVEL, Forecast
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.fitting import fit
from srel_xl.core.record.data import FailureData, require_data

MODELS = ("go", "musa_okumoto", "delayed_s", "weibull", "gamma", "loglogistic", "duane")
SURE = 0.9
"""The upper end of the release interval is the wait for this chance."""
_AS_GOOD_WITHIN = 2.0  # of AIC


class Answer(NamedTuple):
    model: str
    interval: Interval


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
    decision: Decision
    outlook: Outlook
    fits: list[Fit]
    reasons: dict[str, str]
    misfit: Misfit
    """Of the best model."""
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
    def best_is_rejected(self) -> bool:
        return self.misfit is not Misfit.NONE

    @property
    def growth(self) -> Growth:
        return self.outlook.growth

    @property
    def predictive(self) -> Forecast:
        """The source of every figure about the future."""
        return self.outlook.forecast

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


def analyse(
    data: FailureData,
    horizon: float | None = None,
    target: float | None = None,
    fitter: Fitter = fit,
    ship: float | None = None,
    goal: int | None = 0,
    *,
    conditions: Conditions | None = None,
    option: Spelling = str,
    forecaster: Forecaster = Forecast,
) -> Analysis:
    """By default the horizon is a quarter of the test, and the target about half of the last quarter's rate.

    `goal` is the number of open bugs to get down to. None leaves the backlog out. `conditions` are those of the
    decision, and stand in for `target` and `ship`.
    """
    if horizon is not None and not 0 < horizon < math.inf:
        raise DomainError(f"the horizon is {horizon:g}: give a number above 0")
    if goal is not None and not goal >= 0:
        raise DomainError(f"the goal is {goal:g}: give a number of open bugs, 0 or more")
    outlook = Outlook(require_data(data), forecaster)
    conditions = conditions or Conditions(target, ship)
    decision, ship = decide(outlook, conditions, option), conditions.ship
    predictive, objective, horizon = outlook.forecast, decision.target, horizon or default_horizon(data)
    fits, reasons = ranked(data, MODELS, fitter)
    chance_now = outlook.chance(objective)

    remaining = release = shipping = backlog = None
    if outlook.growth.lately is not None:
        remaining = Answer(FORECAST, failures_in(predictive, max(data.end, horizon)))
    if outlook.growth.is_growing or chance_now >= conditions.chance:
        release = Answer(FORECAST, Interval(*(outlook.wait(objective, each) for each in (0.5, 1 - SURE, SURE))))
    if ship is not None:
        wait = max(ship - data.end, 0)
        after = failures_in(predictive, predictive.window_for(objective), wait)
        shipping = Shipping(ship, outlook.chance(objective, wait), failures_in(predictive, wait), after)
    if data.tickets and goal is not None:
        backlog = backlog_of(data.tickets, predictive, goal, ship)
    return Analysis(
        data=data,
        decision=decision,
        outlook=outlook,
        fits=fits,
        reasons=reasons,
        misfit=cause_of_misfit(fits[0], data) if fits and is_rejected(fits[0], data) else Misfit.NONE,
        horizon=horizon,
        forecast=failures_in(predictive, horizon),
        remaining=remaining,
        target=objective,
        chance_now=chance_now,
        release=release,
        shipping=shipping,
        backlog=backlog,
    )


def failures_in(predictive: Forecast, horizon: float, after: float = 0) -> Interval:
    return Interval(*map(float, predictive.expected_and_interval(horizon, FORECAST_LEVEL, after)))


def default_horizon(data: FailureData) -> float:
    quarter = data.end / 4
    if data.origin is None or quarter < 1:
        return two_digits(quarter)
    return float(round(quarter) if quarter < 10 else 7 * two_digits(round(quarter / 7)))
