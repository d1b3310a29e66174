"""The chart of one fit, for Python."""

import numpy as np
from matplotlib.figure import Figure

from srel_xl.core.growth.fit_result import Fit
from srel_xl.templates.kit.look import INK, SERIES_COLOURS

_POINTS = 400


def fit_chart(fit: Fit, until: float) -> Figure:
    figure = Figure(figsize=(8, 6), layout="constrained")
    total, rate = figure.subplots(2, sharex=True)
    times, data = np.linspace(0, until, _POINTS + 1), fit.data
    if data is not None:
        corners = np.concatenate(([0], data.times, [data.end]))
        found = np.concatenate(([0], data.cumulative, [data.failures]))
        total.plot(corners, found, drawstyle="default" if data.grouped else "steps-post", color=INK, label="Found")
    total.plot(times, fit.mean(times), color=SERIES_COLOURS[0], label=fit.definition.title)
    # At time 0, some models' intensity is infinite.
    rate.plot(times[1:], fit.intensity(times[1:]), color=SERIES_COLOURS[0])
    unit = data.unit if data is not None else None
    total.set(ylabel="Failures so far")
    rate.set(xlabel=f"Time ({unit})" if unit else "Time", ylabel="Failure intensity", xlim=(0, until))
    for axes in (total, rate):
        axes.set_ylim(bottom=0)
        if fit.test_end:
            axes.axvline(fit.test_end, color=INK, linestyle=":", label="End of testing")
    total.legend(frameon=False)
    return figure
