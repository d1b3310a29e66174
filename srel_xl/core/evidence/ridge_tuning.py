"""How hard the search for a model's bounds must try. A new model needs an entry only if its audit finds a miss.

`python benchmarks/bounds.py` is that audit. The wider searches are right for every model, but slow.
"""

from srel_xl.core.growth.model import Model, ShapeModel


def has_ripples(model: Model) -> bool:
    """Whether few failures leave small peaks along the likelihood's ridges, so that every bound needs many starts."""
    return model.id == "wagner"


def may_soar(model: Model) -> bool:
    """Whether its future rate can soar, or leap from 0, along a ridge that is too steep to follow."""
    return model.needs_times or model.id == "inflection_s"


def broadcasts(model: Model) -> bool:
    """Whether `curve` takes a column of values for each parameter, and so evaluates many at once."""
    return isinstance(model, ShapeModel)
