"""Records simulated from known curves, each with the failures that testing as long again went on to find."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from srel_xl import FailureData

RECORDS = 200


class Textbook(NamedTuple):
    name: str
    mean: Callable[[np.ndarray], np.ndarray]
    """Testing ends at 1."""
    dies_out: bool
    most: float = np.inf
    """Times the truth, for the median forecast."""


def _curves(faults: int, most: float) -> Iterator[Textbook]:
    go_rate, s_rate = -np.log(0.02), special.gammaincinv(2, 0.98)
    yield Textbook(f"Goel-Okumoto, {faults:,} faults", lambda t: faults * -np.expm1(-go_rate * t), True, most)
    yield Textbook(f"Delayed S, {faults:,} faults", lambda t: faults * special.gammainc(2, s_rate * t), True, most)
    yield Textbook(f"Log-logistic, {faults:,} faults", lambda t: faults * (3 * t) ** 2 / (1 + (3 * t) ** 2), False)
    yield Textbook(f"Over a floor, {faults:,} faults", lambda t: faults * (0.15 * t - np.expm1(-5 * t)), False)


TEXTBOOKS = [*_curves(1000, 1.3), *_curves(200, 2.5)]


def simulated(textbook: Textbook, records: int = RECORDS) -> Iterator[tuple[FailureData, int]]:
    rng, times = np.random.default_rng(1979), np.linspace(0, 2, 4001)
    means = textbook.mean(times)
    for _ in range(records):
        failures = np.sort(np.interp(rng.uniform(0, means[-1], rng.poisson(means[-1])), means, times))
        yield FailureData.from_times(failures[failures <= 1], 1.0), int(np.sum(failures > 1))
