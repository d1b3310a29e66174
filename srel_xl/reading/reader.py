"""The one reader: a sheet of cells in, and failure data out, with a plain account of how they were read."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srel_xl.core.data import FailureData
from srel_xl.reading import layouts
from srel_xl.reading.choosing import Chosen, choose
from srel_xl.reading.finding import find_table
from srel_xl.reading.headings import GROUPED
from srel_xl.reading.layouts import Record
from srel_xl.reading.periods import read_counts
from srel_xl.reading.questions import Choices, Door, Question
from srel_xl.reading.table import Sheet, Table
from srel_xl.reading.trackers.bugs import bugs_among, matching
from srel_xl.reading.trackers.export import (
    Export,
    bulk_days,
    end_note,
    read_export,
    resolved_column,
    tickets_of,
    with_its_end,
)
from srel_xl.reading.window import in_window

_WHAT = {
    "times": "failure times",
    "gaps": "times between failures",
    "counts": "failures in each period",
    "cumulative": "running totals",
    "dates": "dates of failures",
}


@dataclass(frozen=True)
class Imported:
    data: FailureData
    declared: bool
    """Whether the table or the user said what kind of data it holds."""
    table: Table
    """All its rows, with those that do not count."""
    record: Record
    start: float
    """Time 0, on the record's scale."""
    export: Export | None

    @property
    def read_as(self) -> str:
        return self.record.kind

    @property
    def unit(self) -> str | None:
        return self.data.unit

    @property
    def notes(self) -> Sequence[str]:
        return self.data.notes


def read_sheet(sheet: Sheet, choices: Choices, door: Door) -> Imported:
    """Raises a `Question`, which the caller words for its door."""
    table = find_table(sheet, choices.column, choices.last_row)
    record, declared, left_out, export = _counted_rows(table, choices, door)
    data, start, window = in_window(record, choices, door)
    tickets, warnings = None, []
    if export and record.is_dated:
        tickets, odd = tickets_of(table, record, export, data, choices.end is not None)
        cure = f"would pass for a rush of failures: {door.option('start')} can leave an import out"
        counted = record.times[(record.times >= start) & (record.times <= start + data.end)]
        warnings = [
            end_note(data, choices.end is not None, door),
            *bulk_days(counted, "created", cure),
            *export.notes,
            *odd,
        ]
        record = record._replace(columns=[*record.columns, *([resolved_column(table) or 0] if tickets else [])])
    others = [column for column in table.filled_columns if column not in record.columns]
    source = f" ({sheet.description})" if sheet.description else ""
    notes = (
        *left_out,
        *warnings,
        *sheet.notes,
        f"Read {len(table.rows):,} {table.sheet.line_word}s{source}, with {table.name(record.columns[0])} as "
        f"{_WHAT[record.kind]}.",
        *table.notes,
        *record.notes,
        *window,
        *([f"Not used: {table.names(others)}."] if others else []),
    )
    data = replace(
        data,
        notes=notes,
        left_out=tuple(left_out),
        warnings=(*warnings, *sheet.notes),
        read_as=record.kind,
        tickets=tickets,
    )
    return Imported(data, declared, table, record, start, export)


def _counted_rows(whole: Table, choices: Choices, door: Door) -> tuple[Record, bool, list[str], Export | None]:
    table, notes = whole, []
    if choices.where:
        table = whole.where(matching(whole, choices.where))
        gone = len(whole.rows) - len(table.rows)
        notes.append(f"Left out {gone:,} of the {len(whole.rows):,} rows, which {door.option('where')} does not match.")
    if of_a_tool := _in_a_tool_s_layout(table, choices):
        return (
            _with_time_of_other_rows(whole, table, lambda rows: _in_a_tool_s_layout(rows, choices) or of_a_tool),
            True,
            notes,
            None,
        )
    chosen = choose(table, choices.kind, choices.column)
    settled = [table.column_named(name.removesuffix("!"), "where") for name, _ in choices.where]
    if chosen.kind not in GROUPED and not choices.all_rows and any(table.headings):
        bugs = bugs_among(table, chosen.kind == "dates", settled, choices.types)
        table, notes = (table.where(bugs.mask), [*notes, bugs.note]) if bugs.note else (table, notes)
    export = read_export(whole, chosen.column, choices, door) if chosen.kind == "dates" else None
    read = functools.partial(
        _record, chosen=chosen, choices=replace(choices, day_first=export.day_first) if export else choices
    )
    if export and export.record:
        is_kept = np.isin(whole.rows, table.rows)
        record = export.record._replace(times=export.record.times[is_kept], rows=table.rows)
    else:
        record = _with_time_of_other_rows(whole, table, read) if chosen.kind in ("gaps", "times") else read(table)
    if export and record.is_dated:
        record = with_its_end(record, export)
    return record._replace(columns=[*record.columns, *settled]), chosen.declared, notes, export


def _in_a_tool_s_layout(table: Table, choices: Choices) -> Record | None:
    if choices.column is not None or choices.kind not in (None, "gaps", "counts"):
        return None
    record = layouts.as_srats(table) or layouts.as_casre(table)
    return record if record and choices.kind in (None, record.kind) else None


def _record(table: Table, chosen: Chosen, choices: Choices) -> Record:
    if chosen.kind in GROUPED:
        return read_counts(table, chosen.column, chosen.kind, choices)
    table = layouts.without_unused_rows(table, chosen.column)
    if chosen.kind == "dates":
        return layouts.read_failure_dates(table, chosen.column, choices.day_first)
    return layouts.read_times(table, chosen.column, chosen.kind, cross_check=not (choices.kind or choices.column))


def _with_time_of_other_rows(whole: Table, kept: Table, read: Callable[[Table], Record]) -> Record:
    """Leaving a failure out of one record must not take its gap out of the time tested."""
    if len(kept.rows) == len(whole.rows):
        return read(kept)
    try:
        record = read(whole)
    except Question:
        return read(kept)  # as when several projects share a table
    if not record.rows:
        return read(kept)
    return record._replace(
        times=record.times[np.isin(record.rows, kept.rows)],
        rows=kept.rows,
        end=record.end or float(record.times[-1]),
        notes=[*record.notes, "The time between the other rows still counts."],
    )
