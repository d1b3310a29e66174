"""The ways to record failures, and what can be read straight off them."""

from srel_xl.templates.books.failure_summaries import distributions_page, mean_value_page, profile_page, severity_page
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, MOST_ROWS, Book, Page
from srel_xl.templates.kit.parts import DATA, MEND_THE_DATA, TIME_AXIS, with_unit
from srel_xl.templates.kit.wording import finding, fixed, rounded

_LECTURE_TIMES = (11, 17, 22, 39, 51, 66, 78, 93, 123, 145, 167, 196, 234, 265, 293, 303, 335, 389)
# One record in both forms, from Far's lectures.
_FAR_TIMES = (10, 19, 32, 43, 58, 70, 88, 103, 125, 150, 169, 199, 231, 256, 296)
_FAR_COUNTS = (2, 3, 2, 1, 2, 1, 1, 1, 1)


def build() -> Book:
    book = Book("Failure records")
    summary = book.page(
        "Summary",
        "One record of failures, in both of its forms",
        "A time-based record has a row for each failure. A failure-based one counts them in periods. Times can be "
        "turned into counts, but not back. Paste your own times on the Data sheet.",
    )
    parts.data_page(book, _LECTURE_TIMES, "times", "seconds", kinds=("times", "gaps"))
    forms = book.page(
        "Both forms", "The two specifications", "A failure at the very end of a period counts in that period."
    )
    distributions_page(book)
    mean_value = book.page(
        "Mean value", "Mean value and intensity", "The intensity is the slope of the mean number of failures."
    )
    severity_page(book)
    profile_page(book)
    workings = book.workings(columns=11)
    mean_value_page(mean_value, workings, "J4")

    summary.ask("B23:F23", with_unit("Length of a period"), "Period", 30, rules.POSITIVE)
    widened = f'=IFERROR(MAX(Period,Time_tested/{MOST_ROWS - 1}),"–")'
    summary.line("B24:F24", f"The length used, for at most {MOST_ROWS:,} periods", widened, look.TIME, "Period_used")
    forms.heading("B4", "Time-based")
    by_failure = f'=IFERROR(SREL_BLOCK(FAILURE_TABLE({DATA}),{MOST_ROWS + 1},3),"")'
    forms.block(forms.at("B5:D5").rows(0, MOST_ROWS), by_failure, look.WHOLE, look.TIME, name="By_failure", headed=True)
    forms.heading("F4", "Failure-based")
    by_period = f'=IFERROR(SREL_BLOCK(FAILURE_COUNTS(Failure_data,Period_used,Kind),{MOST_ROWS + 1},4),"")'
    formats = (look.TIME, look.WHOLE, look.WHOLE, look.RATE)
    periods = forms.block(forms.at("F5:I5").rows(0, MOST_ROWS), by_period, *formats, name="By_period", headed=True)

    observed = parts.observed(workings, "B4")
    workings.header("E4", "Period end", "Count", "Cumulative", "Intensity")
    drawn = parts.points(workings, "E5", "By_period", *formats)
    totals = Series("At period ends", drawn.column(0), drawn.column(2))
    summary.chart("B6:F21", Chart("Failures so far", TIME_AXIS, Axis("Failures"), [totals, observed]))
    counts = Series("Failures", drawn.column(0), drawn.column(1), "joined points")
    summary.chart("G6:K21", Chart("Failures in each period", Axis("End of the period"), Axis("Failures"), [counts]))
    last = f"INDEX({periods.column(1)},1+COUNT({periods.column(1)}))"
    text = (
        f"{fixed('Failures', 0)} failures came in {rounded('Time_tested')} «Unit», one every "
        f"{rounded('(Time_tested/Failures)')} on average. The first period had {fixed(periods.cell(1, 1), 0)}, "
        f"and the last had {fixed(last, 0)}."
    )
    summary.findings(4, [finding(text, MEND_THE_DATA)], FINDINGS)
    _far_s_tables(summary)
    return book


def _far_s_tables(page: Page) -> None:
    page.heading("B26", "The same in Far's lectures")
    page.note(
        "B27:K27",
        "Their counts are their times in periods of 30, but stop before the last failure and are labelled in another "
        "unit.",
    )
    page.header("B28", "Period end", "Printed count", "Times, grouped")
    page.header("F28", "Printed times")
    times = page.column("F29", _FAR_TIMES)
    ends = page.column("B29", [30 * period for period in range(1, 11)])
    page.column("C29", [*_FAR_COUNTS, "–"])
    grouped = [
        f'=COUNTIF({times},"<="&{ends.cell(row)})-COUNTIF({times},"<="&({ends.cell(row)}-30))' for row in range(10)
    ]
    page.book.name("Far_grouped", page.column("D29", grouped))
