"""Bugs as a tracker has them: when each was opened, and when it was closed."""

from dataclasses import dataclass, replace

import numpy as np

from srel_xl.core.arrays import Floats, Mask, floats


@dataclass(frozen=True, eq=False)
class Tickets:
    """Times are in days from the start of testing, as the failures' are. A bug from before then has one below 0."""

    opened: Floats
    closed: Floats
    """Infinite while a bug is open."""
    is_timed: Mask
    """False where the date of closing is missing or impossible. Such a bug counts as closed when it was opened."""
    now: float
    """The end of testing or, if the export shows later repairs, the last of those."""
    has_dates: bool = True
    """False if only a status says which bugs are closed. Then the number open is known, but nothing over time."""

    def where(self, kept: Mask) -> "Tickets":
        return replace(self, opened=self.opened[kept], closed=self.closed[kept], is_timed=self.is_timed[kept])

    @property
    def open(self) -> int:
        return int(np.isinf(self.closed).sum())

    def closed_by(self, times: Floats) -> Floats:
        return floats(np.searchsorted(np.sort(self.closed), times + 1e-9, side="right"))

    def open_at(self, times: Floats) -> Floats:
        return floats(np.searchsorted(np.sort(self.opened), times + 1e-9, side="right") - self.closed_by(times))

    @property
    def ages(self) -> Floats:
        """Of the bugs that are open now."""
        return floats(self.now - self.opened[np.isinf(self.closed)])

    def days_to_fix(self, share: float) -> float:
        """By when this share of the bugs is fixed, counting those still open (Kaplan and Meier 1958). Maybe never."""
        lives = (np.minimum(self.closed, self.now) - self.opened)[self.is_timed]
        is_fixed = np.isfinite(self.closed[self.is_timed])
        order = np.lexsort((~is_fixed, lives))
        unfixed = np.cumprod(1 - is_fixed[order] / np.arange(len(lives), 0, -1))
        reached = np.flatnonzero(unfixed <= 1 - share + 1e-12)
        return float(lives[order][reached[0]]) if len(reached) else np.inf

    @property
    def mean_days_to_fix(self) -> float:
        """All the days that bugs have been open, over the repairs made.

        It is right if repairs take exponential times.
        """
        repairs = np.isfinite(self.closed[self.is_timed]).sum()
        return (
            float((np.minimum(self.closed, self.now) - self.opened)[self.is_timed].sum() / repairs)
            if repairs
            else np.inf
        )
