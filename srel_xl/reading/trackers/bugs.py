"""Which rows count: those that the user asks for and, in a tracker's export, only true bugs."""

import collections
import functools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from srel_xl.reading import vocabulary
from srel_xl.reading.cells import either, quoted
from srel_xl.reading.headings import Role, role_of
from srel_xl.reading.questions import Pass, Question
from srel_xl.reading.table import Table
from srel_xl.reading.vocabulary import words_of

Mask: TypeAlias = NDArray[np.bool_]
_MOST_NAMED = 8
_PULL_ADDRESS = re.compile(r"https?://\S+/(pull|merge_requests)/\d+")
_EVERY_ROW = Pass("all_rows", in_cell="select the column of dates or times alone", condition="to count every row")


class Kept(NamedTuple):
    mask: Mask
    note: str


def labels_in(text: str) -> list[str]:
    return [label.strip() for label in re.split(r"[,;|]", text) if label.strip()]


def matching(table: Table, where: Sequence[tuple[str, str]]) -> Mask:
    """A row must equal one of the values given for a column, and none of those given with !=."""
    conditions = collections.defaultdict(list)
    for name, value in where:
        conditions[table.column_named(name.removesuffix("!"), "where"), name.endswith("!")].append(value.strip())
    kept = np.ones(len(table.rows), dtype=bool)
    for (column, is_negated), values in conditions.items():
        wanted = {value.casefold() for value in values}
        has_labels = role_of(table.headings[column]) is Role.LABELS
        # Jira gives each label, component or version a column of its own, all under one heading.
        twins = [
            c for c, heading in enumerate(table.headings) if c == column or heading == table.headings[column] != ""
        ]
        cells = [
            {part.casefold() for text in texts for part in (text, *(labels_in(text) if has_labels else ()))}
            for texts in zip(*map(table.texts, twins), strict=True)
        ]
        kept &= np.array([wanted.isdisjoint(found) == is_negated for found in cells])
        if not kept.any():
            raise Question(
                f"no row is left with {table.name(column)} {'other than' if is_negated else 'equal to'} "
                f"{either(map(quoted, values))}",
                f"choose a value that it has, of {_tally(map(quoted, table.texts(column)))}",
            )
    return kept


def _has_word(words: str, known: frozenset[str]) -> bool:
    """Scripts without spaces are searched for the word anywhere."""
    return not known.isdisjoint(words.split()) or any(word in words for word in known if word[0] > "\u3000")


@functools.lru_cache(maxsize=4096)
def is_bug_type(text: str) -> bool:
    words = words_of(text)
    is_work_on_one = _has_word(words, vocabulary.OTHER_WORK) and not words.endswith(("bug", "defect"))
    return _has_word(words, vocabulary.BUG | vocabulary.INCIDENT) and not (is_work_on_one or is_no_fault(text))


@functools.lru_cache(maxsize=4096)
def _is_bug_label(label: str) -> bool:
    words = words_of(label)
    is_bug = _has_word(words, vocabulary.BUG) or words in vocabulary.INCIDENT or "crash" in words.split()
    return is_bug and not is_no_fault(label) and not re.search(r"\b(not|non|no) ", words)


@functools.lru_cache(maxsize=4096)
def is_no_fault(text: str) -> bool:
    """Whether a resolution, status or label says that a report is a duplicate, or no fault at all."""
    return any(words_of(part) in vocabulary.NO_FAULT for part in (text, *re.split(r"[:/(]| - ", text[:100])))


def columns_of_pull_requests(table: Table) -> list[int]:
    """Those that mark a row as one: by their heading, or by its address."""
    addresses = (c for c in table.filled_columns if "url" in table.headings[c].lower())
    return [
        *table.with_role(Role.PULL_REQUEST),
        *(c for c in addresses if any(map(_PULL_ADDRESS.fullmatch, table.texts(c)))),
    ]


def bugs_among(table: Table, is_dated: bool, settled: Iterable[int], types: Sequence[str] = ()) -> Kept:
    """`settled` are the columns on which the user has set a condition, which replaces ours."""
    settled_roles = {role_of(table.headings[column]) for column in settled}
    reasons = [""] * len(table.rows)

    def leave_out(found: Iterable[str]) -> None:
        reasons[:] = [earlier or reason for earlier, reason in zip(reasons, found, strict=True)]

    for column in columns_of_pull_requests(table) if Role.PULL_REQUEST not in settled_roles else ():
        if table.roles[column] is Role.PULL_REQUEST:
            leave_out(
                "" if text.lower() in ("", "false", "no", "0") else "pull request" for text in table.texts(column)
            )
        else:
            leave_out("pull request" if _PULL_ADDRESS.fullmatch(text) else "" for text in table.texts(column))
    columns = table.with_role(Role.LABELS)
    labels = [labels_in(",".join(texts)) for texts in zip(*map(table.texts, columns), strict=True)]
    if types:
        leave_out(_not_of_types(table, labels, types))
    elif Role.TYPE not in settled_roles:
        leave_out(_not_bugs(table, None if Role.LABELS in settled_roles else labels, is_dated))
    for column in table.with_role(*(role for role in (Role.RESOLUTION, Role.STATUS) if role not in settled_roles)):
        leave_out(quoted(text) if is_no_fault(text) else "" for text in table.texts(column))
    if labels and Role.LABELS not in settled_roles:
        leave_out(next((quoted(label) for label in row if is_no_fault(label)), "") for row in labels)
    left_out = [reason for reason in reasons if reason]
    if len(left_out) == len(reasons):
        raise Question(f"no row is a bug ({_tally(left_out)})", "give a table that has bugs", _EVERY_ROW)
    note = f"Left out {len(left_out):,} of the {len(reasons):,} rows as not bugs, or as duplicate or invalid"
    return Kept(np.array([not reason for reason in reasons]), f"{note}: {_tally(left_out)}." if left_out else "")


def _not_bugs(table: Table, labels: Sequence[Sequence[str]] | None, is_dated: bool) -> list[str]:
    """Why each row is no bug. Labels decide where the type is blank or says nothing, as in GitHub and GitLab."""
    column = next((c for c in table.with_role(Role.TYPE) if not table.holds_numbers(c)), None)
    types = [""] * len(table.rows) if column is None else table.texts(column)
    # In a log of failure times, a type is more often the kind of failure, such as "hang".
    if not is_dated and vocabulary.OTHER_WORK.isdisjoint(map(words_of, set(types))):
        return [""] * len(types)

    def reason(kind: str, own_labels: Sequence[str]) -> str:
        if kind and words_of(kind) not in vocabulary.ANY_ISSUE:
            return "" if is_bug_type(kind) else quoted(kind)
        if labels is None or any(map(_is_bug_label, own_labels)):
            return ""
        if labels:
            return f"labelled {quoted(own_labels[0])}" if own_labels else "without a label"
        return "" if kind or column is None else "without a type"

    return list(map(reason, types, labels or [()] * len(types)))


def _not_of_types(table: Table, labels: Sequence[Sequence[str]], wanted: Sequence[str]) -> list[str]:
    column, folded = table.first(Role.TYPE), {name.casefold() for name in wanted}
    if column is None and not labels:
        raise Question("no column has the types or labels of the rows", "name no types")
    types = [""] * len(table.rows) if column is None else table.texts(column)
    return [
        ""
        if any(name.casefold() in folded for name in (kind, *own))
        else quoted(kind)
        if kind
        else "without such a type"
        for kind, own in zip(types, labels or [()] * len(types), strict=True)
    ]


def _tally(values: Iterable[str]) -> str:
    """The commonest values with their numbers, and how many others there are."""
    counts = collections.Counter(values).most_common()
    named = [f"{count:,} {value}" for value, count in counts[:_MOST_NAMED]]
    return either(named + [f"{len(counts) - _MOST_NAMED:,} more kinds"] * (len(counts) > _MOST_NAMED), "and")
