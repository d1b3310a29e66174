"""The COUNTIF and SUMIF families."""

import math
import operator
import re
from collections.abc import Callable

from srel_xl.reading.cells import ERRORS_BY_TEXT
from srel_xl.recalc.builtins.coercion import (
    VALUE,
    DoubtError,
    Override,
    Rows,
    Value,
    cells,
    is_number,
    may_be_formatted_number,
    numbers,
    read_number,
    require,
)
from srel_xl.recalc.builtins.descriptive import mean
from srel_xl.recalc.builtins.logic import text_order
from srel_xl.recalc.builtins.text import wildcards
from srel_xl.recalc.calls import OMITTED, to_engine

_ORDERINGS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_SIGN = re.compile(r"<>|[<>]=?|=|")


def _split(criterion: Value) -> tuple[str, Value]:
    """The comparison that a criterion starts with, and the value that follows."""
    if type(criterion) is not str or criterion == OMITTED:
        return "", 0.0 if criterion in (None, OMITTED) else criterion
    sign = _SIGN.findall(criterion)[0]
    rest = criterion[len(sign) :]
    if (number := read_number(rest)) is not None:
        return sign, number
    if rest.upper() in ("TRUE", "FALSE"):
        return sign, rest.upper() == "TRUE"
    if rest.upper() in ERRORS_BY_TEXT:
        return sign, to_engine(ERRORS_BY_TEXT[rest.upper()])
    if may_be_formatted_number(rest) and not set(rest) & set("*?"):
        raise DoubtError("with a criterion that holds a date or a formatted number")
    return sign, rest


def _test(criterion: Value) -> Callable[[Value], object]:
    sign, wanted = _split(criterion)
    if compare := _ORDERINGS.get(sign):
        if is_number(wanted):
            return lambda cell: is_number(cell) and compare(cell, wanted)
        if type(wanted) is bool:
            return lambda cell: type(cell) is bool and compare(cell, wanted)
        if type(wanted) is dict or not wanted:
            raise DoubtError("with a comparison to an error or to nothing")
        return lambda cell: type(cell) is str and compare(text_order(cell, wanted), 0)
    equal = _equality(sign, wanted)
    return (lambda cell: not equal(cell)) if sign == "<>" else equal


def _equality(sign: str, wanted: Value) -> Callable[[Value], object]:
    if is_number(wanted):  # text that spells the number equals it, and yet also differs from it
        return lambda cell: (
            sign != "<>" and read_number(cell) == wanted if type(cell) is str else is_number(cell) and cell == wanted
        )
    if type(wanted) is bool:
        return lambda cell: cell is wanted
    if type(wanted) is dict:
        return lambda cell: type(cell) is dict and cell["kind"] == wanted["kind"]
    if not wanted:
        return lambda cell: cell is None or (not sign and cell == "")
    matches = wildcards(wanted).fullmatch
    return lambda cell: type(cell) is str and matches(cell)


def _chosen(shape: Rows, pairs: tuple[Value, ...]) -> list[int]:
    chosen = list(range(len(shape) * len(shape[0])))
    for rows, criterion in zip(pairs[::2], pairs[1::2], strict=True):
        require((len(rows), len(rows[0])) == (len(shape), len(shape[0])), VALUE)
        test, line = _test(criterion), cells(rows)
        chosen = [at for at in chosen if test(line[at])]
    return chosen


def _count(size: Value, *pairs: Value) -> float:
    """`size` counts the cells of the first range, with the blanks of a whole column that were not passed."""
    count = len(_chosen(pairs[0], pairs))
    return float(count + (size - len(cells(pairs[0]))) * all(_test(criterion)(None) for criterion in pairs[1::2]))


def _with_many(summary: Callable[[list[float]], float]) -> Override:
    def body(*given: Value) -> float:
        values, *pairs = _as_ranges(given, 1)
        line = cells(values)
        return summary(numbers([[line[at] for at in _chosen(values, tuple(pairs))]]))

    return Override(body, "r|ra")


def _with_one(summary: Callable[[list[float]], float]) -> Override:
    def body(tested: Value, criterion: Value, values: Value = OMITTED) -> float:
        values, tested = _as_ranges((tested if values == OMITTED else values, tested), 1)
        if len(values) < len(tested) or len(values[0]) < len(tested[0]):
            raise DoubtError("with ranges of different sizes")
        values = [row[: len(tested[0])] for row in values[: len(tested)]]
        return float(_with_many(summary).body(values, tested, criterion))

    return Override(body, "rar")


def _as_ranges(given: tuple[Value, ...], first_pair: int) -> list[Value]:
    """A range of one cell arrives as its value, which may be an error that the criterion passes over."""
    return [
        value if type(value) is list or (at > first_pair and (at - first_pair) % 2) else [[value]]
        for at, value in enumerate(given)
    ]


def _engine_can_test(*criteria: Value) -> bool:
    """Whether each is a number, a comparison with one, or plain words: those that the engine gets right."""
    for criterion in criteria:
        try:
            sign, wanted = _split(criterion)
        except DoubtError:
            return False
        is_words = type(wanted) is str and sign in ("", "=") and re.fullmatch(r"[A-Za-z]([\w -]*\w)?", wanted, re.ASCII)
        is_plain_number = is_number(wanted) and sign != "<>" and not 0 < abs(wanted) < 1e-9
        is_quoted_number = type(criterion) is str and not sign and not is_words
        if is_quoted_number or not (is_words or is_plain_number):
            return False
    return True


OVERRIDES = {
    "PLAIN": Override(_engine_can_test, "|r"),
    "COUNTIFS": Override(lambda size, *pairs: _count(size, *_as_ranges(pairs, 0)), "n|ra"),
    "SUMIF": _with_one(math.fsum),
    "AVERAGEIF": _with_one(mean),
    "SUMIFS": _with_many(math.fsum),
    "AVERAGEIFS": _with_many(mean),
    "MAXIFS": _with_many(lambda values: max(values, default=0.0)),
    "MINIFS": _with_many(lambda values: min(values, default=0.0)),
}
