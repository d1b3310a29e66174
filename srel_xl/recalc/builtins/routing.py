"""Who computes each operator and built-in function: the engine where it is right, or else an override."""

import re
import weakref
from collections.abc import Callable
from typing import NamedTuple

from srel_xl.recalc.builtins.agreeing import KINDS, OVERRIDES
from srel_xl.recalc.builtins.coercion import kind_at, may_be_formatted_number, read_number
from srel_xl.recalc.builtins.dispatch import doubt_message
from srel_xl.recalc.calls import OMITTED
from srel_xl.recalc.spills import Layout
from srel_xl.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, column_letters, quoted, split_sheet
from srel_xl.xlsx.sheet import FormulaCell, Sheet

COMPARISONS = {"=": "EQ", "<>": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}

# Passing a cell to Python takes about 0.15 µs, and a whole call about 3 µs.
_SMALL_RANGE = 64
_RIGHT_FOR_ONE_VALUE = {"ISBLANK", "ISERR", "ISERROR", "ISLOGICAL", "ISNA", "ISNONTEXT", "ISNUMBER", "ISTEXT"}
_TRUE_OR_FALSE_FOR_ANY_ERROR = {"ISERROR", "ISLOGICAL", "ISNUMBER", "ISTEXT"}
_TOTALS = {
    str(number + skip_hidden): name
    for number, name in enumerate(
        ["AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP"], 1
    )
    for skip_hidden in (0, 100)
}
_WITH_CRITERIA = {"COUNTIF", "COUNTIFS", "SUMIF", "SUMIFS", "AVERAGEIF", "AVERAGEIFS", "MAXIFS", "MINIFS"}
_MAY_GIVE_ARRAY = {"FILTER", "TAKE", "FREQUENCY", "INDIRECT", "LET", "LINEST", "MMULT", "OFFSET", "TRANSPOSE", "TREND"}
_SHORT_ROW = 12
_OF_FEW_CELLS = {"AVERAGE", "MAX", "MIN", "SUM"}
_PLAIN_NUMBER = re.compile(r"-?[\d.]+")
_WITHIN_ROW = re.compile(r"(\$?)[A-Z]+(\d+):\1[A-Z]+\2")
_FIXED_ROWS, _FEWEST_ROWS = re.compile(r"\$\d+:\$?[A-Z]+\$(\d+)$"), 16
_TO_LAST_ROW = re.compile(rf"\$\d+:\$?[A-Z]+\${LAST_ROW}$")
_PLAIN_TEXT = re.compile(r'"[ !#-~]*"')
_TYPED_TEXT = re.compile(r'"(?:[^"]|"")*"')
_POSITIVE_INDEX = re.compile(r"[1-9]\d*|(?:XL\.)?MATCH\(.*\)")
_HIDDEN_ROW = re.compile(rb'<row [^>]*hidden="(?:1|true)"')
_TOTALLING = re.compile(r"(?i)SUBTOTAL\(|AGGREGATE\(")
_SUBTOTALS: weakref.WeakKeyDictionary[Sheet, list[FormulaCell]] = weakref.WeakKeyDictionary()


class Piece(NamedTuple):
    """Part of a formula, rewritten."""

    text: str
    may_be_array: bool = False
    area: Area | None = None
    """The cells, if it is a plain reference. Relative rows may be stand-ins, near the end of the sheet."""
    sheet: Sheet | None = None


class Router:
    def __init__(self, caller: Callable[[], str], layout: Layout, doubts: list[str]) -> None:
        self._caller, self._layout, self._doubts = caller, layout, doubts
        self.has_read_cells = False

    def doubt(self, subject: str) -> None:
        if doubt_message(subject) not in self._doubts:
            self._doubts.append(doubt_message(subject))

    def operation(self, left: Piece, sign: str, right: Piece, is_last: bool) -> Piece:
        """`is_last` says that this gives the result of the whole formula."""
        if sign not in COMPARISONS and any(_is_formatted_number(piece.text) for piece in (left, right)):
            self.doubt("arithmetic on text that holds a date or a formatted number")
        if sign in COMPARISONS and left.area and left.area.height == LAST_ROW and _holds_for_blank(sign, right.text):
            self.doubt("a comparison that holds for the empty cells of a whole column")
        name = None
        if sign in COMPARISONS:
            is_text = sign in ("=", "<>") and _PLAIN_TEXT.fullmatch(right.text)
            name = None if is_text or right.text == "0" else COMPARISONS[sign]
        elif sign == "^":
            name = None if re.fullmatch(r"[1-9]\d*", right.text) else "POWER"
        elif sign in "+-" and is_last:
            name = "ADD" if sign == "+" else "SUBTRACT"
        text = self.overridden(name, [left, right]) if name else f"{self._bounded(left)}{sign}{self._bounded(right)}"
        return Piece(text, left.may_be_array or right.may_be_array)

    def call(self, name: str, arguments: list[Piece], in_array: bool) -> Piece:
        """A call to one of the functions that agree with Excel."""
        kinds = [kind_at(KINDS[name], position) for position in range(len(arguments))]
        maps = any(piece.may_be_array for piece, kind in zip(arguments, kinds, strict=True) if kind not in "gGrp")
        passes = any(piece.may_be_array for piece, kind in zip(arguments, kinds, strict=True) if kind == "p")
        if name in ("ROW", "COLUMN") and arguments:
            return _row_or_column(name, arguments[0], in_array)
        if name == "SUBTOTAL" and arguments and (total := _TOTALS.get(arguments[0].text)):
            self._check_subtotal(arguments[1:])
            return self.call(total, arguments[1:], in_array)
        gives_array = name in _MAY_GIVE_ARRAY or (name == "INDEX" and not _picks_one_cell(arguments))
        if name == "XLOOKUP":
            gives_array = not all(_is_line(piece) for piece in arguments[1:3]) or any(
                piece.may_be_array for piece in arguments[3:]
            )
        return Piece(self._text(name, arguments, kinds, maps), maps or passes or gives_array)

    def reference_call(self, name: str, arguments: list[Piece]) -> str:
        """A call whose result is used as a reference, which only the engine can give."""
        if name == "XLOOKUP":
            self.doubt("XLOOKUP as a reference")
        return _native(name, self._one_value_each(name, arguments))

    def _one_value_each(self, name: str, arguments: list[Piece]) -> list[Piece]:
        return [
            Piece(self.overridden("SINGLE", [piece]))
            if piece.may_be_array and kind_at(KINDS[name], position) not in "gGrp"
            else piece
            for position, piece in enumerate(arguments)
        ]

    def overridden(self, name: str, arguments: list[Piece]) -> str:
        texts = (self._bounded(piece) or f'"{OMITTED}"' for piece in arguments)
        return f"XL.{name}({','.join([self._caller(), *texts])})"

    def _text(self, name: str, arguments: list[Piece], kinds: list[str], maps: bool) -> str:
        if name in _WITH_CRITERIA and len(arguments) > 1:
            return self._with_criteria(name, arguments, kinds, maps)
        if name in ("MATCH", "VLOOKUP", "HLOOKUP", "XLOOKUP", "XMATCH") and len(arguments) > 1 and not maps:
            return self._lookup(name, arguments)
        if name == "INDEX" and len(arguments) > 1:
            return self._index(arguments, maps)
        if name in ("IFERROR", "IFNA") and arguments:
            maps = arguments[-1].may_be_array
        if name in _TRUE_OR_FALSE_FOR_ANY_ERROR and not maps and arguments and "(" in arguments[0].text:
            # Some of the engine's errors end the whole formula, unless IFERROR stops them.
            return f"{name}(IFERROR({arguments[0].text},NA()))"
        if name in OVERRIDES:
            stays = not maps and (name in _RIGHT_FOR_ONE_VALUE or name in ("CHOOSE", "IFERROR", "IFNA"))
            return _native(name, arguments) if stays else self.overridden(name, arguments)
        if name in ("ROWS", "COLUMNS") and arguments and not arguments[0].area:
            # The engine counts an error as one cell.
            return f"LET(srel_cells,{arguments[0].text},IF(TYPE(srel_cells)=16,srel_cells,{name}(srel_cells)))"
        if name == "SUBTOTAL":
            self.doubt("SUBTOTAL with a computed function number")
        if name == "IF" and maps and any(piece.may_be_array for piece in arguments[1:]):
            return self.overridden("CELLS.IF", arguments)  # the engine fails on arrays of unequal size
        if name == "COUNT" and not all(piece.area and piece.may_be_array for piece in arguments):
            # Excel passes over an argument that is an error.
            return "(" + "+".join(f"IFERROR(COUNT({piece.text or 0}),0)" for piece in arguments) + ")"
        if name in ("PRODUCT", *_OF_FEW_CELLS):  # Excel takes typed text as a number, or fails
            arguments = [Piece(f"({p.text}+0)") if _TYPED_TEXT.fullmatch(p.text) else p for p in arguments]
        if name in ("IF", "SUMPRODUCT") and (maps or name != "IF"):
            return _native(name, [Piece(self._bounded(piece)) for piece in arguments])
        if name in _OF_FEW_CELLS and 0 < len(arguments) <= _SHORT_ROW:
            # The engine takes some 60 µs to set up one of these for each new reference; a callback takes 3.
            cells = [cell for piece in arguments for cell in _cell_by_cell(piece)]
            if all((cell.area and not cell.may_be_array) or _PLAIN_NUMBER.fullmatch(cell.text) for cell in cells):
                return self.overridden(f"CELLS.{name}", cells)
        if name == "OFFSET":
            sizes = [Piece(size.text and self.overridden("EXTENT", [size])) for size in arguments[3:]]
            arguments = arguments[:3] + sizes
        if name == "INDIRECT" and arguments:
            if arguments[1:] and arguments[1].text.upper() not in ("TRUE", "TRUE()", "1"):
                self.doubt("INDIRECT of an R1C1 address")
            address = self.overridden("A1", arguments[:1])
            return f"IF(ISERROR({address}),{address},INDIRECT({arguments[0].text}))"
        return _native(name, arguments if name == "IF" else self._one_value_each(name, arguments))

    def _index(self, arguments: list[Piece], maps: bool) -> str:
        area = arguments[0].area
        if len(arguments) == 2 and area and area.width > 1 and area.height > 1:
            self.doubt("INDEX of rows and columns with one index")
        if maps or (len(arguments) == 2 and not area and arguments[0].text.startswith(("XL.", "SREL", "{"))):
            return self.overridden("INDEX", arguments)
        return _native("INDEX", [arguments[0], *map(_not_negative, arguments[1:])])

    def _lookup(self, name: str, arguments: list[Piece]) -> str:
        key, table = arguments[:2]
        in_python = self.overridden(name, arguments)
        if not table.area or table.area.size == 1:
            return in_python
        options = [piece.text.upper() for piece in arguments[{"MATCH": 2, "XMATCH": 2, "XLOOKUP": 4}.get(name, 3) :]]
        is_exact = options in (["0"], ["FALSE"], ["FALSE()"])
        if name not in ("VLOOKUP", "HLOOKUP") and not _is_line(table):
            return in_python
        if table.area.size <= _SMALL_RANGE and (is_exact or name.startswith("X")):
            return in_python
        in_engine = _native(name, arguments)
        if name in ("XLOOKUP", "XMATCH"):
            is_exact = options in ([], ["0"]) and all(piece.text for piece in arguments)
            return f"IF({self._is_plain_key(key)},{in_engine},{in_python})" if is_exact else in_python
        if is_exact:
            # An error in the key would end the whole formula, even under ISNA.
            lookup = _native(name, [Piece("srel_key"), *arguments[1:]])
            return f"LET(srel_key,{self.overridden('KEY', [key])},IF(ISERROR(srel_key),srel_key,{lookup}))"
        if options not in ([], ["1"], ["TRUE"], ["TRUE()"]):
            return in_python
        # The engine gives #N/A for data that is not sorted, where Excel searches it all the same.
        return f"IF(ISNUMBER({key.text}),IFERROR({in_engine},{in_python}),{in_python})"

    def _is_plain_key(self, key: Piece) -> str:
        return f"IF(ISNUMBER({key.text}),ABS({key.text})>1E-9,ISTEXT({key.text}))"

    def _with_criteria(self, name: str, arguments: list[Piece], kinds: list[str], maps: bool) -> str:
        ranges = [piece for piece, kind in zip(arguments, kinds, strict=True) if kind == "r"]
        criteria = [piece for piece, kind in zip(arguments, kinds, strict=True) if kind == "a"]
        first = ranges[0]
        if name.startswith("COUNT"):
            in_python = self.overridden("COUNTIFS", [Piece(f"ROWS({first.text})*COLUMNS({first.text})"), *arguments])
        else:
            in_python = self.overridden(name, arguments)
        widths = {piece.area and piece.area.width for piece in ranges}
        if maps or not first.area or first.area.size <= _SMALL_RANGE or len(widths) > 1:
            return in_python
        tests = [self.overridden("PLAIN", criteria), *(f"ROWS({first.text})=ROWS({r.text})" for r in ranges[1:])]
        if not name.startswith("COUNT"):  # the engine passes over an error among the values
            tests.append(f"ISNUMBER(SUM({(first if name.endswith('S') else ranges[-1]).text}))")
        return f"IF(AND({','.join(tests)}),{_native(name, arguments)},{in_python})"

    def _check_subtotal(self, arguments: list[Piece]) -> None:
        self.has_read_cells = True
        for _, _, area, sheet in arguments:
            if not area or not sheet:
                self.doubt("SUBTOTAL of a computed range")
            elif _HIDDEN_ROW.search(sheet.xml):
                self.doubt("SUBTOTAL on a sheet with hidden or filtered rows")
            elif _may_hold_subtotal(sheet, area):
                self.doubt("SUBTOTAL of cells that may be subtotals")

    def _bounded(self, piece: Piece) -> str:
        """The engine cuts whole columns short, each at its own last cell. They must stay of one height."""
        text, _, area, sheet = piece
        if not area or not sheet or (area.height == LAST_ROW) == (area.width == LAST_COLUMN):
            return text
        if area.width == LAST_COLUMN:
            return re.sub(r"(\$?\d+):(\$?\d+)$", r"$A\1:$XFD\2", text)
        left, right = (re.sub(r"\$?\d+", "", end) for end in split_sheet(text)[1].split(":"))
        return f"{quoted(sheet.name)}!{left}$1:{right}${self._first_empty_row(sheet)}"

    def without_empty_tail(self, piece: Piece) -> str:
        """A fixed range that runs to the sheet's last row, without the million blanks at its end."""
        text, _, area, sheet = piece
        if not area or not sheet or not _TO_LAST_ROW.search(text):
            return text
        return text.removesuffix(str(LAST_ROW)) + str(max(self._first_empty_row(sheet), area.top))

    def with_rows_in_use(self, piece: Piece) -> str:
        """A fixed range of failure data, without most of the blank rows at its end, which the reader would skip.

        A template has room for thousands, and the engine would copy them all for every call.
        """
        text, _, area, sheet = piece
        if not area or not sheet or area.bottom == LAST_ROW or not (found := _FIXED_ROWS.search(text)):
            return self.without_empty_tail(piece)
        # The reader takes a range of very few rows for data that run across the sheet.
        bottom = max(sheet.rows_in_use, self._last_spilled_row(sheet), area.top + _FEWEST_ROWS)
        if bottom >= area.bottom or int(found[1]) != area.bottom:
            return text
        return text[: found.start(1)] + str(bottom)

    def _last_spilled_row(self, sheet: Sheet) -> int:
        spills = (cells.bottom for (name, _, _), cells in self._layout.items() if cells and name == sheet.name)
        return max(spills, default=0)

    def _first_empty_row(self, sheet: Sheet) -> int:
        self.has_read_cells = True
        last_row = re.compile(rb'<row r="(\d+)"').match(sheet.xml, max(sheet.xml.rfind(b'<row r="'), 0))
        return min(max(int(last_row[1]) if last_row else 1, self._last_spilled_row(sheet)) + 1, LAST_ROW)


def _native(name: str, arguments: list[Piece]) -> str:
    return f"{name}({','.join(piece.text for piece in arguments)})"


def _not_negative(index: Piece) -> Piece:
    """Excel gives #VALUE! for a negative index, and the engine #REF!."""
    if index.text in ("", "0") or _POSITIVE_INDEX.fullmatch(index.text):
        return index
    return Piece(f"LET(srel_index,{index.text},IF(srel_index<=-1,#VALUE!,srel_index))")


def _cell_by_cell(piece: Piece) -> list[Piece]:
    """A short range within one row as its cells. It has the same shape in every copy of the formula."""
    ends = _WITHIN_ROW.fullmatch(piece.text)
    if not ends or not piece.area or piece.area.width > _SHORT_ROW:
        return [piece]
    columns = range(piece.area.left, piece.area.right + 1)
    return [Piece(f"{ends[1]}{column_letters(column)}{ends[2]}", area=piece.area) for column in columns]


def _is_formatted_number(text: str) -> bool:
    return text.startswith('"') and read_number(text[1:-1]) is None and may_be_formatted_number(text)


def _holds_for_blank(sign: str, right: str) -> bool:
    return sign in ("=", "<=", ">=") if right in ('""', "0") else sign in ("<>", "<", "<=")


def _row_or_column(name: str, cells: Piece, in_array: bool) -> Piece:
    text, gives_array = f"{name}({cells.text})", in_array and cells.may_be_array
    if gives_array:  # the engine gives the first alone
        size = f"ROWS({cells.text}),1" if name == "ROW" else f"1,COLUMNS({cells.text})"
        text = f"SEQUENCE({size},{text})"
    return Piece(text if cells.area else f"IF(ISREF({cells.text}),{text},{cells.text})", gives_array)


def _may_hold_subtotal(sheet: Sheet, area: Area) -> bool:
    found = _subtotals(sheet)
    # A formula is rewritten once for all its copies down the column, whose ranges reach further.
    reach = max((cell.formula.last_row - cell.row for cell in found), default=0)
    area = area._replace(bottom=area.bottom + max(reach, 0))
    return any(area.overlaps(Area.at(cell.row, cell.column)) for cell in found)


def _subtotals(sheet: Sheet) -> list[FormulaCell]:
    if sheet not in _SUBTOTALS:
        _SUBTOTALS[sheet] = [cell for cell in sheet.formulas if _TOTALLING.search(cell.formula.text)]
    return _SUBTOTALS[sheet]


def _is_line(piece: Piece) -> bool:
    return piece.area is not None and 1 in (piece.area.width, piece.area.height)


def _picks_one_cell(arguments: list[Piece]) -> bool:
    """Whether no index is 0, which means a whole row or column."""
    indices = [piece.text for piece in arguments[1:]]
    return (
        bool(indices) and all(map(_POSITIVE_INDEX.fullmatch, indices)) and (len(indices) > 1 or _is_line(arguments[0]))
    )
