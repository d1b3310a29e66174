"""The columns that lie beside the counts: the effort of each period, and its covariates."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srel_xl.core.arrays import floats
from srel_xl.core.covariates.fitting import Periods
from srel_xl.core.effort import on_the_effort_clock
from srel_xl.core.errors import DataError
from srel_xl.reading.headings import Role, unit_of
from srel_xl.reading.periods import goes_up_and_down
from srel_xl.reading.questions import Pass, Question
from srel_xl.reading.reader import Imported
from srel_xl.reading.table import Table
from srel_xl.reading.vocabulary import words_of

_SO_FAR, _EACH = re.compile(r"\b(cum|cumulative|accumulated|to date|so far|running)\b"), re.compile(r"\b(per|each)\b")
_NOT_COVARIATES = (Role.COUNT, Role.CUMULATIVE, Role.NUMBER, Role.DATE)


def _periods(imported: Imported, option: str) -> tuple[Table, slice]:
    """The rows in the order of time, and those of them that lie within the test."""
    record, data = imported.record, imported.data
    if record.counts is None or len(record.rows) != len(record.times):
        raise Question(
            f"{option} needs a row for each period, with its failures",
            "give such a table, or choose a column of effort by each failure with --column",
        )
    first = int(np.searchsorted(record.times, imported.start, "right"))
    return imported.table.with_rows(record.rows), slice(first, first + len(data.times))


def _used(notes: Sequence[str], imported: Imported, columns: Sequence[int]) -> list[str]:
    table = imported.table
    others = [column for column in table.filled_columns if column not in (*imported.record.columns, *columns)]
    kept = [note for note in notes if not note.startswith(("Not used: ", "Time is in days"))]
    return kept + ([f"Not used: {table.names(others)}."] if others else [])


def with_effort(imported: Imported, name: str) -> Imported:
    table, within = _periods(imported, "--effort")
    column = table.column_named(name, "effort")
    effort, heading = table.numbers(column, "effort"), table.headings[column]
    rises = np.diff(effort, prepend=0)
    only_rises = len(effort) > 5 and rises.min() >= 0 and np.mean(rises > 0) > 0.6
    is_total = bool(_SO_FAR.search(words_of(heading))) or (only_rises and not _EACH.search(words_of(heading)))
    if is_total and rises.min() < 0:
        raise Question(f"the running total of effort falls at {table.place(rises.argmin())}", "correct it")
    effort, counts = (rises if is_total else effort)[within], np.diff(imported.data.cumulative, prepend=0)
    if (impossible := (effort == 0) & (counts > 0)).any():
        place = table.place(within.start + impossible.argmax())
        raise Question(f"{place} has failures and no effort", "give its effort, or join it to a neighbour")
    said = [
        f"Time is measured in {table.name(column)}, read as "
        f"{'a running total' if is_total else 'the effort in each period'}."
    ]
    unit = unit_of(heading) or next(iter(re.findall(r"\b(hours|days|minutes|runs|tests)\b", words_of(heading))), None)
    data = replace(
        on_the_effort_clock(counts, effort),
        unit=unit or "units of effort",
        notes=(*said, *_used(imported.data.notes, imported, [column])),
        left_out=imported.data.left_out,
        warnings=(*said, *imported.data.warnings),
        read_as=imported.data.read_as,
    )
    return replace(imported, data=data)


def _spare_numbers(imported: Imported) -> list[int]:
    table = imported.table
    spare = (column for column in table.filled_columns if column not in imported.record.columns)
    spare = (column for column in spare if table.roles[column] is not Role.PERIOD or goes_up_and_down(table, column))
    return [column for column in spare if table.holds_numbers(column) and table.roles[column] not in _NOT_COVARIATES]


def with_covariates(imported: Imported, names: Sequence[str]) -> tuple[Imported, Periods]:
    """Those that are named, or else every other column of numbers."""
    table, within = _periods(imported, "--covariates")
    columns = list(dict.fromkeys(table.column_named(name, "covariate") for name in names)) or _spare_numbers(imported)
    if not columns:
        raise Question(
            "no column of numbers lies beside the counts", "add one", Pass("covariate", condition="to name one")
        )
    values = floats([table.numbers_or_nan(column)[within] for column in columns]).T
    for row, index in np.argwhere(np.isnan(values))[:1]:
        raise DataError(
            f"{table.place(within.start + row)} has no number under {table.name(columns[index])}: fill it in"
        )
    headings = [table.headings[column][:30] for column in columns]
    labels = (
        own if own and headings.count(own) == 1 else f"column {c + 1}" for own, c in zip(headings, columns, strict=True)
    )
    data = replace(imported.data, notes=tuple(_used(imported.data.notes, imported, columns)))
    return replace(imported, data=data), Periods(np.diff(data.cumulative, prepend=0), values, tuple(labels))


def with_a_hint(imported: Imported) -> Imported:
    """Of the option that would use a column of effort."""
    table, spare = imported.table, _spare_numbers(imported) if imported.record.counts is not None else []
    if efforts := [
        column for column in spare if table.roles[column] is Role.EFFORT or "hours" in words_of(table.headings[column])
    ]:
        name = table.name(efforts[0])
        hint = f"{name} looks like test effort. Time in effort is a better clock: pass --effort {name}."
    elif spare and "fc" in map(words_of, table.headings):
        hint = f"To use {table.names(spare)}, pass --covariates, or --effort with one of them."
    else:
        return imported
    return replace(imported, data=replace(imported.data, notes=(*imported.data.notes, hint)))
