"""Work with the models by their ids."""

import re
from typing import Annotated, Any

from srel_xl.core.arrays import Floats, Table
from srel_xl.core.errors import NotDefined
from srel_xl.core.evidence import comparison
from srel_xl.core.growth.fitting import from_parameters
from srel_xl.core.growth.models import COMPARED_BY_DEFAULT, model_named
from srel_xl.core.growth.models.phase import two_phase_class
from srel_xl.formulas.failure_range import Data, Kind, TestEnd, read_failures
from srel_xl.formulas.fit_range import FitRange, cached_fit, table_or_item
from srel_xl.formulas.function import Topic, one, whole
from srel_xl.formulas.readers import count, non_negative, number, numbers_in, word
from srel_xl.formulas.topics.fits import Item, Method, read_options
from srel_xl.reading.cells import Grid, is_blank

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


@TOPIC.function('=SRGM_FIT("musa_okumoto",NTDS_GAPS,"gaps","theta")', 0.04273983772, spills=True)
def srgm_fit(
    model: ModelId,
    data: Data,
    kind: Kind = None,
    item: Item = None,
    test_end: TestEnd = None,
    method: Method = "ml",
    option1: Annotated[Grid | None, whole(lambda grid: grid, "The sixth argument of the model's own function.")] = None,
    option2: Annotated[Grid | None, whole(lambda grid: grid, "The seventh argument of that function.")] = None,
) -> Any:
    """Fits the model with this id, as its own function does."""
    options = read_options(model_named(model), option1, option2)
    return table_or_item(cached_fit(model, read_failures(data, kind, test_end), method, **options), item)


@TOPIC.function("=INDEX(SRGM_MODELS(),2,3)", "a, b", spills=True)
def srgm_models() -> Table:
    """Lists the models: model, title, parameters, failures (finite or infinite), intensity (its shape), data."""
    return comparison.model_table()


def _read_ids(grid: Grid) -> list[str]:
    cells = [cell for row in grid for cell in row if not is_blank(cell)]
    return [name for cell in cells for name in re.split(r"[\s,;]+", word(cell)) if name]


ModelIds = Annotated[list[str] | None, whole(_read_ids, 'Model ids, in a range or in one text such as "go,weibull".')]


@TOPIC.function('=INDEX(SRGM_COMPARE(NTDS_TIMES,,,"go,delayed_s,loglogistic"),2,1)', "delayed_s", spills=True)
def srgm_compare(data: Data, kind: Kind = None, test_end: TestEnd = None, models: ModelIds = None) -> Table:
    """Fits the first twenty models, or those named, and ranks them by AIC.

    Give models as "all" for every one. The columns are model, rank, delta_aic, loglik, aic, bic, sse, total, remaining,
    intensity and reason. Models without an estimate come last, each with its reason. A delta_aic under 2 is no real
    difference.
    """
    return comparison.compare(read_failures(data, kind, test_end), models or COMPARED_BY_DEFAULT, cached_fit)


@TOPIC.function('=BILOGISTIC_CLASS(SRGM_MODEL("multi_loglogistic",{20,0.1,5;10,0.01,8}))', "sequential")
def bilogistic_class(fit: FitRange) -> str:
    """How the two phases of a multi_loglogistic fit lie: sequential, superposed, converging or diverging.

    A phase runs from 10% to 90% of its faults. Sequential phases do not overlap. Converging ones end together, and
    diverging ones start together: within a quarter of the span of both, in log time.
    """
    if fit.model != "multi_loglogistic" or len(fit.params) != 6:
        raise NotDefined("only two phases have such a class: give a fit from MULTI_LOGLOGISTIC_FIT with phases 2")
    return two_phase_class(list(fit.params.values()))
