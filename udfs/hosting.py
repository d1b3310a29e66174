"""What the xlwings hosts share: a catalogue function as a Python function with a real signature."""

import inspect
from collections.abc import Callable
from typing import Any

from srel_xl.formulas.function import Function


def with_signature(function: Function, call: Callable[..., object], module: str) -> Callable[..., Any]:
    """xlwings reads a function's name, docstring and parameters, so give `call` those of the declaration."""
    signature = inspect.Signature(
        [
            inspect.Parameter(
                argument.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if argument.optional else inspect.Parameter.empty,
            )
            for argument in function.arguments
        ]
    )

    def hosted(*arguments, **keywords):  # type: ignore[no-untyped-def]  # xlwings takes hints for converters
        bound = signature.bind(*arguments, **keywords)
        bound.apply_defaults()
        return call(*bound.args)

    hosted.__name__ = hosted.__qualname__ = function.name
    hosted.__module__ = module
    hosted.__doc__ = function.summary
    hosted.__signature__ = signature  # type: ignore[attr-defined]
    return hosted
