"""A doubt, with the other reading of the table that it stands for."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from srel_xl.core.arrays import Mask
from srel_xl.core.errors import SrelError
from srel_xl.core.record.data import FailureData, OtherReading
from srel_xl.core.record.notes import Note

Change: TypeAlias = Callable[[FailureData], FailureData]


class Doubt(NamedTuple):
    """With nothing but its note, it says that failures are missing and that there is no telling how many."""

    note: Note
    rows: Mask | None = None
    """The rows that would count and do not, or the other way round."""
    states: Mask | None = None
    """The bugs that would be closed and are open, or the other way round."""
    change: Change | None = None
    """What would become of the record's times."""

    @property
    def has_reading(self) -> bool:
        return self.rows is not None or self.states is not None or self.change is not None


def with_doubts(
    data: FailureData, doubts: Sequence[Doubt], reread: Callable[[Mask | None, Mask | None], FailureData] | None = None
) -> FailureData:
    """Adds a reading for each doubt, and one for all of them together. `reread` takes the rows and states to turn."""

    def reading(chosen: Sequence[Doubt]) -> OtherReading:
        notes = tuple(doubt.note for doubt in chosen)
        if not all(doubt.has_reading for doubt in chosen):
            return OtherReading(notes, None)
        rows, states = _any([doubt.rows for doubt in chosen]), _any([doubt.states for doubt in chosen])
        try:
            other = data if reread is None or (rows is None and states is None) else reread(rows, states)
            for change in (doubt.change for doubt in chosen if doubt.change):
                other = change(other)
        except SrelError:
            return OtherReading(notes, None)
        return OtherReading(notes, replace(other, notes=(), meanings=(), other_readings=()))

    readings = [reading([doubt]) for doubt in doubts]
    if len(readable := [doubt for doubt in doubts if doubt.has_reading]) > 1:
        readings.append(reading(readable))
    return replace(data, other_readings=(*data.other_readings, *readings))


def _any(masks: Sequence[Mask | None]) -> Mask | None:
    given = [mask for mask in masks if mask is not None]
    return functools.reduce(np.logical_or, given) if given else None
