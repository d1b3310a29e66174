"""Every worksheet function, by name. All hosts, the command line and the reference page read this."""

from collections.abc import Mapping

from srel_xl.formulas.function import Function

CATALOGUE: Mapping[str, Function] = {}
