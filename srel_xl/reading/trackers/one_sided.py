"""Doubts that an export holds only the open bugs or only the closed ones, wholly or from some day on.

A filter does that, and so does a limit on the rows after a sort by status. Either can pass for a falling rate.
"""

import math
from collections.abc import Iterator

import numpy as np

from srel_xl.core.arrays import Floats, Mask, floats
from srel_xl.core.evidence.lately import has_slowed
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.notes import Kind, Note, Weight
from srel_xl.reading.doubts import changes
from srel_xl.reading.doubts.doubt import Doubt
from srel_xl.reading.questions import Door
from srel_xl.reading.trackers.export import Export
from srel_xl.reading.trackers.tickets import last_sound_fix

_USUAL_DAYS_TO_FIX = np.arange(1.0, 29)  # stands in where the export has no resolved dates
_DAYS_FOR_PACE = 14
_CLEAR = 3.5  # standard errors


def one_sided(export: Export, judged: Mask, counted: Mask, is_closed: Mask, door: Door) -> Iterator[Doubt]:
    """`judged` has the bugs that show what the export holds, of which those `counted` may be a part."""
    judged = judged & ~np.isnan(export.created)
    if not judged.any():
        return
    cure = f"Include the closed bugs, or {door.setting('confirm', Kind.NONE_CLOSED)} if there are no more."
    if not is_closed[judged].any():
        finding = "No bug is closed, so this may be a list of open tickets, from which no trend follows."
        yield Doubt(Note(finding, Kind.NONE_CLOSED, Weight.DOUBT, cure=cure))
        return
    created, closed = export.created[judged], is_closed[judged]
    now, delays = last_sound_fix(export) + export.record.precision, _days_to_fix(export, judged & is_closed)
    share_fixed = floats(np.searchsorted(delays, now - created, side="right") / len(delays))

    last_closed = float(created[closed].max())
    later, since = created > last_closed, float(created.max()) - last_closed
    before = int(np.sum(~later & (created > last_closed - since)))
    is_sudden = before > 2 * later.sum() and _standard_errors(before, int(later.sum())) >= _CLEAR
    if is_sudden and later.sum() > 1 and not _has_slowed(created, last_closed):
        finding = (
            f"The last {int(later.sum()):,} bugs are all open and come far more slowly, as if closed ones were missing."
        )
        yield Doubt(Note(finding, Kind.NONE_CLOSED, Weight.DOUBT, cure=cure), change=changes.ending_at(last_closed + 1))

    # Most bugs from before `settled` are fixed by now, so the pace up to then is hardly touched by any filter.
    settled = now - float(np.quantile(delays, 0.8))
    span = max(now - settled, _DAYS_FOR_PACE)
    pace = np.sum((created > settled - span) & (created <= settled)) / span
    # At a steady pace, the bugs still open are that pace times the mean time to fix (Little 1961).
    longest = float(np.quantile(delays, 0.95))
    expected = float(
        np.sum(1 - share_fixed) if _has_slowed(created, settled) else pace * np.minimum(delays, longest).mean()
    )
    found = int(np.sum(~closed & (now - created <= longest)))
    if _standard_errors(expected, found) < _CLEAR or (export.resolved is None and not closed.all()):
        return
    note = Note(
        f"{'No bug' if closed.all() else 'Hardly any recent bug'} is open, so the export may lack the open ones, "
        "which are the newest.",
        Kind.NONE_OPEN,
        Weight.DOUBT,
        cure=f"Include the open bugs, or {door.setting('confirm', Kind.NONE_OPEN)} if these are all.",
    )
    missing = math.ceil((expected - found) * np.sum(counted & judged) / judged.sum())
    yield Doubt(note, change=changes.adding(np.minimum(now - _ages_of_open(delays, missing), created.max())))


def _standard_errors(expected: float, found: float) -> float:
    """By which a count falls short. The root of a Poisson count has a standard error of a half."""
    return 2 * (math.sqrt(expected) - math.sqrt(found))


def _has_slowed(created: Floats, moment: float) -> bool:
    times = np.sort(created) - created.min()
    return has_slowed(FailureData(times, None, float(times[-1])), moment - created.min())


def _days_to_fix(export: Export, fixed: Mask) -> Floats:
    """In order. They are those of the older half of the bugs, as of the newer ones only the quick fixes are done."""
    if export.resolved is None:
        return _USUAL_DAYS_TO_FIX
    is_older = export.created <= np.median(export.created[fixed])
    delays = (export.resolved - export.created)[fixed & is_older]
    return np.sort(delays[delays >= 0]) if np.any(delays >= 0) else _USUAL_DAYS_TO_FIX


def _ages_of_open(delays: Floats, count: int) -> Floats:
    """So many typical ones. Their density at each age is the share of fixes that take longer."""
    ages = np.append(0, delays)
    totals = np.append(0, np.cumsum(np.diff(ages) * np.arange(len(delays), 0, -1)))
    return floats(np.interp((np.arange(count) + 0.5) / max(count, 1) * totals[-1], totals, ages))
