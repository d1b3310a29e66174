"""Wagner's (2006) model of geometric failure rates, and its forecasts beside four other models'."""

from srel_xl import datasets
from srel_xl.core.models import MODELS
from srel_xl.templates import look, parts
from srel_xl.templates.charts import Axis, Chart, Series
from srel_xl.templates.page import FINDINGS, Book, Page
from srel_xl.templates.parts import DATA, TIME_AXIS
from srel_xl.templates.wording import finding, fixed, percent

_RIVALS = ("wagner", "musa_basic", "musa_okumoto", "lv", "go")
_CUTS = 10
_FAULTS_DRAWN = 60


def build() -> Book:
    book = Book("Geometric failure rates")
    summary = book.page(
        "Summary",
        "Do a few faults cause most of the failures?",
        "In Wagner's (2006) model each fault fails a fixed share less often than the one before. Time counts "
        "incidents, "
        "or any unit in which a failure is rare. The sample is Musa's system 1 (John Musa; DACS).",
    )
    parts.data_page(book, datasets.MUSA_1_GAPS, "gaps", "CPU seconds")
    backtest = book.page(
        "Backtest",
        "Which model foretold the end?",
        "Each model is fitted to the first part of the test, and predicts the final number of failures. "
        "An error below 0 is optimistic. Musa's basic model and Goel-Okumoto are one curve, so their lines coincide.",
    )
    workings = book.workings(columns=13)
    fit = parts.fit_block(summary, "B38", "wagner")
    observed = parts.observed(workings, "B4")
    workings.header("D4", "Time", "Wagner's mean", "Fault", "Its chance")
    times = parts.steps(workings, "D5", "1.25*N(Time_tested)")
    mean = parts.curve(workings, times, 1, f"SRGM_MEAN({fit.name},{times})", look.TWO_PLACES)
    summary.chart(
        "B7:K22",
        Chart("Failures so far", TIME_AXIS, Axis("Failures"), [Series("Wagner's model", times, mean), observed]),
    )

    ranks = workings.column(
        "F5", [f"=1+ROUND(MAX(N(Failures),{_FAULTS_DRAWN})*{i}/{_FAULTS_DRAWN},0)" for i in range(_FAULTS_DRAWN)]
    )
    rates = parts.curve(workings, ranks, 1, f"WAGNER_RATE({fit.get('p1')},{fit.get('d')},{ranks})")
    for place, scale in (("B23:F36", "linear"), ("G23:K36", "log")):
        chance = Axis("Chance of failing in one unit", log=scale == "log", number_format="0.0E+00")
        chart = Chart(
            f"The faults' rates, on a {scale} scale",
            Axis("Fault, worst first"),
            chance,
            [Series("Rate", ranks, rates, "points", 0)],
        )
        summary.chart(place, chart)
    summary.note(
        "E39:K42",
        "p1 is the chance that the worst fault fails in one unit of time, and d the ratio from each fault to the next. "
        "A d near 1 means many faults of like size. The model has infinitely many faults, so it gives no number "
        "remaining.",
    )
    rates_text = (
        f"Each fault fails {percent('(1-' + fit.get('d') + ')', 1)} less often than the one before. The worst "
        f"{fixed('ROUNDUP(LN(0.5)/LN(' + fit.get('d') + '),0)', 0)} faults make up half of the intensity at the start."
    )
    verdict = _backtest(backtest, workings)
    summary.findings(4, [finding(rates_text, f"Wagner's model has no estimate: «{fit.reason}»."), verdict], FINDINGS)
    return book


def _backtest(page: Page, workings: Page) -> str:
    titles = [MODELS[model].title.removesuffix("'s geometric rates") for model in _RIVALS]
    formula = f'SRGM_BACKTEST({DATA},Test_end,"{",".join(_RIVALS)}",{_CUTS})'
    cells = page.at("B25:I25").rows(0, _CUTS)
    formats = ("0%", look.TIME, look.WHOLE, look.PERCENT)
    table = page.block(
        cells, f'=IFERROR(SREL_BLOCK({formula},{_CUTS + 1},8),"")', *formats, name="Backtest", headed=True
    )
    rows = table.rows(1)
    # From 30% on, and without the last cut, at which nothing is left to predict.
    scored = [rows.column(3 + index).rows(2, _CUTS - 2) for index in range(len(_RIVALS))]
    page.header("B37", ("From 30% to 90% of the test", 3), *titles, left=1)
    misses = [f'=IFERROR((SUMIF({c},">0")-SUMIF({c},"<0"))/COUNT({c}),"–")' for c in scored]
    counts = [f"=COUNT({column})" for column in scored]
    errors = page.table("B38", [("Mean size of the error", *misses)], look.PERCENT, label_span=3)
    page.table("B39", [("Cuts with an estimate, of 7", *counts)], look.WHOLE, label_span=3)
    page.book.name("Mean_errors", errors)

    workings.header("I4", "Share", *titles)
    drawn = parts.gaps_for_blanks(workings, "I5", rows.rows(1), (0, 3, 4, 5, 6, 7), look.PERCENT)
    series = [
        Series(title, drawn.column(0), drawn.column(index + 1), "joined points") for index, title in enumerate(titles)
    ]
    share, error = (
        Axis("Share of the test that the model saw", high=1, number_format="0%"),
        Axis("Relative error", low=None, number_format="0%"),
    )
    page.chart("B6:K23", Chart("Error in the final number of failures", share, error, series))
    best = f"INDEX({errors._replace(top=errors.top - 1, bottom=errors.top - 1)},MATCH(MIN({errors}),{errors},0))"
    verdict = finding(
        f"«{best}» foretold the final count best, missing it by {percent(f'MIN({errors})', 1)} on average. "
        f"The worst of the five missed by {percent(f'MAX({errors})', 1)}.",
        "No model could be tested on the early part of these data.",
    )
    page.findings(4, [verdict])
    return verdict
