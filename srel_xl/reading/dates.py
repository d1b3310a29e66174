"""Dates as trackers and spreadsheets write them. The order of day and month is never guessed."""

import contextlib
import datetime
import functools
import re
from collections.abc import Sequence

from srel_xl.core.errors import DataError
from srel_xl.formulas.readers import as_number, quoted
from srel_xl.reading.cells import Cell, date_serial

_CLOCK = re.compile(
    r"(?:^|[\sT,]+(?:at\s+)?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:(Z|UTC|GMT)?\s*(?:([+-])(\d\d):?(\d\d)?)?)$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})")
_SERIALS = (20_000, 80_000)  # 1954 to 2119


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_CLOCK.fullmatch(cell))


def looks_like_date(cell: Cell) -> bool:
    return isinstance(cell, str) and any(_moment(cell, day_first) is not None for day_first in (True, False))


def read_dates(cells: Sequence[Cell], lines: Sequence[int], day_first: bool | None) -> tuple[list[float], list[str]]:
    """Each cell's date serial, and notes on how they were read. Times with a zone become UTC."""
    notes = []
    if day_first is None:
        day_first = _order_shown(cells, lines)
    if day_first is not None:
        notes.append(f"Dates have the {'day' if day_first else 'month'} first.")
    serials, has_zones = [], False
    for cell, line in zip(cells, lines, strict=True):
        number = as_number(cell)
        moment = _moment(cell, bool(day_first)) if isinstance(cell, str) and number is None else None
        if moment is None and not (number and _SERIALS[0] <= number <= _SERIALS[1]):
            found = "has no date" if cell is None else f"has {quoted(cell)}, which is not a date"
            raise DataError(f"row {line} {found}: correct it, or pass --column or --where")
        if moment and moment.tzinfo:
            moment, has_zones = moment.astimezone(datetime.UTC), True
        serials.append(date_serial(moment) if moment else number or 0)
    return serials, notes + ["Times with a zone were turned into UTC."] * has_zones


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    clock = _CLOCK.search(text) if ":" in text else None
    return (text[: clock.start()] if clock else text), clock


def _order_shown(cells: Sequence[Cell], lines: Sequence[int]) -> bool | None:
    """Whether the day comes first. None if no date leaves that open."""
    shown: dict[bool, tuple[int, str]] = {}
    swappable = None
    for cell, line in zip(cells, lines, strict=True):
        if isinstance(cell, str) and (found := _YEAR_LAST.match(cell)):
            first, second = int(found[1]), int(found[3])
            if first > 12 or second > 12 or found[2] == ".":  # dots are used only with the day first
                shown.setdefault(second <= 12, (line, cell))
            elif first != second:
                swappable = swappable or (line, cell)
    if len(shown) == 2:
        (line, cell), (other_line, other) = shown.values()
        raise DataError(
            f"row {line} ({quoted(cell)}) and row {other_line} ({quoted(other)}) have day and month in different "
            "orders: correct one, or pass --dates day-first or --dates month-first"
        )
    if swappable and not shown:
        raise DataError(
            f"row {swappable[0]}: in {quoted(swappable[1])} the day and the month could be swapped: "
            "pass --dates day-first or --dates month-first"
        )
    return next(iter(shown), None)


def _moment(text: str, day_first: bool) -> datetime.datetime | None:
    if not 6 <= len(text) <= 60:
        return None
    with contextlib.suppress(ValueError):
        if text[4] == "-":
            return _plausible(datetime.datetime.fromisoformat(text))
    day_text, clock = _split(text)
    day = _day(day_text, day_first)
    if day is None or clock is None:
        return day
    hour, minute, second, half, zone_name, sign, zone_hours, zone_minutes = clock.groups("")
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    offset = datetime.timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    if int(hour) > (12 if half else 24) or int(minute) > 59 or offset.days:
        return None
    zone = datetime.timezone(-offset if sign == "-" else offset) if zone_name or sign else None
    elapsed = datetime.timedelta(hours=hours, minutes=int(minute), seconds=float(second.replace(",", ".") or 0))
    return (day + elapsed).replace(tzinfo=zone)


@functools.lru_cache(maxsize=20_000)
def _day(text: str, day_first: bool) -> datetime.datetime | None:
    with contextlib.suppress(ValueError, OverflowError):
        if found := _YEAR_FIRST.fullmatch(text):
            return _plausible(datetime.datetime(int(found[1]), int(found[2]), int(found[3])))
        if found := _YEAR_LAST.fullmatch(text):
            day, month = (found[1], found[3]) if day_first else (found[3], found[1])
            return _plausible(
                datetime.datetime.strptime(
                    f"{day} {month} {found[4]}", "%d %m %Y" if len(found[4]) == 4 else "%d %m %y"
                )
            )
        if re.search(r"[A-Za-z]{3}", text) and len(re.findall(r"\d+", text)) == 2:
            from dateutil import parser

            # With the month in words, the only doubt is a part left out, which two different defaults show.
            defaults = (datetime.datetime(2001, 1, 1), datetime.datetime(2002, 3, 3))
            first, second = (parser.parse(text, default=default, dayfirst=True, ignoretz=True) for default in defaults)
            return _plausible(first) if first == second else None
    return None


def _plausible(moment: datetime.datetime) -> datetime.datetime | None:
    """Trackers write year 1 or 9999 for a date that is missing."""
    return moment if 1950 <= moment.year <= 2200 else None
