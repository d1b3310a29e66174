"""Bayesian reliability: a gamma prior on the intensity, and the Littlewood-Verrall model."""

from srel_xl import datasets
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.cells import Cells
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book, Page
from srel_xl.templates.kit.parts import TIME_AXIS, with_unit
from srel_xl.templates.kit.wording import finding, percent, rounded

_BELIEF = "Prior_shape,Prior_time,Failures_seen"
_ITEMS = {"mean": "Mean", "median": "Median", "lower": "Lower bound, 95%", "upper": "Upper bound, 95%"}


def build() -> Book:
    book = Book("Bayesian reliability")
    belief = book.page(
        "Belief",
        "What should we believe of the failure rate now?",
        "Past experience is the prior: so many failures in so much time. New operation updates it, and time without a "
        "failure counts as evidence too. The sample figures are made up. Yellow cells are yours to change.",
    )
    growth = book.page(
        "Littlewood-Verrall",
        "When a repair may not help",
        "Each repair draws a new, uncertain failure rate, which tends to be lower (Littlewood and Verrall 1973). "
        "The sample on the Data sheet is Musa's system 1 (John Musa; DACS).",
    )
    parts.data_page(book, datasets.MUSA_1_GAPS, "gaps", "CPU seconds", kinds=("gaps", "times"))
    workings = book.workings(columns=12)
    _belief(belief, workings)
    _littlewood_verrall(growth, workings)
    return book


def _belief(page: Page, workings: Page) -> None:
    page.heading("B24", "Evidence")
    page.ask("B25:E25", "Prior: failures", "Prior_shape", 2, rules.POSITIVE)
    page.ask("B26:E26", "Prior: operating time (hours)", "Prior_time", 100, rules.POSITIVE)
    page.ask("B27:E27", "Since then: failures", "Failures_seen", 3, rules.COUNT)
    page.ask("B28:E28", "Since then: operating time (hours)", "Time_operated", 400, rules.NON_NEGATIVE)
    page.ask("B29:E29", "Mission (hours)", "Mission", 10, rules.POSITIVE)
    page.header("G24", ("Failures an hour", 3), "Prior", "Posterior", left=1)
    items = ";".join(f'"{item}"' for item in _ITEMS)
    for row, label in enumerate((*_ITEMS.values(), "Chance of a clean mission"), 25):
        page.label(f"G{row}:I{row}", label)
    for column, name, evidence in (
        ("J", "Prior", "Prior_shape,Prior_time,0,0"),
        ("K", "Posterior", f"{_BELIEF},Time_operated"),
    ):
        page.block(
            f"{column}25:{column}28", f'=IFERROR(BAYES_INTENSITY({evidence},{{{items}}}),"–")', look.RATE, name=name
        )
        page.value(f"{column}29", f'=IFERROR(BAYES_R({evidence},Mission),"–")', look.PERCENT, f"{name}_reliability")

    workings.header("B4", "Intensity", "Prior density", "Posterior density", "Quiet time", "Reliability")
    rates = parts.steps(workings, "B5", "MAX(Prior,Posterior)", 121, look.RATE)
    densities = []
    for offset, (title, shape, time) in enumerate(
        (
            ("Prior", "Prior_shape", "Prior_time"),
            ("Posterior", "Prior_shape+Failures_seen", "Prior_time+Time_operated"),
        ),
        1,
    ):
        given = workings.column(workings.at("M5").cell(3 * offset - 3), [f"={shape}", f"=IFERROR(1/({time}),0)"])
        curve = parts.curve(workings, rates, offset, f'LIFE_PDF("gamma",{given},{rates})', look.TWO_PLACES)
        densities.append(Series(title, rates, curve))
    workings.header("M4", "Shapes and scales")
    page.chart(
        "B7:F22", Chart("Belief about the intensity", Axis("Failures an hour"), Axis("Probability density"), densities)
    )
    quiet = parts.steps(workings, "E5", "4*(Prior_time+Time_operated)")
    reliability = parts.curve(workings, quiet, 1, f"BAYES_R({_BELIEF},Time_operated+{quiet},Mission)")
    page.chart("G7:K22", _quiet_chart("Reliability grows while nothing fails", quiet, reliability))
    mend = "Fill in the yellow cells, with a prior above 0."
    page.findings(
        4,
        [
            finding(
                f"The failure rate is now about {rounded('INDEX(Posterior,1)')} an hour, against a prior of "
                f"{rounded('INDEX(Prior,1)')}. With 95% probability it lies between {rounded('INDEX(Posterior,3)')} "
                f"and {rounded('INDEX(Posterior,4)')}.",
                mend,
            ),
            finding(
                f"A mission of «Mission» hours has a {percent('Posterior_reliability', 1)} chance of no failure. That "
                "rises "
                f"to {percent(reliability.cell(15), 1)} after {rounded(quiet.cell(15))} more hours without one.",
                mend,
            ),
        ],
        FINDINGS,
    )


def _littlewood_verrall(page: Page, workings: Page) -> None:
    fit = parts.fit_block(page, "B23", "lv")
    page.ask("E24:I24", with_unit("Mission; the mean gap, if blank"), "Growth_mission", None, rules.POSITIVE)
    mission = page.line(
        "E25:I25",
        with_unit("Mission"),
        '=IF(Growth_mission="",IFERROR(Time_tested/Failures,"–"),Growth_mission)',
        look.TIME,
    )
    page.line(
        "E26:I26",
        with_unit("Intensity now", per=True),
        f'=IFERROR(SRGM_INTENSITY({fit.name}),"–")',
        look.RATE,
        "Intensity_now",
    )
    chance = f'=IFERROR(SRGM_RELIABILITY({fit.name},{mission}),"–")'
    page.line("E27:I27", "Chance of a clean mission", chance, look.PERCENT, "Growth_reliability")
    psi = f"{fit.get('beta0')}+{fit.get('beta1')}*(Failures+1)+Time_tested-{fit.get('last_failure')}"
    weight = page.line(
        "E28:I28", with_unit("ψ of the next gap, with the quiet time"), f'=IFERROR({psi},"–")', look.TIME
    )
    page.note(
        "E30:K33",
        "The belief about the next gap's rate is a prior of alpha failures in a time ψ = beta0 + beta1·i. "
        "A beta1 above 0 is growth. The mean curve is an approximation; the intensity and the reliability are exact.",
    )

    observed = parts.observed(workings, "G4")
    workings.header("I4", "Time", "Mean", "Quiet time", "Reliability")
    times = parts.steps(workings, "I5", "1.25*N(Time_tested)")
    mean = parts.curve(workings, times, 1, f"SRGM_MEAN({fit.name},{times})", look.TWO_PLACES)
    page.chart(
        "B6:F21", Chart("Failures so far", TIME_AXIS, Axis("Failures"), [Series(fit.title, times, mean), observed])
    )
    quiet = parts.steps(workings, "K5", f"4*N({weight})")
    reliability = parts.curve(workings, quiet, 1, f"BAYES_R({fit.get('alpha')},{weight},0,{quiet},{mission})")
    page.chart("G6:K21", _quiet_chart("The same growth between repairs", quiet, reliability))
    text = (
        f'Repairs are «IF({fit.get("beta1")}>0,"","not ")»helping, on the whole. The next {rounded(mission)} «Unit» '
        f"have a {percent('Growth_reliability', 1)} chance of no failure."
    )
    page.findings(4, [finding(text, f"Littlewood-Verrall has no estimate: «{fit.reason}».")])


def _quiet_chart(title: str, quiet: Cells, reliability: Cells) -> Chart:
    chance = Axis("Chance of a clean mission", low=None, high=1, number_format="0%")
    return Chart(
        title,
        Axis("Further time without a failure", number_format=look.AXIS),
        chance,
        [Series("Reliability", quiet, reliability)],
    )
