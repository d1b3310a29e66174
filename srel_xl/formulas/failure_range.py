"""Read a range of cells as failure data."""

import datetime
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DataError, DomainError
from srel_xl.formulas.function import one, whole
from srel_xl.formulas.readers import as_number, listed, one_of, positive, quoted
from srel_xl.reading.cells import Cell, ErrorInInput, ExcelError, Grid, date_serial, is_blank, transposed
from srel_xl.reading.headings import Role, role_of

# In the order in which a header that offers several is read.
KINDS = {
    "counts": Role.COUNT,
    "cumulative": Role.CUMULATIVE,
    "times": Role.TIME,
    "gaps": Role.GAP,
    "dates": Role.DATE,
}
_GROUPED = ("counts", "cumulative")
_LIKELY_DATES = (29_221, 73_051)  # 1980 to 2100
_LAST_DATE = 2_958_466
_STANDS_FOR_A_VALUE = {"n/a", "na", "nan", "none", "null", "nil", "tbd", "unknown", "inf", "true", "false"}

read_kind = one_of("times", "gaps", "counts", "cumulative", "dates")
DATA_HELP = (
    "The failure data: one column, or two for period ends and counts. It may include its header. "
    "A lone row is read as one column."
)
KIND_HELP = '"times", "gaps", "counts", "cumulative" or "dates". Left out, the header decides; with none, "times".'
TEST_END_HELP = "When observation stopped. The default is the last failure, or the last period's end."
Data = Annotated[Grid, whole(lambda grid: grid, DATA_HELP)]
Kind = Annotated[str | None, one(read_kind, KIND_HELP)]
TestEnd = Annotated[float | None, one(positive, TEST_END_HELP)]


class _Row(NamedTuple):
    place: int
    cells: list[Cell]


def read_failures(
    grid: Grid, kind: str | None = None, test_end: float | None = None, *, may_be_empty: bool = False
) -> FailureData:
    if may_be_empty and test_end and all(is_blank(cell) for row in grid for cell in row):
        return FailureData.from_times([], test_end)
    return read_failures_and_kind(grid, kind, test_end)[0]


def read_failures_and_kind(grid: Grid, kind: str | None, test_end: float | None) -> tuple[FailureData, str]:
    rows = [_Row(place, cells) for place, cells in enumerate(_upright(grid), 1) if not all(map(is_blank, cells))]
    header = rows.pop(0).cells if rows and _is_header(rows[0].cells) else None
    if not rows:
        raise DataError("data holds no numbers: select the cells with the failure data")
    roles = [role_of(cell) if isinstance(cell, str) else None for cell in header or ()]
    stated = kind is not None or header is not None
    kind = kind or (_kind_in(header, roles) if header else "times")
    *ends_column, column = _choose_columns(rows, roles, kind, stated)

    if kind in _GROUPED:
        if not ends_column:
            _require_no_gaps(rows)
        ends = _numbers(rows, ends_column[0], "period end") if ends_column else None
        if ends is not None and look_like_dates(ends) and ends[0] > 10 * np.diff(ends).max(initial=0):
            raise DataError(
                "the period ends look like dates: subtract the day on which testing began, or give the counts alone"
            )
        build = FailureData.from_counts if kind == "counts" else FailureData.from_cumulative
        return build(_numbers(rows, column, "count"), ends, test_end), kind
    rows = [row for row in rows if not is_blank(row.cells[column])]
    if kind == "dates":
        return _from_dates(_numbers(rows, column, "date"), test_end), kind
    values = _numbers(rows, column, "number")
    if kind == "gaps":
        return FailureData.from_gaps(values, test_end), kind
    if not stated and look_like_dates(values):
        raise DataError('data looks like dates: pass kind "dates", or "times" if these are times since the start')
    if np.any(falls := np.diff(values) < 0):
        raise DataError(
            f"data is not in rising order at its row {rows[int(falls.argmax()) + 1].place}: "
            'pass kind "gaps" or "counts" if that is what it holds, or sort the times'
        )
    return FailureData.from_times(values, test_end), kind


def _upright(grid: Grid) -> Grid:
    """Data may run across the sheet, in one row or two."""
    height, width = len(grid), len(grid[0])
    across = height == 1 or (height == 2 and width > 2 and not _is_header(grid[0]))
    return transposed(grid) if across else grid


def _is_header(cells: Sequence[Cell]) -> bool:
    """Words only. A mistyped number, such as "1O", must not pass for a heading and be dropped."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return bool(filled) and all(
        isinstance(cell, str)
        and (cell.strip()[0].isalpha() or role_of(cell) is not None)
        and cell.strip().lower() not in _STANDS_FOR_A_VALUE
        for cell in filled
    )


def _kind_in(header: Sequence[Cell], roles: Sequence[Role | None]) -> str:
    for kind, role in KINDS.items():
        if role in roles:
            return kind
    headings = ", ".join(quoted(cell) for cell in header[:4] if not is_blank(cell))
    raise DataError(f"the header {headings} does not say what data holds: pass kind {listed(KINDS)}")


def _choose_columns(rows: Sequence[_Row], roles: Sequence[Role | None], kind: str, stated: bool) -> list[int]:
    """The column of values, after that of the period ends if there is one."""
    width = len(rows[0].cells)
    filled = [index for index in range(width) if any(not is_blank(row.cells[index]) for row in rows)]
    if roles.count(KINDS[kind]) == 1:
        column = roles.index(KINDS[kind])
        others = [index for index in filled if index != column]
        ends = [index for index in others if roles[index] in (Role.PERIOD, Role.TIME)]
        if kind not in _GROUPED or not others:
            return [column]
        if len(ends) == 1 or (len(others) == 1 and roles[others[0]] in (None, Role.NUMBER, Role.DATE)):
            return [(ends or others)[0], column]
        if not ends and all(roles[index] in (Role.COUNT, Role.CUMULATIVE, Role.NUMBER) for index in others):
            return [column]
    elif kind in _GROUPED and width == 2 and filled != [1]:
        return [0, 1]
    elif len(filled) == 1:
        return filled
    if kind in _GROUPED:
        raise DataError(f"data has {len(filled)} columns: select the period ends and the {kind} alone")
    cure = f"select the one with the {kind}" if stated else 'pass kind "counts" or "cumulative", or select one column'
    raise DataError(f"data has {len(filled)} columns: {cure}")


def _require_no_gaps(rows: Sequence[_Row]) -> None:
    for expected, row in enumerate(rows, rows[0].place):
        if row.place != expected:
            raise DataError(f"row {expected} of data has no count: type 0 if that period had no failure")


def _numbers(rows: Sequence[_Row], column: int, what: str) -> Floats:
    values = []
    for place, cells in rows:
        cell = cells[column]
        value = as_number(cell)
        if value is None and what == "date":
            value = _date_in_text(cell)
        if value is None:
            if isinstance(cell, ExcelError):
                raise ErrorInInput(cell, f"row {place} of data holds {cell}: mend that cell first")
            if is_blank(cell):
                cure = "type 0 if that period had no failure" if what == "count" else "fill it in"
                raise DataError(f"row {place} of data has no {what}: {cure}")
            raise DataError(f"row {place} of data holds {quoted(cell)}, which is not a {what}: correct or clear it")
        if value < 0:
            raise DataError(f"row {place} of data holds {value:g}: a {what} here cannot be below 0")
        values.append(value)
    return floats(values)


def _date_in_text(cell: Cell) -> float | None:
    """ISO dates only: in any other form the day and the month could be swapped."""
    try:
        return date_serial(datetime.datetime.fromisoformat(cell.strip())) if isinstance(cell, str) else None
    except ValueError:
        return None


def look_like_dates(values: Floats) -> bool:
    return bool(len(values) and _LIKELY_DATES[0] <= values.min() and values.max() <= _LIKELY_DATES[1])


def _from_dates(serials: Floats, test_end: float | None) -> FailureData:
    """`test_end` is a date too or, if it comes before the first failure's day, a number of days."""
    if not len(serials) or serials.max() >= _LAST_DATE:
        raise DataError("data holds no dates, or a number too large for one: check the column")
    origin = float(np.floor(serials.min()))
    if test_end is not None and test_end >= origin:
        last_day = test_end.is_integer()  # a date without a time of day means all of that day
        test_end += last_day - origin
        if test_end < serials.max() - origin + np.all(serials == np.floor(serials)):
            raise DomainError("test_end is before the last failure: give a later date, or leave it out")
    return FailureData.from_days(serials - origin, test_end)
