"""A formula's tokens, nested by their brackets, and which functions the engine knows."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import formualizer
from formualizer import TokenSubType, TokenType

from srel_xl.recalc.builtins.agreeing import AGREEING
from srel_xl.recalc.lazy_catalogue import catalogue

_ADD_IN_PREFIX = re.compile(r"^(?:.*!)?(?:_XLUDF\.|_XLL\.|_XLFN\.|_XLWS\.)*")
_TEXT = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'(?=!)""")
_CALL = re.compile(r"([\w.]+)\(")


@dataclass
class Node:
    """An operand or operator, or something in brackets with its arguments."""

    text: str
    is_reference: bool = False
    arguments: list[list["Node"]] = field(default_factory=list)
    is_infix: bool = False


@functools.lru_cache(maxsize=1024)
def nest_tokens(formula: str) -> list[Node]:
    """The result is shared between callers, who must not change it."""
    open_nodes = [Node("", arguments=[[]])]
    in_constant = False
    for token in formualizer.tokenize(f"={formula}").tokens():
        kind, subtype, text = token.token_type, token.subtype, token.value
        current = open_nodes[-1].arguments[-1]
        if kind == TokenType.Whitespace:
            continue
        if in_constant:
            in_constant = subtype != TokenSubType.Close
            current[-1].text += text
        elif kind == TokenType.Array:
            in_constant = True
            current.append(Node(text))
        elif subtype == TokenSubType.Open:
            current.append(Node(text, arguments=[[]]))
            open_nodes.append(current[-1])
        elif subtype == TokenSubType.Close and len(open_nodes) > 1:
            open_nodes.pop()
        elif kind == TokenType.Sep and len(open_nodes) > 1:
            open_nodes[-1].arguments.append([])
        elif text == "#" and current:
            current[-1] = Node("ANCHORARRAY(", arguments=[[current[-1]]])
        else:
            current.append(Node(text, is_reference=subtype == TokenSubType.Range, is_infix=kind == TokenType.OpInfix))
    return open_nodes[0].arguments[0]


def is_ours(name: str) -> bool:
    return name not in AGREEING and name in catalogue()


@functools.lru_cache(maxsize=1024)
def is_built_in(name: str) -> bool:
    # The engine has no list of its functions, but answers #NAME? only for one that it lacks.
    probe = formualizer.Workbook()
    probe.add_sheet("S")
    try:
        probe.set_formula("S", 1, 1, f"={name}()")
        answer = probe.evaluate_cell("S", 1, 1)
    except formualizer.ExcelEvaluationError as problem:
        return "#NAME?" not in str(problem)
    return not (isinstance(answer, dict) and answer["kind"] == "Name")


def function_name(spelling: str) -> str:
    """The name without the prefix that Excel saves for an add-in or a newer function."""
    name = _ADD_IN_PREFIX.sub("", spelling.upper())
    if name.startswith("_XLDUDF_"):
        return max((ours for ours in catalogue() if name.endswith(f"_{ours}")), key=len, default=name)
    return name


def without_text(formula: str) -> str:
    """The formula less its quoted text and quoted sheet names, in which anything may stand."""
    return _TEXT.sub('""', formula)


def our_calls(formula: str) -> Iterator[str]:
    """The names of our functions that a formula calls, however it spells them."""
    return (name for name in map(function_name, _CALL.findall(without_text(formula))) if is_ours(name))
