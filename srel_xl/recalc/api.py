"""Recalculate a workbook, read its saved values, or evaluate one formula against it."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace

from srel_xl.garbage import without_garbage_collection
from srel_xl.reading.cells import Grid, Outcome, to_grid
from srel_xl.recalc.calls import first_error
from srel_xl.recalc.engine.calculation import Calculation
from srel_xl.recalc.engine.findings import stale_cells
from srel_xl.recalc.engine.working_copy import SCRATCH_SHEET
from srel_xl.recalc.inputs import Inputs, Rows, data_past_the_range, with_inputs
from srel_xl.recalc.planning.plan import Plan
from srel_xl.recalc.report import CellWarning, Report, StaleCell
from srel_xl.xlsx.addresses import Area, quoted
from srel_xl.xlsx.book import MOST_CELLS, Book, blank_book, read_book
from srel_xl.xlsx.chart_caches import patch_chart, references_in
from srel_xl.xlsx.errors import FormulaError, WorkbookError
from srel_xl.xlsx.package import Element, Package
from srel_xl.xlsx.patching import Patch
from srel_xl.xlsx.sheet import Sheet

_FOREIGN = "the formula needs another workbook, an add-in or a macro"
_ROUNDED = "the workbook computes with precision as displayed, and these results are not rounded so"


@without_garbage_collection()
def recalculate_bytes(
    package: bytes, *, full: bool = False, inputs: Inputs | None = None, find_stale: bool = False
) -> tuple[bytes, Report]:
    """The package with fresh cell values and chart caches. Every other part stays byte for byte.

    `inputs` are typed in first. Unless `full`, formulas that nothing touches keep their saved values.
    """
    package, typed = with_inputs(package, inputs or {})
    container = Package(package)
    book = read_book(container)
    charts = {part: container.tree(part) for part in book.charts}
    drawn = {reference for chart in charts.values() for reference in references_in(chart)}
    plan = Plan(book, full, typed)
    calculation = Calculation(book, plan, will_probe=any(not book.locate(r, book.first_sheet) for r in drawn))

    parts: dict[str, bytes] = {}
    stale: list[StaleCell] = []
    exempt = plan.ever_changing(calculation.layout) if find_stale else set()
    for sheet in book.sheets.values():
        patch = Patch(sheet)
        patch.set_plain(calculation.plain_results(sheet))
        for cell, grid in calculation.array_results(sheet):
            patch.set_array(cell, grid)
        if xml := patch.applied():
            parts[sheet.part] = xml
            stale += stale_cells(sheet, patch.changed, exempt) if find_stale else ()
    report = _report(book, plan, calculation, stale)
    if charts:
        sheets = {key: s.with_xml(parts[s.part]) if s.part in parts else s for key, s in book.sheets.items()}
        parts |= _patched_charts(charts, book, replace(book, sheets=sheets), calculation, report, bool(typed))
    return container.with_parts(parts), report


def _report(book: Book, plan: Plan, calculation: Calculation, stale: list[StaleCell]) -> Report:
    findings, recomputed = calculation.findings, calculation.recomputed
    if recomputed is not None:
        for anchor in plan.foreign():
            findings.kept.setdefault(anchor, _FOREIGN)
        for sheet in book.sheets.values():
            findings.note_saved_errors(sheet, recomputed)
    warnings = findings.warnings(plan.dependants(calculation.layout) if findings.kept else None)
    warnings += data_past_the_range(book)
    if book.rounds_to_display and recomputed != set():
        warnings.append(CellWarning(book.first_sheet, _ROUNDED))
    return Report(findings.errors(), warnings, findings.other_errors, stale)


def _patched_charts(
    charts: Mapping[str, Element], old: Book, fresh: Book, calculation: Calculation, report: Report, was_typed_in: bool
) -> dict[str, bytes]:
    @functools.lru_cache(maxsize=64)
    def chart_data(reference: str) -> Grid | None:
        try:
            return _series(fresh, calculation, reference)
        except FormulaError as problem:
            report.warnings.append(CellWarning(reference, f"{problem}, so a chart keeps its saved points"))
            return None

    def has_changed(reference: str) -> bool:
        return was_typed_in or _saved(old, reference) not in (None, chart_data(reference))

    return {part: xml for part, root in charts.items() if (xml := patch_chart(root, chart_data, has_changed))}


def read_values(package: bytes, references: Iterable[str]) -> dict[str, Grid]:
    """The saved values of defined names, or of ranges such as Sheet1!A1:B2. A blank is None."""
    book = read_book(Package(package))
    return {reference: _grid(*book.require(reference)) for reference in references}


def evaluate(
    formula: str,
    *,
    workbook: bytes | None = None,
    names: Mapping[str, Rows | Iterable[float]] = {},
    doubts: list[str] | None = None,
) -> Outcome:
    """A formula's value or table. It sees the recalculated workbook, and `names` as further ranges.

    The reasons why Excel's result might differ are added to `doubts`.
    """
    book = blank_book() if workbook is None else read_book(Package(workbook))
    scratch, column = {}, 1
    for name, cells in names.items():
        grid = to_grid(cells)
        area = Area.at(2, column, len(grid), len(grid[0]))
        if name.casefold() not in book.tables:
            book.names.setdefault((None, name.casefold()), f"{quoted(SCRATCH_SHEET)}!{area.absolute}")
        scratch[area], column = grid, area.right + 1
    calculation = Calculation(book, Plan(book, full=False), will_probe=True, scratch=scratch)
    (grid, reason), found = calculation.probe(formula.strip().removeprefix("="), book.first_sheet or SCRATCH_SHEET)
    if doubts is not None:
        doubts += found
    return Outcome([[0.0 if cell is None else cell for cell in row] for row in grid], reason)


def _grid(sheet: Sheet, area: Area) -> Grid:
    area = sheet.trimmed(area)
    if area.size > MOST_CELLS:
        raise WorkbookError(f"{area} has over {MOST_CELLS:,} cells: use a smaller range")
    return sheet.grid(area)


def _saved(book: Book, reference: str) -> Grid | None:
    found = book.locate(reference, book.first_sheet)
    return _grid(*found) if found else None


def _series(book: Book, calculation: Calculation, reference: str) -> Grid | None:
    """The cells behind a chart's reference: a range, several in brackets, or a name for a formula."""
    if grid := _saved(book, reference):
        return grid
    if reference.startswith("("):
        grids = [_saved(book, part) for part in reference[1:-1].split(",")]
        if all(grids):
            return [[cell] for grid in grids for row in grid or [] for cell in row]
    grid = calculation.probe(reference, book.first_sheet)[0].cells
    return None if len(grid) == 1 and first_error(grid) else grid
