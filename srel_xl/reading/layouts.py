"""The layouts in which people keep failure data, each turned into one record."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.errors import DataError
from srel_xl.formulas.failure_range import KINDS, look_like_dates
from srel_xl.formulas.readers import listed
from srel_xl.reading.dates import is_clock, looks_like_date, read_dates
from srel_xl.reading.headings import Role, unit_of
from srel_xl.reading.table import Table

_CREATED = re.compile(r"creat|open|report|submit", re.IGNORECASE)


class Record(NamedTuple):
    kind: str
    """As the file has it."""
    times: Floats
    """Of failures or of period ends. For dates, serials."""
    counts: Floats | None
    columns: Sequence[int]
    notes: Sequence[str]
    unit: str | None = None
    end: float | None = None
    declared: bool = True
    """Whether the file or the user said what kind it is."""


def read_record(table: Table, kind: str | None, column: str | None, day_first: bool | None) -> Record:
    if column is None and (record := _as_srats(table, kind) or _as_casre(table)):
        return record
    chosen, found_kind = _choose(table, kind, column)
    if found_kind == "dates":
        return _dates(table, chosen, day_first)
    settled = bool(kind or column)
    if found_kind in ("counts", "cumulative"):
        return _counts(table, chosen, found_kind, day_first, cross_check=not settled)
    return _times(table, chosen, found_kind, cross_check=not settled)


def _choose(table: Table, kind: str | None, column: str | None) -> tuple[int, str | None]:
    """The column that holds the failures, and their kind. The kind is None if nothing says."""
    roles, filled = table.roles, table.filled_columns
    kinds = {role: name for name, role in KINDS.items()}
    if column is not None:
        chosen = table.column_named(column, "--column")
    elif candidates := _candidates(table, roles, kind):
        if len(candidates) > 1 and roles[candidates[0]] is roles[candidates[1]]:
            names = " and ".join(map(table.name, candidates[:2]))
            raise DataError(f"both {names} could hold the failures: pass --column")
        chosen = candidates[0]
    elif len(unnumbered := [c for c in filled if len(filled) == 1 or roles[c] is not Role.NUMBER]) == 1:
        chosen = unnumbered[0]
    elif kind in ("counts", "cumulative") and len(filled) == 2:
        chosen = filled[1]
    else:
        names = ", ".join(map(table.name, filled[:12]))
        raise DataError(f"no heading says which column holds the failures ({names}): pass --column and --kind")
    if kind is None and looks_like_date(table.cells(chosen)[0]):
        return chosen, "dates"
    role = roles[chosen]
    if kind is None and table.headings[chosen] and role not in kinds:
        raise DataError(f"the heading {table.name(chosen)} does not say what it holds: pass --kind {listed(KINDS)}")
    return chosen, kind or (kinds.get(role) if role else None)


def _candidates(table: Table, roles: Sequence[Role | None], kind: str | None) -> list[int]:
    """The columns that may hold the failures, likeliest first."""
    created = [c for c, role in enumerate(roles) if role is Role.DATE and _CREATED.search(table.headings[c])]
    if created and kind in (None, "dates"):
        return created
    has_times = Role.TIME in roles or Role.GAP in roles
    numbered = list(range(1, len(table.rows) + 1))

    def misleads(column: int) -> bool:
        """A column of "Failures" that counts 1, 2, 3 only numbers them, and a "Time" may be a time of day."""
        if roles[column] in (Role.COUNT, Role.CUMULATIVE):
            return has_times and Role.PERIOD not in roles and table.numbers_or_none(column) == numbered
        return roles[column] is Role.TIME and is_clock(table.cells(column)[0]) and Role.DATE in roles

    wanted = [KINDS[kind]] if kind else KINDS.values()
    return [c for role in wanted for c, found in enumerate(roles) if found is role and (kind or not misleads(c))]


def _in_order(table: Table, column: int | None) -> Table:
    """Oldest first, going by a column of failure numbers, times or period ends."""
    keys = table.numbers_or_none(column) if column is not None else [None]
    if len(keys) > 2 and None not in keys and np.all(np.diff(np.array(keys, dtype=float)) <= 0) and keys[0] != keys[-1]:
        return table.with_rows(table.rows[::-1], "The rows run from newest to oldest.")
    return table


def _first(roles: Sequence[Role | None], *wanted: Role) -> int | None:
    return next((roles.index(role) for role in wanted if role in roles), None)


def _times(table: Table, column: int, kind: str | None, cross_check: bool) -> Record:
    roles, earlier_notes = table.roles, len(table.notes)
    numbers = _first(roles, Role.NUMBER)
    table = _in_order(table, _first(roles, Role.TIME, Role.NUMBER))
    notes, values = list(table.notes[earlier_notes:]), table.numbers(column)
    times = np.cumsum(values) if kind == "gaps" else values
    if kind is None and look_like_dates(values):
        raise DataError("the values look like dates: pass --kind dates, or --kind times")
    if np.any(falls := np.diff(times) < 0):
        cure = "correct it, or pass --kind gaps or --kind counts if that is what the column holds"
        raise DataError(f"row {table.lines[falls.argmax() + 1]}: the time is below the one before it: {cure}")
    columns = [column, *([] if numbers is None else [numbers])]
    if cross_check and kind == "times" and (gaps := _first(roles, Role.GAP)) is not None:
        _require_agreement(table, column, gaps, "the step from the time before")
        columns.append(gaps)
    if cross_check and kind == "gaps" and numbers is not None:
        _require_every_gap(table, numbers)
    unit = next(filter(None, (unit_of(table.headings[c]) for c in columns)), None)
    return Record(kind or "times", times, None, columns, notes, unit, declared=kind is not None)


def _require_every_gap(table: Table, numbers: int) -> None:
    order = table.numbers_or_none(numbers)
    if None not in order and np.any(jumps := np.diff(np.array(order, dtype=float)) != 1):
        raise DataError(
            f"row {table.lines[jumps.argmax() + 1]}: {table.name(numbers)} does not go up by 1, so a gap is missing "
            "or out of place: correct it, or pass --kind gaps to read the rows as they are"
        )


def _require_agreement(table: Table, totals: int, steps: int, what: str) -> None:
    """A running total against its steps, to within the rounding that their decimals show."""
    running, given = table.numbers(totals), table.numbers(steps)
    places = [
        next((p for p in range(9) if np.allclose(v, np.round(v, p), rtol=1e-13, atol=0)), 9) for v in (running, given)
    ]
    slack = 1.5 * 10.0 ** -min(places) if max(places) else 0
    differ = np.abs(np.diff(running, prepend=0) - given) > slack + 1e-9 * running
    if differ.any():
        row = int(differ.argmax())
        raise DataError(
            f"row {table.lines[row]}: {table.name(steps)} is {given[row]:g}, but in {table.name(totals)} {what} is "
            f"{np.diff(running, prepend=0)[row]:g}: correct one, or pass --column to say which to trust"
        )


def _counts(table: Table, column: int, kind: str, day_first: bool | None, cross_check: bool) -> Record:
    roles, filled, earlier_notes = table.roles, table.filled_columns, len(table.notes)
    periods = _first(roles, Role.PERIOD, Role.TIME, Role.DATE)
    if periods is None and len(filled) == 2 and column == filled[1] and roles[filled[0]] in (None, Role.NUMBER):
        periods = filled[0]
    notes: list[str] = []
    unit, ends = None, None
    if periods is not None and looks_like_date(table.cells(periods)[0]):
        serials, notes = read_dates(table.cells(periods), table.lines, day_first)
        order = np.argsort(serials, kind="stable")
        table, days = table.with_rows([table.rows[row] for row in order]), floats(serials)[order]
        ends, unit = days - days[0] + (days[1] - days[0] if len(days) > 1 else 1), "days"
        notes.append("Each date ends a period, and the first period is as long as the second.")
    elif periods is not None and any(value is not None for value in table.numbers_or_none(periods)):
        table = _in_order(table, periods)
        ends, unit = table.numbers(periods), _unit_of_periods(table.headings[periods])
    values = table.numbers(column, whole=True)
    counts = np.diff(values, prepend=0) if kind == "cumulative" else values
    if np.any(counts < 0):
        raise DataError(
            f"row {table.lines[counts.argmin()]}: the running total falls: correct it, or pass --kind counts"
        )
    columns = [column, *([] if periods is None else [periods])]
    if cross_check and kind == "counts" and (totals := _first(roles, Role.CUMULATIVE)) is not None:
        _require_agreement(table, totals, column, "the rise")
        columns.append(totals)
    if ends is None:
        ends, unit = np.arange(1.0, len(counts) + 1), _unit_of_periods(table.headings[periods or 0]) or "periods"
        notes.append("The periods are taken to be equal, in the order of the rows.")
    baseline = int(ends[0] == 0 == counts[0])
    if np.any(empty := np.diff(ends, prepend=0)[baseline:] <= 0):
        raise DataError(
            f"row {table.lines[empty.argmax() + baseline]}: the period ends no later than it starts: "
            "give the time at which each period ends, or pass --where to choose one record"
        )
    notes = [*table.notes[earlier_notes:], *notes, *["The row at time 0 only marks the start."] * baseline]
    return Record(kind, ends[baseline:], counts[baseline:], columns, notes, unit)


def _unit_of_periods(heading: str) -> str | None:
    word = re.match(r"(hour|day|week|month|sprint|period)\b", heading.lower())
    return unit_of(heading) or (f"{word[1]}s" if word else None)


def _dates(table: Table, column: int, day_first: bool | None) -> Record:
    cells, columns = table.cells(column), [column]
    clock = _first(table.roles, Role.TIME)
    if clock is not None and clock != column and is_clock(table.cells(clock)[0]):
        cells = [
            f"{day} {time or ''}".strip() if day else None for day, time in zip(cells, table.cells(clock), strict=True)
        ]
        columns.append(clock)
    serials, notes = read_dates(cells, table.lines, day_first)
    return Record("dates", floats(serials), None, columns, notes, "days")


def _as_srats(table: Table, kind: str | None) -> Record | None:
    """SRATS and pysrat: a period's length, the faults in it, and whether one more came at its very end."""
    names = [heading.lower() for heading in table.headings]
    if "time" not in names or "fault" not in names or kind == "cumulative":
        return None
    columns = [names.index(name) for name in ("time", "fault", "indicator", "type") if name in names][:3]
    lengths, faults = table.numbers(columns[0]), table.numbers(columns[1], whole=True)
    at_end = table.numbers(columns[2], whole=True) if columns[2:] else np.zeros(len(faults))
    if np.any(at_end > 1):
        raise DataError(f"row {table.lines[at_end.argmax()]}: the indicator must be 0 or 1: correct it")
    if not columns[2:] and len(lengths) > 5 and np.all(np.diff(lengths) > 0):
        return None  # lengths that rise in every row are period ends
    ends, note = np.cumsum(lengths), 'The layout is that of SRATS: "time" is the length of each row\'s period.'
    if not faults.any():
        return Record("gaps", ends[at_end == 1], None, columns, [note], end=float(ends[-1]))
    ends, period = np.unique(ends, return_inverse=True)
    mixed = ["Failures with exact times are counted with their periods."] * bool(at_end.any())
    return Record("counts", ends, floats(np.bincount(period, faults + at_end)), columns, [note, *mixed])


def _as_casre(table: Table) -> Record | None:
    """CASRE: the unit alone on the first line, then `number gap severity` or `period count length severity`."""
    columns = table.filled_columns
    if any(table.headings) or len(table.title) != 1 or not re.fullmatch(r"[^\W\d]+( [^\W\d]+)?", table.title[0]):
        return None
    if len(columns) not in (3, 4) or table.numbers_or_none(columns[0])[0] is None:
        return None
    unit, note = table.title[0].lower(), "The layout is that of CASRE, with the unit on its first line."
    numbers = table.numbers(columns[0], whole=True)
    if np.any(back := np.diff(numbers) < 0):
        raise DataError(f"row {table.lines[back.argmax() + 1]} is out of order: sort the rows by their number")
    if len(columns) == 3:
        return Record("gaps", np.cumsum(table.numbers(columns[1])), None, columns[:2], [note], unit)
    # A period has a row for each severity.
    _, first_rows, period = np.unique(numbers, return_index=True, return_inverse=True)
    counts = floats(np.bincount(period, table.numbers(columns[1], whole=True)))
    return Record("counts", np.cumsum(table.numbers(columns[2])[first_rows]), counts, columns[:3], [note], unit)
