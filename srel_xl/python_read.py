"""`srel_xl.read`: failure data from a file, a DataFrame or rows of values."""

import datetime
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from srel_xl.core.errors import DataError, SrelError
from srel_xl.core.record.data import FailureData
from srel_xl.failure_files import read_failure_file, read_failure_sheets
from srel_xl.file_formats.limits import rectangle
from srel_xl.file_formats.workbooks import as_sheet_cell
from srel_xl.reading.cells import Cell, Grid
from srel_xl.reading.questions import Choices, Door, Moment, worded
from srel_xl.reading.tables.table import Sheet


def read(
    source: Any,
    *,
    sheet: str | None = None,
    kind: str | None = None,
    column: str | int | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
    where: str | Iterable[str] | Mapping[str, Any] = (),
    all_rows: bool = False,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    last_row: str | None = None,
    open: str | Iterable[str] = (),
    closed: str | Iterable[str] = (),
    resolved: str | int | None = None,
    effort: str | int | None = None,
    effort_kind: str | None = None,
) -> FailureData:
    """Read a path, a DataFrame, a Series or a list of rows, with the options of `srel analyze`.

    `where` is "Priority=High", a list of such conditions, or {"Priority": ["High", "Highest"]}. The result's `notes`
    say how it was read, starting with the rows that were left out.
    """
    choices = Choices.of_options(
        sheet=sheet,
        kind=kind,
        column=None if column is None else str(column),
        start=_plain(start),
        end=_plain(end),
        where=_conditions(where),
        all_rows=all_rows,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        last_row=last_row,
        open=_texts(open),
        closed=_texts(closed),
        resolved=None if resolved is None else str(resolved),
        effort=None if effort is None else str(effort),
        effort_kind=effort_kind,
    )
    if isinstance(source, str | os.PathLike):
        return read_failure_file(Path(source), choices, Door.PYTHON).data
    try:
        return read_failure_sheets([sheet_of(source, choices.decimal)], choices, Door.PYTHON).data
    except SrelError as problem:
        raise DataError(worded(problem, Door.PYTHON)) from None


def sheet_of(source: Any, decimal: str | None = None) -> Sheet:
    rows = rectangle(_rows(source))
    if not rows or not rows[0]:
        raise DataError("it is empty: give a table with failure data in it")
    return Sheet(rows, range(1, len(rows) + 1), decimal=decimal)


def _texts(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def _conditions(where: str | Iterable[str] | Mapping[str, Any]) -> list[str]:
    if not isinstance(where, Mapping):
        return _texts(where)
    lists = {name: given if isinstance(given, list | tuple | set) else [given] for name, given in where.items()}
    for name in (name for name, values in lists.items() if not values):
        raise DataError(f'where has no value for "{name}": give at least one, or leave that column out')
    return [f"{name}={value}" for name, values in lists.items() for value in values]


def _plain(value: Any) -> Any:
    """Python's own type for one of numpy's. At nanoseconds, numpy would give a bare number."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    value = value.item() if isinstance(value, np.generic) else value
    return value / datetime.timedelta(days=1) if isinstance(value, datetime.timedelta) else value


def _rows(source: Any) -> Grid:
    if isinstance(source, Mapping):
        return _rows([list(source), *zip(*source.values(), strict=True)])
    if hasattr(source, "reset_index"):
        return _rows_of_frame(source)
    if not isinstance(source, Iterable):
        raise DataError(f"a {type(source).__name__} cannot be read: give a path, a DataFrame or a list of rows")
    return [list(map(_cell, row if isinstance(row, list | tuple | np.ndarray) else [row])) for row in source]


def _rows_of_frame(source: Any) -> Grid:
    """The rows are numbered as in its CSV file, where the header is row 1."""
    frame = source.to_frame() if source.ndim == 1 else source
    header = [name if isinstance(name, str | datetime.date) else None for name in frame.columns]
    # An index that has a name, or is not of whole numbers, holds periods or dates.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        header = [*frame.index.names, *header]
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return _rows([header, *cells] if any(header) else cells)


def _cell(value: Any) -> Cell:
    value = _plain(value)
    if isinstance(value, float) and value != value:
        return None
    if isinstance(value, list | tuple | set):
        return ", ".join(str(item.get("name", "") if isinstance(item, dict) else item) for item in value)
    if hasattr(value, "end_time"):  # one of pandas' periods
        return as_sheet_cell(value.end_time.date())
    return as_sheet_cell(value)
