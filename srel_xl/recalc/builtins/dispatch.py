"""Calls from the engine to an override: arguments converted, arrays mapped, and doubts reported."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import formualizer

from srel_xl.recalc.builtins import coercion
from srel_xl.recalc.builtins.coercion import DIV0, NA, NUM, VALUE, DoubtError, Override, ResultError, Rows, Value
from srel_xl.recalc.calls import OMITTED
from srel_xl.xlsx.addresses import Area

_CONVERSIONS: dict[str, Callable[[Value], Value]] = {
    "n": coercion.to_number,
    "i": coercion.to_whole,
    "t": coercion.to_text,
    "b": coercion.to_boolean,
    "v": coercion.to_value,
    "a": lambda value: value,
    "g": coercion.to_grid,
    "G": coercion.to_grid,
    "r": lambda value: value,
}
_TAKES_RANGE = "gGr"
_MOST_ARGUMENTS = 255
# Overrides that stand for no function of the engine: what people call each, and the engine's nearest formula.
_STAND_INS = {
    "ADD": ("addition", "{}+{}"),
    "SUBTRACT": ("subtraction", "{}-{}"),
    "LT": ("a comparison", "{}<{}"),
    "LE": ("a comparison", "{}<={}"),
    "GT": ("a comparison", "{}>{}"),
    "GE": ("a comparison", "{}>={}"),
    "EXTENT": ("OFFSET", "{}"),
    "KEY": ("a lookup", "{}"),
    "SINGLE": ("a function that takes one value", "{}"),
    "A1": ("INDIRECT", "{}"),
    "COUNTIFS": ("COUNTIF", "COUNTIFS({rest})"),
}

Caller = tuple[str, float, float]


def doubt_message(subject: str) -> str:
    return f"{subject} is not known to agree with Excel: check the result there"


class Dispatcher:
    def __init__(
        self, config: formualizer.WorkbookConfig, date1904: bool, doubt: Callable[[str, int, int, str], None]
    ) -> None:
        self._config, self._date1904, self._doubt = config, date1904, doubt
        self._reported: set[tuple[Caller, str]] = set()

    def callback(self, name: str, override: Override) -> Callable[..., object]:
        """What the engine calls, with the formula's sheet, row and column and then the arguments."""
        body = functools.partial(override.body, self._date1904) if override.dated else override.body
        takes_floats = set(override.kinds) <= set("nva|")
        kinds = functools.cache(lambda: [coercion.kind_at(override.kinds, i) for i in range(_MOST_ARGUMENTS)])

        def call(sheet: str, row: float, column: float, *given: Value) -> object:
            if takes_floats:  # the commonest case needs no conversion
                for value in given:
                    if type(value) is not float:
                        break
                else:
                    try:
                        result = body(*given)
                        if type(result) is bool or math.isfinite(result):
                            return result
                    except Exception:  # the full path below knows what each one means
                        pass
            return self._map(name, body, kinds(), (sheet, row, column), given)

        return call

    def _map(
        self, name: str, body: Callable[..., Any], kinds: list[str], caller: Caller, given: Sequence[Value]
    ) -> Value:
        arrays = {
            i: coercion.to_grid(value)
            for i, value in enumerate(given)
            if type(value) is list and kinds[i] not in _TAKES_RANGE
        }
        if not arrays:
            return self._apply(name, body, kinds, caller, given)
        height, width = max(map(len, arrays.values())), max(len(rows[0]) for rows in arrays.values())
        arguments = list(given)

        def item(row: int, column: int) -> Value:
            for position, rows in arrays.items():
                arguments[position] = _stretched_item(rows, row, column)
            result = self._apply(name, body, kinds, caller, arguments)
            return result[0][0] if type(result) is list else result

        if height == width == 1:
            return self._apply(
                name, body, kinds, caller, [arrays[i][0][0] if i in arrays else v for i, v in enumerate(given)]
            )
        return [[item(row, column) for column in range(width)] for row in range(height)]

    def _apply(
        self, name: str, body: Callable[..., Any], kinds: list[str], caller: Caller, given: Sequence[Value]
    ) -> Value:
        try:
            result = body(*[_CONVERSIONS[kind](value) for kind, value in zip(kinds, given, strict=False)])
        except ResultError as error:
            return error.args[0]
        except ZeroDivisionError:
            return DIV0
        except (ArithmeticError, ValueError):
            return NUM
        except Exception as problem:  # the engine would pass off any exception as #VALUE!
            case = str(problem) if isinstance(problem, DoubtError) else "with these arguments"
            message = doubt_message(f"{_STAND_INS[name][0] if name in _STAND_INS else name} {case}")
            if (caller, message) not in self._reported:
                self._reported.add((caller, message))
                self._doubt(caller[0], int(caller[1]), int(caller[2]), message)
            return self._engines_answer(name, kinds, given)
        if isinstance(result, float):
            return float(result) if math.isfinite(result) else NUM
        if type(result) is list and len(result) == len(result[0]) == 1:
            return result[0][0]
        return float(result) if type(result) is int else result

    def _engines_answer(self, name: str, kinds: list[str], given: Sequence[Value]) -> Value:
        """What the engine's own function makes of the arguments. A callback may not use the engine that called it."""
        if name in _STAND_INS and _STAND_INS[name][1] == "{}":
            return given[0]
        engine = formualizer.Workbook(config=self._config)
        engine.set_temporal_egress("serial")
        engine.add_sheet("S")
        results: list[Value] = []
        engine.register_function("KEEP", results.append)
        references, left = [], 2
        for kind, value in zip(kinds, given, strict=False):
            rows = coercion.to_grid(value) if type(value) is list else [[value]]
            engine.set_values_batch("S", 1, left, rows)
            cells = str(Area.at(1, left, len(rows), len(rows[0])))
            if kind in "ni":  # Only the engine's operators read a date in text.
                cells = f"({cells}+0)"
            references.append("" if value == OMITTED else cells)
            left += len(rows[0])
        formula = f"{name}({','.join(references)})"
        if name in _STAND_INS:
            formula = _STAND_INS[name][1].format(*references, rest=",".join(references[1:]))
        try:
            engine.set_formula("S", 1, 1, f"=KEEP({formula})")
            engine.evaluate_all()
        except formualizer.ExcelEvaluationError:
            return VALUE
        return results[-1] if results else VALUE


def _stretched_item(rows: Rows, row: int, column: int) -> Value:
    row, column = row * (len(rows) > 1), column * (len(rows[0]) > 1)
    return rows[row][column] if row < len(rows) and column < len(rows[0]) else NA
