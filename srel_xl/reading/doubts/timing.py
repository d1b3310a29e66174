"""Doubts about when the rows fall: a date far from the others, a silence, a sudden stop, or an end far beyond them.

Each would pass for time in which testing found nothing. A quiet stretch is measured by the rows that it would have held
at the pace just before it, and needs more of them to be suspect once that pace has slowed.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.decisions.phrases import Scale, figure, scale_of
from srel_xl.core.evidence.lately import failures_by, has_slowed
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.days import date_serial, last_days, moment_of
from srel_xl.core.record.notes import Kind, Note, Weight
from srel_xl.reading.cells import some_of
from srel_xl.reading.doubts import changes
from srel_xl.reading.doubts.doubt import Change, Doubt, with_doubts
from srel_xl.reading.questions import Door

_MOST_STRAYS, _ROWS_FOR_PACE = 5, 5
# The rows that a stretch must lack to be suspect: at an even pace, and once the pace has slowed.
_BEFORE_ONE_ROW, _BEFORE_SEVERAL = (6, 12), (10, 30)
_SHORTEST_SHARE, _LONG_WEEKEND = 0.03, 4.0
_MOST_SILENCES_TRIED = 5
_SPIKE = 5  # times the next highest count


@dataclass(frozen=True)
class Timeline:
    """The rows that show when someone was testing, whether they count or not."""

    rows: FailureData
    """On the same clock as the record. An export's rows have exact times here, even if they are whole days."""
    lines: Sequence[int]
    """Each row's number, as the user sees it."""
    line_word: str
    door: Door
    precision: float = 0
    """As `Record.precision`."""
    can_cut: bool = True
    """Whether an option can leave the first or the last rows out."""
    start: float = 0
    """Time 0 on the table's own scale, in which an option is given."""

    @property
    def scale(self) -> Scale:
        return scale_of(self.rows)

    def moment(self, time: float) -> float:
        return time + (self.rows.origin or 0)

    def end_of_row(self, index: int) -> float:
        return float(self.rows.times[index]) + self.precision

    def typed(self, time: float) -> str:
        """As an option takes it."""
        return f"{time + self.start:.10g}" if self.rows.origin is None else f"{moment_of(self.moment(time)):%Y-%m-%d}"

    def typed_end(self, time: float) -> str:
        """For a stretch that ends at this time. A date means all of that day."""
        return self.typed(time if self.rows.origin is None else float(last_days(floats(time))))

    def named(self, indices: Sequence[int]) -> str:
        numbers = some_of([str(line) for line in sorted(self.lines[index] for index in indices)])
        return f"{self.line_word.capitalize()}{'s' if len(indices) > 1 else ''} {numbers}"

    def doubt(self, kind: Kind, finding: str, cure: str, indices: Sequence[int], change: Change) -> Doubt:
        return Doubt(Note(finding, kind, Weight.DOUBT, sorted(self.lines[i] for i in indices), cure), change=change)


def timing_doubts(timeline: Timeline, is_end_given: bool) -> list[Doubt]:
    """Those about the end come first, as their changes must be made first."""
    doubts = list(_beyond_the_rows(timeline, is_end_given))
    if len(timeline.rows.times) < 2:
        return doubts
    if timeline.rows.grouped:
        if not (is_end_given or doubts):
            doubts += _sudden_stop(timeline)
        return [*doubts, *_spike(timeline), *(_long_period(timeline) or _empty_periods(timeline))]
    strays = 0 if is_end_given else _strays_at_the_end(timeline.rows, timeline.precision)
    if strays:
        doubts.append(_late_strays(timeline, strays))
    return [*doubts, *_silence(timeline, len(timeline.rows.times) - strays)]


def early_strays(timeline: Timeline) -> list[Doubt]:
    """Only dated rows set their own start."""
    times = timeline.rows.times
    if len(times) < 2 or timeline.rows.origin is None or timeline.rows.grouped:
        return []
    mirrored = FailureData(times[-1] - times[::-1], None, float(times[-1]), origin=0)
    if not (count := _strays_at_the_end(mirrored, timeline.precision)):
        return []
    gap, first = float(times[count] - times[count - 1]), float(times[count])
    finding = f"{_dated_rows(timeline, range(count), 0)} {timeline.scale.span(gap)} before all the others."
    cure = _stray_cure(timeline, count, "start", timeline.typed(first))
    change = changes.starting_at(math.floor(timeline.moment(first)))
    return [timeline.doubt(Kind.STRAY_DATE, finding, cure, range(count), change)]


def _is_suspect(rows: FailureData, start: float, length: float, needed: tuple[int, int], precision: float = 0) -> bool:
    """Whether a quiet stretch lacks the `needed` number of rows."""
    shortest = _SHORTEST_SHARE * start
    if rows.origin is not None:
        shortest = max(shortest, min(_LONG_WEEKEND, start / 4))
    if start <= 0 or length < shortest:
        return False
    so_far, earlier, before_the_quarter = failures_by(rows, floats([start, max(start - length, 0), 0.75 * start]))
    if not has_slowed(rows, start):
        return bool(min(so_far, length * (so_far - before_the_quarter) / (start / 4)) >= needed[0])
    # A falling pace is best shown by the last few rows.
    counted = min(_ROWS_FOR_PACE, so_far)
    since = float(np.interp(so_far - counted, np.append(0, rows.cumulative), np.append(0, rows.times)))
    return bool(min(so_far - earlier, length * counted / max(start - since + precision, 1e-12 * start)) >= needed[1])


def _most_strays(rows: int) -> int:
    return max(min(_MOST_STRAYS, rows // 10), 1)


def _strays_at_the_end(rows: FailureData, precision: float) -> int:
    times, found = rows.times, 0
    for count in range(1, _most_strays(len(times)) + 1):
        start, gap = float(times[-count - 1]), float(times[-count] - times[-count - 1])
        dwarfs_the_rest = gap > 3 * max(start, 0 if rows.origin is None else _LONG_WEEKEND)
        if dwarfs_the_rest or _is_suspect(
            rows, start, gap, _BEFORE_ONE_ROW if count == 1 else _BEFORE_SEVERAL, precision
        ):
            found = count
    return found


def _dated_rows(timeline: Timeline, indices: Sequence[int], farthest: int) -> str:
    when = timeline.typed(float(timeline.rows.times[farthest]))
    return f"{timeline.named(indices)} come" if len(indices) > 1 else f"{timeline.named(indices)} ({when}) comes"


def _stray_cure(timeline: Timeline, count: int, option: str, value: str) -> str:
    them, they_are = ("it", "it is") if count == 1 else ("them", "they are")
    confirm = f"{timeline.door.setting('confirm', Kind.STRAY_DATE)} if {they_are} right"
    if not timeline.can_cut:
        return f"Correct {them}, or {confirm}."
    return f"Correct {them}, or {timeline.door.setting(option, value)} to leave {them} out, or {confirm}."


def _late_strays(timeline: Timeline, count: int) -> Doubt:
    times = timeline.rows.times
    indices, end = range(len(times) - count, len(times)), timeline.end_of_row(-count - 1)
    gap = timeline.scale.span(float(times[-count] - times[-count - 1]))
    finding = f"{_dated_rows(timeline, indices, -1)} {gap} after all the others."
    cure = _stray_cure(timeline, count, "end", timeline.typed(float(times[-count - 1])))
    return timeline.doubt(Kind.STRAY_DATE, finding, cure, indices, changes.ending_at(timeline.moment(end)))


def _beyond_the_rows(timeline: Timeline, is_end_given: bool) -> Iterator[Doubt]:
    rows, door = timeline.rows, timeline.door
    if not rows.failures:
        return
    last_failure = int(np.flatnonzero(np.diff(rows.cumulative, prepend=0))[-1])
    # A day's grace allows for time zones.
    tomorrow_night = date_serial(datetime.date.today()) + 2
    is_in_future = rows.origin is not None and timeline.moment(rows.end) > tomorrow_night
    last = timeline.end_of_row(last_failure if is_in_future else -1)
    change, end = changes.ending_at(timeline.moment(last)), timeline.typed_end(rows.end)
    if is_in_future and (is_end_given or (rows.grouped and timeline.moment(last) <= tomorrow_night)):
        cure = f"Give the last day that the table covers as {door.option('end')}."
        if not (is_end_given or timeline.can_cut):
            cure = "Take out the rows for the periods to come."
        yield timeline.doubt(Kind.FUTURE_END, f"The test is said to end on {end}, in the future.", cure, (), change)
    elif rows.end - timeline.end_of_row(-1) > timeline.end_of_row(-1):
        quiet, before = (timeline.scale.span(length) for length in (rows.end - last, last))
        confirm = door.setting("confirm", Kind.LATE_END)
        finding = f"The test is said to end {quiet} after the last row, and the rows span only {before}."
        cure = f"Correct {door.option('end')}, or {confirm} if testing found nothing for so long."
        yield timeline.doubt(Kind.LATE_END, finding, cure, (), change)


def _silence_cure(timeline: Timeline) -> str:
    return f"Fill in what is missing, or {timeline.door.setting('confirm', Kind.SILENCE)} if testing went on as usual."


def _closing(timeline: Timeline, start: float, stop: float, length: float) -> Change:
    return changes.shortening(floats([timeline.moment(start)]), floats([timeline.moment(stop)]), floats([length]))


def _silence(timeline: Timeline, count: int) -> Iterator[Doubt]:
    """Among the first `count` rows, as where a page is missing, the team was away, or a gap was mistyped."""
    rows, times = timeline.rows, timeline.rows.times[:count]
    gaps = np.diff(times)
    mirrored = FailureData(times[-1] - times[::-1], None, float(times[-1]), origin=rows.origin)
    for index in np.argsort(-gaps, kind="stable")[:_MOST_SILENCES_TRIED].tolist():
        start, stop = float(times[index]), float(times[index + 1])
        if stop - start < _SHORTEST_SHARE * times[-1] or min(index + 1, count - index - 1) <= _most_strays(count):
            continue
        # Where the pace has slowed, a long gap is suspect only if the rows come quickly again after it.
        resumes = _is_suspect(mirrored, times[-1] - stop, stop - start, (_MOST_STRAYS,) * 2, timeline.precision)
        if (resumes or not has_slowed(rows, start)) and _is_suspect(
            rows, start, stop - start, _BEFORE_SEVERAL, timeline.precision
        ):
            finding = (
                f"Nothing came in the {timeline.scale.length(stop - start)} before {timeline.line_word} "
                f"{timeline.lines[index + 1]} ({timeline.typed(stop)}), as if rows were missing or testing had paused."
            )
            change = _closing(timeline, start + timeline.precision, stop, 0)
            if times[-1] - stop < stop - start:  # so brief a sequel may be only a part of what came
                change = changes.ending_at(timeline.moment(start + timeline.precision))
            yield timeline.doubt(Kind.SILENCE, finding, _silence_cure(timeline), [index + 1], change)
            return


def _sudden_stop(timeline: Timeline) -> Iterator[Doubt]:
    """A last period that is only partly over, or periods that are filled with 0 ahead of time."""
    rows = timeline.rows
    if rows.counts is None or not rows.failures:
        return
    last_filled = int(np.flatnonzero(rows.counts)[-1])
    for first in (last_filled, last_filled + 1):
        if not 0 < first < len(rows.times):
            continue
        before = slice(max(first - 3, 0), first)
        start, since = float(rows.starts[first]), float(rows.starts[before.start])
        pace = float(rows.counts[before].sum()) / (start - since)
        length = float(rows.times[-1]) - start
        # The roots of counts have a standard error of a half.
        expected, found = pace * float(rows.gaps[first] if first == last_filled else length), float(rows.counts[first])
        is_abrupt = found < expected / 2 and math.sqrt(expected) - math.sqrt(found) >= 1
        roots = np.sqrt(rows.counts[before] / rows.gaps[before] * rows.gaps[first - 1])
        was_falling = bool(np.all(np.diff(roots) < 0)) and roots[0] - roots[-1] >= 1.5
        if (
            is_abrupt
            and not was_falling
            and not has_slowed(rows, start)
            and _is_suspect(rows, start, length, (_ROWS_FOR_PACE,) * 2)
        ):
            indices, total = range(first, len(rows.times)), int(rows.counts[first:].sum())
            finding = (
                f"{timeline.named(indices)} {'have' if len(indices) > 1 else 'has'} {total or 'no'} "
                f"{'failure' if total == 1 else 'failures'}, "
                f"where those before suggest {figure(round(pace * length))}."
            )
            leave_out = timeline.door.setting("end", timeline.typed_end(start)) if timeline.can_cut else "leave it out"
            confirm = timeline.door.setting("confirm", Kind.SILENCE)
            cure = f"If that time was not fully tested, {leave_out}. If it was, {confirm}."
            yield timeline.doubt(Kind.SILENCE, finding, cure, indices, changes.ending_at(timeline.moment(start)))
            return


def _spike(timeline: Timeline) -> list[Doubt]:
    """One count that dwarfs all the others, beside which any steady rate looks like a steep fall."""
    rows = timeline.rows
    counts = np.diff(rows.cumulative, prepend=0)
    rates = counts / rows.gaps
    highest = int(rates.argmax())
    plausible = math.ceil(np.delete(rates, highest).max() * rows.gaps[highest])
    if counts[highest] < _SPIKE * max(plausible, _SPIKE):
        return []
    finding = f"{timeline.named([highest])} has {counts[highest]:,.0f} failures, far more than any other."
    cure = f"Correct it, or {timeline.door.setting('confirm', Kind.BULK)} if it is right."
    return [timeline.doubt(Kind.BULK, finding, cure, [highest], changes.capping(plausible, highest))]


def _long_period(timeline: Timeline) -> list[Doubt]:
    """One period far longer than its neighbours, as when its date or its number is mistyped."""
    lengths = timeline.rows.gaps
    longest = int(lengths.argmax())
    neighbours = np.delete(lengths[max(longest - 5, 0) : longest + 6], min(longest, 5))
    usual = float(np.median(neighbours))
    are_equal = np.mean(np.abs(np.delete(lengths, longest) / usual - 1) < 0.15) >= 0.8
    is_long = lengths[longest] > (1.9 if are_equal else 8) * usual
    if not is_long or lengths[longest] - usual < _SHORTEST_SHARE * timeline.rows.end:
        return []
    if timeline.rows.origin is not None and lengths[longest] <= _LONG_WEEKEND:
        return []
    own, others = timeline.scale.span(float(lengths[longest])), timeline.scale.span(usual)
    finding = f"{timeline.named([longest])} ends a period of {own}, where those around it last {others}."
    cure = f"Correct it, or {timeline.door.setting('confirm', Kind.STRAY_DATE)} if it is right."
    change = _closing(timeline, float(timeline.rows.starts[longest]), float(timeline.rows.times[longest]), usual)
    return [timeline.doubt(Kind.STRAY_DATE, finding, cure, [longest], change)]


def _empty_periods(timeline: Timeline) -> list[Doubt]:
    """The longest run of periods without a failure, between two that have some."""
    rows = timeline.rows
    filled = np.flatnonzero(np.diff(rows.cumulative, prepend=0))
    if len(filled) < 2:
        return []
    quiet: Floats = rows.starts[filled[1:]] - rows.times[filled[:-1]]
    before, after = (int(index) for index in filled[quiet.argmax() :][:2])
    start, length = float(rows.times[before]), float(quiet.max())
    if not length or not (_is_suspect(rows, start, length, _BEFORE_SEVERAL) or (after > 3 * (before + 1) + 3)):
        return []
    indices = range(before + 1, after)
    finding = (
        f"{timeline.named(indices)} {'have' if len(indices) > 1 else 'has'} no failure, as if counts were missing or "
        "testing had paused."
    )
    change = _closing(timeline, start, start + length, 0)
    return [timeline.doubt(Kind.SILENCE, finding, _silence_cure(timeline), indices, change)]


def doubts_of_a_record(data: FailureData, door: Door, lines: Sequence[int] = (), line_word: str = "") -> list[Doubt]:
    """For data that stand for all of their table's rows, or that came from no table."""
    line_word = line_word or ("period" if data.grouped else "failure")
    timeline = Timeline(data, lines or range(1, len(data.times) + 1), line_word, door, can_cut=False)
    return [*timing_doubts(timeline, is_end_given=data.tail > 0), *early_strays(timeline)]


def with_own_doubts(data: FailureData, door: Door) -> FailureData:
    """Data that were made from numbers have passed no reader, so nothing has looked for doubts yet."""
    if data.read_as is not None:
        return data
    doubts = doubts_of_a_record(data, door)
    return with_doubts(replace(data, notes=(*data.notes, *(doubt.note for doubt in doubts))), doubts)
