"""The Rayleigh model over a project's phases (Kan 2002), and Putnam's curve over its months."""

from srel_xl import datasets
from srel_xl.templates.books.inspections import containment_page
from srel_xl.templates.books.static_models import correlation_page, regression_page
from srel_xl.templates.kit import look, parts, rules
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import FINDINGS, Book, Page
from srel_xl.templates.kit.wording import finding, fixed, percent, rounded

_PHASES = ("High-level design", "Low-level design", "Code", "Unit test", "Integration test", "System test")
_KAN_RATES = (9.2, 11.9, 16.7, 5.1, 4.2, 2.4)
_MOST_PHASES, _MOST_MONTHS = 10, 60
_MADE_UP_MONTHS = (33, 81, 98, 131, 118, 125, 96, 92, 61, 55, 33, 27)


def build() -> Book:
    book = Book("The Rayleigh model")
    phases = book.page(
        "Phases",
        "How many defects will reach the field?",
        "Defects found in development tend to follow a Rayleigh curve, whose tail is what is left at release. It "
        "tends to be too low, so check it against past projects. The sample is Kan's (2002). Yellow cells are yours "
        "to change.",
    )
    steer = book.page(
        "STEER",
        "Eight IBM projects",
        "Defects per thousand lines of code (KLOC), from Kan (2002). A blank phase was not measured.",
    )
    putnam = book.page(
        "Putnam",
        "Is the project on its planned curve?",
        "Putnam's curve finds 95% of all defects by delivery. The actual months are made up.",
    )
    correlation = book.page(
        "Correlation",
        "Do more defects in development mean more in the field?",
        "The Rayleigh model assumes so. Spearman's rank correlation tests it.",
    )
    regression = book.page(
        "Regression",
        "A static model",
        "A straight-line fit of the field defect rate to the attributes of past projects.",
    )
    containment_page(book)
    workings = book.workings()
    _phases(phases, workings)
    _steer(steer)
    _putnam(putnam, workings)
    correlation_page(correlation, workings, "F4")
    regression_page(regression, workings, "H4")
    return book


def _phases(page: Page, workings: Page) -> None:
    page.header("B23", ("Phase", 2), "Defects per KLOC", "Rayleigh curve", left=1)
    names = page.at("B24").rows(0, _MOST_PHASES - 1)
    for row in range(_MOST_PHASES):
        page.sheet.merge_range(
            names.top + row, names.left, names.top + row, names.left + 1, "", page.book.format(look.INPUT)
        )
    page.inputs(names, "Phase_names", _PHASES, rules.SHORT_TEXT)
    found = page.inputs(names.column(2), "Phase_defects", _KAN_RATES, rules.NON_NEGATIVE, look.ONE_PLACE)
    page.ask("G24:K24", "Method: ml fits shares, ls the density as Kan does", "Method", "ls", rules.choice("ml", "ls"))
    page.line("G25:K25", "Phases, going by their names", "=MAX(1,COUNTA(Phase_names))", look.WHOLE, "Phases")
    used = f"{found.cell(0)}:INDEX(Phase_defects,Phases)"
    for row, label in enumerate(
        ("Defects per KLOC in all", "Peak, in phases from the start", "Latent defects per KLOC"), 26
    ):
        page.label(f"G{row}:J{row}", label)
    formula = f'=IFERROR(RAYLEIGH_PHASES({used},{{"total";"peak";"latent"}},Method),"–")'
    results = page.block("K26:K28", formula, look.THREE_PLACES, name="Rayleigh")
    formula = f'=IFERROR(SREL_BLOCK(RAYLEIGH_PHASES({used},"fitted",Method),{_MOST_PHASES}),"")'
    fitted = page.block(names.column(3), formula, look.ONE_PLACE)
    page.note(
        "G30:K32", "Name every phase up to release. Leave the defects of a phase blank if they were not measured."
    )
    # A chart of named phases would keep room for all ten, so this one goes by their numbers.
    workings.header("B206", "Phase", "Found", "Phase", "Curve")
    series = []
    for corner, title, source in (("B207", "Found", found), ("D207", "Rayleigh curve", fitted)):
        numbers = workings.column(corner, list(range(1, _MOST_PHASES + 1)))
        figures = [
            f'=IF(AND({row}<Phases,ISNUMBER({source.cell(row)})),{source.cell(row)},"")' for row in range(_MOST_PHASES)
        ]
        table = numbers._replace(right=workings.column(numbers.cell(0, 1), figures, look.ONE_PLACE).right)
        drawn = workings.block(
            table.rows(12, 11 + _MOST_PHASES), f"=IFERROR(SREL_POINTS({table},{_MOST_PHASES}),NA())", look.GENERAL
        )
        series.append(Series(title, drawn.column(0), drawn.column(1), "points" if source is found else "joined points"))
    x = Axis("Phase, in the order of the table below", low=1, step=1)
    page.chart("B6:K21", Chart("Defects by phase", x, Axis("Defects per KLOC"), series))
    text = (
        f"The curve leaves {rounded(results.cell(2))} latent defects per KLOC after the last phase, of "
        f"{rounded(results.cell(0))} in all. Defect finding peaks {fixed(results.cell(1))} phases into the project."
    )
    otherwise = (
        "There is no estimate: the curve needs defects in two phases or more, and they must have begun to fall off."
    )
    page.findings(4, [finding(text, otherwise)], FINDINGS)


def _steer(page: Page) -> None:
    page.header("B23", "Project", *_PHASES, "Our estimate", "STEER's", "In the field", left=1)
    projects = datasets.STEER_PROJECTS
    rates = page.inputs(
        "C24:H31", "Project_defects", [rate for p in projects.values() for rate in p.phases], rules.NON_NEGATIVE
    )
    for index, name in enumerate(projects):
        page.label(f"B{24 + index}", name)
    ours = page.column(
        "I24", [f'=IFERROR(RAYLEIGH_PHASES({rates.rows(i, i)},"latent"),"–")' for i in range(8)], look.TWO_PLACES
    )
    page.book.name("Our_estimates", ours)
    theirs = page.inputs(
        "J24:J31", "Steer_estimates", [p.steer for p in projects.values()], rules.NON_NEGATIVE, look.ONE_PLACE
    )
    field = page.inputs(
        "K24:K31", "Field_defects", [p.field for p in projects.values()], rules.NON_NEGATIVE, look.ONE_PLACE
    )
    page.note(
        "B33:K34",
        "Ours is the plain Rayleigh tail, by maximum likelihood. STEER is IBM's own tool, whose method is "
        "not published. The field figure is over the product's life.",
    )
    names = page.at("B24:B31")
    series = [
        Series(title, names, cells, "bars")
        for title, cells in (("Our estimate", ours), ("STEER's", theirs), ("In the field", field))
    ]
    page.chart("B6:K21", Chart("Latent defects", Axis("Project"), Axis("Defects per KLOC"), series))
    text = (
        f"The plain Rayleigh tail is below the field result in «SUMPRODUCT(--({ours}<{field}))» of «COUNT({field})» "
        "projects. "
        f"It averages {fixed(f'AVERAGE({ours})', 2)} defects per KLOC, STEER {fixed(f'AVERAGE({theirs})', 2)}, "
        f"and the field {fixed(f'AVERAGE({field})', 2)}."
    )
    page.findings(4, [finding(text, "Fill in the projects' defects below.")])


def _putnam(page: Page, workings: Page) -> None:
    page.ask("F24:K24", "Defects expected over the project's life", "Planned_defects", 1000, rules.POSITIVE)
    page.ask("F25:K25", "Months to delivery", "Delivery", 12, rules.POSITIVE)
    page.note(
        "F27:K30",
        "A curve of the wrong height points to the estimate of defects, and one of the wrong length to "
        f"the schedule. Up to {_MOST_MONTHS} months.",
    )
    page.header("B23", "Month", "Defects found", "Planned")
    months = page.column("B24", list(range(1, _MOST_MONTHS + 1)))
    actual = page.inputs(months.column(1), "Monthly_defects", _MADE_UP_MONTHS, rules.COUNT)
    last_month = f'MAX(1.5*N(Delivery),SUMPRODUCT(MAX({months}*({actual}<>""))))'
    planned = page.block(
        months.column(2),
        f'=IFERROR(IF({months}>{last_month},"",PUTNAM_DEFECTS(Planned_defects,Delivery,{months})),"")',
        look.ONE_PLACE,
        name="Planned",
    )
    workings.header("B4", "Month", "Planned", "Month", "Found")
    times = parts.steps(workings, "B5", last_month)
    curve = parts.curve(workings, times, 1, f"PUTNAM_DEFECTS(Planned_defects,Delivery,{times})", look.ONE_PLACE)
    drawn = parts.points(workings, "D5", str(months._replace(right=actual.left)), look.WHOLE, look.WHOLE)
    series = [Series("Planned", times, curve), Series("Found", drawn.column(0), drawn.column(1), "points")]
    page.chart("B6:K21", Chart("Defects a month", Axis("Month"), Axis("Defects"), series))
    due = f'SUMIF({actual},">=0",{planned})'
    text = (
        f"«SUM({actual})» defects were found in «COUNT({actual})» months. That is {percent(f'SUM({actual})/{due}')} "
        f"of the {fixed(due, 0)} planned for them."
    )
    page.findings(4, [finding(text, "Fill in the plan, and the defects of at least one month.")])
