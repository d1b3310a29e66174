"""The whole analysis of one record of times or counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srel_xl import datasets
from srel_xl.core.decisions import analysis, by_period
from srel_xl.core.decisions.verdict import UNNAMED_UNIT
from srel_xl.core.forecasting.forecast import FORECAST
from srel_xl.core.growth.models import MODELS
from srel_xl.core.record.data import FailureData
from srel_xl.templates.kit import decision_panel, look, parts, rules
from srel_xl.templates.kit.backtest_page import fill_backtest_page, new_backtest_page
from srel_xl.templates.kit.cells import Cells, Text
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.decision_panel import Setting
from srel_xl.templates.kit.page import FINDINGS, MOST_ROWS, Book, Page
from srel_xl.templates.kit.parts import DATA, TIME_AXIS, with_unit
from srel_xl.templates.kit.track_record_page import fill_track_record_page, new_track_record_page
from srel_xl.templates.kit.trend_page import trend_page
from srel_xl.templates.kit.wording import finding, fixed, rounded

BACKTESTED = {FORECAST: "Our forecast"} | {model: MODELS[model].title for model in analysis.MODELS[:3]}
_SPARE_ROWS = 200
_BAND_POINTS = 21
_CURVE_POINTS = 41
_BAR_POINTS = 301


@dataclass(frozen=True)
class Contents:
    data: FailureData
    unit: str = UNNAMED_UNIT
    source: str = ""
    notes: Sequence[str] = ()
    horizon: float | None = None
    target: float | None = None
    ship: float | None = None
    """As its cell takes it: a date, if the data have them."""
    chance: float | None = None
    confirm: str | None = None
    doubt: str = ""
    """One that rests on columns or rows of the file which the workbook does not hold."""
    is_doubt_harmless: bool = False
    """Whether the file is ready in spite of it, at these very settings."""


def build(contents: Contents | None = None, *, lite: bool = False) -> Book:
    """With `contents` the data sheet is sized to them. Without, it has a sample and room to paste."""
    rows = parts.room_for(len(contents.data.times), _SPARE_ROWS, 2, lite) if contents else MOST_ROWS
    contents = contents or Contents(FailureData.from_gaps(datasets.MUSA_1_GAPS), "CPU seconds")
    book = Book("Reliability analysis")
    sample = "The sample is Musa's system 1 (John Musa; DACS). Paste your own on the Data sheet."
    left_out = (note.brief for note in contents.data.left_out)
    origin = " ".join([f"From {contents.source}.", *left_out]) if contents.source else sample
    summary = book.page(
        "Summary", "Reliability analysis", Text(f"{origin} Every answer follows the data and the yellow cells.")
    )
    _data(book, contents, rows)
    trend = book.page("Trend", "The Laplace trend test", "Growth models make sense only if failures are thinning out.")
    models = book.page(
        "Models", "The models", "Each is fitted by maximum likelihood. Within 2 of the best AIC is as good."
    )
    forecast = book.page("Forecast", "What comes next", "The interval held about 90% of the time on real projects.")
    track_record = new_track_record_page(book)
    backtest = new_backtest_page(book)
    workings = book.workings(columns=42)

    observed = parts.observed(workings, "B4")
    trend_page(trend, workings, "D4")
    _models(models, workings, observed)
    fill_backtest_page(backtest, workings, "T4", BACKTESTED)
    fill_track_record_page(track_record, workings, "E216", f"{DATA},Test_end", contents.data.origin is not None)
    _summary(summary, workings, contents, _forecast(forecast, workings, observed))
    return book


def _data(book: Book, contents: Contents, rows: int) -> None:
    data = contents.data
    page = book.page(
        "Data", "Failure data", f"Up to {rows:,} rows; insert rows for more. Yellow cells are yours to change."
    )
    page.header("B4", "Period end (counts only)", "Failure data")
    end, formats = data.end if data.tail else None, [look.GENERAL]
    if data.counts is None:
        values: Sequence[float | None] = [cell for time in data.times.tolist() for cell in (None, time)]
    elif data.origin is not None:  # each period's last day
        values = np.column_stack([data.origin + data.times - 1, data.counts]).ravel().tolist()
        end, formats = end and data.origin + end - 1, [look.DATE, look.GENERAL]
    else:
        values = np.column_stack([data.times, data.counts]).ravel().tolist()
        if len(data.times) > 1 and data.times[0] > 5 * data.gaps[1:].max():  # or the reader would ask when it began
            values = [0.0, 0.0, *values]
    cells = page.inputs(page.at("B5:C5").rows(0, rows - 1), "Failure_data", values, rules.NON_NEGATIVE, *formats)
    parts.data_settings(page, cells, "counts" if data.grouped else "times", contents.unit, end, parts.ALL_KINDS)
    if contents.notes:
        page.heading("E19", "How the file was read")
    for index, note in enumerate(contents.notes):
        page.note(f"E{20 + 2 * index}:K{21 + 2 * index}", Text(note))


def _summary(page: Page, workings: Page, contents: Contents, chart: Chart) -> None:
    target = _decision(page, workings, contents)
    call = f"SREL_VERDICT({DATA},Test_end,Horizon,Target,Unit,Ship_time,,,,,,,Chance)"
    formula = f"=SREL_BLOCK({call},7,5)"
    table = workings.block("B208:F214", formula, look.GENERAL, name="Verdict", labelled=True)
    rows = [(f"={table.cell(row)}", str(table.cell(row, 1))) for row in range(1, 7)]
    rows[0] = (rows[0][0], f"IF(ISERROR({table.cell(0)}),{table.cell(0, 1)},{rows[0][1]})")
    page.answers(decision_panel.NEXT_ROW, rows[:5], FINDINGS)
    page.note("B15:K15", f'=IF({table.cell(6)}="","",{table.cell(6)}&" "&{table.cell(6, 1)})', length=255)
    page.chart("B16:K30", _bars(workings, contents.data, target))
    page.chart("B31:K45", chart)
    page.note(
        "B46:K47",
        "All this assumes that time measures testing, that testing resembles use, and that the code is stable but for "
        "repairs. Every figure above comes from one forecast, which is fitted to how real projects went.",
    )
    page.print_on_one_page()


def _decision(page: Page, workings: Page, contents: Contents) -> Cells:
    ship_format = look.GENERAL if contents.data.origin is None else look.DATE
    beside = [
        Setting(with_unit("Objective, or target", per=True), "Target", contents.target, rules.POSITIVE),
        Setting("Time or date to ship (ship)", "Ship_time", contents.ship, rules.POSITIVE, ship_format),
        decision_panel.chance_setting(contents.chance),
        decision_panel.confirm_setting(contents.confirm),
        Setting(with_unit("Forecast this far"), "Horizon", contents.horizon, rules.POSITIVE),
    ]
    veto = None
    if contents.doubt:
        page.label("B49:E49", "A doubt about the file. Clear it once it is settled.")
        page.inputs("F49", "File_doubt", [contents.doubt], rules.ANY_TEXT)
        page.note("B50:K51", '=File_doubt&""')
        condition = 'File_doubt<>""'
        if contents.is_doubt_harmless:
            settings = {"Target": contents.target, "Ship_time": contents.ship, "Chance": contents.chance}
            changes = (f"ABS(N({name})-{value or 0!r})>{(value or 0) * 1e-12!r}" for name, value in settings.items())
            condition += f",OR({','.join(changes)})"
        veto = condition, 'File_doubt&" Settle that, and then clear the yellow cell below the charts."'
    call = "SREL_DECISION(Failure_data,Target,Kind,,Test_end,Ship_time,Chance,,Confirm,Unit)"
    return decision_panel.decision_panel(page, workings, "B216", call, beside, veto)


def _bars(workings: Page, data: FailureData, target: Cells) -> Chart:
    shown = by_period.HEADER[: by_period.HEADER.index("upper") + 1]
    workings.header("AD4", *shown, "length", "mark")
    call = f"SREL_PERIODS({DATA},Test_end,Horizon,,,,,,,Ship_time)"
    periods = f"SREL_BLOCK({call},{by_period.MOST_WEEKS + by_period.MOST_AHEAD + 1},{len(shown)})"
    cells = workings.at("AD5").rows(0, _BAR_POINTS - 1)
    points = workings.block(
        cells._replace(right=cells.left + len(shown) + 1),
        f"=IFERROR(SREL_BARS({periods},{_BAR_POINTS},N(Ship_time)),NA())",
        look.GENERAL,
    )
    x, found, *band = (
        points.column(shown.index(name)) for name in ("period_end", "failures", "lower", "expected", "upper")
    )
    length, mark, spare = (points.column(len(shown) + offset) for offset in range(3))
    series = decision_panel.band_series(workings, x, found, band, spare)
    series += decision_panel.objective_and_ship_series(
        workings, x, f"{target}*{length}", mark, f"{found},{band[-1]}", spare.column(2)
    )
    axis = TIME_AXIS if data.origin is None else Axis("Date", number_format=look.SHORT_DATE)
    return Chart("Failures a period", replace(axis, step=(_BAR_POINTS - 1) // 5), Axis("Failures"), series)


def _models(page: Page, workings: Page, observed: Series) -> None:
    count, ids = len(analysis.MODELS), ",".join(analysis.MODELS)
    ranking = workings.at("H208:R208").rows(0, count)
    formula = f'=IFERROR(SREL_BLOCK(SRGM_COMPARE({DATA},Test_end,"{ids}"),{count + 1},11),"")'
    workings.block(ranking, formula, look.GENERAL, name="Ranking", labelled=True)
    page.header(
        "B23",
        ("Model", 2),
        "AIC behind the best",
        "Faults left, if it holds",
        "Intensity now",
        ("If there is no estimate, why", 5),
        left=1,
    )
    workings.header("T208", "Model", "Title")
    titles = workings.table("T209", [(model, MODELS[model].title) for model in analysis.MODELS], look.GENERAL)
    titles = titles._replace(left=titles.left - 1)
    rows = [[f"={ranking.cell(row, column)}" for column in (0, 2, 8, 9)] for row in range(1, count + 1)]
    for row, cells in enumerate(rows, 1):
        remaining = ranking.cell(row, 8)
        cells[0] = f'=IFERROR(VLOOKUP({ranking.cell(row)},{titles},2,FALSE),"")'
        cells[2] = f'=IF(AND({remaining}="",ISNUMBER({ranking.cell(row, 2)})),"endless",{remaining})'
    figures = page.table("B24", rows, look.ONE_PLACE, look.ONE_PLACE, look.RATE, label_span=2)
    for row in range(count):
        page.note(
            figures.cell(row, 3)._replace(right=page.columns), f"={ranking.cell(row + 1, 10)}", length=140, small=True
        )

    workings.header("J4", "Time", *(MODELS[model].title for model in analysis.MODELS), "Intensity")
    times = parts.steps(workings, "J5", "1.25*N(Time_tested)", _CURVE_POINTS)
    means = (f"SRGM_MEAN({model.upper()}_FIT({DATA},,Test_end),{times})" for model in analysis.MODELS)
    series = [
        Series(MODELS[model].title, times, parts.curve(workings, times, offset, mean, look.TWO_PLACES))
        for offset, (model, mean) in enumerate(zip(analysis.MODELS, means, strict=True), 1)
    ]
    page.chart("B4:K21", Chart("Failures so far", TIME_AXIS, Axis("Failures"), [*series, observed]))

    # Together the ids are too long for a list that a validation holds itself.
    every_id = {**rules.choice(), "source": f"={workings.column('V209', list(MODELS))}"}
    page.ask("B32:E32", "Inspect a model; the best, if blank", "Inspected", None, every_id)
    chosen = f'IF(Inspected="",{ranking.cell(1)},Inspected)'
    table = page.block(
        "B34:C50",
        f'=IFERROR(SREL_BLOCK(SRGM_FIT({chosen},{DATA},,Test_end),17,2),"")',
        look.ANY_SIZE,
        name="Inspected_fit",
        labelled=True,
    )
    page.note("F32:K32", f'=IF({table.cell(0)}="",SREL_CHECK({DATA},Test_end,{chosen}),"")', length=168, small=True)
    times = times.rows(1)  # at time 0, some models' intensity is infinite
    intensity = parts.curve(workings, times, count + 1, f"SRGM_INTENSITY(Inspected_fit,{times})")
    page.chart(
        "E34:K50",
        Chart(
            "Its failure intensity", TIME_AXIS, Axis("Failures a unit of time"), [Series("Intensity", times, intensity)]
        ),
    )


def _forecast(page: Page, workings: Page, observed: Series) -> Chart:
    page.header("B25", with_unit("Further time"), "At least", "Expected", "At most")
    waits = parts.steps(page, "B26", "MAX(N(Horizon),N(Time_tested)/2)", _BAND_POINTS)
    formula = f'SRGM_FORECAST(Failure_data,{waits},Kind,{{"lower","expected","upper"}},Test_end)'
    band = page.block(
        waits.column(1)._replace(right=waits.left + 3),
        f"=IFERROR({formula},NA())",
        look.WHOLE,
        look.ONE_PLACE,
        look.WHOLE,
        name="Band",
    )
    workings.header("Y4", "Time", "At least", "Expected", "At most")
    times = parts.curve(workings, workings.at("Y5").rows(0, _BAND_POINTS - 1), 0, f"Time_tested+{waits}", look.TIME)
    totals = parts.curve(workings, times, 1, f"Failures+{band}", look.ONE_PLACE, width=3)

    def lines(x: Cells, y: Cells) -> list[Series]:
        return [
            Series("Expected", x, y.column(1)),
            Series("At least", x, y.column(0), "guide", colour=2),
            Series("At most", x, y.column(2), "guide", colour=1),
        ]

    page.chart(
        "B6:K23",
        Chart("Further failures", Axis("Further time", number_format=look.AXIS), Axis("Failures"), lines(waits, band)),
    )
    lower, expected, upper = (band.cell(_BAND_POINTS - 1, column) for column in range(3))
    text = (
        f"In {rounded(waits.cell(_BAND_POINTS - 1))} more «Unit», expect about {fixed(expected, 0)} failures: "
        f"at least {fixed(lower, 0)}, and at most {fixed(upper, 0)}."
    )
    page.findings(4, [finding(text, parts.MEND_THE_DATA)])
    return Chart("Failures so far, and the forecast", TIME_AXIS, Axis("Failures"), [*lines(times, totals), observed])
