import io

import openpyxl
from recalc_support import SHEET, build, fresh, parts, shown
from support import excel_saved_workbooks

from srel_xl.recalc import freeze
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
