"""Work with the models by their ids."""

from typing import Annotated, Any

from srel_xl.core.arrays import Floats
from srel_xl.core.fitting import from_parameters
from srel_xl.formulas.fit_range import table_or_item
from srel_xl.formulas.function import Topic, one, whole
from srel_xl.formulas.readers import count, non_negative, number, numbers_in, word

TOPIC = Topic("Models")

ModelId = Annotated[str, one(word, 'A model\'s id, such as "go". SRGM_MODELS lists them.')]


@TOPIC.function('=SRGM_MEAN(SRGM_MODEL("go",{34,0.00579}),100)', 14.94440947, spills=True)
def srgm_model(
    model: ModelId,
    parameters: Annotated[
        Floats,
        whole(numbers_in(number), "The values, in the order of the model's fit table. Phases take a row each."),
    ],
    test_end: Annotated[float | None, one(non_negative, "The test time so far. The default is 0.")] = None,
    failures: Annotated[int | None, one(count, "The failures so far. Models of gaps need it with test_end.")] = None,
) -> Any:
    """Makes a fit table from parameters that you already have."""
    return table_or_item(from_parameters(model, parameters.tolist(), test_end, failures), None)
