"""An estimate with its bounds."""

from typing import NamedTuple

LOG_OPEN = 16.0
"""A quantity that can be e^16 times its estimate, or that fraction of it, has reached a limiting curve."""


class Interval(NamedTuple):
    """A bound is infinite where the data set no limit on that side."""

    estimate: float
    lower: float
    upper: float
