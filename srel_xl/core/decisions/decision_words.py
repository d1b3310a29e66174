"""The decision in words: its reason and the next step, within the 255 characters of a cell."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from srel_xl.core.decisions.decision import Conditions, Ground, Status, judge
from srel_xl.core.decisions.outlook import Outlook
from srel_xl.core.decisions.phrases import counted, day_text, figure, percent, scale_of
from srel_xl.core.evidence.growth_shown import Growth
from srel_xl.core.record.notes import Note

Spelling: TypeAlias = Callable[[str], str]
"""Gives an option's name as this user must write it, such as "--max-open" for "max_open"."""
AS_THEY_STAND = "The answers below take the data as they stand."
TITLES = {Status.READY: "Ready", Status.NOT_YET: "Not yet", Status.CANNOT_TELL: "Cannot tell"}


@dataclass(frozen=True)
class Decision:
    status: Status
    reason: str
    """The sentence, which starts with the status in words."""
    doubts: tuple[Note, ...]
    """Those that would change the answer. The reason tells of the first."""
    cautions: tuple[Note, ...]
    """Those that would only move the chance."""
    target: float
    chance: float
    needs: float
    wait: float
    """From the end of the record until the chance is what it needs to be. Infinite is out of sight."""

    def __str__(self) -> str:
        return self.reason

    def as_data(self) -> dict[str, Any]:
        return {
            "status": self.status.value,
            "reason": self.reason,
            "doubts": [note.as_data() for note in self.doubts],
            "chance": self.chance,
            "needs": self.needs,
            "wait": self.wait if math.isfinite(self.wait) else None,
        }


def decide(outlook: Outlook, conditions: Conditions, option: Spelling = str) -> Decision:
    words = _Words(outlook, conditions, option)
    ground, target, chance, doubts, cautions = words.judgement
    reason = f"{TITLES[ground.status]}: {words.reason()}"
    return Decision(ground.status, reason, doubts, cautions, target, chance, conditions.chance, words.wait)


def trend_clause(growth: Growth) -> str:
    if growth.lately is None:
        return "too few to show a trend"
    if growth.is_growing:
        return "thinning out"
    return "coming faster" if growth.lately.is_upward else "not thinning out"


class _Words:
    def __init__(self, outlook: Outlook, conditions: Conditions, option: Spelling) -> None:
        self._outlook, self._conditions, self._option = outlook, conditions, option
        self._data, self._scale = outlook.data, scale_of(outlook.data)
        self._needs = f"{100 * conditions.chance:g}%"
        self.judgement = judge(outlook, conditions)
        self.wait = outlook.wait(self.judgement.target, conditions.chance)

    def reason(self) -> str:
        target, max_open = self._option("target"), self._option("max_open")
        match self.judgement.ground:
            case Ground.DOUBT:
                doubt = self.judgement.doubts[0]
                sentences = [doubt.finding[0].lower() + doubt.finding[1:], "That could change the answer.", doubt.cure]
            case Ground.FAR_SHIP_DATE:
                return self._far_ship_date()
            case Ground.NO_OBJECTIVE:
                sentences = [
                    f"there is no objective, but {self._present()}.",
                    f"Give one as {target}, such as {self._typed_target()}.",
                    self._backlog(),
                ]
            case Ground.NO_BACKLOG:
                sentences = [
                    f"the data do not say which bugs are open. Add a column of statuses or resolved dates, or leave "
                    f"out {max_open}."
                ]
            case Ground.BACKLOG:
                sentences = [self._backlog(), self._rate_beside_the_backlog()]
            case _ if self._conditions.target is None:
                sentences = [
                    f"{self._present()}.",
                    f"By a default objective, {self._chance()}, and {self._needs} is needed.",
                    f"Give your own as {target}.",
                ]
            case Ground.RATE:
                sentences = [f"{self._chance()}, and {self._way_to_the_chance()}.", self._backlog()]
            case _:
                sentences = [f"{self._chance()}, and {self._needs} is needed.", self._backlog(), self._rise()]
        return " ".join(filter(None, sentences))

    def _day(self, time: float) -> str | None:
        """The day that begins then. Its year goes without saying if it is that of the record's end."""
        day, last = self._scale.day_from(time), self._scale.day_until(self._data.end)
        if day is None or last is None:
            return None
        return day_text(day, with_year=day.year != last.year)

    def _present(self) -> str:
        if not self._outlook.present_rate:
            return f"no failure has come in the last {self._scale.length(self._data.end / 4)}"
        rate = self._scale.rate(self._outlook.present_rate, digits=2)
        return f"the rate is about {rate}, and failures are {trend_clause(self._outlook.growth)}"

    def _typed_target(self) -> str:
        rate = self.judgement.target
        if self._data.origin is None:
            return figure(rate, 3).replace(",", "")
        return f"{figure(7 * rate, 3).replace(',', '')}/week"

    def _chance(self) -> str:
        ship, end, chance = self._conditions.ship, self._data.end, self.judgement.chance
        start = end if ship is None else max(ship, end)
        when = self._day(start) or ("now" if start == end else self._time(start))
        shown = percent(chance)
        if abs(chance - self._conditions.chance) < 0.01:  # a near miss must not read as 80% against 80%
            shown = f"{math.floor(1000 * chance) / 10:g}%"
        return f"the chance of keeping to {self._scale.rate(self.judgement.target)} from {when} is {shown}"

    def _time(self, time: float) -> str:
        number = figure(time, 6)
        return f"{counted(number, self._data.unit)} into the test" if self._data.unit else f"time {number}"

    def _rise(self) -> str:
        """The objective is kept over one window, and a rate that goes on rising would pass it later."""
        return "But failures are coming faster, so that may not last." if self._outlook.growth.is_worsening else ""

    def _after(self, wait: float) -> str:
        day = self._day(self._data.end + wait)
        return f"about {day}" if day else f"after about {self._scale.span(wait, 'more')}"

    def _way_to_the_chance(self) -> str:
        growth, needs = self._outlook.growth, self._needs
        if 0 < self.wait < math.inf:
            return f"{needs} is expected {self._after(self.wait)}"
        if self._outlook.trusts_forecast:
            even = self._outlook.wait(self.judgement.target, 0.5)
            if self.judgement.chance < 0.5 < self._conditions.chance and 0 < even < math.inf:
                return f"{needs} is out of sight. Keep testing: an even chance is expected {self._after(even)}"
            return f"{needs} is out of sight. Keep testing and fixing"
        if growth.is_growing or growth.lately is None:
            return f"{needs} is needed. Keep testing, as the record is too small to promise more"
        return f"{needs} is needed. Failures are {trend_clause(growth)}, so keep testing and fixing"

    def _backlog(self) -> str:
        tickets, allowed = self._data.tickets, self._conditions.max_open
        if tickets is None:
            return "" if allowed is None else "The data do not say which bugs are open."
        state = {0: "No bug is open", 1: "1 bug is open"}.get(tickets.open, f"{tickets.open:,} bugs are open")
        if allowed is None:
            return f"{state}."
        if tickets.open > allowed:
            return f"{state} and the limit is {allowed:,}, so close {tickets.open - allowed:,} more."
        return f"{state}, within the limit of {allowed:,}."

    def _rate_beside_the_backlog(self) -> str:
        if self._conditions.target is None:
            return f"Also, {self._present()}. Give an objective as {self._option('target')}."
        return f"The rate is low enough: {self._chance()}."

    def _far_ship_date(self) -> str:
        wait, length = (self._conditions.ship or 0) - self._data.end, self._scale.span(self._data.end)
        ship, last = self._option("ship"), self._scale.day_until(self._data.end)
        if wait < 0:
            return f"the ship date lies before the record begins. Correct {ship}."
        ends = f"ends on {day_text(last)}" if last else "ends"
        return (
            f"the record {ends}, {self._scale.span(wait)} before you ship, and is only {length} long. "
            f"Give newer data, or an earlier {ship}."
        )
