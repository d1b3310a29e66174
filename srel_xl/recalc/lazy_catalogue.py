"""Our functions, loaded on first use: a workbook that calls none of them never waits for numpy."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from srel_xl.formulas.function import Function


def catalogue() -> Mapping[str, "Function"]:
    from srel_xl.formulas.catalogue import CATALOGUE

    return CATALOGUE
