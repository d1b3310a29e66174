"""The table in a sheet: its header and its rows, without the title above and the totals below."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srel_xl.core.arrays import Floats
from srel_xl.core.errors import DataError
from srel_xl.formulas.readers import listed, quoted
from srel_xl.importing.sheet import Sheet
from srel_xl.reading import numbers
from srel_xl.reading.cells import Cell, Grid
from srel_xl.reading.dates import looks_like_date
from srel_xl.reading.headings import Role, role_of

_ROWS_SEARCHED = 50
_DATA_ROLES = {Role.TIME, Role.GAP, Role.COUNT, Role.CUMULATIVE, Role.DATE}
_TOTALS = re.compile(
    r"(grand |sub)?(totals?|sums?|summe|gesamt|somme|totale?|totaal|suma|average|mean)\b.{0,20}", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    headings: Sequence[str]
    """Empty texts if there is no header."""
    rows: Sequence[int]
    """Places in the sheet's rows."""
    title: Sequence[str]
    notes: Sequence[str]

    @property
    def roles(self) -> list[Role | None]:
        return [role_of(heading) if self.is_filled(column) else None for column, heading in enumerate(self.headings)]

    @property
    def lines(self) -> list[int]:
        return [self.sheet.lines[row] for row in self.rows]

    @property
    def filled_columns(self) -> list[int]:
        return list(filter(self.is_filled, range(len(self.headings))))

    def is_filled(self, column: int) -> bool:
        return any(self.sheet.rows[row][column] is not None for row in self.rows)

    def name(self, column: int) -> str:
        return quoted(self.headings[column]) if self.headings[column] else f"column {column + 1}"

    def column_named(self, name: str, option: str) -> int:
        """By its heading, or its number from 1."""
        for column, heading in enumerate(self.headings):
            if heading.casefold() == name.strip().casefold():
                return column
        if name.isdecimal() and 1 <= int(name) <= len(self.headings):
            return int(name) - 1
        known = [heading for heading in self.headings if heading][:15]
        choices = listed(known) if known else f"a number from 1 to {len(self.headings)}"
        raise DataError(f"there is no column {quoted(name)}: give {option} {choices}")

    def cells(self, column: int) -> list[Cell]:
        return [self.sheet.rows[row][column] for row in self.rows]

    def numbers_or_none(self, column: int) -> list[float | None]:
        decimal = self.sheet.decimal_mark(column, self.rows)
        return [numbers.read_number(cell, decimal) for cell in self.cells(column)]

    def numbers(self, column: int, *, whole: bool = False) -> Floats:
        """None of them blank or negative."""
        values = self.numbers_or_none(column)
        for row, value in zip(self.rows, values, strict=True):
            if value is None or value < 0 or (whole and not value.is_integer()):
                cell, wanted = self.sheet.rows[row][column], "a whole number" if whole else "a number"
                raise DataError(
                    f"row {self.sheet.lines[row]}: {self.name(column)} is {'blank' if cell is None else quoted(cell)}, "
                    f"and must be {wanted}, 0 or more: correct it, or pass --column to read another"
                )
        return np.array(values, dtype=float)

    def with_rows(self, rows: Sequence[int], note: str = "") -> "Table":
        return replace(self, rows=rows, notes=[*self.notes, note] if note else self.notes)

    def grid(self) -> Grid:
        """The rows' cells, with numbers as numbers."""
        columns = [
            [
                cell if value is None else value
                for cell, value in zip(self.cells(c), self.numbers_or_none(c), strict=True)
            ]
            for c in self.filled_columns
        ]
        return [list(row) for row in zip(*columns, strict=True)]


def find_table(sheet: Sheet, column: str | None = None, last_row: str | None = None) -> Table:
    """`column` is a heading to look for. `last_row` is "data" or "total", where the file does not show which."""
    filled = [index for index, row in enumerate(sheet.rows) if any(cell is not None for cell in row)]
    if len(filled) == 1 and not _has_values(sheet.rows[filled[0]]):
        raise DataError("it has a heading and no rows of data: give a file with failure data in it")
    header = _header_among(sheet, filled[:_ROWS_SEARCHED], column)
    first = next((index for index in filled if _has_values(sheet.rows[index])), 0) if header is None else header + 1
    above = [index for index in filled if index < first and index != header]
    headings = ["" if header is None or cell is None else str(cell) for cell in sheet.rows[header or 0]]
    title = [" ".join(str(cell) for cell in sheet.rows[index] if cell is not None) for index in above]
    body = [index for index in filled if index >= first]

    def is_aside(index: int) -> bool:
        row = sheet.rows[index]
        is_comment = isinstance(row[0], str) and bool(re.match(r"#(?!\d)|//", row[0]))
        return is_comment or (header is not None and row == sheet.rows[header])

    asides = list(filter(is_aside, body))
    body = [index for index in body if not is_aside(index)] if asides else body
    notes = [*_left_out(sheet, above, "above the table"), *_left_out(sheet, asides, "comments or repeated headers")]
    return _without_foot(Table(sheet, headings, body, title, notes), last_row)


def _left_out(sheet: Sheet, rows: Sequence[int], why: str) -> list[str]:
    lines = ", ".join(str(sheet.lines[row]) for row in rows[:10]) + (f" and {len(rows) - 10} more" if rows[10:] else "")
    return [f"Left out {'rows' if rows[1:] else 'row'} {lines}: {why}."] if rows else []


def _has_values(row: Sequence[Cell]) -> bool:
    return any(numbers.is_number(cell) or looks_like_date(cell) for cell in row)


def _header_among(sheet: Sheet, rows: Sequence[int], column: str | None) -> int | None:
    """The row of words that names the most columns of failure data or, failing that, stands over the first values."""
    best, best_score = None, 0.0
    values_seen = 0
    for index, following in itertools.pairwise(rows):
        row = sheet.rows[index]
        if _has_values(row):
            values_seen += 1
            continue
        words = [cell for cell in row if isinstance(cell, str)]
        roles = [role_of(word) for word in words]
        asked = column is not None and column.strip().casefold() in (word.casefold() for word in words)
        stands_over = _has_values(sheet.rows[following])
        # A mistyped first value, such as "1O", is no heading. Nor is a lone word over several columns.
        covers = len(words) * 2 > sum(cell is not None for cell in sheet.rows[following])
        if not covers or not all(
            word[0].isalpha() or role or len(words) > 1 for word, role in zip(words, roles, strict=True)
        ):
            continue
        score = (
            10 * asked + 2 * len(_DATA_ROLES.intersection(roles)) + (stands_over and not values_seen) + stands_over / 2
        )
        if score > max(best_score, 0.5) and values_seen < 5:
            best, best_score = index, score
    return best


def _without_foot(table: Table, last_row: str | None) -> Table:
    sheet, rows = table.sheet, list(table.rows)
    foot: list[int] = []

    def is_foot(index: int) -> bool:
        filled = [cell for cell in sheet.rows[index] if cell is not None]
        is_totals = (
            isinstance(filled[0], str) and _TOTALS.fullmatch(filled[0]) and not any(map(looks_like_date, filled))
        )
        is_remark = len(filled) == 1 and " " in str(filled[0]) and len(table.headings) > 1 and not _has_values(filled)
        return bool(is_totals or is_remark)

    while rows and is_foot(rows[-1]):
        foot.insert(0, rows.pop())
    table = table.with_rows(rows)
    if rows and not foot and last_row != "data" and (last_row == "total" or _ends_in_unlabelled_total(table)):
        foot.append(rows.pop())
    if not rows:
        raise DataError("it has no rows of data: give a file with failure data in it")
    return table.with_rows(rows, "".join(_left_out(sheet, foot, "totals or remarks below the table")))


def _ends_in_unlabelled_total(table: Table) -> bool:
    """Whether the last row holds sums and lacks its label. With no label to lack, only the user can say."""
    if len(table.rows) < 6:
        return False
    last, sums = table.sheet.rows[table.rows[-1]], 0
    for column in (c for c, cell in enumerate(last) if numbers.is_number(cell)):
        *values, total = table.numbers_or_none(column)
        sums += bool(
            total and None not in values and math.isclose(sum(filter(None, values)), total) and len(set(values)) > 1
        )
    filled = table.filled_columns
    if sums and len(filled) == 1:
        raise DataError(
            f"row {table.lines[-1]} is the sum of the rows above it: pass --last-row total or --last-row data"
        )
    return sums > 0 and any(
        last[column] is None and table.sheet.rows[table.rows[-2]][column] is not None for column in filled
    )
