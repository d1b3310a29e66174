"""The sheet that shows what the forecast would have said at earlier times, beside what came."""

from srel_xl.core.forecasting.track_record import HEADER, MOST_ROWS
from srel_xl.templates.kit import look, parts
from srel_xl.templates.kit.charts import Axis, Chart, Series
from srel_xl.templates.kit.page import Book, Page
from srel_xl.templates.kit.wording import sentence


def new_track_record_page(book: Book) -> Page:
    return book.page(
        "Track record",
        "How has the forecast done on these data?",
        "Each row is a forecast from only what was known then, for a quarter of the test so far.",
    )


def fill_track_record_page(page: Page, workings: Page, corner: str, arguments: str, is_dated: bool) -> None:
    page.header("B24", "As of", "Until", "Known then", "Expected", "At least", "At most", "Came", "Outcome")
    when = look.DATE if is_dated else look.TIME
    table = page.block(
        page.at("B25").rows(0, MOST_ROWS)._replace(right=len(HEADER)),
        f'=IFERROR(SREL_BLOCK(SRGM_TRACK_RECORD({arguments}),{MOST_ROWS + 1},{len(HEADER)}),"")',
        *(when, when, look.WHOLE, look.ONE_PLACE, look.WHOLE),
        name="Track_record",
    )
    page.sheet.set_row(table.top, None, None, {"hidden": True})  # the function's own header
    rows = table.rows(1)
    made, outcomes = f"COUNT({rows.column(0)})", rows.column(HEADER.index("outcome"))
    score = sentence(
        f'The range held in «COUNTIF({outcomes},"held")» of «{made}» earlier forecasts. It was too low in '
        f'«COUNTIF({outcomes},"too low")», and too high in «COUNTIF({outcomes},"too high")».'
    )
    page.findings(4, [f'=IF({made}=0,"The record is too short for an earlier forecast.",{score})'])

    workings.header(corner, *HEADER[1:-1])
    drawn = parts.repeated_to_the_end(
        workings, workings.at(corner).cell(1), rows._replace(left=rows.left + 1, right=rows.right - 1), look.GENERAL
    )
    until, _, expected, lower, upper, came = (drawn.column(column) for column in range(drawn.width))
    series = [
        Series("Expected", until, expected, "joined points"),
        Series("At least", until, lower, "guide", colour=2),
        Series("At most", until, upper, "guide", colour=1),
        Series("Came", until, came, "points"),
    ]
    x = Axis("End of the time forecast", low=None, number_format=look.SHORT_DATE if is_dated else look.AXIS)
    page.chart("B6:K22", Chart("What we would have forecast, and what came", x, Axis("Failures"), series))
