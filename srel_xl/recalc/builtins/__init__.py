"""Excel's built-in functions, where the engine's own differ from them."""

from collections.abc import Callable

import formualizer

from srel_xl.recalc.book import Book
from srel_xl.recalc.builtins.elementwise import register_elementwise


def install(
    engine: formualizer.Workbook,
    config: formualizer.WorkbookConfig,
    book: Book,
    doubt: Callable[[str, int, int, str], None],
) -> None:
    """`doubt` takes the sheet, row and column of a cell whose result may not be Excel's, and the reason."""
    register_elementwise(engine, config)
