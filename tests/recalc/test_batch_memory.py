"""What one workbook of a batch leaves for the next must never change a result."""

import io

import openpyxl
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from srel_xl.recalc import read_values, recalculate_bytes


def result(formula, values, name="Sheet!$A$1", hidden=False):
    book = openpyxl.Workbook()
    for value in values:
        book.active.append([value])
    book.active["C1"] = formula
    book.active.row_dimensions[2].hidden = hidden
    book.defined_names["Chosen"] = DefinedName("Chosen", attr_text=name)
    book.save(file := io.BytesIO())
    package, report = recalculate_bytes(file.getvalue())
    return read_values(package, ["C1"])["C1"][0][0], len(report.warnings)


def test_a_name_that_means_other_cells():
    assert [result("=Chosen*2", [3, 5], name)[0] for name in ("Sheet!$A$1", "Sheet!$A$2")] == [6, 10]


def test_a_whole_column_that_is_longer():
    assert [result("=SUMPRODUCT(A:A*A:A)", values)[0] for values in ([1, 2], [1, 2, 3, 4, 5])] == [5, 55]


def test_a_subtotal_whose_sheet_has_a_hidden_row():
    assert [result("=SUBTOTAL(109,A1:A3)", [1, 2, 3], hidden=hidden)[1] for hidden in (False, True)] == [0, 1]


def test_only_the_rows_of_a_block_that_differ_are_written_again():
    book = openpyxl.Workbook()
    for value in (1, 2, 3):
        book.active.append([value])
    book.active["B1"] = ArrayFormula("B1:C3", "=A1:A3*{1,10}")
    book.save(file := io.BytesIO())
    first = recalculate_bytes(file.getvalue())[0]
    assert recalculate_bytes(first, full=True)[0] == first
    second = recalculate_bytes(first, inputs={"A3": [[4]]})[0]
    assert read_values(second, ["B1:C3"])["B1:C3"] == [[1, 10], [2, 20], [4, 40]]
