"""The sheet on which models are fitted to the start of a record, and judged by its end."""

from collections.abc import Mapping

from srel_xl.templates.kit import look, parts
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import Book, Page
from srel_xl.templates.kit.parts import DATA
from srel_xl.templates.kit.wording import finding, percent

_CUTS = 10


def new_backtest_page(book: Book, remark: str = "") -> Page:
    return book.page(
        "Backtest",
        "Which model foretold the end?",
        "Each is fitted to the first part of the test, and predicts the final number of failures. "
        f"An error below 0 is optimistic. {remark}",
    )


def fill_backtest_page(page: Page, workings: Page, corner: str, titles: Mapping[str, str]) -> str:
    """`titles` has a title for each model's id. Returns the formula of the sheet's finding."""
    width = 3 + len(titles)
    formula = f'SRGM_BACKTEST({DATA},Test_end,"{",".join(titles)}",{_CUTS})'
    cells = page.at("B25").rows(0, _CUTS)._replace(right=width)
    formats = ("0%", look.TIME, look.WHOLE, look.PERCENT)
    block = f'=IFERROR(SREL_BLOCK({formula},{_CUTS + 1},{width}),"")'
    rows = page.block(cells, block, *formats, name="Backtest", headed=True).rows(1)
    page.header("B24", "Share", "Time", "Failures", *titles.values())
    page.sheet.set_row(cells.top, None, None, {"hidden": True})  # the function's own header has the models' ids
    # From 30% on, and without the last cut, at which nothing is left to predict.
    scored = [rows.column(column).rows(2, _CUTS - 2) for column in range(3, width)]
    page.header("B37", ("From 30% to 90% of the test", 3), *titles.values(), left=1)
    misses = [f'=IFERROR((SUMIF({c},">0")-SUMIF({c},"<0"))/COUNT({c}),"–")' for c in scored]
    errors = page.table("B38", [("Mean size of the error", *misses)], look.PERCENT, label_span=3)
    page.table("B39", [("Cuts with an estimate, of 7", *(f"=COUNT({c})" for c in scored))], look.WHOLE, label_span=3)
    page.book.name("Mean_errors", errors)

    workings.header(corner, "Share", *titles.values())
    drawn = parts.gaps_for_blanks(
        workings, workings.at(corner).cell(1), rows.rows(1), (0, *range(3, width)), look.PERCENT
    )
    series = [
        Series(title, drawn.column(0), drawn.column(i), "joined points") for i, title in enumerate(titles.values(), 1)
    ]
    share = Axis("Share of the test that the model saw", high=1, number_format="0%")
    error = Axis("Relative error", low=None, number_format="0%")
    page.chart("B6:K23", Chart("Error in the final number of failures", share, error, series))
    best = f"INDEX({errors.rows(-1, -1)},MATCH(MIN({errors}),{errors},0))"
    verdict = finding(
        f"«{best}» foretold the final count best, missing it by {percent(f'MIN({errors})', 1)} on average. "
        f"The worst missed by {percent(f'MAX({errors})', 1)}.",
        "No model could be tested on the early part of these data.",
    )
    page.findings(4, [verdict])
    return verdict
