"""Wagner's (2006) model of geometric failure rates, and its forecasts beside four other models'."""

from srel_xl import datasets
from srel_xl.core.growth.models import MODELS
from srel_xl.templates.kit import look, parts
from srel_xl.templates.kit.backtest_page import fill_backtest_page, new_backtest_page
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book
from srel_xl.templates.kit.parts import TIME_AXIS
from srel_xl.templates.kit.wording import finding, fixed, percent

_RIVALS = ("wagner", "musa_basic", "musa_okumoto", "lv", "go")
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
    backtest = new_backtest_page(book, "Musa's basic model and Goel-Okumoto are one curve, so their lines coincide.")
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
    titles = {model: MODELS[model].title.removesuffix("'s geometric rates") for model in _RIVALS}
    verdict = fill_backtest_page(backtest, workings, "I4", titles)
    summary.findings(4, [finding(rates_text, f"Wagner's model has no estimate: «{fit.reason}»."), verdict], FINDINGS)
    return book
