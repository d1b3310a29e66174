"""The whole analysis of one record, in numbers. The terminal, JSON, workbook and page all show this one."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from srel_xl.core import trend
from srel_xl.core.arrays import floats
from srel_xl.core.data import FailureData
from srel_xl.core.decisions.forecast import Forecast
from srel_xl.core.errors import DomainError, NoEstimate
from srel_xl.core.evidence.bounds import Bounds, Interval
from srel_xl.core.evidence.comparison import Fitter, ranked
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.fitting import fit

MODELS = ("go", "musa_okumoto", "delayed_s", "weibull", "gamma", "loglogistic", "duane")
FEWEST_FAILURES = 10
BOUNDS_LEVEL, FORECAST_LEVEL = 0.95, 0.9
_AS_GOOD_WITHIN = 2.0  # of AIC
_MOST_ENVELOPED = 3


class Answer(NamedTuple):
    """The best model's estimate, and bounds that take in those of the models that fit as well."""

    model: Fit
    interval: Interval


@dataclass(frozen=True)
class Analysis:
    data: FailureData
    laplace: float | None
    trend: str
    """"growth", "decay", "no trend" or "too few failures". Only with growth are faults and release estimated."""
    fits: list[Fit]
    reasons: dict[str, str]
    horizon: float
    forecast: Interval
    remaining: Answer | None
    target: float | None
    release: Answer | None

    @property
    def leaders(self) -> list[Fit]:
        return _leaders(self.fits)


def analyse(
    data: FailureData, horizon: float | None = None, target: float | None = None, fitter: Fitter = fit
) -> Analysis:
    """By default the horizon is a quarter of the test, and the target half of the present intensity."""
    laplace = None
    with contextlib.suppress(NoEstimate):
        laplace = trend.laplace_u(data)
    verdict = "too few failures" if laplace is None or data.failures < FEWEST_FAILURES else trend.laplace_verdict(data)
    fits, reasons = ranked(data, MODELS, fitter)
    horizon = horizon or _two_digits(data.end / 4)
    forecast = Forecast(data).expected_and_interval(floats([horizon]), FORECAST_LEVEL)
    further = Interval(*(float(values[0]) for values in forecast))

    remaining = release = None
    if verdict == "growth" and fits:
        objective = target = target or _two_digits(fits[0].intensity() / 2) or 1 / data.end
        remaining = _enveloped(
            [result for result in fits if result.total is not None], data, lambda b: b.of("remaining")
        )
        with contextlib.suppress(DomainError):  # the best model never reaches the target
            release = _enveloped(fits, data, lambda b: b.time_to(objective))
    return Analysis(data, laplace, verdict, fits, reasons, horizon, further, remaining, target, release)


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def _leaders(fits: list[Fit]) -> list[Fit]:
    return [result for result in fits if (result.aic or 0) <= (fits[0].aic or 0) + _AS_GOOD_WITHIN]


def _enveloped(fits: list[Fit], data: FailureData, ask: Callable[[Bounds], Interval]) -> Answer | None:
    if not fits:
        return None
    best, *rivals = _leaders(fits)[:_MOST_ENVELOPED]
    estimate, lower, upper = ask(Bounds(best, data, BOUNDS_LEVEL))
    for rival in rivals:
        try:
            _, rival_lower, rival_upper = ask(Bounds(rival, data, BOUNDS_LEVEL))
        except DomainError:
            rival_lower, rival_upper = lower, float("inf")
        lower, upper = min(lower, rival_lower), max(upper, rival_upper)
    return Answer(best, Interval(estimate, lower, upper))
