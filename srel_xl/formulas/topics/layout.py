"""Tables in blocks of a fixed size, for charts and for spreadsheets that have no spills."""

from typing import Annotated

import numpy as np

from srel_xl.core.errors import DataError, DomainError
from srel_xl.formulas.function import MOST_RESULT_CELLS, Topic, one, whole
from srel_xl.formulas.readers import positive_count
from srel_xl.reading.cells import ErrorInInput, ExcelError, Grid, is_blank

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


@TOPIC.function("=INDEX(SREL_STEPS({7,5;14,3},8),6,2)", 3, spills=True)
def srel_steps(table: AnyTable, rows: Rows) -> Grid:
    """A table of periods as a fixed number of chart points, four a period, that draw each value as a level step.

    The first column has the periods' ends. The second falls to 0 between periods, and so draws bars. Blanks are 0.
    A table that is too long keeps its last rows, and a short one repeats its last point.
    """
    if isinstance(table[0][0], ExcelError):
        raise ErrorInInput.of_table(table)
    _require_room(rows, len(table[0]))
    periods = np.array(
        [
            [cell if isinstance(cell, float) else 0 for cell in row]
            for row in table
            if isinstance(row[0], float) and not all(map(is_blank, row[1:]))
        ]
    )
    if len(periods) < 2 or len(table[0]) < 2 or rows < 4:
        raise DataError("there is nothing to draw: give two periods or more with their values, and four rows or more")
    lengths = np.diff(periods[:, 0], prepend=2 * periods[0, 0] - periods[1, 0])
    points = np.repeat(periods, 4, axis=0)
    points[:, 0] -= np.outer(lengths, [1, 1, 1 / 7, 1 / 7]).ravel()  # a week's bar leaves a day free
    points[0::4, 1] = points[3::4, 1] = 0
    kept = points[-(rows - rows % 4) :].tolist()
    return list(kept + [kept[-1]] * (rows - len(kept)))
