"""A clock that runs slowly on quiet weekends, so that they pass neither for a trend nor for bursts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.record.data import FailureData

# By the first of the two days, where serial 0 is a Saturday: the days of data needed, and the standard errors.
_USUAL_WEEKEND, _OTHER_WEEKEND = (7, 2.3), (21, 3.5)


@dataclass(frozen=True)
class WorkingTime:
    """A week lasts seven days on this clock too. Without `pace`, it is the data's own clock."""

    pace: Floats | None = None
    """How fast it runs on each day of the week, from Saturday on."""
    origin: float = 0.0

    @classmethod
    def of(cls, data: FailureData) -> Self:
        """Only dated data, with times or daily counts, can show a quiet weekend."""
        if data.origin is None or data.failures < 10 or (data.grouped and np.median(data.gaps) > 1):
            return cls()
        moments = data.origin + (data.times - 0.5 if data.grouped else data.times)
        by_day = np.bincount(np.floor(moments).astype(int) % 7, data.counts, 7)
        first = int((by_day + np.roll(by_day, -1)).argmin())
        for start, (days, errors) in ((first, _OTHER_WEEKEND if first else _USUAL_WEEKEND), (0, _USUAL_WEEKEND)):
            is_weekend = floats((np.arange(7) - start) % 7 < 2)
            share = float(cls(is_weekend, data.origin).at(floats(data.end))) / data.end
            seen = max(float(by_day @ is_weekend), 0.5) / data.failures  # so that the clock never quite stops
            if data.end >= days and (share - seen) * math.sqrt(data.failures / (share * (1 - share))) > errors:
                pace = np.where(is_weekend, seen / share * (1 - share) / (1 - seen), 1)
                return cls(pace / pace.mean(), data.origin)
        return cls()

    def at(self, t: Floats) -> Floats:
        if self.pace is None:
            return t
        week = np.append(0, np.cumsum(self.pace))

        def reading(serial: Floats | float) -> Floats:
            return floats(serial // 7 * week[-1] + np.interp(serial % 7, np.arange(8), week))

        return reading(self.origin % 7 + t) - reading(self.origin % 7)

    def applied_to(self, data: FailureData) -> FailureData:
        if self.pace is None:
            return data
        return FailureData(self.at(data.times), data.counts, float(self.at(floats(data.end))))
