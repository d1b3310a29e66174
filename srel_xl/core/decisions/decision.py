"""The one decision: ready, not yet, or cannot tell. "Ready" must survive every plausible reading of the record."""

import enum
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from srel_xl.core.decisions.outlook import Outlook
from srel_xl.core.decisions.phrases import scale_of
from srel_xl.core.errors import DataError, DomainError
from srel_xl.core.record.data import FailureData, OtherReading
from srel_xl.core.record.notes import CONFIRMABLE, Kind, Note, Weight

USUAL_CHANCE = 0.8
_NOTABLE_CHANCE = 0.1


class Status(enum.StrEnum):
    READY = "ready"
    NOT_YET = "not_yet"
    CANNOT_TELL = "cannot_tell"


class Ground(enum.Enum):
    """Why a decision is what it is."""

    MET = enum.auto()
    RATE = enum.auto()
    BACKLOG = enum.auto()
    NO_OBJECTIVE = enum.auto()
    NO_BACKLOG = enum.auto()
    FAR_SHIP_DATE = enum.auto()
    DOUBT = enum.auto()

    @property
    def status(self) -> Status:
        if self is Ground.MET:
            return Status.READY
        return Status.NOT_YET if self in (Ground.RATE, Ground.BACKLOG) else Status.CANNOT_TELL


@dataclass(frozen=True)
class Conditions:
    """What shipping takes, in the data's own unit of time."""

    target: float | None = None
    ship: float | None = None
    """Counted from the start of testing."""
    chance: float = USUAL_CHANCE
    max_open: int | None = None
    is_gate: bool = False
    """A gate needs an answer, so without a target it takes the default one."""

    def __post_init__(self) -> None:
        if self.target is not None and not 0 < self.target < math.inf:
            raise DomainError(f"the target is {self.target:g}: give a number above 0")
        if not 0 < self.chance < 1:
            raise DomainError(f"the chance is {self.chance:g}: give a number between 0 and 1, such as 0.9")
        if self.max_open is not None and not self.max_open >= 0:
            raise DomainError(f"max_open is {self.max_open:g}: give a number of bugs, 0 or more")


class Judgement(NamedTuple):
    """A decision in numbers. `decision_words` makes its sentence."""

    ground: Ground
    target: float
    """The user's, or else the default."""
    chance: float
    """That the target is kept from the time to ship, or else from the end of the record."""
    doubts: tuple[Note, ...] = ()
    """Those that would change the answer."""
    cautions: tuple[Note, ...] = ()
    """Those that would leave the answer as it is, but move its chance a good deal."""


def judge(outlook: Outlook, conditions: Conditions) -> Judgement:
    data, target = outlook.data, conditions.target or default_target(outlook)
    wait = 0 if conditions.ship is None else conditions.ship - data.end
    judgement = _on_one_reading(outlook, conditions, target, wait)

    def on(reading: OtherReading) -> Judgement:
        if reading.data is None:  # there are more failures, and nobody knows how many
            return judgement._replace(ground=Ground.RATE) if judgement.ground is Ground.MET else judgement
        its_wait = wait
        if conditions.ship is not None and data.origin is not None and reading.data.origin is not None:
            its_wait = data.origin + conditions.ship - (reading.data.origin + reading.data.end)
        return _on_one_reading(Outlook(reading.data), conditions, target, its_wait)

    others = [(reading.doubts, on(reading)) for reading in data.other_readings]
    differing = [doubts for doubts, other in others if other.ground.status is not judgement.ground.status]
    if differing:
        # Doubts that are harmless one by one may still change the answer together.
        decisive = tuple(doubts[0] for doubts in differing if len(doubts) == 1) or differing[0]
        return judgement._replace(ground=Ground.DOUBT, doubts=decisive)
    moving = (doubts for doubts, other in others if abs(other.chance - judgement.chance) >= _NOTABLE_CHANCE)
    return judgement._replace(cautions=tuple(doubts[0] for doubts in moving if len(doubts) == 1))


def _on_one_reading(outlook: Outlook, conditions: Conditions, target: float, wait: float) -> Judgement:
    data = outlook.data
    is_too_far = abs(wait) > data.end
    chance = outlook.chance(target, min(max(wait, 0), data.end))
    has_objective = conditions.target is not None or conditions.is_gate
    if has_objective and is_too_far:
        ground = Ground.FAR_SHIP_DATE
    elif has_objective and chance < conditions.chance:
        ground = Ground.RATE
    elif conditions.max_open is not None and data.tickets and data.tickets.open > conditions.max_open:
        ground = Ground.BACKLOG
    elif not has_objective:
        ground = Ground.NO_OBJECTIVE
    elif conditions.max_open is not None and not data.tickets:
        ground = Ground.NO_BACKLOG
    else:
        ground = Ground.MET
    return Judgement(ground, target, chance)


def default_target(outlook: Outlook) -> float:
    """A round rate near half of the present one. It allows at least one failure in a quarter of the test."""
    quarter = outlook.data.end / 4
    wanted = max(outlook.present_rate / 2, 1 / quarter)
    rates = (scale_of(outlook.data).round_rate(wanted * factor) for factor in (1, 1.1, 1.25, 1.5, 2))
    return next((rate for rate in rates if rate * quarter >= 1 - 1e-12), wanted)


def with_confirmed(data: FailureData, kinds: Iterable[str]) -> FailureData:
    """The same data, in which the user has checked these kinds of doubt and found the record right."""
    confirmed = {kind.strip().lower().replace("_", "-") for kind in kinds}
    if unknown := confirmed.difference(CONFIRMABLE):
        raise DataError(f'there is no doubt "{min(unknown)[:30]}" to confirm: give {", ".join(CONFIRMABLE)}')
    if not confirmed:
        return data
    notes = (note.settled() if note.weight is Weight.DOUBT and note.kind in confirmed else note for note in data.notes)
    idle = [
        Note(f'There is no doubt "{kind}" to confirm in these data.', Kind.UNUSED_OPTION)
        for kind in sorted(confirmed.difference(note.kind for note in data.notes if note.weight is Weight.DOUBT))
    ]
    readings = (
        reading for reading in data.other_readings if confirmed.isdisjoint(note.kind for note in reading.doubts)
    )
    return replace(data, notes=(*notes, *idle), other_readings=tuple(readings))
