"""Profile-likelihood intervals: the values that the data do not rule out, by the likelihood ratio test."""

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from srel_xl.core import outlook
from srel_xl.core.arrays import Floats, floats
from srel_xl.core.curves import Curve
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DataError
from srel_xl.core.fitted import Fit
from srel_xl.core.profile import Profile, Quantity, Surface, crossing

# A quantity that can be e^16 times its estimate, or that fraction of it, has reached a limiting curve.
_OPEN = 16.0


class Interval(NamedTuple):
    """`upper` is infinite where the data set no upper limit."""

    estimate: float
    lower: float
    upper: float


class _Scale(NamedTuple):
    """On which to follow the ratio of a positive quantity to its usual size."""

    place: Callable[[Any], Any]
    """From the log of the ratio."""
    ratio: Callable[[float], Any]


# A model of gaps can reach exactly 0, so its scale turns linear there.
_REACHING_ZERO = _Scale(lambda log: np.arcsinh(1e3 * np.exp(log)), lambda place: np.sinh(max(place, 0)) / 1e3)
# After a long quiet time a growth curve is e^−1000 or less, and only the log of that log still has a slope to follow.
_NEARING_ZERO = _Scale(np.arcsinh, lambda place: np.exp(np.sinh(place)))


class Bounds:
    """For a fit by maximum likelihood to `data`."""

    def __init__(self, fit: Fit, data: FailureData, level: float = 0.95) -> None:
        self._fit, self._now = fit, floats([data.end])
        self._limit = NormalDist().inv_cdf((1 + level) / 2)
        self._mean_rate = data.failures / data.end
        self._scale = _REACHING_ZERO if fit.definition.needs_times else _NEARING_ZERO
        with np.errstate(all="ignore"):
            self._surface = Surface(fit, data)

    @property
    def quantities(self) -> list[str]:
        return [*self._fit.params, *("total", "remaining") * self._fit.definition.finite, "intensity"]

    def of(self, name: str) -> Interval:
        """A parameter, or "total", "remaining" or "intensity". `remaining` is the number expected, not the count."""
        parameters = [parameter.lower() for parameter in self._fit.params]
        with np.errstate(all="ignore"):
            if name.lower() in parameters:
                return self._parameter(parameters.index(name.lower()))
            if name == "intensity":
                return self._positive(
                    lambda curve: curve.log_intensity(self._now), self._fit.intensity(), self._mean_rate
                )
            if name not in ("total", "remaining"):
                raise DataError(f'there is no quantity "{name[:30]}": give one of {", ".join(self.quantities)}')
            time = self._now * (name == "remaining")
            found = self._positive(lambda curve: curve.log_remaining(time), self._fit.remaining(time[0]), 1)
            counts_faults = name == "total" and self._fit.definition.needs_times
            return found._replace(lower=max(found.lower, self._fit.failures or 0)) if counts_faults else found

    def time_to(self, objective: float, mission: float | None = None) -> Interval:
        """The further test time to an intensity or, with `mission`, to that reliability for such a mission."""
        target = -math.log(objective) / mission if mission else objective

        def log_rate(curve: Curve, t: Floats) -> Floats:
            if not mission:
                return curve.log_intensity(t)
            if self._fit.definition.needs_times:
                return floats(np.log(-np.log(curve.reliability(t, floats(mission))) / mission))
            # Far out, a mission is lost in the rounding of t, and the intensity is as good as constant over it.
            average = curve.log_increase(t, t + mission) - math.log(mission)
            return np.where(mission < 1e-6 * t, curve.log_intensity(t + mission / 2), average)

        def rate_after(wait: float) -> Quantity:
            return lambda _, curve: self._scale.place(log_rate(curve, self._now + wait) - math.log(target))

        with np.errstate(all="ignore"):
            now, curve = float(self._now[0]), self._fit.curve
            estimate = outlook.time_to_rate(curve, now, target, lambda t: np.exp(log_rate(curve, t)))
            upper, lower = (self._wait(rate_after, estimate, side) for side in (1, -1))
        return Interval(estimate, lower, upper)

    def _wait(self, quantity_after: Callable[[float], Quantity], estimate: float, side: int) -> float:
        """The furthest wait, on one side, at which the rate may still be exactly on target."""
        now, on_target = float(self._now[0]), float(self._scale.place(0.0))
        profile = Profile(self._surface, quantity_after(estimate))

        def wait_at(offset: float) -> float:
            return max((now + estimate) * math.exp(side * offset) - now, 0)

        if estimate == 0:
            # The fit is there already, so the question is whether the rate could still be above the target now.
            steps = np.linspace(profile.estimate, on_target, 6)[1:]
            if side < 0 or any(profile.distance(quantity_after(0), step) >= self._limit for step in steps):
                return 0.0
        furthest = _OPEN if side > 0 else math.log1p(estimate / now)
        offset = crossing(
            lambda x: profile.distance(quantity_after(wait_at(x)), on_target), self._limit, 0.05, furthest
        )
        return wait_at(offset)

    def _parameter(self, index: int) -> Interval:
        coordinate, estimate = self._surface.coordinates[index], list(self._fit.params.values())[index]

        def place(values: Sequence[Any], _: Curve) -> Any:
            return coordinate.place(values[index])

        room = _OPEN if coordinate.least is None else coordinate.start
        lower, upper = (float(coordinate.value(end)) for end in self._ends(place, room, _OPEN))
        return Interval(estimate, lower if coordinate.least is None else max(lower, coordinate.least), upper)

    def _positive(self, log_of: Callable[[Curve], Any], estimate: float, usual_size: float) -> Interval:
        def quantity(_: Sequence[Any], curve: Curve) -> Any:
            return scale.place(log_of(curve) - log_usual)

        scale, log_usual = self._scale, math.log(usual_size)
        log_ratio = float(np.ravel(log_of(self._fit.curve))[0]) - log_usual
        start, highest = scale.place(log_ratio), scale.place(max(log_ratio, 0) + _OPEN)
        ends = self._ends(quantity, start - scale.place(log_ratio - _OPEN), highest - start)
        lower, upper = (usual_size * float(scale.ratio(end)) for end in ends)
        return Interval(estimate, lower, upper)

    def _ends(self, quantity: Quantity, room_below: float, room_above: float) -> tuple[float, float]:
        def end(side: int, room: float) -> float:
            profile = Profile(self._surface, quantity)
            first_step = min(self._limit * profile.spread, 0.5)
            offset = crossing(
                lambda x: profile.distance(quantity, profile.estimate + side * x), self._limit, first_step, room
            )
            return profile.estimate + side * offset

        return end(-1, room_below), end(1, room_above)
