"""Values typed into a workbook's cells from outside."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from srel_xl.reading.cells import Cell, Grid, to_cell, transposed
from srel_xl.recalc.planning.dependants import Place
from srel_xl.recalc.report import CellWarning
from srel_xl.xlsx.addresses import LAST_ROW, Area, cell_label
from srel_xl.xlsx.book import Book, read_book
from srel_xl.xlsx.errors import WorkbookError
from srel_xl.xlsx.package import Package
from srel_xl.xlsx.patching import with_constants
from srel_xl.xlsx.sheet import Sheet
from srel_xl.xlsx.values import DAYS_FROM_1900_TO_1904


class FromFile(NamedTuple):
    """A file's table and, if it is failure data, those as a template takes them."""

    table: Grid
    failures: Grid | None = None
    kind: str | None = None
    test_end: float | None = None
    export: "Rows | None" = None
    """A tracker's rows under their header, as the tracker template takes them."""
    unit: str | None = None


Rows: TypeAlias = Sequence[Sequence[object]]
"""Cells, or dates."""
Inputs: TypeAlias = Mapping[str, Rows | FromFile]
_LONGEST_TEXT = 32_767


def with_inputs(package: bytes, inputs: Inputs) -> tuple[bytes, list[Place]]:
    """Fill each named range, or Sheet!A1:B2, from its top left and clear the rest. Also returns those ranges."""
    if not inputs:
        return package, []
    container = Package(package)
    book = read_book(container)
    typed: defaultdict[str, defaultdict[int, dict[int, Cell]]] = defaultdict(lambda: defaultdict(dict))
    places = []
    for reference, rows in _resolved(book, inputs).items():
        sheet, area = book.require(reference)
        grid = _fitted([[_cell(book, value) for value in row] for row in rows], area, reference)
        area = sheet.trimmed(area).joined(Area.at(area.top, area.left, len(grid), len(grid[0])))
        _require_constants(book, sheet, area, reference)
        cells = typed[sheet.name.casefold()]
        for row in sheet.rows.keys() & range(area.top, area.bottom + 1):
            cells[row] |= {column: None for column in sheet.cells_in_row(row) if area.left <= column <= area.right}
        for row, line in enumerate(grid, area.top):
            cells[row].update(enumerate(line, area.left))
        places.append((sheet.name.casefold(), area))
    parts = {
        book.sheets[key].part: with_constants(book.sheets[key], cells, [area for k, area in places if k == key])
        for key, cells in typed.items()
    }
    return container.with_parts(parts), places


def _is_template(book: Book) -> bool:
    return all((None, name) in book.names for name in ("failure_data", "kind", "test_end"))


def data_past_the_range(book: Book) -> list[CellWarning]:
    """Rows typed under a template's range are in no result. The check of an older template does not say so."""
    found = book.locate("Failure_data", book.first_sheet) if _is_template(book) else None
    if found is None or found[1].bottom == LAST_ROW:
        return []
    sheet, area = found
    below = sheet.trimmed(area._replace(top=area.bottom + 1, bottom=LAST_ROW))
    rows = {int(cell["row"]) for cell in sheet.cells_in(below) if isinstance(sheet.value(cell), float)}
    message = (
        f"{len(rows):,} rows of data lie below Failure_data ({area}), and do not count: insert rows inside it for them"
    )
    return [CellWarning(cell_label(sheet.name, min(rows), area.right), message)] if rows else []


def _resolved(book: Book, inputs: Inputs) -> dict[str, Rows]:
    """Failure data bring their kind, their end and their unit with them into a template, unless those are given too."""
    implied: dict[str, Rows] = {}
    given: dict[str, Rows] = {}
    for reference, rows in inputs.items():
        if not isinstance(rows, FromFile):
            given[reference] = rows
        elif rows.export and reference.casefold() == "export":
            given[reference] = rows.export
        elif rows.failures and _is_template(book) and reference.casefold() == "failure_data":
            implied = {"Kind": [[rows.kind]], "Test_end": [[rows.test_end]]}
            if rows.unit and (None, "unit") in book.names:
                implied["Unit"] = [[rows.unit]]
            given[reference] = _to_width(rows.failures, book.require(reference)[1].width)
        else:
            given[reference] = rows.table
    said = {reference.casefold() for reference in given}
    return {name: rows for name, rows in implied.items() if name.casefold() not in said} | given


def _to_width(failures: Grid, width: int) -> Grid:
    """A template has a column for the data, and may have one before it for period ends."""
    if width == 1 and all(row[:-1] == [number] for number, row in enumerate(failures, 1)):
        return [row[-1:] for row in failures]
    return [[None, *row] for row in failures] if (width, len(failures[0])) == (2, 1) else failures


def _cell(book: Book, value: object) -> Cell:
    cell = to_cell(value)
    if isinstance(cell, str) and len(cell) > _LONGEST_TEXT:
        raise WorkbookError(f"a cell holds at most {_LONGEST_TEXT:,} characters: shorten the text")
    if isinstance(value, datetime.date) and isinstance(cell, float) and book.date1904:
        return cell - DAYS_FROM_1900_TO_1904
    return cell


def _fitted(grid: Grid, area: Area, reference: str) -> Grid:
    grid = grid or [[None]]
    if area.height == 1 and len(grid[0]) == 1:
        grid = transposed(grid)
    if len(grid) > area.height or len(grid[0]) > area.width:
        raise WorkbookError(
            f"{reference} has {area.height:,} × {area.width:,} cells, and the data {len(grid):,} × {len(grid[0]):,}: "
            "give a larger range, or less data"
        )
    return grid


def _require_constants(book: Book, sheet: Sheet, area: Area, reference: str) -> None:
    for cell in sheet.formulas:
        if cell.area.overlaps(area):
            label = cell_label(sheet.name, cell.row, cell.column)
            raise WorkbookError(f"{reference} would overwrite the formula in {label}: set its inputs instead")
    for table in book.tables.values():
        if (
            table.sheet == sheet.name
            and table.header_rows
            and table.area._replace(bottom=table.area.top).overlaps(area)
        ):
            raise WorkbookError(f"{reference} would overwrite the header of the table {table.name}: start below it")
