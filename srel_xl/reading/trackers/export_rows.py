"""An export cut down to the columns that its analysis needs, with real dates, as a workbook should hold it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from srel_xl.core.arrays import Floats
from srel_xl.reading.headings import Role, role_of
from srel_xl.reading.layouts import Record
from srel_xl.reading.table import Table
from srel_xl.reading.trackers.bugs import columns_of_pull_requests
from srel_xl.reading.trackers.export import Export, resolved_column

_ROLES = (Role.TYPE, Role.LABELS, Role.PRIORITY, Role.STATUS, Role.RESOLUTION)
_LONGEST_TEXT = 1000


class ExportRows(NamedTuple):
    header: list[str]
    rows: list[list[float | str | None]]
    """All of them, as the rule for which ones count may change."""
    dated: list[int]
    """The columns of dates."""


def export_rows(table: Table, record: Record, export: Export, further: Iterable[str] = ()) -> ExportRows:
    """`further` names columns that a filter or a grouping needs."""
    created = record.columns[0]
    dates: dict[int, Floats | None] = {created: export.record.times if export.record else None}
    if export.resolved is not None and (resolved := resolved_column(table)) is not None:
        dates[resolved] = export.resolved
    named = {table.headings[table.column_named(name, "by")] for name in further}
    described = [c for c, heading in enumerate(table.headings) if role_of(heading) in _ROLES or heading in named]
    keys = table.with_role(Role.KEY, Role.NUMBER)[:1]
    columns = list(dict.fromkeys([*keys, *sorted({*described, *columns_of_pull_requests(table)} - set(dates)), *dates]))

    def cells(column: int) -> list[float | str | None]:
        if (serials := dates.get(column)) is not None:
            return [None if math.isnan(serial) else serial for serial in serials.tolist()]
        counted = dict(zip(record.rows, record.times.tolist(), strict=True)) if column == created else {}
        return [
            counted.get(row, cell if cell is None or isinstance(cell, float) else str(cell)[:_LONGEST_TEXT])
            for row, cell in zip(table.rows, table.cells(column), strict=True)
        ]

    header = [table.headings[c] if c != created or table.roles[c] is Role.CREATED else "Created" for c in columns]
    return ExportRows(
        header, [list(row) for row in zip(*map(cells, columns), strict=True)], [columns.index(c) for c in dates]
    )
