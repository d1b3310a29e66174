"""Saved workbook in, saved workbook out: recalculation without Excel.

A throw-away copy of the workbook is rewritten for formualizer and evaluated. Only the values
are then patched into the original package.
"""

from srel_xl.recalc.api import evaluate, read_values, recalculate_bytes
from srel_xl.recalc.batch import Job, Options, Result, recalculate, recalculate_files
from srel_xl.recalc.freezing import freeze
from srel_xl.recalc.report import CellError, CellWarning, Report
from srel_xl.xlsx.errors import FormulaError, WorkbookError

__all__ = [
    "CellError",
    "CellWarning",
    "FormulaError",
    "Job",
    "Options",
    "Report",
    "Result",
    "WorkbookError",
    "evaluate",
    "freeze",
    "read_values",
    "recalculate",
    "recalculate_bytes",
    "recalculate_files",
]
