"""Why a workbook, or one of its formulas, is refused."""

from srel_xl.core.errors import SrelError
from srel_xl.files import FileError


class WorkbookError(FileError):
    """A workbook that cannot be read or written."""


class FormulaError(SrelError):
    """A formula that cannot be computed: bad syntax, an unknown function or a link to another file."""


def damaged(detail: str) -> WorkbookError:
    detail = " ".join(detail.split())
    return WorkbookError(f"the workbook is damaged ({detail}): restore a copy, or let Excel repair it")
