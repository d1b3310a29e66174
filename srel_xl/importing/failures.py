"""A user's file as failure data, with a plain account of how it was read."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from srel_xl.core.data import FailureData
from srel_xl.core.errors import DataError, SrelError
from srel_xl.formulas.readers import as_number, listed, quoted
from srel_xl.importing.sheet import Sheet, read_sheets
from srel_xl.reading.dates import read_dates
from srel_xl.reading.layouts import Record, read_record
from srel_xl.reading.table import Table, find_table

_WHAT = {
    "times": "failure times",
    "gaps": "times between failures",
    "counts": "failures in each period",
    "cumulative": "running totals",
    "dates": "dates of failures",
}


@dataclass(frozen=True)
class Choices:
    """What the user may say where a file does not."""

    sheet: str | None = None
    kind: str | None = None
    column: str | None = None
    start: str | None = None
    end: str | None = None
    where: Sequence[tuple[str, str]] = ()
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    last_row: str | None = None


@dataclass(frozen=True)
class Imported:
    data: FailureData
    read_as: str
    declared: bool
    unit: str | None
    notes: Sequence[str]


def read_failure_file(path: Path, choices: Choices | None = None) -> Imported:
    choices = choices or Choices()
    try:
        sheets = read_sheets(path, choices.sheet, choices.encoding, choices.decimal)
        return read_failure_sheets(sheets, choices)
    except SrelError as problem:
        raise DataError(f"{path}: {problem}") from None


def read_failure_sheets(sheets: Sequence[Sheet], choices: Choices) -> Imported:
    found, problems = {}, []
    for sheet in sheets:
        try:
            found[sheet.description] = _from_sheet(sheet, choices)
        except DataError as problem:
            problems.append(f"{sheet.description}: {problem}" if len(sheets) > 1 else str(problem))
    if len(found) > 1:
        raise DataError(f"it has failure data in {' and in '.join(list(found)[:6])}: pass --sheet")
    if not found:
        raise DataError(problems[0] + "; --sheet chooses another" * (len(sheets) > 1))
    (imported,) = found.values()
    return replace(imported, notes=[*imported.notes, *(f"Not read: {problem}." for problem in problems[:5])])


def _from_sheet(sheet: Sheet, choices: Choices) -> Imported:
    table = find_table(sheet, choices.column, choices.last_row)
    record, filtering = _filtered_record(table, choices)
    others = [table.name(column) for column in table.filled_columns if column not in record.columns]
    unused = ", ".join(others[:8]) + (f" and {len(others) - 8} more" if others[8:] else "")
    data, window = (_from_dates if record.kind == "dates" else _from_numbers)(record, choices)
    source = f"{table.name(record.columns[0])} as {_WHAT[record.kind]}"
    notes = [
        f"Read {len(table.rows):,} rows ({sheet.description}), with {source}.",
        *table.notes,
        *record.notes,
        *filtering,
        *window,
        *[f"Not used: {unused}."] * bool(others),
    ]
    return Imported(data, record.kind, record.declared, record.unit, notes)


def _filtered_record(table: Table, choices: Choices) -> tuple[Record, list[str]]:
    def read(rows: Table) -> Record:
        return read_record(rows, choices.kind, choices.column, choices.day_first)

    if not choices.where:
        return read(table), []
    kept = _matching(table, choices.where)
    note = f"--where kept {kept.sum():,} of the {len(kept):,} rows."
    try:
        whole = read(table)
    except DataError:
        whole = None  # as when several projects share a file
    # Leaving a failure out of one record must not take its gap out of the time tested.
    if whole and whole.kind in ("gaps", "times") and len(whole.times) == len(kept):
        kept = kept[::-1] if any("newest to oldest" in text for text in whole.notes) else kept
        end = whole.end or float(whole.times[-1])
        return whole._replace(times=whole.times[kept], end=end), [note, "The time between the other rows still counts."]
    return read(table.with_rows([row for row, keep in zip(table.rows, kept, strict=True) if keep])), [note]


def _matching(table: Table, where: Sequence[tuple[str, str]]) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """A row must match one of the values given for each column."""
    wanted = defaultdict(list)
    for name, value in where:
        wanted[table.column_named(name, "--where")].append(value.strip())
    kept = np.ones(len(table.rows), dtype=bool)
    for column, values in wanted.items():
        texts = [
            "" if cell is None else cell if isinstance(cell, str) else quoted(cell) for cell in table.cells(column)
        ]
        folded = {value.casefold() for value in values}
        kept &= np.array([text.casefold() in folded for text in texts])
        if not kept.any():
            examples = listed(text[:30] for text in list(dict.fromkeys(texts))[:8])
            raise DataError(f"no row is left with {table.name(column)} equal to {listed(values)}: it holds {examples}")
    return kept


def _from_dates(record: Record, choices: Choices) -> tuple[FailureData, list[str]]:
    def serial(text: str, option: str) -> float:
        try:
            return read_dates([text], [0], choices.day_first)[0][0]
        except DataError:
            raise DataError(f"{option} is {quoted(text)}: give a date such as 2024-03-31") from None

    start = serial(choices.start, "--start") if choices.start else math.floor(record.times.min())
    end = serial(choices.end, "--end") if choices.end else math.inf
    end += end.is_integer()  # a date without a time of day means all of that day
    daily = bool(np.all(record.times == np.floor(record.times)))
    start = math.floor(start) if daily else start
    kept = record.times[(record.times >= start) & (record.times < end)]
    notes = _window_notes(len(record.times) - len(kept), len(kept))
    origin = datetime.datetime(1899, 12, 30) + datetime.timedelta(days=start)
    notes.insert(
        0,
        f"Time is in days from {origin:%Y-%m-%d %H:%M}" + (", and failures are counted by the day." if daily else "."),
    )
    length = None if end == math.inf else (math.ceil(end) if daily else end) - start
    data = (
        FailureData.from_days(kept - start, length) if daily else FailureData.from_times(np.sort(kept - start), length)
    )
    return data, notes


def _from_numbers(record: Record, choices: Choices) -> tuple[FailureData, list[str]]:
    def time(text: str | None, option: str) -> float | None:
        if text is not None and ((value := as_number(text)) is None or value < 0):
            raise DataError(f"{option} is {quoted(text)}: give a time, 0 or more, in the file's own unit")
        return None if text is None else value

    start, asked_end = time(choices.start, "--start") or 0.0, time(choices.end, "--end")
    end = record.end if asked_end is None else asked_end
    times, counts = record.times, record.counts
    kept = (times > start if start else times >= 0) & (times <= (math.inf if end is None else end * (1 + 1e-12)))
    failures = np.ones(len(times)) if counts is None else counts
    notes = _window_notes(int(failures[~kept].sum()), int(kept.sum()) if len(times) else 1)
    notes += [f"Time counts from {start:g}."] * bool(start)
    length = None if end is None else end - start
    if counts is None:
        return FailureData.from_times(times[kept] - start, length), notes
    for option, edge in (("--start", start), ("--end", asked_end or 0)):
        if times[0] < edge < times[-1] and not np.isclose(times, edge, rtol=1e-12).any():
            raise DataError(f"{option} {edge:g} falls inside a counted period: give the end of a period")
    if choices.start is None and len(times) > 3 and times[0] > 5 * np.diff(times).max():
        raise DataError(
            f"the first period ends at {times[0]:g}, far later than the others are long: "
            f"pass --start {2 * times[0] - times[1]:g} if testing began then, or --start 0"
        )
    return FailureData.from_counts(counts[kept], times[kept] - start, length), notes


def _window_notes(failures_outside: int, rows_inside: int) -> list[str]:
    if not rows_inside:
        raise DataError("no row lies between --start and --end: widen them")
    return [f"Left out {failures_outside:,} failures outside --start and --end."] * bool(failures_outside)
