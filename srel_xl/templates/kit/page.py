"""A workbook under construction. Its sheets share one grid: a margin, then ten or so equal columns."""

import datetime
import io
import math
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

from srel_xl.templates.kit import charts, look
from srel_xl.templates.kit.cells import Cells, Text, Value
from srel_xl.templates.kit.look import Style
from srel_xl.templates.kit.rules import ANYTHING, LONG_TEXT, Rule

MOST_ROWS = 2000
CHART_POINTS = 200
FINDINGS = "Findings"
"""The name of the cells, at the top of the first sheet, that give a template's answer in words."""

_NOT_COMPUTING = "srel-xl is not computing here, so results are missing and charts are empty. The cure is below."
_CURE_IN_EXCEL = (
    "The srel-xl add-in is not working here. Enable macros, or run: srel addin doctor. On a Mac or the web, use a "
    "workbook made with --lite. To get the saved results back, close without saving."
)
_CURE_IN_CALC = (
    "The charts are empty, as Calc computes srel-xl's formulas only in an .ods with our extension. Choose "
    "Reliability > Open a live copy. If there is no such menu, run: srel addin install --host calc"
)
_IS_CALC = "ISNUMBER(TRUE)"  # Excel does not take TRUE for a number.
_PRINTED_ROWS = 60  # of a long table


_CREATED = datetime.datetime(2026, 1, 1)  # fixed, so that building twice gives the same bytes


class Book:
    def __init__(self, title: str, uncomputed: str = "") -> None:
        """With `uncomputed`, the workbook is not recalculated, and its formulas are saved showing that text."""
        self.uncomputed = uncomputed
        self._file = io.BytesIO()
        options = {"in_memory": True, "default_format_properties": {"font_name": "Calibri", "font_size": 11}}
        self.workbook = xlsxwriter.Workbook(self._file, options)
        if not uncomputed:
            # So that a reader without the add-in keeps the saved results. Excel also recomputes a file whose id is
            # older than its own, and this is that of Excel 2019 and 365.
            self.workbook.set_calc_mode("auto", 191029)
            self.workbook.calc_on_load = False
        self.workbook.set_properties({"title": title, "author": "srel-xl", "created": _CREATED})
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self._pages: list[Page] = []
        self._warnings: list[tuple[str, str]] = []
        self.inputs: dict[str, tuple[Cells, Sequence[Value]]] = {}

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

    def while_unchanged(self, names: str, figure: float, row: int | None = None) -> str:
        """A formula for a figure from a source, which shows only while these inputs, or this row of them, are the
        sample's.
        """
        tests = []
        for cells, values in map(self.inputs.__getitem__, names.split()):
            numbers = [
                value for value in (values if row is None else values[row : row + 1]) if isinstance(value, int | float)
            ]
            cells = cells if row is None else cells.cell(row)
            if len(numbers) <= 2:
                tests += [f"{cells.cell(index)}={value}" for index, value in enumerate(numbers)]
            else:
                weighted = math.fsum(value * (index + 1) for index, value in enumerate(numbers))
                tests.append(f"ABS(SUMPRODUCT({cells},ROW({cells})-{cells.top})-{weighted:.12g})<0.000001")
        return f'=IF(IFERROR(AND({",".join(tests)}),FALSE),{figure},"")'

    def _write_warnings(self, page: "Page") -> None:
        # A call whose answer is known. It is not volatile, so that the saved results last until an input changes.
        # It is an array formula because Calc computes those on opening an .xlsx, and keeps the saved value of others.
        probe = f'=IFERROR(MTBF(1,1+0*COUNTA({",".join(self.inputs)})),"")'
        page.sheet.write_array_formula("A3", probe, self.format({"num_format": ";;;"}))
        self.name("Add_in_check", page.at("A3"))
        formula = '""'
        for condition, text in reversed(self._warnings):
            formula = f"IF({condition},{text},{formula})"
        # On opening, Calc also computes a cell that was saved empty, but not the answers. So its cure stands here.
        warning = f'=IF(Add_in_check=2,{formula},IF({_IS_CALC},"{_CURE_IN_CALC}","{_NOT_COMPUTING}"))'
        self.name("Warning", page.wrapped(page.across(3), warning, look.WARNING, len(_CURE_IN_CALC)))

    def close(self) -> bytes:
        """The package, with no saved values yet."""
        if self.inputs:
            self._write_warnings(self._pages[0])
        for page in self._pages:
            page.set_print_area()
        self.workbook.close()
        return self._file.getvalue()


class Page:
    """One sheet. Places are written "B4" or "B4:D9", and text that starts with "=" is a formula."""

    def __init__(self, book: Book, name: str, title: str, introduction: str, columns: int) -> None:
        self.book, self.name, self.columns = book, name, columns
        self._heights: dict[int, int] = {}
        self._last_printed, self._is_cut = 0, False
        self.sheet = sheet = book.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column_pixels(0, 0, look.MARGIN_PIXELS)
        sheet.set_column_pixels(1, columns, look.COLUMN_PIXELS)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.6)
        sheet.fit_to_pages(1, 0)
        if columns > 10:
            sheet.set_landscape()
        self.grow(0, 36)
        self._write(self.at("B1"), title, look.TITLE)
        if introduction:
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
            sentence = self.if_computed(sentence[1:], cells is rows[0])
            self.wrapped(cells, sentence, look.FINDING, 2 * self.columns * look.CHARACTERS_A_COLUMN)
        if name:
            self.book.name(name, rows[0].column(0)._replace(bottom=rows[-1].bottom))

    def answers(self, first_row: int, rows: Sequence[tuple[str, str]], name: str) -> None:
        """Questions, each with the expression of its answer beside it."""
        for row, (question, answer) in enumerate(rows, first_row):
            self.label(f"B{row}:C{row}", question, **{**look.FINDING, "bold": True})
            self.wrapped(
                self.at(f"D{row}:K{row}"),
                self.if_computed(answer, row == first_row),
                {**look.LABEL, **look.FINDING},
                224,
            )
        self.book.name(name, self.at(f"D{first_row}:D{first_row + len(rows) - 1}"))

    def if_computed(self, expression: str, is_first: bool) -> str:
        """Without the add-in every call fails, and an answer would blame the user's data for that."""
        if self.book.uncomputed:
            return f"={expression}"
        # Where Python fails to start, the probe gives the reason as text.
        cure = f'IF(Add_in_check<>"",Add_in_check,IF({_IS_CALC},"","{_CURE_IN_EXCEL}"))'
        otherwise = cure if is_first else '""'
        return f"=IF(Add_in_check=2,{expression},{otherwise})"

    def print_on_one_page(self) -> None:
        self.sheet.fit_to_pages(1, 1)

    def set_print_area(self) -> None:
        """Left alone, the empty rows of long tables would print as dozens of blank pages."""
        last = (
            min(self._last_printed, _PRINTED_ROWS // 2) if self.name in ("Workings", "Curves") else self._last_printed
        )
        if self._is_cut and self.columns > 10:
            self.print_on_one_page()
        self.sheet.print_area(0, 0, last, self.columns)
        cut = f"&CPrinted to row {last + 1}" if self._is_cut or last < self._last_printed else ""
        self.sheet.set_footer(f"&L&A{cut}&RPage &P of &N")

    def _print(self, cells: Cells, filled: int | None = None) -> None:
        """Of a long table, the rows that are filled, up to a page of them."""
        if cells.left <= self.columns:
            is_long = cells.height > _PRINTED_ROWS
            rows = min(max(filled or 0, 36), _PRINTED_ROWS) if is_long else cells.height
            self._last_printed, self._is_cut = max(self._last_printed, cells.top + rows - 1), self._is_cut or is_long

    def pasted_table(
        self, cells: Cells, name: str, rows: Sequence[Sequence[Value]], number_formats: Sequence[str]
    ) -> None:
        """An input range whose first row is the user's own header."""
        for offset, number_format in enumerate(number_formats):
            style = self.book.format(look.INPUT, num_format=number_format, align="left")
            width = look.COLUMN_PIXELS + (0 if number_format == look.GENERAL else 32)
            self.sheet.set_column_pixels(cells.left + offset, cells.left + offset, width)
            for row in range(cells.height):
                value = rows[row][offset] if row < len(rows) and offset < len(rows[row]) else None
                own = style if row else self.book.format(look.INPUT, bold=True, align="left")
                put = self.sheet.write_string if isinstance(value, str) else self._put
                put(cells.top + row, cells.left + offset, value, own)
        self.sheet.data_validation(*cells.corners, dict(ANYTHING))
        self._print(cells, len(rows))
        self.book.inputs[name] = (self._named(name, cells), ())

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
        *number_formats: str,
        rows: int = 0,
    ) -> Cells:
        """Marked, named and validated cells, filled row by row as far as `values` go. The formats go in turn.

        With `rows`, the name and the rule go on below the marked cells, to that many rows.
        """
        cells = self.at(place)
        formats = number_formats or [look.GENERAL]
        styles = [self.book.format(look.INPUT, num_format=each, shrink=rule is LONG_TEXT) for each in formats]
        for index, (row, column) in enumerate(cells.places()):
            value = values[index] if index < len(values) else None
            self._put(row, column, Text(value) if isinstance(value, str) else value, styles[index % len(styles)])
        self._print(cells, len(values) // cells.width)
        self.book.inputs[name] = (cells, values)
        cells = cells.rows(0, max(rows, cells.height) - 1)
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
        self._print(cells)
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
        self._print(cells)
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
            self.grow(cells.top, lines * look.ROW_PIXELS)
        return self._write(cells, text, style)

    def grow(self, row: int, pixels: int) -> None:
        self._heights[row] = max(pixels, self._heights.get(row, 0))
        self.sheet.set_row_pixels(row, self._heights[row])

    def _write(self, cells: Cells, content: Value, style: Style) -> Cells:
        cell_format = self.book.format(style)
        self._print(cells)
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
