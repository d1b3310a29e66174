"""An analysis in words: five questions, and an answer to each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from srel_xl.core.decisions.analysis import BOUNDS_LEVEL, FEWEST_FAILURES, FORECAST_LEVEL, Analysis
from srel_xl.core.evidence.bounds import Interval

UNNAMED_UNIT = "units of time"


class Finding(NamedTuple):
    question: str
    answer: str
    interval: Interval | None = None


def verdict(analysis: Analysis, unit: str = UNNAMED_UNIT) -> list[Finding]:
    remaining, release = analysis.remaining, analysis.release
    return [
        Finding("Is reliability growing?", _trend(analysis)),
        Finding("Which models fit?", _models(analysis)),
        Finding("How many faults remain?", _remaining(analysis), remaining.interval if remaining else None),
        Finding("How many failures come next?", _next(analysis, unit), analysis.forecast),
        Finding("How much more testing?", _release(analysis, unit), release.interval if release else None),
    ]


def figure(value: float) -> str:
    """Three digits, or all before the point."""
    return f"{value:,.0f}" if 100 <= value < 1e15 else f"{value:.3g}"


def _between(interval: Interval, level: float) -> str:
    if interval.upper == math.inf:
        return f"at least {figure(interval.lower)} and with no upper limit at {level:.0%} confidence"
    return f"{figure(interval.lower)} to {figure(interval.upper)} with {level:.0%} confidence"


def _joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _trend(analysis: Analysis) -> str:
    if analysis.trend == "too few failures":
        if analysis.data.failures >= FEWEST_FAILURES:
            return "One period cannot show a trend: count the failures in shorter periods."
        return f"Too few failures to tell: there are {analysis.data.failures}, and it takes at least {FEWEST_FAILURES}."
    answers = {
        "growth": "Yes, failures are thinning out",
        "decay": "No, failures are coming faster",
        "no trend": "No growth shows yet",
    }
    return f"{answers[analysis.trend]}. The Laplace factor is {analysis.laplace:.2f}; growth needs less than -1.64."


def _models(analysis: Analysis) -> str:
    if not analysis.fits:
        return "None has an estimate for these data."
    best, *rivals = (result.definition.title for result in analysis.leaders)
    others = f", and {_joined(rivals)} about as well" if rivals else ", clearly"
    refused = f" {len(analysis.reasons)} of the {len(analysis.fits) + len(analysis.reasons)} have no estimate."
    return f"{best} fits best by AIC{others}.{refused if analysis.reasons else ''}"


def _without_growth(analysis: Analysis) -> str:
    return "with so few failures" if analysis.trend == "too few failures" else "without growth"


def _remaining(analysis: Analysis) -> str:
    if analysis.trend != "growth":
        return f"There is no sound estimate {_without_growth(analysis)}."
    if analysis.remaining is None:
        return "No model with a fixed number of faults has an estimate, so expect failures to go on."
    model, interval = analysis.remaining
    endless = [result.definition.title for result in analysis.leaders if result.total is None]
    caution = f" {endless[0]}, in which failures never end, fits about as well." if endless else ""
    return (
        f"About {figure(interval.estimate)} by {model.definition.title}; {_between(interval, BOUNDS_LEVEL)}.{caution}"
    )


def _next(analysis: Analysis, unit: str) -> str:
    forecast = analysis.forecast
    caution = (
        "" if analysis.trend == "growth" else " This assumes that failures will thin out, so heed the upper bound."
    )
    return (
        f"About {figure(forecast.estimate)} in the next {figure(analysis.horizon)} {unit}; "
        f"{_between(forecast, FORECAST_LEVEL)}.{caution}"
    )


def _release(analysis: Analysis, unit: str) -> str:
    if analysis.trend != "growth" or analysis.target is None:
        return f"There is no release date {_without_growth(analysis)}. Keep testing."
    objective = f"one failure in {figure(1 / analysis.target)} {unit}"
    if analysis.release is None:
        return f"There is no release date: the best model never gets down to {objective}."
    model, interval = analysis.release
    if interval.upper == 0:
        return f"None: the intensity is already below {objective}, with {BOUNDS_LEVEL:.0%} confidence."
    return (
        f"About {figure(interval.estimate)} more {unit} to get down to {objective}, by {model.definition.title}; "
        f"{_between(interval, BOUNDS_LEVEL)}."
    )
