"""The sheet of the Laplace test."""

from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import Page
from srel_xl.templates.kit.parts import DATA, MEND_THE_DATA
from srel_xl.templates.kit.wording import finding, fixed, percent

_VERDICT = (
    'IF(Trend="growth","Reliability is growing",IF(Trend="decay","Reliability is getting worse",'
    '"The data show no clear trend"))'
)
TREND_SENTENCE = (
    f"«{_VERDICT}»: the Laplace factor is {fixed('Laplace', 2)}, and growth at the {percent('Significance', 1)} level "
    f"needs less than {fixed('-Critical', 2)}."
)


def trend_page(page: Page, numbers: Page, corner: str, significance: float = 0.05) -> None:
    """Fill `page`, with the chart's points at `corner` of `numbers`."""
    page.findings(4, [finding(TREND_SENTENCE, MEND_THE_DATA)])
    page.ask(
        "B6:E6",
        "Significance level, one-sided",
        "Significance",
        significance,
        rules.between(0.0001, 0.49),
        look.PERCENT,
    )
    page.line("B7:E7", "Critical value", "=_xlfn.NORM.S.INV(1-Significance)", look.THREE_PLACES, "Critical")
    page.line("B8:E8", "Laplace factor", f'=IFERROR(LAPLACE_U({DATA},Test_end),"–")', look.THREE_PLACES, "Laplace")
    verdict = f'=IFERROR(LAPLACE_VERDICT({DATA},Test_end,Significance),"–")'
    page.line("B9:E9", "Verdict", verdict, name="Trend")
    page.note(
        "G6:K9",
        "The chart repeats the test after each failure. A falling stretch is local growth, and a rising one decay. "
        "Each step leaves out its own failure, so the last point differs a little from the overall factor.",
    )
    top = numbers.at(corner)
    numbers.header(top, "Row", "Time", "Laplace factor", "Ends", "Upper line", "Lower line")
    steps = parts.points(numbers, top.cell(1), f"LAPLACE_STEPS({DATA})", look.WHOLE, look.TIME, look.THREE_PLACES)
    ends = numbers.column(top.cell(1, 3), [0, f"={steps.cell(steps.height - 1)}"], look.WHOLE)
    upper = numbers.column(top.cell(1, 4), ["=Critical"] * 2, look.THREE_PLACES)
    lower = numbers.column(top.cell(1, 5), ["=-Critical"] * 2, look.THREE_PLACES)
    series = [
        Series("Laplace factor", steps.column(0), steps.column(2), "joined points"),
        Series("Decay above this line", ends, upper, "guide", colour=1),
        Series("Growth below this line", ends, lower, "guide", colour=2),
    ]
    page.chart(
        "B11:K29",
        Chart("The Laplace factor, step by step", Axis("Failure or period"), Axis("Laplace factor", low=None), series),
    )
