"""All that `srel analyze` reports: the analysis, its groups, and the gate."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from srel_xl.core.arrays import Table
from srel_xl.core.decisions.analysis import TOO_FEW, Analysis, analyse
from srel_xl.core.decisions.backlog_words import backlog_findings
from srel_xl.core.decisions.groups import group_table
from srel_xl.core.decisions.phrases import counted, day_text, figure, percent, whole
from srel_xl.core.decisions.verdict import Finding, findings
from srel_xl.core.evidence.comparison import Fitter
from srel_xl.reading.grouping import groups_of
from srel_xl.reading.quantities import Asked
from srel_xl.reading.reader import Imported
from srel_xl.report.covariates import CovariateStudy
from srel_xl.report.summary import as_data


@dataclass(frozen=True)
class Study:
    analysis: Analysis
    source: str = ""
    by: str | None = None
    groups: Mapping[str, Analysis] = field(default_factory=dict)
    gate: float | None = None
    """The chance of keeping the objective that the gate asks for."""
    covariates: CovariateStudy | None = None

    @property
    def headline(self) -> str:
        data, scale = self.analysis.data, self.analysis.scale
        first, last = scale.day_until(1e-3), scale.day_until(data.end)
        span = (
            f"from {day_text(first)} to {day_text(last)}"
            if first and last
            else f"in {counted(figure(data.end, 6), scale.unit)}"
        )
        return f"{counted(f'{data.failures:,}', 'failures')} {span}"

    @property
    def findings(self) -> list[Finding]:
        further = [self.covariates.finding] if self.covariates else []
        return [*findings(self.analysis), *backlog_findings(self.analysis.backlog, self.analysis.scale), *further]

    @property
    def other_notes(self) -> list[str]:
        data = self.analysis.data
        return [note for note in data.notes if note not in (*data.left_out, *data.warnings)]

    @property
    def group_table(self) -> Table:
        """As text, for people."""
        table = group_table({name: group.data for name, group in self.groups.items()}, self.analysis.horizon)
        columns = 4 + (self.analysis.backlog is not None)
        header = (
            self.by or "",
            "Failures",
            "Trend",
            f"Next {self.analysis.scale.span(self.analysis.horizon).removeprefix('1 ')}",
            "Open",
        )
        rows = []
        for name, failures, trend, *numbers, still_open in table.rows:
            expected, lower, upper = (whole(float(number or 0)) for number in numbers)
            rows.append(
                (name, f"{failures:,}", trend, f"{expected} ({lower} to {upper})", f"{still_open or 0:,}")[:columns]
            )
        return Table(header[:columns], tuple(rows))

    @property
    def chance(self) -> float:
        return self.analysis.shipping.chance if self.analysis.shipping else self.analysis.chance_now

    @property
    def passes(self) -> bool:
        return self.gate is None or self.chance >= self.gate

    @property
    def gate_sentence(self) -> str:
        if self.gate is None:
            return ""
        analysis = self.analysis
        day = analysis.shipping and analysis.scale.day_from(max(analysis.shipping.time, analysis.data.end))
        when = day_text(day) if day else "the time to ship" if analysis.shipping else "now"
        # A near miss must not read as 80% against 80%.
        chance = f"{self.chance:.1%}" if abs(self.chance - self.gate) < 0.01 else percent(self.chance)
        return (
            f"The gate {'passes' if self.passes else 'fails'}: the chance of keeping to "
            f"{analysis.scale.rate(analysis.target)} from {when} is {chance}, and it needs {100 * self.gate:g}%."
        )

    def as_data(self) -> dict[str, Any]:
        groups = [
            {"name": name, "small": group.trend == TOO_FEW, **as_data(group)} for name, group in self.groups.items()
        ]
        gate = {"needs": self.gate, "chance": self.chance, "passes": self.passes}
        covariates = self.covariates and self.covariates.as_data()
        return as_data(self.analysis) | {
            "groups": groups,
            "gate": None if self.gate is None else gate,
            "covariates": covariates,
        }


def study_of(imported: Imported, asked: Asked, source: str, gate: float | None, fitter: Fitter) -> Study:
    horizon, target, ship, goal, by = asked
    analysis = analyse(imported.data, horizon, target, fitter, ship, goal)
    if by is None:
        return Study(analysis, source, gate=gate)
    groups = {
        name: analyse(data, analysis.horizon, None, fitter, ship) for name, data in groups_of(imported, by).items()
    }
    return Study(analysis, source, imported.table.headings[imported.table.column_named(by, "by")] or by, groups, gate)
