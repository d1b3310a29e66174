"""The HTML report. It loads nothing and runs nothing, and the template escapes all text."""

import io
from collections.abc import Iterator
from importlib import resources
from typing import Any

import jinja2
import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from srel_xl.core.decisions.analysis import FORECAST_LEVEL, Analysis
from srel_xl.core.decisions.backtest import backtest
from srel_xl.core.decisions.forecast import Forecast
from srel_xl.core.decisions.verdict import figure, verdict
from srel_xl.core.growth.models import MODELS
from srel_xl.core.trend import critical_value, laplace_factors
from srel_xl.templates.books.analysis import BACKTESTED, Contents
from srel_xl.templates.kit import look
from srel_xl.templates.kit.page import CHART_POINTS
from srel_xl.version import __version__

_DASHES: Any = ("-", "--", "-.", ":", (0, (6, 2)), (0, (6, 2, 1, 2)), (0, (1, 1)))
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "srel-xl",
    "font.family": "sans-serif",
    "font.size": 10,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E9EDF2",
    "legend.frameon": False,
}


def as_html(analysis: Analysis, contents: Contents) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["figure"] = figure
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
    with mpl.rc_context(_STYLE):
        charts = {title: _svg(axes) for title, axes in _charts(analysis, contents.unit)}
    findings = verdict(analysis, contents.unit)
    return template.render(
        analysis=analysis, contents=contents, findings=findings, charts=charts, models=MODELS, version=__version__
    )


def _axes(x: str, y: str) -> Any:
    return Figure(figsize=(8.6, 3.7), layout="constrained").add_subplot(xlabel=x, ylabel=y)


def _svg(axes: Any) -> Markup:
    axes.set_xlim(left=0)
    axes.figure.legend(loc="outside lower center", ncols=4)
    text = io.StringIO()
    axes.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Markup(text.getvalue()[text.getvalue().index("<svg") :])  # matplotlib has escaped its text


def _charts(analysis: Analysis, unit: str) -> Iterator[tuple[str, Any]]:
    data, time_label = analysis.data, f"Time ({unit})"
    shown = np.unique(np.rint(np.linspace(0, len(data.times) - 1, min(len(data.times), CHART_POINTS))).astype(int))

    def with_observed(axes: Any) -> Any:
        axes.plot(data.times[shown], data.cumulative[shown], "o", color=look.INK, markersize=3, label="Observed")
        axes.set_ylim(bottom=0)
        return axes

    axes, waits = _axes(time_label, "Failures"), np.linspace(0, max(analysis.horizon, data.end / 2), 21)
    expected, *band = (data.failures + more for more in Forecast(data).expected_and_interval(waits, FORECAST_LEVEL))
    axes.fill_between(
        data.end + waits, *band, color=look.SERIES_COLOURS[5], alpha=0.3, linewidth=0, label="90% interval"
    )
    axes.plot(data.end + waits, expected, color=look.SERIES_COLOURS[0], label="Expected")
    yield "Failures so far, and the forecast", with_observed(axes)

    axes = _axes("Period" if data.grouped else "Failure", "Laplace factor")
    axes.plot(
        shown + 1,
        laplace_factors(data)[shown],
        "o-",
        color=look.SERIES_COLOURS[0],
        markersize=3,
        label="Laplace factor",
    )
    for side, shade, label in ((1, 1, "Decay above this line"), (-1, 2, "Growth below this line")):
        axes.axhline(side * critical_value(), color=look.SERIES_COLOURS[shade], linestyle="--", label=label)
    yield "The trend, step by step", axes

    axes, times = _axes(time_label, "Failures"), np.linspace(0, 1.25 * data.end, 200)
    for fit, colour, dashes in zip(analysis.fits, look.SERIES_COLOURS, _DASHES, strict=False):
        axes.plot(times, fit.mean(times), color=colour, linestyle=dashes, label=fit.definition.title)
    yield "The models", with_observed(axes)

    if data.failures:
        axes, table = (
            _axes("Share of the test that the model saw (%)", "Error in the final count (%)"),
            backtest(data, list(BACKTESTED)),
        )
        for (model, title), colour, dashes in zip(BACKTESTED.items(), look.SERIES_COLOURS, _DASHES, strict=False):
            shares, errors = (100 * np.array(table.column(name)[1:], dtype=float) for name in ("share", model))
            axes.plot(shares, errors, marker="o", markersize=3, color=colour, linestyle=dashes, label=title)
        yield "Which model foretold the end?", axes
