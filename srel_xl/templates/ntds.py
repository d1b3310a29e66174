"""The trend test and growth models of Ben Jeddou (1999), on the NTDS failures."""

from collections.abc import Sequence

from srel_xl.datasets import NTDS_GAPS
from srel_xl.templates import look, parts
from srel_xl.templates.charts import Axis, Chart, Series
from srel_xl.templates.page import FINDINGS, Book, Cells, Page
from srel_xl.templates.parts import DATA, MEND_THE_DATA, FitBlock, with_unit
from srel_xl.templates.trend_page import TREND_SENTENCE, trend_page
from srel_xl.templates.wording import finding, fixed, rounded

MODELS = ("go", "delayed_s", "loglogistic")


def build() -> Book:
    book = Book("Reliability growth on the NTDS data")
    summary = book.page(
        "Summary",
        "Is reliability growing, and how many faults remain?",
        "The sample is the Naval Tactical Data System (Jelinski and Moranda 1972), analysed as in Ben Jeddou (1999). "
        "Paste your own failures on the Data sheet, and every figure and chart follows.",
    )
    data = book.page("Data", "Failure data", "Up to 2,000 rows. Yellow cells are yours to change.")
    parts.data_inputs(data, NTDS_GAPS, "gaps", "days")
    trend = book.page("Trend", "The Laplace trend test", "Growth models make sense only if failures are thinning out.")
    models = book.page("Models", "The models", "Each is fitted by maximum likelihood, with no starting value.")
    fits = _fit_tables(models)
    curves = book.page("Curves", "The curves behind the charts", "Nothing here needs changing.", columns=22)
    numbers = book.page("Points", "The points behind the charts", "Long data are thinned to 200 points.")

    numbers.header("B4", "Time", "Failures")
    observed = parts.points(numbers, "B5", f"FAILURE_CURVE({DATA})", look.TIME, look.WHOLE)
    trend_page(trend, numbers, "E4")
    means, *others = _curve_charts(curves, fits, observed)
    for place, chart in zip(("B21:F35", "G21:K35", "B36:F50", "G36:K50"), others, strict=True):
        models.chart(place, chart)
    _summary(summary, fits, means)
    return book


def _fit_tables(page: Page) -> list[FitBlock]:
    return [parts.fit_block(page, f"{column}4", model, rows=13) for column, model in zip("BDFH", MODELS, strict=False)]


def _curve_charts(page: Page, fits: Sequence[FitBlock], observed: Cells) -> list[Chart]:
    page.header("B5", with_unit("Time"))
    times = parts.steps(page, "B6", "1.5*N(Time_tested)")
    quantities = (
        ("Failures so far", "Failures", "SRGM_MEAN"),
        ("Failure intensity", with_unit("Failures", per=True), "SRGM_INTENSITY"),
        ("Faults remaining", "Faults", "SRGM_REMAINING"),
        ("Hazard of one fault", "Rate", "SRGM_HAZARD"),
        ("Chance of no failure after testing", "Reliability", "SRGM_RELIABILITY"),
    )
    charts = []
    for group, (title, label, function) in enumerate(quantities):
        first = 1 + group * len(fits)
        page.header(times.column(first).cell(-2), (title, len(fits)), left=1)
        page.header(times.column(first).cell(-1), *(fit.title for fit in fits))
        series = [
            Series(fit.title, times, parts.curve(page, times, first + index, f"{function}({fit.name},{times})"))
            for index, fit in enumerate(fits)
        ]
        if function == "SRGM_MEAN":
            series.append(Series("Observed", observed.column(0), observed.column(1), "points"))
        x_label = "Mission time" if function == "SRGM_RELIABILITY" else "Time since the start of testing"
        y_label = "Failures a unit of time" if function == "SRGM_INTENSITY" else label
        charts.append(Chart(title, Axis(x_label), Axis(y_label), series))
    return charts


def _summary(page: Page, fits: Sequence[FitBlock], chart: Chart) -> None:
    page.chart("B8:K25", chart)
    page.header("B27", ("Model", 2), "Faults in all", "Faults remaining", "AIC", "Sum of squares", ("Note", 4), left=1)
    for row, fit in enumerate(fits, 28):
        page.label(f"B{row}:C{row}", fit.title)
        for column, item in zip("DEFG", ("total", "remaining", "aic", "sse"), strict=True):
            page.value(f"{column}{row}", fit.shown(item), look.TWO_PLACES)
        page.note(f"H{row}:K{row}", f"={fit.reason}", length=160)
    last = 27 + len(fits)
    best = f"MATCH(MIN(F28:F{last}),F28:F{last},0)"
    go = fits[0]
    page.findings(
        4,
        [
            finding(TREND_SENTENCE, MEND_THE_DATA),
            finding(
                f"Goel-Okumoto expects {fixed(go.get('a'))} faults in all (a = {fixed(go.get('a'), 4)}, "
                f"b = {rounded(go.get('b'))}), so about {fixed(go.get('remaining'))} remain.",
                f"Goel-Okumoto has no estimate: «{go.reason}».",
            ),
            finding(
                f"«INDEX(B28:B{last},{best})» fits best, by AIC. The models put the faults remaining between "
                f"{fixed(f'MIN(E28:E{last})')} and {fixed(f'MAX(E28:E{last})')}.",
                "No model has an estimate for these data.",
            ),
        ],
        FINDINGS,
    )
