"""The throw-away workbook that the engine loads: values and rewritten formulas, and nothing else.

It has no styles, so that every date stays a plain number.
"""

import io
import zipfile
from collections.abc import Iterator

from srel_xl.formulas.cells import ExcelError
from srel_xl.recalc.addresses import cell_label, quoted
from srel_xl.recalc.arrays import ArrayFormula, Arrays
from srel_xl.recalc.book import SHEET_NAMESPACE, Book
from srel_xl.recalc.report import CellWarning, FormulaError
from srel_xl.recalc.shapes import ShapeCache
from srel_xl.recalc.sheet import CellXml, Edit, FormulaCell, Sheet, attribute, has_formula, splice
from srel_xl.recalc.spills import Layout
from srel_xl.recalc.syntax import moved
from srel_xl.recalc.values import constant_xml, from_xml, to_xml

SCRATCH_SHEET = "srel scratch 7c1f"

_SCHEMAS = "http://schemas.openxmlformats.org"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"


class WorkingCopy:
    def __init__(self, book: Book, layout: Layout) -> None:
        self._book, self._layout = book, layout
        self.arrays = Arrays()
        self.plain: dict[str, list[FormulaCell]] = {sheet.name: [] for sheet in book.sheets.values()}
        """The formulas outside arrays that the engine computes, by sheet."""
        self.warnings: list[CellWarning] = []

    def build(self) -> bytes:
        sheets = list(self._book.sheets.values())
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for part, text in _skeleton(self._book).items():
                archive.writestr(part, text)
            archive.writestr("xl/sharedStrings.xml", self._book.shared_strings or f'<sst xmlns="{SHEET_NAMESPACE}"/>')
            for index, sheet in enumerate(sheets):
                archive.writestr(f"xl/worksheets/sheet{index}.xml", self._sheet_xml(sheet))
            empty = f'<worksheet xmlns="{SHEET_NAMESPACE}"><sheetData/></worksheet>'
            archive.writestr(f"xl/worksheets/sheet{len(sheets)}.xml", empty)
        return output.getvalue()

    def _sheet_xml(self, sheet: Sheet) -> bytes:
        root = sheet.xml.find(b"<worksheet")
        opening = sheet.xml[root : sheet.xml.find(b">", root) + 1]  # it declares the prefixes that rows use
        edits = dict(self._edits(sheet))
        cells = splice(sheet.xml, (edits[offset] for offset in sorted(edits)), sheet.start, sheet.end)
        return b"%b<sheetData>%b</sheetData></worksheet>" % (opening, cells)

    def _edits(self, sheet: Sheet) -> Iterator[tuple[int, Edit]]:
        shapes = ShapeCache(self._book, sheet.name, self._layout)
        # The engine copies a shared formula itself. These it cannot: the first cell and text of each.
        unshared: dict[bytes, tuple[FormulaCell, str]] = {}
        refused: dict[bytes, str] = {}
        for cell in sheet.formulas:
            xml = sheet.cell_at(cell.offset)
            options = xml["options"]
            group = attribute(options, b"si") if b'"shared"' in options else b""
            formula = from_xml(xml["formula"] or b"").removeprefix("=")
            try:
                if b'"dataTable"' in options:
                    raise FormulaError("a what-if data table cannot be computed")
                if group in refused:
                    raise FormulaError(refused[group])
                if group and "ANCHORARRAY" in formula:
                    unshared[group] = cell, formula
                elif group in unshared:
                    first, text = unshared[group]
                    formula = moved(text, cell.row - first.row, cell.column - first.column)
                if formula:
                    formula, doubts = shapes.rewrite(formula, cell.row, cell.column, cell.array is not None)
                    self.warnings += (CellWarning(cell_label(sheet.name, cell.row, cell.column), d) for d in doubts)
            except FormulaError as problem:
                if group:
                    refused[group] = str(problem)
                label = cell_label(sheet.name, cell.row, cell.column)
                self.warnings.append(CellWarning(label, f"{problem}, so the cell keeps its saved value"))
                yield cell.offset, (cell.offset, xml.end(), _constant(sheet, xml))
                continue
            if cell.array:
                area = self._layout[sheet.name, cell.row, cell.column]
                formula = self.arrays.add(ArrayFormula(sheet.name, cell, area), formula)
                # Old results must not linger where a spill has shrunk.
                for member in sheet.cells_in(cell.array) if cell.array.size > 1 else ():
                    if not has_formula(member):
                        yield member.start(), (member.start(), member.end(), b"")
            else:
                self.plain[sheet.name].append(cell)
            parts = (
                xml["column"],
                xml["row"],
                options if group and group not in unshared else b"",
                to_xml(formula),
            )
            yield cell.offset, (cell.offset, xml.end(), b'<c r="%b%b"><f%b>%b</f></c>' % parts)


def _constant(sheet: Sheet, xml: CellXml) -> bytes:
    """A formula's saved value as a cell of its own. With none saved, its dependants must not see a blank."""
    value = sheet.value(xml)
    return constant_xml(xml["column"] + xml["row"], ExcelError.NAME if value is None else value)


def _quote(text: str) -> str:
    return to_xml(text).decode().replace('"', "&quot;")


def _skeleton(book: Book) -> dict[str, str]:
    names = [*(sheet.name for sheet in book.sheets.values()), SCRATCH_SHEET]
    parts = [("worksheet", f"worksheets/sheet{index}.xml") for index in range(len(names))]
    parts.append(("sharedStrings", "sharedStrings.xml"))
    sheets = "".join(f'<sheet name="{_quote(n)}" sheetId="{i + 1}" r:id="r{i}"/>' for i, n in enumerate(names))
    types = "".join(f'<Override PartName="/xl/{p}" ContentType="{_CONTENT}.{kind}+xml"/>' for kind, p in parts)
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{_CONTENT}.sheet.main+xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/workbook.xml": f'<workbook xmlns="{SHEET_NAMESPACE}" xmlns:r="{_LINKS}">'
        f'<workbookPr date1904="{book.date1904:d}"/><sheets>{sheets}</sheets>'
        f"<definedNames>{''.join(_range_names(book))}</definedNames></workbook>",
    }


def _relationships(parts: list[tuple[str, str]]) -> str:
    links = (f'<Relationship Id="r{i}" Type="{_LINKS}/{k}" Target="{p}"/>' for i, (k, p) in enumerate(parts))
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


def _range_names(book: Book) -> Iterator[str]:
    """Formulas have their names written out, but INDIRECT looks one up as it runs."""
    scopes: dict[str | None, str] = {key: f' localSheetId="{i}"' for i, key in enumerate(book.sheets)}
    scopes[None] = ""
    for (scope, name), definition in book.names.items():
        if scope in scopes and not name.startswith("_xl") and (found := book.locate(definition, "")):
            cells = _quote(f"{quoted(found[0].name)}!{found[1].absolute}")
            yield f'<definedName name="{_quote(name)}"{scopes[scope]}>{cells}</definedName>'
