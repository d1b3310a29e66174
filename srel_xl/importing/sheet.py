"""A file's cells, whether it is delimited text or a workbook."""

import datetime
import functools
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from srel_xl.core.errors import DataError
from srel_xl.files import read_file
from srel_xl.formulas.readers import listed, quoted
from srel_xl.importing import text
from srel_xl.reading import numbers
from srel_xl.reading.cells import ERRORS_BY_TEXT, Cell, Grid, is_blank, to_cell

MOST_BYTES = 256 << 20
MOST_ROWS = 1_048_576
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Sheet:
    """Rows of equal length. Text is as it was typed, less the spaces around it; a workbook's dates are ISO text."""

    rows: Grid
    lines: Sequence[int]
    """Each row's number as the user sees it: the line of a text file, or the row of a worksheet."""
    description: str
    separator: str | None = None
    decimal: str | None = None

    @functools.cached_property
    def _decimal_marks(self) -> set[str]:
        return numbers.decimal_marks_shown(cell for row in self.rows[:2000] for cell in row)

    def decimal_mark(self, column: int, rows: Sequence[int]) -> str:
        """The decimal mark of a column, going by its own cells, then by the others, then by the separator."""
        if self.decimal:
            return self.decimal
        shown = numbers.decimal_marks_shown(self.rows[row][column] for row in rows)
        if len(shown) == 1:
            return shown.pop()
        doubtful = next((row for row in rows if numbers.is_ambiguous(self.rows[row][column])), None)
        if doubtful is None:
            return "," if self.separator == ";" else "."
        if not shown and len(self._decimal_marks) == 1:
            return next(iter(self._decimal_marks))
        cell = str(self.rows[doubtful][column])
        if self.separator == "," or (self.separator == ";") == ("," in cell):
            return "," if self.separator == ";" else "."
        raise DataError(
            f"row {self.lines[doubtful]}: {quoted(cell)} could have decimals or thousands: "
            "pass --decimal point or --decimal comma"
        )

    def cells(self) -> Grid:
        """The cells as a spreadsheet would show them, with numbers as numbers."""
        every_row = range(len(self.rows))
        marks = [self.decimal_mark(column, every_row) for column in range(len(self.rows[0]))]
        return [[_typed(cell, mark) for cell, mark in zip(row, marks, strict=True)] for row in self.rows]


def _typed(cell: Cell, decimal: str) -> Cell:
    value = numbers.read_number(cell, decimal)
    return cell if value is None else value


def is_workbook(content: bytes) -> bool:
    return content.startswith(_WORKBOOK_MARKS)


def read_sheets(
    path: Path, name: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> list[Sheet]:
    """The sheets that hold anything, or the one named. A text file has one. The content decides, not the name."""
    content = read_file(path, MOST_BYTES)
    if is_workbook(content):
        found = _worksheets(content, name, decimal)
    elif name is not None:
        raise DataError("it is a text file, which has no sheets: leave out --sheet")
    else:
        decoded, encoding = text.decode(content, encoding)
        if decoded.count("\n") > 8 * MOST_ROWS:
            raise DataError(f"it has over {MOST_ROWS:,} rows: group the failures into counts")
        rows, lines, separator = text.split(decoded)
        layout = f"separated by {text.SEPARATORS.get(separator, repr(separator))}" if separator else "one column"
        found = [Sheet(_rectangle(rows), lines, f"{encoding} text, {layout}", separator, decimal)]
    if not (filled := [sheet for sheet in found if sheet.rows and sheet.rows[0]]):
        raise DataError("it is empty: give a file with failure data in it")
    return filled


def _rectangle(rows: Sequence[Sequence[Cell]]) -> Grid:
    if len(rows) > MOST_ROWS:
        raise DataError(f"it has over {MOST_ROWS:,} rows: group the failures into counts")
    grid: Grid = [[None if is_blank(cell) else cell for cell in row] for row in rows]
    for row in grid:
        while row and row[-1] is None:
            row.pop()
    width = max(map(len, grid), default=0)
    if width * len(grid) > 50 * MOST_ROWS:
        raise DataError(f"it has over {50 * MOST_ROWS:,} cells: export fewer columns")
    for row in grid:
        row.extend([None] * (width - len(row)))
    return grid


def _worksheets(content: bytes, name: str | None, decimal: str | None) -> list[Sheet]:
    import openpyxl

    from srel_xl.xlsx.package import Package

    Package(content)  # names the cause if it is damaged, too large, protected, or of an older format
    try:
        with warnings.catch_warnings(action="ignore"):  # of features that do not bear on the values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            titles = [sheet.title for sheet in book.worksheets]
            chosen = [sheet for sheet in book.worksheets if name is None or sheet.title.casefold() == name.casefold()]
            found = {}
            for sheet in chosen:
                sheet.reset_dimensions()  # some programs write a wrong size
                found[sheet.title] = [list(map(_from_worksheet, row)) for row in sheet.iter_rows(values_only=True)]
    except Exception as problem:  # openpyxl raises many kinds for a malformed part
        raise DataError(f"the workbook cannot be read ({type(problem).__name__}): save it again as .xlsx") from None
    if not found:
        raise DataError(f"it has no sheet {quoted(name)}: pass --sheet {listed(titles)}")
    return [
        Sheet(_rectangle(rows), range(1, len(rows) + 1), f"sheet {quoted(title)}", None, decimal)
        for title, rows in found.items()
    ]


def _from_worksheet(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str):
        return ERRORS_BY_TEXT.get(value, value.strip())
    return to_cell(value)
