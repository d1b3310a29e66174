"""One record parted by the values of a column, each part over the same time as the whole."""

import collections
from dataclasses import replace

import numpy as np

from srel_xl.core.data import FailureData
from srel_xl.reading.questions import Question
from srel_xl.reading.reader import Imported

MOST_GROUPS = 12
_BLANK = "(blank)"
_LONGEST_NAME = 60


def groups_of(imported: Imported, by: str) -> dict[str, FailureData]:
    """The most failures first. Past `MOST_GROUPS`, the rest are pooled as one more."""
    table, record, whole = imported.table, imported.record, imported.data
    column = table.column_named(by, "by")
    if not record.rows:
        raise Question(
            "groups need a row for each failure, and these are counts", "choose one group at a time by its rows"
        )
    texts = [" ".join(text.split())[:_LONGEST_NAME] or _BLANK for text in table.with_rows(record.rows).texts(column)]
    spelling = {text.casefold(): text for text in reversed(texts)}
    names = np.array([spelling[text.casefold()] for text in texts], dtype=object)
    times = record.times - imported.start
    is_inside = (times >= 0) & (times <= whole.end * (1 + 1e-12) - whole.grouped)
    counts = collections.Counter(names[is_inside].tolist())
    ranked = sorted(counts, key=lambda name: (-counts[name], name))
    if len(ranked) > MOST_GROUPS + 1:
        rest = ranked[MOST_GROUPS:]
        ranked[MOST_GROUPS:] = [pooled := f"(the other {len(rest):,}, pooled)"]
        names[~np.isin(names, ranked)] = pooled

    def part(is_member: np.ndarray) -> FailureData:
        own = np.sort(times[is_member & is_inside])
        data = FailureData.from_days(own, whole.end) if whole.grouped else FailureData.from_times(own, whole.end)
        tickets = whole.tickets and whole.tickets.where(is_member[times + 0.5 * whole.grouped <= whole.end + 1e-9])
        return replace(data, unit=whole.unit, origin=whole.origin, read_as=whole.read_as, tickets=tickets)

    return {name: part(names == name) for name in ranked}
