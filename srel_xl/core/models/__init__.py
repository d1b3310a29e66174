"""The registry of models. A new model is one file here and one line below."""

from collections.abc import Mapping
from types import MappingProxyType

from srel_xl.core.errors import DataError
from srel_xl.core.model import Model
from srel_xl.core.models.delayed_s import DelayedS
from srel_xl.core.models.go import GoelOkumoto
from srel_xl.core.models.loglogistic import LogLogisticModel

_ALL: tuple[Model, ...] = (
    GoelOkumoto(),
    DelayedS(),
    LogLogisticModel(),
)
MODELS: Mapping[str, Model] = MappingProxyType({model.id: model for model in _ALL})


def model_named(name: str) -> Model:
    try:
        return MODELS[name.strip().lower()]
    except KeyError:
        raise DataError(f'there is no model "{name[:30]}": SRGM_MODELS lists the ids, such as "go"') from None
