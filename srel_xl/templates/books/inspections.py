"""The sheets for many inspectors, and for the removal of faults by phase."""

from srel_xl.templates.kit import look, parts
from srel_xl.templates.kit.cells import Value
from srel_xl.templates.kit.page import Book
from srel_xl.templates.kit.wording import finding, fixed, percent, sentence

_MOST_FAULTS, _MOST_INSPECTORS, _MOST_PHASES = 300, 6, 8
# Who found each fault.
_MADE_UP_FINDS = ("A", "AB", "ABCD", "C", "BD", "ACD", "B", "AC", "D", "ABC", "BC", "A")
_PHASES = ("Requirements", "Design", "Code", "Test", "Field")
_MADE_UP_FAULTS = ((18, 6, 3, 4, 2), (0, 41, 14, 11, 4), (0, 0, 87, 52, 9))


def inspectors_page(book: Book) -> None:
    page = book.page(
        "Inspectors",
        "Three or more inspectors",
        f"Give a row for each of up to {_MOST_FAULTS} faults, with 1 under each inspector who found it. Name "
        "every inspector, even one who found nothing. The sample is made up.",
    )
    rows = [[1 if inspector in finders else None for inspector in "ABCD"] for finders in _MADE_UP_FINDS]
    cells = page.at("B7").rows(0, _MOST_FAULTS)._replace(right=_MOST_INSPECTORS)
    page.pasted_table(
        cells, "Finds", [[f"Inspector {name}" for name in "ABCD"], *rows], [look.GENERAL] * _MOST_INSPECTORS
    )
    parts.warn_of_rows_below(page, cells)
    table = page.block(
        "I7:J12", "=SREL_BLOCK(INSPECTION_ESTIMATE(Finds),6,2)", look.ONE_PLACE, name="Inspection", labelled=True
    )
    found, jackknife, chao, _, inspectors = (table.cell(row, 1) for row in range(5))
    few = f'«IF({inspectors}<4," With under four inspectors, both tend to be too low.","")»'
    text = (
        f"«{found}» faults were found. The jackknife puts the total at {fixed(jackknife, 0)}, and Chao's "
        f"estimator at {fixed(chao, 0)}.{few}"
    )
    page.findings(
        4, [f"=IF(ISERROR({table.cell(0)}),{sentence(f'There is no estimate: «{found}».')},{sentence(text)})"]
    )


def containment_page(book: Book) -> None:
    page = book.page(
        "Containment",
        "Which phase lets faults through?",
        "Give the faults by the phase that made them (rows) and the phase that found them (columns), in the "
        "same order. "
        "The sample is made up. Faults that nobody has found yet would lower every share.",
    )
    rows: list[list[Value]] = [[phase, *faults] for phase, faults in zip(_PHASES, _MADE_UP_FAULTS, strict=False)]
    cells = page.at("B6").rows(0, _MOST_PHASES)._replace(right=1 + _MOST_PHASES)
    page.pasted_table(cells, "Faults_by_origin", [["Made in", *_PHASES], *rows], [look.GENERAL] * (1 + _MOST_PHASES))
    formula = f"=SREL_BLOCK(PHASE_CONTAINMENT(Faults_by_origin),{_MOST_PHASES + 1},6)"
    formats = (*[look.WHOLE] * 4, look.PERCENT)
    table = page.block(page.at("D17:I17").rows(0, _MOST_PHASES), formula, *formats, name="By_phase", headed=True)
    for phase in range(1, _MOST_PHASES + 1):
        page.label(f"B{17 + phase}:C{17 + phase}", f'=INDEX(Faults_by_origin,1,{phase + 1})&""')
    shares = table.column(5).rows(1)
    weakest = f"INDEX(Faults_by_origin,1,1+MATCH(MIN({shares}),{shares},0))"
    text = f"«{weakest}» contains its own faults least well: it finds {percent(f'MIN({shares})')} of them."
    page.findings(4, [finding(text, f"There is no result: «{table.cell(0, 1)}».")])
