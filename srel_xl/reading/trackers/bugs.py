"""Which rows of an export are true bugs. Each column has its say, and what it was taken to mean is kept for show."""

import collections
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from srel_xl.core.arrays import Mask
from srel_xl.core.record.notes import Basis, Kind, Meaning, Note, Weight
from srel_xl.reading.cells import quoted, some_of, tally
from srel_xl.reading.conditions import columns_with_conditions, labels_in
from srel_xl.reading.doubts.doubt import Doubt
from srel_xl.reading.questions import Choices, Door, Pass, Question
from srel_xl.reading.tables.headings import Role, role_of
from srel_xl.reading.tables.table import Table
from srel_xl.reading.trackers import words
from srel_xl.reading.vocabulary import words_of

_PULL_ADDRESS = re.compile(r"https?://\S+/(pull|merge_requests)/\d+")
_PULL_REQUEST = "pull request"
_EVERY_ROW = Pass("all_rows", in_cell="select the column of dates or times alone", condition="to count every row")
_MOST_RESOLUTIONS = 8  # more than these, none of them known, are free text
_MOST_IN_A_CURE = 3


@dataclass(frozen=True)
class _Rule:
    """What one column says of each row."""

    heading: str
    values: Sequence[str]
    left_out: set[str]
    guessed: set[str] = field(default_factory=set)
    basis: Basis = Basis.WORD
    reason: Callable[[str], str] = quoted
    shows_counted: bool = True
    """False for a column that only ever leaves a few values out, and says nothing of the rest."""
    is_in_doubt: bool = True
    """Whether its guesses have another plausible reading."""

    def rows_with(self, values: set[str]) -> Mask:
        if not values:
            return np.zeros(len(self.values), dtype=bool)
        return np.array([value in values for value in self.values])


class Bugs(NamedTuple):
    rows: Mask
    """Among all of the table's, whether the user's conditions keep them or not."""
    notes: list[Note]
    doubts: list[Doubt]
    meanings: list[Meaning]


def columns_of_pull_requests(table: Table) -> list[int]:
    """Those that mark a row as one: by their heading, or by its address."""
    addresses = (c for c in table.filled_columns if "url" in table.headings[c].lower())
    return [
        *table.with_role(Role.PULL_REQUEST),
        *(c for c in addresses if any(map(_PULL_ADDRESS.fullmatch, table.texts(c)))),
    ]


def bugs_among(table: Table, asked: Mask, is_dated: bool, choices: Choices, door: Door) -> Bugs:
    """`asked` has the rows that the user's conditions keep. A condition on a column replaces our rule for it."""
    rules = list(_rules(table, is_dated, choices))
    dropped = [rule.rows_with(rule.left_out) for rule in rules]
    strikes = np.sum(dropped, axis=0) if rules else np.zeros(len(asked))
    left, reasons, notes, doubts = asked.copy(), [], [], []
    meanings = list(_meanings_of_conditions(table, asked, choices))
    for rule, gone in zip(rules, dropped, strict=True):
        reaching = collections.Counter(value for value, is_left in zip(rule.values, left, strict=True) if is_left)
        reasons += [rule.reason(value) for value in reaching.elements() if value in rule.left_out]
        meanings += _meanings(rule, reaching)
        turns_on_it = asked & (strikes == gone) & rule.rows_with(rule.guessed)
        for guesses, is_left_out in ((turns_on_it & gone, True), (turns_on_it & ~gone, False)):
            if guesses.any():
                note = _flag(table, rule, guesses, is_left_out, reaching, door)
                notes.append(note)
                doubts += [Doubt(note, rows=guesses)] if rule.is_in_doubt else []
        left &= ~gone
    if asked.any() and not left.any():
        unknown = [(rule, value) for rule in rules for value in sorted(rule.guessed & rule.left_out) if value]
        naming = [Pass("where", [f"{rule.heading}={value}"], condition="if those are") for rule, value in unknown[:2]]
        raise Question(f"no row is a bug ({tally(reasons)})", "give a table that has bugs", *naming, _EVERY_ROW)
    if reasons:
        brief = f"Left out {len(reasons):,} of the {int(asked.sum()):,} rows"
        finding = f"{brief} as not bugs, or as duplicate or invalid: {tally(reasons)}."
        notes.insert(0, Note(finding, Kind.NOT_BUGS, Weight.LEFT_OUT, table.lines(asked & ~left), brief=f"{brief}."))
    return Bugs(strikes == 0, notes, doubts, meanings)


def _rules(table: Table, is_dated: bool, choices: Choices) -> Iterator[_Rule]:
    settled = {role_of(table.headings[column]) for column in columns_with_conditions(table, choices.where)}

    def columns(*roles: Role) -> list[int]:
        return table.with_role(*(role for role in roles if role not in settled))

    type_column = next((c for c in table.with_role(Role.TYPE) if not table.holds_numbers(c)), None)
    if choices.all_rows:
        for column in table.with_role(Role.TYPE, Role.RESOLUTION):
            yield _Rule(table.headings[column], table.texts(column), set(), basis=Basis.OPTION)
        return
    if Role.PULL_REQUEST not in settled:
        yield from (_pull_requests(table, column) for column in columns_of_pull_requests(table))
    label_columns = table.with_role(Role.LABELS)
    labels = [labels_in(",".join(texts)) for texts in zip(*map(table.texts, label_columns), strict=True)]
    labels_heading = table.headings[label_columns[0]] if labels else ""
    types = [""] * len(table.rows) if type_column is None else table.texts(type_column)
    # In a log of failure times, a type is more often the kind of failure, such as "hang".
    is_tracker = is_dated or any(map(words.is_other_work, set(types)))
    if choices.types:
        if type_column is None and not labels:
            raise Question("no column has the types or labels of the rows", "name no types")
        heading = labels_heading if type_column is None else table.headings[type_column]
        yield _named_types(heading, types, labels, choices.types)
    elif Role.TYPE not in settled and is_tracker:
        # Labels decide where the type is blank or says nothing, as in GitHub and GitLab.
        if type_column is not None:
            yield _types(table.headings[type_column], types, bool(labels))
        if labels and Role.LABELS not in settled:
            yield _bug_labels(labels_heading, labels, types)
        if Role.LABELS not in settled:
            is_typed = any(map(words.is_bug_type, set(types)))
            yield from (_requests(table, column, is_typed) for column in columns(Role.CATEGORY, Role.PRIORITY))
    if labels and Role.LABELS not in settled:
        marks = [next(filter(words.is_no_fault, row), "") for row in labels]
        yield _Rule(labels_heading, marks, set(marks) - {""}, shows_counted=False)
    yield from (_resolutions(table, column, is_dated) for column in columns(Role.RESOLUTION))
    named = {status.casefold() for status in (*choices.open, *choices.closed)}
    for column in columns(Role.STATUS):
        statuses = table.texts(column)
        no_faults = {status for status in set(statuses) if words.is_no_fault(status) and status.casefold() not in named}
        yield _Rule(table.headings[column], statuses, no_faults, shows_counted=False)


def _pull_requests(table: Table, column: int) -> _Rule:
    if table.roles[column] is Role.PULL_REQUEST:
        marks = [text.lower() not in ("", "false", "no", "0") for text in table.texts(column)]
    else:
        marks = [bool(_PULL_ADDRESS.fullmatch(text)) for text in table.texts(column)]
    values = [_PULL_REQUEST if mark else "" for mark in marks]
    return _Rule(table.headings[column], values, {_PULL_REQUEST}, basis=Basis.FILE, reason=str, shows_counted=False)


def _types(heading: str, types: Sequence[str], has_labels: bool) -> _Rule:
    """A type that is not known counts, unless some row is a task, a story or the like."""
    values = {value for value in set(types) if words_of(value) not in words.ANY_ISSUE and (value or not has_labels)}
    bugs = set(filter(words.is_bug_type, values))
    has_plain_bugs = any(words_of(value) in words.BUG for value in bugs)
    others = {value for value in values - bugs if words.is_other_work(value)}
    if others or has_plain_bugs:
        others |= {value for value in values - bugs if words_of(value) in words.MAYBE_OTHER_WORK}
    no_faults = set(filter(words.is_no_fault, values))
    unknown = values - bugs - others - no_faults
    left_out = no_faults | others
    if others:
        left_out |= unknown
    elif has_plain_bugs:
        left_out |= unknown & {""}

    def reason(value: str) -> str:
        return quoted(value) if value else "without a type"

    return _Rule(heading, types, left_out, unknown, reason=reason, is_in_doubt=bool(others) or has_plain_bugs)


def _bug_labels(heading: str, labels: Sequence[Sequence[str]], types: Sequence[str]) -> _Rule:
    """Each row stands under the label that decides it. A row with a type of its own stands under none."""
    typed = "(by its type)"

    def deciding(kind: str, own: Sequence[str]) -> str:
        if kind and words_of(kind) not in words.ANY_ISSUE:
            return typed
        return next(filter(words.is_bug_label, own), None) or next(
            filter(words.is_other_label, own), own[0] if own else ""
        )

    def reason(value: str) -> str:
        return f"labelled {quoted(value)}" if value else "without a label"

    values = list(map(deciding, types, labels))
    left_out = {value for value in set(values) - {typed} if not words.is_bug_label(value)}
    guessed = {value for value in left_out if not words.is_other_label(value)}
    return _Rule(heading, values, left_out, guessed, reason=reason, shows_counted=set(values) != {typed})


def _named_types(heading: str, types: Sequence[str], labels: Sequence[Sequence[str]], wanted: Sequence[str]) -> _Rule:
    folded = {name.casefold() for name in wanted}
    values = [
        next((name for name in (kind, *own) if name.casefold() in folded), kind)
        for kind, own in zip(types, labels or [()] * len(types), strict=True)
    ]

    def reason(value: str) -> str:
        return quoted(value) if value else "without such a type"

    left_out = {value for value in set(values) if value.casefold() not in folded}
    return _Rule(heading, values, left_out, basis=Basis.OPTION, reason=reason)


def _requests(table: Table, column: int, is_typed: bool) -> _Rule:
    """Mantis and Bugzilla mark a request by its category or severity. Beside a type of "Bug", that is a guess."""
    values = table.texts(column)
    requests = {value for value in set(values) if words_of(value) in words.REQUEST or words.is_other_work(value)}
    is_clear = not is_typed and (table.roles[column] is Role.PRIORITY or any(map(words.is_bug_type, set(values))))
    # A category may as well be a part of the product, such as "Tasks".
    guessed = set() if is_clear else {value for value in requests if is_typed or " " not in words_of(value)}
    return _Rule(table.headings[column], values, requests, guessed, shows_counted=False)


def _resolutions(table: Table, column: int, is_dated: bool) -> _Rule:
    values = table.texts(column)
    distinct = set(values)
    unknown = {value for value in distinct if not words.is_known_resolution(value)}
    is_free_text = not is_dated or (unknown == distinct - {""} and len(unknown) > _MOST_RESOLUTIONS)
    return _Rule(
        table.headings[column],
        values,
        set(filter(words.is_no_fault, distinct)),
        set() if is_free_text else unknown,
        shows_counted=not is_free_text,
    )


def _meanings(rule: _Rule, reaching: collections.Counter[str]) -> Iterator[Meaning]:
    for value, rows in reaching.most_common():
        if value in rule.left_out or rule.shows_counted:
            basis = Basis.GUESS if value in rule.guessed else rule.basis
            yield Meaning(rule.heading, value, rows, "left out" if value in rule.left_out else "counted", basis)


def _meanings_of_conditions(table: Table, asked: Mask, choices: Choices) -> Iterator[Meaning]:
    """For a condition on the type, the resolution or the status. The statuses that it keeps are shown with the rest."""
    for column in dict.fromkeys(columns_with_conditions(table, choices.where)):
        role = table.roles[column]
        if role in (Role.TYPE, Role.RESOLUTION, Role.STATUS):
            pairs = collections.Counter(zip(table.texts(column), asked.tolist(), strict=True))
            for (value, is_kept), rows in pairs.most_common():
                is_shown_already = is_kept and (role is Role.STATUS or choices.all_rows)
                if not is_shown_already and (is_kept or (value, True) not in pairs):
                    taken_for = "counted" if is_kept else "left out"
                    yield Meaning(table.headings[column], value, rows, taken_for, Basis.OPTION)


def _flag(table: Table, rule: _Rule, guesses: Mask, is_left_out: bool, reaching: Iterable[str], door: Door) -> Note:
    values = [value for value in reaching if value in rule.guessed and (value in rule.left_out) == is_left_out]
    names = some_of([quoted(value) if value else "a blank" for value in values], 2)
    rows = "1 row" if guesses.sum() == 1 else f"{int(guesses.sum()):,} rows"
    finding = f"It is a guess that {names} under {quoted(rule.heading)} ({rows}) "
    if is_left_out:
        finding += "do not count." if len(values) > 1 else "does not count."
    else:
        finding += "count." if len(values) > 1 else "counts."
    if not rule.is_in_doubt:
        finding += " No row is a task or a story, so the column is taken for the class of defect."
        return Note(finding, Kind.UNKNOWN_VALUE, Weight.WARNING, table.lines(guesses))
    # A condition replaces the column's whole rule, so the cure repeats what is known as well.
    staying = [value for value in reaching if value not in rule.left_out]
    if is_left_out and rule.shows_counted:
        conditions, outcome = [f"{rule.heading}={value}" for value in (*staying, *values)], "count"
    elif is_left_out:
        conditions, outcome = [f"{rule.heading}!={value}" for value in sorted(rule.left_out - set(values))], "count"
    else:
        conditions, outcome = [f"{rule.heading}!={value}" for value in (*values, *sorted(rule.left_out))], "leave out"
    confirm = door.setting("confirm", Kind.UNKNOWN_VALUE)
    if 0 < len(conditions) <= _MOST_IN_A_CURE:
        cure = f"To {outcome} those rows, {door.setting('where', *conditions)}. Otherwise {confirm}."
    else:
        cure = f"Name the values that count in {door.option('where')}, or {confirm}."
    return Note(finding, Kind.UNKNOWN_VALUE, Weight.DOUBT, table.lines(guesses), cure)
