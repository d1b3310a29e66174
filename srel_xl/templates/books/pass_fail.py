"""The demonstration template's sheet for runs that pass or fail, build by build."""

from srel_xl.core.classic.pass_fail import MODELS
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import Book, Page
from srel_xl.templates.kit.wording import finding, percent

_MOST_BUILDS = 50
_MADE_UP_FAILURES, _MADE_UP_RUNS = (14, 9, 8, 5, 4, 3), (60, 60, 80, 80, 100, 120)


def pass_fail_page(book: Book) -> Page:
    page = book.page(
        "Pass or fail",
        "Failed runs, build by build",
        f"For up to {_MOST_BUILDS} builds, with fixes between them. The sample is made up. The confidence is 1 less "
        "the consumer's risk on the first sheet.",
    )
    page.header("B6", "Failed runs", "All runs")
    failed = page.inputs(page.at("B7").rows(0, _MOST_BUILDS - 1), "Failed_runs", _MADE_UP_FAILURES, rules.COUNT)
    runs = page.inputs(failed.column(1), "All_runs", _MADE_UP_RUNS, rules.POSITIVE_COUNT)
    parts.warn_of_rows_below(page, failed._replace(right=runs.right))
    page.ask("E6:H6", "Model", "Pass_fail_model", MODELS[0], rules.choice(*MODELS))
    fit = page.block(
        "J6:K12",
        "=SREL_BLOCK(PASS_FAIL_FIT(Failed_runs,All_runs,Pass_fail_model,,1-Consumer_risk),7,2)",
        look.GENERAL,
        name="Pass_fail_fit",
        labelled=True,
        row_formats=[look.GENERAL, *[look.FOUR_PLACES] * 4, look.TWO_PLACES, look.WHOLE],
    )
    text = (
        f"A run of the last build passes with a chance of about {percent(fit.cell(3, 1), 1)}. With "
        f"{percent('(1-Consumer_risk)')} confidence it is at least {percent(fit.cell(4, 1), 1)}, if the model holds."
    )
    page.findings(4, [finding(text, f"There is no fit: «{fit.cell(0, 1)}».")])
    return page


def draw_pass_fail(page: Page, workings: Page, corner: str) -> None:
    workings.header(corner, "Build", "Passed", "Fitted")
    curve = "PASS_FAIL_CURVE(Failed_runs,All_runs,Pass_fail_model)"
    points = parts.points(workings, workings.at(corner).cell(1), curve, look.WHOLE, look.PERCENT, look.PERCENT)
    series = [
        Series("Fitted", points.column(0), points.column(2)),
        Series("Passed", points.column(0), points.column(1), "points"),
    ]
    share = Axis("Share of runs that pass", low=None, high=1, number_format="0%")
    page.chart("E14:K31", Chart("Reliability, build by build", Axis("Build"), share, series))
