"""Which bugs are closed: by the user's word, then by the file's own evidence, and last by the status's name."""

import collections
from dataclasses import dataclass

import numpy as np

from srel_xl.core.arrays import Mask
from srel_xl.core.record.notes import Basis, Kind, Meaning, Note, Weight
from srel_xl.reading.cells import quoted, some_of
from srel_xl.reading.doubts.doubt import Doubt
from srel_xl.reading.questions import Choices, Door, Question
from srel_xl.reading.tables.headings import Role
from srel_xl.reading.tables.table import Table
from srel_xl.reading.trackers import words
from srel_xl.reading.trackers.export import Export
from srel_xl.reading.vocabulary import words_of

_ROWS_TO_OVERRULE = 3  # a status's word, if all of them say the opposite
_MOST_IN_A_CURE = 3


@dataclass(frozen=True)
class States:
    table: Table
    column: int | None
    """Of the statuses, if there are any."""
    is_closed: Mask
    bases: np.ndarray

    def meanings(self, counted: Mask) -> list[Meaning]:
        if self.column is None:
            return []
        rows = zip(self.table.texts(self.column), self.is_closed.tolist(), self.bases, counted.tolist(), strict=True)
        tally = collections.Counter(row[:3] for row in rows if row[3])
        heading = self.table.headings[self.column]
        return [
            Meaning(heading, status, count, "closed" if is_closed else "open", basis)
            for (status, is_closed, basis), count in tally.most_common()
        ]

    def doubts(self, counted: Mask, door: Door) -> list[Doubt]:
        if self.column is None:
            return []
        statuses, found = np.array(self.table.texts(self.column), dtype=object), []
        for taken, other, rows in (("open", "closed", ~self.is_closed), ("closed", "open", self.is_closed)):
            guesses = counted & rows & (self.bases == Basis.GUESS)
            if not guesses.any():
                continue
            values = [value for value, _ in collections.Counter(statuses[guesses]).most_common()]
            names = some_of([quoted(value) if value else "a blank" for value in values], 2)
            finding = (
                f"It is a guess that {names} under {self.table.name(self.column)} "
                f"({int(guesses.sum()):,} of the bugs) {'mean' if len(values) > 1 else 'means'} {taken}."
            )
            if len(values) > _MOST_IN_A_CURE or "" in values:
                cure = f"Name each status in {door.option('open')} or {door.option('closed')}."
            else:
                cure = f"If so, {door.setting(taken, *values)}. If not, use {door.option(other)}."
            note = Note(finding, Kind.UNKNOWN_VALUE, Weight.DOUBT, self.table.lines(guesses), cure)
            found.append(Doubt(note, states=guesses))
        return found


def states_of(export: Export, choices: Choices, door: Door) -> tuple[States | None, list[Note]]:
    """None if nothing in the table says which bugs are closed."""
    table, evidence = export.table, _evidence_of_closing(export)
    column = table.first(Role.STATUS, Role.STATUS_CATEGORY)
    if column is None:
        if choices.open or choices.closed:
            option = door.option("open" if choices.open else "closed")
            raise Question(
                f"{option} names a status, and no column has statuses", 'give that column the heading "Status"'
            )
        if export.resolved is None and not evidence.any():
            return None, []
        return States(table, None, evidence, np.full(len(evidence), Basis.FILE, dtype=object)), []

    statuses = table.texts(column)
    given, notes = _given_meanings(table, column, choices, door)
    is_closed, bases = np.zeros(len(statuses), dtype=bool), np.empty(len(statuses), dtype=object)
    categories, has_evidence = _categories(table), bool(evidence.any())
    places = collections.defaultdict(list)
    for index, status in enumerate(statuses):
        places[status].append(index)
    for status, rows in places.items():
        if status.casefold() in given:
            is_closed[rows], bases[rows] = given[status.casefold()], Basis.OPTION
        elif not np.isnan(categories[rows]).any():
            is_closed[rows], bases[rows] = categories[rows], Basis.FILE
        else:
            is_closed[rows], bases[rows] = _by_evidence_and_word(status, evidence[rows] if has_evidence else None)
    return States(table, column, is_closed, bases), notes


def _by_evidence_and_word(status: str, evidence: Mask | None) -> tuple[Mask | bool, Basis]:
    """`evidence` says which rows of this status have a resolution or a resolved date, if any row of the file has."""
    word = words.means_closed(status)
    if evidence is None:
        return (False, Basis.GUESS) if word is None else (word, Basis.WORD)
    if word is None:
        # A team's own word for "cancelled" comes with no resolution either, so a lack of one proves little.
        return evidence, Basis.FILE if evidence.all() or not status else Basis.GUESS
    is_gainsaid = len(evidence) >= _ROWS_TO_OVERRULE and bool(np.all(evidence != word))
    # A reopened bug keeps its old resolution, and one that was given up often has none.
    if is_gainsaid and words_of(status) not in words.REOPENED and not words.is_abandoned(status):
        return True, Basis.GUESS
    return word, Basis.FILE if np.all(evidence == word) else Basis.WORD


def _evidence_of_closing(export: Export) -> Mask:
    table = export.table
    evidence = np.zeros(len(table.rows), dtype=bool) if export.resolved is None else ~np.isnan(export.resolved)
    for column in table.with_role(Role.RESOLUTION):
        texts = table.texts(column)
        meanings = {text: words.means_closed(text) if words_of(text) else False for text in set(texts)}
        # Where some rows have no resolution, any resolution closes a bug. Azure DevOps gives a reason to all.
        is_optional = any(not words_of(text) or words_of(text) == "unresolved" for text in meanings)
        closing = {text for text, meaning in meanings.items() if meaning or (meaning is None and is_optional)}
        evidence |= np.array([text in closing for text in texts])
    return evidence


def _categories(table: Table) -> np.ndarray:
    """1 for closed, 0 for open and NaN for neither, by Jira's Status Category or Azure's State Category."""
    column = table.first(Role.STATUS_CATEGORY)
    if column is None:
        return np.full(len(table.rows), np.nan)
    return np.array([words.means_closed(text) for text in table.texts(column)], dtype=float)


def _given_meanings(table: Table, column: int, choices: Choices, door: Door) -> tuple[dict[str, bool], list[Note]]:
    """Whether each status that the user named is closed, and a note on any that no row has."""
    present, given, notes = set(map(str.casefold, table.texts(column))), dict[str, bool](), []
    for option, statuses in (("open", choices.open), ("closed", choices.closed)):
        for text in statuses:
            # A list may come in one text, unless a status itself has a comma.
            for status in map(str.strip, [text] if text.strip().casefold() in present else text.split(",")):
                if given.setdefault(status.casefold(), option == "closed") != (option == "closed"):
                    raise Question(f"{quoted(status)} is given as both open and closed", "give it as one of them")
                if status.casefold() not in present:
                    finding = f"No row has the status {quoted(status)}, which {door.option(option)} names."
                    notes.append(Note(finding, Kind.UNUSED_OPTION, Weight.WARNING))
    return given, notes
