"""What a recalculation has to say: errors and warnings by cell, or a refusal."""

from dataclasses import dataclass, field
from typing import NamedTuple

from srel_xl.core.errors import SrelError
from srel_xl.files import FileError
from srel_xl.reading.cells import Cell, ExcelError


class WorkbookError(FileError):
    """A workbook that cannot be read or written."""


class FormulaError(SrelError):
    """A formula that cannot be computed: bad syntax, an unknown function or a link to another file."""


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


def damaged(detail: str) -> WorkbookError:
    detail = " ".join(detail.split())
    return WorkbookError(f"the workbook is damaged ({detail}): restore a copy, or let Excel repair it")
