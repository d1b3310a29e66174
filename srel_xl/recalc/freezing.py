"""A copy for a reader without the add-in: cells that call our functions keep their values and lose the formula."""

import re
from collections.abc import Iterator, Mapping

from srel_xl.recalc.syntax import our_calls, without_text
from srel_xl.xlsx.addresses import Area, parse_area, split_sheet
from srel_xl.xlsx.book import Book, main_part, read_book
from srel_xl.xlsx.package import Package
from srel_xl.xlsx.sheet import CellXml, Edit, FormulaCell, Sheet, attribute, splice
from srel_xl.xlsx.values import constant_xml, from_xml, to_xml

_SPILL = re.compile(r"(?:_xlfn\.)?ANCHORARRAY\(((?:'(?:[^']|'')+'!|[\w.]+!)?\$?[A-Z]+\$?\d+)\)")
_WORD = re.compile(r"[\w.\\]+")


def freeze(package: bytes) -> bytes:
    """Ordinary formulas stay live. The values are the saved ones, so recalculate first."""
    container = Package(package)
    book = read_book(container)
    our_names = _names_that_call_us(book)
    frozen = {key: list(_cells_to_freeze(sheet, our_names)) for key, sheet in book.sheets.items()}
    spills = {(key, cell.row, cell.column): cell.array for key in frozen for cell in frozen[key] if cell.array}
    parts: dict[str, bytes | None] = {}
    for key, sheet in book.sheets.items():
        edits = dict(_spill_references(sheet, spills))
        for cell in frozen[key]:
            members = sheet.cells_in(cell.area)
            edits |= {member.start(): _as_constant(sheet, member) for member in members}
        if edits:
            parts[sheet.part] = splice(sheet.xml, (edits[offset] for offset in sorted(edits)))
    return container.with_parts(parts | without_calculation_chain(container)) if parts else package


def without_calculation_chain(package: Package) -> dict[str, bytes | None]:
    """Excel takes a chain that lists a cell with no formula for damage, and rebuilds one that is absent."""
    return package.without_related(main_part(package), "calcChain")


def _mentions_us(formula: str, our_names: set[str]) -> bool:
    words = _WORD.findall(without_text(formula).casefold()) if our_names else ()
    return bool(next(our_calls(formula), None)) or not our_names.isdisjoint(words)


def _names_that_call_us(book: Book) -> set[str]:
    found: set[str] = set()
    while more := {name for (_, name), text in book.names.items() if _mentions_us(text, found)} - found:
        found |= more
    return found


def _cells_to_freeze(sheet: Sheet, our_names: set[str]) -> Iterator[FormulaCell]:
    ours = {formula for formula in {cell.formula for cell in sheet.formulas} if _mentions_us(formula.text, our_names)}
    return (cell for cell in sheet.formulas if cell.formula in ours)


def _as_constant(sheet: Sheet, cell: CellXml) -> Edit:
    place, style = cell["column"] + cell["row"], attribute(cell["attributes"], b"s")
    xml = constant_xml(place, value := sheet.value(cell), style)
    if value == "":  # Calc reads empty text as a blank cell, which a formula that refers to it shows as 0
        xml = xml[: xml.index(b' t="inlineStr"')] + b' t="str"><f>""</f><v></v></c>'
    return cell.start(), cell.end(), xml


def _spill_references(sheet: Sheet, spills: Mapping[tuple[str, int, int], Area]) -> Iterator[tuple[int, Edit]]:
    """A1# needs a formula in A1. Where that goes, the reference becomes the range that it filled."""

    def as_range(found: re.Match[str]) -> str:
        scope, anchor = split_sheet(found[1])
        area = parse_area(anchor)
        spill = area and spills.get(((scope or sheet.name).casefold(), area.top, area.left))
        return found[1].removesuffix(anchor) + spill.absolute if spill else found[0]

    for cell in sheet.formulas if spills else ():
        xml = cell.xml
        if b"ANCHORARRAY" in (xml["formula"] or b""):
            yield xml.start(), (*xml.span("formula"), to_xml(_SPILL.sub(as_range, from_xml(xml["formula"]))))
