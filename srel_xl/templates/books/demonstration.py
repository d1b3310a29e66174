"""Musa's reliability demonstration chart."""

from srel_xl.templates.books.fixed_tests import fixed_test_page
from srel_xl.templates.books.pass_fail import draw_pass_fail, pass_fail_page
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book
from srel_xl.templates.kit.parts import DATA, with_unit
from srel_xl.templates.kit.wording import finding, percent, rounded

_MADE_UP_TIMES = (40, 95, 260, 310, 520, 700)
_RISKS = "Discrimination,Consumer_risk,Supplier_risk"


def build(*, lite: bool = False) -> Book:
    book = Book("Reliability demonstration")
    page = book.page(
        "Demonstration",
        "Has the objective been demonstrated?",
        "For a test without repairs. Each failure moves the record up, and time moves it right. The first line that it "
        "crosses decides (Musa 1999). The sample on the Data sheet is made up. Yellow cells are yours to change.",
    )
    parts.data_page(book, _MADE_UP_TIMES, "times", "hours", rows=parts.room_for(0, 20_000, 1, lite))
    fixed_test_page(book)
    builds = pass_fail_page(book)
    workings = book.workings(columns=11)
    draw_pass_fail(builds, workings, "J4")
    risk = rules.between(0.0001, 0.49)
    page.ask("B27:F27", with_unit("Intensity objective", per=True), "Objective", 0.01, rules.POSITIVE)
    page.ask("B28:F28", "Discrimination ratio", "Discrimination", 2, rules.between(1.01, 100))
    page.ask("B29:F29", "Consumer's risk, of a wrong accept", "Consumer_risk", 0.1, risk, look.PERCENT)
    page.ask("B30:F30", "Supplier's risk, of a wrong reject", "Supplier_risk", 0.1, risk, look.PERCENT)
    labels = ("Verdict", with_unit("Reached at"), "Region now", with_unit("Quiet time to accept"))
    for row, label in enumerate(labels, 27):
        page.label(f"H{row}:J{row}", label)
    items = '{"verdict";"time";"latest";"time_to_accept"}'
    formula = f"=IFERROR(RDC_VERDICT(Failure_data,Objective,Kind,{items},Test_end,{_RISKS}),NA())"
    decision = page.block("K27:K30", formula, look.TIME, name="Decision")
    page.note(
        "B32:K33",
        "With no failures yet, clear the data and give the end of testing. Lower risks need a longer test.",
    )

    workings.header("B4", "Time", "Failures", "Line: failures", "Reject", "Accept", "Now: time", "Now: failures")
    record = parts.points(workings, "B5", f"FAILURE_CURVE({DATA})", look.TIME, look.WHOLE)
    # The lines are straight, so their values at 0 and 1 failures give them at any number.
    workings.header("B206", "Lines in normalised time")
    unit = workings.block(
        "B207:D209", f"=IFERROR(RDC_LINES(1,{_RISKS}),NA())", look.WHOLE, look.THREE_PLACES, headed=True
    )
    counts = workings.column("D5", [0, "=ROUNDUP(1.25*N(Failures),0)+5"], look.WHOLE)

    def line(column: int) -> list[str]:
        start, slope = unit.cell(1, column), f"({unit.cell(2, column)}-{unit.cell(1, column)})"
        return [f"=IFERROR(({start}+{slope}*{counts.cell(end)})/Objective,NA())" for end in (0, 1)]

    reject, accept = workings.column("E5", line(1), look.ONE_PLACE), workings.column("F5", line(2), look.ONE_PLACE)
    now = (
        workings.column("G5", ["=MAX(N(Time_tested),N(Test_end))"], look.TIME),
        workings.column("H5", ["=N(Failures)"], look.WHOLE),
    )
    series = [
        Series("Reject above this line", reject, counts, colour=1),
        Series("Accept below this line", accept, counts, colour=2),
        Series("Failures", record.column(0), record.column(1), "points"),
        Series("Now", *now, "points", colour=0),
    ]
    page.chart("B6:K25", Chart("The demonstration chart", parts.TIME_AXIS, Axis("Failures"), series))
    verdict, time, _, wait = (decision.cell(row) for row in range(4))
    sentences = {
        "accept": f"Accept: the objective was demonstrated after {rounded(time)} «Unit», with a "
        f"{percent('Consumer_risk')} risk of passing an intensity «Discrimination» times as high.",
        "reject": f"Reject: after {rounded(time)} «Unit» there were too many failures for the objective.",
        "continue": f"Continue testing: {rounded(wait)} more «Unit» without a failure would demonstrate the objective.",
    }
    accepted, rejected, undecided = (finding(text, "")[1:] for text in sentences.values())
    chosen = f'IF({verdict}="accept",{accepted},IF({verdict}="reject",{rejected},{undecided}))'
    page.findings(
        4,
        [finding(f"«{chosen}»", "There is no verdict yet. Check the objective, and the data: «Data_check».")],
        FINDINGS,
    )
    return book
