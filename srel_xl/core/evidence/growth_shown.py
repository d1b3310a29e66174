"""Does the record show growth? The Laplace test on the whole of it, weighed against what has happened lately."""

import contextlib
import math
from typing import NamedTuple

from srel_xl.core import trend
from srel_xl.core.errors import NoEstimate
from srel_xl.core.evidence.lately import Lately, burstiness, lately
from srel_xl.core.record.data import FailureData
from srel_xl.core.record.working_time import WorkingTime

FEWEST_FAILURES = 10
TOO_FEW = "too few failures"


class Growth(NamedTuple):
    laplace: float | None
    trend: str
    """The Laplace test's word on the whole record: "growth", "decay" or "no trend". Or "too few failures"."""
    lately: Lately | None = None
    may_be_bursts: bool = False
    """Whether bursts alone could explain the Laplace factor."""
    discounts_weekends: bool = False

    @property
    def is_growing(self) -> bool:
        """The end of the record outweighs the whole."""
        if self.lately is None or self.lately.is_upward:
            return False
        has_fallen = self.lately is Lately.PEAKED or (self.lately is Lately.FALLING and self.trend != "decay")
        return has_fallen or (self.trend == "growth" and not self.may_be_bursts)

    @property
    def is_worsening(self) -> bool:
        """Whether the rate is rising now, or has risen over the whole record and not eased since."""
        if self.lately is None:
            return False
        has_risen = self.trend == "decay" and not self.may_be_bursts
        return self.lately.is_upward or (has_risen and self.lately is Lately.FLAT)


def growth_of(data: FailureData) -> Growth:
    clock = WorkingTime.of(data)
    working, laplace = clock.applied_to(data), None
    with contextlib.suppress(NoEstimate):
        laplace = trend.laplace_u(working)
    if laplace is None or data.failures < FEWEST_FAILURES:
        return Growth(laplace, TOO_FEW)
    # Any record scatters a little more or less than Poisson counts by chance.
    bursts = burstiness(working)
    may_be_bursts = bursts > 2 and abs(laplace) < trend.critical_value() * math.sqrt(bursts)
    return Growth(
        laplace, trend.laplace_verdict(working), lately(working, bursts), may_be_bursts, clock.pace is not None
    )
