import random

import pytest
from recalc_support import SHEET, build, edited, fresh, parts, shown

from srel_xl.recalc import read_values, recalculate_bytes

NA = "#N/A"


def test_a_spill_grows_and_shrinks():
    cells = {"A1": 4, "B1#": "=SQUARES(A1)", "E1": "=SUM(_xlfn.ANCHORARRAY(B1))", "E3": "=C3", "A6": "end"}
    grown = fresh(build(cells))
    assert shown(grown, "B1:C4") == [[1, 1], [2, 4], [3, 9], [4, 16]]
    assert (shown(grown, "E1"), shown(grown, "E3")) == (40, 9)
    assert b'ref="B1:C4"' in parts(grown)[SHEET]

    shrunk = fresh(edited(grown, b'"A1"><v>4<', b'"A1"><v>2<'))
    assert shown(shrunk, "B1:C4") == [[1, 1], [2, 4], [None, None], [None, None]]
    assert (shown(shrunk, "E1"), shown(shrunk, "E3")) == (8, 0)
    assert b'ref="B1:C2"' in parts(shrunk)[SHEET]


def test_new_cells_extend_the_dimension_and_take_the_column_format():
    def format_column(book, sheet):
        sheet.set_column("B:B", 9, book.add_format({"bold": True}))

    xml = parts(fresh(build({"A1#": "=SQUARES(3)"}, format_column)))[SHEET]
    assert b'<dimension ref="A1:B3"/>' in xml
    assert b'<c r="B3" s="1"><v>9</v></c>' in xml


def test_spill_reference_to_a_single_value():
    cells = {"A1#": "=ADD_UP(1)", "B1": "=SUM(_xlfn.ANCHORARRAY(A1))", "C1#": "=_xlfn.ANCHORARRAY(A1)"}
    assert shown(fresh(build(cells)), "A1:C1") == [[111, 111, 111]]


@pytest.mark.parametrize("rows", [3, 6000])
@pytest.mark.parametrize(
    "obstruct",
    [
        lambda _, sheet: sheet.write("B3", "mine"),
        lambda _, sheet: sheet.write("B3", "=1"),
        lambda book, sheet: sheet.merge_range("B3:C3", "", book.add_format()),
    ],
)
def test_a_blocked_spill_overwrites_nothing(obstruct, rows):
    result, report = recalculate_bytes(build({"A1#": f"=SQUARES({rows})", "E1": "=A1"}, obstruct))
    assert shown(result, "A1:B2") == [["#VALUE!", None], [None, None]]
    assert shown(result, "E1") == "#VALUE!"
    assert shown(result, "B3") != 9
    assert [warning.cell for warning in report.warnings] == ["Sheet1!A1"]


def test_a_spill_larger_than_the_engine_would_allow():
    result = fresh(build({"A1#": "=SQUARES(6000)", "D1": "=SUM(_xlfn.ANCHORARRAY(A1))"}))
    values = read_values(result, ["A6000:B6001", "D1"])
    assert values["A6000:B6001"] == [[6000, 36e6], [None, None]]
    assert values["D1"] == [[sum(n + n * n for n in range(1, 6001))]]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=SQUARES(2)", [[1, 1, NA], [2, 4, NA], [NA, NA, NA]]),
        ("={1,2}", [[1, 2, NA]] * 3),
        ("={1;2}", [[1] * 3, [2] * 3, [NA] * 3]),
        ("=7", [[7] * 3] * 3),
        ("={1,2,3,4;5,6,7,8;9,10,11,12;13,14,15,16}", [[1, 2, 3], [5, 6, 7], [9, 10, 11]]),
    ],
)
def test_a_legacy_array_keeps_its_size(formula, expected):
    result = fresh(build({"{A1:C3}": formula, "E4": 1}))
    assert shown(result, "A1:D4") == [*([*row, None] for row in expected), [None] * 4]


def test_a_large_legacy_array_feeds_lookups():
    cells = {"{A1:F2000}": "=SQUARES(H1)", "H1": "=1900", "H2": "=INDEX(B1:B2000,MATCH(1800,A1:A2000,0))"}
    result = fresh(build(cells | {"H3": "=COUNT(A:A)"}))
    assert read_values(result, ["H2:H3"]) == {"H2:H3": [[1800**2], [1900]]}


def test_a_table_in_a_plain_cell_shows_its_first_value():
    result = fresh(build({"A2": "=SQUARES(3)", "C3": "=SUM(A2:B4)", "D2": "=SQUARES(3)*2"}))
    assert shown(result, "A2:D3") == [[1, None, None, 2], [None, None, 1, None]]


def test_a_failed_table_shows_and_reports_its_reason():
    result, report = recalculate_bytes(build({"B2#": "=SQUARES(-1)"}))
    assert shown(result, "B2:C2") == [["#NUM!", "count must be 0 or more"]]
    assert [(error.cell, error.reason) for error in report.errors] == [("Sheet1!B2", "count must be 0 or more")]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=IF(ISNUMBER(A1:A4),A1:A4,-1)", [4, -1, -1, -1]),
        ("=ISBLANK(A1:A4)*1", [0, 0, 0, 1]),
        ("=SQRT(A1:A4)", [2, "#VALUE!", NA, 0]),
        ("=ROUND(2.345,{0;1;2;-1})", [2, 2.3, 2.35, 0]),
        ("=ROW(A3:A6)", [3, 4, 5, 6]),
        ("=IF(A1>0,ADD_UP({1;2;3;4}),0)", [111, 112, 113, 114]),
    ],
)
def test_built_ins_apply_to_each_cell_of_an_array(formula, expected):
    result = fresh(build({"A1": 4, "A2": "text", "A3": "=NA()", "{C1:C4}": formula}))
    assert shown(result, "C1:C4") == [[value] for value in expected]


def test_sumproduct_computes_arrays_in_a_plain_cell():
    cells = {"A1": 4, "A2": "text", "A3": 9, "B1": "=SUMPRODUCT(--ISNUMBER(A1:A4))", "B3": "=SQRT(A1:A4)"}
    assert shown(fresh(build(cells)), "B1:B3") == [[2], [None], [3]]


def test_a_spill_reference_is_a_range():
    spill = "_xlfn.ANCHORARRAY(A1)"
    cells = {"A1#": "=SQUARES(3)", "D1": f'=COUNTIF({spill},">2")', "D2": f"=INDEX({spill},3,2)"}
    cells |= {"D3": f"=ROWS({spill})", "D4": f"=SUM(OFFSET({spill},0,1,,1))"}
    assert shown(fresh(build(cells)), "D1:D4") == [[3], [9], [3], [14]]


def test_a_long_chain_of_arrays_that_read_each_other():
    # Each reads a cell that its neighbour fills, and the chain runs against the order of the file.
    cells = {f"{{A{n}:B{n}}}": f"=B{n + 1}+{{0,1}}" for n in range(1, 31)}
    assert shown(fresh(build(cells)), "A1:B1") == [[29, 30]]


def test_a_chain_of_spills_that_read_each_other():
    cells = {f"A{n}#": f"=B{n + 1}+{{0,1}}" for n in range(1, 31)}
    assert shown(fresh(build(cells)), "A1:B1") == [[29, 30]]


@pytest.mark.parametrize("seed", range(8))
def test_a_random_web_of_arrays_and_plain_cells(seed):
    generator = random.Random(seed)
    rows = generator.sample(range(1, 61), 60)
    cells, expected = {f"B{rows[0]}": 1}, {rows[0]: 1}
    for row in rows[1:]:
        near, far = generator.choice(list(expected)[-2:]), generator.choice(list(expected))
        total = f"MOD(B{near}+SUM(B{far}:C{far}),1000)"
        place = generator.choice([f"A{row}#", f"{{A{row}:B{row}}}", f"B{row}"])
        cells[place] = f"={total}+1" if place[0] == "B" else f"={total}+{{0,1}}"
        expected[row] = (expected[near] + expected[far]) % 1000 + 1
    assert shown(fresh(build(cells)), "B1:B60") == [[expected[row]] for row in range(1, 61)]


def test_arrays_in_a_circle_are_a_warning():
    _, report = recalculate_bytes(build({"{A1:B1}": "=B2+{0,1}", "{A2:B2}": "=B1+{0,1}"}))
    assert [warning.cell for warning in report.warnings] == ["Sheet1!A1", "Sheet1!A2"]


def test_of_two_spills_that_cross_the_first_wins():
    result = fresh(build({"B1#": "={1;2;3}", "A2#": "={7,8,9}"}))
    assert shown(result, "A1:B3") == [[None, 1], ["#VALUE!", 2], [None, 3]]


def test_a_shared_formula_follows_each_spill():
    package = build({"A2#": "={1;2}", "B2#": "={10;20;30}", "A1": "=6", "B1": "=7"})
    package = edited(package, b"<f>6", b'<f t="shared" ref="A1:B1" si="0">SUM(_xlfn.ANCHORARRAY(A2))')
    assert shown(fresh(edited(package, b"<f>7</f>", b'<f t="shared" si="0"/>')), "A1:B1") == [[3, 60]]


@pytest.mark.parametrize("source", ["A1#", "{A1:B150}"])
def test_a_long_range_within_an_array_is_read_as_its_cells_are(source):
    cells = {
        source: "=SQUARES(150)",
        "{D1:D149}": "=$B$2:$B$150-$A$2:$A$150",
        "{E1}": "=SUM($A$1:$A$150*2)+SUM($A$1:$A$150)",
        "{E2}": "=SUM($B$1:$B$150*2)+SUM(B1:B150)",
        "{E3}": "=SUM($D$1:$D$149+0)+SUM($D$1:INDEX(D149:D149,1))",
        "{F1:F150}": '=IF(ROW($A$1:$A$150)=3,NA(),IF(ROW($A$1:$A$150)=4,"",1))',
        "{G1:G150}": "=$F$1:$F$150+1",
    }
    result = fresh(build(cells))
    numbers, squares = 150 * 151 // 2, 150 * 151 * 301 // 6
    assert shown(result, "D1:D149") == [[n * n - n] for n in range(2, 151)]
    assert shown(result, "E1:E3") == [[3 * numbers], [3 * squares], [2 * (squares - numbers)]]
    assert shown(result, "G1:G5") == [[2], [2], [NA], ["#VALUE!"], [2]]


def test_a_long_range_within_an_array_that_cannot_be_computed_has_its_saved_values():
    def save_results(_, sheet):
        sheet.write_array_formula("A1:A120", "=OTHER_ADD_IN()", None, 5)
        sheet.write_column("A2", [7] * 119)

    assert shown(fresh(build({"{C1}": "=SUM($A$1:$A$120*2)"}, save_results)), "C1") == 2 * (5 + 7 * 119)
