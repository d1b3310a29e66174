"""One workbook in the engine: evaluate it, then read the results."""

from collections.abc import Iterator, Mapping
from typing import Any

import formualizer

from srel_xl.formulas.cells import Cell, ExcelError, Grid
from srel_xl.formulas.function import Outcome
from srel_xl.recalc import builtins
from srel_xl.recalc.addresses import Area, cell_label
from srel_xl.recalc.arrays import ArrayFormula
from srel_xl.recalc.book import Book
from srel_xl.recalc.calls import (
    Calls,
    Failure,
    first_error,
    from_engine,
    grid_from_engine,
    root_causes,
    to_engine,
)
from srel_xl.recalc.report import CellWarning, FormulaError, Report, WorkbookError
from srel_xl.recalc.rewriting import Place, Rewriter
from srel_xl.recalc.sheet import FormulaCell, Sheet
from srel_xl.recalc.spills import MOST_SPILL_CELLS, Anchor, Layout, lay_out
from srel_xl.recalc.working_copy import SCRATCH_SHEET, WorkingCopy

_SPARE_PASSES = 3
_ENGINE_FAULTS = (
    formualizer.ExcelEvaluationError,
    formualizer.ParserError,
    OSError,
    RuntimeError,
    ValueError,
)
_NO_RESULT = {
    "Circ": "the formula is in or after a circular reference",
    "NImpl": "the formula uses something that cannot be computed without Excel",
}


class Calculation:
    def __init__(self, book: Book, scratch: Mapping[Area, Grid] = {}) -> None:
        """Evaluate everything. `scratch` holds extra cells, which go on a sheet of their own from row 2."""
        self._book, self._scratch = book, scratch
        self._failures: list[tuple[str, Failure]] = []
        # Spills start at their saved sizes. A pass that finds other sizes is run again with those.
        self._layout = lay_out(book, {})
        self._wanted: dict[Anchor, Area] = {}
        tried: list[Layout] = []
        while self._layout not in tried and len(tried) < len(self._layout) + _SPARE_PASSES:
            tried.append(self._layout)
            self._evaluate()
            self._wanted |= {
                (array.sheet, array.cell.row, array.cell.column): _wanted_area(array)
                for array in self._copy.arrays.formulas
                if array.cell.dynamic and not self._cause_of_no_result(array.sheet, array.cell)
            }
            self._layout = lay_out(book, self._wanted)
            if self._layout == tried[-1]:
                return
        raise WorkbookError("a spill's size depends on its own result: remove the circular reference")

    def _evaluate(self) -> None:
        self._copy = WorkingCopy(self._book, self._layout)
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        settings.date_system = "1904" if self._book.date1904 else "1900"
        config = formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False)
        package = self._copy.build()
        try:
            self._engine = formualizer.Workbook.from_bytes(package, config=config)
            del package
            self._engine.set_temporal_egress("serial")
            self._calls = Calls(self._engine)
            self._copy.arrays.install(self._engine)
            builtins.install(self._engine, config, self._book, self._doubt)
            self._engine.register_function("SRELPROBE", self._capture)
            for area, grid in self._scratch.items():
                cells = [[to_engine(cell) for cell in line] for line in grid]
                self._engine.set_values_batch(SCRATCH_SHEET, area.top, area.left, cells)
            self._engine.evaluate_all()
        except _ENGINE_FAULTS as problem:
            detail = " ".join(str(problem).split())[:200]
            raise WorkbookError(f"the workbook cannot be computed ({detail}): recalculate it in Excel") from None
        if self._calls.crash:
            raise self._calls.crash

    def plain_results(self, sheet: Sheet) -> Iterator[tuple[FormulaCell, Cell]]:
        """The new value of each formula outside an array, in the order of the file."""
        for cell in self._copy.plain[sheet.name]:
            raw = self._engine.get_value(sheet.name, cell.row, cell.column)
            if type(raw) is dict and self._keeps_saved_value(sheet, cell):
                continue
            value = from_engine(raw)
            if type(value) is ExcelError:
                self._note_failure(sheet, cell)
            yield cell, 0.0 if value is None else value

    def array_results(self, sheet: Sheet) -> Iterator[tuple[FormulaCell, Grid]]:
        for array in self._copy.arrays.formulas:
            if array.sheet != sheet.name or self._keeps_saved_value(sheet, array.cell):
                continue
            anchor = (sheet.name, array.cell.row, array.cell.column)
            if array.result is None:  # the formula failed as a whole
                array.result = grid_from_engine(self._engine.get_value(*anchor))
            if array.area is None:
                self._warn(sheet, array.cell, _why_blocked(_wanted_area(array)))
            grid = array.cells()
            if first_error(grid):
                self._note_failure(sheet, array.cell)
            yield array.cell, grid

    def report(self) -> Report:
        """What was found in the results that have been read."""
        return Report(root_causes(self._failures), self._copy.warnings)

    def probe(self, formula: str, sheet: str) -> Outcome:
        """Evaluate a formula that is in no cell, as if it were on `sheet`."""
        text = Rewriter(self._book, Place(sheet, 0, 1, is_array=True), self._layout).rewrite(formula)
        self._calls.failures.pop((sheet, 0, 1), None)
        self._captured: Grid | None = None
        try:
            self._engine.set_formula(SCRATCH_SHEET, 1, 1, f"=SRELPROBE(({text}))")
            self._engine.evaluate_all()
        except _ENGINE_FAULTS as problem:
            raise FormulaError(f"the formula cannot be computed ({problem})") from None
        if self._calls.crash:
            raise self._calls.crash
        grid = self._captured or grid_from_engine(self._engine.get_value(SCRATCH_SHEET, 1, 1))
        cause = self._calls.cause(sheet, 0, 1) if first_error(grid) else None
        return Outcome(grid, cause.reason if cause else None)

    def _doubt(self, sheet: str, row: int, column: int, message: str) -> None:
        self._copy.warnings.append(CellWarning(cell_label(sheet, row, column), message))

    def _capture(self, result: Any) -> float:
        self._captured = grid_from_engine(result)
        return 0.0

    def _cause_of_no_result(self, sheet: str, cell: FormulaCell) -> str | None:
        value = self._engine.get_value(sheet, cell.row, cell.column)
        return _NO_RESULT.get(value.get("kind", "")) if isinstance(value, dict) else None

    def _keeps_saved_value(self, sheet: Sheet, cell: FormulaCell) -> bool:
        cause = self._cause_of_no_result(sheet.name, cell)
        if cause:
            self._warn(sheet, cell, f"{cause}, so the cell keeps its saved value")
        return cause is not None

    def _warn(self, sheet: Sheet, cell: FormulaCell, message: str) -> None:
        self._copy.warnings.append(CellWarning(cell_label(sheet.name, cell.row, cell.column), message))

    def _note_failure(self, sheet: Sheet, cell: FormulaCell) -> None:
        if cause := self._calls.cause(sheet.name, cell.row, cell.column):
            self._failures.append((cell_label(sheet.name, cell.row, cell.column), cause))


def _wanted_area(array: ArrayFormula) -> Area:
    rows = array.result or [[None]]
    return Area.at(array.cell.row, array.cell.column, len(rows), len(rows[0]))


def _why_blocked(area: Area) -> str:
    if area.size > MOST_SPILL_CELLS:
        return f"the result cannot spill, as it has over {MOST_SPILL_CELLS:,} cells: make it smaller"
    return f"the result cannot spill: it needs {area} empty, unmerged and outside any table"
