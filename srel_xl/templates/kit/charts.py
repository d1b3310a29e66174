"""Native Excel charts in the shared look."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from srel_xl.templates.kit import look

_FILLED = {"bars": {"type": "column"}, "area": {"type": "area", "subtype": "stacked"}}


@dataclass(frozen=True)
class Series:
    name: str
    """Text, or a reference that starts with an equals sign."""
    x: object
    y: object
    drawn: Literal["line", "points", "joined points", "guide", "mark", "bars", "area"] = "line"
    colour: int | None = None
    """A place in the palette. By default lines and bars take the colours in turn, and points are dark."""
    fill: str = ""
    """Of an area. Areas are stacked, and one with no name is left out of the legend."""


@dataclass(frozen=True)
class Axis:
    label: str
    low: float | None = 0
    high: float | None = None
    log: bool = False
    number_format: str = look.GENERAL
    is_of_dates: bool = False
    """For the x of areas. Without it, their points must be evenly spaced, and `step` counts those between labels."""
    step: float | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    has_legend: bool = True


def draw(workbook: Any, chart: Chart, width: int, height: int) -> Any:
    """A chart with any bars or areas has categories or dates along x. All others are scatter charts."""
    filled = next((series.drawn for series in chart.series if series.drawn in _FILLED), None)
    drawing = workbook.add_chart(dict(_FILLED[filled]) if filled else {"type": "scatter", "subtype": "straight"})
    lines = workbook.add_chart({"type": "line"}) if filled else drawing
    turn = 0
    for series in chart.series:
        place = turn if series.colour is None else series.colour
        turn += series.drawn in ("line", "bars", "joined points") and series.colour is None
        options = {"name": series.name or " ", "categories": f"={series.x}", "values": f"={series.y}"}
        (drawing if series.drawn == filled else lines).add_series(options | _appearance(series, place))
    if filled and lines.series:
        drawing.combine(lines)
    drawing.set_title({"name": chart.title, "name_font": _font(12, look.NAVY, bold=True), "overlay": False})
    x_axis = _axis(chart.x, gridlines=False, has_scale=not filled)
    if filled == "area" and not chart.x.is_of_dates:
        x_axis |= {"text_axis": True, "interval_unit": chart.x.step, "major_tick_mark": "none"}
    drawing.set_x_axis(x_axis)
    drawing.set_y_axis(_axis(chart.y, gridlines=True, has_scale=True))
    unnamed = [index for index, series in enumerate(chart.series) if not series.name]
    legend = {"position": "bottom", "font": _font(9), "delete_series": unnamed}
    drawing.set_legend(legend if chart.has_legend and len(chart.series) > 1 else {"none": True})
    drawing.set_chartarea({"border": {"color": look.RULE}})
    drawing.set_size({"width": width, "height": height})
    return drawing


def _appearance(series: Series, place: int) -> dict[str, Any]:
    colour = look.SERIES_COLOURS[place % len(look.SERIES_COLOURS)]
    if series.drawn == "area":
        return {"fill": {"color": series.fill} if series.fill else {"none": True}, "border": {"none": True}}
    if series.drawn == "bars":
        return {"fill": {"color": colour}, "gap": 70}
    if series.drawn == "guide":
        return {"line": {"color": look.GREY if series.colour is None else colour, "width": 1.25, "dash_type": "dash"}}
    if series.drawn == "mark":
        return {"line": {"color": look.INK, "width": 1.25}}
    if series.drawn == "points":
        return {"line": {"none": True}, "marker": _marker(look.INK if series.colour is None else colour)}
    line = {"color": colour, "width": 2, "dash_type": look.SERIES_DASHES[place % len(look.SERIES_DASHES)]}
    return {"line": line, "marker": _marker(colour) if series.drawn == "joined points" else {"type": "none"}}


def _marker(colour: str) -> dict[str, Any]:
    return {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}


def _font(size: int, colour: str = look.INK, *, bold: bool = False) -> dict[str, Any]:
    return {"name": "Calibri", "size": size, "color": colour, "bold": bold}


def _axis(axis: Axis, *, gridlines: bool, has_scale: bool) -> dict[str, Any]:
    options = {
        "name": axis.label,
        "name_font": _font(10),
        "num_font": _font(9),
        "num_format": axis.number_format,
        "label_position": "low",
        "line": {"color": look.GREY},
        "major_gridlines": {"visible": gridlines, "line": {"color": "#E9EDF2"}},
    }
    if axis.is_of_dates:
        return options | {"date_axis": True, "major_unit": axis.step, "major_unit_type": "days"}
    if axis.log:
        return options | {"log_base": 10, "crossing": "min"}
    return options | {"min": axis.low, "max": axis.high, "major_unit": axis.step} if has_scale else options
