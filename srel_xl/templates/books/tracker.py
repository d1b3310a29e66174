"""From a tracker's export to a release decision, in dates."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import resources

from srel_xl.core.decisions import by_period, groups
from srel_xl.core.record.notes import Basis
from srel_xl.reading.grouping import MOST_GROUPS
from srel_xl.reading.questions import Choices, Door
from srel_xl.reading.reader import read_sheet
from srel_xl.reading.tables.table import Sheet
from srel_xl.reading.trackers.export_rows import ExportRows, export_rows
from srel_xl.templates.kit import decision_panel, look, parts, rules
from srel_xl.templates.kit.cells import Cells, Text, Value
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.decision_panel import Setting
from srel_xl.templates.kit.page import FINDINGS, Book, Page
from srel_xl.templates.kit.track_record_page import fill_track_record_page, new_track_record_page
from srel_xl.templates.kit.wording import sentence
from srel_xl.xlsx.lite_parts import MOST_CELLS_A_CALL

SAMPLE = "made_up_export.csv"
_SPARE_ROWS, _SPARE_WEEKS, _COLUMNS = 1500, 104, 12
_MOST_NOTES, _NOTES_IN_FRONT, _MOST_MEANINGS = 30, 3, 300
_FILTERS = 'Only,IF(Types="","bugs",Types),Start_date,Open_statuses,Closed_statuses,Resolved_column'
_SAMPLE_SETTINGS: Mapping[str, Value] = {"Objective": "5/week", "Ship_date": 46_188, "Group_by": "Priority", "Goal": 5}


@dataclass(frozen=True)
class Contents:
    export: ExportRows
    days: float
    source: str = ""
    settings: Mapping[str, Value] = field(default_factory=dict)
    """By the names of the yellow cells."""


def _sample() -> Contents:
    rows = csv.reader(resources.files("srel_xl").joinpath(SAMPLE).read_text("utf-8").splitlines())
    imported = read_sheet(Sheet.of_grid([list(row) for row in rows]), Choices(), Door.PYTHON)
    assert imported.export is not None
    return Contents(
        export_rows(imported.export, ["Component"]),
        imported.data.end,
        settings=_SAMPLE_SETTINGS,
    )


def build(contents: Contents | None = None, *, lite: bool = False) -> Book:
    contents = contents or _sample()
    book = Book("Release report")
    origin = f"From {contents.source}." if contents.source else "The sample export is made up."
    summary = book.page(
        "Summary", "Can we ship?", Text(f"{origin} Paste a new export on the Export sheet, and everything follows.")
    )
    _groups(
        book.page("Groups", "Group by group", "Choose the column on the Summary sheet. The largest group comes first.")
    )
    rows = min(math.ceil(contents.days / 7) + _SPARE_WEEKS, by_period.MOST_WEEKS) + by_period.MOST_AHEAD
    weeks = _weeks(book.page("Weeks", "Week by week", f"Up to {rows:,} weeks, with those to come.", columns=11), rows)
    track_record = new_track_record_page(book)
    _export(book, contents.export, lite)
    introduction = "Check each guess. These yellow cells overrule it, as do the Summary's types."
    _mapping(
        book.page("Mapping", "What the tracker's words were taken for", introduction, columns=6), contents.settings
    )
    _notes(book.page("Notes", "How the export was read", "Rows that do not count, and anything that looks odd."))
    workings = book.workings(columns=26)
    target = _decision(summary, workings, contents.settings)
    _answers(summary, workings)
    _charts(summary, workings, weeks, contents.days, target)
    _settings(summary, workings, contents.settings)
    fill_track_record_page(track_record, workings, "AE3", f"Export,,As_of,{_FILTERS}", is_dated=True)
    summary.print_on_one_page()
    return book


def _export(book: Book, export: ExportRows, lite: bool) -> None:
    filled, width = len(export.rows) + 1, max(len(export.header), _COLUMNS)
    if filled > 10_000 or (lite and filled * width > 0.9 * MOST_CELLS_A_CALL):
        width = len(export.header)  # Spare columns would cost too much.
    rows = parts.room_for(filled, _SPARE_ROWS, width, lite) - 1
    page = book.page(
        "Export",
        "The tracker's export",
        f"Clear the yellow cells and paste a new export at B4, with its header. It may have {rows:,} rows, and {width} "
        "columns in any order. Only the created date is needed.",
        columns=max(width, 10),
    )
    cells = page.at("B4").rows(0, rows)._replace(right=width)
    formats = [look.DATE_AND_TIME if column in export.dated else look.GENERAL for column in range(width)]
    page.pasted_table(cells, "Export", [export.header, *export.rows], formats)
    beside = f"COUNTA({cells.cell(0)._replace(left=width + 1, right=width + 1000)})"
    book.warn(
        f"{beside}>0",
        sentence(f"«{beside}» columns of the export lie beside the yellow cells, and are not read: paste fewer."),
    )
    parts.warn_of_rows_below(page, cells)


def _groups(page: Page) -> None:
    rows = MOST_GROUPS + 2
    call = f"SREL_GROUPS(Export,Group_by,As_of,Horizon,{_FILTERS})"
    table = page.block(
        page.at("M5").rows(0, rows - 1)._replace(right=11 + len(groups.HEADER)),
        f'=IF(Group_by="","",SREL_BLOCK({call},{rows},{len(groups.HEADER)}))',
        look.GENERAL,
        name="Groups",
    )
    page.sheet.set_column(table.left, table.right, None, None, {"hidden": True})
    by = sentence("By «Group_by». The forecast looks as far ahead as on the Summary sheet, and has a 90% interval.")
    page.findings(
        4,
        [f'=IF(Group_by="","No column is chosen.",IF(ISERROR({table.cell(0)}),{table.cell(0, 1)},{by}))'],
    )
    page.header("B6", ("Group", 3), "Failures", ("Trend", 2), "Expected", "At least", "At most", "Open", left=1)
    for row in range(1, rows):
        name, failures, trend, *figures = (f'=IFERROR({table.cell(row, c)},"")' for c in range(table.width))
        page.label(f"B{6 + row}:D{6 + row}", name, shrink=True)
        page.value(f"E{6 + row}", failures, look.WHOLE)
        page.value(f"F{6 + row}:G{6 + row}", trend, shrink=True)
        for column, content in zip("HIJK", figures, strict=True):
            page.value(f"{column}{6 + row}", content, look.WHOLE)


def _weeks(page: Page, rows: int) -> Cells:
    page.header(
        "B4",
        *("Week ending", "Opened", "Opened so far", "Closed", "Open"),
        *("Expected", "At least", "At most", "Total, expected", "Total, at least", "Total, at most"),
    )
    width = len(by_period.HEADER)
    table = page.block(
        page.at("B5").rows(0, rows)._replace(right=width),
        f"=SREL_BLOCK(SREL_PERIODS(Export,,As_of,Horizon,{_FILTERS},Ship_date),{rows + 1},{width})",
        *(look.DATE, *[look.WHOLE] * 4, look.ONE_PLACE, look.WHOLE),
        name="Weeks",
    )
    page.sheet.set_row(table.top, None, None, {"hidden": True})  # the function's own header
    page.sheet.freeze_panes(4, 0)
    return table


def _mapping(page: Page, settings: Mapping[str, Value]) -> None:
    asked = [
        ("Statuses that mean open, such as Parked; In QA (open_statuses)", "Open_statuses"),
        ("Statuses that mean closed (closed_statuses)", "Closed_statuses"),
        ("The column with the date of each fix (resolved)", "Resolved_column"),
    ]
    for row, (label, name) in enumerate(asked, 4):
        page.label(f"B{row}:F{row}", label)
        page.inputs(f"G{row}", name, [settings.get(name)], rules.LONG_TEXT, look.GENERAL)
    page.sheet.set_column_pixels(1, 2, 2 * look.COLUMN_PIXELS)
    page.sheet.set_column_pixels(6, 6, 3 * look.COLUMN_PIXELS)
    page.header("B8", "Column", "Value", "Rows", "Taken for", "Going by", left=1)
    table = page.block(
        page.at("B9:F9").rows(0, _MOST_MEANINGS),
        f"=SREL_BLOCK(SREL_MAPPING(Export,{_FILTERS}),{_MOST_MEANINGS + 1},5)",
        *(look.GENERAL, look.GENERAL, look.WHOLE, look.GENERAL),
        name="Mapping",
        labelled=True,
    )
    page.sheet.set_row(table.top, None, None, {"hidden": True})  # the function's own header
    page.note("B7:G7", f'=IF(ISERROR({table.cell(0)}),{table.cell(0, 1)},"")', length=1, small=True)
    amber = page.book.workbook.add_format({"bg_color": look.DECISION["bg_color"], "bold": True})
    is_guess = f'=$F{table.top + 1}="{Basis.GUESS}"'
    page.sheet.conditional_format(*table.corners, {"type": "formula", "criteria": is_guess, "format": amber})


def _notes(page: Page) -> None:
    call = f"SREL_NOTES(Export,,As_of,{_FILTERS})"
    notes = page.block(
        page.at("M3:N3").rows(0, _MOST_NOTES), f"=SREL_BLOCK({call},{_MOST_NOTES + 1},2)", look.GENERAL, name="Notes"
    )
    page.sheet.set_column(notes.left, notes.right, None, None, {"hidden": True})
    for row in range(1, _MOST_NOTES + 1):
        page.note(page.across(3 + row), f'=IFERROR({notes.cell(row)},"")', length=255)


def _decision(page: Page, workings: Page, settings: Mapping[str, Value]) -> Cells:
    beside = [
        Setting("Objective, such as 2/week (target)", "Objective", settings.get("Objective"), rules.LONG_TEXT),
        Setting("Ship date (ship)", "Ship_date", settings.get("Ship_date"), rules.DATE, look.DATE),
        Setting("Most open bugs (max_open)", "Max_open", settings.get("Max_open"), rules.COUNT, look.WHOLE),
        decision_panel.chance_setting(settings.get("Chance")),
        decision_panel.confirm_setting(settings.get("Confirm")),
    ]
    call = f"SREL_DECISION(Export,Objective,,,As_of,Ship_date,Chance,Max_open,Confirm,,{_FILTERS})"
    return decision_panel.decision_panel(page, workings, "E12", call, beside)


def _answers(page: Page, workings: Page) -> None:
    call = f"SREL_VERDICT(Export,,As_of,Horizon,Objective,,Ship_date,{_FILTERS},Chance)"
    verdict = workings.block("B4:F10", f"=SREL_BLOCK({call},7,5)", look.GENERAL, name="Verdict", labelled=True)
    call = f"BACKLOG(Export,,As_of,Goal,Ship_date,{_FILTERS})"
    backlog = workings.block(
        "B12:C26", f'=IFERROR(SREL_BLOCK({call},15,2),"")', look.GENERAL, name="Backlog_figures", labelled=True
    )
    is_unread = f"ISERROR({verdict.cell(0)})"

    def unless_blank(cell: Cells, otherwise: str) -> str:
        return f'IF({is_unread},"",IF({cell}="",{otherwise},{cell}))'

    rows = [(f"={verdict.cell(row)}", str(verdict.cell(row, 1))) for row in range(1, 6)]
    rows[0] = (
        rows[0][0],
        f"IF({is_unread},{sentence(f'There is no answer yet: «{verdict.cell(0, 1)}».')},{rows[0][1]})",
    )
    rows += [
        (
            "=" + unless_blank(verdict.cell(6), '"Can we ship on a given day?"'),
            unless_blank(verdict.cell(6, 1), '"Type a ship date above."'),
        ),
        (
            "How many bugs are open?",
            unless_blank(backlog.cell(13, 1), '"The export has no statuses or resolved dates that can be read."'),
        ),
        (
            '=IF(N(Goal)>0,"When is it down to "&Goal&"?","When is the backlog cleared?")',
            unless_blank(backlog.cell(14, 1), '""'),
        ),
    ]
    page.answers(decision_panel.NEXT_ROW, rows, FINDINGS)


def _charts(page: Page, workings: Page, weeks: Cells, days: float, target: Cells) -> None:
    rows = 4 * weeks.height
    workings.header("H3", *by_period.HEADER, "mark")
    cells = workings.at("H4").rows(0, rows - 1)._replace(right=7 + weeks.width)
    steps = workings.block(cells, f"=IFERROR(SREL_STEPS(Weeks,{rows},N(Ship_date)),NA())", look.DATE, look.ONE_PLACE)
    x, spare = steps.column(0), steps.column(steps.width)
    dates, fewer_dates = (
        Axis("Date", number_format=look.SHORT_DATE, is_of_dates=True, step=7 * math.ceil(days / 7 / labels))
        for labels in (7, 3.5)
    )

    def columns(*names: str) -> list[Cells]:
        return [steps.column(by_period.HEADER.index(name)) for name in names]

    found, *band = columns("failures", "lower", "expected", "upper")
    bars = decision_panel.band_series(workings, x, found, band, spare)
    bars += decision_panel.objective_and_ship_series(
        workings, x, f"7*{target}+0*{x}", steps.column(weeks.width), f"{found},{band[-1]}", spare.column(2)
    )
    page.chart("B18:K32", Chart("Failures a week, and the forecast band", dates, Axis("Failures"), bars))

    # The failures so far stay under the band of those to come, so the unseen area is only what lies between them.
    so_far, *band = columns("cumulative", "total_lower", "total_expected", "total_upper")
    totals = decision_panel.band_series(workings, x, spare.column(6), band, spare.column(4))
    workings.header(spare.cell(-1, 6), "Found", "Sure to come")
    workings.block(spare.column(6), f"=IFERROR(IF({band[1]}>0,MAX({so_far}),{so_far}),NA())", look.ONE_PLACE)
    sure = workings.block(spare.column(7), f"=IFERROR(IF({band[1]}>0,{band[0]}-MAX({so_far}),0),NA())", look.ONE_PLACE)
    totals[1] = replace(totals[1], y=sure, fill=look.BAND_BELOW)
    page.chart("B33:F44", Chart("Failures so far", fewer_dates, Axis("Failures"), totals, has_legend=False))

    workings.header("E28", "period_end", "open")
    pairs = workings.at("E29:F29").rows(0, weeks.height - 1)
    for column, name in enumerate(("period_end", "open")):
        workings.block(pairs.column(column), f"={weeks.column(by_period.HEADER.index(name))}", look.WHOLE)
    workings.header("B28", "period_end", "open")
    past = parts.points(workings, "B29", str(pairs), look.DATE, look.WHOLE)
    still_open = Series("Open", past.column(0), past.column(1), "area", fill=look.SERIES_COLOURS[4])
    page.chart("G33:K44", Chart("Open bugs", fewer_dates, Axis("Bugs"), [still_open]))


def _settings(page: Page, workings: Page, settings: Mapping[str, Value]) -> None:
    text, day = rules.LONG_TEXT, rules.DATE
    left = [
        ("As of; if blank, the last created date (test_end)", "As_of", day, look.DATE),
        ("Testing began; if blank, the first bug (start)", "Start_date", day, look.DATE),
        ("Goal for the open bugs, to be given a date", "Goal", rules.COUNT, look.WHOLE),
        ("Forecast for, such as 6 weeks", "Horizon", text, look.GENERAL),
    ]
    right = [
        ("Types that count: bugs, all or a list (types)", "Types", text, look.GENERAL),
        ("Only some rows, such as Priority=High (where)", "Only", text, look.GENERAL),
        ("Column for the Groups sheet", "Group_by", text, look.GENERAL),
    ]
    page.heading("B45", "More settings")
    for (first, last), asked in (("BF", left), ("GK", right)):
        for row, (label, name, rule, number_format) in enumerate(asked, 46):
            value = settings.get(name, "bugs" if name == "Types" else None)
            page.ask(f"{first}{row}:{last}{row}", label, name, value, rule, number_format)
    call = f'SREL_NOTES(Export,,As_of,{_FILTERS},"warning")'
    cells = workings.at("AC3").rows(0, _MOST_NOTES)
    warnings = workings.block(cells, f'=IFERROR(SREL_BLOCK({call},{_MOST_NOTES + 1},1),"")', look.GENERAL)
    for row in range(1, _NOTES_IN_FRONT + 1):
        page.note(page.across(50 + row), f"={warnings.cell(row)}", length=1, small=True)
        page.grow(49 + row, 30)
