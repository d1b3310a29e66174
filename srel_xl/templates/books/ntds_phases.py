"""The sheets of the NTDS template that split a record into log-logistic phases."""

from collections.abc import Sequence

from srel_xl import datasets
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import MOST_ROWS, Page
from srel_xl.templates.kit.parts import DATA, TIME_AXIS, FitBlock
from srel_xl.templates.kit.wording import finding, fixed


def phases_page(page: Page, workings: Page, corner: str, observed: Series) -> list[FitBlock]:
    """The fits of two and three phases that add up, then of two and three pieces that follow one another."""
    page.label("B24:E24", "The first piece ends at failure (a third, if blank)")
    page.label("B25:E25", "The second piece ends at failure (two thirds, if blank)")
    asked = page.inputs("F24:F25", "Piece_ends", [], rules.POSITIVE_COUNT)
    chosen = [f'=IF({asked.cell(i)}="",ROUND(N(Failures)*{i + 1}/3,0),{asked.cell(i)})' for i in range(2)]
    ends = page.column("G24", chosen, look.WHOLE)
    page.note(
        "I24:K26",
        "Phases add up, and are fitted together. Pieces take turns, as in the thesis, which cuts at 9 and 17.",
    )
    given = f'({DATA},,Test_end,"ls",'
    fits = [
        parts.fit_block(
            page,
            f"{column}28",
            model,
            f"{model.upper()}_FIT{given}{option})",
            title=title,
            name=title.replace(" ", "_"),
            phases=count,
        )
        for column, model, option, title, count in (
            ("B", "multi_loglogistic", 2, "Two phases", 2),
            ("D", "multi_loglogistic", 3, "Three phases", 3),
            ("F", "piecewise_loglogistic", ends.cell(0), "Two pieces", 2),
            ("H", "piecewise_loglogistic", ends, "Three pieces", 3),
        )
    ]
    parts.model_rows(page, 52, fits, {"sse": "Sum of squares", "remaining": "Faults remaining"})
    page.chart("B6:K22", _phase_chart(workings, corner, "Two and three phases", fits[:2], "N(Time_tested)", observed))
    text = (
        f"The sum of squares falls to {fixed(fits[0].get('sse'), 2)} with two phases, and to "
        f"{fixed(fits[1].get('sse'), 2)} with three. A lower sum of squares is not a better forecast: "
        "see the Later failures sheet."
    )
    page.findings(
        4, [finding(text, "These data have no estimate with two or with three phases: see the reasons below.")]
    )
    return fits


def system_14c_page(page: Page, workings: Page) -> None:
    page.header("B25", "Gap (seconds)")
    page.inputs(
        page.at("B26").rows(0, MOST_ROWS - 1), "Second_gaps", datasets.MUSA_14C_GAPS, rules.NON_NEGATIVE, look.WHOLE
    )
    data = 'Second_gaps,"gaps"'
    page.note("D24:K24", f"=SREL_CHECK({data})", length=200)
    fits = [
        parts.fit_block(
            page, "D25", "loglogistic", f'LOGLOGISTIC_FIT({data},,,"ls")', title="One phase", name="Second_one_phase"
        ),
        parts.fit_block(
            page,
            "G25",
            "multi_loglogistic",
            f'MULTI_LOGLOGISTIC_FIT({data},,,"ls",2)',
            title="Two phases",
            name="Second_two_phases",
            phases=2,
        ),
    ]
    observed = parts.observed(workings, "T4", data)
    page.chart("B6:F23", _phase_chart(workings, "V4", "One phase and two", fits, "SUM(Second_gaps)", observed))
    workings.header("Y4", "Row", "Time", "Laplace factor")
    steps = parts.points(workings, "Y5", f"LAPLACE_STEPS({data})", look.WHOLE, look.TIME, look.THREE_PLACES)
    laplace = Series("Laplace factor", steps.column(0), steps.column(2), "joined points")
    page.chart(
        "G6:K23",
        Chart("Its Laplace factor, step by step", Axis("Failure"), Axis("Laplace factor", low=None), [laplace]),
    )
    text = (
        f"A second phase takes the sum of squares from {fixed(fits[0].get('sse'))} to {fixed(fits[1].get('sse'))}. "
        "The two phases are «BILOGISTIC_CLASS(Second_two_phases)»."
    )
    page.findings(4, [finding(text, f'No estimate: «IF({fits[0].reason}="",{fits[1].reason},{fits[0].reason})».')])


def _phase_chart(
    workings: Page, corner: str, title: str, fits: Sequence[FitBlock], end: str, observed: Series
) -> Chart:
    workings.header(corner, "Time", *(fit.title for fit in fits))
    times = parts.steps(workings, workings.at(corner).cell(1), end, 121)
    lines = (
        Series(
            fit.title, times, parts.curve(workings, times, offset, f"SRGM_MEAN({fit.name},{times})", look.TWO_PLACES)
        )
        for offset, fit in enumerate(fits, 1)
    )
    return Chart(title, TIME_AXIS, Axis("Failures"), [*lines, observed])
