"""Judge a model by its predictions one step ahead (Abdel-Ghaly, Chan and Littlewood 1986)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from srel_xl.core.arrays import Floats, Table, floats
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DomainError, NoEstimate
from srel_xl.core.evidence.goodness import distance_from_uniform
from srel_xl.core.growth.curves import Curve, ScaledCurve
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.fitting import fit
from srel_xl.core.growth.model import History
from srel_xl.core.growth.models import model_named
from srel_xl.core.growth.shapes import Power

MOST_FITS = 200
MOST_PREDICTIONS = 20_000


@dataclass(frozen=True)
class Predictions:
    u: Floats
    """For each prediction, the chance that it gave to a gap, or a count, no larger than the one that came."""
    loglik: float
    without_estimate: int

    @property
    def y(self) -> Floats:
        """The running total of −ln(1 − u), as a share. It is uniform if the errors have no trend."""
        totals = np.cumsum(-np.log1p(-np.minimum(self.u, 1 - 1e-16)))
        with np.errstate(all="ignore"):
            return floats(totals[:-1] / totals[-1])


def predict_each(model: str, data: FailureData, start: int | None = None) -> Predictions:
    """Predict every row after the first `start`, by default half, from the rows before it.

    Where the model has no estimate yet, the prediction is its limit: the average rate so far. A long record is
    refitted at `MOST_FITS` even steps.
    """
    model_named(model).require_kind(data)
    rows = len(data.times)
    start = max(rows // 2, rows - MOST_PREDICTIONS) if start is None else start
    if rows < 4:
        raise NoEstimate(f"too few rows: predicting one step ahead needs at least 4, and there are {rows}")
    if not max(1, rows - MOST_PREDICTIONS) <= start <= rows - 2:
        raise DomainError(f"start is {start}: give {max(1, rows - MOST_PREDICTIONS)} to {rows - 2}")
    totals = data.cumulative
    if data.times[start - 1] == 0 or totals[start - 1] == 0:
        raise NoEstimate(f"the first {start} rows have no failure, or cover no time: give a later start")
    stride, outcomes, missing = math.ceil((rows - start) / MOST_FITS), [], 0
    latest: Fit | None = None
    with np.errstate(all="ignore"):
        for row in range(start, rows):
            now = float(data.times[row - 1])
            if (row - start) % stride == 0:
                latest = _fit_or_none(
                    model, FailureData(data.times[:row], None if data.counts is None else data.counts[:row], now)
                )
            missing += latest is None
            curve = _curve(latest, int(totals[row - 1]), now)
            outcomes.append(
                _outcome(curve, now, float(data.times[row]), None if data.counts is None else data.counts[row])
            )
    u, logs = floats(outcomes).T
    return Predictions(u, float(logs.sum()), missing)


def _fit_or_none(model: str, known: FailureData) -> Fit | None:
    try:
        return fit(model, known)
    except NoEstimate:
        return None


def _curve(latest: Fit | None, failures: int, now: float) -> Curve:
    if latest is None:
        return ScaledCurve(failures / now, Power(1.0))
    if latest.definition.needs_times:
        return latest.definition.curve(list(latest.params.values()), History(failures, now))
    return latest.curve


def _outcome(curve: Curve, now: float, later: float, count: float | None) -> tuple[float, float]:
    """u, and the log of the density or the chance that was given to what came."""
    if count is None:
        start, wait = floats(now), floats(later - now)
        return float(1 - curve.reliability(start, wait)), float(curve.log_density(start, wait))
    mean = float(curve.increase(floats(now), floats(later)))
    log_chance = float(scipy.special.xlogy(count, mean)) - mean - math.lgamma(count + 1)
    # Half of the count's own chance, so that u is centred although counts are whole.
    return float(scipy.special.pdtr(count, mean)) - math.exp(log_chance) / 2, log_chance


def compare_predictions(models: Sequence[str], data: FailureData, start: int | None = None) -> Table:
    """Best first. A model that gave no chance to something that came has no loglik, and comes last."""
    found = {model_named(model).id: predict_each(model, data, start) for model in models}
    scores = {model: p.loglik if math.isfinite(p.loglik) else -math.inf for model, p in found.items()}
    best = max(scores.values())
    rows = (
        (
            model,
            *((scores[model], best - scores[model]) if scores[model] > -math.inf else (None, None)),
            distance_from_uniform(found[model].u),
            distance_from_uniform(found[model].y),
            len(found[model].u),
            found[model].without_estimate,
        )
        for model in sorted(found, key=lambda model: -scores[model])
    )
    return Table(("model", "loglik", "behind", "u_distance", "y_distance", "predictions", "no_estimate"), tuple(rows))


def against_uniform(name: str, values: Floats) -> Table:
    """The points of a u-plot or y-plot."""
    return Table.from_columns(**{name: np.sort(values)}, share=np.arange(1, len(values) + 1) / (len(values) + 1))
