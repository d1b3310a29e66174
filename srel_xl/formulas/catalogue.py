"""Every worksheet function, by name. All hosts, the command line and the reference page read this."""

from collections.abc import Mapping
from types import MappingProxyType

from srel_xl.formulas.function import Function
from srel_xl.formulas.topics import counting, data, fits, from_fit, layout, life, models, musa, trend

_TOPICS = (fits, from_fit, models, trend, data, musa, life, counting, layout)
CATALOGUE: Mapping[str, Function] = MappingProxyType(
    {function.name: function for module in _TOPICS for function in module.TOPIC.functions}
)
