"""A table with the user's choices applied: which rows count, and the record that any set of its rows gives."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from srel_xl.core.arrays import Mask
from srel_xl.core.record.notes import Kind, Meaning, Note, Weight
from srel_xl.reading import layouts
from srel_xl.reading.choosing import Chosen, choose
from srel_xl.reading.conditions import Matched, matching
from srel_xl.reading.doubts.doubt import Doubt
from srel_xl.reading.layouts import Record
from srel_xl.reading.periods import read_counts
from srel_xl.reading.questions import Choices, Door, Question
from srel_xl.reading.tables.headings import GROUPED
from srel_xl.reading.tables.table import Table
from srel_xl.reading.trackers.bugs import Bugs, bugs_among
from srel_xl.reading.trackers.export import Export, read_export, undated_bugs
from srel_xl.reading.trackers.states import States, states_of


@dataclass(frozen=True)
class Source:
    table: Table
    """With the rows that do not count. Each mask here has an entry for each of its rows."""
    choices: Choices
    door: Door
    declared: bool
    """Whether the table or the user said what kind of data it holds."""
    counted: Mask
    bugs: Mask
    """The rows that would count, but for the user's conditions."""
    record_of: Callable[[Mask], Record]
    notes: list[Note]
    doubts: list[Doubt]
    meanings: list[Meaning] = field(default_factory=list)
    export: Export | None = None
    states: States | None = None


def source_of(table: Table, choices: Choices, door: Door) -> Source:
    matched = matching(table, choices.where, door)
    # The conditions may pick one record out of a table that has several, so the layout is judged on their rows.
    visible = table.where(matched.rows) if choices.where and matched.rows.any() else table
    of_a_tool = _in_a_tool_s_layout(visible, choices)
    chosen = Chosen(0, of_a_tool.kind) if of_a_tool else choose(visible, choices.kind, choices.column)
    export = states = None
    notes: list[Note] = []
    if chosen.kind == "dates":
        export = read_export(table, chosen.column, choices, door)
        if export.table is not table:
            table, matched = export.table, matching(export.table, choices.where, door)
        states, notes = states_of(export, choices, door) if export.record.is_dated else (None, [])
        notes += export.notes
    elif chosen.kind in GROUPED and not matched.rows.any():
        raise Question(f"no row matches {door.option('where')}", "choose a value that some row has")

    bugs = Bugs(np.ones(len(table.rows), dtype=bool), [], [], [])
    if not of_a_tool and chosen.kind not in GROUPED and any(table.headings):
        bugs = bugs_among(table, matched.rows, export is not None, choices, door)
    counted = matched.rows & bugs.rows
    doubts = [*bugs.doubts, *_slips(matched, bugs.rows)]
    if export:
        undated = undated_bugs(export, counted, door)
        notes, doubts = [*notes, *(doubt.note for doubt in undated)], [*doubts, *undated]
        record_of: Callable[[Mask], Record] = functools.partial(export.record_of, bugs=bugs.rows)
    elif of_a_tool:
        record_of = _keeping_time(table, counted, lambda rows: _in_a_tool_s_layout(rows, choices) or of_a_tool)
    elif chosen.kind in GROUPED:
        record_of = lambda rows: read_counts(table.where(rows), chosen.column, chosen.kind, choices)  # noqa: E731
    else:
        record_of = _keeping_time(table, counted, functools.partial(_times, chosen=chosen, choices=choices, door=door))
    notes = [*_filtered(table, matched, choices, door), *bugs.notes, *notes]
    return Source(
        table,
        choices,
        door,
        chosen.declared,
        counted,
        bugs.rows,
        record_of,
        notes,
        doubts,
        bugs.meanings,
        export,
        states,
    )


def _filtered(table: Table, matched: Matched, choices: Choices, door: Door) -> list[Note]:
    if not choices.where:
        return []
    lines = table.lines(~matched.rows)
    brief = f"Left out {len(lines):,} of the {len(table.rows):,} rows"
    finding = f"{brief}, which {door.option('where')} does not match."
    return [Note(finding, Kind.FILTER, Weight.LEFT_OUT, lines, brief=f"{brief}."), *matched.notes]


def _slips(matched: Matched, bugs: Mask) -> list[Doubt]:
    turned = (matched.rows ^ matched.if_misspelt) & bugs
    return [Doubt(note, rows=turned) for note in matched.notes if note.weight is Weight.DOUBT]


def _in_a_tool_s_layout(table: Table, choices: Choices) -> Record | None:
    if choices.column is not None or choices.kind not in (None, "gaps", "counts"):
        return None
    record = layouts.as_srats(table) or layouts.as_casre(table)
    return record if record and choices.kind in (None, record.kind) else None


def _times(table: Table, chosen: Chosen, choices: Choices, door: Door) -> Record:
    table = layouts.without_unused_rows(table, chosen.column)
    record = layouts.read_times(table, chosen.column, chosen.kind, cross_check=not (choices.kind or choices.column))
    # Most formulas have no argument for the start, so there the kind says that the times are as they should be.
    if chosen.kind == "times" and choices.start is None and not (door is Door.CELL and choices.kind):
        layouts.require_a_start(record.times)
    return record


def _keeping_time(table: Table, counted: Mask, read: Callable[[Table], Record]) -> Callable[[Mask], Record]:
    """Leaving a failure out of one record must not take its gap out of the time tested."""
    covered, whole = counted, None
    if not counted.all():
        with contextlib.suppress(Question):  # as when several projects share a table
            if (record := read(table)).rows:
                covered, whole = np.ones_like(counted), record
    if whole is None:
        whole = read(table if counted.all() or not counted.any() else table.where(counted))

    def record_of(rows: Mask) -> Record:
        if np.array_equal(rows, covered):
            return whole
        if np.any(rows & ~covered) or not whole.rows:
            return read(table.where(rows))
        is_kept = np.isin(whole.rows, np.array(table.rows)[rows])
        return whole._replace(
            times=whole.times[is_kept],
            rows=np.array(whole.rows)[is_kept].tolist(),
            end=whole.end or float(whole.times[-1]),
            notes=[*whole.notes, "The time between the other rows still counts."],
            every_row=whole,
        )

    return record_of
