"""The result of a fit, and everything that it predicts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from srel_xl.core.arrays import Floats, Table, floats
from srel_xl.core.errors import DataError, DomainError
from srel_xl.core.growth.mean_value import waiting_times
from srel_xl.core.growth.mean_value.curves import Curve
from srel_xl.core.growth.model import History, Model
from srel_xl.core.record.data import FailureData

STATISTICS = ("loglik", "aic", "bic", "sse", "failures", "test_end", "total", "remaining", "method")


@dataclass(frozen=True)
class Fit:
    """A model with its parameters. What only data can tell is `None` when the parameters were typed.

    Each method takes a number or an array, and returns the same. A time left out is the end of testing.
    """

    definition: Model = field(repr=False)
    params: Mapping[str, float]
    loglik: float | None = None
    sse: float | None = None
    failures: int | None = None
    test_end: float | None = None
    method: str | None = None
    extras: Mapping[str, float] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "params", MappingProxyType(dict(self.params)))
        object.__setattr__(self, "extras", MappingProxyType(dict(self.extras)))

    def __reduce__(self) -> tuple[type["Fit"], tuple[Any, ...]]:
        statistics = (self.loglik, self.sse, self.failures, self.test_end, self.method)
        return Fit, (self.definition, dict(self.params), *statistics, dict(self.extras))

    @property
    def model(self) -> str:
        return self.definition.id

    @property
    def now(self) -> float:
        """The time from which predictions start."""
        return self.test_end or 0.0

    @property
    def history(self) -> History:
        return History(self.failures or 0, self.test_end or 0.0, self.extras)

    @cached_property
    def curve(self) -> Curve:
        with np.errstate(all="ignore"):
            return self.definition.curve(list(self.params.values()), self.history)

    @property
    def aic(self) -> float | None:
        return (
            None
            if self.loglik is None
            else 2 * self.definition.count_estimated(self.params, self.extras) - 2 * self.loglik
        )

    @property
    def bic(self) -> float | None:
        """With the number of failures as the size of the sample."""
        if self.loglik is None or not self.failures:
            return None
        return self.definition.count_estimated(self.params, self.extras) * math.log(self.failures) - 2 * self.loglik

    @property
    def total(self) -> float | None:
        """The failures expected in all, or `None` for a model in which they never end."""
        return self.curve.total

    def mean(self, t: ArrayLike | None = None) -> Any:
        """The failures expected by time `t`."""
        return _evaluated(self.curve.mean, self._time(t))

    def intensity(self, t: ArrayLike | None = None) -> Any:
        """The failures expected a unit of time, at `t`."""
        return _evaluated(self.curve.intensity, self._time(t))

    def hazard(self, t: ArrayLike | None = None) -> Any:
        """The rate at which one remaining fault shows itself."""
        return _evaluated(self.curve.hazard, self._time(t))

    def remaining(self, t: ArrayLike | None = None) -> Any:
        """The faults expected to be left at `t`."""
        return _evaluated(self.curve.remaining, self._time(t))

    def further(self, horizon: ArrayLike, t: ArrayLike | None = None) -> Any:
        """The failures expected in the `horizon` that follows `t`."""
        start = self._time(t)
        return _evaluated(self.curve.increase, start, start + _times(horizon, "horizon"))

    def reliability(self, mission: ArrayLike, t: ArrayLike | None = None) -> Any:
        """The chance of no failure for a time `mission` from `t` on."""
        return _evaluated(self.curve.reliability, self._time(t), _times(mission, "mission"))

    def mttf(self, t: ArrayLike | None = None, item: str = "instantaneous") -> Any:
        """The time to the next failure: "instantaneous" (1/intensity), "median" or "conditional"."""
        if item == "instantaneous":
            return _evaluated(lambda times: 1 / self.curve.intensity(times), self._time(t))
        if item not in ("median", "conditional"):
            raise DataError(f'item is "{item}": give "instantaneous", "median" or "conditional"')
        wait = waiting_times.median_wait if item == "median" else waiting_times.conditional_wait
        return _evaluated(np.vectorize(lambda time: wait(self.curve, time), otypes=[float]), self._time(t))

    def time_to(self, intensity: ArrayLike) -> Any:
        """The further test time until the intensity is, and stays, at or below a target."""
        targets, now = floats(intensity), float(self._time(None))
        if not np.all(targets > 0):
            raise DomainError("the target intensity must be above 0")
        solve = np.vectorize(
            lambda target: waiting_times.time_to_rate(self.curve, now, target, self.curve.intensity), otypes=[float]
        )
        return _evaluated(solve, targets)

    def failures_to(self, intensity: ArrayLike) -> Any:
        """The further failures expected on the way to a target intensity."""
        return self.further(self.time_to(intensity))

    def peak(self) -> float:
        """When the intensity is highest: 0 if it only falls."""
        with np.errstate(all="ignore"):
            return waiting_times.peak_time(self.curve)

    def squared_error(self, data: FailureData) -> float:
        """Σ(yᵢ − m(tᵢ))² over the failures or periods of `data`."""
        with np.errstate(all="ignore"):
            return self.curve.squared_error(data)

    def loglik_of(self, data: FailureData) -> float:
        """The log-likelihood of any data under these parameters."""
        self.definition.require_kind(data)
        with np.errstate(all="ignore"):
            return self.curve.loglik(data)

    @overload
    def items(self, keep_undefined: Literal[False] = False) -> dict[str, float | str]: ...
    @overload
    def items(self, keep_undefined: Literal[True]) -> dict[str, float | str | None]: ...
    def items(self, keep_undefined: bool = False) -> Mapping[str, float | str | None]:
        """The rows of the fit table."""
        known = self.total is not None and self.test_end is not None
        statistics = {name: getattr(self, name) for name in STATISTICS}
        statistics["remaining"] = self.remaining() if known else None
        rows = {"model": self.model, **self.params, **statistics, **self.extras}
        return {name: value for name, value in rows.items() if keep_undefined or value is not None}

    def table(self) -> Table:
        return Table(("item", "value"), tuple(self.items().items()))

    def curves(self, t: ArrayLike) -> Table:
        """Every curve at these times. Reliability takes them as missions from the end of testing."""
        times = np.atleast_1d(floats(t))
        undefined = np.full(len(times), None)
        return Table.from_columns(
            time=times,
            mean=self.mean(times),
            intensity=self.intensity(times),
            remaining=undefined if self.total is None else self.remaining(times),
            hazard=undefined if self.total is None else self.hazard(times),
            reliability=self.reliability(times),
        )

    def _time(self, t: ArrayLike | None) -> Floats:
        return floats(self.now) if t is None else _times(t, "t")


def _times(values: ArrayLike, name: str) -> Floats:
    times = floats(values)
    if not np.all(times >= 0):
        raise DomainError(f"{name} must be 0 or more")
    return times


def _evaluated(function: Callable[..., ArrayLike], *arguments: Floats) -> Floats | float:
    with np.errstate(all="ignore"):
        result = floats(function(*arguments))
    return result if result.ndim else float(result)
