"""The demonstration template's sheet for tests of a fixed length."""

from srel_xl.templates.kit import look, rules
from srel_xl.templates.kit.cells import Cells
from srel_xl.templates.kit.page import Book
from srel_xl.templates.kit.parts import with_unit
from srel_xl.templates.kit.wording import finding, percent, rounded


def fixed_test_page(book: Book) -> None:
    page = book.page(
        "Fixed test",
        "A test of a fixed length",
        "Its length is known beforehand, but it takes longer on average than the chart's. It uses the Data sheet, and "
        "the objective and risks of the first sheet. The confidence is 1 less the consumer's risk.",
    )
    confidence, claim = "1-Consumer_risk", "1/Objective"

    def lines(first: int, labels: tuple[str, ...], call: str, items: str, name: str) -> Cells:
        for row, label in enumerate(labels, first):
            page.label(f"B{row}:E{row}", label)
        picks = ";".join(f'"{item}"' for item in items.split())
        cells = page.at(f"F{first}").rows(0, len(labels) - 1)
        return page.block(
            cells, f'=IFERROR({call},{{{picks}}}),"–")', look.TIME if name == "MTBF_shown" else look.WHOLE, name=name
        )

    page.heading("B8", "What the data show")
    labels = (with_unit("MTBF"), with_unit("At least"), with_unit("At most"))
    shown = lines(9, labels, f"MTBF_BOUNDS(Time_tested,Failures,{confidence}", "estimate lower upper", "MTBF_shown")
    page.heading("B13", "The shortest test that keeps both risks")
    call = f"DEMO_PLAN({claim}/Discrimination,{claim},Consumer_risk,Supplier_risk"
    plan = lines(14, (with_unit("Test time"), "Failures allowed"), call, "time failures", "Test_plan")

    page.heading("H8", "What a claim needs")
    page.ask("H9:K9", with_unit("MTBF to claim"), "Claimed_MTBF", 100, rules.POSITIVE)
    page.ask(
        "H10:K10", "Or the chance that a run succeeds", "Claimed_reliability", 0.99, rules.between(0.001, 0.999999999)
    )
    page.header("H12", ("Failures allowed", 2), "Test time", "Runs")
    allowed = page.column("I13", list(range(6)), look.WHOLE)
    for offset, call, look_of_it in (
        (1, "DEMO_TIME(Claimed_MTBF", look.TIME),
        (2, "DEMO_RUNS(Claimed_reliability", look.WHOLE),
    ):
        page.block(allowed.column(offset), f'=IFERROR({call},{allowed},{confidence}),"–")', look_of_it)
    page.findings(
        4,
        [
            finding(
                f"With {percent(f'({confidence})')} confidence, the MTBF is at least {rounded(shown.cell(1))} «Unit».",
                "",
            ),
            finding(
                f"To tell the objective from «Discrimination» times its intensity, test for {rounded(plan.cell(0))} "
                f"«Unit», and pass with at most «{plan.cell(1)}» failures.",
                "",
            ),
        ],
    )
