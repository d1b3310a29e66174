"""A formula and the cells that it was copied to. Most sheets have few formulas, each filled down many rows.

Reading and rewriting are then done once for all the copies, and the engine too parses the formula once.
"""

import itertools
import re
from collections.abc import Hashable, Iterator

import formualizer

from srel_xl.xlsx.addresses import parse_area, shifted, split_sheet
from srel_xl.xlsx.errors import FormulaError
from srel_xl.xlsx.values import from_xml

_RELATIVE_ROW = re.compile(rb"((?<![\w.$])\$?[A-Z]{1,3})([1-9]\d{0,6})(?![\w.(!\[])")


class Formula:
    """The text as it stands in its first cell, which is at `row` and `column`."""

    __slots__ = (
        "_checked",
        "_copies",
        "_next_row",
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
        self._copies: Iterator[bytes] = iter(())
        self._next_row = 0
        self._checked = False

    @property
    def text(self) -> str:
        return from_xml(self._xml).removeprefix("=")

    @property
    def identity(self) -> Hashable:
        """Equal for the same formula in the same cells of another workbook."""
        return self._xml, self.row, self.last_row, self.column, self.first_column, self.last_column

    def text_at(self, row: int, column: int) -> str:
        down, across = row - self.row, column - self.column
        try:
            return moved(self.text, down, across) if down or across else self.text
        except formualizer.TokenizerError:
            raise FormulaError("the formula has a syntax error") from None

    def is_copied_as(self, xml: bytes, row: int) -> bool:
        """Whether this is the same formula, filled down to `row`."""
        if row != self._next_row:
            self._copies = self._copies_from(row)
        self._next_row = row + 1
        if xml != next(self._copies):
            return False
        # The pattern is quick, but takes "Q1" in quotes for a cell. The tokenizer has the last word, once.
        self._checked = self._checked or self._tokenizer_agrees(xml, row)
        return self._checked

    def _copies_from(self, row: int) -> Iterator[bytes]:
        """The text in this row and each one below. No Python runs between one and the next."""
        pieces = _RELATIVE_ROW.split(self._xml.replace(b"%", b"%%"))
        rows = [itertools.count(int(number) - self.row + row) for number in pieces[2::3]]
        pieces[2::3] = [b"%d"] * len(rows)
        return map(b"".join(pieces).__mod__, zip(*rows, strict=False)) if rows else itertools.repeat(self._xml)

    def _tokenizer_agrees(self, xml: bytes, row: int) -> bool:
        if b"[" in xml:  # a table's column, or another workbook
            return False
        try:
            return self.text_at(row, self.column) == from_xml(xml).removeprefix("=")
        except FormulaError:
            return False


def moved(formula: str, down: int, across: int) -> str:
    """The formula as it reads when copied to another cell."""
    texts = []
    for token in formualizer.tokenize(f"={formula}").tokens():
        text, cells = token.value, split_sheet(token.value)[1]
        if token.subtype == formualizer.TokenSubType.Range and parse_area(cells):
            text = text.removesuffix(cells) + shifted(cells, down, across)
        texts.append(text)
    return "".join(texts)
