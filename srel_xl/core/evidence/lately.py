"""What has happened lately: the recent rate, how bursty the failures are, and which way the rate is going."""

import enum
import math

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.record.data import FailureData

_STRETCHES = 20
_EVEN_EDGES, _EIGHTHS = np.linspace(0, 1, _STRETCHES + 1), np.arange(9) / 8
# In standard errors. They are over the usual 1.64 as several spans are compared, and a record often ends at a failure.
_CLEAR, _CLEAR_RISE = 2.3, 2.8


class Lately(enum.StrEnum):
    FALLING = "falling"
    PEAKED = "peaked and falling"
    FLAT = "flat"
    TURNED_UPWARD = "turned upward"
    RISING = "rising"

    @property
    def is_upward(self) -> bool:
        return self in (Lately.TURNED_UPWARD, Lately.RISING)


def failures_by(data: FailureData, times: Floats) -> Floats:
    """The running total. A period's failures are spread evenly over it."""
    if data.counts is None:
        return floats(np.searchsorted(data.times, times * (1 + 1e-12), side="right") * (times > 0))
    return floats(np.interp(times, _from_zero(data.times), _from_zero(data.cumulative)))


def _from_zero(values: Floats) -> Floats:
    return np.concatenate(([0.0], values))


def has_slowed(data: FailureData, time: float) -> bool:
    """Whether the last quarter up to this time ran at under half of the average pace."""
    earlier, so_far = failures_by(data, floats([0.75, 1]) * time)
    return bool(so_far - earlier < so_far / 8)


def faded_count(data: FailureData, memory: float) -> tuple[float, float]:
    """The failures and the share of the test, each weighted by e^(−age/memory). Ages are shares of the test."""
    weights = np.exp((data.times / data.end - 1) / memory)
    if data.counts is not None:
        lengths = np.maximum(data.gaps / data.end / memory, 1e-300)
        weights = data.counts * weights * -np.expm1(-lengths) / lengths
    return float(weights.sum()), -memory * math.expm1(-1 / memory)


def stretch_edges(data: FailureData) -> Floats:
    """Of twenty equal stretches of the test, or as near to that as its periods allow."""
    edges = _EVEN_EDGES * data.end
    if data.grouped:  # a counted period is never split
        ends = _from_zero(data.times)
        nearest = np.rint(np.interp(edges, ends, np.arange(len(ends))) - 1e-9).astype(int)
        edges = np.unique(np.where(edges > ends[-1] + data.end / _STRETCHES / 2, edges, ends[nearest]))
    return floats(edges)


def burstiness(data: FailureData) -> float:
    """How many times as much as Poisson counts the stretches of the test scatter about their neighbours. At least 1."""
    edges = stretch_edges(data)
    edges = edges[1:] if len(edges) > 8 else edges  # a rush at the very start is no burst
    lengths = np.maximum((edges[1:] - edges[:-1]) / data.end, 1e-100)
    if len(lengths) < 3 or not data.failures:
        return 1.0
    totals = failures_by(data, edges)
    rates = (totals[1:] - totals[:-1]) / lengths
    before, own, after = rates[:-2], rates[1:-1], rates[2:]
    scatter = (own - (before + after) / 2) ** 2 / (1 / lengths[1:-1] + 0.25 / lengths[:-2] + 0.25 / lengths[2:])
    level = float((before + own + after).sum() / len(own) / 3)
    # Two more stretches that scatter as Poisson counts do steady the estimate from a short record.
    return max(1.0, (scatter.sum() / level + 2) / (len(own) + 2)) if level else 1.0


def lately(data: FailureData, bursts: float | None = None) -> Lately:
    """Compares the last quarter and the last eighth of the test with the quarters before, allowing for bursts.

    `bursts` is the data's `burstiness`, for a caller that has it already.
    """
    totals: list[float] = failures_by(data, _EIGHTHS * data.end).tolist()
    scatter = bursts or burstiness(data)

    def root_of_rate(start: int, stop: int) -> float:
        return math.sqrt((totals[stop] - totals[start] + 0.1 * (stop - start)) / (stop - start))

    def rise(earlier: tuple[int, int], later: tuple[int, int]) -> float:
        """In standard errors, between two spans of eighths. The root of a count has a variance of a quarter."""
        variance = scatter / 4 / (earlier[1] - earlier[0]) + scatter / 4 / (later[1] - later[0])
        return (root_of_rate(*later) - root_of_rate(*earlier)) / math.sqrt(variance)

    peak = max(range(7), key=lambda start: totals[start + 2] - totals[start])
    highest, first, third, last = (peak, peak + 2), (0, 2), (4, 6), (6, 8)
    has_stopped_rising = rise((5, 7), (7, 8)) < -_CLEAR
    if max(rise(third, last), rise((5, 7), (7, 8))) > _CLEAR_RISE and not has_stopped_rising:
        had_fallen = min(rise(first, third), rise((2, 4), third), rise((2, 4), (5, 7))) < -_CLEAR
        return Lately.TURNED_UPWARD if had_fallen else Lately.RISING
    before_the_end = (min(peak, 5), min(peak, 5) + 2)
    is_down_from_the_peak = min(rise(highest, last), rise(before_the_end, (7, 8))) < -_CLEAR
    # The highest of seven spans stands out by chance, so the end must be below the average as well.
    if is_down_from_the_peak and totals[8] - totals[7] < totals[8] / 8 and peak > 1 and rise(first, highest) > _CLEAR:
        return Lately.PEAKED
    return Lately.FALLING if min(rise(third, last), rise((2, 6), last)) < -_CLEAR else Lately.FLAT
