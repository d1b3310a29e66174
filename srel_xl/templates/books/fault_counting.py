"""Error seeding and independent testing, with exact intervals."""

from srel_xl.templates.books.inspections import inspectors_page
from srel_xl.templates.kit import look, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book, Page
from srel_xl.templates.kit.wording import finding, fixed, percent

_ITEMS = {
    "total": "Faults in all",
    "remaining": "Faults remaining",
    "chapman": "Faults in all, less biased (Chapman)",
    "lower": "Lower bound on the total",
    "upper": "Upper bound on the total",
    "found_share": "Share of the faults that a search finds",
}


def build() -> Book:
    book = Book("Counting faults")
    page = book.page(
        "Faults",
        "How many faults are left?",
        "Two ways to tell without any failure times. Both assume that all faults are equally easy to find. Hard faults "
        "escape every search, so the true number tends to be higher. Yellow cells are yours to change.",
    )
    inspectors_page(book)
    workings = book.workings()
    page.heading("B23", "Error seeding")
    page.ask("B24:E24", "Faults seeded", "Seeded", 50, rules.POSITIVE_COUNT)
    page.ask("B25:E25", "Seeded faults found", "Seeded_found", 10, rules.COUNT)
    page.ask("B26:E26", "Real faults found", "Real_found", 5, rules.COUNT)
    page.heading("G23", "Two independent teams")
    page.ask("G24:J24", "Found by the first team", "First_team", 12, rules.COUNT)
    page.ask("G25:J25", "Found by the second team", "Second_team", 18, rules.COUNT)
    page.ask("G26:J26", "Found by both", "Both_teams", 6, rules.COUNT)
    page.ask("B36:E36", "Confidence level of the bounds", "Level", 0.95, rules.between(0.5, 0.999), look.PERCENT)
    page.note(
        "B38:K40",
        "Seeding takes the share of seeded faults found to hold for real ones too. With two teams, the first team's "
        "faults play the part of the seeded ones. The bounds are exact, from the hypergeometric distribution, and "
        "are wide unless the overlap is large.",
    )
    sentences = [
        _method(page, workings, "B", "Seeding", "SEED_ESTIMATE(Seeded,Seeded_found,Real_found", "Real_found",
                "some seeded faults, but no more than were seeded, must have been found"),
        _method(page, workings, "G", "Two teams", "TWO_TEAM_ESTIMATE(First_team,Second_team,Both_teams",
                "First_team+Second_team-Both_teams", "the teams must share some faults, but no more than either found"),
    ]  # fmt: skip
    page.findings(4, sentences, FINDINGS)
    return book


def _method(page: Page, workings: Page, column: str, title: str, call: str, found: str, needs: str) -> str:
    """One method's results and chart, in five columns from `column`. Returns its finding."""
    corner = page.at(f"{column}28")
    page.header(corner, ("Estimate", 3), "Value", left=1)
    for row, label in enumerate(_ITEMS.values(), 1):
        page.label(corner.cell(row)._replace(right=corner.left + 2), label)
    items = ";".join(f'"{item}"' for item in _ITEMS)
    formats = (*[look.ONE_PLACE] * 3, look.WHOLE, look.WHOLE, look.PERCENT)
    cells = corner.column(3).rows(1, len(_ITEMS))
    page.block(
        cells,
        f'=IFERROR({call},{{{items}}},Level),"–")',
        look.GENERAL,
        name=title.replace(" ", "_"),
        row_formats=formats,
    )
    total, remaining, _, lower, upper, _ = (cells.cell(row) for row in range(len(_ITEMS)))

    workings.header(f"{column}4", (title, 2), "Faults", left=1)
    marks = (("Found", found), ("Lower bound", lower), ("Estimate", total), ("Upper bound", upper))
    rows = [(label, f"=IF(ISNUMBER({value}),{value},NA())") for label, value in marks]
    values = workings.table(f"{column}5", rows, look.ONE_PLACE, label_span=2)
    level = workings.column(values.cell(0, 1), [1] * len(rows))
    series = [
        Series("Interval", values.rows(1), level.rows(1)),
        Series("Estimate", values.cell(2), level.cell(2), "points", colour=1),
        Series("Found so far", values.cell(0), level.cell(0), "points"),
    ]
    place = page.at(f"{column}7")._replace(bottom=20, right=corner.left + 4)
    page.chart(place, Chart(title, Axis("Real faults in all"), Axis(" ", high=2, number_format=";;;", step=2), series))
    return finding(
        f"{title}: about {fixed(total, 0)} faults in all, so about {fixed(remaining, 0)} remain. With "
        f"{percent('Level')} "
        f"confidence, the total lies between {fixed(lower, 0)} and {fixed(upper, 0)}.",
        f"{title}: there is no estimate, as {needs}.",
    )
