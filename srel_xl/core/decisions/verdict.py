"""An analysis in words: five questions, and an answer to each."""

import math
from typing import NamedTuple

import numpy as np

from srel_xl.core.decisions.analysis import FEWEST_FAILURES, FORECAST_LEVEL, SURE, TOO_FEW, Analysis
from srel_xl.core.decisions.phrases import UNNAMED_UNIT, Scale, day_text, figure, joined, percent, whole
from srel_xl.core.evidence.bounds import Interval
from srel_xl.core.evidence.lately import Lately, failures_by

__all__ = ["UNNAMED_UNIT", "Finding", "failures_text", "figure", "findings", "shipping_finding", "verdict"]


class Finding(NamedTuple):
    question: str
    answer: str
    interval: Interval | None = None


def verdict(analysis: Analysis, unit: str | None = None) -> list[Finding]:
    """Each answer fits the 255 characters that Excel allows a cell of an array. Dated data are always in days."""
    remaining, release, scale = analysis.remaining, analysis.release, analysis.scale
    if unit and scale.origin is None:
        scale = Scale(unit)
    return [
        Finding("Is reliability growing?", _growth(analysis, scale)),
        Finding("Which models fit?", _models(analysis)),
        Finding("How many faults remain?", _remaining(analysis, scale), remaining.interval if remaining else None),
        Finding("How many failures come next?", _next(analysis, scale), analysis.forecast),
        Finding("How much more testing?", _release(analysis, scale), release.interval if release else None),
    ]


def failures_text(interval: Interval) -> str:
    """Such as "about 4 (0 to 15, with a 90% chance)"."""
    about = f"about {whole(interval.estimate)}" if interval.estimate >= 0.5 else "probably none"
    return f"{about} ({whole(interval.lower)} to {whole(interval.upper)}, with a {FORECAST_LEVEL:.0%} chance)"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _growth(analysis: Analysis, scale: Scale) -> str:
    growth, data = analysis.growth, analysis.data
    if growth.trend == TOO_FEW:
        if data.failures >= FEWEST_FAILURES:
            return "One period cannot show a trend: count the failures in shorter periods."
        return f"Too few failures to tell: it takes at least {FEWEST_FAILURES}, and the data have {data.failures}."
    weekends = "With weekends discounted, the" if growth.discounts_weekends else "The"
    laplace = f"{weekends} Laplace factor of the whole test is {growth.laplace:.2f}"
    if growth.lately in (Lately.TURNED_UPWARD, Lately.RISING):
        how = "the rate has turned upward" if growth.lately is Lately.TURNED_UPWARD else "failures are coming faster"
        return f"No, {how}. {laplace}{', which hides the turn' * (growth.trend == 'growth')}."
    if growth.lately is Lately.PEAKED:
        totals = failures_by(data, np.linspace(0, data.end, 41))
        peak = scale.moment((int((totals[8:] - totals[:-8]).argmax()) + 4) / 40 * data.end)
        hides = ", which hides the fall" * (growth.trend != "growth")
        return f"Yes, failures peaked around {peak}, and have fallen since. {laplace}{hides}."
    is_falling, threshold = growth.lately is Lately.FALLING, "; below -1.64 is growth."
    if growth.is_growing and growth.trend == "growth":
        recently = "and still falling" if is_falling else "though lately the rate shows no clear change"
        return f"Yes, failures are thinning out, {recently}. {laplace}{threshold}"
    if growth.is_growing:
        return f"Yes, failures have been falling lately. {laplace}, which does not show it yet."
    if growth.trend != "no trend" and growth.may_be_bursts:
        return f"No clear growth shows yet. {laplace}, but failures come in bursts, which could explain that."
    if growth.trend == "decay":
        recently = "though they have eased lately" if is_falling else "and lately the rate shows no clear change"
        return f"No, failures have come faster as testing went on, {recently}. {laplace}{threshold}"
    return f"No growth shows yet, and lately the rate is flat. {laplace}{threshold}"


def _models(analysis: Analysis) -> str:
    if not analysis.fits:
        return "None has an estimate for these data."
    best, *rivals = (result.definition.title for result in analysis.leaders)
    refused, tried = len(analysis.reasons), len(analysis.fits) + len(analysis.reasons)
    fails = " It fails its test of fit, so trust no single model." * analysis.best_is_rejected
    if not rivals and all(result.total is None for result in analysis.fits):
        return f"{best} wins only because {refused} of the {tried} have no estimate, all finite ones among them.{fails}"
    named = joined([*rivals[:2], *[f"{len(rivals) - 2} more"] * (len(rivals) > 2)]) if rivals else ""
    others = f", and {named} about as well" if rivals else ""
    without = f" {refused} of the {tried} {'has' if refused == 1 else 'have'} no estimate." * bool(refused)
    return f"{best} fits best by AIC{others}.{fails.replace('It', 'Even the best') if rivals else fails}{without}"


def _remaining(analysis: Analysis, scale: Scale) -> str:
    if analysis.remaining is None:
        return "There is no sound estimate with so few failures."
    span, interval = scale.span(analysis.further_test), analysis.remaining.interval
    testing = f"Testing as long again, for {span}," if analysis.horizon <= analysis.data.end else f"Testing for {span}"
    found = f"{testing} would find {failures_text(interval)}."
    if not analysis.growth.is_growing:
        return f"{found} Without growth, no end is in sight."
    finite = next((result for result in analysis.fits if result.total is not None), None)
    if finite is None or finite.remaining() > 100 * analysis.data.failures:
        return f"{found} No model sets a number on all that remain."
    left = finite.remaining()
    in_all = "none remains" if left < 0.5 else "about 1 remains" if left < 1.5 else f"about {whole(left)} remain"
    caution = ", but real projects tend to find more" * (
        whole(left) != whole(interval.estimate) and left < interval.estimate
    )
    return f"{found} If {finite.definition.title} holds, {in_all} in all{caution}."


def _next(analysis: Analysis, scale: Scale) -> str:
    until = scale.day_until(analysis.data.end + analysis.horizon)
    span = scale.span(analysis.horizon).removeprefix("1 ") + (f", to {day_text(until)}" if until else "")
    caution = " Real projects tend to slow down in time, so heed the upper figure." * (not analysis.growth.is_growing)
    return f"In the next {span}: {failures_text(analysis.forecast)}.{caution}"


def _release(analysis: Analysis, scale: Scale) -> str:
    objective = scale.rate(analysis.target)
    if analysis.release is None:
        lately = analysis.growth.lately
        why = (
            "with so few failures"
            if lately is None
            else "while the rate rises"
            if lately.is_upward
            else "without growth"
        )
        return (
            f"There is no release date {why}. Keep testing. The chance of keeping to {objective} from now is "
            f"{percent(analysis.chance_now)}."
        )
    even, _, sure = analysis.release.interval

    def wait(length: float) -> str:
        day = scale.day_from(analysis.data.end + length)
        return f"about {scale.span(length, 'more')}" + (f" ({day_text(day)})" if day else "")

    if sure == 0:
        return f"None: the chance of keeping to {objective} from now is {percent(analysis.chance_now)}."
    sight = scale.span(analysis.predictive.sight, "more")
    if even == math.inf:
        return f"The objective of {objective} is out of sight: {sight} would not give an even chance of keeping to it."
    then = f"A {SURE:.0%} chance " + (
        f"is out of sight, beyond {sight}." if sure == math.inf else f"takes {wait(sure)}."
    )
    if even == 0:
        return f"The chance of keeping to {objective} from now is already {percent(analysis.chance_now)}. {then}"
    return f"{_capital(wait(even))} for an even chance of keeping to {objective}. {then}"


def shipping_finding(analysis: Analysis) -> Finding | None:
    """The answer to a sixth question, if a time to ship was given."""
    if analysis.shipping is None:
        return None
    (time, chance, before, after), scale = analysis.shipping, analysis.scale
    day = scale.day_from(time)
    is_past = time <= analysis.data.end - (1 if day else 0)
    first = f"That has passed. From {scale.moment(analysis.data.end)}" if is_past else "From then"
    until_then = f"{failures_text(before)} until then, and " * (time > analysis.data.end)
    return Finding(
        f"Can we ship {f'on {day_text(day)}' if day else f'at {figure(time, 6)}'}?",
        f"{first}, the chance of keeping to {scale.rate(analysis.target)} is {percent(chance)}. "
        f"Expect {until_then}{failures_text(after)} in the {scale.span(analysis.window).removeprefix('1 ')} after.",
    )


def findings(analysis: Analysis) -> list[Finding]:
    """The verdict, and the answer on shipping if that was asked."""
    return [*verdict(analysis), *filter(None, [shipping_finding(analysis)])]
