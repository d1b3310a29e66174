"""The template workbooks. Each is built by code, and its saved values come from our own recalculation."""

import importlib

from srel_xl.core.errors import DataError
from srel_xl.recalc import read_values, recalculate_bytes
from srel_xl.templates.page import FINDINGS

# Each is a module here, with a function `build` that returns a `Book`.
TEMPLATES = {
    "ntds": "Trend, four growth models and phases, on the Naval Tactical Data System's failures",
}


def build(name: str) -> bytes:
    if name not in TEMPLATES:
        raise DataError(f'there is no template "{name}": choose from {", ".join(TEMPLATES)}')
    book = importlib.import_module(f"{__name__}.{name}").build()
    return recalculate_bytes(book.close())[0]


def findings(workbook: bytes) -> list[str]:
    """A template's answer in words, as its first sheet shows it."""
    return [str(sentence) for (sentence,) in read_values(workbook, [FINDINGS])[FINDINGS] if sentence]
