import io

import openpyxl
from recalc_support import SHEET, build, fresh, parts, shown
from support import excel_saved_workbooks

from srel_xl.recalc import freeze, recalculate_bytes
from srel_xl.recalc.freezing import without_calculation_chain
from srel_xl.xlsx.package import Package


def test_our_formulas_become_values_and_the_others_stay_live():
    cells = {
        "A1": "=_xludf.ADD_UP(1)",
        "A2": "=A1*2",
        "A3": "=Named+1",
        "A4": '="ADD_UP("&1',
        "C1#": "=SQUARES(3)",
        "F1#": "=SUM(_xlfn.ANCHORARRAY(C1))",
    }
    frozen = freeze(fresh(build(cells, lambda book, _: book.define_name("Named", "=ADD_UP(2)"))))
    sheet = openpyxl.load_workbook(io.BytesIO(frozen)).active
    assert [cell.value for cell in sheet["A"]] == [111, "=A1*2", 113, '="ADD_UP("&1']
    assert [sheet["C1"].value, sheet["D3"].value] == [1, 9]
    assert sheet["F1"].value.text == "=SUM($C$1:$D$3)"
    assert shown(fresh(frozen), "F1") == 6 + 14


def test_the_calculation_chain_goes_with_every_mention_of_it():
    original = next(data for path in excel_saved_workbooks() if "xl/calcChain.xml" in parts(data := path.read_bytes()))
    package = Package(original)
    result = parts(package.with_parts(without_calculation_chain(package)))
    assert not any("calcChain" in name or b"calcChain" in data for name, data in result.items())


def test_frozen_empty_text_is_not_a_blank_cell():
    frozen = freeze(fresh(build({"A1": '=IF(ADD_UP(1)>0,"","x")', "B1": "=ISTEXT(A1)"})))
    assert b'<f>""</f>' in parts(frozen)[SHEET]
    assert shown(fresh(frozen), "B1") is True


def test_freezing_clears_our_calls_from_names_rules_and_tables():
    def finish(book, sheet):
        book.define_name("Pair", "=MTBF(Sheet1!$A$2:$A$3,1)")
        book.define_name("Sheet1!Twice", "=2*SUM(Pair)")
        sheet.add_table(
            "A1:B3",
            {"columns": [{"header": "Up"}, {"header": "Cycle", "formula": "=MTBF(Table1[[#This Row],[Up]],2)"}]},
        )
        for place, rule in (("A2", "=A2>MTBF(1,2)"), ("A3", "=A3>1")):
            sheet.conditional_format(place, {"type": "formula", "criteria": rule, "format": book.add_format()})
        sheet.data_validation("D1", {"validate": "custom", "value": "=D1<Twice"})

    package = freeze(recalculate_bytes(build({"A2": 10, "A3": 20}, finish))[0])
    xml = b"".join(parts(package).values())
    assert (b"MTBF" in xml, xml.count(b"<conditionalFormatting"), b"<dataValidation" in xml) == (False, 1, False)
    assert (b">{11;21}<" in xml, b">64<" in xml, shown(package, "B2:B3")) == (True, True, [[12], [22]])


def test_a_newer_error_is_saved_as_a_classic_one():
    package = fresh(build({"A1#": "=SEQUENCE(3)", "A2": 1, "B1#": "=_xlfn._xlws.FILTER(A2:A3,A2:A3>5)", "C1": "=A1"}))
    assert shown(package, "A1:C1") == [["#VALUE!"] * 3]
