"""How hard the search for a model's bounds must try, and what a fit costs. Most models need no entry.

`python benchmarks/bounds.py` audits the bounds. The wider searches are right for every model, but slow.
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
    return isinstance(model, ShapeModel) or model.id in ("lv", "lv_quadratic")


def is_costly(model: Model) -> bool:
    """Whether one fit takes as long as dozens of Goel-Okumoto's, so that it cannot be repeated hundreds of times."""
    return model.phased or model.id in ("generalized_gamma", "hyperexponential", "wagner", "lv", "lv_quadratic")


def stretch(model: Model, parameter: str, failures: int) -> float:
    """Moranda's k acts once for each failure, so on a long record a step in its log must be that much finer."""
    return max(failures / 50, 1) if (model.id, parameter) == ("moranda", "k") else 1
