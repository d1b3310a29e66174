"""What an export says beyond its failures' dates: how far it reaches, what was fixed when, and what looks odd."""

import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData
from srel_xl.core.days import moment_of
from srel_xl.core.errors import SrelError
from srel_xl.core.tickets import Tickets
from srel_xl.reading import vocabulary
from srel_xl.reading.cells import either, quoted
from srel_xl.reading.headings import Role, role_of
from srel_xl.reading.layouts import Record, read_failure_dates
from srel_xl.reading.questions import Choices, Door, worded
from srel_xl.reading.table import Table
from srel_xl.reading.values.dates import order_shown, read_dates
from srel_xl.reading.vocabulary import words_of

_MOST_NAMED = 3
_BULK_ROWS, _BULK_SHARE, _BULK_TIMES = 10, 0.1, 5


class Export(NamedTuple):
    """The dates of all the table's rows, whether they count or not. NaN stands for none."""

    record: Record | None
    """None if some row's date cannot be read, which matters only if that row counts."""
    resolved: Floats | None
    day_first: bool | None
    notes: list[str]


def resolved_column(table: Table) -> int | None:
    """Azure DevOps has both a resolved and a closed date. The one with more dates in it is taken."""
    columns = [c for c, heading in enumerate(table.headings) if role_of(heading) is Role.RESOLVED]
    columns = [c for c in columns if c not in table.filled_columns or table.holds_dates(c)]
    return min(columns, key=lambda c: table.cells(c).count(None), default=None)


def read_export(table: Table, created_column: int, choices: Choices, door: Door) -> Export:
    column, day_first = resolved_column(table), choices.day_first
    created = resolved = None
    notes = []
    if day_first is None:  # one column may show the order that the other leaves open
        with contextlib.suppress(SrelError):
            day_first = order_shown(table.cells(created_column) + ([] if column is None else table.cells(column)), str)
    with contextlib.suppress(SrelError):
        created = read_failure_dates(table, created_column, day_first)
    if column is not None and column != created_column:
        try:
            resolved = read_dates(table.cells(column), table.place, day_first, may_be_blank=True)[0]
        except SrelError as problem:
            notes.append(f"There is no backlog, as {table.name(column)} cannot be read: {worded(problem, door)}.")
    return Export(created, resolved, day_first, notes)


def with_its_end(record: Record, export: Export) -> Record:
    """Any later row or repair shows that the tracker was still watched.

    But an export may be filtered by its created dates, and then years of repairs would pass for years without a bug. So
    the end moves on by no more than a quarter of the record.
    """
    first, last = record.times.min(), record.times.max()
    dates = np.concatenate(
        [
            record.times,
            *(dates for dates in (export.record and export.record.times, export.resolved) if dates is not None),
        ]
    )
    if (latest := np.nanmax(dates)) > last + max((last - first) / 4, 1) or latest == last:
        return record
    return record._replace(
        end=float(latest + (latest.is_integer() or np.all(record.times % 1 == 0) * (1 - latest % 1)))
    )


def tickets_of(
    table: Table, record: Record, export: Export, data: FailureData, is_end_given: bool
) -> tuple[Tickets | None, list[str]]:
    if export.resolved is None or data.origin is None:
        return None, []
    # A day without a time stands at its noon, so that it lies inside that day.
    opened = record.times + 0.5 * bool(np.all(record.times % 1 == 0)) - data.origin
    is_in_time = opened <= data.end + 1e-9
    counted = table.with_rows(np.array(record.rows)[is_in_time].tolist())
    resolved = export.resolved[np.searchsorted(table.rows, counted.rows)]
    opened, has_date = opened[is_in_time], ~np.isnan(resolved)
    closed = resolved + 0.5 * bool(np.all(resolved[has_date] % 1 == 0)) - data.origin

    status, resolution = (_words_under(counted, role) for role in (Role.STATUS, Role.RESOLUTION))
    reopened = np.isin(status, list(vocabulary.REOPENED)) | (has_date & np.isin(status, list(vocabulary.OPEN)))
    is_resolved = ~np.isin(resolution, ["", *vocabulary.OPEN]) & ~np.isin(status, list(vocabulary.OPEN))
    undated = ~has_date & ~reopened & (np.isin(status, list(vocabulary.CLOSED)) | (is_resolved & (status == "")))
    # Where one date has a time and the other none, they can be out of order within one day.
    too_early = has_date & ~reopened & (closed < opened) & ((np.floor(closed) < np.floor(opened)) | (resolved % 1 > 0))
    closed = np.where(undated, opened, np.where(has_date & ~reopened, np.maximum(closed, opened), math.inf))
    now = data.end if is_end_given else max(data.end, float(closed[np.isfinite(closed)].max(initial=0)))
    closed[closed > now + 1e-9] = math.inf
    odd = {
        "reopened, and counted as open": reopened,
        "resolved before being created, and counted as closed at once": too_early,
        "closed with no date, and counted as closed at once": undated,
    }
    notes = [_some_bugs(counted, mask, what) for what, mask in odd.items() if mask.any()]
    notes += bulk_days(
        closed[np.isfinite(closed) & ~undated & ~too_early] + data.origin,
        "resolved",
        "may overstate the rate of fixing",
    )
    return Tickets(opened, closed, ~(too_early | undated), now), notes


def _words_under(table: Table, role: Role) -> np.ndarray:
    column = table.first(role)
    return np.array(
        [""] * len(table.rows) if column is None else list(map(words_of, table.texts(column))), dtype=object
    )


def _some_bugs(table: Table, mask: np.ndarray, what: str) -> str:
    key, found = table.first(Role.KEY, Role.NUMBER), np.flatnonzero(mask)
    names = [
        table.place(i) if key is None else quoted(table.sheet.rows[table.rows[i]][key]) for i in found[:_MOST_NAMED]
    ]
    more = [f"{len(found) - _MOST_NAMED:,} more"] * (len(found) > _MOST_NAMED)
    return f"{len(found):,} {'bug was' if len(found) == 1 else 'bugs were'} {what}: {either(names + more, 'and')}."


def bulk_days(serials: Floats, verb: str, harm: str) -> Iterator[str]:
    """A note if one day has a good part of all the rows, and many times as many as any usual day."""
    days, counts = np.unique(np.floor(serials), return_counts=True)
    if len(days) and counts.max() >= max(_BULK_ROWS, min(_BULK_SHARE * len(serials), 100)):
        others = np.delete(counts, counts.argmax())
        if counts.max() >= _BULK_TIMES * np.quantile(others if len(others) else floats([0]), 0.9):
            day = moment_of(days[counts.argmax()])
            yield (
                f"{counts.max():,} of the {len(serials):,} bugs were {verb} on {day:%Y-%m-%d}, as if in bulk, "
                f"which {harm}."
            )


def end_note(data: FailureData, is_given: bool, door: Door) -> str:
    day, option = f"{moment_of(math.ceil((data.origin or 0) + data.end - 1e-6) - 1):%Y-%m-%d}", door.option("end")
    if is_given:
        return f"The test is taken to end on {day}, as {option} says."
    note = f"The test is taken to end on {day}, going by the table's dates. An export does not say when it was made"
    return f"{note}: if it holds every bug up to a later day, give that day as {option}."
