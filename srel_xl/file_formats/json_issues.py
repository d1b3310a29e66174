"""Issues in JSON, as GitHub, GitLab, Jira and Azure DevOps give them, turned into a table with a row for each."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from srel_xl.core.errors import DataError
from srel_xl.file_formats.limits import MOST_NESTING, require_markup_size, require_size, too_deep
from srel_xl.reading.cells import Cell, Grid, to_cell

_START = re.compile(r'\s*(\[\s*([\[{\]"]|[\d.]+\s*,)|\{\s*["}])')
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"')
_SPACE = re.compile(r"\s*")
_NAMES = ("name", "title", "displayName", "login", "value")
_LISTS = ("issues", "items", "value", "values", "nodes", "edges", "data", "repository", "project", "bugs")
_PAGE_SIZES = (20, 30, 50, 100)
_DOTTED = re.compile(r"^(System|Microsoft\.VSTS\.\w+)\.")


def is_json(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def json_table(text: str) -> tuple[Grid, list[str]]:
    """The rows under a header, and a note if the file may be only one page of the issues."""
    require_markup_size(text, "JSON")
    _require_shallow(text)
    documents = list(_documents(text))
    entries = [entry for document in documents for entry in _entries(document)]
    require_size(len(entries))
    if not entries:
        raise DataError("it is JSON with no issues in it: export some, and check the filter")
    if not all(isinstance(entry, dict) for entry in entries):
        return [list(map(_cell, entry)) if isinstance(entry, list) else [_cell(entry)] for entry in entries], []
    issues = list(map(_fields, entries))
    headings = list(dict.fromkeys(name for issue in issues for name in issue))
    require_size(len(issues), len(headings))
    rows: Grid = [[_cell(_DOTTED.sub("", name)) for name in headings]]
    return rows + [[_cell(issue.get(name)) for name in headings] for issue in issues], _paging(documents, len(issues))


def _require_shallow(text: str) -> None:
    marks = np.frombuffer(_STRING.sub(b"", text.encode("utf-8", "replace")), np.uint8)
    brackets = marks[np.isin(marks, list(b"[]{}"))]
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > MOST_NESTING:
        raise too_deep("JSON")


def _documents(text: str) -> Iterator[Any]:
    """A paged download is several documents, one after another."""
    decoder, position = json.JSONDecoder(), 0
    while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        try:
            document, position = decoder.raw_decode(text, position)
        except ValueError as problem:
            where = f" at line {problem.lineno}" if isinstance(problem, json.JSONDecodeError) else ""
            raise DataError(f"it is JSON that is cut short or malformed{where}: export it again") from None
        yield document


def _entries(document: Any) -> list[Any]:
    if isinstance(document, dict):
        inner = next((document[name] for name in _LISTS if isinstance(document.get(name), list | dict)), None)
        is_issue = any(re.search("(?i)creat|fields", name) for name in document)
        return [document] if is_issue or inner is None else _entries(inner)
    if not isinstance(document, list):
        return [document]
    are_pages = all(isinstance(page, list) and all(isinstance(entry, dict) for entry in page) for page in document)
    return [entry for page in document for entry in page] if are_pages else document


def _fields(issue: dict[str, Any]) -> dict[str, Any]:
    for name in ("node", "fields"):
        if isinstance(inner := issue.get(name), dict):
            issue = {key: value for key, value in issue.items() if key != name} | inner
    return issue


def _cell(value: Any) -> Cell:
    """An object stands for its name, and a list for its members' names."""
    if isinstance(value, dict):
        inner = next((value[name] for name in (*_NAMES, "nodes") if value.get(name)), None)
        return _cell(inner) if inner else "yes" if value else None
    if isinstance(value, list):
        return ", ".join(str(cell) for cell in map(_cell, value) if cell)
    # An escape can spell half of a character, which no file can hold.
    return value.strip().encode("utf-8", "replace").decode() if isinstance(value, str) else to_cell(value)


def _paging(documents: list[Any], issues: int) -> list[str]:
    last = documents[-1] if isinstance(documents[-1], dict) else {}
    total = last.get("total", last.get("total_count"))
    if (isinstance(total, int) and total > issues) or last.get("isLast") is False:
        whole = f"{total:,}" if isinstance(total, int) else "them"
        raise DataError(f"it is one page of the issues, with {issues:,} of {whole}: add the other pages after it")
    is_a_page = issues in _PAGE_SIZES and len(documents) == 1 and total is None
    return [f"There are exactly {issues} issues, a usual size for one page: check that they are all."] * is_a_page
