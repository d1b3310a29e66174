"""Bayesian belief about the failure intensity, and operational profiles."""

from typing import Annotated

from srel_xl.core.arrays import Floats
from srel_xl.core.classic import usage
from srel_xl.core.classic.bayes import Posterior
from srel_xl.formulas.function import Topic, each, one, whole
from srel_xl.formulas.readers import (
    count,
    fraction,
    non_negative,
    number,
    numbers_in,
    one_of,
    pairs,
    probability,
    read_named,
)
from srel_xl.reading.cells import Grid, is_blank

TOPIC = Topic("Bayes and usage")

PriorShape = Annotated[float, one(non_negative, "The prior's weight, as a number of failures.")]
PriorRate = Annotated[float, one(non_negative, "The operating time in which the prior saw them.")]
Failures = Annotated[int, one(count, "The failures seen since.")]
OperatingTime = Annotated[Floats, each(non_negative, "The operating time since: a number or a range.")]
Usage = Annotated[Grid, whole(lambda grid: grid, "How likely each operation is to be used. They add up to 1.")]


@TOPIC.function("=BAYES_INTENSITY(2,100,3,400)", 0.01)
def bayes_intensity(
    prior_shape: PriorShape,
    prior_rate: PriorRate,
    failures: Failures,
    operating_time: OperatingTime,
    item: Annotated[
        str,
        one(
            one_of("mean", "median", "mode", "sd", "lower", "upper", "shape", "rate"),
            '"mean" (the default), "median", "mode", "sd", "lower", "upper", or the posterior\'s "shape" or "rate".',
        ),
    ] = "mean",
    level: Annotated[float, one(fraction, "The probability between lower and upper. The default is 0.95.")] = 0.95,
) -> Floats:
    """The failure intensity after some operation, from a gamma prior."""
    posterior = Posterior.after(prior_shape, prior_rate, failures, operating_time)
    quantiles = {"median": 0.5, "lower": (1 - level) / 2, "upper": (1 + level) / 2}
    return posterior.quantile(quantiles[item]) if item in quantiles else getattr(posterior, item) + 0 * operating_time


@TOPIC.function("=BAYES_R(1,100,0,300,100)", 0.8)
def bayes_r(
    prior_shape: PriorShape,
    prior_rate: PriorRate,
    failures: Failures,
    operating_time: OperatingTime,
    mission: Annotated[Floats, each(non_negative, "How long the software must run: a number or a range.")],
) -> Floats:
    """The chance of no failure in a mission, allowing for what is still unknown of the intensity."""
    return Posterior.after(prior_shape, prior_rate, failures, operating_time).reliability(mission)


@TOPIC.function("=PROFILE_R({0.7;0.2;0.1},{0.001;0.01;0.1})", 0.9873)
def profile_r(
    usage_probabilities: Usage,
    failure_probabilities: Annotated[Grid, whole(lambda grid: grid, "How likely each operation is to fail.")],
) -> float:
    """The chance that one run succeeds under an operational profile."""
    used, failing = pairs(
        ("usage_probabilities", usage_probabilities, probability),
        ("failure_probabilities", failure_probabilities, probability),
    )
    return 1 - usage.expected_value(failing, used)


@TOPIC.function("=INDEX(PROFILE_TESTS({0.55;0.27;0.18},10),2,1)", 3)
def profile_tests(usage_probabilities: Usage, tests: Annotated[int, one(count, "The number of tests.")]) -> Grid:
    """Shares tests out over the operations, in whole numbers that follow the profile and add up."""
    used = read_named("usage_probabilities", numbers_in(probability), usage_probabilities)
    allocated = iter(usage.allocate_tests(used, tests).tolist())
    return [[None if is_blank(cell) else next(allocated) for cell in row] for row in usage_probabilities]


@TOPIC.function("=DISTRIBUTION_MEAN({0;1;2;3;4;5;6},{0.05;0.12;0.25;0.28;0.15;0.11;0.04})", 2.85)
def distribution_mean(
    values: Annotated[Grid, whole(lambda grid: grid, "The possible values, such as numbers of failures.")],
    probabilities: Annotated[Grid, whole(lambda grid: grid, "The probability of each. They add up to 1.")],
) -> float:
    """The mean of a distribution given as a table."""
    return usage.expected_value(*pairs(("values", values, number), ("probabilities", probabilities, probability)))
