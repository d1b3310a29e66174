"""The trend test and growth models of Ben Jeddou (1999), on the NTDS failures."""

from collections.abc import Sequence

from srel_xl import datasets
from srel_xl.templates.books.ntds_phases import phases_page, system_14c_page
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, MOST_ROWS, Book, Page
from srel_xl.templates.kit.parts import DATA, MEND_THE_DATA, TIME_AXIS, FitBlock, with_unit
from srel_xl.templates.kit.trend_page import TREND_SENTENCE, trend_page
from srel_xl.templates.kit.wording import finding, fixed, rounded

MODELS = ("go", "delayed_s", "loglogistic", "jm")
LATER_ROWS = 25


def build() -> Book:
    book = Book("Reliability growth on the NTDS data")
    summary = book.page(
        "Summary",
        "Is reliability growing, and how many faults remain?",
        "The sample is the Naval Tactical Data System (Jelinski and Moranda 1972), analysed as in Ben Jeddou (1999). "
        "Paste your own failures on the Data sheet, and every figure and chart follows.",
    )
    parts.data_page(book, datasets.NTDS_GAPS, "gaps", "days")
    trend = book.page("Trend", "The Laplace trend test", "Growth models make sense only if failures are thinning out.")
    models = book.page("Models", "Four models", "Each is fitted by maximum likelihood, with no starting value.")
    goodness = book.page("Goodness of fit", "Goodness of fit", "Each model's mean beside the failures seen so far.")
    phases = book.page("Phases", "Two and three phases", "Log-logistic waves, fitted by least squares.")
    later = book.page("Later failures", "What came next", "A model is judged by failures that it has not seen.")
    printed = book.page("Printed", "Printed and computed", "The figures in Ben Jeddou (1999), beside this workbook's.")
    system_14c = book.page("System 14C", "A second record with phases", "Musa's system 14C (John Musa; DACS).")
    curves = book.page("Curves", "The models' curves", "Nothing here needs changing.", columns=25)
    workings = book.workings(columns=27)

    observed = parts.observed(workings, "B4")
    trend_page(trend, workings, "D4")
    fits = [parts.fit_block(models, f"{column}4", model) for column, model in zip("BDFH", MODELS, strict=True)]
    means, *others = _curve_charts(curves, fits, observed)
    for place, chart in zip(("B19:F33", "G19:K33", "B34:F48", "G34:K48"), others, strict=True):
        models.chart(place, chart)
    phase_fits = phases_page(phases, workings, "J4", observed)
    _summary(summary, fits, means)
    _goodness(goodness, [*fits, *phase_fits[:2]])
    _later(later, workings, [*fits, phase_fits[0]])
    _printed(printed, fits, phase_fits)
    system_14c_page(system_14c, workings)
    return book


def _curve_charts(page: Page, fits: Sequence[FitBlock], observed: Series) -> list[Chart]:
    page.header("B5", with_unit("Time"))
    times = parts.steps(page, "B6", "1.5*N(Time_tested)")
    tables = []
    for index, fit in enumerate(fits):
        cells = times.column(1 + 6 * index)._replace(top=times.top - 1, right=times.left + 6 * index + 6)
        page.header(cells.cell(-1), (fit.title, 6))
        formats = (look.TIME, look.TWO_PLACES, look.RATE, look.TWO_PLACES, look.RATE)
        formula = f"=IFERROR(IF(ISERROR(INDEX({fit.name},1,1)),NA(),SRGM_CURVES({fit.name},{times})),NA())"
        tables.append(page.block(cells, formula, *formats, headed=True).rows(1))

    def chart(column: int, title: str, y: Axis, x: Axis = TIME_AXIS, *more: Series) -> Chart:
        lines = (Series(fit.title, times, table.column(column)) for fit, table in zip(fits, tables, strict=True))
        return Chart(title, x, y, [*lines, *more])

    return [
        chart(1, "Failures so far", Axis("Failures"), TIME_AXIS, observed),
        chart(2, "Failure intensity", Axis("Failures a unit of time")),
        chart(3, "Faults remaining", Axis("Faults")),
        chart(4, "Hazard of one fault", Axis("Rate a unit of time")),
        chart(5, "Chance of no failure after testing", Axis("Reliability", high=1), Axis("Mission time")),
    ]


def _summary(page: Page, fits: Sequence[FitBlock], chart: Chart) -> None:
    page.chart("B8:K26", chart)
    columns = {"total": "Faults in all", "remaining": "Faults remaining", "aic": "AIC", "sse": "Sum of squares"}
    figures = parts.model_rows(page, 28, fits, columns)
    titles, remaining, aic = figures.column(-2), figures.column(1), figures.column(2)
    go = fits[0]
    sentences = [
        finding(TREND_SENTENCE, MEND_THE_DATA),
        finding(
            f"Goel-Okumoto expects {fixed(go.get('a'))} faults in all (a = {fixed(go.get('a'), 4)}, "
            f"b = {rounded(go.get('b'), 6)}), so about {fixed(go.get('remaining'))} remain.",
            f"Goel-Okumoto has no estimate: «{go.reason}».",
        ),
        finding(
            f"«INDEX({titles},MATCH(MIN({aic}),{aic},0))» fits best, by AIC. The models put the faults remaining "
            f"between {fixed(f'MIN({remaining})')} and {fixed(f'MAX({remaining})')}.",
            "No model has an estimate for these data.",
        ),
    ]
    page.findings(4, sentences, FINDINGS)


def _goodness(page: Page, fits: Sequence[FitBlock]) -> None:
    page.header("B4", ("", 2), *(fit.title for fit in fits))
    page.table("B5", [("Sum of squares", *(fit.shown("sse") for fit in fits))], look.THREE_PLACES, label_span=2)
    rows = page.at("B7:C7").rows(0, MOST_ROWS)
    formula = f'=IFERROR(SREL_BLOCK(FAILURE_CURVE({DATA}),{MOST_ROWS + 1},2),"")'
    times = page.block(rows, formula, look.TIME, look.WHOLE, headed=True).rows(1).column(0)
    page.header("D7", *(fit.title for fit in fits))
    for index, fit in enumerate(fits):
        page.block(times.column(2 + index), f'=IFERROR(SRGM_MEAN({fit.name},{times}),"")', look.THREE_PLACES)


def _later(page: Page, workings: Page, fits: Sequence[FitBlock]) -> None:
    page.note(
        page.across(24),
        "The sample gaps are the eight NTDS failures that followed, the last three after release. With your own data, "
        f"replace or clear them. The first counts from the end of testing. Up to {LATER_ROWS} rows.",
    )
    page.header("B25", "Later gap", "Time since the end", "Failures that came", *(fit.title for fit in fits))
    gaps = page.inputs(
        page.at("B26").rows(0, LATER_ROWS - 1), "Later_gaps", datasets.NTDS_LATER_GAPS, rules.NON_NEGATIVE
    )
    for offset, total, number_format in ((1, "SUM", look.TIME), (2, "COUNT", look.WHOLE)):
        running = [f'=IF({gaps.cell(row)}="","",{total}({gaps.rows(0, row)}))' for row in range(LATER_ROWS)]
        page.column(gaps.cell(0, offset), running, number_format)
    for index, fit in enumerate(fits):
        page.block(gaps.column(3 + index), f'=IFERROR(SRGM_FURTHER({fit.name},{gaps.column(1)}),"")', look.TWO_PLACES)
    table = gaps.column(1)._replace(right=gaps.left + 2 + len(fits))
    workings.header("M4", "Time since the end", "Came", *(fit.title for fit in fits))
    drawn = parts.repeated_to_the_end(workings, "M5", table, look.TWO_PLACES)
    series = [Series(fit.title, drawn.column(0), drawn.column(2 + index)) for index, fit in enumerate(fits)]
    series.append(Series("Came", drawn.column(0), drawn.column(1), "points"))
    page.chart(
        "B6:K23",
        Chart(
            "Further failures: forecast and fact",
            Axis("Time since the end of testing"),
            Axis("Further failures"),
            series,
        ),
    )
    last = [drawn.cell(LATER_ROWS - 1, column) for column in range(drawn.width)]
    text = (
        f"{fixed(last[1], 0)} more failures came in {rounded(last[0])} «Unit». Goel-Okumoto foretold {fixed(last[2])}; "
        f"two phases, which follow the past far more closely, foretold {fixed(last[-1])}."
    )
    page.findings(4, [finding(text, "Type the gaps of later failures below, to hold them against each forecast.")])


def _printed(page: Page, fits: Sequence[FitBlock], phase_fits: Sequence[FitBlock]) -> None:
    go, delayed, loglogistic, _ = fits
    is_sample = "AND(N(Failures)=26,N(Time_tested)=250,ABS(N(Laplace)+2.05984)<0.0001)"
    agree = (
        "Most figures agree. The printed log-logistic parameters are not the maximum, and a few others are misprints."
    )
    page.findings(
        4, [f'=IF({is_sample},"{agree}","The Data sheet no longer holds NTDS, so the printed figures do not apply.")']
    )
    three_phases = 'SRGM_MODEL("piecewise_loglogistic",{25,0.0118,1.957,63;28,0.01209,2.83,95;29,0.0128,1.999,250})'
    rows = [
        ("Laplace factor", -2.059, "=Laplace", "Its stepwise form leaves out the last failure, and gives −2.447."),
        ("Goel-Okumoto a", 34, go.shown("a"), ""),
        ("Goel-Okumoto b", 0.00579, go.shown("b"), ""),
        ("Goel-Okumoto sum of squares", 129.587, go.shown("sse"), "Printed from rounded parameters."),
        ("S-shaped a", 27.5, delayed.shown("a"), ""),
        ("S-shaped b", 0.018579, delayed.shown("b"), "The printed hazard lacks a factor t: it is b²t/(1 + bt)."),
        ("S-shaped sum of squares", 71.728, delayed.shown("sse"), "The printed row 24, 25.598, should be 25.938."),
        ("Log-logistic a", 28.5, loglogistic.shown("a"), "The printed parameters have a log-likelihood of −80.367."),
        ("Log-logistic p", 0.012, loglogistic.shown("p"), "The maximum is −80.224."),
        ("Log-logistic k", 1.9935, loglogistic.shown("k"), ""),
        ("Log-logistic sum of squares", 33.439, loglogistic.shown("sse"), "The printed parameters give 33.88."),
        ("Log-logistic peak intensity", 0.0028, '=IFERROR(SRGM_PEAK(Fit_loglogistic,"intensity"),"–")',
         "The printed formula is wrong. Its own parameters give 0.2218."),
        ("Two pieces, sum of squares", 30.405, phase_fits[2].shown("sse"), "The printed k = 1.1 would give 149.5."),
        ("Three pieces, sum of squares", 15.536, phase_fits[3].shown("sse"), "Ours are fitted by least squares."),
        ("The same, printed parameters", 15.536, f'=IFERROR(SRGM_SSE({three_phases},{DATA}),"–")',
         "Written as a sum there, but evaluated piece by piece."),
    ]  # fmt: skip
    page.header("B6", ("Figure", 3), "Printed", "Computed", ("Note", 5), left=1)
    figures = page.table(
        "B7",
        [(row[0], f'=IF({is_sample},{row[1]},"")', row[2]) for row in rows],
        look.GENERAL,
        look.PARAMETER_OR_NEGATIVE,
        label_span=3,
    )
    page.book.name("Printed_and_computed", figures)
    for number, row in enumerate(rows, 7):
        page.note(f"G{number}:K{number}", f'=IF({is_sample},"{row[3]}","")', length=1, small=True)
