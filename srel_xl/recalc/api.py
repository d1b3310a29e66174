"""Recalculate a workbook, read its saved values, or evaluate one formula against it."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from srel_xl.files import FileError, read_file, write_file
from srel_xl.formulas.cells import Grid, to_grid
from srel_xl.formulas.function import Outcome
from srel_xl.recalc.addresses import Area, quoted
from srel_xl.recalc.book import MOST_CELLS, Book, blank_book, read_book
from srel_xl.recalc.calculation import Calculation
from srel_xl.recalc.calls import first_error
from srel_xl.recalc.charts import patch_chart
from srel_xl.recalc.freezing import freeze
from srel_xl.recalc.package import MOST_UNPACKED_BYTES, Package
from srel_xl.recalc.patching import patch_sheet
from srel_xl.recalc.report import CellWarning, FormulaError, Report, WorkbookError
from srel_xl.recalc.working_copy import SCRATCH_SHEET


def recalculate(source: Path, target: Path, *, values: bool = False) -> Report:
    """Recalculate `source` into `target`, which may be the same file. On failure nothing is written."""
    try:
        package, report = recalculate_bytes(read_file(source, MOST_UNPACKED_BYTES))
    except FileError as problem:
        raise WorkbookError(f"{source}: {problem}") from None
    try:
        write_file(target, freeze(package) if values else package)
    except FileError as problem:
        raise WorkbookError(str(problem)) from None
    return report


def recalculate_bytes(package: bytes, *, full: bool = False) -> tuple[bytes, Report]:
    """The package with fresh cell values and chart caches. Every other part stays byte for byte."""
    container = Package(package)
    book = read_book(container)
    calculation = Calculation(book)
    parts = {}
    fresh = replace(book, sheets=dict(book.sheets))
    for key, sheet in book.sheets.items():
        if xml := patch_sheet(sheet, calculation.plain_results(sheet), calculation.array_results(sheet)):
            parts[sheet.part] = xml
            if book.charts:
                fresh.sheets[key] = sheet.with_xml(xml)
    report = calculation.report()

    @functools.lru_cache(maxsize=64)
    def chart_data(reference: str) -> Grid | None:
        try:
            return _series(fresh, calculation, reference)
        except FormulaError as problem:
            report.warnings.append(CellWarning(reference, f"{problem}, so a chart keeps its saved points"))
            return None

    for part in book.charts:
        if xml := patch_chart(container.tree(part), chart_data):
            parts[part] = xml
    return container.with_parts(parts), report


def read_values(package: bytes, references: Iterable[str]) -> dict[str, Grid]:
    """The saved values of defined names, or of ranges such as Sheet1!A1:B2. A blank is None."""
    book = read_book(Package(package))
    found = {}
    for reference in references:
        grid = _saved(book, reference)
        if grid is None:
            raise WorkbookError(f"{reference} names no cells: give a named range, or one like Sheet1!A1:B2")
        found[reference] = grid
    return found


def evaluate(formula: str, *, workbook: bytes | None = None, names: Mapping[str, Grid] = {}) -> Outcome:
    """A formula's value or table. It sees the recalculated workbook, and `names` as further ranges."""
    book = blank_book() if workbook is None else read_book(Package(workbook))
    scratch, column = {}, 1
    for name, cells in names.items():
        grid = to_grid(cells)
        area = Area.at(2, column, len(grid), len(grid[0]))
        if name.casefold() not in book.tables:
            book.names.setdefault((None, name.casefold()), f"{quoted(SCRATCH_SHEET)}!{area.absolute}")
        scratch[area], column = grid, area.right + 1
    grid, reason = Calculation(book, scratch).probe(formula.strip().removeprefix("="), _first_sheet(book))
    return Outcome([[0.0 if cell is None else cell for cell in row] for row in grid], reason)


def _first_sheet(book: Book) -> str:
    return next((sheet.name for sheet in book.sheets.values()), SCRATCH_SHEET)


def _saved(book: Book, reference: str) -> Grid | None:
    found = book.locate(reference, _first_sheet(book))
    if found is None:
        return None
    sheet, area = found[0], found[0].trimmed(found[1])
    if area.size > MOST_CELLS:
        raise WorkbookError(f"{reference} has over {MOST_CELLS:,} cells: use a smaller range")
    return sheet.grid(area)


def _series(book: Book, calculation: Calculation, reference: str) -> Grid | None:
    """The cells behind a chart's reference: a range, several in brackets, or a name for a formula."""
    if grid := _saved(book, reference):
        return grid
    if reference.startswith("("):
        grids = [_saved(book, part) for part in reference[1:-1].split(",")]
        if all(grids):
            return [[cell] for grid in grids for row in grid or [] for cell in row]
    grid = calculation.probe(reference, _first_sheet(book)).cells
    return None if len(grid) == 1 and first_error(grid) else grid
