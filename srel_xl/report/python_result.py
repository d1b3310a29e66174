"""`srel_xl.analyze` and `srel_xl.forecast`."""

import datetime
import html
import textwrap
from dataclasses import dataclass, replace
from typing import Any

from srel_xl.core.data import FailureData, require_data
from srel_xl.core.decisions.analysis import Analysis, analyse
from srel_xl.core.decisions.forecast import Forecast
from srel_xl.core.growth.fitting import fit
from srel_xl.reading.quantities import Wishes
from srel_xl.report.study import Study


@dataclass(frozen=True, repr=False)
class Result(Analysis):
    """An analysis that prints as its verdict."""

    def __repr__(self) -> str:
        return "\n".join(
            textwrap.fill(text, 100, initial_indent=indent, subsequent_indent="  ")
            for indent, text in [
                *(("", note) for note in self.data.left_out),
                *(line for q, a, _ in Study(self).findings for line in (("", q), ("  ", a))),
                *(("", note) for note in self.data.warnings),
            ]
        )

    def to_dict(self) -> dict[str, Any]:
        """What `srel analyze --json` prints."""
        return Study(self).as_data()

    def plot(self) -> Any:
        """A matplotlib figure of the failures a period and their running total, each with the forecast."""
        from srel_xl.report.charts import overview

        return overview(self, fit)

    def _repr_html_(self) -> str:
        before, after = (
            "".join(f"<p>{html.escape(note)}</p>" for note in notes)
            for notes in (self.data.left_out, self.data.warnings)
        )
        cell = '<{0} style="text-align: left">{1}</{0}>'
        rows = (
            f"<tr>{cell.format('th', html.escape(q))}{cell.format('td', html.escape(a))}</tr>"
            for q, a, _ in Study(self).findings
        )
        return f"{before}<table>{''.join(rows)}</table>{after}"


def analyze(
    data: FailureData,
    horizon: float | str | datetime.date | datetime.timedelta | None = None,
    target: float | str | None = None,
    *,
    ship: float | str | datetime.date | None = None,
    goal: int = 0,
    unit: str | None = None,
) -> Result:
    """Answer the five questions of `srel analyze`, and a sixth if `ship` gives a time or a date.

    `horizon` may also be "6 weeks" or a date, and `target` "2/week". `goal` is a number of open bugs.
    """
    data = replace(data, unit=unit) if unit and require_data(data).origin is None else require_data(data)
    asked = Wishes(horizon, target, ship).on_the_scale_of(data)
    return Result(**vars(analyse(data, asked.horizon, asked.target, fit, asked.ship, goal)))


def forecast(data: FailureData) -> Forecast:
    """The failures to come: its `expected`, `interval`, `chance` and `wait` all come from one distribution."""
    return Forecast(data)
