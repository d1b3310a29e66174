"""Where the table lies in a sheet, and what each of its columns holds."""

import dataclasses

import pytest
from reading_support import SERIAL, columns, day, sheet

from srel_xl import DataError
from srel_xl.reading.tables.finding import find_table
from srel_xl.reading.tables.headings import Role

HEADER, BODY = ["Week", "Failures"], [[1, 9], [2, 7], [3, 4], [4, 2]]


def found(rows, **options):
    """The headings, and the numbers of the rows."""
    table = find_table(sheet(rows), **options)
    return list(table.headings), [table.sheet.lines[row] for row in table.rows]


def said(rows):
    return list(find_table(sheet(rows)).notes)


@pytest.mark.parametrize(
    ("rows", "headings", "first"),
    [
        ([["Report"], HEADER, *BODY], HEADER, 3),
        ([["Build", 12], HEADER, *BODY], HEADER, 3),
        ([[2024], HEADER, *BODY], HEADER, 3),
        ([*[["Build", 12]] * 4, HEADER, *BODY], HEADER, 6),
        ([["Failures"], *BODY], ["", ""], 2),
        ([[None, "Failures"], *BODY], ["", "Failures"], 2),
        ([["a", "b"], [1, 2, 3], [2, 3, 4], [3, 4, 5]], ["a", "b", ""], 2),
        ([["a", "b"], [1, 2, 3, 4], [2, 3, 4, 5], [3, 4, 5, 6]], [""] * 4, 2),
        ([HEADER, ["a", "b"], *BODY], HEADER, 2),
        ([["a", "b"], ["c", "d"], *BODY], ["c", "d"], 3),
        ([["Time", "Failures"], ["hours", "-"], *BODY], ["Time (hours)", "Failures"], 3),
        ([["Failure", "Time"], ["no.", "(s)"], *BODY], ["Failure no.", "Time (s)"], 3),
        ([["Test", "Cumulative"], ["week", "failures"], *BODY], ["Test (week)", "Cumulative failures"], 3),
        ([["Gaps"], ["min"], [3], [4]], ["Gaps (min)"], 3),
        ([["Trial"], ["days"], [3], [4]], ["days"], 3),
        ([["Gaps"], ["-"], [3], [4]], ["Gaps"], 2),
        ([["Column 2: Gaps"], ["Col. 1 = Rank"], *BODY], ["Rank", "Gaps"], 3),
        ([["Title"], ["1st-try", "late"], [2, "ok"], [3, "ok"]], ["1st-try", "late"], 3),
        ([["l2"], [3], [4]], [""], 1),
        ([["n/a"], [3], [4]], [""], 1),
        ([*[["A title"]] * 197, HEADER, *BODY], HEADER, 199),
    ],
)
def test_the_header_and_the_first_row(rows, headings, first):
    assert found(rows) == (headings, list(range(first, len(rows) + 1)))


@pytest.mark.parametrize("above", [[["Build", 12]] * 5, [[0, 0]]])
def test_data_above_a_header_are_no_title(above):
    with pytest.raises(DataError, match="several tables"):
        found([*above, HEADER, *BODY])


def test_a_heading_that_is_asked_for_wins():
    rows = [["Time", "Failures"], ["Lot", "Size"], *BODY]
    assert (found(rows)[0], found(rows, column=" size")[0]) == (["Time", "Failures"], ["Lot", "Size"])


@pytest.mark.parametrize(
    ("rows", "is_across"),
    [
        ([[3, 5]], True),
        ([[1, 2, 3], [9, 7, 4]], True),
        ([["Week", "W1", "W2", "W3"], ["Failures", 9, 7, 4], ["Hours", 8, 8, 8]], True),
        ([["Phase", "Jan 2024", "Feb 2024"], ["Seen", 9, 7]], True),
        ([["Title"], [1, 2, 3, 4, 5], [9, 7, 4, 2, 1]], True),
        ([["Lot", *"abcd"], ["Failures", 9, 7, 4, 2]], True),
        ([["Lot", *"abc"], ["Failures", 9, 7, 4]], False),
        ([["Title"], [1, 2, 3, 4], [9, 7, 4, 2]], False),
        ([[1, 2, 3], [9, 7, 4], [8, 8, 8]], False),
        ([["Week", 1, 2], ["Failures", 9, 7], ["Hours", 8, 8]], False),
        ([["Week", 1, 2, 3, 4], ["Failures", 9, 7, "x", "y"], ["Hours", 8, 8, 8, 8]], False),
        ([["Failures", 9, 7, 4], *[["Hours", 8, 8, 8]] * 11], True),
        ([["Failures", 9, 7, 4], *[["Hours", 8, 8, 8]] * 12], False),
        ([[1, 9], [2, 7]], False),
    ],
)
def test_data_that_run_across(rows, is_across):
    assert find_table(sheet(rows)).sheet.line_word == ("column" if is_across else "row")


def test_what_is_left_out_is_named():
    rows = [
        HEADER,
        BODY[0],
        ["# late"],
        ["---", "---"],
        ["Subtotal", 9],
        BODY[1],
        HEADER,
        *BODY[2:],
        ["Total so far", 22],
        ["See you"],
    ]
    assert found(rows)[1] == [2, 6, 8, 9]
    assert said(rows) == [
        "Left out rows 3, 7: comments or repeated headers.",
        "Left out row 5: totals.",
        "Left out rows 10, 11: totals or remarks below the table.",
    ]
    assert said([*[["A title"]] * 10, HEADER, *BODY])[0].endswith("9, 10: above the table.")
    assert said([*[["A title"]] * 12, HEADER, *BODY])[0].endswith("9, 10 and 2 more: above the table.")


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ([["Summary", "Created"], ["# in a name", day(0)], ["Total", day(1)], ["Wrong total", SERIAL + 2]], [2, 3, 4]),
        ([["Summary", "Created"], ["Hang", SERIAL], ["Average", SERIAL]], [2]),
        ([["Gaps"], [3], [4], ["no more"]], [2, 3, 4]),
        ([["Gaps"], [3], [4], [None], ["no more"]], [2, 3]),
        ([HEADER, ["Week 1", 9], ["Week 2"]], [2, 3]),
        ([HEADER, *BODY, [None, 22]], [2, 3, 4, 5]),
        ([HEADER, *BODY[:3], [None, 20]], [2, 3, 4, 5]),
        ([HEADER, *BODY, [5, 22]], [2, 3, 4, 5, 6]),
        ([HEADER, *BODY, [None, 23]], [2, 3, 4, 5, 6]),
        ([HEADER, [1, 9], [2, 0], [3, 0], [4, 0], [None, 9]], [2, 3, 4, 5, 6]),
        ([["Failures"], [4], [2], [2], [1], [9]], [2, 3, 4, 5, 6]),
        ([[1], [2], [3], [4], [10]], [1, 2, 3, 4, 5]),
        ([["Time"], [1], [2], [3], [4], [10]], [2, 3, 4, 5, 6]),
    ],
)
def test_the_foot_of_a_table(rows, kept):
    assert found(rows)[1] == kept


def test_only_the_user_knows_whether_a_lone_column_ends_in_its_sum():
    rows = [["Failures"], [1], [2], [3], [4], [10]]
    with pytest.raises(DataError, match="row 6 is the sum"):
        found(rows)
    assert [found(rows, last_row=word)[1][-1] for word in ("data", "total")] == [6, 5]


@pytest.mark.parametrize(
    ("header", "between", "restart", "is_second"),
    [
        (HEADER, [HEADER], 1, True),
        (HEADER, [HEADER], 5, False),
        (HEADER, [["Project B"], HEADER], 5, True),
        (HEADER, [["Project B"]], 1, True),
        (HEADER, [["Project B"]], 5, False),
        (HEADER, [["Project B"], ["---"]], 5, True),
        (HEADER, [["Defects"]], 5, True),
        ([*HEADER, "Notes"], [["Defects"]], 5, False),
        ([*HEADER, "Notes"], [["Day", "Defects"]], 5, True),
        ([*HEADER, "Notes"], [["Column 1: Day"]], 5, True),
        (["Lot", "Failures"], [["Project B"]], 1, False),
    ],
)
def test_a_second_table_below_the_first(header, between, restart, is_second):
    rows = [header, *BODY, *between, [restart, 3], [restart + 1, 2]]
    if is_second:
        with pytest.raises(DataError, match="a second one starts at row 6"):
            found(rows)
    else:
        assert found(rows)[1][-1] == len(rows)


def test_blank_rows_are_holes_unless_they_only_space_the_table_out():
    def holes(*cells):
        return list(find_table(sheet(["Failures", *cells])).holes)

    assert holes(9, None, 7, None, 4, None, 2) == holes("---", None, 9, 7) == []
    assert [holes(9, None, 7, None, 4), holes(None, 9, 7), holes(9, None, 7, None, 4, 2)] == [[2, 4], [1], [2, 4]]


@pytest.mark.parametrize(
    ("named", "roles"),
    [
        ({"Created": [3, 5, 2], "Resolved": [1, 2, 9999]}, [Role.COUNT, None]),
        ({"Created": ["2024-01", "2024-02", "2024-03"], "Time": list("abc")}, [Role.PERIOD, None]),
        ({"Date": [day(0)] * 3, "Time": [0.1, 0.5, 0.99]}, [Role.DATE, Role.CLOCK]),
        ({"Date": [day(0)] * 3, "Time": [0.1, 0.5, 1]}, [Role.DATE, Role.TIME]),
        ({"Failures": [day(0)] * 3, "Time": ["9:30"] * 3, "Status": [day(1)] * 3}, [Role.DATE, Role.CLOCK, None]),
        ({"Failures": [1, 2, 3], "Time": [5, 9, 20]}, [Role.NUMBER, Role.TIME]),
        ({"Failures": [3, 2, 1], "Gaps": [5, 9, 20]}, [Role.NUMBER, Role.GAP]),
        ({"Failures": [1, 2], "Time": [5, 9]}, [Role.COUNT, Role.TIME]),
        ({"Failures": [1, 2, 3], "Time": [1, 2, 3]}, [Role.COUNT, Role.TIME]),
        ({"Failures": [1, 2, 3], "Week": [4, 5, 6], "Date": [day(0)] * 3}, [Role.COUNT, Role.PERIOD, Role.DATE]),
        ({"Time": [40_000, 41_000, 42_000, 47_999]}, [Role.DATE]),
        ({"Time": [40_000, 41_000, 42_000, 48_000]}, [Role.TIME]),
        ({"Time": [40_000, 41_000, 42_000]}, [Role.TIME]),
        ({"Gaps": [1, 2, "x", "y"], "Time": [1, 2, 3, "y"]}, [None, Role.TIME]),
    ],
)
def test_contents_can_overrule_a_heading(named, roles):
    assert find_table(sheet(columns(named))).roles == roles


def test_columns_are_named_by_their_heading_if_that_will_do():
    table = find_table(sheet([["a" * 40, "b" * 41, "c", "c", None, "Failures", *"defghijk"], *[[*range(14)]] * 14]))
    assert table.choice_of(range(5)).values == ["a" * 40, 2, 3, 4]
    assert table.choice_of([4]).values == [5]
    assert table.names([2, 4, 5]) == '"Failures", "c" and column 5'
    assert [table.names(range(count))[-14:] for count in (12, 13)] == ['", "h" and "i"', '"i" and 1 more']
    assert [table.column_named(name, "by") for name in ("1", "14", " FAILURES")] == [0, 13, 5]
    for name in ("0", "15"):
        with pytest.raises(DataError, match="there is no column"):
            table.column_named(name, "by")


@pytest.mark.parametrize(
    ("own", "other", "separator", "mark"),
    [
        ("1,5", "1.5", ",", ","),
        ("1,500", "2,5", None, ","),
        ("12", "x", ";", ","),
        ("12", "x", "\t", "."),
        ("1,500", "x", ",", "."),
        ("1,500", "x", ";", ","),
        ("1.500", "x", "\t", "."),
        ("1,500", "x", "\t", None),
        ("1.500", "x", ";", None),
    ],
)
def test_a_column_s_decimal_mark(own, other, separator, mark):
    cells = dataclasses.replace(sheet([[own, other]]), separator=separator)
    if mark:
        assert cells.decimal_mark(0, [0]) == mark
    else:
        with pytest.raises(DataError, match="decimals or thousands"):
            cells.decimal_mark(0, [0])


def test_a_hole_counts_from_the_first_row_after_a_rule():
    assert list(find_table(sheet(["Failures", "---", None, 9, None, 7])).holes) == [4]


def test_a_labelled_total_leaves_no_room_for_another():
    assert found([HEADER, *BODY, [None, 22], ["Made by us"]])[1] == [2, 3, 4, 5, 6]
