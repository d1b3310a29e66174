"""Which of an export's rows count, and which are closed, on the smallest tables that show each rule."""

import math

import numpy as np
import pytest
from reading_support import SERIAL, asked, columns, day, imported, notes, other_reading, read

from srel_xl import DataError
from srel_xl.reading.grouping import groups_of
from srel_xl.reading.trackers import words
from srel_xl.reading.trackers.export_rows import export_rows
from srel_xl.reading.trackers.tickets import bulk_day


def export(**named):
    """A row a day, with these further columns."""
    named = {name.replace("_", " "): list(values) for name, values in named.items()}
    return {"Created": [day(number) for number in range(len(next(iter(named.values()))))]} | named


def meanings(data):
    return {meaning.value: f"{meaning.rows} {meaning.taken_for} {meaning.basis}" for meaning in data.meanings}


def test_the_kinds_of_word():
    assert all(map(words.is_bug_type, ("Story bug", "UI Defect", "画面バグ", "Task failure")))
    assert not any(map(words.is_bug_type, ("Bug task", "Bug review", "Not a bug", "Logic")))
    assert all(map(words.is_other_work, ("Technical task", "Change request")))
    assert not any(map(words.is_other_work, ("Task bug", "Broken feature", "Failed request")))
    assert all(map(words.is_bug_label, ("type: bug", "app crash", "outage")))
    assert not any(map(words.is_bug_label, ("non bug", "error handling", "bug: duplicate")))
    assert all(map(words.is_other_label, ("type: question", "enhancement", "duplicate", "non bug")))
    assert not words.is_other_label("frontend")
    statuses = {"3 - Resolved": True, "Closed (reopened)": False, "Won't fix": True, "Duplicate": True, "Parked": None}
    assert {status: words.means_closed(status) for status in statuses} == statuses
    assert [words.is_known_resolution(text) for text in ("---", "Deferred", "Fixed", "Odd")] == [True] * 3 + [False]


def test_an_unknown_type_counts_unless_there_is_other_work():
    beside_tasks = read(export(Type=["Bug", "Bug", "Task", "Glitch", "Support", None]))
    assert meanings(beside_tasks) == {
        "Bug": "2 counted word",
        "Task": "1 left out word",
        "Glitch": "1 left out guess",
        "Support": "1 left out word",
        "": "1 left out guess",
    }
    assert notes(beside_tasks, "unknown-value") == [
        'It is a guess that "Glitch" and a blank under "Type" (2 rows) do not count. To count those rows, pass '
        'where=["Type=Bug", "Type=Glitch", "Type="]. Otherwise pass confirm="unknown-value".'
    ]
    assert other_reading(beside_tasks, "unknown-value").failures == 4
    beside_bugs = read(export(Type=["Bug", "Glitch", "Hang"]))
    assert notes(beside_bugs, "unknown-value") == [
        'It is a guess that "Glitch" and "Hang" under "Type" (2 rows) count. To leave out those rows, pass '
        'where=["Type!=Glitch", "Type!=Hang"]. Otherwise pass confirm="unknown-value".'
    ]
    assert (
        '(1 row) counts. To leave out those rows, pass where="Type!=Hang".'
        in read(export(Type=["Bug", "Hang"])).notes[0]
    )
    assert "Name the values that count in where" in read(export(Type=["Bug", *"wxyz"])).notes[0]
    classes = read(export(Type=["Logic", "Documentation", "Duplicate"]))
    assert (classes.failures, classes.other_readings) == (2, ())
    assert notes(classes, "unknown-value")[0].endswith("so the column is taken for the class of defect.")
    assert asked(export(Type=["Task", "Glitch"])) == (
        'no row is a bug (1 "Task" and 1 "Glitch"): give a table that has bugs, or pass where="Type=Glitch" if those '
        "are, or pass all_rows=True to count every row"
    )


def test_a_guess_is_no_doubt_where_another_column_leaves_the_row_out_anyway():
    data = read(export(Type=["Bug", "Task", "Glitch"], Resolution=[None, None, "Duplicate"]))
    assert notes(data, "unknown-value") == []
    assert notes(data, "not-bugs") == [
        'Left out 2 of the 3 rows as not bugs, or as duplicate or invalid: 1 "Task" and 1 "Glitch".'
    ]


def test_labels_decide_where_the_type_does_not():
    rows = export(Type=["Bug", "Issue", None, None, None], Labels=["ui", "ui, bug", "ui; question", "ui", None])
    assert meanings(read(rows)) == {
        "Bug": "1 counted word",
        "Issue": "1 counted word",
        "(by its type)": "1 counted word",
        "bug": "1 counted word",
        "question": "1 left out word",
        "ui": "1 left out guess",
        "": "1 left out guess",
    }
    assert read(rows, types=["UI"]).failures == 4
    assert read(rows, where=[("Labels", "ui")]).failures == 4
    assert "no column has the types" in asked(export(Status=["New"]), types=["Bug"])


def test_requests_by_severity_or_category():
    assert meanings(read(export(Severity=["major", "enhancement"]))) == {"enhancement": "1 left out word"}
    assert meanings(read(export(Category=["Bug", "Task"]))) == {"Task": "1 left out word"}
    assert meanings(read(export(Category=["Search", "Tasks", "New feature"]))) == {
        "Tasks": "1 left out guess",
        "New feature": "1 left out word",
    }
    typed = read(export(Type=["Bug"] * 3, Severity=["major", "enhancement", "major"]))
    assert meanings(typed)["enhancement"] == "1 left out guess"


def test_many_unknown_resolutions_are_free_text():
    assert [len(notes(read(export(Resolution="abcdefghi"[:count])), "unknown-value")) for count in (8, 9)] == [1, 0]
    assert notes(read(export(Resolution=[*"abcdefghi", "Fixed"])), "unknown-value")


def test_a_condition_s_values_are_shown_once():
    rows = export(Type=["Bug", "Bug", "Task"], Priority=["High", "Low", "High"], Status=["New", "Done", "Done"])

    def shown(**choices):
        return [f"{each.value} {each.rows} {each.taken_for}" for each in read(rows, **choices).meanings]

    assert shown(where=[("Type", "Bug"), ("Priority", "High")]) == ["Bug 1 counted", "Task 1 left out", "New 1 open"]
    assert shown(where=[("Status", "New")]) == ["Done 2 left out", "Bug 1 counted", "New 1 open"]
    assert shown(where=[("Type", "Bug")], all_rows=True) == [
        "Task 1 left out",
        "Bug 2 counted",
        "New 1 open",
        "Done 1 closed",
    ]


@pytest.mark.parametrize(
    ("typed", "present", "meant"),
    [
        ("Serch", "Search", "Search"),
        ("Fox", "Box", "Box"),
        ("Fix", "Box", None),
        ("Ox", "Ax", None),
        ("IU", "UI", "UI"),
        ("Pa", "Payments", "Payments"),
        ("P", "Payments", None),
        ("Chekcuot", "Checkout page", None),
        ("Major", "2 - Major", "2 - Major"),
        ("High", "Highest", None),
        ("Area 12", "Area 13", None),
        ("Aera 12", "Area 12", "Area 12"),
        ("", "Box", None),
    ],
)
def test_a_value_that_no_row_has_may_be_a_slip(typed, present, meant):
    data = read(export(Component=["zzz", present, present]), where=[("Component", "zzz"), ("Component", typed)])
    (note,) = (note for note in data.notes if note.kind == "where-value")
    assert note.finding.endswith(f'a slip for "{meant}".' if meant else 'under "Component".')
    assert [other.failures for _, other in data.other_readings] == ([3] if meant else [])


def test_an_absent_priority_is_good_news_and_any_other_absent_value_a_mistake():
    for present, absent in (("High", "Blocker"), ("P1", "P0"), ("Severity 1", "Severity 0")):
        assert read(export(Priority=[present] * 3), where=[("Priority", absent)]).failures == 0
    for present, absent in (("P1", "Blocker"), ("1.1", "1.2"), ("Severity 11", "Severity 10"), ("P1", "S1")):
        assert "no row is left" in asked(export(Priority=[present] * 3), where=[("Priority", absent)])
    assert 'other than "P1": choose a value that it has, of 3 "P1"' in asked(
        export(Priority=["P1"] * 3), where=[("Priority!", "P1")]
    )


@pytest.mark.parametrize(
    ("status", "has_dates", "expected"),
    [
        ("Shipped", [1, 1], ["2 closed file"]),
        ("Shipped", [1, 0], ["1 closed guess", "1 open guess"]),
        (None, [1, 0], ["1 closed file", "1 open file"]),
        ("Closed", [0, 0], ["2 closed word"]),
        ("Closed", [0, 0, 0], ["3 closed guess"]),
        ("Closed", [1, 0, 0], ["3 closed word"]),
        ("Cancelled", [0, 0, 0], ["3 closed word"]),
        ("Active", [1, 1, 1], ["3 closed guess"]),
        ("Active", [1, 1, 1, 1], ["4 closed guess"]),
        ("Active", [0, 0, 0], ["3 open file"]),
        ("Reopened", [1, 1, 1], ["3 open word"]),
    ],
)
def test_the_file_s_evidence_and_a_status_s_word(status, has_dates, expected):
    data = read(
        export(
            Status=["Done", *[status] * len(has_dates)], Resolved=[day(5) if has else None for has in (1, *has_dates)]
        )
    )
    assert [f"{m.rows} {m.taken_for} {m.basis}" for m in data.meanings if m.value != "Done"] == expected


def test_guessed_statuses_have_the_opposite_reading():
    rows = export(Status=["Done", "Parked", "Parked", "New"], Type=["Bug", "Bug", "Task", "Bug"])
    data = read(rows)
    assert notes(data, "unknown-value") == [
        'It is a guess that "Parked" under "Status" (1 of the bugs) means open. If so, pass open="Parked". If '
        "not, use closed."
    ]
    assert (data.tickets.open, other_reading(data, "unknown-value").tickets.open) == (2, 1)
    assert read(rows, closed=["Parked, new"]).tickets.open == 0
    assert "both open and closed" in asked(rows, closed=["Parked"], open=["parked"])
    assert notes(read(rows, open=["Gone"]), "unused-option") == ['No row has the status "Gone", which open names.']
    assert ["Name each" in read(export(Status=["Done", *"abcd"[:count]])).notes[0] for count in (3, 4)] == [False, True]
    assert "closed names a status, and no column has" in asked(export(Type=["Bug"]), closed=["Done"])
    assert read(export(Status=["A", "B"], Status_Category=["Done", "To Do"])).other_readings == ()


def test_any_resolution_closes_a_bug_only_where_some_have_none():
    assert read(export(Resolution=["Odd", "Fixed", "Unresolved"])).tickets.open == 1
    assert read(export(Resolution=["Odd", "Fixed", None])).tickets.open == 1
    assert read(export(Reason=["Odd", "Fixed", "Approved"])).tickets.open == 2


def test_when_each_bug_was_opened_and_closed():
    rows = export(Status=["Done"] * 4 + ["Reopened"], Resolved=[day(0), day(8), day(1), None, day(4)])
    tickets = read(rows).tickets
    assert (tickets.opened.tolist(), tickets.now) == ([0.5, 1.5, 2.5, 3.5, 4.5], 8.5)
    assert tickets.closed.tolist() == [0.5, 8.5, 2.5, 3.5, math.inf]
    assert tickets.is_timed.tolist() == [True, True, False, False, True]
    assert notes(read(rows), "odd-dates") == [
        "1 bug was reopened, and counted as open: row 6.",
        "1 bug was resolved before being created, and counted as closed at once: row 4.",
        "1 bug was closed with no date, and counted as closed at once: row 5.",
    ]
    assert read(rows, end=day(2)).tickets.closed.tolist() == [0.5, math.inf, 2.5]
    # A bare date on the day of the report is in order, but an earlier time of that day is not.
    late_in_the_day = {"Created": [day(0.75), day(1.75)]}
    assert read(late_in_the_day | {"Resolved": [day(0), day(1)]}).tickets.is_timed.all()
    assert read(late_in_the_day | {"Resolved": [day(0), day(1.25)]}).tickets.is_timed.tolist() == [True, False]


@pytest.mark.parametrize(
    ("rows", "beyond", "is_odd"), [(10, 15, True), (10, 14, False), (9, 99, False), (161, 20, False), (161, 21, True)]
)
def test_one_resolved_date_far_beyond_the_others(rows, beyond, is_odd):
    resolved = [day(rows - 1 + beyond), *map(day, range(1, rows))]
    assert bool(notes(read(export(Resolved=resolved)), "odd-dates")) == is_odd


@pytest.mark.parametrize(
    ("usual", "days", "most"), [(1, 20, 10), (3, 20, 15), (1, 180, 20), (1, 2000, 100), (0, 0, 10)]
)
def test_the_fewest_rows_that_make_a_bulk_day(usual, days, most):
    def found(rows):
        return bulk_day(SERIAL + np.append(np.zeros(rows), np.repeat(np.arange(1, days + 1), usual)), "made", "mislead")

    assert found(most - 1) is None
    share = f"{most} of the {most + usual * days:,} bugs"
    assert found(most) == (SERIAL, f"{share} were made on {day(0)}, as if in bulk, which may mislead.")


def test_a_bulk_day_s_cure():
    first, last = (read({"Created": [day(n) for n in (*range(20), *[bulk] * 12)]}) for bulk in (0, 19))
    assert f'pass start="{day(1)}"' in notes(first, "bulk")[0]
    assert "give them their own dates" in notes(last, "bulk")[0]
    assert other_reading(first, "bulk").failures == 19


def test_an_export_without_its_open_bugs():
    def all_closed(step):
        return read({"Created": [day(n) for n in range(0, 121, step)], "Status": ["Done"] * (120 // step + 1)})

    # Without dates, fixes are taken to last 1 to 28 days. So about 14.5 days' worth of bugs should be open.
    assert [len(notes(all_closed(step), "none-open")) for step in (4, 6)] == [1, 0]
    assert other_reading(all_closed(1), "none-open").failures == 121 + 15
    assert notes(read(export(Status=["New"] + ["Done"] * 120)), "none-open") == []
    # Fixes take ten days, and 13 bugs came in the two weeks that are settled, so 9.3 should be open.
    resolved = [day(n + 10) for n in range(60)]
    data = read(export(Resolved=resolved))
    assert notes(data, "none-open")[0].startswith("No bug is open")
    assert other_reading(data, "none-open").counts.tolist() == [1] * 59 + [11]
    assert notes(read(export(Resolved=[None, *resolved[1:]])), "none-open")[0].startswith("Hardly any recent bug")
    assert notes(read(export(Resolved=resolved[:50] + [None] * 10)), "none-open") == []
    half = read(export(Resolved=resolved, Area=["a", "b"] * 30), where=[("Area", "a")])
    assert other_reading(half, "none-open").failures == 30 + 5


@pytest.mark.parametrize(
    ("closed", "still_open", "is_doubted"),
    [
        ([5] * 20, [1] * 10, True),
        ([5] * 20, [2] * 10, True),
        ([20] * 20, [10] * 10, False),
        ([20] * 20, [12] * 10, False),
        ([2] * 20, [1, 0] * 4 + [1, 1], True),
        ([2] * 20, [1, 0, 1, 1, 0, 1, 1, 1, 1, 1], False),
        ([20] * 20, [1], False),
        ([12] * 30 + [4] * 11, [1] * 10, False),
        ([12] * 30 + [6] * 11, [1] * 10, True),
    ],
)
def test_an_export_whose_closed_bugs_stop_on_one_day(closed, still_open, is_doubted):
    days = np.repeat(range(len(closed) + len(still_open)), closed + still_open)
    data = read({"Created": list(map(day, days)), "Status": ["Done" if n < len(closed) else "New" for n in days]})
    assert len(notes(data, "none-closed")) == is_doubted
    if is_doubted:
        assert notes(data, "none-closed")[0].startswith(f"The last {sum(still_open)} bugs are all open")
        assert other_reading(data, "none-closed").counts.tolist() == closed


def test_a_part_of_an_export_starts_late_only_if_it_clearly_began_later():
    def start(first, rows):
        areas = ["new" if first <= n < first + rows else "old" for n in range(200)]
        return read(export(Area=areas), where=[("Area", "new")]).origin - SERIAL

    # Seven rows all fall in the later half with a chance under 1%, and six do not.
    assert [start(100, 7), start(100, 6), start(21, 150), start(19, 150)] == [100, 0, 21, 0]


def test_bugs_without_a_date():
    def without(count, rows, blank=None):
        return {
            "Key": [f"A-{n}" for n in range(rows)],
            "Created": [blank] * count + [day(n) for n in range(count, rows)],
        }

    for count, rows in ((3, 12), (5, 100), (1, 4)):
        assert other_reading(read(without(count, rows, "n/a")), "undated").counts[-1] == 1 + count
    assert notes(read(without(2, 12)), "undated") == [
        'Left out rows 2 and 3, which have no date. Give them a date, or pass confirm="undated" to do without them.'
    ]
    for count, rows in ((3, 11), (4, 50), (5, 99)):
        assert asked(without(count, rows)).startswith("row 2 has no date")
    assert asked(without(1, 50, "soon")).startswith('row 2 has "soon", which is not a date')
    assert asked({"Key": ["A-1", "A-2"], "Created": ["soon", "later"]}, kind="dates").startswith('row 2 has "soon"')


def test_resolved_dates_that_cannot_be_read():
    def spoilt(count):
        return export(Resolved=["soon"] * count + [day(50)] * (40 - count))

    assert notes(read(spoilt(2)), "odd-dates")[0] == 'Under "Resolved", no date can be read in rows 2 and 3.'
    assert read(spoilt(3)).tickets is None
    assert "is not a date" in asked(spoilt(3), resolved="Resolved")
    assert "has the created dates" in asked(spoilt(0), resolved="Created")


@pytest.mark.parametrize(("of_open", "of_closed", "is_taken"), [(0, 9, True), (1, 10, False), (0, 8, False)])
def test_a_column_that_only_closed_bugs_fill_is_the_date_of_the_fix(of_open, of_closed, is_taken):
    filled = [n < of_open for n in range(10)] + [n < of_closed for n in range(10)]
    data = read(export(Status=["New"] * 10 + ["Done"] * 10, Shipped=[day(21) if has else None for has in filled]))
    assert data.tickets.has_dates == is_taken
    due = read(export(Status=["New"] * 10 + ["Done"] * 10, Due=[day(21) if has else None for has in filled]))
    assert not due.tickets.has_dates


def test_repeated_keys():
    rows = columns({"Key": ["A-1", "A-2", "A-3"], "Summary": list("abc")} | export(Status=["New"] * 3))
    again = read([*rows, ["A-2", "b", day(1), "Done"]])
    assert (again.failures, again.tickets.open, again.left_out[0].rows) == (3, 2, (3,))
    clashing = read([*rows, ["A-2", "other", day(1), "Done"]])
    assert (clashing.failures, notes(clashing, "repeated-keys")) == (
        4,
        ['Rows with different dates or summaries share a key, and each counts: "A-2".'],
    )
    assert read({"ID": ["pc"] * 4, "Created": [day(n) for n in (0, 1, 2, 2)]}).failures == 4


def test_the_rows_that_a_workbook_gets():
    table = {"Key": ["A-1", "A-2"], "Summary": ["a", "b"], "Date": [day(0), day(1)], "Area": ["x", "y"]}
    table |= {"Priority": ["p" * 1001, 2], "Shipped": [day(3), None]}
    found = export_rows(imported(table, resolved="Shipped").export)
    assert (found.header, found.dated) == (["Key", "Priority", "Created", "Resolved"], [2, 3])
    assert found.rows == [["A-1", "p" * 1000, SERIAL, SERIAL + 3], ["A-2", 2, SERIAL + 1, None]]
    twins = imported({"Key": ["A-1"] * 2, "Summary": ["a", "b"], "Opened": [day(0), day(1)], "Area": ["x", "y"]})
    assert export_rows(twins.export, ["area"]).header == ["Key", "Summary", "Area", "Opened"]


def test_groups_past_the_twelfth_are_pooled_if_there_are_several():
    def sizes(names):
        return {name: data.failures for name, data in groups_of(imported(export(Area=names)), "Area").items()}

    assert sizes(["b", "Ui", "UI", None, "a" * 61]) == {"Ui": 2, "(blank)": 1, "a" * 60: 1, "b": 1}
    assert list(sizes("abcdefghijklm"))[-1] == "m"
    assert list(sizes("abcdefghijklmn").items())[-2:] == [("l", 1), ("(the other 2, pooled)", 2)]


@pytest.mark.parametrize(
    ("lone", "is_heading"),
    [
        (["Sprint 2"], True),
        (["Backlog"], True),
        (["A-77"], False),
        ([None, "Payments"], True),
        ([None, None, "Sprint 2"], True),
        ([None, None, "2nd sprint"], False),
        ([None, None, "Jan 9 2025"], False),
        (["Sprint 2", "Payments"], False),
    ],
)
def test_a_lone_text_among_an_export_s_rows_heads_a_section(lone, is_heading):
    header, *rows = columns({"Key": [f"A-{n}" for n in range(8)], "Area": "abcdefgh", "Created": map(day, range(8))})
    try:
        said = notes(read([header, *rows[:4], lone, *rows[4:]]), "layout")
    except DataError:
        said = []
    assert ("Left out row 6: headings of sections, with no date." in said) == is_heading


def test_one_bug_without_a_date_in_a_table_of_two_columns():
    rows = {"Area": list("abcdefgh"), "Created": [None, *map(day, range(7))]}
    assert notes(read(rows), "undated")[0].startswith("Left out row 2, which has no date. Give it a date")


def test_the_resolved_dates_may_show_the_order_of_day_and_month():
    def days_to_fix(created):
        tickets = read({"Created": [created] * 2, "Resolved": ["2/1/2025", "13/1/2025"]}).tickets
        return (tickets.closed - tickets.opened).tolist()

    assert days_to_fix("1/1/2025") == days_to_fix("2025-01-01") == [1, 12]
    assert read({"Created": ["2/1/2025"] * 2, "Updated": ["13/1/2025"] * 2}).origin == SERIAL - 4


def test_rows_without_a_key_are_never_repeats():
    rows = {"Key": [None, None, None, "A-1", "A-2", "A-3", "A-4", "A-4"], "Created": map(day, (0, 0, 1, 2, 3, 4, 5, 5))}
    data = read(rows)
    assert (data.failures, len(notes(data, "repeated-keys"))) == (7, 1)


def test_named_types_are_shown_under_their_column_and_a_duplicate_s_label_leaves_it_out():
    assert read(export(Type=["Bug", "Task"], Labels="ab"), types=["Task"]).meanings[0].column == "Type"
    assert read(export(Labels="ab"), types=["a"]).meanings[0].column == "Labels"
    assert [read(export(Labels=labels)).failures for labels in (["bug, duplicate"] * 2 + ["bug"], ["bug"])] == [1, 1]
    assert "no row is a bug" in asked(export(Labels=["bug, duplicate"]))


def test_the_time_to_fix_is_that_of_the_older_half_of_the_bugs():
    # The older ones took 20 days, so nearly 20 of the last 20 days' bugs should be open. The newer took none.
    data = read(export(Resolved=[day(n + 20 if n < 50 else n) for n in range(100)]))
    assert other_reading(data, "none-open").failures == 120
    assert other_reading(data, "none-open").counts.tolist() == [1] * 80 + [2] * 20


def test_after_a_slowdown_the_open_bugs_to_expect_follow_from_the_recent_ones():
    # Fixes take 10 or 20 days in turn. Bugs of the last 10 days should be open, and half of the 10 days' before.
    days = [*np.repeat(range(40), 10), *range(40, 140)]
    resolved = [day(min(n + (10, 20)[index % 2], 139)) for index, n in enumerate(days)]
    data = read({"Created": list(map(day, days)), "Resolved": resolved})
    assert other_reading(data, "none-open").failures == 500 + 9 + 5
