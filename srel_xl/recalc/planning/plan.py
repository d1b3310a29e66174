"""What to recompute. The engine differs from Excel in corners, so Excel's saved values stand where they can."""

import functools
from collections.abc import Callable, Hashable, Mapping, Sequence, Set

from srel_xl.recalc.planning.dependants import Dependants, Place
from srel_xl.recalc.planning.references import EVER_CHANGING, READ_ANYWHERE, Reading, is_foreign, read_formula
from srel_xl.recalc.spills import Anchor, Layout
from srel_xl.xlsx.addresses import Area
from srel_xl.xlsx.book import Book
from srel_xl.xlsx.formula_copies import Formula

_MOST_KEPT = 5000


@functools.lru_cache(maxsize=8)
def _readings_under(_outline: Hashable) -> dict[Hashable, Reading]:
    """The formulas that have been read in workbooks with these sheets, names and tables, as copies of a template."""
    return {}


class Plan:
    def __init__(self, book: Book, full: bool, changed: Sequence[Place] = ()) -> None:
        self._book, self._changed = book, changed
        # Our templates do not ask to be computed, yet a script may have changed their inputs since we saved them.
        is_our_own = (None, "add_in_check") in book.names and not book.has_calculation_chain
        self.everything = full or is_our_own or not book.values_are_current
        self._graph: tuple[Layout, Dependants] | None = None

    @functools.cached_property
    def readings(self) -> dict[Formula, Reading]:
        earlier, found = _readings_under(self._book.outline), {}
        for sheet in self._book.sheets.values():
            for formula in dict.fromkeys(cell.formula for cell in sheet.formulas):
                key = sheet.name, formula.identity
                found[formula] = earlier.get(key) or read_formula(self._book, sheet.name, formula)
                if len(earlier) < _MOST_KEPT:
                    earlier[key] = found[formula]
        return found

    def dependants(self, layout: Layout) -> Dependants:
        if self._graph is None or self._graph[0] != layout:
            self._graph = layout, Dependants(self._book, self.readings, layout)
        return self._graph[1]

    def recomputed(self, layout: Layout) -> set[Anchor] | None:
        """Our functions, volatile cells, cells with no saved value, and all that depend on those or on changed cells.

        None stands for every formula.
        """
        if self.everything:
            return None
        starts = self._cells_where(lambda reading: reading.is_volatile or reading.calls_us)
        for sheet in self._book.sheets.values():
            starts += (
                (sheet.name, c.row, c.column)
                for c in sheet.formulas
                if not c.xml["value"] and sheet.value(c.xml) is None
            )
        return self.dependants(layout).of(starts, self._changed) if starts or self._changed else set()

    def foreign(self) -> list[Anchor]:
        """The cells that need another workbook, an add-in or a macro."""
        return self._cells_where(lambda reading: is_foreign(self._book, reading))

    def ever_changing(self, layout: Layout) -> set[Anchor]:
        """The cells that follow the clock or chance, whose saved values are never current."""
        starts = self._cells_where(lambda reading: not reading.functions.isdisjoint(EVER_CHANGING))
        return self.dependants(layout).of(starts) if starts else set()

    def read_areas(self, fetched: Mapping[Formula, Set[Area]]) -> dict[str, set[Area]] | None:
        """For each sheet's key, the areas that formulas read, bar those `fetched` whole. None if one may read any."""
        found: dict[str, set[Area]] = {key: set() for key in self._book.sheets}
        for formula, reading in self.readings.items():
            if reading.reads_a_spill or not reading.functions.isdisjoint(READ_ANYWHERE):
                return None
            skipped = () if reading.is_widened else fetched.get(formula, ())
            for reference in reading.references:
                if any(reference.moves) or reference.area not in skipped:
                    found[reference.sheet].add(reference.reach(formula))
        return found

    def _cells_where(self, holds: Callable[[Reading], bool]) -> list[Anchor]:
        chosen = {formula for formula, reading in self.readings.items() if holds(reading)}
        sheets = self._book.sheets.values() if chosen else ()
        return [(sheet.name, c.row, c.column) for sheet in sheets for c in sheet.formulas if c.formula in chosen]
