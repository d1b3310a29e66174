"""Each cure is tried before it is offered. The user then learns what it would give, and what would be asked next."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from srel_xl.core.decisions.phrases import counted, figure
from srel_xl.core.errors import SrelError
from srel_xl.reading.questions import Choices, Door, Pass, Question, worded
from srel_xl.reading.reader import Imported

Reader: TypeAlias = Callable[[Choices], Imported]
_MOST_TRIES, _MOST_OPTIONS, _MOST_SHOWN = 40, 4, 4
_TRIED = ("kind", "column", "start", "dates", "decimal", "last_row", "all_rows", "where", "effort_kind")


class _Setting(NamedTuple):
    option: str
    value: str | float | None

    def spelled(self, door: Door) -> str:
        return Pass(self.option, () if self.value is None else (self.value,)).spelled(door).removeprefix("pass ")

    def applied_to(self, choices: Choices) -> Choices:
        text = str(self.value)
        match self.option:
            case "dates":
                return replace(choices, day_first=text == "day-first")
            case "decimal":
                return replace(choices, decimal="." if text == "point" else ",")
            case "all_rows":
                return replace(choices, all_rows=True)
            case "where":
                name, _, value = text.partition("=")
                return replace(choices, where=[*choices.where, (name, value)])
        return replace(choices, **{self.option: text})  # type: ignore[arg-type]


class _Trial(NamedTuple):
    settings: tuple[_Setting, ...]
    asked: tuple[Question, ...]
    """The questions that came after the first."""
    result: Imported | SrelError


def read_or_ask(read: Reader, choices: Choices, door: Door) -> Imported:
    """Raises a `Question` whose cures are known to work, with the likeliest first."""
    try:
        return read(choices)
    except Question as question:
        raise _Trying(read, door).question(question, choices) from None


def outcome(imported: Imported) -> str:
    """Such as "870 failures in 198 days"."""
    data = imported.data
    failures, length = counted(f"{data.failures:,}", "failures"), figure(data.end, 3 if data.origin else 6)
    return f"{failures} in {counted(length, data.unit)}" if data.unit else f"{failures} up to time {length}"


class _Trying:
    def __init__(self, read: Reader, door: Door) -> None:
        self._read, self._door, self._tries = read, door, 0

    def question(self, question: Question, choices: Choices) -> Question:
        trials = list(self._trials(question, choices, (), ()))
        working = sorted((trial for trial in trials if isinstance(trial.result, Imported)), key=_unlikeliness)
        if not trials:
            return question
        if not working:
            # Something else is wrong as well, and the user should hear of it now.
            first = trials[0]
            cures = [cure for cure in question.cures if not self._settings(cure)]
            tried = " ".join(setting.spelled(self._door) for setting in first.settings)
            return Question(question.cause, *cures, sequel=f"With {tried}, {worded(_problem(first), self._door)}")
        best = working[0]
        further = (self._narrowed(asked, working, best.settings[:depth]) for depth, asked in enumerate(best.asked, 1))
        sentences = [f"Also, {asked.worded(self._door)}." for asked in further]
        joint = " " if self._door is Door.COMMAND else ", "
        results = (
            f"{joint.join(setting.spelled(self._door) for setting in trial.settings)}: {outcome(trial.result)}"
            for trial in working[:_MOST_SHOWN]
            if isinstance(trial.result, Imported)
        )
        sentences.append(f"That would give, with {'; with '.join(results)}")
        narrowed = self._narrowed(question, working, ())
        return Question(narrowed.cause, *narrowed.cures, sequel=" ".join(sentences))

    def _settings(self, cure: str | Pass) -> list[_Setting]:
        if isinstance(cure, str) or cure.option not in _TRIED or (self._door is Door.CELL and cure.in_cell is not None):
            return []
        if cure.option == "all_rows":
            return [_Setting(cure.option, None)]
        return [_Setting(cure.option, value) for value in cure.values]

    def _trials(
        self, question: Question, choices: Choices, settings: tuple[_Setting, ...], asked: tuple[Question, ...]
    ) -> Iterator[_Trial]:
        given = {setting.option for setting in settings}
        for setting in (setting for cure in question.cures for setting in self._settings(cure)):
            if setting.option in given or self._tries >= _MOST_TRIES:
                continue
            self._tries += 1
            path, chosen = (*settings, setting), setting.applied_to(choices)
            try:
                imported = self._read(chosen)
                # Any small numbers can be read as days, but they are no dates.
                if setting != ("kind", "dates") or imported.record.is_dated:
                    yield _Trial(path, asked, imported)
            except Question as further:
                deeper = (
                    list(self._trials(further, chosen, path, (*asked, further))) if len(path) < _MOST_OPTIONS else []
                )
                yield from deeper or [_Trial(path, asked, further)]
            except SrelError as problem:
                yield _Trial(path, asked, problem)

    def _narrowed(self, question: Question, working: list[_Trial], after: tuple[_Setting, ...]) -> Question:
        """With only the values that led somewhere, in the order of `working`."""
        good = [trial.settings[len(after)] for trial in working if trial.settings[: len(after)] == after]
        advice, ranked = [], []
        for cure in question.cures:
            if not (settings := self._settings(cure)):
                advice.append(cure)
            elif isinstance(cure, Pass) and (kept := sorted(set(settings) & set(good), key=good.index)):
                values = [setting.value for setting in kept if setting.value is not None]
                ranked.append((good.index(kept[0]), cure._replace(values=values)))
        options = iter(cure for _, cure in sorted(ranked, key=lambda pair: pair[0]))
        # Advice in words keeps its place, as to correct a cell often comes before any option.
        cures = (cure if cure in advice else next(options, "") for cure in question.cures)
        return Question(question.cause, *filter(None, cures))


def _problem(trial: _Trial) -> SrelError:
    assert isinstance(trial.result, SrelError)
    return trial.result


def _unlikeliness(trial: _Trial) -> tuple[bool, float]:
    """Counts or gaps that never fall are more likely totals. Of two orders of day and month, the wrong one scatters."""
    assert isinstance(trial.result, Imported)
    data = trial.result.data
    steps = np.diff(data.gaps if data.counts is None else data.counts)
    never_falls = len(steps) > 3 and bool(np.all(steps >= 0) and np.any(steps > 0))
    is_about_the_order = any(setting.option == "dates" for setting in trial.settings)
    return never_falls and data.read_as in ("counts", "gaps"), data.end if is_about_the_order else 0
