"""From a tracker's export to a release decision, in dates."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources

from srel_xl.core.decisions import by_period, groups
from srel_xl.reading.grouping import MOST_GROUPS
from srel_xl.reading.questions import Choices, Door
from srel_xl.reading.reader import read_sheet
from srel_xl.reading.table import Sheet
from srel_xl.reading.trackers.export_rows import ExportRows, export_rows
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.cells import Cells, Text, Value
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book, Page
from srel_xl.templates.kit.wording import sentence

SAMPLE = "made_up_export.csv"
_SPARE_ROWS, _SPARE_WEEKS, _COLUMNS = 1500, 104, 12
_MOST_NOTES, _NOTES_IN_FRONT = 20, 4
_FILTERS = 'Only,IF(Types="","bugs",Types),Start_date'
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
        export_rows(imported.table, imported.record, imported.export, ["Component"]),
        imported.data.end,
        settings=_SAMPLE_SETTINGS,
    )


def build(contents: Contents | None = None) -> Book:
    contents = contents or _sample()
    book = Book("Release report")
    origin = f"From {contents.source}." if contents.source else "The sample export is made up."
    summary = book.page("Summary", "Can we ship?", "")
    summary.note(
        "D41:K41", Text(f"{origin} Paste a new export on the Export sheet, and everything follows."), 1, small=True
    )
    _groups(
        book.page("Groups", "Group by group", "Choose the column on the Summary sheet. The largest group comes first.")
    )
    rows = min(math.ceil(contents.days / 7) + _SPARE_WEEKS, by_period.MOST_WEEKS) + by_period.MOST_AHEAD
    weeks = _weeks(book.page("Weeks", "Week by week", f"Up to {rows:,} weeks, with those to come.", columns=11), rows)
    _export(book, contents.export)
    notes = _notes(
        book.page("Notes", "How the export was read", "Rows that do not count, and anything that looks odd.")
    )
    workings = book.workings(columns=22)
    _answers(summary, workings, notes)
    _charts(summary, workings, weeks, contents.days)
    _settings(summary, contents.settings)
    summary.print_on_one_page()
    return book


def _export(book: Book, export: ExportRows) -> None:
    rows, width = len(export.rows) + _SPARE_ROWS, max(len(export.header), _COLUMNS * (len(export.rows) < 10_000))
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
        f"=SREL_BLOCK(SREL_PERIODS(Export,,As_of,Horizon,{_FILTERS}),{rows + 1},{width})",
        *(look.DATE, *[look.WHOLE] * 4, look.ONE_PLACE, look.WHOLE),
        name="Weeks",
    )
    page.sheet.set_row(table.top, None, None, {"hidden": True})  # the function's own header
    page.sheet.freeze_panes(4, 0)
    return table


def _notes(page: Page) -> Cells:
    call = f"SREL_NOTES(Export,,As_of,{_FILTERS})"
    notes = page.block(
        page.at("M3:N3").rows(0, _MOST_NOTES), f"=SREL_BLOCK({call},{_MOST_NOTES + 1},2)", look.GENERAL, name="Notes"
    )
    page.sheet.set_column(notes.left, notes.right, None, None, {"hidden": True})
    for row in range(1, _MOST_NOTES + 1):
        page.note(page.across(3 + row), f'=IFERROR({notes.cell(row)},"")', length=255)
    return notes


def _answers(page: Page, workings: Page, notes: Cells) -> None:
    call = f"SREL_VERDICT(Export,,As_of,Horizon,Objective,,Ship_date,{_FILTERS})"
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
            unless_blank(verdict.cell(6, 1), '"Type a ship date below."'),
        ),
        (
            "How many bugs are open?",
            unless_blank(backlog.cell(13, 1), '"The export has no resolved dates that can be read."'),
        ),
        (
            '=IF(N(Goal)>0,"When is it down to "&Goal&"?","When is the backlog cleared?")',
            unless_blank(backlog.cell(14, 1), '""'),
        ),
    ]
    page.answers(4, rows, FINDINGS)
    # The first note says what was left out, and so stands first.
    for row, place in enumerate([2, *range(48, 47 + _NOTES_IN_FRONT)], 1):
        formula = f'=IFERROR(SUBSTITUTE({notes.cell(row)},"test_end","the as-of date"),"")'
        page.note(page.across(place), formula, length=1, small=True)
        page.sheet.set_row_pixels(place - 1, 30)


def _charts(page: Page, workings: Page, weeks: Cells, days: float) -> None:
    rows = 4 * (weeks.height - 1)
    workings.header("H3", *by_period.HEADER)
    cells = workings.at("H4").rows(0, rows - 1)._replace(right=6 + weeks.width)
    steps = workings.block(cells, f"=IFERROR(SREL_STEPS(Weeks,{rows}),NA())", look.DATE, look.ONE_PLACE)
    dates, fewer_dates = (
        Axis("Date", number_format=look.SHORT_DATE, is_of_dates=True, step=7 * math.ceil(days / 7 / labels))
        for labels in (7, 3.5)
    )

    def column(name: str) -> Cells:
        return steps.column(by_period.HEADER.index(name))

    def with_band(prefix: str, past: str, offset: int) -> list[Series]:
        """Stacked areas: an unseen one up to the lower bound, then the band's halves about the expected number."""
        lower, expected, upper = (column(prefix + name) for name in ("lower", "expected", "upper"))
        workings.header(steps.cell(-1, offset), "Lower half", "Upper half")
        below = workings.block(steps.column(offset), f"=IFERROR({expected}-{lower},NA())", look.ONE_PLACE)
        above = workings.block(steps.column(offset + 1), f"=IFERROR({upper}-{expected},NA())", look.ONE_PLACE)
        areas = [
            ("Found", column(past), look.SERIES_COLOURS[0]),
            ("", lower, ""),
            ("Forecast, below the expected number", below, look.BAND_BELOW),
            ("Forecast, above it", above, look.BAND_ABOVE),
        ]
        return [Series(title, steps.column(0), cells, "area", fill=colour) for title, cells, colour in areas]

    bars, totals = with_band("", "failures", steps.width), with_band("total_", "cumulative", steps.width + 2)
    page.chart("B13:K26", Chart("Failures a week, and the 90% forecast band", dates, Axis("Failures"), bars))
    page.chart("B27:F39", Chart("Failures so far", fewer_dates, Axis("Failures"), totals, has_legend=False))
    workings.header("B28", *by_period.HEADER[:5])
    past = parts.points(workings, "B29", str(weeks._replace(right=weeks.left + 4)), look.DATE, *[look.WHOLE] * 4)
    still_open = Series("Open", past.column(0), past.column(4), "area", fill=look.SERIES_COLOURS[4])
    page.chart("G27:K39", Chart("Open bugs", fewer_dates, Axis("Bugs"), [still_open]))


def _settings(page: Page, settings: Mapping[str, Value]) -> None:
    text, day = rules.LONG_TEXT, rules.DATE
    left = [
        ("Objective, such as 2/week", "Objective", text, look.GENERAL),
        ("Ship date", "Ship_date", day, look.DATE),
        ("As of; if blank, the last date", "As_of", day, look.DATE),
        ("Testing began; if blank, the first bug", "Start_date", day, look.DATE),
        ("Open bugs to get down to", "Goal", rules.COUNT, look.WHOLE),
    ]
    right = [
        ("Types that count: bugs, all or a list", "Types", text, look.GENERAL),
        ("Only one group, such as Priority=High", "Only", text, look.GENERAL),
        ("Column for the Groups sheet", "Group_by", text, look.GENERAL),
        ("Forecast for, such as 6 weeks", "Horizon", text, look.GENERAL),
    ]
    page.heading("B41", "Settings")
    for (first, last), asked in (("BF", left), ("GK", right)):
        for row, (label, name, rule, number_format) in enumerate(asked, 42):
            value = settings.get(name, "bugs" if name == "Types" else None)
            page.ask(f"{first}{row}:{last}{row}", label, name, value, rule, number_format)
