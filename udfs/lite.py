"""Every catalogue function as a plugin for xlwings Lite, which runs in Excel for Mac and the web."""

from collections.abc import Callable
from typing import Any

from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.formulas.function import Function
from srel_xl.reading.cells import ERRORS_BY_TEXT, Cell, ExcelError, to_grid

from .hosting import as_text_or_value, xlwings_function

# xlwings turns the text of each of the seven classic errors into that error, and knows no others.
_NEWER_ERRORS = (ExcelError.SPILL, ExcelError.CALC)


def _from_lite(value: object) -> object:
    return [
        [ERRORS_BY_TEXT.get(cell, cell) if isinstance(cell, str) else cell for cell in row] for row in to_grid(value)
    ]


def _to_lite(cell: Cell) -> object:
    return as_text_or_value(ExcelError.VALUE if cell in _NEWER_ERRORS else cell)


def _hosted(function: Function) -> Callable[..., Any]:
    # Without err_to_str, an error cell would arrive as a blank, and be skipped in silence.
    return xlwings_function(function, __name__, _from_lite, _to_lite, {"ndim": 2, "err_to_str": True}, {})


globals().update({name: _hosted(function) for name, function in CATALOGUE.items()})
