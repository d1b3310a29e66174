"""Parts of one record side by side, such as its priorities or components."""

from collections.abc import Mapping

from srel_xl.core.arrays import Entry, Table
from srel_xl.core.decisions.analysis import failures_in
from srel_xl.core.evidence.growth_shown import FEWEST_FAILURES, Growth, growth_of
from srel_xl.core.forecasting.forecast import Forecast
from srel_xl.core.record.data import FailureData

HEADER = ("group", "failures", "trend", "expected", "lower", "upper", "open")


def trend_in_a_word(growth: Growth) -> str:
    if growth.lately is None:
        return f"too small to tell (under {FEWEST_FAILURES})"
    if growth.is_growing:
        return "thinning out"
    if growth.lately.is_upward:
        return growth.lately.value
    return "coming faster" if growth.trend == "decay" and not growth.may_be_bursts else "no clear trend"


def group_table(groups: Mapping[str, FailureData], horizon: float) -> Table:
    """The forecast is for the same horizon in each. The groups' medians need not add up to the whole's."""

    def row(name: str, data: FailureData) -> tuple[Entry, ...]:
        still_open = data.tickets.open if data.tickets else None
        return name, data.failures, trend_in_a_word(growth_of(data)), *failures_in(Forecast(data), horizon), still_open

    return Table(HEADER, tuple(row(name, data) for name, data in groups.items()))
