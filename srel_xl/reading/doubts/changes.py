"""Changes to a record's times. A moment is a date serial or, without dates, a time since the start of testing."""

from dataclasses import replace

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.errors import DomainError
from srel_xl.core.record.data import FailureData
from srel_xl.reading.doubts.doubt import Change


def ending_at(moment: float) -> Change:
    def change(data: FailureData) -> FailureData:
        end = min(moment - (data.origin or 0), data.end)
        if end <= 0:
            raise DomainError("no time is left")
        kept = data.times <= end * (1 + 1e-12)
        return replace(data, times=data.times[kept], counts=None if data.counts is None else data.counts[kept], end=end)

    return change


def starting_at(serial: float) -> Change:
    def change(data: FailureData) -> FailureData:
        start = max(serial - (data.origin or 0), 0)
        if start >= data.end:
            raise DomainError("no time is left")
        kept = data.times > start if data.grouped else data.times >= start
        return replace(
            data,
            times=data.times[kept] - start,
            counts=None if data.counts is None else data.counts[kept],
            end=data.end - start,
            origin=None if data.origin is None else data.origin + start,
        )

    return change


def shortening(starts: Floats, stops: Floats, lengths: Floats) -> Change:
    """These stretches, which do not overlap, get other lengths. A dated record keeps its last day."""

    def change(data: FailureData) -> FailureData:
        edges = np.column_stack([starts, stops]).ravel() - (data.origin or 0)
        lost = np.repeat(np.append(0, np.cumsum(stops - starts - lengths)), 2)[1:-1]

        def shortened(times: Floats) -> Floats:
            return floats(times - np.interp(times, edges, lost) + np.interp(0, edges, lost))

        times, counts, end = (
            np.maximum.accumulate(shortened(data.times)),
            data.counts,
            float(shortened(floats(data.end))),
        )
        if end <= 1e-9 * data.end:
            raise DomainError("no time is left")
        if counts is not None:  # a period that has no length left joins the next one that has
            has_length = np.diff(times, prepend=0) > 1e-9 * end
            totals = data.cumulative[has_length]
            totals[-1:] = data.failures
            times, counts = times[has_length], np.diff(totals, prepend=0)
        origin = None if data.origin is None else data.origin + data.end - end
        return replace(data, times=times, counts=counts, end=max(end, times.max(initial=0)), origin=origin)

    return change


def adding(serials: Floats) -> Change:
    """Further failures on these dates, as far as they lie within the record."""

    def change(data: FailureData) -> FailureData:
        more = serials - (data.origin or 0)
        more = more[(more >= 0) & (more <= data.end)]
        if data.counts is None:
            return replace(data, times=np.sort(np.append(data.times, more)))
        days = np.append(np.repeat(data.starts, data.counts.astype(int)), np.minimum(np.floor(more), data.end - 1))
        by_day = FailureData.from_days(days, data.end)
        return replace(data, times=by_day.times, counts=by_day.counts)

    return change


def capping(count: float, period: int) -> Change:
    def change(data: FailureData) -> FailureData:
        counts = np.diff(data.cumulative, prepend=0)
        counts[period : period + 1] = count
        return replace(data, counts=counts)

    return change
