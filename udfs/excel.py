"""Every catalogue function as an xlwings function, for Excel on Windows."""

from collections.abc import Callable
from typing import Any

import xlwings

from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.formulas.cells import Cell, ExcelError
from srel_xl.formulas.function import Function

from .hosting import with_signature

CATEGORY = "Software reliability"
# Excel refuses an array that holds longer text.
LONGEST_TEXT = 255
# COM carries an error cell as this number plus the error's code. Excel has no whole-number type for cells.
_COM_ERROR_BASE = -2146828288
_ERRORS_BY_CODE = {error.code: error for error in ExcelError}
_ERROR_TEXTS = {error.value for error in ExcelError}


def _from_com(value: object) -> object:
    if isinstance(value, list | tuple):
        is_table = any(isinstance(row, list | tuple) for row in value)
        return [[_cell_from_com(cell) for cell in row] for row in (value if is_table else [value])]
    return _cell_from_com(value)


def _cell_from_com(value: object) -> object:
    if isinstance(value, int) and 2000 <= value - _COM_ERROR_BASE < 3000:
        return _ERRORS_BY_CODE.get(value - _COM_ERROR_BASE, ExcelError.VALUE)
    return value


def _to_com(cell: Cell) -> object:
    """Python cannot return an error through COM. It returns the error's text, which our VBA turns back."""
    if isinstance(cell, ExcelError):
        return cell.value
    if isinstance(cell, str):
        if cell in _ERROR_TEXTS:
            return cell + "\N{ZERO WIDTH SPACE}"  # text that only looks like an error stays text
        return cell if len(cell) <= LONGEST_TEXT else cell[: LONGEST_TEXT - 1] + "…"
    return cell


def _xlwings_function(function: Function) -> Callable[..., Any]:
    def call(*values: object) -> list[list[object]]:
        return [[_to_com(cell) for cell in row] for row in function.call(*map(_from_com, values)).cells]

    hosted = with_signature(function, call, __name__)
    # Raw values, because xlwings' own converter turns an error cell into a blank or into plain text.
    for argument in function.arguments:
        hosted = xlwings.arg(argument.name, "raw", doc=argument.help)(hosted)
    decorated: Callable[..., Any] = xlwings.func(category=CATEGORY)(hosted)
    return decorated


globals().update({name: _xlwings_function(function) for name, function in CATALOGUE.items()})
