"""The one reader: a sheet of cells in, and failure data out, with a plain account of how they were read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srel_xl.core.arrays import Mask
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.notes import Kind, Note, Weight, as_notes
from srel_xl.reading.conditions import columns_with_conditions
from srel_xl.reading.doubts.doubt import Doubt, with_doubts
from srel_xl.reading.doubts.effort import effort_column, idle_periods
from srel_xl.reading.doubts.timing import Timeline, early_strays, timing_doubts
from srel_xl.reading.layouts import Record
from srel_xl.reading.questions import Choices, Door, Question
from srel_xl.reading.source import Source, source_of
from srel_xl.reading.tables.finding import find_table
from srel_xl.reading.tables.headings import Role
from srel_xl.reading.tables.table import Sheet, Table
from srel_xl.reading.trackers.export import Export
from srel_xl.reading.trackers.one_sided import one_sided
from srel_xl.reading.trackers.tickets import bulk_import, tickets_of
from srel_xl.reading.window import Window, end_note, in_window

_WHAT = {
    "times": "failure times",
    "gaps": "times between failures",
    "counts": "failures in each period",
    "cumulative": "running totals",
    "dates": "dates of failures",
}
_ORDER_OF_NOTES = (Weight.LEFT_OUT, Weight.DOUBT, Weight.WARNING, Weight.DETAIL)
_OF_THE_STATE = (Role.STATUS, Role.STATUS_CATEGORY, Role.RESOLUTION, Role.RESOLVED)


@dataclass(frozen=True)
class Imported:
    data: FailureData
    source: Source
    record: Record
    window: Window

    @property
    def declared(self) -> bool:
        return self.source.declared

    @property
    def table(self) -> Table:
        return self.source.table

    @property
    def export(self) -> Export | None:
        return self.source.export

    @property
    def inside(self) -> Mask:
        """Which of the table's rows count, and lie within the test."""
        return np.isin(self.table.rows, np.array(self.record.rows, dtype=int)[self.window.kept])

    @property
    def read_as(self) -> str:
        return self.record.kind

    @property
    def unit(self) -> str | None:
        return self.data.unit

    @property
    def notes(self) -> Sequence[Note]:
        return self.data.notes


def read_sheet(sheet: Sheet, choices: Choices, door: Door) -> Imported:
    """Finds the table in a sheet, and reads its failures.

    A table that cannot be read, or can be read in two ways, raises a `Question`. `door` says whether the user is at the
    command line, in a cell or in Python, so that notes name an option as it is written there.
    """
    source = source_of(find_table(sheet, choices.column, choices.last_row), choices, door)
    imported = read_rows(source)
    record, table = imported.record, source.table
    origin = f" ({sheet.description})" if sheet.description else ""
    rows = f"{len(table.rows):,} {table.sheet.line_word}{'' if len(table.rows) == 1 else 's'}"
    notes = as_notes(
        [
            *source.notes,
            *imported.data.notes,
            *sheet.notes,
            *_unused_options(imported),
            f"Read {rows}{origin}, with {table.name(record.columns[0])} as {_WHAT[record.kind]}.",
            *table.notes,
            *record.notes,
            *imported.window.notes,
            *unused_columns(imported),
        ]
    )
    meanings = (*source.meanings, *(source.states.meanings(source.counted) if source.states else ()))
    return replace(imported, data=replace(imported.data, notes=in_order(notes), meanings=meanings))


def in_order(notes: Sequence[Note]) -> tuple[Note, ...]:
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: _ORDER_OF_NOTES.index(note.weight)))


def read_rows(source: Source, among: Mask | None = None) -> Imported:
    """The rows that count, or those of them that are `among` some, with the doubts about them.

    A condition and a group both come through here, and so agree.
    """
    among = np.ones_like(source.counted) if among is None else among
    counted, states = source.counted & among, source.states
    is_closed = states.is_closed if states else np.zeros_like(counted)
    imported = _as_they_stand(source, counted, is_closed)

    def reread(rows: Mask | None, turned: Mask | None) -> FailureData:
        other_rows = counted if rows is None else counted ^ (rows & among)
        return _as_they_stand(source, other_rows, is_closed if turned is None else is_closed ^ turned).data

    timing = _doubts_of_timing(imported, counted)
    strays = [line for doubt in timing if doubt.note.kind is Kind.STRAY_DATE for line in doubt.note.rows]
    doubts = [*source.doubts, *timing, *_doubts_of_states(source, counted, strays)]
    if source.export and imported.record.is_dated:
        doubts += bulk_import(source.export, imported.inside, source.door)
    data = replace(imported.data, notes=(*imported.data.notes, *(doubt.note for doubt in doubts)))
    return replace(imported, data=with_doubts(data, doubts, reread))


def _as_they_stand(source: Source, rows: Mask, is_closed: Mask) -> Imported:
    record, door, is_end_given = source.record_of(rows), source.door, source.choices.end is not None
    window = in_window(record, source.choices, door)
    tickets, notes = None, []
    if source.export and record.is_dated:
        notes.append(end_note(window.data, is_end_given, door))
        if source.states:
            tickets, odd = tickets_of(source.export, rows, is_closed, window.data, is_end_given)
            notes += odd
    return Imported(
        replace(window.data, notes=tuple(notes), read_as=record.kind, tickets=tickets), source, record, window
    )


def _doubts_of_states(source: Source, counted: Mask, strays: Sequence[int]) -> list[Doubt]:
    if source.export is None or source.states is None:
        return []
    table = source.table
    # That all the blockers are open is no sign of a filter. But a condition on the status is just such a filter.
    is_by_state = any(table.roles[c] in _OF_THE_STATE for c in columns_with_conditions(table, source.choices.where))
    judged = source.counted if is_by_state else source.bugs
    if strays:  # they have a doubt of their own, and would raise a false one here
        judged = judged & ~np.isin(table.lines(np.ones_like(judged)), strays)
    return [
        *source.states.doubts(counted, source.door),
        *one_sided(source.export, judged, counted, source.states.is_closed, source.door),
    ]


def _doubts_of_timing(imported: Imported, counted: Mask) -> list[Doubt]:
    source, record, window = imported.source, imported.record, imported.window
    table, choices, door = source.table, source.choices, source.door
    is_end_given = choices.end is not None
    can_cut = door is not Door.CELL or source.export is not None
    if record.counts is not None or not (record.every_row or record).rows:
        rows = np.array(record.rows)[window.kept].tolist() if record.rows else []
        lines = [table.sheet.lines[row] for row in rows] or range(1, len(window.data.times) + 1)
        word = "period" if window.data.grouped else "failure"
        if rows:
            word = table.sheet.line_word
        timeline = Timeline(window.data, lines, word, door, can_cut=can_cut, start=window.start)
        doubts = timing_doubts(timeline, is_end_given)
        column = effort_column(table, list(record.columns)) if rows else None
        idle = [] if column is None else idle_periods(timeline, table.with_rows(rows), column)
        # Where the effort explains a silence, that is the doubt to settle.
        return [*(doubt for doubt in doubts if not (idle and doubt.note.kind is Kind.SILENCE)), *idle]

    every_row = record.every_row or record

    def timeline_of(chosen: Mask | bool) -> Timeline:
        times = every_row.times - window.start
        is_inside = (times >= 0) & (times + record.precision <= window.data.end * (1 + 1e-12)) & chosen
        order = np.flatnonzero(is_inside)[np.argsort(times[is_inside], kind="stable")]
        rows = replace(window.data, times=times[order], counts=None)
        lines = np.asarray(table.sheet.lines)[np.asarray(every_row.rows)[order]].tolist()
        return Timeline(rows, lines, table.sheet.line_word, door, record.precision, can_cut, window.start)

    doubts = timing_doubts(timeline_of(True), is_end_given)
    if source.export and choices.start is None:
        # A change of start must come before a change of the clock.
        first_silence = next((i for i, doubt in enumerate(doubts) if doubt.note.kind is Kind.SILENCE), len(doubts))
        doubts[first_silence:first_silence] = early_strays(timeline_of(source.bugs | counted))
    return doubts


def unused_columns(imported: Imported, further: Sequence[int] = ()) -> list[Note]:
    table, export = imported.table, imported.export
    used = {*imported.record.columns, *further, *columns_with_conditions(table, imported.source.choices.where)}
    if export and export.resolved_column is not None:
        used.add(export.resolved_column)
    if imported.source.states:
        used.update(table.with_role(Role.STATUS, Role.STATUS_CATEGORY))
    mapped = {meaning.column for meaning in imported.source.meanings}
    others = [column for column in table.filled_columns if column not in used and table.headings[column] not in mapped]
    return [Note(f"Not used: {table.names(others)}.", Kind.UNUSED_COLUMNS)] if others else []


def _unused_options(imported: Imported) -> Iterator[Note]:
    """An option that cannot apply is refused, and one that merely changes nothing gets a note."""
    choices, door, is_dated = imported.source.choices, imported.source.door, imported.record.is_dated
    for name, given in (("open", choices.open), ("closed", choices.closed), ("resolved", choices.resolved)):
        if given and not (imported.export and is_dated):
            raise Question(
                f"{door.option(name)} needs a row for each bug, with the date on which it was found", "leave it out"
            )
    idle = {
        "all_rows": choices.all_rows and imported.data.read_as in ("counts", "cumulative"),
        "dates": choices.day_first is not None and not is_dated,
    }
    for name in filter(idle.get, idle):
        yield Note(f"The option {door.option(name)} has no effect on this table.", Kind.UNUSED_OPTION, Weight.WARNING)
