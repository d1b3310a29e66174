"""One workbook in the engine: evaluate it, then read the results."""

from collections.abc import Iterator, Mapping
from typing import Any

import formualizer

from srel_xl.formulas.cells import Cell, ExcelError, Grid
from srel_xl.formulas.function import Outcome
from srel_xl.recalc.addresses import Area, cell_label
from srel_xl.recalc.arrays import LARGEST_BLOCK, ArrayFormula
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
from srel_xl.recalc.working_copy import SCRATCH_SHEET, WorkingCopy

_MOST_PASSES = 8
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
        legacy = {
            (key, cell.row, cell.column): cell.array
            for key, sheet in book.sheets.items()
            for cell in sheet.formulas
            if cell.array and not cell.dynamic
        }
        # A spill too large for the engine is measured in one pass, and pinned to that size in the next.
        self._pinned = legacy
        for _ in range(_MOST_PASSES):
            self._evaluate()
            pinned = legacy | {
                (array.sheet.name.casefold(), array.cell.row, array.cell.column): array.wanted
                for array in self._copy.arrays.formulas
                if array.wanted and array.wanted.size > LARGEST_BLOCK
            }
            if pinned == self._pinned:
                return
            self._pinned = pinned
        raise WorkbookError("the sizes of the workbook's large spills do not settle: give them fixed sizes")

    def _evaluate(self) -> None:
        self._copy = WorkingCopy(self._book, self._pinned)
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
            self._copy.arrays.register(self._engine)
            self._engine.register_function("SRELPROBE", self._capture)
            for sheet, row, column, formula in self._copy.arrays.later_blocks:
                self._engine.set_formula(sheet, row, column, f"={formula}")
            for area, grid in self._scratch.items():
                cells = [[to_engine(cell) for cell in line] for line in grid]
                self._engine.set_values_batch(SCRATCH_SHEET, area.top, area.left, cells)
            self._engine.evaluate_all()
        except _ENGINE_FAULTS as problem:
            detail = " ".join(str(problem).split())[:200]
            raise WorkbookError(
                f"the workbook cannot be computed ({detail}): save it again in Excel"
            ) from None
        if self._calls.crash:
            raise self._calls.crash

    def plain_results(self, sheet: Sheet) -> Iterator[tuple[FormulaCell, Cell]]:
        """The new value of each formula outside an array, in the order of the file."""
        for cell in self._copy.plain[sheet.name]:
            raw = self._engine.get_value(sheet.name, cell.row, cell.column)
            if type(raw) is dict and self._has_no_result(sheet, cell, raw):
                continue
            value = from_engine(raw)
            if type(value) is ExcelError:
                self._note_failure(sheet, cell)
            yield cell, 0.0 if value is None else value

    def array_results(self, sheet: Sheet) -> Iterator[tuple[FormulaCell, Grid]]:
        for array in self._copy.arrays.formulas:
            if array.sheet is not sheet:
                continue
            raw = self._engine.get_value(sheet.name, array.cell.row, array.cell.column)
            if type(raw) is dict and self._has_no_result(sheet, array.cell, raw):
                continue
            grid = self._array_cells(array, from_engine(raw))
            if first_error(grid):
                self._note_failure(sheet, array.cell)
            yield array.cell, grid

    def report(self) -> Report:
        """What was found in the results that have been read."""
        return Report(root_causes(self._failures), self._copy.warnings)

    def probe(self, formula: str, sheet: str) -> Outcome:
        """Evaluate a formula that is in no cell, as if it were on `sheet`."""
        text = Rewriter(self._book, Place(sheet, 0, 1, is_array=True), self._pinned).rewrite(formula)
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

    def _capture(self, result: Any) -> float:
        self._captured = grid_from_engine(result)
        return 0.0

    def _array_cells(self, array: ArrayFormula, first: Cell) -> Grid:
        area = array.fixed or array.wanted
        if area is None or area.size == 1:
            return [[first]]
        name = array.sheet.name
        starts = (from_engine(self._engine.get_value(name, b.top, b.left)) for b in array.blocks())
        if ExcelError.SPILL in starts:
            if array.cell.dynamic:
                self._warn(array.sheet, array.cell, f"the result cannot spill: clear the cells {area}")
                return [[ExcelError.SPILL]]
            return [[ExcelError.SPILL] * area.width] * area.height
        return grid_from_engine(self._engine.sheet(name).get_values(formualizer.RangeAddress(name, *area)))

    def _has_no_result(self, sheet: Sheet, cell: FormulaCell, error: dict[str, str]) -> bool:
        cause = _NO_RESULT.get(error.get("kind", ""))
        if cause:
            self._warn(sheet, cell, f"{cause}, so the cell keeps its saved value")
        return cause is not None

    def _warn(self, sheet: Sheet, cell: FormulaCell, message: str) -> None:
        self._copy.warnings.append(CellWarning(cell_label(sheet.name, cell.row, cell.column), message))

    def _note_failure(self, sheet: Sheet, cell: FormulaCell) -> None:
        if cause := self._calls.cause(sheet.name, cell.row, cell.column):
            self._failures.append((cell_label(sheet.name, cell.row, cell.column), cause))
