"""Array formulas. Each result passes through here, to be measured and fitted to its cells."""

from dataclasses import dataclass
from typing import Any

import formualizer

from srel_xl.formulas.cells import ExcelError
from srel_xl.recalc.addresses import LAST_COLUMN, LAST_ROW, Area
from srel_xl.recalc.calls import to_engine
from srel_xl.recalc.sheet import FormulaCell, Sheet, has_formula

MOST_SPILL_CELLS = 1_048_576
LARGEST_BLOCK = 10_000
"""The most cells that the engine lets one formula fill. A larger array is computed in blocks."""

_SPILL = to_engine(ExcelError.SPILL)
_NOT_AVAILABLE = to_engine(ExcelError.NA)


@dataclass
class ArrayFormula:
    sheet: Sheet
    cell: FormulaCell
    formula: str
    fixed: Area | None
    """The cells to fill: those of a legacy array, or of a large spill that an earlier pass measured."""
    obstacles: list[Area]
    """Merged cells and tables, into which nothing spills."""
    wanted: Area | None = None
    """The cells that the latest result needs, or None if it cannot spill."""

    def blocks(self) -> list[Area]:
        if self.fixed is None:
            return [Area.at(self.cell.row, self.cell.column)]
        top, left, bottom, right = self.fixed
        width = min(self.fixed.width, LARGEST_BLOCK)
        height = LARGEST_BLOCK // width
        return [
            Area(row, column, min(row + height - 1, bottom), min(column + width - 1, right))
            for row in range(top, bottom + 1, height)
            for column in range(left, right + 1, width)
        ]

    def can_spill(self, area: Area) -> bool:
        if area.size == 1:
            return True
        if area.size > MOST_SPILL_CELLS or area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return False
        if any(area.overlaps(obstacle) for obstacle in self.obstacles):
            return False
        if area.size <= LARGEST_BLOCK:
            return True  # the engine sees for itself what is in the way
        own = {cell.start() for cell in self.sheet.cells_in(self.cell.array or area) if not has_formula(cell)}
        own.add(self.cell.offset)
        others = (cell for cell in self.sheet.cells_in(area) if cell.start() not in own)
        return not any(has_formula(cell) or self.sheet.value(cell) is not None for cell in others)


class Arrays:
    def __init__(self) -> None:
        self.formulas: list[ArrayFormula] = []
        self.later_blocks: list[tuple[str, int, int, str]] = []
        """Sheet, row, column and formula of each block that does not start at its array's first cell."""

    def register(self, engine: formualizer.Workbook) -> None:
        engine.register_function("SRELARRAY", self._fit)

    def add(self, array: ArrayFormula) -> str:
        """Take charge of an array formula, and return the formula for its first cell."""
        calls = [
            (array.sheet.name, b.top, b.left, f"SRELARRAY({len(self.formulas)},{i},({array.formula}))")
            for i, b in enumerate(array.blocks())
        ]
        self.formulas.append(array)
        self.later_blocks += calls[1:]
        return calls[0][3]

    def _fit(self, number: float, block_number: float, result: Any) -> object:
        array = self.formulas[int(number)]
        rows = (result if result and result[0] else [[None]]) if isinstance(result, list) else [[result]]
        row, column = array.cell.row, array.cell.column
        if array.cell.dynamic:
            area = Area.at(row, column, len(rows), len(rows[0]))
            array.wanted = area if area == array.wanted or array.can_spill(area) else None
            if array.fixed is None:
                return _unwrapped(rows) if array.wanted and area.size <= LARGEST_BLOCK else _SPILL
        block = array.blocks()[int(block_number)]
        rows = _stretched(rows, block.top - row, block.height, [_NOT_AVAILABLE])
        return _unwrapped(
            [_stretched(line, block.left - column, block.width, _NOT_AVAILABLE) for line in rows]
        )


def _stretched(items: list[Any], start: int, count: int, padding: object) -> list[Any]:
    """As Excel fills a legacy array: a single item is repeated, and more are cut off or padded."""
    if len(items) == 1:
        return items * count
    part = items[start : start + count]
    return part + [padding] * (count - len(part))


def _unwrapped(rows: list[list[Any]]) -> object:
    """A formula shows a blank as 0."""
    filled = [[0.0 if value is None else value for value in line] for line in rows]
    return filled[0][0] if len(filled) == len(filled[0]) == 1 else filled
