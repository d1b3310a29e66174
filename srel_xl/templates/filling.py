"""A template filled with a user's own data and options."""

import math

from srel_xl.core.days import moment_of
from srel_xl.core.decisions.phrases import UNNAMED_UNIT
from srel_xl.reading.cells import as_number
from srel_xl.reading.quantities import Wishes
from srel_xl.reading.questions import Choices
from srel_xl.reading.reader import Imported
from srel_xl.reading.trackers.export_rows import export_rows
from srel_xl.reading.values.dates import date_in
from srel_xl.templates.books import analysis, tracker
from srel_xl.templates.kit.cells import Value
from srel_xl.templates.kit.page import Book


def filled_book(imported: Imported, source: str, choices: Choices, wishes: Wishes) -> Book:
    data, table = imported.data, imported.table
    asked = wishes.on_the_scale_of(data, day_first=choices.day_first)
    ship = None if asked.ship is None else asked.ship + (data.origin or 0)
    if imported.export is None or data.origin is None:
        unit = data.unit or UNNAMED_UNIT
        return analysis.build(analysis.Contents(data, unit, source, data.notes, asked.horizon, asked.target, ship))

    def heading(name: str) -> str:
        return table.headings[table.column_named(name.removesuffix("!"), "where")]

    def as_typed(given: object) -> Value:
        """Such as "2/week" stays so. A date in ISO form is the same in every country."""
        if given is None:
            return None
        serial = date_in(str(given), choices.day_first)
        return as_number(str(given)) or (str(given) if serial is None else f"{moment_of(serial):%Y-%m-%d}")

    conditions = [f"{heading(name)}{'!' * name.endswith('!')}={value}" for name, value in choices.where]
    end = data.origin + data.end
    settings: dict[str, Value] = {
        "Objective": as_typed(wishes.target),
        "Ship_date": ship,
        "As_of": None if choices.end is None else end - (end == math.floor(end)),
        "Start_date": None if choices.start is None else data.origin,
        "Goal": asked.goal,
        "Types": "all" if choices.all_rows else "bugs",
        "Only": "; ".join(conditions) or None,
        "Group_by": asked.by and heading(asked.by),
        "Horizon": as_typed(wishes.horizon),
    }
    further = [name.removesuffix("!") for name, _ in choices.where] + [asked.by or ""] * bool(asked.by)
    return tracker.build(
        tracker.Contents(
            export_rows(imported.table, imported.record, imported.export, further), data.end, source, settings
        )
    )
