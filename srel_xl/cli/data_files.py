"""A user's data file as cells that a formula can refer to."""

import io
import re
from pathlib import Path

import xlsxwriter

from srel_xl.core.errors import DataError, SrelError
from srel_xl.files import read_file
from srel_xl.formulas.cells import Grid, transposed
from srel_xl.importing.sheet import MOST_BYTES, is_workbook, read_sheets


def cells_for_formula(path: Path) -> tuple[bytes, dict[str, Grid]]:
    """The file as a workbook and, for a text file, its columns by their headings."""
    try:
        content = read_file(path, MOST_BYTES)
        if is_workbook(content):
            return content, {}
        cells = read_sheets(path)[0].cells()
    except SrelError as problem:
        raise DataError(f"{path}: {problem}") from None
    names = {
        re.sub(r"\W+", "_", heading).strip("_"): [[cell] for cell in column]
        for heading, *column in transposed(cells)
        if isinstance(heading, str) and heading[0].isalpha() and column
    }
    return _as_workbook(cells), names


def _as_workbook(cells: Grid) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet("Data")
        for row, values in enumerate(cells):
            for column, cell in enumerate(values):
                (sheet.write_string if isinstance(cell, str) else sheet.write)(row, column, cell)
    return file.getvalue()


def rows_for_range(path: Path) -> Grid:
    """The file's cells, less its header and its empty rows."""
    try:
        rows = [row for row in read_sheets(path)[0].cells() if any(cell is not None for cell in row)]
    except SrelError as problem:
        raise DataError(f"{path}: {problem}") from None
    has_numbers = [any(isinstance(cell, float) for cell in row) for row in rows]
    return rows[has_numbers.index(True) :] if any(has_numbers) else rows
