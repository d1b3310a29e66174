"""What a workbook holds: sheets, defined names, tables and the date system."""

import difflib
import functools
import io
from collections.abc import Hashable
from dataclasses import dataclass, field

from lxml import etree

from srel_xl.reading.cells import either
from srel_xl.xlsx.addresses import Area, parse_area, split_sheet
from srel_xl.xlsx.errors import WorkbookError, damaged
from srel_xl.xlsx.package import CONTENT_TYPES, NOT_A_WORKBOOK, Package
from srel_xl.xlsx.sheet import Sheet
from srel_xl.xlsx.tables import Table, read_table
from srel_xl.xlsx.values import rich_text

MOST_CELLS = 10_000_000
# The content types of an .xlsx and an .xlsm.
PLAIN = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
WITH_MACROS = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
CHECK_SHEET = "srel-xl check"
SHEET_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


@dataclass
class Book:
    """Every key is case-folded, as Excel ignores case in all of them."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)
    """Definitions by sheet and name. The sheet is None for a name of the whole workbook."""
    tables: dict[str, Table] = field(default_factory=dict)
    charts: list[str] = field(default_factory=list)
    shared_strings: bytes = b""
    date1904: bool = False
    values_are_current: bool = True
    """False if the file itself says that its saved values need computing."""
    has_calculation_chain: bool = False
    """Excel saves one. The programs that write a workbook without computing it do not."""
    rounds_to_display: bool = False

    @property
    def outline(self) -> Hashable:
        """All that a formula's meaning can depend on, bar what the cells hold. Copies of a template have the same."""
        tables = tuple((*table[:-1], *table.columns) for table in self.tables.values())
        return tuple(sheet.name for sheet in self.sheets.values()), tuple(self.names.items()), tables

    def definition(self, reference: str, sheet: str) -> str | None:
        """What a name stands for in a formula on `sheet`, whose own names come first."""
        scope, name = split_sheet(reference)
        local = self.names.get(((scope or sheet).casefold(), name.casefold()))
        return local or self.names.get((None, name.casefold()))

    def locate(self, reference: str, sheet: str) -> tuple[Sheet, Area] | None:
        """The cells that a range means, or a name that stands for a plain range."""
        scope, cells = split_sheet(self.definition(reference, sheet) or reference)
        found, area = self.sheets.get((scope or sheet).casefold()), parse_area(cells)
        return (found, area) if found and area else None

    def require(self, reference: str) -> tuple[Sheet, Area]:
        """As `locate`, for a reference that a user typed. A bare range is on the first sheet."""
        found = self.locate(reference, self.first_sheet)
        if found is None and len(scopes := [s for s, name in self.names if s and name == reference.casefold()]) == 1:
            found = self.locate(reference, scopes[0])
        if found is None:
            raise WorkbookError(
                f"{reference} names no cells: give a named range{self._some_names(reference)}, or one like Sheet1!A1:B2"
            )
        return found

    def _some_names(self, reference: str) -> str:
        """Those like the reference, or else the names of the largest ranges, as those hold the data."""
        ranges = {name: self.locate(name, "") for _, name in self.names if not name.startswith("_xl")}
        sizes = {name: found[1].size for name, found in ranges.items() if found}
        alike = difflib.get_close_matches(reference.casefold(), sizes, cutoff=0.7)
        names = alike or sorted(sizes, key=lambda name: -sizes[name])[:3]
        return f", such as {either(name.capitalize() for name in names)}" if names else ""

    @property
    def first_sheet(self) -> str:
        """The user's own, and so not the one that we put in front of a workbook for Lite."""
        return next((sheet.name for sheet in self.sheets.values() if sheet.name != CHECK_SHEET), "")


def blank_book() -> Book:
    xml = f'<worksheet xmlns="{SHEET_NAMESPACE}"><sheetData/></worksheet>'.encode()
    return Book({"sheet1": Sheet("Sheet1", "", xml, list, date1904=False)})


def read_book(package: Package) -> Book:
    main = main_part(package)
    root = package.tree(main)
    if etree.QName(root).localname != "workbook":
        raise WorkbookError(NOT_A_WORKBOOK)
    book = Book(date1904=any(p.get("date1904") in ("1", "true") for p in root.iterfind("{*}workbookPr")))
    for part in package.related(main, "sharedStrings"):
        book.shared_strings = package.read_xml(part)
    strings = functools.cache(functools.partial(_read_strings, book.shared_strings))

    book.has_calculation_chain = bool(package.related(main, "calcChain"))
    for settings in root.iterfind("{*}calcPr"):
        asks_for_all = {settings.get("fullCalcOnLoad"), settings.get("forceFullCalc")} & {"1", "true"}
        unfinished = settings.get("calcMode") == "manual" or settings.get("calcCompleted") in ("0", "false")
        book.values_are_current = not (asks_for_all or unfinished)
        book.rounds_to_display = settings.get("fullPrecision") in ("0", "false")

    links = package.relationships(main)
    scopes: dict[str | None, str] = {}
    for index, entry in enumerate(root.iterfind("{*}sheets/{*}sheet")):
        name = entry.get("name", "")
        scopes[str(index)] = name.casefold()
        link = next((links.get(str(v)) for key, v in entry.items() if str(key).endswith("}id")), None)
        if link is None:
            raise damaged(f"the sheet {name} is missing")
        for drawing in package.related(link.part, "drawing"):
            book.charts += package.related(drawing, "chart")
        if link.kind == "worksheet":
            xml = package.read(link.part)
            book.sheets[name.casefold()] = Sheet(name, link.part, xml, strings, book.date1904)
            for part in package.related(link.part, "table"):
                table = read_table(package.tree(part), name)
                book.tables[table.name.casefold()] = table
    if not scopes:
        raise damaged("it has no sheets")
    sheets = [sheet.xml for sheet in book.sheets.values()]
    if sum(map(len, sheets)) > MOST_CELLS and sum(xml.count(b"<c ") for xml in sheets) > MOST_CELLS:
        raise WorkbookError(f"the workbook has over {MOST_CELLS:,} cells: split it")

    for entry in root.iterfind("{*}definedNames/{*}definedName"):
        scope = scopes.get(entry.get("localSheetId"))
        book.names[scope, entry.get("name", "").casefold()] = (entry.text or "").strip().removeprefix("=")
    return book


def main_part(package: Package) -> str:
    parts = package.related("", "officeDocument")
    if not parts:
        raise (damaged("_rels/.rels is missing") if "xl/workbook.xml" in package else WorkbookError(NOT_A_WORKBOOK))
    if parts[0].endswith(".bin"):
        raise WorkbookError("this is in the binary .xlsb format: save it as .xlsx")
    package.read_xml(CONTENT_TYPES)
    return parts[0]


def _read_strings(xml: bytes) -> list[str]:
    strings = []
    if xml:
        for _, item in etree.iterparse(io.BytesIO(xml), tag="{*}si", resolve_entities=False):
            strings.append(rich_text(item))
            item.clear()
    return strings
