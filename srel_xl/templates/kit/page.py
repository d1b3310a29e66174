"""A workbook under construction. Its sheets share one grid: a margin, then ten or so equal columns."""

import datetime
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_range_abs

from srel_xl.templates.kit import charts, look
from srel_xl.templates.kit.look import Style
from srel_xl.templates.kit.rules import Rule
from srel_xl.xlsx.addresses import LAST_ROW

MOST_ROWS = 2000
CHART_POINTS = 200
FINDINGS = "Findings"
"""The name of the cells, at the top of the first sheet, that give a template's answer in words."""

Value: TypeAlias = float | str | None
# A fixed date, so that building twice gives the same bytes.
_CREATED = datetime.datetime(2026, 1, 1)


class Text(str):
    """Text from outside, which stays text even if it starts with an equals sign."""


class Cells(NamedTuple):
    """A rectangle on a sheet, counted from 0. In a formula it reads as an absolute reference."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(*self.corners)}"

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.right

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    def column(self, index: int) -> Self:
        return self._replace(left=self.left + index, right=self.left + index)

    def rows(self, first: int, last: int | None = None) -> Self:
        return self._replace(top=self.top + first, bottom=self.bottom if last is None else self.top + last)

    def cell(self, row: int, column: int = 0) -> Self:
        return self.rows(row, row).column(column)

    def places(self) -> Iterator[tuple[int, int]]:
        return (
            (row, column) for row in range(self.top, self.bottom + 1) for column in range(self.left, self.right + 1)
        )


class Book:
    def __init__(self, title: str, uncomputed: str = "") -> None:
        """With `uncomputed`, the workbook is not recalculated, and its formulas are saved showing that text."""
        self.uncomputed = uncomputed
        self._file = io.BytesIO()
        options = {"in_memory": True, "default_format_properties": {"font_name": "Calibri", "font_size": 11}}
        self.workbook = xlsxwriter.Workbook(self._file, options)
        self.workbook.set_properties({"title": title, "author": "srel-xl", "created": _CREATED})
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self._pages: list[Page] = []
        self._warnings: list[tuple[str, str]] = []

    def page(self, name: str, title: str, introduction: str, columns: int = 10) -> "Page":
        self._pages.append(Page(self, name, title, introduction, columns))
        return self._pages[-1]

    def warn(self, condition: str, text: str) -> None:
        """A warning above the answers on the first sheet. Both are expressions, and the first that holds is shown."""
        self._warnings.append((condition, text))

    def workings(self, columns: int = 10) -> "Page":
        introduction = f"Nothing here needs changing. Long data are thinned to {CHART_POINTS} points."
        return self.page("Workings", "The numbers behind the charts", introduction, columns)

    def name(self, name: str, cells: Cells) -> None:
        self.workbook.define_name(name, f"={cells}")

    def format(self, style: Style, **changes: object) -> Any:
        properties = {**look.TEXT, **style, **changes}
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def close(self) -> bytes:
        """The package, with no saved values yet."""
        if self._warnings:
            first = self._pages[0]
            formula = "".join(f"IF({condition},{text}," for condition, text in self._warnings)
            self.name(
                "Warning", first.wrapped(first.across(3), f'={formula}""{")" * len(self._warnings)}', look.WARNING, 1)
            )
        self.workbook.close()
        return self._file.getvalue()


class Page:
    """One sheet. Places are written "B4" or "B4:D9", and text that starts with "=" is a formula."""

    def __init__(self, book: Book, name: str, title: str, introduction: str, columns: int) -> None:
        self.book, self.name, self.columns = book, name, columns
        self._heights: dict[int, int] = {}
        self.sheet = sheet = book.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column_pixels(0, 0, look.MARGIN_PIXELS)
        sheet.set_column_pixels(1, columns, look.COLUMN_PIXELS)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        if columns > 10:
            sheet.set_landscape()
        self._grow(0, 36)
        self._write(self.at("B1"), title, look.TITLE)
        self.note(self.across(2), introduction)

    def at(self, place: str | Cells) -> Cells:
        if isinstance(place, Cells):
            return place
        first, _, last = place.partition(":")
        return Cells(self.name, *xl_cell_to_rowcol(first), *xl_cell_to_rowcol(last or first))

    def across(self, row: int) -> Cells:
        return Cells(self.name, row - 1, 1, row - 1, self.columns)

    def heading(self, place: str | Cells, text: str) -> None:
        self._write(self.at(place), text, look.HEADING)

    def note(self, place: str | Cells, text: str, length: int = 0, *, small: bool = False) -> Cells:
        """Wrapped text. For a formula, `length` is the most characters that it can show."""
        return self.wrapped(self.at(place), text, look.SMALL_NOTE if small else look.NOTE, length)

    def findings(self, first_row: int, sentences: Sequence[str], name: str = "") -> None:
        """The answer in words: a formula a row, each with room for two lines."""
        rows = [self.across(first_row + index) for index in range(len(sentences))]
        for cells, sentence in zip(rows, sentences, strict=True):
            self.wrapped(cells, sentence, look.FINDING, 2 * self.columns * look.CHARACTERS_A_COLUMN)
        if name:
            self.book.name(name, rows[0].column(0)._replace(bottom=rows[-1].bottom))

    def header(self, place: str | Cells, *labels: str | tuple[str, int], left: int = 0) -> None:
        """Column headings, each with the columns it spans if more than one. The first `left` align left."""
        cells = self.at(place)
        for index, label in enumerate(labels):
            text, span = (label, 1) if isinstance(label, str) else label
            cells = cells._replace(right=cells.left + span - 1)
            style = {**look.HEADER, "align": "left", "indent": 1} if index < left or span > 2 else look.HEADER
            self.wrapped(cells, text, style, 22 if text.startswith("=") else len(text) + 3)
            cells = cells._replace(left=cells.right + 1)

    def label(self, place: str | Cells, text: Value, **style: object) -> Cells:
        return self._write(self.at(place), text, {**look.LABEL, **style})

    def value(
        self, place: str | Cells, content: Value, number_format: str = look.GENERAL, name: str = "", **style: object
    ) -> Cells:
        """A result, or a figure from a source."""
        return self._named(
            name, self._write(self.at(place), content, {**look.RESULT, "num_format": number_format, **style})
        )

    def line(self, place: str, label: str, content: Value, number_format: str = look.GENERAL, name: str = "") -> Cells:
        """A label, with its result in the last cell of `place`."""
        return self.value(self._labelled(place, label), content, number_format, name)

    def ask(
        self, place: str, label: str, name: str, value: Value, rule: Rule, number_format: str = look.GENERAL
    ) -> Cells:
        """A label, with its input in the last cell of `place`."""
        return self.inputs(self._labelled(place, label), name, [value], rule, number_format)

    def inputs(
        self,
        place: str | Cells,
        name: str,
        values: Sequence[Value],
        rule: Rule,
        number_format: str = look.GENERAL,
        *,
        endless: bool = False,
    ) -> Cells:
        """Marked, named and validated cells, filled row by row as far as `values` go.

        If `endless`, the name and the rule go on to the last row of the sheet.
        """
        cells = self.at(place)
        style = self.book.format(look.INPUT, num_format=number_format)
        for index, (row, column) in enumerate(cells.places()):
            value = values[index] if index < len(values) else None
            self._put(row, column, Text(value) if isinstance(value, str) else value, style)
        if endless:
            cells = cells._replace(bottom=LAST_ROW - 1)
        self.sheet.data_validation(*cells.corners, dict(rule))
        return self._named(name, cells)

    def column(self, place: str | Cells, contents: Sequence[Value], number_format: str = look.GENERAL) -> Cells:
        """Results downwards from `place`."""
        first = self.at(place)
        for index, content in enumerate(contents):
            self.value(first.cell(index), content, number_format)
        return first._replace(bottom=first.top + len(contents) - 1)

    def block(
        self,
        place: str | Cells,
        formula: str,
        *number_formats: str,
        name: str = "",
        headed: bool = False,
        labelled: bool = False,
        row_formats: Sequence[str] = (),
    ) -> Cells:
        """One array formula of a fixed size. Its columns take the formats in turn.

        Its first row holds headings if `headed`, and its first column holds labels if `labelled`.
        `row_formats` gives the last column a format for each row.
        """
        cells = self.at(place)
        formats = [number_formats[min(index, len(number_formats) - 1)] for index in range(cells.width)]
        # Long blocks are mostly empty, and rules under empty rows would be clutter.
        body: Style = look.RESULT if cells.height <= 60 else {"align": "right"}
        styles = [self.book.format(body, num_format=number_format) for number_format in formats]
        if labelled:
            body = {**body, "shrink": True}  # for the few long names
            styles[0] = self.book.format(look.LABEL, shrink=True)
        if row_formats:
            styles[-1] = self.book.format(body, num_format=row_formats[0])
        top = [self.book.format(look.HEADER)] * cells.width if headed else styles
        self.sheet.write_array_formula(*cells.corners, formula, top[0], self.book.uncomputed or 0)
        for row, column in list(cells.places())[1:]:
            if row_formats and column == cells.right:
                styles[-1] = self.book.format(body, num_format=row_formats[row - cells.top])
            self.sheet.write_number(row, column, 0, (top if row == cells.top else styles)[column - cells.left])
        return self._named(name, cells)

    def chart(self, place: str | Cells, chart: charts.Chart) -> None:
        cells = self.at(place)
        width, height = cells.width * look.COLUMN_PIXELS - 8, cells.height * look.ROW_PIXELS - 8
        drawing = charts.draw(self.book.workbook, chart, width, height)
        self.sheet.insert_chart(cells.top, cells.left, drawing, {"y_offset": 4, "description": chart.title})

    def table(
        self, place: str | Cells, rows: Sequence[Sequence[Value]], *number_formats: str, label_span: int = 1
    ) -> Cells:
        """Rows of a label, then results. Returns the results' cells."""
        corner = self.at(place)
        for index, (label, *contents) in enumerate(rows):
            self.label(corner.cell(index)._replace(right=corner.left + label_span - 1), label)
            for offset, content in enumerate(contents):
                number_format = number_formats[min(offset, len(number_formats) - 1)]
                self.value(corner.cell(index, label_span + offset), content, number_format)
        left = corner.left + label_span
        return Cells(self.name, corner.top, left, corner.top + len(rows) - 1, left + len(rows[0]) - 2)

    def _labelled(self, place: str, label: str) -> Cells:
        cells = self.at(place)
        self.label(cells._replace(right=cells.right - 1), label)
        return cells._replace(left=cells.right)

    def _named(self, name: str, cells: Cells) -> Cells:
        if name:
            self.book.name(name, cells)
        return cells

    def wrapped(self, cells: Cells, text: str, style: Style, length: int) -> Cells:
        lines = math.ceil((length or len(text)) / (cells.width * look.CHARACTERS_A_COLUMN))
        if cells.height == 1 and lines > 1:
            self._grow(cells.top, lines * look.ROW_PIXELS)
        return self._write(cells, text, style)

    def _grow(self, row: int, pixels: int) -> None:
        self._heights[row] = max(pixels, self._heights.get(row, 0))
        self.sheet.set_row_pixels(row, self._heights[row])

    def _write(self, cells: Cells, content: Value, style: Style) -> Cells:
        cell_format = self.book.format(style)
        if cells.height * cells.width > 1:
            self.sheet.merge_range(*cells.corners, "", cell_format)
        self._put(cells.top, cells.left, content, cell_format)
        return cells.cell(0)

    def _put(self, row: int, column: int, content: Value, cell_format: Any) -> None:
        if content is None:
            self.sheet.write_blank(row, column, None, cell_format)
        elif not isinstance(content, str):
            self.sheet.write_number(row, column, content, cell_format)
        elif content.startswith("=") and not isinstance(content, Text):
            self.sheet.write_formula(row, column, content, cell_format, self.book.uncomputed or 0)
        else:
            self.sheet.write_string(row, column, content, cell_format)
