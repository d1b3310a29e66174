"""A record period by period, and then the forecast for the periods to come. Every chart over time draws this."""

import math

import numpy as np

from srel_xl.core.arrays import Entry, Floats, Table, floats
from srel_xl.core.data import FailureData
from srel_xl.core.decisions.analysis import FORECAST_LEVEL
from srel_xl.core.decisions.forecast import Forecast
from srel_xl.core.evidence.lately import failures_by

HEADER = (
    *("period_end", "failures", "cumulative", "closed", "open"),
    *("expected", "lower", "upper", "total_expected", "total_lower", "total_upper"),
)
MOST_PERIODS, MOST_WEEKS, MOST_AHEAD = 60, 1040, 26
_STRETCHES = 20


def is_weekly(data: FailureData) -> bool:
    return data.origin is not None and data.end <= 7 * MOST_WEEKS and not (data.grouped and np.median(data.gaps) > 1)


def period_ends(data: FailureData) -> tuple[Floats, float]:
    """The ends of the periods so far, and their usual length.

    Weeks count back from the last day, so the last is whole.
    """
    if is_weekly(data):
        last = math.ceil((data.tickets.now if data.tickets else data.end) - 1e-9)
        return floats(np.arange(last, 0, -7)[::-1]), 7.0
    if data.grouped:
        ends = np.append(data.times, [data.end] * (data.tail > 0))
        ends = ends[:: -math.ceil(len(ends) / MOST_PERIODS)][::-1]
        return ends, float(np.median(np.diff(ends, prepend=0)))
    return np.linspace(0, data.end, _STRETCHES + 1)[1:], data.end / _STRETCHES


def by_period(data: FailureData, forecast: Forecast, horizon: float) -> Table:
    """With dates, `period_end` is the serial of a period's last day. The totals to come include the failures so far."""
    ends, length = period_ends(data)
    # A week runs up to its last midnight, and a failure at that very moment is of the next one.
    totals = failures_by(data, ends - 1e-7 * (is_weekly(data) and not data.grouped))
    totals[-1] = data.failures
    columns: list[list[Entry]] = [_shown(data, ends), np.diff(totals, prepend=0).tolist(), totals.tolist()]
    if data.tickets:
        moments = np.append(0, ends) - 1e-7
        moments[-1] = math.inf
        moments = np.minimum(moments, data.tickets.now)
        columns += [np.diff(data.tickets.closed_by(moments)).tolist(), data.tickets.open_at(moments[1:]).tolist()]
    past = [(*row, *[None] * (len(HEADER) - len(row))) for row in zip(*columns, strict=True)]

    ahead = min(max(math.ceil(horizon / length - 1e-9), 1), MOST_AHEAD)
    starts = ends[-1] - data.end + length * np.arange(ahead)
    each = forecast.expected_and_interval(length, FORECAST_LEVEL, starts)
    running = (data.failures + more for more in forecast.expected_and_interval(starts + length, FORECAST_LEVEL))
    to_come = zip(_shown(data, data.end + starts + length), np.column_stack([*each, *running]).tolist(), strict=True)
    return Table(HEADER, (*past, *((end, None, None, None, None, *figures) for end, figures in to_come)))


def _shown(data: FailureData, ends: Floats) -> list[Entry]:
    return list((ends if data.origin is None else np.ceil(data.origin + ends - 1e-6) - 1).tolist())
