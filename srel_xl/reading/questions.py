"""What the user may say where a table does not, and how the reader asks for it."""

import datetime
import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

from srel_xl.core.errors import DataError
from srel_xl.reading.cells import as_number, either, listed, quoted

Moment: TypeAlias = str | float | datetime.date
WORDS = {
    "kind": ("times", "gaps", "counts", "cumulative", "dates"),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "last_row": ("data", "total"),
    "effort_kind": ("each", "total"),
}
# VBA keeps these words for itself, so they cannot name an argument.
_IN_CELLS = {"end": "test_end", "open": "open_statuses", "closed": "closed_statuses"}


@dataclass(frozen=True)
class Choices:
    sheet: str | None = None
    kind: str | None = None
    column: str | None = None
    start: Moment | None = None
    end: Moment | None = None
    where: Sequence[tuple[str, str]] = ()
    """Each condition, parted at its equals sign. So the column of `a!=b` is "a!"."""
    day_first: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    last_row: str | None = None
    all_rows: bool = False
    types: Sequence[str] = ()
    """The types or labels that count, in place of true bugs."""
    open: Sequence[str] = ()
    closed: Sequence[str] = ()
    """The statuses that mean so, whatever the file or their words say."""
    resolved: str | None = None
    """The column with the dates of the fixes."""
    effort: str | None = None
    """The column whose effort is to measure time."""
    effort_kind: str | None = None
    end_is_last: bool = False
    """Whether an end before the last failure is a mistake, and not a wish to leave the later ones out."""

    @classmethod
    def of_options(cls, *, where: Sequence[str], dates: str | None, decimal: str | None, **others: Any) -> Self:
        """From the options as users spell them."""
        for name, given in {"dates": dates, "decimal": decimal, **others}.items():
            if given is not None and name in WORDS and given not in WORDS[name]:
                raise DataError(f"{name} is {quoted(str(given))}: give {listed(WORDS[name])}")
        if others.get("effort_kind") and not others.get("effort"):
            raise DataError("the kind of effort is given, and no column of effort: name that too")
        for condition in where:
            if "=" not in condition:
                raise DataError(
                    f"the condition {quoted(condition)} has no equals sign: give COLUMN=VALUE or COLUMN!=VALUE"
                )
        return cls(
            where=[(name.rstrip(), value) for name, _, value in (condition.partition("=") for condition in where)],
            day_first=None if dates is None else dates == "day-first",
            decimal={"point": ".", "comma": ",", None: None}[decimal],
            **others,
        )


class Door(enum.Enum):
    """The way by which a table came in. The cause of a refusal is the same at each, but its cure is spelled apart."""

    CELL = enum.auto()
    COMMAND = enum.auto()
    PYTHON = enum.auto()

    def option(self, name: str) -> str:
        if self is Door.COMMAND:
            return "--" + name.replace("_", "-")
        return _IN_CELLS.get(name, name) if self is Door.CELL else name

    def setting(self, name: str, *values: str) -> str:
        """How to give an option these values, such as `pass --end 2024-03-31`."""
        option = self.option(name)
        if self is Door.COMMAND:
            return "pass " + " ".join(f"{option} {_spelled(value, self)}" for value in values)
        if self is Door.CELL:
            return f"set {option} to {_spelled('; '.join(values), self)}"
        spelled = [value if as_number(value) is not None else _spelled(value, self) for value in values]
        return f"pass {option}={spelled[0]}" if len(values) == 1 else f"pass {option}=[{', '.join(spelled)}]"


class Pass(NamedTuple):
    """A cure by an option, with the values to choose from. `in_cell` stands for one that formulas lack."""

    option: str
    values: Sequence[str | float] = ()
    in_cell: str | None = None
    condition: str = ""

    def spelled(self, door: Door) -> str:
        if door is Door.CELL and self.in_cell is not None:
            return self.in_cell
        name = door.option(self.option)
        if self.option == "all_rows" and door is Door.PYTHON:
            name += "=True"
        values = [_spelled(value, door) for value in self.values]
        joint = "=" if door is Door.PYTHON else " "
        return f"pass {name}{joint + either(values) if values else ''} {self.condition}".rstrip()


def _spelled(value: str | float, door: Door) -> str:
    if not isinstance(value, str):
        return f"{value:.10g}"
    is_plain = value.replace("-", "").replace(".", "").isalnum() and value == value.lower()
    return value if door is Door.COMMAND and is_plain else f'"{" ".join(value.split())}"'


class Question(DataError):
    """A table that cannot be read, or that can be read in two ways."""

    def __init__(self, cause: str, *cures: str | Pass, sequel: str = "") -> None:
        """`sequel` has further sentences: the questions that would come next, and what each cure would give."""
        self.cause, self.cures, self.sequel = cause, cures, sequel
        super().__init__(self.worded(Door.COMMAND))

    def worded(self, door: Door) -> str:
        cures = (cure if isinstance(cure, str) else cure.spelled(door) for cure in self.cures)
        asked = ": ".join(filter(None, (self.cause, ", or ".join(filter(None, cures)))))
        return f"{asked}. {self.sequel}" if self.sequel else asked


def worded(problem: Exception, door: Door) -> str:
    return problem.worded(door) if isinstance(problem, Question) else str(problem)
