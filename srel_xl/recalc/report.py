"""What a recalculation has to say: errors and warnings by cell."""

from dataclasses import dataclass, field
from typing import NamedTuple

from srel_xl.reading.cells import Cell, ExcelError


class CellError(NamedTuple):
    cell: str
    error: ExcelError
    reason: str


class CellWarning(NamedTuple):
    cell: str
    message: str


class StaleCell(NamedTuple):
    cell: str
    saved: Cell
    fresh: Cell


@dataclass(frozen=True)
class Report:
    errors: list[CellError] = field(default_factory=list)
    """From our functions, each with its reason."""
    warnings: list[CellWarning] = field(default_factory=list)
    other_errors: list[CellError] = field(default_factory=list)
    """The other formulas that hold an error, bar those that ask for one with NA()."""
    stale: list[StaleCell] = field(default_factory=list)
    """Filled only when asked for."""
