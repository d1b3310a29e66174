"""A workbook into the form for Lite, and back. Its cells, saved values and charts stay as they are."""

import re
from collections.abc import Iterator

from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.lite.checks import GATE_CELL, check_sheet_xml
from srel_xl.lite.main_py import main_py, own_code, requirements
from srel_xl.recalc.freezing import without_link_to_the_add_in, without_macros
from srel_xl.recalc.syntax import Node, function_name, is_ours, nest_tokens, our_calls
from srel_xl.xlsx.addresses import a1, quoted
from srel_xl.xlsx.book import main_part, read_book
from srel_xl.xlsx.check_sheet import GATE, with_check_sheet, without_check_sheet
from srel_xl.xlsx.lite_parts import CALL_PREFIX, MOST_CELLS_A_CALL, lite_settings, with_lite_parts, without_lite_parts
from srel_xl.xlsx.package import Package, serialize
from srel_xl.xlsx.respelling import respell

_VERSIONS = {"pyodideVersion": "0.27.5", "addinVersion": "1.0.0.0-18"}
# A call may have the add-in's file before it. Text, sheet names and column names are matched only to be skipped.
_CALL = re.compile(
    r"""(?P<call>(?:'(?:[^']|'')*'!|\[\d+\]!|[\w.]+\.xlam!)?(?<![\w.])[\w.]+)\("""
    r"""|"(?:[^"]|"")*"|'(?:[^']|'')*'|\[(?:'.|[^\]\['])*\]"""
)


def is_for_lite(workbook: bytes) -> bool:
    return lite_settings(Package(workbook)) is not None


def has_own_code(workbook: bytes) -> bool:
    """Whether the user has written anything in its main.py."""
    return bool(own_code(str((lite_settings(Package(workbook)) or {}).get("main.py", ""))).strip())


def to_lite(workbook: bytes) -> bytes:
    """An .xlsx, and so without macros. One that is for Lite already gets this version, and keeps the user's code."""
    present = lite_settings(Package(workbook)) or {}
    settings = _VERSIONS | present
    settings["main.py"] = main_py(str(present.get("main.py", "")))
    settings["requirements.txt"] = requirements(str(present.get("requirements.txt", "")))
    workbook = without_lite_parts(without_check_sheet(without_macros(workbook, as_xlsx=True)))
    is_template = (None, GATE.casefold()) in read_book(Package(workbook)).names
    workbook = with_check_sheet(workbook, check_sheet_xml(is_template), GATE_CELL)
    return with_lite_parts(without_link_to_the_add_in(_respelled(workbook, CALL_PREFIX)), settings, CATALOGUE)


def from_lite(workbook: bytes) -> bytes:
    """Any other workbook stays as it is."""
    if not is_for_lite(workbook):
        return workbook
    return _respelled(without_lite_parts(without_check_sheet(workbook)), "")


def _respelled(workbook: bytes, prefix: str) -> bytes:
    def spell(found: re.Match[str]) -> str:
        if found["call"] and is_ours(name := function_name(found["call"])):
            return f"{prefix}{name}("
        return found[0]

    package = Package(workbook)
    sheets = package.related(main := main_part(package), "worksheet")
    tables = [table for sheet in sheets for table in package.related(sheet, "table")]
    changed = {}
    for part in (main, *sheets, *tables):
        root = package.tree(part)
        if respell(root, lambda formula, _: _CALL.sub(spell, formula)):
            changed[part] = serialize(root)
    return package.with_parts(changed)


def large_calls(workbook: bytes) -> list[str]:
    """The cells with a call of ours whose ranges hold more cells than Excel for the web may pass."""
    book = read_book(Package(workbook))

    def sizes(nodes: list[Node], sheet: str) -> Iterator[int]:
        for node in nodes:
            if is_ours(function_name(node.text.removesuffix("("))):
                passed = (book.locate(n.text, sheet) for argument in node.arguments for n in argument if n.is_reference)
                yield sum(found[1].size for found in passed if found)
            for argument in node.arguments:
                yield from sizes(argument, sheet)

    return [
        f"{quoted(sheet.name)}!{a1(cell.row, cell.column)}"
        for sheet in book.sheets.values()
        for cell in sheet.formulas
        if any(our_calls(cell.formula.text))
        and max(sizes(nest_tokens(cell.formula.text), sheet.name), default=0) > MOST_CELLS_A_CALL
    ]
