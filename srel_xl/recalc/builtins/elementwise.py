"""Built-in functions of single values, applied to each cell of an array.

Given an array, the engine's own versions answer #VALUE! or, worse, look at the first cell alone.
"""

import functools
from typing import Any

import formualizer

from srel_xl.formulas.cells import ExcelError
from srel_xl.recalc.addresses import a1
from srel_xl.recalc.calls import to_engine

ELEMENTWISE = frozenset(
    """
    ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT NOT
    ABS CEILING COMBIN COS EXP FACT FLOOR GAMMA GAMMALN INT LN LOG LOG10 MOD POWER
    ROUND ROUNDDOWN ROUNDUP SIGN SIN SQRT TAN TRUNC
    CONCATENATE EXACT FIND LEFT LEN LOWER MID RIGHT SEARCH SUBSTITUTE TEXT TRIM UPPER VALUE
    DATE DAY HOUR MINUTE MONTH SECOND TIME WEEKDAY YEAR
    BETA.DIST BETA.INV BINOM.DIST CHISQ.DIST CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT EXPON.DIST
    GAMMA.DIST GAMMA.INV LOGNORM.DIST LOGNORM.INV NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV
    NORMSDIST NORMSINV POISSON.DIST T.DIST T.INV WEIBULL.DIST
    """.split()  # noqa: SIM905
)


def register_elementwise(engine: formualizer.Workbook, config: formualizer.WorkbookConfig) -> None:
    engine.register_function("SRELEACH", functools.partial(_apply, config))


def _apply(config: formualizer.WorkbookConfig, function: str, *arguments: Any) -> object:
    """Lay the arguments out in a second engine, a row for each call."""
    grids = [argument if isinstance(argument, list) else [[argument]] for argument in arguments]
    grids = [grid if grid and grid[0] else [[None]] for grid in grids]
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    calls = [[_stretched_item(grid, r, c) for grid in grids] for r in range(height) for c in range(width)]
    formulas = [
        [f"={function}({','.join(a1(row, column) for column in range(2, len(grids) + 2))})"]
        for row in range(1, len(calls) + 1)
    ]
    engine = formualizer.Workbook(config=config)
    engine.set_temporal_egress("serial")
    engine.add_sheet("S")
    engine.set_values_batch("S", 1, 2, calls)
    engine.set_formulas_batch("S", 1, 1, formulas)
    engine.evaluate_all()
    results = [engine.get_value("S", row, 1) for row in range(1, len(calls) + 1)]
    if len(results) == 1:
        return results[0]
    return [results[start : start + width] for start in range(0, len(results), width)]


def _stretched_item(grid: list[list[Any]], row: int, column: int) -> object:
    row, column = row * (len(grid) > 1), column * (len(grid[0]) > 1)
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else to_engine(ExcelError.NA)
