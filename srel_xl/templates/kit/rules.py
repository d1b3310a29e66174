"""What an input cell accepts."""

from collections.abc import Mapping
from typing import TypeAlias

Rule: TypeAlias = Mapping[str, object]


def _number(kind: str, criteria: str, wanted: str, **limits: float) -> Rule:
    return {"validate": kind, "criteria": criteria, "error_message": f"Give {wanted}.", **limits}


POSITIVE = _number("decimal", ">", "a number above 0", value=0)
NON_NEGATIVE = _number("decimal", ">=", "a number, 0 or more", value=0)
ANY_NUMBER = _number("decimal", ">", "a number", value=-1e300)
COUNT = _number("integer", ">=", "a whole number, 0 or more", value=0)
POSITIVE_COUNT = _number("integer", ">=", "a whole number, 1 or more", value=1)
SHORT_TEXT = _number("length", "<=", "at most 30 characters", value=30)
LONG_TEXT = _number("length", "<=", "at most 255 characters", value=255)
ANY_TEXT = _number("length", "<=", "at most 32,767 characters", value=32_767)
DATE = _number("decimal", ">", "a date", value=18_264)
ANYTHING: Rule = {
    "validate": "any",
    "input_message": "Paste the whole table, with its header, at the first yellow cell.",
}


def between(low: float, high: float, *, whole: bool = False) -> Rule:
    kind, wanted = ("integer", "a whole number") if whole else ("decimal", "a number")
    return _number(kind, "between", f"{wanted} from {low:g} to {high:g}", minimum=low, maximum=high)


def choice(*words: str) -> Rule:
    return {"validate": "list", "source": list(words), "error_message": "Choose from the list."}


PROBABILITY = between(0, 1)
