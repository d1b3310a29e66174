"""The sheets that compare projects with one another: rank correlation and regression."""

from srel_xl import datasets
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import MOST_ROWS, Page
from srel_xl.templates.kit.wording import finding, fixed, percent

# Kan (2002), on 65 components of the IBM AS/400: each phase's correlation with field defects, and its significance.
_AS400 = (
    ("High-level design", 0.11, "none"),
    ("Low-level design", 0.01, "none"),
    ("Code", 0.28, 0.02),
    ("Component test", 0.48, 0.0001),
    ("System test", 0.49, 0.0001),
    ("All phases", 0.31, 0.01),
)
_ATTRIBUTES = ("Size (KLOC)", "Code defects per KLOC", "Integration test defects")


def correlation_page(page: Page, workings: Page, corner: str) -> None:
    projects = datasets.STEER_PROJECTS.values()
    page.header("B23", "Integration test defects", "Field defects")
    rows = page.at("B24:C24").rows(0, MOST_ROWS - 1)
    page.inputs(rows.column(0), "Development_rates", [project.phases[4] for project in projects], rules.NON_NEGATIVE)
    page.inputs(rows.column(1), "Field_rates", [project.field for project in projects], rules.NON_NEGATIVE)
    for row, label in enumerate(("Rank correlation", "p-value, two-sided", "Pairs"), 24):
        page.label(f"E{row}:G{row}", label)
    formula = '=IFERROR(SPEARMAN(Development_rates,Field_rates,{"rho";"p";"n"}),"–")'
    formats = (look.THREE_PLACES, look.FOUR_PLACES, look.WHOLE)
    result = page.block("H24:H26", formula, look.GENERAL, name="Correlation", row_formats=formats)
    page.note("J24:K26", "The sample is the eight IBM projects, in defects per KLOC.")
    page.heading("E28", "65 components of the IBM AS/400 (Kan 2002)")
    page.header("E29", ("Phase", 2), "Correlation", "Printed level", "Our p-value", left=1)
    table = page.table("E30", _AS400, look.TWO_PLACES, look.GENERAL, label_span=2)
    page.block(table.column(2), f"=SPEARMAN_P({table.column(0)},65)", "0.00000", name="Component_p_values")
    workings.header(corner, "Development", "Field")
    drawn = parts.points(workings, workings.at(corner).cell(1), str(rows), look.TWO_PLACES, look.TWO_PLACES)
    series = [Series("Projects", drawn.column(0), drawn.column(1), "points", 0)]
    page.chart(
        "B6:K21",
        Chart("Development against the field", Axis("Defects in development"), Axis("Defects in the field"), series),
    )
    strength = f'IF({result.cell(1)}<0.05,"more than chance explains","too weak to tell from chance")'
    text = (
        f"The rank correlation is {fixed(result.cell(0), 2)} over «{result.cell(2)}» pairs, with a p-value of "
        f"{fixed(result.cell(1), 3)}: «{strength}»."
    )
    page.findings(4, [finding(text, "Give at least three whole pairs, whose values are not all the same.")])


def regression_page(page: Page, workings: Page, corner: str) -> None:
    projects = datasets.STEER_PROJECTS.values()
    page.header("B23", *_ATTRIBUTES, "Field defects per KLOC", "Fitted")
    rows = page.at("B24:D24").rows(0, MOST_ROWS - 1)
    values = [value for project in projects for value in (project.kloc, project.phases[2], project.phases[4])]
    page.inputs(rows, "Attributes", values, rules.ANY_NUMBER)
    outcomes = page.inputs(rows.column(3), "Outcomes", [project.field for project in projects], rules.ANY_NUMBER)
    page.line("H24:K24", "Projects", "=COUNT(Outcomes)", look.WHOLE, "Projects")
    page.line(
        "H25:K25", "Attributes, filled from the left", f"=COUNT({rows.rows(0, 0)})", look.WHOLE, "Attributes_used"
    )
    known = f"{outcomes.cell(0)}:INDEX(Outcomes,Projects),{rows.cell(0)}:INDEX(Attributes,Projects,Attributes_used)"
    line = f"LINEST({known},TRUE,TRUE)"
    whole = "AND(Projects>Attributes_used+1,Attributes_used>0,COUNT(Attributes)=Projects*Attributes_used)"
    picks = {"Constant": "1,Attributes_used+1", "R²": "3,1"}
    constant, explained = (
        page.line(f"H{row}:K{row}", label, f'=IF({whole},IFERROR(INDEX({line},{pick}),"–"),"–")', look.FOUR_PLACES)
        for row, (label, pick) in enumerate(picks.items(), 26)
    )
    page.book.name("Explained", explained)
    page.header("H29", ("Attribute", 2), "Coefficient", "New project", left=1)
    # LINEST lists its coefficients from the last attribute to the first.
    slopes = [
        (
            f"={rows.cell(-1, j)}",
            f'=IF(AND({whole},Attributes_used>{j}),IFERROR(INDEX({line},1,Attributes_used-{j}),"–"),"–")',
        )
        for j in range(len(_ATTRIBUTES))
    ]
    page.book.name("Coefficients", coefficients := page.table("H30", slopes, "0.00000", label_span=2))
    page.inputs("K30:K32", "New_project", (250, 10, 5), rules.ANY_NUMBER)
    predicted = f'=IFERROR({constant}+SUMPRODUCT(Coefficients,New_project),"–")'
    page.line("H33:K33", "Its expected field defects", predicted, look.TWO_PLACES, "Predicted")
    page.note(
        "H35:K38",
        "The sample is the eight IBM projects, which is too few to trust three attributes. Leave no empty rows "
        "between projects.",
    )
    terms = "+".join(f"N({coefficients.cell(j)})*{rows.column(j)}" for j in range(len(_ATTRIBUTES)))
    fitted = page.block(rows.column(4), f'=IFERROR(IF(Outcomes="","",{constant}+{terms}),"")', look.TWO_PLACES)
    workings.header(corner, "Actual", "Fitted")
    drawn = parts.points(
        workings,
        workings.at(corner).cell(1),
        str(outcomes._replace(right=fitted.left)),
        look.TWO_PLACES,
        look.TWO_PLACES,
    )
    series = [
        Series("Projects", drawn.column(0), drawn.column(1), "points", 0),
        Series("A perfect fit", drawn.column(0), drawn.column(0), "guide"),
    ]
    page.chart(
        "B6:K21",
        Chart("Fitted against actual", Axis("Actual field defects", low=None), Axis("Fitted", low=None), series),
    )
    text = (
        f"The attributes explain {percent('Explained')} of the spread between projects. The new project can expect "
        f"{fixed('Predicted', 2)} field defects per KLOC."
    )
    page.findings(
        4, [finding(text, "Give each project all its attributes, and at least two more projects than attributes.")]
    )
