"""Profile-likelihood intervals: the values that the data do not rule out, by the likelihood ratio test."""

import functools
import math
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DataError, DomainError
from srel_xl.core.evidence.likelihood_profile import FIRST_STEP, End, Path, Profile, Quantity, Surface, Witness
from srel_xl.core.evidence.ridge_tuning import has_ripples, may_soar
from srel_xl.core.growth import search, waiting_times
from srel_xl.core.growth.criteria import Likelihood
from srel_xl.core.growth.curves import Curve
from srel_xl.core.growth.fit_result import Fit
from srel_xl.core.growth.model import ShapeModel

# A quantity that can be e^16 times its estimate, or that fraction of it, has reached a limiting curve.
_OPEN = 16.0
_SPUR = 1.25  # times as far out as a normal likelihood would end
_MOST_PASSES = 3
_LogRate: TypeAlias = Callable[[Curve, Floats], Floats]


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
        self._fit, self._data, self._now = fit, data, floats([data.end])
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
                estimate, witnesses = self._fit.intensity(), self._witnesses_of_predictions()
                return self._positive(
                    lambda curve: curve.log_intensity(self._now), estimate, self._mean_rate, witnesses
                )
            if name not in ("total", "remaining"):
                raise DataError(f'there is no quantity "{name[:30]}": give one of {", ".join(self.quantities)}')
            time = self._now * (name == "remaining")
            estimate = self._fit.remaining(time[0])
            witnesses = self._witnesses(self._parameter_ends) if name == "total" else self._witnesses_of_predictions()
            found = self._positive(lambda curve: curve.log_remaining(time), estimate, 1, witnesses)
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

        @functools.cache  # both ends ask about the same witnesses
        def wait_of(*point: float) -> float:
            return self._wait_of(floats(point), log_rate, target)

        with np.errstate(all="ignore"):
            estimate = self._time_to(self._fit.curve, log_rate, target)
            upper, lower = (self._wait(log_rate, wait_of, target, estimate, side) for side in (1, -1))
        return Interval(estimate, lower, upper)

    def _time_to(self, curve: Curve, log_rate: _LogRate, target: float) -> float:
        return waiting_times.time_to_rate(curve, float(self._now[0]), target, lambda t: np.exp(log_rate(curve, t)))

    def _wait(
        self, log_rate: _LogRate, wait_of: Callable[..., float], target: float, estimate: float, side: int
    ) -> float:
        """The furthest wait, on one side, at which the rate may still be exactly on target."""
        if estimate == 0 and side < 0:
            return 0.0
        now, on_target = float(self._now[0]), float(self._scale.place(0.0))

        def rate_after(wait: float) -> Quantity:
            return lambda _, curve: self._scale.place(log_rate(curve, self._now + wait) - math.log(target))

        def wait_at(offset: float) -> float:
            return max((now + estimate) * math.exp(side * offset) - now, 0)

        def offset_at(wait: float) -> float:
            return side * math.log((now + wait) / (now + estimate))

        def offset_of(point: Floats) -> float:
            return offset_at(wait_of(*point))

        furthest = _OPEN if side > 0 else offset_at(0)
        path = Path(lambda offset: (rate_after(wait_at(offset)), on_target), offset_of, furthest)
        # From below the target, some curves rise past it again. The fit's ridge need not lead to the other kind.
        is_below = bool(log_rate(self._fit.curve, self._now)[0] <= math.log(target))
        witnesses = self._witnesses_of_predictions(needed=is_below)
        if estimate == 0:  # no ridge starts from the fit, so one starts from the curve with the highest rate now
            highest = self._positive_end(lambda curve: log_rate(curve, self._now), self._mean_rate, 1, witnesses)
            witnesses = [Witness(highest.profile.point), *witnesses]
        if any(offset_of(witness.point) >= furthest for witness in witnesses):
            return wait_at(math.inf)
        profile = Profile(self._surface, rate_after(estimate), self._limit)
        return wait_at(profile.further(path, profile.reach(path, FIRST_STEP) if estimate else 0, witnesses))

    def _wait_of(self, point: Floats, log_rate: _LogRate, target: float) -> float:
        """Infinite if the curve never gets there, or only after so many failures that it stands for such a limit."""
        curve = self._surface.curve_at(point)
        try:
            wait = self._time_to(curve, log_rate, target)
        except DomainError:
            return math.inf
        on_the_way = curve.increase(self._now, self._now + wait)[0] / (self._mean_rate * self._now[0])
        return math.inf if on_the_way > math.exp(_OPEN - 2) else wait

    def _parameter(self, index: int) -> Interval:
        coordinate, estimate = self._surface.coordinates[index], list(self._fit.params.values())[index]
        lower, upper = (float(coordinate.value(end.value)) for end in self._parameter_ends[index])
        return Interval(estimate, lower if coordinate.least is None else max(lower, coordinate.least), upper)

    def _positive(
        self, log_of: Callable[[Curve], Any], estimate: float, usual_size: float, witnesses: Sequence[Witness]
    ) -> Interval:
        ends = (self._positive_end(log_of, usual_size, side, witnesses) for side in (-1, 1))
        return Interval(estimate, *(usual_size * float(self._scale.ratio(end.value)) for end in ends))

    def _positive_end(
        self, log_of: Callable[[Curve], Any], usual_size: float, side: int, witnesses: Sequence[Witness]
    ) -> End:
        place, log_usual = self._scale.place, math.log(usual_size)
        log_ratio = float(np.ravel(log_of(self._fit.curve))[0]) - log_usual
        furthest = max(log_ratio, 0) + _OPEN if side > 0 else log_ratio - _OPEN
        room = abs(place(furthest) - place(log_ratio))
        end = End(self._surface, lambda _, curve: place(log_of(curve) - log_usual), self._limit, side, room)
        end.move_out(witnesses)
        return end

    @functools.cached_property
    def _parameter_ends(self) -> list[list[End]]:
        """Found together, as a spur that one parameter's ridge leads into can hold another's bound."""

        def ends_of(index: int) -> list[End]:
            coordinate = self._surface.coordinates[index]
            rooms = {-1: _OPEN if coordinate.least is None else coordinate.start, 1: _OPEN}
            return [
                End(self._surface, lambda values, _: coordinate.place(values[index]), self._limit, side, room)
                for side, room in rooms.items()
            ]

        pairs = [ends_of(index) for index in range(len(self._fit.params))]
        for _ in range(_MOST_PASSES):
            moved = [end.move_out(self._witnesses(pairs)) for pair in pairs for end in pair]
            if not any(moved):
                break
        return pairs

    def _witnesses(self, pairs: list[list[End]]) -> list[Witness]:
        """A spur lies well outside a normal likelihood's ellipse. With much data there is usually none."""
        points = (end.profile.point for pair in pairs for end in pair)
        return [Witness(point, self._surface.quadratic_distance(point) > _SPUR * self._limit) for point in points]

    def _witnesses_of_predictions(self, needed: bool = False) -> list[Witness]:
        """They take time, and most models need none: a prediction grows along a spur, so its ridge leads there."""
        model = self._fit.definition
        if not (needed or has_ripples(model) or may_soar(model)):
            return []
        witnesses = self._witnesses(self._parameter_ends)
        return witnesses if has_ripples(model) else [Witness(point) for point, _ in witnesses] + self._soaring

    @functools.cached_property
    def _soaring(self) -> list[Witness]:
        """Of the curves on the fit's own grid that are not ruled out, the one with the highest rate now."""
        model, surface = self._fit.definition, self._surface
        if not (may_soar(model) and isinstance(model, ShapeModel)):
            return []
        sample = Likelihood.of_data(self._data).coarse()
        axes, objective = model.axes(sample), model.objective(sample)
        grid, least = search.grid_points(axes), surface.height - self._limit**2 / 2
        near = grid[objective(grid) > model.peaks(sample, axes)[0].value - self._limit**2 / 2 / sample.failures]
        values = (model.values_at(point, sample, self._data.end) for point in near)
        points = floats([[c.place(value) for c, value in zip(surface.coordinates, row, strict=True)] for row in values])
        if not len(points):
            return []
        points = np.clip(points, surface.lower, surface.upper)
        logliks, rates = surface.evaluate(points, lambda _, curve: curve.log_intensity(self._now))
        best = np.where(logliks > least, rates, -np.inf).argmax()
        return [Witness(points[best], is_on_a_spur=True)] if logliks[best] > least else []
