"""A template filled with a user's own data and options."""

import math
from collections.abc import Sequence
from dataclasses import replace

from srel_xl.core.decisions.decision import Conditions, Ground, default_target, judge, with_confirmed
from srel_xl.core.decisions.outlook import Outlook
from srel_xl.core.decisions.phrases import UNNAMED_UNIT
from srel_xl.core.record.days import moment_of
from srel_xl.core.record.notes import CONFIRMABLE, Weight
from srel_xl.reading.cells import as_number
from srel_xl.reading.doubts.timing import doubts_of_a_record
from srel_xl.reading.quantities import Wishes
from srel_xl.reading.questions import Choices, Door
from srel_xl.reading.reader import Imported
from srel_xl.reading.trackers.export_rows import export_rows
from srel_xl.reading.values.dates import date_in
from srel_xl.templates.books import analysis, tracker
from srel_xl.templates.kit.cells import Value
from srel_xl.templates.kit.page import Book


def filled_book(imported: Imported, source: str, choices: Choices, wishes: Wishes, lite: bool = False) -> Book:
    data, table = imported.data, imported.table
    asked = wishes.on_the_scale_of(data, day_first=choices.day_first)
    conditions = asked.conditions
    if conditions.is_gate and conditions.target is None:  # so that the workbook decides as the gate did
        conditions = replace(conditions, target=default_target(Outlook(data)))
    ship = None if conditions.ship is None else conditions.ship + (data.origin or 0)
    if imported.export is None or data.origin is None:
        contents = analysis.Contents(
            data, data.unit or UNNAMED_UNIT, source, data.notes, asked.horizon, conditions.target, ship, wishes.chance
        )
        return analysis.build(_with_the_file_s_doubts(contents, conditions, wishes.confirm), lite=lite)

    def heading(name: str) -> str:
        """The "!" of a condition that leaves rows out stays on it."""
        found = table.headings[table.column_named(name.removesuffix("!"), "where")]
        return f"{found}!" if name.endswith("!") else found

    def as_typed(given: object) -> Value:
        """Such as "2/week" stays so. A date in ISO form is the same in every country."""
        if given is None:
            return None
        serial = date_in(str(given), choices.day_first)
        return as_number(str(given)) or (str(given) if serial is None else f"{moment_of(serial):%Y-%m-%d}")

    wheres = [f"{heading(name)}={value}" for name, value in choices.where]
    end = data.origin + data.end
    last_day = end - 1 if end == math.floor(end) else end  # Midnight ends the day before it.
    settings: dict[str, Value] = {
        "Objective": as_typed(wishes.target) or conditions.target,
        "Ship_date": ship,
        "As_of": None if choices.end is None else last_day,
        "Start_date": None if choices.start is None else data.origin,
        "Goal": asked.goal or 0,
        "Max_open": wishes.max_open,
        "Chance": wishes.chance,
        "Confirm": "; ".join(wishes.confirm) or None,
        "Open_statuses": "; ".join(choices.open) or None,
        "Closed_statuses": "; ".join(choices.closed) or None,
        "Types": "all" if choices.all_rows else "bugs",
        "Only": "; ".join(wheres) or None,
        "Group_by": asked.by and heading(asked.by),
        "Horizon": as_typed(wishes.horizon),
    }
    further = [name.removesuffix("!") for name, _ in choices.where] + ([asked.by] if asked.by else [])
    return tracker.build(tracker.Contents(export_rows(imported.export, further), data.end, source, settings), lite=lite)


def _with_the_file_s_doubts(
    contents: analysis.Contents, conditions: Conditions, confirm: Sequence[str]
) -> analysis.Contents:
    """The workbook holds only the times or counts, and must still decide as the whole file does.

    So a doubt that the file's other rows have settled is confirmed, and one that only they can raise is written down.
    """
    data = with_confirmed(contents.data, confirm)
    in_the_file = [note for note in data.notes if note.weight is Weight.DOUBT]
    in_cells = {doubt.note.kind for doubt in doubts_of_a_record(data, Door.CELL)}
    unseen = [note.finding for note in in_the_file if note.kind not in in_cells]
    if conditions.max_open is not None:
        unseen.append("The data do not say which bugs are open, and a limit was set on those.")
    ground = judge(Outlook(data), conditions).ground
    settled = in_cells.difference(note.kind for note in in_the_file).intersection(CONFIRMABLE)
    if ground is Ground.DOUBT:
        settled.intersection_update(confirm)
    return replace(
        contents,
        confirm="; ".join(sorted(settled)) or None,
        doubt=" ".join(unseen),
        is_doubt_harmless=bool(unseen) and ground is Ground.MET,
    )
