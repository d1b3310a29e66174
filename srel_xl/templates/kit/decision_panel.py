"""The top of a first sheet that decides: the status in large type, its reason, and the yellow cells that set it."""

from collections.abc import Sequence
from typing import NamedTuple

from srel_xl.core.decisions.decision_words import AS_THEY_STAND, TITLES
from srel_xl.formulas.topics.shipping import MOST_DOUBTS
from srel_xl.templates.kit import look, rules
from srel_xl.templates.kit.cells import Cells, Value
from srel_xl.templates.kit.charts import Series
from srel_xl.templates.kit.page import Page

NEXT_ROW = 10
_ROW_PIXELS = 28
_STATUS, _REASON, _TARGET, _FIRST_DOUBT = 0, 1, 2, 6


class Setting(NamedTuple):
    label: str
    """It names the argument that the cell sets, as that is how a cure refers to it."""
    name: str
    value: Value
    rule: rules.Rule
    number_format: str = look.GENERAL


def chance_setting(value: Value) -> Setting:
    return Setting("Chance that is enough; 80% if blank", "Chance", value, rules.between(0.01, 0.999), "0%")


def confirm_setting(value: Value) -> Setting:
    return Setting("Doubts that you have checked (confirm)", "Confirm", value, rules.LONG_TEXT)


def decision_panel(
    page: Page, workings: Page, corner: str, call: str, settings: Sequence[Setting], veto: tuple[str, str] | None = None
) -> Cells:
    """Fills rows 4 to 9, and returns the cell with the objective as a rate.

    `veto` has a condition under which "ready" becomes "cannot tell", and the expression of the reason.
    """
    cells = workings.at(corner).rows(0, _FIRST_DOUBT + MOST_DOUBTS - 1)
    cells = cells._replace(right=cells.left + 1)
    table = workings.block(cells, f"=SREL_BLOCK({call},{cells.height},2)", look.GENERAL, labelled=True)
    is_unread = f"ISERROR({table.cell(_STATUS)})"
    status, reason = str(table.cell(_STATUS, 1)), str(table.cell(_REASON, 1))
    if veto:
        is_vetoed = f'AND({status}="ready",{veto[0]})'
        status, reason = (
            f'IF({is_vetoed},"cannot_tell",{status})',
            f'IF({is_vetoed},"Cannot tell: "&{veto[1]},{reason})',
        )
    status = f'IF({is_unread},"cannot_tell",{status})'
    reason = f'IF({is_unread},"Cannot tell: "&{table.cell(_STATUS, 1)}&".",{reason})'

    code = page.value("A4", page.if_computed(status, False), ";;;", "Decision_status", bottom=0)
    title = '""'
    for each, text in TITLES.items():
        title = f'IF({code}="{each}","{text}",{title})'
    page.wrapped(page.at("B4:G5"), f"={title}", look.STATUS, 1)
    style = {**look.DECISION, "valign": "top", "font_size": 12}
    page.book.name("Decision", page.wrapped(page.at("B6:G8"), page.if_computed(reason, False), style, 1))
    for word, (ink, fill) in look.DECIDED.items():
        for place, colours in (("B4:G5", {"font_color": ink, "bg_color": fill}), ("B6:G8", {"bg_color": fill})):
            rule = {"type": "formula", "criteria": f'=$A$4="{word}"', "format": page.book.workbook.add_format(colours)}
            page.sheet.conditional_format(place, rule)
    for row in range(4, 9):
        page.grow(row - 1, _ROW_PIXELS)
    for row, setting in enumerate(settings, 4):
        page.ask(f"H{row}:K{row}", *setting)
    # The reason has told of the first doubt, but of no caution.
    first, second = (table.cell(_FIRST_DOUBT + row, 1) for row in range(2))
    also = f'=IFERROR(IF({table.cell(_FIRST_DOUBT)}="doubt1",{second}&" {AS_THEY_STAND}",{first}),"")'
    page.note(page.across(9), also, length=1, small=True)
    page.grow(8, _ROW_PIXELS)
    return table.cell(_TARGET, 1)


def band_series(workings: Page, x: Cells, found: Cells, band: Sequence[Cells], spare: Cells) -> list[Series]:
    """Stacked areas: those found, an unseen one up to the lower bound, then the two halves of the band.

    `band` has the lower, expected and upper columns. `spare` is the first of two free ones.
    """
    lower, expected, upper = band
    workings.header(spare.cell(-1), "Lower half", "Upper half")
    below = workings.block(spare, f"=IFERROR({expected}-{lower},NA())", look.ONE_PLACE)
    above = workings.block(spare.column(1), f"=IFERROR({upper}-{expected},NA())", look.ONE_PLACE)
    areas = [
        ("Found", found, look.SERIES_COLOURS[0]),
        ("", lower, ""),
        ("Forecast, lower half", below, look.BAND_BELOW),
        ("Upper half", above, look.BAND_ABOVE),
    ]
    return [Series(title, x, cells, "area", fill=colour) for title, cells, colour in areas]


def objective_and_ship_series(
    workings: Page, x: Cells, allowed: str, mark: Cells, drawn: str, spare: Cells
) -> list[Series]:
    """A level line at the failures `allowed` a period, and an upright one as high as anything `drawn`."""
    workings.header(spare.cell(-1), "Objective", "Ship date")
    level = workings.block(spare, f"=IFERROR({allowed},NA())", look.ONE_PLACE)
    upright = workings.block(spare.column(1), f"=IFERROR({mark}*MAX({drawn},{level}),NA())", look.ONE_PLACE)
    return [Series("Objective", x, level, "guide", colour=1), Series("Ship date", x, upright, "mark")]
