"""From a record to failure data: when the test began and ended, and what falls outside it."""

import datetime
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srel_xl.core.arrays import Floats, Mask, floats
from srel_xl.core.decisions.phrases import scale_of
from srel_xl.core.errors import DomainError
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.days import date_serial, end_of, moment_of
from srel_xl.core.record.notes import Kind, Note, Weight
from srel_xl.reading.cells import as_number, quoted
from srel_xl.reading.layouts import Record
from srel_xl.reading.questions import Choices, Door, Moment, Question
from srel_xl.reading.values.dates import date_in

_DATES_PEOPLE_TYPE = (34_700, 54_790)  # 1995 to 2050


def require_no_dates(name: str, values: Floats, length: float) -> None:
    """A cell passes a date as a number near 45,000. Far beyond the test, such a number is hardly a time."""
    values = np.where(np.isfinite(values), values, 0)
    is_round = (values % 10_000 == 0) | (values % 3600 == 0)
    is_far = values > length * np.where(values % 100 == 0, 50, 5)
    might_be = (_DATES_PEOPLE_TYPE[0] <= values) & (values <= _DATES_PEOPLE_TYPE[1])
    if length and np.all(might_be) and np.any(is_far & ~is_round):
        raise DomainError(
            f"{name} looks like the date {moment_of(values.min()):%Y-%m-%d}, and the test ran only to "
            f"{length:.6g}: give a time in the data's own unit, such as that date less the first day, "
            "or use a larger unit"
        )


class Window(NamedTuple):
    data: FailureData
    start: float
    """When testing began, on the record's own scale."""
    kept: Mask
    """Which of the record's failures or periods lie within the test."""
    notes: list[Note]


def in_window(record: Record, choices: Choices, door: Door) -> Window:
    """The part of a record that lies between the start and the end of testing, with time counted from that start."""
    times, counts = record.times, record.counts
    start = _start(record, choices, door)
    end = _end(record, choices, door, start)
    if choices.end_is_last:
        kept = np.ones(len(times), dtype=bool)
    elif record.kind == "dates":
        kept = (times >= start) & (times < (math.inf if choices.end is None or end is None else end))
    else:
        after = times > start if start else times >= 0
        kept = after & (times <= (math.inf if end is None else end * (1 + 1e-12)))
        _require_period_ends(record, door, start, end if choices.end is not None else None)
    if len(times) and not kept.any():
        raise Question(f"no row lies between {door.option('start')} and {door.option('end')}", "widen them")
    length = None if end is None else end - start
    if counts is not None:
        data = FailureData.from_counts(counts[kept], times[kept] - start, length)
    elif record.by_day:
        data = FailureData.from_days(times[kept] - start, length)
    else:
        data = FailureData.from_times(np.sort(times[kept] - start), length)

    notes = []
    if record.is_dated:
        by_day = ", and failures are counted by the day" if record.by_day else ""
        notes.append(Note(f"Time is in days from {moment_of(start):%Y-%m-%d %H:%M}{by_day}.", Kind.CALENDAR))
    elif start and choices.start is not None:
        notes.append(Note(f"Time counts from {start:.10g}.", Kind.CALENDAR))
    if outside := int(np.sum(~kept if counts is None else counts[~kept])):
        failures = "1 failure" if outside == 1 else f"{outside:,} failures"
        notes.append(Note(f"Left out {failures} outside {door.option('start')} and {door.option('end')}.", Kind.WINDOW))
    return Window(replace(data, unit=record.unit, origin=start if record.is_dated else None), start, kept, notes)


def end_note(data: FailureData, is_given: bool, door: Door) -> Note:
    day, option = f"{scale_of(data).day_until(data.end):%Y-%m-%d}", door.option("end")
    if is_given:
        return Note(f"The test is taken to end on {day}, as {option} says.", Kind.WINDOW, Weight.WARNING)
    cure = f"If the export holds every bug up to a later day, give that day as {option}."
    return Note(f"The test is taken to end on {day}, the last created date.", Kind.WINDOW, Weight.WARNING, cure=cure)


def _start(record: Record, choices: Choices, door: Door) -> float:
    if choices.start is None:
        return float(record.start or 0)
    start = _on_its_scale(choices.start, record, choices, door.option("start"))
    return math.floor(start) if record.by_day else start


def _end(record: Record, choices: Choices, door: Door, start: float) -> float | None:
    if choices.end is None:
        return record.end
    last = float(record.times.max(initial=0))
    if door is Door.CELL and isinstance(choices.end, float):
        if not (record.is_dated or record.kind == "dates"):
            require_no_dates("test_end", floats(choices.end), last)
            return choices.end
        if choices.end < start:
            if choices.end >= _DATES_PEOPLE_TYPE[0] * 0.8:
                raise DomainError(
                    f"test_end is {moment_of(choices.end):%Y-%m-%d}, before the first failure: give a later date, or "
                    'in a workbook with the 1904 date system, text such as "2024-03-31"'
                )
            return start + choices.end  # a number of days
    end = _on_its_scale(choices.end, record, choices, door.option("end"))
    if record.is_dated or record.kind == "dates":
        end = end_of(end)
        if choices.end_is_last and end < last + record.precision:
            raise DomainError("test_end is before the last failure: give a later date, or leave it out")
    return math.ceil(end) if record.by_day else end


def _on_its_scale(given: Moment, record: Record, choices: Choices, option: str) -> float:
    shown = quoted(given if isinstance(given, str | float) else str(given))
    number = None
    if not isinstance(given, datetime.date):
        number = as_number(given if isinstance(given, str) else float(given))
    if not record.is_dated:
        if number is None or not 0 <= number < math.inf:
            raise Question(f"{option} is {shown}, and the data have no dates", "give a time, 0 or more, in their unit")
        return number
    serial = date_serial(given) if isinstance(given, datetime.date) else date_in(str(given), choices.day_first)
    if serial is None:
        raise Question(f"{option} is {shown}", "give a date such as 2024-03-31")
    return serial


def _require_period_ends(record: Record, door: Door, start: float, end: float | None) -> None:
    if record.counts is None:
        return
    for option, edge in (("start", start), ("end", end)):
        first = record.times[0] if record.start is None else record.start
        if edge and first < edge < record.times[-1] and not np.isclose(record.times, edge, rtol=1e-12).any():
            raise Question(f"{door.option(option)} falls inside a counted period", f"give the {option} of a period")
