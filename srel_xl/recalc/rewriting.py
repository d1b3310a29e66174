"""One formula, from Excel's spelling into one that the engine computes as Excel does."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import formualizer
from formualizer import TokenSubType, TokenType

from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.recalc.addresses import Area, parse_area, quoted, shifted, split_sheet
from srel_xl.recalc.book import Book
from srel_xl.recalc.calls import HANDLED, OMITTED, engine_name
from srel_xl.recalc.report import FormulaError

_LONGEST_EXPANSION = 100_000
_ADD_IN_PREFIX = re.compile(r"^(?:.*!)?(?:_XLUDF\.|_XLL\.|_XLFN\.|_XLWS\.)*")
_EXTERNAL = re.compile(r"\[(?!0\])[^\]]+\]")
_HANDLES_ERRORS = {"IFERROR", "ISERROR", "ISNUMBER", "ISTEXT", "ERROR.TYPE"}
_BINDS_NAMES = {"LET", "LAMBDA"}


class Place(NamedTuple):
    """Where a formula stands. Row 0 is for one that stands in no cell, and only looks at the sheet."""

    sheet: str
    row: int
    column: int
    is_array: bool


@dataclass
class _Node:
    """An operand or operator, or something in brackets with its arguments."""

    text: str
    is_reference: bool = False
    arguments: list[list["_Node"]] = field(default_factory=list)


class _Context(NamedTuple):
    handled: bool = False
    """An enclosing function deals with an error from here."""
    wants_one_value: bool = False
    """Excel would intersect a range here with the formula's own row or column."""
    expanding: tuple[str, ...] = ()
    variables: frozenset[str] = frozenset()


class Rewriter:
    """Rewrites one formula. Raises FormulaError if the engine cannot compute it."""

    def __init__(self, book: Book, place: Place, pinned: Mapping[tuple[str, int, int], Area]) -> None:
        self._book, self._place, self._pinned = book, place, pinned
        self._calls = 0
        self._may_spill = False
        self.depends_on_place = False
        """Whether the same formula would be rewritten differently in another cell of the sheet."""

    def rewrite(self, formula: str) -> str:
        try:
            formualizer.parse(f"={formula}")
            text = self._sequence(_parse(formula), _Context(wants_one_value=not self._place.is_array))
            formualizer.parse(f"={text}")
        except (formualizer.ParserError, formualizer.TokenizerError, RecursionError) as problem:
            detail = re.sub(r"^\w+Error(?: at position \d+)?: | at position.*", "", str(problem))
            raise FormulaError(f"the formula has a syntax error ({detail})") from None
        # The engine spills from any cell, but a plain cell shows one value.
        return f"@({text})" if self._may_spill and not self._place.is_array else text

    def _sequence(self, nodes: list[_Node], context: _Context) -> str:
        if any(node.text in (":", " ", ",", "@") for node in nodes):
            self._may_spill = True
            context = context._replace(wants_one_value=False)
        text = "".join(self._node(node, context) for node in nodes)
        if len(text) > _LONGEST_EXPANSION:
            raise FormulaError("the formula is too long once its names are written out")
        return text

    def _node(self, node: _Node, context: _Context) -> str:
        if node.is_reference:
            return self._reference(node.text, context)
        if not node.arguments:
            self._may_spill |= node.text == "{"
            return node.text
        if node.text == "(":
            return f"({','.join(self._sequence(part, context) for part in node.arguments)})"
        return self._call(node, context)

    def _reference(self, text: str, context: _Context) -> str:
        scope, rest = split_sheet(text)
        if scope and _EXTERNAL.search(scope) and "[" not in rest:
            raise FormulaError("the formula refers to another workbook")
        if rest.casefold() in context.variables:
            return text
        if area := parse_area(rest):
            if context.expanding and shifted(rest, 1, 1) != rest:
                # A name's relative references are saved as seen from A1.
                self.depends_on_place = True
                moved = shifted(rest, max(self._place.row, 1) - 1, self._place.column - 1)
                text = text.removesuffix(rest) + moved
            if scope is None and not self._place.row:
                text = f"{quoted(self._place.sheet)}!{text}"
            return text if area.size == 1 else self._range(text, context)
        if definition := self._book.definition(text, self._place.sheet):
            if definition in context.expanding:
                raise FormulaError(f"the name {rest} is defined by itself")
            nodes = _parse(definition)
            inner = context._replace(expanding=(*context.expanding, definition))
            if len(nodes) == 1 and nodes[0].is_reference:
                return self._sequence(nodes, inner)
            # A name's formula is always computed as an array formula.
            return self._range(f"({self._sequence(nodes, inner._replace(wants_one_value=False))})", context)
        if ends := re.fullmatch(r"([^:\[]+(?:\[.*\])?):([^:\[]+(?:\[.*\])?)", text):
            inner = context._replace(wants_one_value=False)
            return self._range(":".join(f"({self._reference(end, inner)})" for end in ends.groups()), context)
        name, bracket, specifier = text.partition("[")
        if table := self._book.tables.get(split_sheet(name)[1].casefold()):
            self.depends_on_place |= "@" in specifier or "#this row" in specifier.casefold()
            cells = table.resolve(bracket + specifier, self._place.row)
            return self._range(cells, context) if ":" in cells else cells
        if bracket:
            raise FormulaError(f"the reference {text} is to no table of this workbook")
        if not self._place.row:
            raise FormulaError(f"the name {text} is unknown")
        return text

    def _range(self, text: str, context: _Context) -> str:
        self._may_spill = True
        return f"(@{text})" if context.wants_one_value else text

    def _call(self, node: _Node, context: _Context) -> str:
        name = _function_name(node.text[:-1])
        self._may_spill = True
        if name == "ANCHORARRAY":
            return self._spill(self._sequence(node.arguments[0], context._replace(wants_one_value=False)))
        if name in _BINDS_NAMES:
            bound = node.arguments[: -1 : 2 if name == "LET" else 1]
            variables = {part[0].text.casefold() for part in bound if part}
            context = context._replace(variables=context.variables | variables)
        arguments = [
            self._sequence(
                part,
                context._replace(
                    handled=context.handled or (index == 0 and name in _HANDLES_ERRORS),
                    wants_one_value=False,
                ),
            )
            for index, part in enumerate(node.arguments)
        ]
        if name == "SINGLE":
            return f"(@({arguments[0]}))"
        if name in CATALOGUE:
            return self._our_call(name, [] if arguments == [""] else arguments, context)
        if node.text[:-1].casefold() not in context.variables and (
            "!" in node.text or not _is_built_in(name)
        ):
            raise FormulaError(f"the function {name} is unknown")
        return f"{node.text}{','.join(arguments)})"

    def _our_call(self, name: str, arguments: list[str], context: _Context) -> str:
        """The engine tells a function nothing of its caller, so the first arguments do."""
        self._calls += 1
        place = self._place
        self.depends_on_place |= place.is_array
        caller = [
            '"' + place.sheet.replace('"', '""') + '"',
            f"{place.row},{place.column}" if place.is_array else "ROW(),COLUMN()",
            str(HANDLED if context.handled else self._calls),
        ]
        given = [argument or f'"{OMITTED}"' for argument in arguments]
        return f"{engine_name(name)}({','.join(caller + given)})"

    def _spill(self, anchor: str) -> str:
        sheet, cell = split_sheet(anchor)
        sheet, area = sheet or self._place.sheet, parse_area(cell)
        if area and (pinned := self._pinned.get((sheet.casefold(), area.top, area.left))):
            return f"{quoted(sheet)}!{pinned.absolute}"
        # To the engine a result of one cell is no spill.
        return f"IF(ISERROR(ROWS({anchor}#)),{anchor},{anchor}#)"


def _parse(formula: str) -> list[_Node]:
    """Nest the engine's tokens by their brackets."""
    open_nodes = [_Node("", arguments=[[]])]
    in_constant = False
    for token in formualizer.tokenize(f"={formula}").tokens():
        kind, subtype, text = token.token_type, token.subtype, token.value
        current = open_nodes[-1].arguments[-1]
        if kind == TokenType.Whitespace:
            continue
        if kind == TokenType.Array or in_constant:
            in_constant = subtype != TokenSubType.Close
            current.append(_Node(text))
        elif subtype == TokenSubType.Open:
            current.append(_Node(text, arguments=[[]]))
            open_nodes.append(current[-1])
        elif subtype == TokenSubType.Close and len(open_nodes) > 1:
            open_nodes.pop()
        elif kind == TokenType.Sep and len(open_nodes) > 1:
            open_nodes[-1].arguments.append([])
        elif text == "#" and current:
            current[-1] = _Node("ANCHORARRAY(", arguments=[[current[-1]]])
        else:
            current.append(_Node(text, is_reference=subtype == TokenSubType.Range))
    return open_nodes[0].arguments[0]


def _function_name(spelling: str) -> str:
    """The name without the prefix that Excel saves for an add-in or a newer function."""
    name = _ADD_IN_PREFIX.sub("", spelling.upper())
    if name.startswith("_XLDUDF_"):
        return max((ours for ours in CATALOGUE if name.endswith(f"_{ours}")), key=len, default=name)
    return name


@functools.lru_cache(maxsize=1024)
def _is_built_in(name: str) -> bool:
    # The engine has no list of its functions, but answers #NAME? only for one that it lacks.
    probe = formualizer.Workbook()
    probe.add_sheet("S")
    try:
        probe.set_formula("S", 1, 1, f"={name}()")
        answer = probe.evaluate_cell("S", 1, 1)
    except formualizer.ExcelEvaluationError as problem:
        return "#NAME?" not in str(problem)
    return not (isinstance(answer, dict) and answer["kind"] == "Name")
