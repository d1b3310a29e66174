"""Rewriting done once for each shape of formula: those that differ only in their row numbers.

The copies of a template in a batch have the same formulas, so each also takes up what the one before it left.
"""

import functools
import re
from collections.abc import Hashable, Sequence
from typing import TypeAlias

from srel_xl.recalc.engine.rewriting import Place, Rewriter
from srel_xl.recalc.spills import Layout
from srel_xl.xlsx.book import Book
from srel_xl.xlsx.errors import FormulaError

_RELATIVE_ROW = re.compile(r"((?<![\w.$])\$?[A-Z]{1,3})([1-9]\d{0,5})(?![\w.(!\[])")
# A shape is rewritten with these rows, which no match above can have, standing in for the real ones.
_FIRST_STAND_IN = 1_030_000
_STAND_IN = re.compile(r"(?<=[A-Z])103\d{4}(?!\d)")
# Here a stand-in could change the meaning: in a table's column, or the anchor of a spill.
_LOOKED_UP = re.compile(r"\[|\d#|ANCHORARRAY|103\d{4}")
_MOST_SHAPES, _MOST_KEPT = 50_000, 5000


_Rewritten: TypeAlias = dict[tuple[str, Place], tuple[str, Sequence[str]]]


@functools.lru_cache(maxsize=16)
def rewritten_under(_outline: Hashable, _layout: Hashable, _rows_in_use: Hashable) -> _Rewritten:
    """The formulas that have been rewritten in workbooks with these sheets, names, tables, arrays and lengths."""
    return {}


class ShapeCache:
    """Rewrites the formulas of one sheet."""

    def __init__(self, book: Book, sheet: str, layout: Layout, earlier: _Rewritten) -> None:
        self._book, self._sheet, self._layout, self._earlier = book, sheet, layout, earlier
        self._has_read_cells = False
        self._templates: dict[tuple[object, ...], tuple[str, Sequence[str]] | None] = {}
        self._scope_looks_like_cell = any(_RELATIVE_ROW.search((s or "").upper()) for s, _ in book.names)

    def rewrite(self, formula: str, row: int, column: int, is_array: bool) -> tuple[str, Sequence[str]]:
        """The rewritten formula, and the doubts about its result."""
        key = formula, Place(self._sheet, row, column, is_array)
        if (result := self._earlier.get(key)) is None:
            result = self._by_shape(formula, row, column, is_array)
            # A rewriting that looked at this workbook's cells holds for no other, and nor may one made from its shape.
            if not self._has_read_cells and len(self._earlier) < _MOST_KEPT:
                self._earlier[key] = result
        return result

    def _by_shape(self, formula: str, row: int, column: int, is_array: bool) -> tuple[str, Sequence[str]]:
        is_exact = _LOOKED_UP.search(formula) or (self._scope_looks_like_cell and "'" in formula)
        pieces = [formula] if is_exact else _RELATIVE_ROW.split(formula)
        rows = pieces[2::3]
        # Equal rows get one stand-in, so that a range within one row still looks it.
        places = tuple(map(rows.index, rows)) if ":" in formula else range(len(rows))
        shape = (is_array, places, *pieces[::3], *pieces[1::3])
        if shape not in self._templates:
            if len(self._templates) == _MOST_SHAPES:
                self._templates.clear()
            self._templates[shape] = self._template(pieces, places, Place(self._sheet, row, column, is_array))
        if template := self._templates[shape]:
            return template[0].format(*rows), template[1]
        rewriter = Rewriter(self._book, Place(self._sheet, row, column, is_array), self._layout)
        text = rewriter.rewrite(formula)
        self._has_read_cells |= rewriter.has_read_cells
        return text, rewriter.doubts

    def _template(self, pieces: list[str], places: Sequence[int], place: Place) -> tuple[str, Sequence[str]] | None:
        """A format string that takes the row numbers, or None if each cell needs its own rewriting."""
        pieces[2::3] = (str(_FIRST_STAND_IN + index) for index in places)
        rewriter = Rewriter(self._book, place, self._layout)
        try:
            text = rewriter.rewrite("".join(pieces))
        except FormulaError:
            return None
        self._has_read_cells |= rewriter.has_read_cells
        text = text.replace("{", "{{").replace("}", "}}")
        if places:
            if {int(row) - _FIRST_STAND_IN for row in _STAND_IN.findall(text)} != set(places):
                return None
            text = _STAND_IN.sub(lambda row: f"{{{int(row[0]) - _FIRST_STAND_IN}}}", text)
        return None if rewriter.depends_on_place else (text, rewriter.doubts)
