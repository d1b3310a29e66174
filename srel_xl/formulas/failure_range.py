"""A range of cells as failure data: the arguments that describe it, and the call of the one reader."""

import collections
import functools
import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from srel_xl.core.errors import DataError
from srel_xl.core.record.data import FailureData
from srel_xl.formulas.function import one, whole
from srel_xl.formulas.readers import any_text, fraction, one_of, positive, short_text
from srel_xl.reading.cells import Cell, Grid, LegalGrid, as_number, is_blank, to_grid
from srel_xl.reading.cures import read_or_ask
from srel_xl.reading.questions import WORDS, Choices, Door, Question
from srel_xl.reading.reader import Imported, read_sheet
from srel_xl.reading.tables.table import Sheet
from srel_xl.reading.values.dates import looks_like_date

_LATEST: collections.deque[tuple[Choices, Grid, Imported | str]] = collections.deque(maxlen=4)

read_kind = one_of(*WORDS["kind"])
DATA_HELP = (
    "The failure data: one column, two for periods and counts, or a whole table with its header. "
    "A lone row is read as one column."
)
KIND_HELP = '"times", "gaps", "counts", "cumulative" or "dates". Left out, the header decides; with none, "times".'
TEST_END_HELP = (
    "When observation stopped: a time or, with dated data, a date. The default is the last failure, or the last "
    "period's end."
)


def time_or_date(cell: Cell) -> float | str:
    """A date in text stays text, for the reader to place."""
    return cell.strip() if isinstance(cell, str) and looks_like_date(cell.strip()) else positive(cell)


def number_or_text(cell: Cell) -> float | str:
    return cell.strip() if isinstance(cell, str) and as_number(cell) is None else positive(cell)


def _texts(separator: str) -> Callable[[Grid], tuple[str, ...]]:
    def read(grid: Grid) -> tuple[str, ...]:
        cells = [
            cell if isinstance(cell, str) else short_text(cell) for row in grid for cell in row if not is_blank(cell)
        ]
        return tuple(part.strip() for cell in cells for part in re.split(separator, cell) if part.strip())

    return read


Where = Annotated[
    tuple[str, ...] | None,
    whole(
        _texts(";(?=[^;=]+=)"),
        'Conditions on the rows, such as "Priority=High; Component!=Docs", in one text or in a range.',
    ),
]
Types = Annotated[
    tuple[str, ...] | None,
    whole(
        _texts("[,;]"),
        'The types or labels that count, such as "Bug, Incident", or "all". The default is "bugs", the true ones.',
    ),
]
OpenStatuses = Annotated[
    tuple[str, ...] | None, whole(_texts(";"), 'The statuses that mean open, such as "Parked; In QA", or a range.')
]
ClosedStatuses = Annotated[
    tuple[str, ...] | None, whole(_texts(";"), 'The statuses that mean closed, such as "Shipped; Dropped", or a range.')
]
Resolved = Annotated[str | None, one(any_text, "The heading of the column with the date of each fix.")]
Start = Annotated[float | str | None, one(time_or_date, "When testing began. Earlier failures are left out.")]
Span = Annotated[
    float | str | None,
    one(
        number_or_text,
        'How far to forecast: a time, a date, or such as "6 weeks". The default is a quarter of the test.',
    ),
]
Ship = Annotated[
    float | str | None, one(time_or_date, "The day on which you mean to ship or, without dates, the time.")
]
Target = Annotated[
    float | str | None, one(number_or_text, 'The objective, as failures a unit of time or such as "2/week".')
]
Chance = Annotated[float, one(fraction, "The chance of keeping the objective that is enough. The default is 0.8.")]
Unit = Annotated[str | None, one(short_text, 'The unit of time in the plural, such as "days".')]
Confirm = Annotated[
    tuple[str, ...] | None,
    whole(_texts("[,;]"), 'Doubts that you have checked and found the data right, such as "stray-date; silence".'),
]
Data = Annotated[Grid, whole(lambda grid: grid, DATA_HELP)]
Kind = Annotated[str | None, one(read_kind, KIND_HELP)]
TestEnd = Annotated[float | str | None, one(time_or_date, TEST_END_HELP)]


class AlreadyRead(LegalGrid):
    """The cells of data that a Python caller has read. Cells alone would lose their calendar, tickets and doubts."""

    def __init__(self, data: FailureData) -> None:
        columns = [data.times] if data.counts is None else [data.times, data.counts]
        super().__init__(to_grid(np.column_stack(columns)))
        self.data = data


def read_failures(
    grid: Grid, kind: str | None = None, test_end: float | str | None = None, *, may_be_empty: bool = False
) -> FailureData:
    if may_be_empty and isinstance(test_end, float) and all(is_blank(cell) for row in grid for cell in row):
        return FailureData.from_times([], test_end)
    return read_data(grid, kind, test_end)


def read_data(grid: Grid, *choices: Any, as_of: bool = False) -> FailureData:
    """The data of `read_range`, which takes the same arguments."""
    return grid.data if isinstance(grid, AlreadyRead) else read_range(grid, *choices, as_of=as_of).data


def read_range(
    grid: Grid,
    kind: str | None,
    test_end: float | str | None,
    where: tuple[str, ...] | None = None,
    types: tuple[str, ...] | None = None,
    start: float | str | None = None,
    open_statuses: tuple[str, ...] | None = None,
    closed_statuses: tuple[str, ...] | None = None,
    resolved: str | None = None,
    *,
    as_of: bool = False,
) -> Imported:
    """With `as_of`, or any filter, an earlier `test_end` looks back to that day. Otherwise it is an error."""
    named = ",".join(types or ()).casefold()
    every_type = named == "all"
    choices = Choices.of_options(
        where=where or (), dates=None, decimal=None, kind=kind, start=start, end=test_end, all_rows=every_type
    )
    choices = replace(choices, types=() if named in ("all", "bugs") else types or ())
    choices = replace(choices, open=open_statuses or (), closed=closed_statuses or (), resolved=resolved)
    choices = replace(choices, end_is_last=not (as_of or where or types or start))
    result = _read_once(grid, choices)
    if isinstance(result, str):
        raise DataError(result)
    return result


def _read_once(grid: Grid, choices: Choices) -> Imported | str:
    """The data, or why they are refused."""
    # A sheet reads one range in many cells, and comparing it costs far less than reading it. TRUE equals 1, though.
    for earlier_choices, earlier_grid, earlier in tuple(_LATEST):
        if choices == earlier_choices and grid == earlier_grid and not _holds_a_boolean(grid):
            return earlier
    result: Imported | str
    try:
        result = read_or_ask(functools.partial(read_sheet, Sheet.of_grid(grid), door=Door.CELL), choices, Door.CELL)
    except Question as question:
        result = question.worded(Door.CELL)
    _LATEST.appendleft((choices, grid, result))
    return result


def _holds_a_boolean(grid: Grid) -> bool:
    blank = [None] * len(grid[0])
    return bool in map(type, itertools.chain.from_iterable(row for row in grid if row != blank))


def forget_ranges() -> None:
    _LATEST.clear()
