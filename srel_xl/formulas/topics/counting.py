"""Estimates of the number of faults that need no failure times."""

from typing import Annotated

from srel_xl.core.classic.recapture import Recapture
from srel_xl.formulas.function import Topic, one
from srel_xl.formulas.readers import count, fraction, one_of

TOPIC = Topic("Counting faults")

Item = Annotated[
    str,
    one(
        one_of("total", "remaining", "chapman", "lower", "upper", "found_share"),
        '"total" (the default), "remaining", "chapman" (less biased), the total\'s "lower" or "upper" bound, '
        'or "found_share": how effective the testing, or the second team, was.',
    ),
]
Level = Annotated[float, one(fraction, "The confidence level of the exact bounds. The default is 0.95.")]


def _item(recapture: Recapture, item: str, level: float) -> float:
    if item in ("lower", "upper"):
        return recapture.lower(level) if item == "lower" else recapture.upper(level)
    return float(getattr(recapture, item))


@TOPIC.function("=SEED_ESTIMATE(50,10,5)", 25)
def seed_estimate(
    seeded: Annotated[int, one(count, "The faults that were put in on purpose.")],
    seeded_found: Annotated[int, one(count, "How many of those testing found.")],
    original_found: Annotated[int, one(count, "How many real faults the same testing found.")],
    item: Item = "total",
    level: Level = 0.95,
) -> float:
    """The number of real faults, from the share of seeded faults that testing found."""
    return _item(Recapture.of_seeding(seeded, seeded_found, original_found), item, level)


@TOPIC.function("=TWO_TEAM_ESTIMATE(12,18,6)", 36)
def two_team_estimate(
    first: Annotated[int, one(count, "The faults that the first team found.")],
    second: Annotated[int, one(count, "The faults that the second team found.")],
    both: Annotated[int, one(count, "How many of those both teams found.")],
    item: Item = "total",
    level: Level = 0.95,
) -> float:
    """The number of faults, from the overlap between two teams that tested independently."""
    return _item(Recapture.of_two_teams(first, second, both), item, level)
