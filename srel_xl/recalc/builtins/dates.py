"""Dates and times, in both date systems. Excel's 1900 has a 29 February."""

import calendar
import datetime
import math

from srel_xl.recalc.builtins.coercion import VALUE, DoubtError, Override, Value, numbers, require, to_number

_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()
_DAYS_TO_1904 = 1462
_FALSE_LEAP_DAY = 60
_LAST_DAY = 2_958_465
_SECONDS = 86_400


def calendar_day(date1904: bool, serial: float) -> tuple[int, int, int]:
    require(serial >= 0)
    day = _seconds(serial) // _SECONDS + date1904 * _DAYS_TO_1904
    if day in (0, _FALSE_LEAP_DAY):
        return (1900, 2, 29) if day else (1900, 1, 0)
    date = datetime.date.fromordinal(_DAY_ZERO + day + (day < _FALSE_LEAP_DAY))
    return date.year, date.month, date.day


def clock_time(serial: float) -> tuple[int, int, int]:
    require(0 <= serial < _LAST_DAY + 1)
    minutes, second = divmod(_seconds(serial) % _SECONDS, 60)
    return *divmod(minutes, 60), second


def weekday(date1904: bool, serial: float, numbering: int = 1) -> int:
    require(0 <= serial < _LAST_DAY + 1 and (numbering in (1, 2, 3) or 11 <= numbering <= 17))
    since_monday = _seconds(serial) // _SECONDS + date1904 * _DAYS_TO_1904 - 2
    first_day = 6 if numbering == 1 else max(numbering - 11, 0)
    return (since_monday - first_day) % 7 + (numbering != 3)


def _seconds(serial: float) -> int:
    return math.floor(serial * _SECONDS + 0.5)


def _serial(date1904: bool, year: int, month: int, day: int) -> int:
    years, month = divmod(month - 1, 12)
    first = datetime.date(year + years, month + 1, 1).toordinal() - _DAY_ZERO
    serial = first - (first <= _FALSE_LEAP_DAY) + day - 1
    require(date1904 * _DAYS_TO_1904 <= serial <= _LAST_DAY)
    return serial - date1904 * _DAYS_TO_1904


def _date(date1904: bool, year: float, month: float, day: float) -> int:
    require(0 <= year < 10_000)
    if abs(day) > 32_767 or any(part < 0 and part % 1 for part in (month, day)):
        raise DoubtError("of a huge day or a negative fraction")
    return _serial(date1904, int(year) + 1900 * (year < 1900), int(month), int(day))


def _months_later(date1904: bool, start: Value, months: Value, day: int | None = None) -> int:
    require(bool not in (type(start), type(months)), VALUE)
    year, month, same_day = calendar_day(date1904, math.floor(to_number(start)))
    years, month = divmod(month - 1 + int(to_number(months)), 12)
    last = calendar.monthrange(year + years, month + 1)[1]
    return _serial(date1904, year + years, month + 1, min(day or same_day, last))


def _time(hour: int, minute: int, second: int) -> float:
    seconds = 3600 * hour + 60 * minute + second
    require(seconds >= 0 and max(hour, minute, second) <= 32_767)
    return seconds % _SECONDS / _SECONDS


def _days(end: float, start: float) -> int:
    require(0 <= end < _LAST_DAY + 1 and 0 <= start < _LAST_DAY + 1)
    return int(end) - int(start)


def _working_days(date1904: bool, start: Value, end: Value, holidays: Value = None) -> int:
    require(bool not in (type(start), type(end)), VALUE)
    start, end = math.floor(to_number(start)), math.floor(to_number(end))
    if type(holidays) is list and any(type(cell) in (str, bool) for row in holidays for cell in row):
        raise DoubtError("with holidays that are not dates")
    days = set(range(min(start, end), min(max(start, end), _LAST_DAY + 1) + 1)) - set(map(int, numbers(holidays)))
    count = sum(weekday(date1904, day, 2) < 6 for day in days)
    return count if start <= end else -count


OVERRIDES = {
    "DATE": Override(_date, "nnn", dated=True),
    "YEAR": Override(lambda date1904, serial: calendar_day(date1904, serial)[0], "n", dated=True),
    "MONTH": Override(lambda date1904, serial: calendar_day(date1904, serial)[1], "n", dated=True),
    "DAY": Override(lambda date1904, serial: calendar_day(date1904, serial)[2], "n", dated=True),
    "WEEKDAY": Override(weekday, "ni", dated=True),
    "EDATE": Override(_months_later, "vv", dated=True),
    "EOMONTH": Override(lambda date1904, start, months: _months_later(date1904, start, months, 31), "vv", dated=True),
    "NETWORKDAYS": Override(_working_days, "vvr", dated=True),
    "DAYS": Override(_days, "nn"),
    "TIME": Override(_time, "iii"),
    "HOUR": Override(lambda serial: clock_time(serial)[0], "n"),
    "MINUTE": Override(lambda serial: clock_time(serial)[1], "n"),
    "SECOND": Override(lambda serial: clock_time(serial)[2], "n"),
}
