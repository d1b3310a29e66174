"""<ID>_FIT for every model in the registry."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Annotated, Any

from srel_xl.core.model import Model
from srel_xl.core.models import MODELS
from srel_xl.formulas.failure_range import Data, Kind, TestEnd, read_failures
from srel_xl.formulas.fit_range import cached_fit, table_or_item
from srel_xl.formulas.function import Argument, Example, Function, Topic, declare, one
from srel_xl.formulas.readers import one_of, word

TOPIC = Topic("Fits")

Item = Annotated[str | None, one(word, 'One row of the table, such as "remaining". Left out, the table spills.')]
Method = Annotated[
    str, one(one_of("ml", "ls"), '"ml" for maximum likelihood (the default), or "ls" for least squares.')
]

_OPTIONS: Mapping[str, Argument] = {}

# The arguments of each model's example, and its result as an independent calculation gives it.
_EXAMPLES: Mapping[str, tuple[str, float]] = {
    "go": ('NTDS_GAPS,"gaps","a"', 33.99350302),
    "delayed_s": ('NTDS_GAPS,"gaps","a"', 27.49154389),
    "loglogistic": ('NTDS_GAPS,"gaps","k"', 2.038899862),
}


def _fit_function(model: Model) -> Function:
    def body(
        data: Data,
        kind: Kind = None,
        item: Item = None,
        test_end: TestEnd = None,
        method: Method = "ml",
        **options: Hashable,
    ) -> Any:
        return table_or_item(cached_fit(model.id, read_failures(data, kind, test_end), method, **options), item)

    name = f"{model.id.upper()}_FIT"
    arguments, expected = _EXAMPLES.get(model.id, ('NTDS_GAPS,"gaps","model"', model.id))
    function = declare(body, TOPIC.title, Example(f"={name}({arguments})", expected), spills=True, name=name)
    options = (replace(_OPTIONS[option], name=option, optional=True) for option in model.options)
    parameters = "; ".join(f"{parameter.name}: {parameter.meaning}" for parameter in model.parameters)
    return replace(
        function,
        summary=f"Fits the {model.title} model: {model.equation}.",
        details=f"{'Each phase has' if model.phased else 'Parameters are'} {parameters}.",
        arguments=(*function.arguments, *options),
    )


TOPIC.functions.extend(map(_fit_function, MODELS.values()))
