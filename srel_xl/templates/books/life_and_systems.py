"""Lifetimes, counts of defects, systems of parts and availability, on the examples in Far's lectures."""

from collections.abc import Sequence
from typing import Any

from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, MOST_ROWS, Book, Page
from srel_xl.templates.kit.wording import finding, percent, rounded


def build() -> Book:
    book = Book("Lifetimes and systems")
    lifetimes = book.page(
        "Lifetimes",
        "How long until the first failure?",
        "The Weibull shape β says whether failing grows less likely with age (below 1), stays the same (1, the "
        "exponential distribution) or grows more likely (above 1). Yellow cells are yours to change.",
    )
    counts = book.page(
        "Counts", "How many defects will a sample hold?", "The binomial and Poisson examples of Far's lectures."
    )
    systems = book.page("Systems", "Series, parallel and k of n", "Parts are taken to fail independently.")
    availability = book.page(
        "Availability", "MTTF, MTBF and availability", "At a constant failure rate. Times are in hours."
    )
    workings = book.workings(columns=22)
    _lifetimes(lifetimes, workings)
    _counts(counts, workings)
    _systems(systems, workings)
    _availability(availability, workings)
    return book


def _lifetimes(page: Page, workings: Page) -> None:
    page.ask("B22:E22", "Scale η (hours)", "Eta", 1000, rules.POSITIVE)
    page.ask("B23:E23", "Location γ: no failure before (hours)", "Location", 0, rules.NON_NEGATIVE)
    page.ask("B24:E24", "Age of interest (hours)", "Age", 8, rules.NON_NEGATIVE)
    page.label("G22:H22", "Shape β")
    betas = page.inputs("I22:K22", "Betas", (0.5, 1, 2), rules.POSITIVE)
    for row, label, function, number_format in (
        (23, "Reliability at that age", "R", look.FOUR_PLACES),
        (24, "Hazard an hour", "HAZARD", look.RATE),
    ):
        page.label(f"G{row}:H{row}", label)
        formula = f'=IFERROR(WEIBULL_{function}(Age,Betas,Eta,Location),"–")'
        page.block(f"I{row}:K{row}", formula, number_format, name=f"Weibull_{function.lower()}_at_age")
    workings.header(
        "B4", "Age", *(f"{what} {n}" for what in ("Reliability", "Density", "Hazard") for n in (1, 2, 3)), "Parameters"
    )
    given = [
        workings.column(workings.at("L5").cell(4 * i), [f"={betas.column(i)}", "=Eta", "=Location"]) for i in range(3)
    ]
    rows = [
        (label, *(f'=IFERROR(LIFE_{function}("weibull",{cells}),"–")' for cells in given))
        for label, function in (("Mean life (hours)", "MTTF"), ("Median life (hours)", "MEDIAN"))
    ]
    page.book.name("Mean_and_median", page.table("G25", rows, look.TIME, label_span=2))
    page.note("B26:E27", "The lectures print 0.992 for the middle column. The median is where F(t) = ½.")

    # From just after the start, where the density is infinite for a shape below 1.
    ages = workings.column("B5", [f"=N(Location)+N(Eta)*{step}/40" for step in range(1, 101)], look.TIME)
    names = workings.column("L17", [f'="β = "&{betas.column(index)}' for index in range(3)])
    views = (
        ("B6:K20", "R", "Reliability", "Chance of surviving"),
        ("B29:F43", "PDF", "Density", "Density an hour"),
        ("G29:K43", "HAZARD", "Hazard", "Failures an hour"),
    )
    for group, (place, function, title, label) in enumerate(views):
        curves = parts.curve(workings, ages, 1 + 3 * group, f"WEIBULL_{function}({ages},Betas,Eta,Location)", width=3)
        series = [Series(f"={names.cell(index)}", ages, curves.column(index)) for index in range(3)]
        page.chart(place, Chart(title, Axis("Age (hours)"), Axis(label, high=1 if function == "R" else None), series))
    chances = [f"{percent(f'INDEX(Weibull_r_at_age,{n})', 1)} at β = «INDEX(Betas,{n})»" for n in (1, 2, 3)]
    text = f"The chance of surviving «Age» hours is {chances[0]}, {chances[1]}, and {chances[2]}."
    page.findings(4, [finding(text, "Fill in the yellow cells, with shapes and a scale above 0.")], FINDINGS)


def _counts(page: Page, workings: Page) -> None:
    page.header(
        "B23",
        ("Example", 2),
        "Items",
        "Chance of a defect",
        "Defects",
        "Exactly so many",
        "So many or more",
        "Printed",
        left=1,
    )
    examples: Sequence[tuple[Any, ...]] = (
        ("Lot of 6", 6, 0.25, 2, 0.297),
        ("Lot of 6, over 4", 6, 0.25, 5, 0.0046),
        ("File servers, 2 down", 4, 0.1, 2, 0.0486),
        ("File servers, 3 or more", 4, 0.1, 3, 0.00036),
        ("Poisson, 100 items", 100, 0.02, 3, 0.18),
    )
    titles, sizes, chances, defects, printed = zip(*examples, strict=True)
    page.inputs("D24:D28", "Items", sizes, rules.POSITIVE_COUNT)
    page.inputs("E24:E28", "Defect_chances", chances, rules.PROBABILITY, look.PERCENT)
    page.inputs("F24:F28", "Defects", defects, rules.COUNT)
    page.column(
        "I24",
        [page.book.while_unchanged("Items Defect_chances Defects", figure, row) for row, figure in enumerate(printed)],
    )

    def law(row: int, count: object, cumulative: bool) -> str:
        if row == 28:
            return f"_xlfn.POISSON.DIST({count},Counts!$D$28*Counts!$E$28,{str(cumulative).upper()})"
        return f"_xlfn.BINOM.DIST({count},Counts!$D${row},Counts!$E${row},{str(cumulative).upper()})"

    for row, title in enumerate(titles, 24):
        page.label(f"B{row}:C{row}", title)
        page.value(f"G{row}", f'=IFERROR({law(row, f"F{row}", False)},"–")', look.FOUR_PLACES)
        page.value(f"H{row}", f'=IFERROR(1-{law(row, f"F{row}", True)}+G{row},"–")', look.FOUR_PLACES)
    page.book.name("Count_chances", page.at("G24:H28"))
    page.note(
        "B30:K31",
        "The printed 0.00036 for the servers is a misprint: three or more fail with a chance of 0.0037. "
        "The last row is the Poisson approximation, which serves for many items and a small chance.",
    )
    workings.header("N4", "Defects", "Binomial", "Poisson")
    counts = workings.column("N5", list(range(13)))
    for offset, (place, row, title) in enumerate(
        (("B6:F21", 24, "Binomial: the first row"), ("G6:K21", 28, "Poisson: the last row")), 1
    ):
        heights = workings.column(
            counts.cell(0, offset),
            [f"=IFERROR({law(row, counts.cell(k), False)},0)" for k in range(13)],
            look.FOUR_PLACES,
        )
        page.chart(place, Chart(title, Axis("Defects"), Axis("Probability"), [Series(title, counts, heights, "bars")]))
    text = (
        f"A sample of «D24» holds exactly «F24» defects with a chance of {percent('G24', 1)}, and so many or more "
        f"with {percent('H24', 1)}."
    )
    page.findings(4, [finding(text, "The defects of the first row must not be more than its items.")])


def _systems(page: Page, workings: Page) -> None:
    page.header("B23", "Each part's reliability")
    page.inputs(page.at("B24").rows(0, MOST_ROWS - 1), "Parts", (0.9, 0.95, 0.99), rules.PROBABILITY)
    page.line("D24:H24", "In series: all are needed", '=IFERROR(SERIES_R(Parts),"–")', "0.000000", "In_series")
    page.line("D25:H25", "In parallel: any one will do", '=IFERROR(PARALLEL_R(Parts),"–")', "0.000000", "In_parallel")
    page.heading("D27", "Like parts, of which some must work")
    page.ask("D28:H28", "Parts, n", "Like_parts", 4, rules.POSITIVE_COUNT)
    page.ask("D29:H29", "Needed, k", "Needed", 2, rules.POSITIVE_COUNT)
    page.ask("D30:H30", "Reliability of one", "Part_reliability", 0.9, rules.PROBABILITY)
    page.line(
        "D31:H31",
        "Reliability of the system",
        '=IFERROR(K_OF_N_R(Needed,Like_parts,Part_reliability),"–")',
        "0.000000",
        "Some_of_all",
    )
    workings.header("Q4", "One part", "Parallel", "k of n", "Series")
    part = parts.steps(workings, "Q5", "1", 51, look.TWO_PLACES)
    series = [
        Series(
            title, part, parts.curve(workings, part, offset, f"K_OF_N_R({needed},Like_parts,{part})", look.FOUR_PLACES)
        )
        for offset, (title, needed) in enumerate(
            (("Parallel: 1 of n", 1), ("k of n", "Needed"), ("Series: n of n", "Like_parts")), 1
        )
    ]
    page.chart(
        "B6:K21",
        Chart(
            "A system of n like parts",
            Axis("Reliability of one part", high=1),
            Axis("Reliability of the system", high=1),
            series,
        ),
    )
    text = (
        f"The listed parts give {percent('In_series', 2)} in series, and {percent('In_parallel', 3)} in parallel. "
        f"«Needed» of «Like_parts» like parts work with a chance of {percent('Some_of_all', 2)}."
    )
    page.findings(4, [finding(text, "Give reliabilities from 0 to 1, and need no more parts than there are.")])


def _availability(page: Page, workings: Page) -> None:
    def result(place: str, label: str, formula: str, number_format: str, name: str) -> None:
        page.line(place, label, f'=IFERROR({formula},"–")', number_format, name)

    page.heading("B23", "What you have")
    page.ask("B24:E24", "Operating time", "Operating_time", 990, rules.POSITIVE)
    page.ask("B25:E25", "Failures", "Failures", 100, rules.POSITIVE)
    page.ask("B26:E26", "Mean time to repair, MTTR", "Repair_time", 0.1, rules.POSITIVE)
    result("B27:E27", "Mean time to failure, MTTF", "MTTF(Operating_time,Failures)", look.TIME, "Time_to_failure")
    result(
        "B28:E28", "Mean time between failures, MTBF", "MTBF(Time_to_failure,Repair_time)", look.TIME, "Time_between"
    )
    result("B29:E29", "Availability", "AVAILABILITY(Time_to_failure,Repair_time)", "0.000%", "Share_up")
    page.heading("G23", "What you need")
    page.ask("G24:K24", "Availability wanted", "Wanted_availability", 0.99, rules.PROBABILITY, "0.000%")
    result(
        "G25:K25",
        "Highest failure intensity, an hour",
        "INTENSITY_FOR_AVAILABILITY(Wanted_availability,Repair_time)",
        look.RATE,
        "Intensity_allowed",
    )
    page.ask("G26:K26", "Reliability wanted", "Wanted_reliability", 0.992, rules.PROBABILITY, "0.000%")
    page.ask("G27:K27", "For a mission of", "Mission", 8, rules.POSITIVE)
    result(
        "G28:K28",
        "Highest failure intensity, an hour",
        "INTENSITY_FOR_R(Wanted_reliability,Mission)",
        look.RATE,
        "Intensity_for_mission",
    )
    page.note(
        "B31:K31",
        "The sample is the lectures' own: an MTTF of 594 minutes with 6 to repair, and about 0.1 failures an hour.",
    )
    workings.header("V4", "Intensity", "Availability")
    intensities = parts.steps(workings, "V5", "IFERROR(5/Time_to_failure,1)", number_format=look.RATE)
    shares = parts.curve(workings, intensities, 1, f"AVAILABILITY_AT({intensities},Repair_time)", look.FOUR_PLACES)
    up = Axis("Share of the time up", low=None, high=1, number_format=look.PERCENT)
    page.chart(
        "B6:K21",
        Chart(
            "Availability at this repair time",
            Axis("Failures an hour"),
            up,
            [Series("Availability", intensities, shares)],
        ),
    )
    text = (
        f"The system is up {percent('Share_up', 2)} of the time. To be up {percent('Wanted_availability', 2)}, "
        f"it may fail at most {rounded('Intensity_allowed')} times an hour."
    )
    page.findings(4, [finding(text, "Fill in the yellow cells with numbers above 0.")])
