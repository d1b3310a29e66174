"""The smaller sheets of the failure records template. Each has inputs of its own."""

from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import MOST_ROWS, Book, Page
from srel_xl.templates.kit.wording import finding, fixed, percent, rounded

_DISTRIBUTIONS = {
    "One period": (0.05, 0.12, 0.25, 0.28, 0.15, 0.11, 0.04),
    "After 1 hour": (0.10, 0.18, 0.22, 0.16, 0.11, 0.08, 0.05, 0.04, 0.03, 0.02, 0.01),
    "After 5 hours": (0.01, 0.02, 0.03, 0.04, 0.05, 0.07, 0.09, 0.12, 0.16, 0.13, 0.10, 0.07, 0.05, 0.03, 0.02, 0.01),
}
_PRINTED_MEANS = (2.85, 3.04, 7.77)
_MEAN_VALUES = (3.0, 4.6, 5.8, 6.9, 7.7, 8.3, 8.8, 9.1, 9.3, 9.5)
# The teller machine of Ben Jeddou (1999).
_SEVERITIES = {"Permanent": 1, "Not recoverable": 4, "Recoverable": 8, "Transient": 5}
_MOST_COUNTS, _MOST_MEANS, _MOST_CLASSES, _MOST_OPERATIONS = 21, 50, 8, 40


def distributions_page(book: Book) -> None:
    page = book.page(
        "Distributions",
        "How many failures will a period have?",
        "The number is random. Its mean sums up its distribution.",
    )
    page.header("B23", "Failures", *_DISTRIBUTIONS)
    page.label("B24", "Mean")
    page.label("B25", "Printed")
    values = page.column("B26", list(range(_MOST_COUNTS)))
    series = []
    for offset, (title, chances) in enumerate(_DISTRIBUTIONS.items(), 1):
        cells = page.inputs(values.column(offset), f"Chances_{offset}", chances, rules.PROBABILITY, look.TWO_PLACES)
        mean = f'=IFERROR(DISTRIBUTION_MEAN({values},0+{cells}),"Sum is not 1")'
        page.block(cells.cell(-2), mean, look.TWO_PLACES, name=f"Mean_{offset}")
        page.value(
            cells.cell(-1), book.while_unchanged(f"Chances_{offset}", _PRINTED_MEANS[offset - 1]), look.TWO_PLACES
        )
        series.append(Series(title, values, cells, "bars"))
    page.note("G24:K27", "Each column is a distribution of its own, and must add up to 1. A blank is a chance of 0.")
    page.chart("B6:K21", Chart("Three distributions", Axis("Number of failures"), Axis("Probability"), series))
    text = (
        f"The three distributions have means of {fixed('Mean_1', 2)}, {fixed('Mean_2', 2)} and {fixed('Mean_3', 2)} "
        "failures."
    )
    page.findings(4, [finding(text, "Make each column of probabilities add up to 1.")])


def mean_value_page(page: Page, workings: Page, corner: str) -> None:
    page.header("B23", "Time", "Mean failures", "Intensity")
    times = page.inputs(page.at("B24").rows(0, _MOST_MEANS - 1), "Mean_times", range(1, 11), rules.POSITIVE)
    means = page.inputs(times.column(1), "Mean_values", _MEAN_VALUES, rules.NON_NEGATIVE, look.ONE_PLACE)
    # N() reads the header above the first row as 0.
    slopes = [
        f'=IF(COUNT({times.cell(row)},{means.cell(row)})<2,"",IFERROR(({means.cell(row)}-N({means.cell(row - 1)}))'
        f'/({times.cell(row)}-N({times.cell(row - 1)})),""))'
        for row in range(_MOST_MEANS)
    ]
    page.book.name("Intensities", intensities := page.column("D24", slopes, look.TWO_PLACES))
    page.note(
        "F24:K26", f"Up to {_MOST_MEANS} rows, in order of time. Each intensity is the average since the row before."
    )
    workings.header(corner, "Time", "Mean", "Intensity")
    drawn = parts.repeated_to_the_end(
        workings, workings.at(corner).cell(1), times._replace(right=intensities.left), look.TWO_PLACES
    )
    for place, column, title, label in (
        ("B6:F21", 1, "Mean value function", "Failures so far"),
        ("G6:K21", 2, "Failure intensity", "Failures a unit of time"),
    ):
        page.chart(
            place,
            Chart(
                title,
                Axis("Time"),
                Axis(label),
                [Series(title, drawn.column(0), drawn.column(column), "joined points")],
            ),
        )
    text = (
        f"The intensity goes from {fixed(drawn.cell(0, 2), 2)} to {fixed(drawn.cell(_MOST_MEANS - 1, 2), 2)} failures "
        "a unit of time."
    )
    page.findings(4, [finding(text, "Type times and mean numbers of failures below.")])


def severity_page(book: Book) -> None:
    page = book.page(
        "Severity",
        "Failures by severity",
        "One intensity for all failures hides the few that matter. The sample is a teller machine's day (Ben Jeddou "
        "1999).",
    )
    page.ask("E21:I21", "Operating time (hours)", "Hours_operated", 24, rules.POSITIVE)
    page.header("B23", "Class", "Failures")
    rows = page.at("B24:C24").rows(0, MOST_ROWS - 1)
    page.inputs(rows.column(0), "Classes", list(_SEVERITIES), rules.SHORT_TEXT)
    page.inputs(rows.column(1), "Class_failures", list(_SEVERITIES.values()), rules.COUNT)
    formula = f"=SREL_BLOCK(SEVERITY_TABLE({rows},Hours_operated),{_MOST_CLASSES + 2},5)"
    formats = (look.GENERAL, look.WHOLE, look.PERCENT, look.THREE_PLACES, look.ONE_PLACE)
    table = page.block(
        page.at("E23:I23").rows(0, _MOST_CLASSES + 1), formula, *formats, name="By_severity", headed=True
    )
    page.note(
        "E34:K36",
        "Intensity is in failures an hour, and mttf in hours. A class may come in many rows, with at most "
        f"{_MOST_CLASSES} classes in all.",
    )
    bars = Series("Intensity", table.rows(1).column(0), table.rows(1).column(3), "bars")
    page.chart("B6:K19", Chart("Failure intensity by class", Axis("Class"), Axis("Failures an hour"), [bars]))
    total = 'VLOOKUP("total",By_severity,4,FALSE)'
    text = (
        f"All classes together fail {rounded(total)} times an hour. The first, «{table.cell(1)}», fails "
        f"{rounded(table.cell(1, 3))} times."
    )
    page.findings(4, [finding(text, f"The classes cannot be read: «{table.cell(0, 1)}».")])


def profile_page(book: Book) -> None:
    page = book.page(
        "Profile",
        "Operational against uniform testing",
        "Reliability depends on how a program is used. A uniform profile tests each input alike, and an operational "
        "one "
        "as often as users choose it. The figures for the 20 inputs are made up.",
    )
    page.ask("H23:K23", "Tests to share out", "Tests", 200, rules.COUNT)
    page.header("B23", "Input", "Share of use", "Chance of failing", "Uniform share", "Tests, by use")
    numbers = page.column("B24", list(range(1, _MOST_OPERATIONS + 1)))
    usage = (0.3, 0.2, 0.12, 0.08, 0.06, 0.05, 0.04, 0.03, 0.02, 0.02, *[0.01] * 6, *[0.005] * 4)
    failing = (0.001, 0.001, 0.002, 0.002, *[0.005] * 6, *[0.02] * 6, *[0.1] * 4)
    used = page.inputs(numbers.column(1), "Usage", usage, rules.PROBABILITY, look.PERCENT)
    page.inputs(numbers.column(2), "Failing", failing, rules.PROBABILITY, look.PERCENT)
    uniform = page.block(numbers.column(3), '=IF(Usage="","",1/MAX(1,COUNT(Usage)))', look.PERCENT)
    page.block(numbers.column(4), '=IFERROR(PROFILE_TESTS(Usage,Tests),"")', look.WHOLE, name="Tests_by_use")
    page.line(
        "H24:K24",
        "Reliability of a run, in use",
        '=IFERROR(PROFILE_R(Usage,Failing),"–")',
        "0.00%",
        "Reliability_in_use",
    )
    page.line(
        "H25:K25",
        "Reliability of a run, uniform",
        f'=IFERROR(PROFILE_R({uniform},Failing),"–")',
        "0.00%",
        "Reliability_uniform",
    )
    series = [Series("Operational", numbers, used, "bars"), Series("Uniform", numbers, uniform, "bars")]
    page.chart(
        "B6:K21", Chart("The two profiles", Axis("Input"), Axis("Share of the runs", number_format="0%"), series)
    )
    text = (
        f"Users see {percent('Reliability_in_use', 2)} of their runs succeed. Uniform testing would report "
        f"{percent('Reliability_uniform', 2)}."
    )
    page.findings(4, [finding(text, "Give each input both figures, with shares of use that add up to 100%.")])
