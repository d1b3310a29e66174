"""Pieces of formulas that put numbers into sentences. They avoid TEXT, whose formats depend on the locale."""

import re

_FIELD = re.compile(r"«(.*?)»", re.DOTALL)


def sentence(text: str) -> str:
    """An expression for text in which each «expression» is filled in."""
    pieces = _FIELD.split(text)
    parts = [
        piece if index % 2 else '"' + piece.replace('"', '""') + '"' for index, piece in enumerate(pieces) if piece
    ]
    return "&".join(parts)


def fixed(expression: object, places: int = 1) -> str:
    return f"«FIXED({expression},{places})»"


def rounded(expression: object, digits: int = 3) -> str:
    """So many significant digits, for a number of any size that is not negative."""
    return f"«FIXED({expression},MAX(0,{digits - 1}-INT(LOG10({expression}+({expression}=0)))))»"


def percent(expression: object, places: int = 0) -> str:
    return f"«FIXED(100*{expression},{places})»%"


def finding(text: str, otherwise: str) -> str:
    """A formula for a sentence, and for the one that replaces it if any of its numbers is missing."""
    return f"=IFERROR({sentence(text)},{sentence(otherwise)})"
