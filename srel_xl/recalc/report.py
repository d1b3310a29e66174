"""What a recalculation has to say: errors and warnings by cell, or a refusal."""

from dataclasses import dataclass, field
from typing import NamedTuple

from srel_xl.core.errors import SrelError
from srel_xl.files import FileError
from srel_xl.formulas.cells import ExcelError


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


@dataclass(frozen=True)
class Report:
    errors: list[CellError] = field(default_factory=list)
    warnings: list[CellWarning] = field(default_factory=list)


def damaged(detail: str) -> WorkbookError:
    detail = " ".join(detail.split())
    return WorkbookError(f"the workbook is damaged ({detail}): restore a copy, or let Excel repair it")
