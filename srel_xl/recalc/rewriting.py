"""One formula, from Excel's spelling into one that the engine computes as Excel does."""

import re
from typing import NamedTuple

import formualizer

from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.recalc.addresses import Area, parse_area, quoted, shifted, split_sheet
from srel_xl.recalc.book import Book
from srel_xl.recalc.builtins.elementwise import ELEMENTWISE
from srel_xl.recalc.calls import HANDLED, OMITTED, engine_name
from srel_xl.recalc.report import FormulaError
from srel_xl.recalc.spills import Layout
from srel_xl.recalc.syntax import Node, function_name, is_built_in, nest_tokens
from srel_xl.recalc.tables import Table

_LONGEST_EXPANSION = 100_000
_EXTERNAL = re.compile(r"\[(?!0\])[^\]]+\]")
_HANDLES_ERRORS = {"IFERROR", "ISERROR", "ISNUMBER", "ISTEXT", "ERROR.TYPE"}
_BINDS_NAMES = {"LET", "LAMBDA"}
_COMPUTES_ARRAYS = {"SUMPRODUCT", "LOOKUP", "FILTER", *_BINDS_NAMES}
_ONE_RESULT = {"SUM", "AVERAGE", "COUNT", "COUNTA", "MIN", "MAX", "AND", "OR", "NA", "ROWS", "COLUMNS"}


class Place(NamedTuple):
    """Where a formula stands. Row 0 is for one that stands in no cell, and only looks at the sheet."""

    sheet: str
    row: int
    column: int
    is_array: bool


class _Context(NamedTuple):
    handled: bool = False
    """An enclosing function deals with an error from here."""
    in_array: bool = False
    """Excel computes this as part of an array formula."""
    wants_one_value: bool = False
    """Excel would intersect a range here with the formula's own row or column."""
    expanding: tuple[str, ...] = ()
    variables: frozenset[str] = frozenset()


class Rewriter:
    """Rewrites one formula. Raises FormulaError if the engine cannot compute it."""

    def __init__(self, book: Book, place: Place, layout: Layout) -> None:
        self._book, self._place, self._layout = book, place, layout
        self._calls = 0
        self._possible_arrays = 0
        self.doubts: list[str] = []
        """Why the result may not be Excel's: a whole message for each reason."""
        self.depends_on_place = False
        """Whether the same formula would be rewritten differently in another cell of the sheet."""

    def rewrite(self, formula: str) -> str:
        if not formula.strip():
            raise FormulaError("the formula is empty")
        try:
            formualizer.parse(f"={formula}")
            context = _Context(in_array=self._place.is_array, wants_one_value=not self._place.is_array)
            text = self._sequence(nest_tokens(formula), context)
            formualizer.parse(f"={text}")
        except (formualizer.ParserError, formualizer.TokenizerError, RecursionError) as problem:
            detail = re.sub(r"^\w+Error(?: at position \d+)?: | at position.*", "", str(problem))
            raise FormulaError(f"the formula has a syntax error ({detail})") from None
        # The engine spills from any cell, but a plain cell shows one value.
        return f"@({text})" if self._possible_arrays and not self._place.is_array else text

    def _sequence(self, nodes: list[Node], context: _Context) -> str:
        if any(node.text in (":", " ", ",", "@") for node in nodes):
            self._possible_arrays += 1
            context = context._replace(wants_one_value=False)
        text = "".join(self._node(node, context) for node in nodes)
        if len(text) > _LONGEST_EXPANSION:
            raise FormulaError("the formula is too long once its names are written out")
        return text

    def _node(self, node: Node, context: _Context) -> str:
        if node.is_reference:
            return self._reference(node.text, context)
        if not node.arguments:
            self._possible_arrays += node.text == "{"
            return node.text
        if node.text == "(":
            return f"({','.join(self._sequence(part, context) for part in node.arguments)})"
        return self._call(node, context)

    def _reference(self, text: str, context: _Context) -> str:
        scope, rest = split_sheet(text)
        if scope and _EXTERNAL.search(scope) and "[" not in rest:
            raise FormulaError("the formula refers to another workbook")
        if rest.casefold() in context.variables:
            self._possible_arrays += 1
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
            nodes = nest_tokens(definition)
            inner = context._replace(expanding=(*context.expanding, definition))
            if len(nodes) == 1 and nodes[0].is_reference:
                return self._sequence(nodes, inner)
            # A name's formula is always computed as an array formula.
            inner = inner._replace(in_array=True, wants_one_value=False)
            return self._range(f"({self._sequence(nodes, inner)})", context)
        if ends := re.fullmatch(r"([^:\[]+(?:\[.*\])?):([^:\[]+(?:\[.*\])?)", text):
            inner = context._replace(wants_one_value=False)
            return self._range(":".join(f"({self._reference(end, inner)})" for end in ends.groups()), context)
        name, bracket, specifier = text.partition("[")
        if table := self._table(name):
            self.depends_on_place |= "@" in specifier or "#this row" in specifier.casefold()
            cells = table.resolve(bracket + specifier, self._place.row)
            return self._range(cells, context) if ":" in cells else cells
        if bracket:
            raise FormulaError(f"the reference {text} is to no table of this workbook")
        if not self._place.row:
            raise FormulaError(f"the name {text} is unknown")
        return text

    def _range(self, text: str, context: _Context) -> str:
        self._possible_arrays += 1
        return f"(@{text})" if context.wants_one_value else text

    def _call(self, node: Node, context: _Context) -> str:
        name = function_name(node.text[:-1])
        if name == "FORMULATEXT":  # it would show the rewritten text
            raise FormulaError("FORMULATEXT cannot be computed without Excel")
        if name in _BINDS_NAMES:
            bound = node.arguments[: -1 : 2 if name == "LET" else 1]
            variables = {part[0].text.casefold() for part in bound if part}
            context = context._replace(variables=context.variables | variables)
        in_array = context.in_array or name in _COMPUTES_ARRAYS
        inner = context._replace(in_array=in_array, wants_one_value=name in ELEMENTWISE and not in_array)
        arrays_before = self._possible_arrays
        arguments = [
            self._sequence(part, inner._replace(handled=True) if i == 0 and name in _HANDLES_ERRORS else inner)
            for i, part in enumerate(node.arguments)
        ]
        may_get_array = in_array and self._possible_arrays > arrays_before and all(arguments)
        self._possible_arrays += name not in _ONE_RESULT and name not in ELEMENTWISE

        if name in CATALOGUE:
            return self._our_call(name, [] if arguments == [""] else arguments, context)
        if name == "ANCHORARRAY":
            return self._spill(arguments[0])
        if name == "SINGLE":
            return f"(@({arguments[0]}))"
        if may_get_array and name in ELEMENTWISE:
            return f'SRELEACH("{name}",{",".join(arguments)})'
        if may_get_array and name in ("ROW", "COLUMN"):  # the engine gives the first alone
            size = f"ROWS({arguments[0]}),1" if name == "ROW" else f"1,COLUMNS({arguments[0]})"
            return f"SEQUENCE({size},{name}({arguments[0]}))"
        is_variable = node.text[:-1].casefold() in context.variables
        if not is_variable and ("!" in node.text or not is_built_in(name)):
            raise FormulaError(f"the function {name} is unknown")
        return f"{node.text}{','.join(arguments)})"

    def _our_call(self, name: str, arguments: list[str], context: _Context) -> str:
        self._calls += 1
        given = [argument or f'"{OMITTED}"' for argument in arguments]
        number = str(HANDLED if context.handled else self._calls)
        return f"{engine_name(name)}({','.join([self._caller(), number, *given])})"

    def _caller(self) -> str:
        """The engine tells a function nothing of its cell, so the first arguments do."""
        sheet, row, column, is_array = self._place
        self.depends_on_place |= is_array
        return '"' + sheet.replace('"', '""') + '",' + (f"{row},{column}" if is_array else "ROW(),COLUMN()")

    def _table(self, name: str) -> Table | None:
        """A reference with no name before its bracket means the table that the formula is in."""
        if name:
            return self._book.tables.get(split_sheet(name)[1].casefold())
        self.depends_on_place = True
        sheet, row, column, _ = self._place
        tables = self._book.tables.values()
        return next((t for t in tables if t.sheet == sheet and t.area.overlaps(Area.at(row, column))), None)

    def _spill(self, anchor: str) -> str:
        sheet, cell = split_sheet(anchor.removeprefix("(").removesuffix(")"))
        sheet, area = sheet or self._place.sheet, parse_area(cell)
        if area is None:
            raise FormulaError("the # operator after anything but a cell cannot be computed without Excel")
        holder = self._book.sheets.get(sheet.casefold())
        cells = holder and self._layout.get((holder.name, area.top, area.left))
        return f"{quoted(sheet)}!{cells.absolute}" if cells else "#REF!"
