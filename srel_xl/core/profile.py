"""The likelihood around a fit, and how far it falls when some quantity of the model is held at a value."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.curves import Curve
from srel_xl.core.data import FailureData
from srel_xl.core.errors import NotDefined
from srel_xl.core.fitted import Fit
from srel_xl.core.model import Parameter
from srel_xl.core.optimize import climb, differentiated

Quantity: TypeAlias = Callable[[Sequence[Any], Curve], Any]
"""From the parameters and their curve, to a number. With a batch of parameters, a column of them."""

_REACH = 80.0  # how far a coordinate may go from the fit
# The penalty that holds a quantity is this many times steeper than the likelihood.
_STIFFNESS = 30


class _Coordinate:
    """A parameter on a scale with no ends but those that it may reach."""

    def __init__(self, parameter: Parameter, estimate: float, failures: int) -> None:
        self._parameter, self._size = parameter, abs(estimate) or 1.0
        self.least = failures if parameter.counts_failures else 0 if parameter.may_be_zero else None
        self.start = float(self.place(estimate))

    def place(self, value: Any) -> Any:
        if self.least is not None:
            return np.log1p(value - self.least)
        if self._parameter.above < 0:
            return np.arcsinh(value / self._size)
        return np.log(value) - np.log1p(-value / self._parameter.below)

    def value(self, place: Any) -> Any:
        if self.least is not None:
            return self.least + np.expm1(place)
        if self._parameter.above < 0:
            return self._size * np.sinh(place)
        return 1 / (np.exp(-place) + 1 / self._parameter.below)


class Surface:
    """The log-likelihood near a fit by maximum likelihood."""

    def __init__(self, fit: Fit, data: FailureData) -> None:
        model = fit.definition
        if not model.has_bounds:
            raise NotDefined(f"the likelihood of {model.id} is too rugged for bounds: use a simpler model")
        self.fit, self._data = fit, data
        estimates = zip(model.parameters, fit.params.values(), strict=True)
        self.coordinates = [_Coordinate(parameter, value, data.failures) for parameter, value in estimates]
        self.top = floats([coordinate.start for coordinate in self.coordinates])
        self.lower = floats([c.start - _REACH if c.least is None else 0 for c in self.coordinates])
        self.upper = self.top + _REACH
        local = differentiated(lambda points: self.evaluate(points, lambda *_: 0)[0], self.lower, self.upper)
        self.height, _, hessian = local(self.top)
        self.curvature = -np.nan_to_num(hessian)

    def evaluate(self, points: Floats, quantity: Quantity) -> tuple[Floats, Floats]:
        """The log-likelihood and the quantity at each point."""
        model, history = self.fit.definition, self.fit.history
        batches = [points.T[..., np.newaxis]] if model.broadcasts else points
        logliks, quantities = [], []
        for batch in batches:
            values = [coordinate.value(place) for coordinate, place in zip(self.coordinates, batch, strict=True)]
            curve = model.curve(values, history)
            logliks.append(np.ravel(curve.logliks(self._data)))
            quantities.append(np.ravel(quantity(values, curve)) + np.zeros(len(logliks[-1])))
        return np.concatenate(logliks), np.concatenate(quantities)


class Profile:
    """Follows the ridge of the likelihood away from the fit. Each climb starts where the last one ended."""

    def __init__(self, surface: Surface, quantity: Quantity) -> None:
        self._surface, self._point = surface, surface.top
        local = differentiated(lambda points: surface.evaluate(points, quantity)[1], surface.lower, surface.upper)
        self.estimate, slope, _ = local(surface.top)
        spread = np.sqrt(np.abs(slope @ np.linalg.pinv(surface.curvature) @ slope))
        self.spread = float(np.clip(np.nan_to_num(spread, nan=1), 1e-7, 30))
        """The quantity's standard error, roughly."""

    def distance(self, quantity: Quantity, value: float) -> float:
        """√(2 × the fall in log-likelihood) with the quantity held at `value`. It is standard normal in size."""
        surface = self._surface
        give = min(self.spread, 1) / _STIFFNESS

        def penalised(points: Floats) -> Floats:
            logliks, quantities = surface.evaluate(points, quantity)
            return logliks - surface.height - ((quantities - value) / give) ** 2 / 2 - 1

        local = differentiated(penalised, surface.lower, surface.upper)
        top = climb(local, self._point, surface.lower, surface.upper, 1e-8)
        if top.value == -math.inf:
            return math.inf
        self._point = top.point
        loglik, reached = (float(values[0]) for values in surface.evaluate(top.point[np.newaxis], quantity))
        # The penalty's pull is the profile's slope, which covers the little way that is left.
        # If the climb got nowhere near, nothing has been ruled out beyond where it stopped.
        pull = ((reached - value) / give) ** 2
        return math.sqrt(2 * max(surface.height - loglik + (pull if pull < 1 else 0), 0))


def crossing(distance: Callable[[float], float], limit: float, step: float, furthest: float) -> float:
    """The offset at which `distance`, 0 at the start, reaches `limit`. Infinite if it has not by `furthest`."""
    inside, at_inside = 0.0, 0.0
    while (at_outside := distance(outside := min(inside + step, furthest))) < limit:
        if outside == furthest:
            return math.inf
        needed = (limit - at_outside) * step / max(at_outside - at_inside, 1e-9 * limit)
        inside, at_inside, step = outside, at_outside, min(1.2 * needed + step / 100, 2 * step + 0.2, 4)
    # The distance is nearly a straight line, so false position needs three steps or so.
    offset = outside
    for attempt in range(60):
        share = (limit - at_inside) / (at_outside - at_inside) if attempt % 4 < 3 and at_outside < math.inf else 0.5
        offset = inside + share * (outside - inside)
        found = distance(offset)
        if abs(found - limit) < 1e-5 or outside - inside < 1e-9 * outside:
            break
        if found < limit:
            inside, at_inside = offset, found
        else:
            outside, at_outside = offset, found
    return offset
