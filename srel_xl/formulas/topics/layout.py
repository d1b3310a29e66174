"""Tables in blocks of a fixed size, for charts and for spreadsheets that have no spills."""

from typing import Annotated

import numpy as np

from srel_xl.core.errors import DataError, DomainError
from srel_xl.formulas.function import MOST_RESULT_CELLS, Topic, one, whole
from srel_xl.formulas.readers import positive_count
from srel_xl.reading.cells import ErrorInInput, ExcelError, Grid

TOPIC = Topic("Layout")

AnyTable = Annotated[Grid, whole(lambda grid: grid, "A table from another function, or a range.")]
Rows = Annotated[int, one(positive_count, "The number of rows in the block.")]


def _require_room(rows: int, columns: int) -> None:
    if rows * columns > MOST_RESULT_CELLS:
        raise DomainError(f"the block would pass {MOST_RESULT_CELLS:,} cells: give fewer rows")


@TOPIC.function("=ROWS(SREL_BLOCK(GO_FIT(NTDS_TIMES),20))", 20, spills=True)
def srel_block(
    table: AnyTable,
    rows: Rows,
    columns: Annotated[int | None, one(positive_count, "The number of columns. The default is the table's.")] = None,
) -> Grid:
    """Pads a table with empty text to a fixed size, so that an array formula shows no #N/A below it.

    A table with too many rows is an error, so that none is lost unseen. Extra columns are cut off.
    """
    width = columns or len(table[0])
    _require_room(rows, width)
    if len(table) > rows:
        raise DomainError(f"the table has {len(table):,} rows, and the block only {rows:,}: make the block taller")
    padded: Grid = [(row + [""] * width)[:width] for row in table]
    return padded + [[""] * width for _ in range(rows - len(table))]


@TOPIC.function("=INDEX(SREL_POINTS(FAILURE_CURVE(NTDS_TIMES),100),100,1)", 250, spills=True)
def srel_points(table: AnyTable, rows: Rows) -> Grid:
    """A table's numeric rows as a fixed number of chart points, with no blanks and no stray zeros.

    A longer table is thinned evenly, keeping both ends. A shorter one repeats its last row.
    """
    if isinstance(table[0][0], ExcelError):
        raise ErrorInInput.of_table(table)
    _require_room(rows, len(table[0]))
    points = [row for row in table if all(isinstance(cell, float) for cell in row)]
    if not points:
        raise DataError("table has no row that is all numbers: give a table with points to draw")
    chosen = np.rint(np.linspace(0, len(points) - 1, min(rows, len(points)))).astype(int)
    return [points[index] for index in chosen] + [points[-1]] * (rows - len(chosen))
