"""What comes next, and when to stop."""

import math
from typing import Annotated, Any

from srel_xl.core.arrays import Entry, Floats, Table
from srel_xl.core.decisions import stopping
from srel_xl.core.decisions.analysis import analyse
from srel_xl.core.decisions.forecast import Forecast
from srel_xl.core.decisions.verdict import UNNAMED_UNIT, verdict
from srel_xl.core.errors import DomainError
from srel_xl.core.evidence.bounds import Bounds, Interval
from srel_xl.formulas.failure_range import Data, Kind, TestEnd, read_failures, read_range
from srel_xl.formulas.fit_range import FitRange, cached_fit
from srel_xl.formulas.function import Topic, each, one
from srel_xl.formulas.readers import count, fraction, non_negative, number_that, one_of, positive, short_text, word
from srel_xl.formulas.topics.models import ModelId
from srel_xl.reading.window import require_no_dates

TOPIC = Topic("Deciding")
OPEN = "open"
"""Stands for a bound that the data do not set."""

Level = Annotated[float, one(fraction, "The confidence level. The default is 0.95.")]
_risk = number_that(lambda risk: 0 < risk < 0.5, "a risk between 0 and 0.5, such as 0.1")
Discrimination = Annotated[
    float,
    one(
        number_that(lambda ratio: ratio > 1, "a ratio above 1, such as 2"),
        "How many times the objective is an intensity that must not pass. The default is 2.",
    ),
]
ConsumerRisk = Annotated[float, one(_risk, "The chance of accepting at that intensity. The default is 0.1.")]
SupplierRisk = Annotated[float, one(_risk, "The chance of rejecting at the objective. The default is 0.1.")]


@TOPIC.function("=SRGM_FORECAST(NTDS_TIMES,100)", 2.900894)
def srgm_forecast(
    data: Data,
    horizon: Annotated[Floats, each(non_negative, "The further test time: a number or a range.")],
    kind: Kind = None,
    item: Annotated[
        str, one(one_of("expected", "lower", "upper"), '"expected" (the default), "lower" or "upper".')
    ] = "expected",
    test_end: TestEnd = None,
    level: Annotated[float, one(fraction, "The chance that the interval holds the count. The default is 0.9.")] = 0.9,
) -> Floats:
    """The further failures in a horizon, from a combination of models, with an interval.

    It answers for any data, also before growth shows. It assumes that testing goes on as it has, and that the rate
    of failures has reached its peak. The expected number is a median over the models. The bounds are whole numbers
    that always take it in, so the upper one is at least 1.
    """
    failures = read_failures(data, kind, test_end, may_be_empty=True)
    require_no_dates("horizon", horizon, failures.end)
    forecast = Forecast(failures)
    if item == "expected":
        return forecast.expected(horizon)
    return forecast.bound(horizon, (1 + level) / 2 if item == "upper" else (1 - level) / 2)


def _cells(interval: Interval) -> tuple[Entry, ...]:
    return tuple(value if math.isfinite(value) else OPEN for value in interval)


@TOPIC.function('=INDEX(SRGM_BOUNDS("go",NTDS_TIMES),2,3)', 20.6196, spills=True)
def srgm_bounds(
    model: ModelId,
    data: Data,
    kind: Kind = None,
    quantity: Annotated[
        str | None, one(word, 'A parameter, "total", "remaining", "intensity" or "time_to". Left out, all of them.')
    ] = None,
    test_end: TestEnd = None,
    level: Level = 0.95,
    target: Annotated[float | None, one(positive, 'An intensity objective, which adds the row "time_to".')] = None,
) -> Table:
    """Profile-likelihood intervals for a model's parameters and predictions: quantity, estimate, lower, upper.

    A bound that the data do not set is the word open. The interval for remaining is for the number expected; the
    true count scatters about that. Models with phases, hyperexponential and generalized_gamma have none. With five
    failures or fewer, wagner's can be too narrow.
    """
    failures = read_failures(data, kind, test_end)
    bounds = Bounds(cached_fit(model, failures), failures, level)
    if quantity == "time_to" and target is None:
        raise DomainError('"time_to" needs a target: give an intensity objective as the last argument')
    names = [quantity] if quantity else bounds.quantities + ["time_to"] * (target is not None)
    rows = ((name, *_cells(bounds.time_to(target or 0) if name == "time_to" else bounds.of(name))) for name in names)
    return Table(("quantity", "estimate", "lower", "upper"), tuple(rows))


@TOPIC.function('=SRGM_RELEASE("go",NTDS_TIMES,0.01,,"time")', 264.6220139, spills=True)
def srgm_release(
    model: ModelId,
    data: Data,
    objective: Annotated[float, one(positive, "The failure intensity wanted or, with a mission, the reliability.")],
    kind: Kind = None,
    item: Annotated[
        str | None,
        one(
            one_of("time", "lower", "upper", "failures"),
            '"time", its "lower" or "upper" bound, or the "failures" expected on the way. Left out, the table spills.',
        ),
    ] = None,
    test_end: TestEnd = None,
    level: Level = 0.95,
    mission: Annotated[float | None, one(positive, "The time that the software must run without a failure.")] = None,
) -> Any:
    """The further test time to an intensity or a reliability objective, with profile-likelihood bounds.

    The upper bound is the word open when the data cannot rule out that the objective is never reached, or that the
    rate will rise past it again for good.
    """
    if mission and objective >= 1:
        raise DomainError(f"objective is {objective:g}: with a mission it is a reliability, so give less than 1")
    failures = read_failures(data, kind, test_end)
    fitted = cached_fit(model, failures)
    interval = Bounds(fitted, failures, level).time_to(objective, mission)
    rows = dict(zip(("time", "lower", "upper"), _cells(interval), strict=True))
    rows["failures"] = fitted.further(interval.estimate)
    return rows[item] if item else list(rows.items())


@TOPIC.function("=SRGM_RELEASE_COST(GO_FIT(NTDS_TIMES),1,10,110)", 264.6220139)
def srgm_release_cost(
    fit: FitRange,
    test_cost: Annotated[float, one(positive, "The cost of testing for one unit of time.")],
    fix_cost: Annotated[float, one(non_negative, "The cost of a fault found in test.")],
    field_cost: Annotated[float, one(non_negative, "The cost of a fault found in the field.")],
    item: Annotated[
        str,
        one(
            one_of("time", "cost", "cost_now"),
            '"time" (the default), the "cost" still to come if you stop then, or "cost_now" if you stop now.',
        ),
    ] = "time",
    life: Annotated[
        float | None, one(positive, "The time in service, in test time. Left out, users meet every fault that is left.")
    ] = None,
) -> float:
    """The further test time at which the expected cost is least."""
    return float(getattr(stopping.cheapest_release(fit, test_cost, fix_cost, field_cost, life), item))


@TOPIC.function("=INDEX(RDC_LINES(5),2,3)", 2.197224577, spills=True)
def rdc_lines(
    failures: Annotated[int, one(count, "The most failures to draw the lines for.")],
    discrimination: Discrimination = 2,
    consumer_risk: ConsumerRisk = 0.1,
    supplier_risk: SupplierRisk = 0.1,
) -> Table:
    """The lines of Musa's reliability demonstration chart: failures, reject, accept.

    They are in normalised time, which is the time multiplied by the intensity objective.
    """
    return stopping.Demonstration(discrimination, consumer_risk, supplier_risk).lines(failures)


@TOPIC.function("=RDC_VERDICT({0.1875;0.3125;1.25},4)", "accept")
def rdc_verdict(
    data: Data,
    objective: Annotated[float, one(positive, "The failure intensity to demonstrate.")],
    kind: Kind = None,
    item: Annotated[
        str,
        one(
            one_of("verdict", "time", "latest", "time_to_accept"),
            '"verdict" (the default), the "time" at which it fell, the "latest" region, or "time_to_accept": the '
            "further failure-free time to the accept line.",
        ),
    ] = "verdict",
    test_end: TestEnd = None,
    discrimination: Discrimination = 2,
    consumer_risk: ConsumerRisk = 0.1,
    supplier_risk: SupplierRisk = 0.1,
) -> Any:
    """Has a test without repairs demonstrated the objective? Accept, continue or reject.

    The first line that the record crosses decides. With no failures, leave data blank and give test_end. For a
    single total, such as 2 failures in 100 hours, select its header too: {"hours","failures";100,2}.
    """
    failures = read_failures(data, kind, test_end, may_be_empty=True)
    return getattr(
        stopping.Demonstration(discrimination, consumer_risk, supplier_risk).decide(failures, objective), item
    )


@TOPIC.function("=LEFT(INDEX(SREL_VERDICT(NTDS_TIMES),2,2),3)", "Yes", spills=True)
def srel_verdict(
    data: Data,
    kind: Kind = None,
    test_end: TestEnd = None,
    horizon: Annotated[
        float | None, one(positive, "How far to forecast. The default is a quarter of the test.")
    ] = None,
    target: Annotated[
        float | None, one(positive, "The intensity objective. The default is half of the present intensity.")
    ] = None,
    unit: Annotated[str, one(short_text, 'The unit of time in the plural, such as "days".')] = UNNAMED_UNIT,
) -> Table:
    """The whole analysis in words: question, answer, estimate, lower, upper.

    The rows are the trend, the models, the faults remaining, the next failures and the further testing. Bounds take
    in those of up to three models within 2 of the best AIC. Without growth, or with under ten failures, it gives no
    number of faults and no release date.
    """
    imported = read_range(data, kind, test_end)
    findings = verdict(analyse(imported.data, horizon, target, cached_fit), unit)
    findings[0] = findings[0]._replace(answer=" ".join([*imported.left_out, findings[0].answer]))
    rows = (
        (question, answer, *(_cells(interval) if interval else [None] * 3)) for question, answer, interval in findings
    )
    return Table(("question", "answer", "estimate", "lower", "upper"), tuple(rows))
