"""Release planning with Musa's basic and logarithmic Poisson models, on the example in Far's lectures."""

from collections.abc import Sequence

from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.cells import Cells
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book, Page
from srel_xl.templates.kit.parts import with_unit
from srel_xl.templates.kit.wording import finding, fixed, rounded

# Each model's title, its first arguments, its last, and the figures that the lectures print for objectives 10 and 1.
_MODELS = (
    ("Basic", "Basic_initial,Basic_total", '"basic"', ((60, 114), (4.16, 18))),
    ("Logarithmic Poisson", "Log_initial,Log_decay", '"log"', ((64, 156), (3.2, 39.2))),
)


def build() -> Book:
    book = Book("Release planning with Musa's models")
    page = book.page(
        "Release",
        "How much more testing will the objective take?",
        "Musa's basic model has a fixed number of failures. In his logarithmic Poisson model they never end, so low "
        "objectives take far longer. The sample is the example in Far's lectures. Yellow cells are yours to change.",
    )
    workings = book.workings()
    _inputs(page)
    results = _results(page)
    (basic_failures, basic_time), (log_failures, log_time) = results
    page.findings(
        4,
        [
            finding(
                f"To get the intensity down to «INDEX(Objectives,{row + 1})», the basic model needs "
                f"{rounded(basic_time.cell(row))} more «Unit»s and {fixed(basic_failures.cell(row), 0)} failures. "
                f"The logarithmic model needs {rounded(log_time.cell(row))} and {fixed(log_failures.cell(row), 0)}.",
                "Fill in every yellow cell. The failures so far must be fewer than the basic model's total.",
            )
            for row in range(2)
        ],
        FINDINGS,
    )
    for place, chart in zip(("B7:K21", "B39:F53", "G39:K53"), _charts(workings, results), strict=True):
        page.chart(place, chart)
    return book


def _inputs(page: Page) -> None:
    page.heading("B23", "Models")
    page.ask("B24:E24", with_unit("Basic: initial intensity λ₀", per=True), "Basic_initial", 20, rules.POSITIVE)
    page.ask("B25:E25", "Basic: total failures ν₀", "Basic_total", 120, rules.POSITIVE)
    page.ask("B26:E26", with_unit("Logarithmic: initial λ₀", per=True), "Log_initial", 50, rules.POSITIVE)
    page.ask("B27:E27", "Logarithmic: decay θ, a failure", "Log_decay", 0.025, rules.POSITIVE)
    page.heading("G23", "Where you are, and where you want to be")
    page.ask("G24:K24", "Unit of execution time", "Unit", "CPU hour", rules.SHORT_TEXT)
    page.ask("G25:K25", "Failures so far", "Failures_so_far", 0, rules.NON_NEGATIVE)
    page.label("G26:J26", with_unit("First intensity objective", per=True))
    page.label("G27:J27", with_unit("Second intensity objective", per=True))
    page.inputs("K26:K27", "Objectives", [10, 1], rules.POSITIVE)


def _results(page: Page) -> list[tuple[Cells, Cells]]:
    """For each model, the further failures and the further time to each objective."""
    page.heading("B29", "What each objective takes")
    page.header(
        "B30",
        ("Model", 2),
        "Intensity now",
        "Objective",
        "Further failures",
        "Further time",
        "Printed failures",
        "Printed time",
        left=1,
    )
    results = []
    for row, (title, parameters, which, printed) in zip((31, 33), _MODELS, strict=True):
        now = f'=IFERROR(MUSA_INTENSITY_AFTER({parameters},N(Failures_so_far),{which}),"–")'
        rows = [(title, now, "=INDEX(Objectives,1)"), ("", f"=D{row}", "=INDEX(Objectives,2)")]
        page.table(f"B{row}", rows, look.RATE, look.GENERAL, label_span=2)
        failures, time = (
            page.block(
                f"{column}{row}:{column}{row + 1}",
                f'=IFERROR(MUSA_DELTA_{what}({parameters},D{row},Objectives,{which}),"–")',
                look.TWO_PLACES,
                name=f"{title.split()[0]}_further_{name}",
            )
            for column, what, name in (("F", "MU", "failures"), ("G", "TAU", "time"))
        )
        inputs = f"{parameters.replace(',', ' ')} Failures_so_far Objectives"
        for column, figures in zip("HI", printed, strict=True):
            page.column(f"{column}{row}", [page.book.while_unchanged(inputs, figure) for figure in figures])
        results.append((failures, time))
    page.note(
        "B36:K37",
        "The printed figures are the lectures' for the sample, and show only with it. They give the "
        "logarithmic model's mean with "
        "ln(λ₀θτ − 1); it is ln(λ₀θτ + 1). To get the parameters from failure data, use MUSA_BASIC_FIT and "
        "MUSA_OKUMOTO_FIT.",
    )
    return results


def _charts(page: Page, results: Sequence[tuple[Cells, Cells]]) -> list[Chart]:
    titles = [title for title, *_ in _MODELS]
    page.header(
        "B4",
        "Time",
        *(f"Intensity, {t.split()[0].lower()}" for t in titles),
        *(f"Failures, {t.split()[0].lower()}" for t in titles),
    )
    page.header("H4", "Failures", *(f"Intensity, {t.split()[0].lower()}" for t in titles))
    longest = f"MAX({results[0][1]},{results[1][1]},IFERROR(4*Basic_total/Basic_initial,1))"
    times, failures = parts.steps(page, "B5", longest), parts.steps(page, "H5", "N(Basic_total)")

    def lines(function: str, x: Cells, offset: int) -> list[Series]:
        return [
            Series(title, x, parts.curve(page, x, offset + index, f"{function}({parameters},{x},{which})"))
            for index, (title, parameters, which, _) in enumerate(_MODELS)
        ]

    intensity, time = Axis("Failures a unit of time"), Axis("Execution time")
    return [
        Chart("Failure intensity over time", time, intensity, lines("MUSA_INTENSITY", times, 1)),
        Chart(
            "Intensity against failures", Axis("Failures so far"), intensity, lines("MUSA_INTENSITY_AFTER", failures, 1)
        ),
        Chart("Failures over time", time, Axis("Failures so far"), lines("MUSA_MEAN", times, 3)),
    ]
