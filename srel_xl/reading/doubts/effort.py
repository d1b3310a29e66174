"""A column of effort beside the counts, and the doubt that periods with little or none of it raise."""

import re

import numpy as np

from srel_xl.core.arrays import Floats
from srel_xl.core.record.effort import may_be_running_total
from srel_xl.core.record.notes import Kind
from srel_xl.reading.doubts import changes
from srel_xl.reading.doubts.doubt import Doubt
from srel_xl.reading.doubts.timing import Timeline
from srel_xl.reading.questions import Door
from srel_xl.reading.tables.headings import Role, effort_kind_of
from srel_xl.reading.tables.table import Table
from srel_xl.reading.vocabulary import words_of

_OF_EFFORT = re.compile(r"\b(hours?|hrs|effort|testers|(tests?|cases) (run|executed)|test runs|executions)\b")
_LITTLE = 0.5  # of the usual effort


def effort_column(table: Table, used: list[int]) -> int | None:
    """The first column of numbers, beside those in use, whose heading speaks of effort."""
    for column in table.filled_columns:
        is_effort = table.roles[column] is Role.EFFORT or _OF_EFFORT.search(words_of(table.headings[column]))
        if is_effort and column not in used and table.holds_numbers(column):
            return column
    return None


def idle_periods(timeline: Timeline, table: Table, column: int) -> list[Doubt]:
    """`table` has a row for each period. In the other reading, such a period is only as long as its effort."""
    rows, effort = timeline.rows, table.numbers_or_nan(column)
    counts = np.diff(rows.cumulative, prepend=0)
    kind = effort_kind_of(table.headings[column])
    if kind == "total" or (kind is None and may_be_running_total(effort, counts)):
        effort = np.diff(effort, prepend=0)
    effort = np.where(np.isnan(effort) & (counts == 0), 0, effort)
    pace: Floats = effort / rows.gaps
    if not np.any(pace > 0):
        return []
    shares = np.maximum(pace / np.median(pace[pace > 0]), 0)
    idle = np.flatnonzero(shares < _LITTLE)
    if not len(idle):
        return []
    door, name = timeline.door, table.name(column)
    amount = "little" if shares[idle].any() else "no"
    finding = f"{timeline.named(idle.tolist())} {'have' if len(idle) > 1 else 'has'} {amount} test effort, by {name}."
    if door is Door.CELL:
        cure = "Pass the counts and the effort through EFFORT_CLOCK, with the target in failures a unit of effort"
    else:
        option = door.setting("effort", table.headings[column])
        cure = f"{option[0].upper()}{option[1:]}, with {door.option('target')} in failures a unit of effort"
    are_the_last = idle[0] > 0 and len(idle) == len(counts) - idle[0]
    if are_the_last and timeline.can_cut:
        cure += f", or {door.setting('end', timeline.typed_end(float(rows.starts[idle[0]])))}"
    starts, stops = (edges[idle] + (rows.origin or 0) for edges in (rows.starts, rows.times))
    change = changes.shortening(starts, stops, shares[idle] * rows.gaps[idle])
    return [timeline.doubt(Kind.NO_EFFORT, finding, f"{cure}.", idle.tolist(), change)]
