"""A range of cells as failure data: the arguments that describe it, and the door to the one reader."""

from typing import Annotated

from srel_xl.core.data import FailureData
from srel_xl.core.errors import DataError
from srel_xl.formulas.function import one, whole
from srel_xl.formulas.readers import one_of, positive
from srel_xl.reading.cells import Cell, Grid, is_blank
from srel_xl.reading.dates import looks_like_date
from srel_xl.reading.questions import WORDS, Choices, Door, Question
from srel_xl.reading.reader import Imported, read_sheet
from srel_xl.reading.table import Sheet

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


Data = Annotated[Grid, whole(lambda grid: grid, DATA_HELP)]
Kind = Annotated[str | None, one(read_kind, KIND_HELP)]
TestEnd = Annotated[float | str | None, one(time_or_date, TEST_END_HELP)]


def read_failures(
    grid: Grid, kind: str | None = None, test_end: float | str | None = None, *, may_be_empty: bool = False
) -> FailureData:
    if may_be_empty and isinstance(test_end, float) and all(is_blank(cell) for row in grid for cell in row):
        return FailureData.from_times([], test_end)
    return read_range(grid, kind, test_end).data


def read_range(grid: Grid, kind: str | None, test_end: float | str | None) -> Imported:
    try:
        return read_sheet(Sheet.of_grid(grid), Choices(kind=kind, end=test_end), Door.CELL)
    except Question as question:
        raise DataError(question.worded(Door.CELL)) from None
