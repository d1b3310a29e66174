"""`srel_xl.analyze` and `srel_xl.forecast`."""

import datetime
import html
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from srel_xl.core.decisions.analysis import Analysis
from srel_xl.core.decisions.decision import USUAL_CHANCE
from srel_xl.core.forecasting.forecast import Forecast
from srel_xl.core.growth.fitting import fit
from srel_xl.core.record.data import FailureData, require_data
from srel_xl.reading.doubts.doubt import with_doubts
from srel_xl.reading.doubts.timing import doubts_of_a_record
from srel_xl.reading.quantities import Wishes
from srel_xl.reading.questions import Door
from srel_xl.report.study import Study, analysis_of


@dataclass(frozen=True, repr=False)
class Result(Analysis):
    """An analysis that prints as its decision, and then its verdict."""

    def __repr__(self) -> str:
        study = Study(self)
        paragraphs = [("", text) for text in study.further_doubts]
        paragraphs += [line for question, answer, _ in study.findings for line in (("", question), ("  ", answer))]
        paragraphs += [("", note) for note in study.weighty_notes]
        lines = (textwrap.fill(text, 100, initial_indent=indent, subsequent_indent="  ") for indent, text in paragraphs)
        return "\n".join([self.decision.reason, *lines])

    def to_dict(self) -> dict[str, Any]:
        """What `srel analyze --json` prints."""
        return Study(self).as_data()

    def plot(self) -> Any:
        """A matplotlib figure of the failures a period and their running total, each with the forecast."""
        from srel_xl.report.charts import overview

        return overview(self, fit)

    def _repr_html_(self) -> str:
        study = Study(self)
        doubts, notes = (
            "".join(f"<p>{html.escape(note)}</p>" for note in notes)
            for notes in (study.further_doubts, study.weighty_notes)
        )
        cell = '<{0} style="text-align: left">{1}</{0}>'
        rows = (
            f"<tr>{cell.format('th', html.escape(question))}{cell.format('td', html.escape(answer))}</tr>"
            for question, answer, _ in study.findings
        )
        return f"<p><b>{html.escape(self.decision.reason)}</b></p>{doubts}<table>{''.join(rows)}</table>{notes}"


def analyze(
    data: FailureData,
    horizon: float | str | datetime.date | datetime.timedelta | None = None,
    target: float | str | None = None,
    *,
    ship: float | str | datetime.date | None = None,
    goal: int | None = None,
    unit: str | None = None,
    chance: float = USUAL_CHANCE,
    max_open: int | None = None,
    confirm: str | Iterable[str] = (),
) -> Result:
    """Decide whether to ship, and answer the questions of `srel analyze`.

    `horizon` may also be "6 weeks" or a date, and `target` "2/week". `goal` and `max_open` are numbers of open bugs.
    """
    data = replace(data, unit=unit) if unit and require_data(data).origin is None else require_data(data)
    if data.read_as is None:  # these data have passed no reader, so nothing has looked for doubts yet
        doubts = doubts_of_a_record(data, Door.PYTHON)
        data = with_doubts(replace(data, notes=(*data.notes, *(doubt.note for doubt in doubts))), doubts)
    confirmed = [confirm] if isinstance(confirm, str) else list(confirm)
    wishes = Wishes(horizon, target, ship, goal, chance=chance, max_open=max_open, confirm=confirmed)
    return Result(**vars(analysis_of(data, wishes.on_the_scale_of(data), fit, Door.PYTHON)))


def forecast(data: FailureData) -> Forecast:
    """The failures to come: its `expected`, `interval`, `chance` and `wait` all come from one distribution."""
    return Forecast(data)
