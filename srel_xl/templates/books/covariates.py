"""Failures against test effort and other covariates."""

import numpy as np

from srel_xl import datasets
from srel_xl.core.arrays import floats
from srel_xl.core.covariates.fitting import FORMS, MOST_COMPARED, Periods
from srel_xl.core.covariates.hazards import C_SFRAT
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.cells import Cells, Text
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book
from srel_xl.templates.kit.wording import finding, fixed, rounded

_SPARE_ROWS, _RANKED, _PLANNED = 200, len(C_SFRAT) * 2**MOST_COMPARED, 6
_DATA = "Counts,Covariates"
_SAMPLE = Periods(
    floats(datasets.DAILY_FAULTS),
    floats([datasets.DAILY_TESTS, datasets.DAILY_COVERAGE]).T,
    ("Test cases", "Coverage %"),
)


def build(periods: Periods = _SAMPLE, source: str = "") -> Book:
    book = Book("Covariates")
    origin = f"From {source}." if source else "The sample is dmetrics1, from Hiroyuki Okamura's pysrat package."
    page = book.page(
        "Summary",
        "Which kind of testing finds the faults?",
        Text(f"{origin} Paste your own on the Data sheet. Yellow cells are yours to change."),
    )
    _data(book, periods)
    ranking = _ranking(book)
    workings = book.workings()

    page.heading("B25", "The model")
    page.ask("B26:E26", "A model such as gm(none); if blank, the best", "Model", None, rules.LONG_TEXT)
    page.ask("B27:E27", "Form of the likelihood", "Form", "standard", rules.choice(*FORMS))
    page.ask(
        "B28:E28",
        "Effort to share out in the next period",
        "Budget",
        round(float(periods.covariates.sum(axis=1).mean())),
        rules.NON_NEGATIVE,
    )
    best = f'IFERROR({ranking.cell(1)}&"("&{ranking.cell(1, 1)}&")","")'
    book.name("Chosen", workings.value("B3", f'=IF(Model="",{best},Model)', shrink=True))
    call = f"{_DATA},Chosen"
    fit = page.block(
        "B30:C45", f"=SREL_BLOCK(COVARIATE_FIT({call},,Form),16,2)", look.ANY_SIZE, name="Fit", labelled=True
    )
    plan = workings.block(
        "I5:J12",
        f"=SREL_BLOCK(EFFORT_PLAN({call},Budget,,,Costs,Caps,Form),8,2)",
        look.TWO_PLACES,
        name="Plan",
        labelled=True,
    )

    page.heading("G25", "Planned covariates, a row for each period")
    page.header("G26", *(f'=INDEX(Covariates,1,{column})&""' for column in range(1, MOST_COMPARED + 1)))
    usual = [*(float(f"{value:.2g}") for value in np.median(periods.covariates, axis=0)), *[None] * MOST_COMPARED]
    page.inputs(page.at("G27:K27").rows(0, _PLANNED - 1), "Planned", usual[:MOST_COMPARED] * 4, rules.ANY_NUMBER)
    page.heading("G34", "The cost of a unit, then the most in a period")
    page.inputs("G35:K35", "Costs", [1] * len(periods.names), rules.POSITIVE)
    page.inputs("G36:K36", "Caps", np.maximum(periods.covariates.max(axis=0), 0).tolist(), rules.NON_NEGATIVE)
    page.heading("G38", "The best use of the effort")
    for row in range(MOST_COMPARED):
        name = f'IFERROR({plan.cell(2 + row)}&"","")'
        is_effort = f'LEFT({name},7)="effort_"'
        page.line(
            f"G{39 + row}:K{39 + row}",
            f'=IF({is_effort},MID({name},8,30),"")',
            f'=IF({is_effort},{plan.cell(2 + row, 1)},"")',
            look.TWO_PLACES,
        )
    note = f'=IF(ISERROR({plan.cell(0)}),{plan.cell(0, 1)},VLOOKUP("note",Plan,2,FALSE))'
    page.note("G44:K46", note, small=True)

    workings.header("B4", "Period", "Expected", "Total", "Observed")
    past = parts.points(workings, "B5", f"COVARIATE_FORECAST({call},,,Form)", look.WHOLE, *[look.TWO_PLACES] * 3)
    workings.header("F4", "Period", "Planned", "Total")
    coming = f"=IFERROR(SREL_POINTS(COVARIATE_FORECAST({call},Planned,,Form),{_PLANNED}),NA())"
    future = workings.block(workings.at("F5:H5").rows(0, _PLANNED - 1), coming, look.WHOLE, look.TWO_PLACES)
    series = [
        Series("Observed", past.column(0), past.column(3), "points"),
        Series("Model", past.column(0), past.column(1)),
        Series("Under the plan", future.column(0), future.column(1), "joined points"),
    ]
    page.chart("B8:K23", Chart("Failures in each period", Axis("Period"), Axis("Failures"), series))

    def got(item: str) -> str:
        return f'VLOOKUP("{item}",Fit,2,FALSE)'

    why = f'IF(ISERROR({ranking.cell(0)}),{ranking.cell(0, 1)},IF(Model="",{ranking.cell(1, 10)},{fit.cell(0, 1)}))'
    is_close = f"ISNUMBER({ranking.column(9)})*({ranking.column(3)}<=4)"
    close = workings.block(
        workings.at("K5").rows(0, _RANKED), f'=IF({is_close},{ranking.column(9)},"")', look.TWO_PLACES
    )
    spread = f"{rounded(f'MIN({close})', 2)} to {rounded(f'MAX({close})', 2)}"
    planned = f"({future.cell(_PLANNED - 1, 2)}-{got('failures')})"
    page.findings(
        4,
        [
            finding(
                '«IF(Model="","The best model by AIC is ","The model is ")»«Chosen», with an AIC of '
                f"{fixed(got('aic'))}. "
                "The Ranking sheet shows whether a model with no covariates fits about as well.",
                f"There is no estimate: «{why}».",
            ),
            finding(
                f"If it holds, the faults remaining are about {rounded(got('remaining'), 2)}. Models within 4 "
                f"of the best AIC say {spread}. Real projects "
                "tend to find more.",
                f'«IF(ISERROR({fit.cell(0)}),"","In this form the model gives no number of faults.")»',
            ),
            finding(
                f"The planned periods should find about {rounded(planned, 2)} of them, and the best use of the effort "
                f"{rounded(plan.cell(1, 1), 2)} in one period.",
                "",
            ),
        ],
        FINDINGS,
    )
    return book


def _data(book: Book, periods: Periods) -> None:
    rows = len(periods.counts) + _SPARE_ROWS
    page = book.page(
        "Data",
        "Failures and covariates",
        f"A row for each of up to {rows:,} periods, in order, and up to {MOST_COMPARED} covariates under their names.",
    )
    page.header("B4", "Failures")
    counts = page.inputs(page.at("B5").rows(0, rows - 1), "Counts", periods.counts.tolist(), rules.COUNT)
    cells = page.at("C4").rows(0, rows)._replace(right=1 + MOST_COMPARED)
    page.pasted_table(
        cells, "Covariates", [periods.names, *periods.covariates.tolist()], [look.GENERAL] * MOST_COMPARED
    )
    parts.warn_of_rows_below(page, counts)


def _ranking(book: Book) -> Cells:
    page = book.page(
        "Ranking",
        "Hazards and covariates, by AIC",
        "Within 2 of the best is as good, and among so many the best fits partly by luck.",
        columns=11,
    )
    page.sheet.set_column_pixels(2, 2, 2 * look.COLUMN_PIXELS)
    formula = f"=SREL_BLOCK(COVARIATE_COMPARE({_DATA},,Form),{_RANKED + 1},11)"
    formats = (look.GENERAL, look.GENERAL, look.WHOLE, look.TWO_PLACES)
    return page.block(page.at("B4:L4").rows(0, _RANKED), formula, *formats, name="Ranking", headed=True, labelled=True)
