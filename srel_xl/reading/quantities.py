"""A span, a rate or a point in time as people write it, such as "6 weeks", "2/week" or a date, in the data's unit."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from srel_xl.core.arrays import floats
from srel_xl.core.decisions.decision import USUAL_CHANCE, Conditions
from srel_xl.core.errors import DataError, DomainError
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.days import DAY, date_serial, end_of
from srel_xl.core.record.notes import Kind, Note, Weight
from srel_xl.reading.cells import as_number, quoted
from srel_xl.reading.values.dates import date_in, look_like_dates
from srel_xl.reading.window import require_no_dates

Given: TypeAlias = float | str | datetime.date | datetime.timedelta | None
_DAYS_IN = {
    name: days
    for names, days in {
        "s sec second": 1 / 86_400,
        "min minute": 1 / 1440,
        "h hr hour": 1 / 24,
        "d day": 1,
        "w wk week": 7,
        "month": 365.25 / 12,
        "y year": 365.25,
    }.items()
    for name in names.split()
}
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_DECIMAL_COMMA = re.compile(r"(?<![\d.,])(0|\d+(?!,\d{3}(?!\d))),(?=\d)")
_SPAN = re.compile(rf"{_NUMBER}? ?([a-z][a-z ]*)")
_RATE = re.compile(rf"{_NUMBER} ?(?:(?:failure|bug|defect|fault)s? ?)?(?:/|per |an? |in |every ) ?(.+)")


class Asked(NamedTuple):
    """In the data's own unit of time."""

    conditions: Conditions
    horizon: float | None = None
    goal: int | None = None
    by: str | None = None
    confirm: Sequence[str] = ()
    notes: Sequence[Note] = ()
    """On how the wishes were read."""


class Wishes(NamedTuple):
    """What a user asks of an analysis, as they wrote it."""

    horizon: Given = None
    target: float | str | None = None
    ship: Given = None
    goal: int | None = None
    by: str | None = None
    chance: float | None = None
    max_open: int | None = None
    confirm: Sequence[str] = ()
    is_gate: bool = False

    def on_the_scale_of(self, data: FailureData, prefix: str = "", day_first: bool | None = None) -> Asked:
        """`prefix` goes before the names in a message."""
        conditions = Conditions(
            read_rate(f"{prefix}target", self.target, data),
            read_time(f"{prefix}ship", self.ship, data, day_first),
            USUAL_CHANCE if self.chance is None else self.chance,
            self.max_open,
            self.is_gate,
        )
        horizon = read_span(f"{prefix}horizon", self.horizon, data, day_first)
        notes = []
        # Beside weekly counts with dates, a bare 2 may well mean 2 a week, and as 2 a day it is far easier to keep.
        is_bare = not isinstance(self.target, str) or as_number(_with_decimal_point(self.target)) is not None
        if conditions.target and is_bare and data.origin is not None:
            number = f"{conditions.target:g}"
            finding = f"The target {number} is taken as failures a day, as the data have dates."
            cure = f"For a week, write {number}/week, and otherwise {number}/day."
            notes.append(Note(finding, Kind.TARGET_UNIT, Weight.WARNING, cure=cure))
        return Asked(conditions, horizon, self.goal, self.by, self.confirm, notes)


def read_span(name: str, given: Given, data: FailureData, day_first: bool | None = None) -> float | None:
    """A date stands for the time from the end of testing to the end of that day."""
    if given is None:
        return None
    if (serial := _as_date(name, given, data, day_first)) is not None:
        length = end_of(serial) - (data.origin or 0) - data.end
        if length <= 0:
            raise DomainError(f"{name} is a date before the data end: give a later one")
        return length
    return _positive(name, _length(name, given, data))


def read_time(name: str, given: Given, data: FailureData, day_first: bool | None = None) -> float | None:
    """Counted from the start of testing. A date stands for the start of that day."""
    if given is None:
        return None
    serial = _as_date(name, given, data, day_first)
    if serial is None and data.origin is not None:
        raise DataError(f"{name} is {_shown(given)}: give a date such as 2024-03-31")
    return _positive(name, _length(name, given, data)) if serial is None else serial - (data.origin or 0)


def read_rate(name: str, given: float | str | None, data: FailureData) -> float | None:
    if given is None:
        return None
    given = _with_decimal_point(given) if isinstance(given, str) else given
    if not isinstance(given, str) or as_number(given) is not None:
        return _positive(name, float(given))
    if not (found := _RATE.fullmatch(given.strip().lower()[:100])):
        raise DataError(f"{name} is {_shown(given)}: give a number above 0, or a rate such as 2/week")
    return _positive(name, float(found[1]) / _positive(name, _length(name, found[2], data)))


def _with_decimal_point(text: str) -> str:
    """The comma in 0,5 is a decimal mark. That in 1,500 may not be, and so stays to be refused."""
    return _DECIMAL_COMMA.sub(r"\1.", text)


def _shown(given: Given) -> str:
    return quoted(given if isinstance(given, float) else str(given))


def _positive(name: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise DomainError(f"{name} is {value:g}: give a number above 0")
    return value


def _as_date(name: str, given: Given, data: FailureData, day_first: bool | None) -> float | None:
    if isinstance(given, datetime.date):
        serial: float | None = date_serial(given)
    elif isinstance(given, str) and as_number(given) is None:
        serial = date_in(given.strip(), day_first)
    elif isinstance(given, float) and data.origin is None:  # a cell passes a date as a number
        require_no_dates(name, floats(given), data.end)
        serial = None
    else:
        serial = given if isinstance(given, float) and look_like_dates(floats([given])) else None
    if serial is not None and data.origin is None:
        raise DataError(f"{name} is a date, and the data have none: give a time in their unit")
    return serial


def _length(name: str, given: Given, data: FailureData) -> float:
    own = (data.unit or "").lower().removeprefix("cpu ")
    own_days = _DAYS_IN.get(own) or _DAYS_IN.get(own.removesuffix("s"))
    given = _with_decimal_point(given) if isinstance(given, str) else given
    if isinstance(given, datetime.timedelta):
        number, unit = given / DAY, "day"
    elif not isinstance(given, str) or as_number(given) is not None:
        return float(given)  # type: ignore[arg-type]
    elif found := _SPAN.fullmatch(given.strip().lower()[:100]):
        number, unit = float(found[1] or 1), found[2].removeprefix("cpu ")
    else:
        raise DataError(
            f"{name} is {_shown(given)}: give a number, a span such as 6 weeks, or a date such as 2024-03-31"
        )
    if unit.removesuffix("s") == own.removesuffix("s"):
        return number
    days = _DAYS_IN.get(unit) or _DAYS_IN.get(unit.removesuffix("s"))
    # Hours of testing are not hours of the calendar, so no number of them makes a week.
    if not (days and own_days) or (own_days < 1 <= days):
        are = f"are in {data.unit}" if data.unit else "do not name their unit"
        raise DataError(f"{name} has the unit {quoted(unit)}, and the data {are}: give a plain number, in their unit")
    return number * days / own_days
