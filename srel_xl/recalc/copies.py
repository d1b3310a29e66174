"""A formula and the cells that it was copied to. Most sheets have few formulas, each filled down many rows.

Reading and rewriting are then done once for all the copies, and the engine too parses the formula once.
"""

import re

import formualizer

from srel_xl.recalc.report import FormulaError
from srel_xl.recalc.syntax import moved
from srel_xl.recalc.values import from_xml

_RELATIVE_ROW = re.compile(rb"((?<![\w.$])\$?[A-Z]{1,3})([1-9]\d{0,6})(?![\w.(!\[])")


class Formula:
    """The text as it stands in its first cell, which is at `row` and `column`."""

    __slots__ = (
        "_checked",
        "_offsets",
        "_pattern",
        "_xml",
        "column",
        "first_column",
        "is_data_table",
        "last_column",
        "last_row",
        "row",
    )

    def __init__(self, xml: bytes, row: int, column: int, is_data_table: bool = False) -> None:
        self._xml, self.is_data_table = xml, is_data_table
        self.row = self.last_row = row
        self.column = self.first_column = self.last_column = column
        self._pattern: bytes | None = None
        self._offsets: list[int] = []
        self._checked = False

    @property
    def text(self) -> str:
        return from_xml(self._xml).removeprefix("=")

    def text_at(self, row: int, column: int) -> str:
        down, across = row - self.row, column - self.column
        try:
            return moved(self.text, down, across) if down or across else self.text
        except formualizer.TokenizerError:
            raise FormulaError("the formula has a syntax error") from None

    def is_copied_as(self, xml: bytes, row: int) -> bool:
        """Whether this is the same formula, filled down to `row`."""
        if self._pattern is None:
            pieces = _RELATIVE_ROW.split(self._xml.replace(b"%", b"%%"))
            self._offsets = [int(number) - self.row for number in pieces[2::3]]
            pieces[2::3] = [b"%d"] * len(self._offsets)
            self._pattern = b"".join(pieces)
        if xml != self._pattern % tuple([row + offset for offset in self._offsets]):
            return False
        # The pattern is quick, but takes "Q1" in quotes for a cell. The tokenizer has the last word, once.
        self._checked = self._checked or self._tokenizer_agrees(xml, row)
        return self._checked

    def _tokenizer_agrees(self, xml: bytes, row: int) -> bool:
        if b"[" in xml:  # a table's column, or another workbook
            return False
        try:
            return self.text_at(row, self.column) == from_xml(xml).removeprefix("=")
        except FormulaError:
            return False
