"""The parts that several templates have: a sheet of failure data, fit tables and curves."""

from collections.abc import Sequence
from typing import NamedTuple

from srel_xl.core.models import MODELS
from srel_xl.templates import look, rules
from srel_xl.templates.page import CHART_POINTS, MOST_ROWS, Cells, Page
from srel_xl.templates.wording import sentence

DATA = "Failure_data,Kind"
"""The first two arguments of most functions, by the names that `data_inputs` defines."""
MEND_THE_DATA = "The data cannot be read yet: «Data_check»."
CURVE_POINTS = 61


def data_inputs(
    page: Page,
    values: Sequence[float],
    kind: str,
    unit: str,
    test_end: float | None = None,
    kinds: Sequence[str] = ("gaps", "times", "counts", "cumulative", "dates"),
) -> None:
    """A column for failure data in B, with its settings and its check in D4:K13."""
    page.header("B4", "Failure data")
    page.inputs(page.at("B5").rows(0, MOST_ROWS - 1), "Failure_data", values, rules.NON_NEGATIVE)
    data_settings(page, "D", kind, unit, test_end, kinds)


def data_settings(page: Page, column: str, kind: str, unit: str, test_end: float | None, kinds: Sequence[str]) -> None:
    def row(number: int) -> str:
        return f"{column}{number}:{chr(ord(column) + 3)}{number}"

    page.heading(f"{column}4", "How to read the data")
    page.ask(row(5), "Kind of data", "Kind", kind, rules.choice(*kinds))
    page.ask(row(6), "Unit of time", "Unit", unit, rules.SHORT_TEXT)
    page.ask(row(7), "End of testing, if after the last row", "Test_end", test_end, rules.POSITIVE)
    page.line(row(8), "Failures", f'=IFERROR(FAILURE_TOTAL({DATA}),"")', look.WHOLE, "Failures")
    time_tested = f'=IFERROR(FAILURE_TOTAL({DATA},"test_end",Test_end),"")'
    page.line(row(9), with_unit("Time tested"), time_tested, look.TIME, "Time_tested")
    page.heading(f"{column}11", "Check")
    page.book.name("Data_check", page.note(f"{column}12:K13", f"=SREL_CHECK({DATA},Test_end)"))
    page.note(
        f"{column}15:K17",
        "Clear the yellow cells and paste your own values. Gaps are times between failures. Times count from the "
        "start of testing. Counts are failures a period, and cumulative is their running total.",
    )


def with_unit(label: str, per: bool = False) -> str:
    return "=" + sentence(f"{label} ({'1/' if per else ''}«Unit»)")


class FitBlock(NamedTuple):
    """A fit table on a sheet, under its title, and the cell that says why it has no estimate."""

    title: str
    name: str
    reason: Cells

    def get(self, item: str) -> str:
        return f'VLOOKUP("{item}",{self.name},2,FALSE)'

    def shown(self, item: str) -> str:
        return f'=IFERROR({self.get(item)},"–")'


def fit_block(
    page: Page, corner: str, model: str, formula: str = "", title: str = "", name: str = "", rows: int = 0
) -> FitBlock:
    """Two columns: a header, the table, and four rows for the reason. By default it fits the page's data."""
    definition = MODELS[model]
    title, name = title or definition.title, name or f"Fit_{model}"
    rows = rows or len(definition.parameters) + (10 if definition.finite else 8) + len(definition.extras)
    top = page.at(corner)
    table = top._replace(top=top.top + 1, bottom=top.top + rows, right=top.left + 1)
    page.header(corner, (title, 2), left=1)
    formula = formula or f"{model.upper()}_FIT({DATA},,Test_end)"
    page.block(table, f"=SREL_BLOCK({formula},{rows},2)", look.GENERAL, name=name, labelled=True)
    below = table._replace(top=table.bottom + 1, bottom=table.bottom + 1, right=table.left)
    reason = page.value(below, f'=IF(ISERROR({table.cell(0)}),{table.cell(0, 1)},"")')
    return FitBlock(title, name, reason)


def steps(page: Page, corner: str, last: str, points: int = CURVE_POINTS, first: str = "0") -> Cells:
    """Evenly spaced values downwards from `corner`, as the x of curves."""
    formulas = [f"={first}+({last}-{first})*{index}/{points - 1}" for index in range(points)]
    return page.column(corner, [formula.replace("=0+", "=").replace("-0)", ")") for formula in formulas], look.TIME)


def curve(page: Page, beside: Cells, offset: int, formula: str, number_format: str = look.RATE) -> Cells:
    """A column of y values, `offset` columns right of its x. #N/A, which charts skip, stands for no value."""
    return page.block(beside.column(offset), f"=IFERROR({formula},NA())", number_format)


def points(page: Page, corner: str | Cells, table: str, *number_formats: str) -> Cells:
    """A table of any length as a fixed block of chart points, with a format for each column."""
    top = page.at(corner)
    cells = top._replace(bottom=top.top + CHART_POINTS - 1, right=top.left + len(number_formats) - 1)
    return page.block(cells, f"=IFERROR(SREL_POINTS({table},{CHART_POINTS}),NA())", *number_formats)
