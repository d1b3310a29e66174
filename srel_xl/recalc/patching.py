"""New values spliced into a sheet's XML. A cell whose value stands is not touched."""

import bisect
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from srel_xl.formulas.cells import Cell, ExcelError, Grid
from srel_xl.recalc.addresses import Area, a1, parse_area
from srel_xl.recalc.sheet import CellXml, Edit, FormulaCell, Sheet, attribute, has_formula, splice
from srel_xl.recalc.values import encode

# `vm` ties a cell to a rich value, such as the details of a #SPILL! error.
_VALUE_ATTRIBUTES = re.compile(rb'\s(?:t|vm)\s*=\s*"[^"]*"')
_INLINE_STRING = re.compile(rb"<is\b(?:[^>]*/>|.*</is>)", re.DOTALL)
_DIMENSION = re.compile(rb'<dimension ref="([^"]*)"')


def patch_sheet(
    sheet: Sheet, plain: Iterable[tuple[FormulaCell, Cell]], arrays: Iterable[tuple[FormulaCell, Grid]]
) -> bytes | None:
    """The sheet with these results in it, or None if it holds them already."""
    edits = [edit for cell, value in plain for edit in _set_value(sheet, sheet.cell_at(cell.offset), value)]
    members: defaultdict[int, dict[int, Cell]] = defaultdict(dict)
    areas = []
    for cell, grid in arrays:
        area = Area.at(cell.row, cell.column, len(grid), len(grid[0]))
        areas.append(area)
        anchor = sheet.cell_at(cell.offset)
        formula = anchor["f"]
        if cell.array and area != cell.array:
            options = re.sub(rb'\sref="[^"]*"', b"", anchor["options"])
            formula = b'<f%b ref="%b">%b</f>' % (options, str(area).encode(), anchor["formula"])
            for row, column in cell.array.cells():
                members[row].setdefault(column, None)  # unless another spill has moved in
        edits += _set_value(sheet, anchor, grid[0][0], formula)
        if area.size > 1:
            for row, line in enumerate(grid, cell.row):
                members[row].update(enumerate(line, cell.column))
    edits += _member_edits(sheet, members)
    if not edits:
        return None
    edits += _dimension_edit(sheet, areas)
    edits.sort(key=lambda edit: edit[:2])
    return splice(sheet.xml, edits)


def _set_value(sheet: Sheet, cell: CellXml, value: Cell, formula: bytes | None = None) -> list[Edit]:
    if formula in (None, cell["f"]) and _holds(sheet, cell, value):
        return []
    kind, content = encode(value)
    attributes = cell["attributes"] and _VALUE_ATTRIBUTES.sub(b"", cell["attributes"])
    rest = _INLINE_STRING.sub(b"", cell["rest"]) if cell["rest"] else b""
    content = b"" if value is None else (formula or cell["f"] or b"") + content + rest
    xml = b'<c r="%b%b"%b%b>%b</c>' % (cell["column"], cell["row"], attributes, kind, content)
    return [(cell.start(), cell.end(), xml if content or attributes else b"")]


def _holds(sheet: Sheet, cell: CellXml, value: Cell) -> bool:
    saved = sheet.value(cell)
    if saved is ExcelError.VALUE and value in (ExcelError.SPILL, ExcelError.CALC):
        return bool(attribute(cell["attributes"], b"vm"))  # this is how Excel saves the newer errors
    return type(saved) is type(value) and saved == value


def _member_edits(sheet: Sheet, members: Mapping[int, Mapping[int, Cell]]) -> Iterator[Edit]:
    """Set, clear or create the cells that arrays fill."""
    if not members:
        return
    saved_rows = sorted(sheet.rows)
    column_styles = _column_styles(sheet)
    for number, values in sorted(members.items()):
        row, cells = sheet.rows.get(number), sheet.cells_in_row(number)
        tag = sheet.xml[row.start : row.content] if row else b'<row r="%d"/>' % number
        row_style = attribute(tag, b"s") if attribute(tag, b"customFormat") in (b"1", b"true") else b""
        created = {}
        for column, value in sorted(values.items()):
            if column in cells:
                if not has_formula(cells[column]):
                    yield from _set_value(sheet, cells[column], value)
            elif value is not None:
                style = row_style or column_styles.get(column)
                style = b' s="%b"' % style if style else b""
                created[column] = b'<c r="%b"%b%b>%b</c>' % (
                    a1(number, column).encode(),
                    style,
                    *encode(value),
                )
        if not created:
            continue
        # `spans` is an optional hint of the columns in use, which may no longer hold.
        opening = re.sub(rb'\sspans="[^"]*"|/(?=>)', b"", tag)
        if row and not tag.endswith(b"/>"):
            yield row.start, row.content, opening
            columns = list(cells)
            for column, xml in created.items():
                after = bisect.bisect(columns, column)
                offset = cells[columns[after]].start() if after < len(columns) else row.end
                yield offset, offset, xml
        else:
            after = bisect.bisect_left(saved_rows, number)
            offset = sheet.rows[saved_rows[after]].start if after < len(saved_rows) else sheet.end
            yield offset, row.end if row else offset, b"%b%b</row>" % (opening, b"".join(created.values()))


def _column_styles(sheet: Sheet) -> dict[int, bytes]:
    """A new cell takes its column's format, as the empty one showed."""
    styles = {}
    for tag in re.findall(rb"<col\s[^>]*>", sheet.xml[: sheet.start]):
        first, last = attribute(tag, b"min"), attribute(tag, b"max")
        if first.isdigit() and last.isdigit() and len(last) <= 5:
            styles.update(dict.fromkeys(range(int(first), int(last) + 1), attribute(tag, b"style")))
    return styles


def _dimension_edit(sheet: Sheet, areas: Iterable[Area]) -> list[Edit]:
    """Readers that stream a sheet stop at its dimension, so that must cover every spill."""
    found = _DIMENSION.search(sheet.xml, 0, sheet.start)
    if not found or not (extent := parse_area(found[1].decode())):
        return []
    for area in areas:
        extent = extent.joined(area)
    return [(*found.span(1), str(extent).encode())]
