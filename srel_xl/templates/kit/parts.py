"""The parts that several templates have: a sheet of failure data, fit tables and curves."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from srel_xl.core.growth.models import MODELS
from srel_xl.templates.kit import look, rules
from srel_xl.templates.kit.cells import Cells
from srel_xl.templates.kit.charts import Axis, Series
from srel_xl.templates.kit.page import CHART_POINTS, MOST_ROWS, Book, Page
from srel_xl.templates.kit.wording import sentence
from srel_xl.xlsx.addresses import LAST_ROW
from srel_xl.xlsx.lite_parts import MOST_CELLS_A_CALL

DATA = "Failure_data,Kind"
"""The first two arguments of most functions, by the names that `data_page` defines."""
MEND_THE_DATA = "The data cannot be read yet: «Data_check»."
CURVE_POINTS = 61


ALL_KINDS = ("gaps", "times", "counts", "cumulative", "dates")
_OTHER_ARGUMENTS = 50  # cells that a call passes beside its data
TIME_AXIS = Axis("Time since the start of testing", number_format=look.AXIS)


def room_for(rows: int, spare: int, width: int, lite: bool) -> int:
    """The rows of a range for data. For Lite, spare rows never take a call past its limit on cells."""
    most = (MOST_CELLS_A_CALL - _OTHER_ARGUMENTS) // width
    return min(rows + spare, most) if lite and rows <= most else rows + spare


def data_page(
    book: Book,
    values: Sequence[float],
    kind: str,
    unit: str,
    kinds: Sequence[str] = ALL_KINDS,
    *,
    rows: int = MOST_ROWS,
) -> Page:
    """A sheet with one column for failure data, its settings and its check."""
    limit = f"Up to {rows:,} rows"
    if rows > MOST_ROWS:
        limit += ": go on below the yellow cells"
    page = book.page("Data", "Failure data", f"{limit}. Yellow cells are yours to change.")
    page.header("B4", "Failure data")
    cells = page.inputs(page.at("B5").rows(0, MOST_ROWS - 1), "Failure_data", values, rules.NON_NEGATIVE, rows=rows)
    data_settings(page, cells, kind, unit, None, kinds)
    return page


def data_settings(page: Page, data: Cells, kind: str, unit: str, test_end: float | None, kinds: Sequence[str]) -> None:
    """Fills E4:K17."""
    page.heading("E4", "How to read the data")
    page.ask("E5:H5", "Kind of data", "Kind", kind, rules.choice(*kinds))
    page.ask("E6:H6", "Unit of time", "Unit", unit, rules.SHORT_TEXT)
    page.ask("E7:H7", "End, if after the last row (test_end)", "Test_end", test_end, rules.POSITIVE)
    page.label("E8:G8", "Failures")
    page.label("E9:G9", with_unit("Time tested"))
    size = f'=IFERROR(FAILURE_TOTAL({DATA},{{"failures";"test_end"}},Test_end),"")'
    totals = page.block("H8:H9", size, look.WHOLE, row_formats=(look.WHOLE, look.TIME))
    page.book.name("Failures", totals.cell(0))
    page.book.name("Time_tested", totals.cell(1))
    page.heading("E11", "Check")
    page.book.name(
        "Data_check", page.note("E12:K13", f"={warn_of_rows_below(page, data, f'SREL_CHECK({DATA},Test_end)')}")
    )
    page.note(
        "E15:K17",
        "Clear the yellow cells and paste your own values. Gaps are times between failures. Times count from the "
        "start of testing. Counts are failures a period, and cumulative is their running total.",
    )


def warn_of_rows_below(page: Page, data: Cells, check: str = "") -> str:
    """The first sheet warns if something is typed under the data's range. Returns `check`, made to say so too."""
    below = f"COUNTA({data._replace(top=data.bottom + 1, bottom=LAST_ROW - 1)})"
    warning = sentence(
        f"«{below}» cells of data lie below the yellow cells of the {page.name} sheet, and do not count: "
        "insert rows among the yellow ones, and move the data up."
    )
    page.book.warn(f"{below}>0", warning)
    return f"IF({below}>0,{warning},{check})"


def with_unit(label: str, per: bool = False) -> str:
    return "=" + sentence(f"{label} ({'1/' if per else ''}«Unit»)")


class FitBlock(NamedTuple):
    """A fit table on a sheet, under its title, and an expression that says why it has no estimate."""

    title: str
    name: str
    reason: str

    def get(self, item: str) -> str:
        return f'VLOOKUP("{item}",{self.name},2,FALSE)'

    def shown(self, item: str) -> str:
        return f'=IFERROR({self.get(item)},"–")'


def fit_block(
    page: Page, corner: str, model: str, formula: str = "", *, title: str = "", name: str = "", phases: int = 1
) -> FitBlock:
    """Two columns: a header, then the table. By default it is the fit to the Data sheet."""
    definition = MODELS[model]
    title, name = title or definition.title, name or f"Fit_{model}"
    formats = [look.GENERAL, *[look.PARAMETER] * (phases * len(definition.parameters)), *[look.TWO_PLACES] * 4]
    formats += [look.WHOLE, look.TIME]
    if definition.finite:
        formats += [look.TWO_PLACES] * 2
    formats += [look.GENERAL] * (1 + len(definition.extras))
    top = page.at(corner)
    table = top._replace(top=top.top + 1, bottom=top.top + len(formats), right=top.left + 1)
    page.header(corner, (title, 2), left=1)
    formula = formula or f"{model.upper()}_FIT({DATA},,Test_end)"
    page.block(
        table, f"=SREL_BLOCK({formula},{len(formats)},2)", look.GENERAL, name=name, labelled=True, row_formats=formats
    )
    return FitBlock(title, name, f'IF(ISERROR({table.cell(0)}),{table.cell(0, 1)},"")')


def model_rows(page: Page, row: int, fits: Sequence[FitBlock], columns: Mapping[str, str]) -> Cells:
    """A row for each fit, with these items under these headings, and the reason if it has no estimate."""
    page.header(f"B{row}", ("Model", 2), *columns.values(), ("If there is no estimate, why", 8 - len(columns)), left=1)
    rows = [(fit.title, *map(fit.shown, columns)) for fit in fits]
    figures = page.table(f"B{row + 1}", rows, look.TWO_PLACES, label_span=2)
    for index, fit in enumerate(fits):
        beside = figures.cell(index, len(columns))._replace(right=page.columns)
        page.note(beside, f"={fit.reason}", length=2 * beside.width * look.CHARACTERS_A_COLUMN, small=True)
    return figures


def steps(
    page: Page, corner: str | Cells, last: str, points: int = CURVE_POINTS, number_format: str = look.TIME
) -> Cells:
    """Evenly spaced values from 0 downwards from `corner`, as the x of curves."""
    cells = page.at(corner).rows(0, points - 1)
    return page.block(cells, f"={last}*{{{';'.join(map(str, range(points)))}}}/{points - 1}", number_format)


def curve(
    page: Page, beside: Cells, offset: int, formula: str, number_format: str = look.RATE, width: int = 1
) -> Cells:
    """Columns of y values, `offset` columns right of their x. #N/A, which charts skip, stands for no value."""
    cells = beside.column(offset)._replace(right=beside.left + offset + width - 1)
    return page.block(cells, f"=IFERROR({formula},NA())", number_format)


def observed(page: Page, corner: str, data: str = DATA) -> Series:
    """The running total of failures, as chart points under a header at `corner`."""
    page.header(corner, "Time", "Failures")
    cells = points(page, page.at(corner).cell(1), f"FAILURE_CURVE({data})", look.TIME, look.WHOLE)
    return Series("Observed", cells.column(0), cells.column(1), "points")


def repeated_to_the_end(page: Page, corner: str | Cells, source: Cells, number_format: str) -> Cells:
    """A short table as chart points: rows past the last number in its first column repeat that row."""
    top = page.at(corner)
    for column in range(source.width):
        picks = (
            f"INDEX({source.column(column)},MAX(1,MIN({row + 1},COUNT({source.column(0)}))))"
            for row in range(source.height)
        )
        page.column(top.column(column), [f"=IF(ISNUMBER({pick}),{pick},NA())" for pick in picks], number_format)
    return top._replace(bottom=top.top + source.height - 1, right=top.left + source.width - 1)


def points(page: Page, corner: str | Cells, table: str, *number_formats: str) -> Cells:
    """A table of any length as a fixed block of chart points, with a format for each column."""
    top = page.at(corner)
    cells = top._replace(bottom=top.top + CHART_POINTS - 1, right=top.left + len(number_formats) - 1)
    return page.block(cells, f"=IFERROR(SREL_POINTS({table},{CHART_POINTS}),NA())", *number_formats)


def gaps_for_blanks(
    page: Page, corner: str | Cells, source: Cells, columns: Sequence[int], number_format: str
) -> Cells:
    """These columns of a short table as chart points. A chart would draw empty text as 0, so that becomes #N/A."""
    top = page.at(corner)
    for offset, column in enumerate(columns):
        cells = source.column(column)
        page.block(top.column(offset).rows(0, source.height - 1), f"=IF(ISNUMBER({cells}),{cells},NA())", number_format)
    return top._replace(bottom=top.top + source.height - 1, right=top.left + len(columns) - 1)
