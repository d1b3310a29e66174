"""An analysis as plain data. A bound that the data do not set is null."""

import math
from collections.abc import Iterator

from srel_xl.core.decisions.analysis import BOUNDS_LEVEL, FORECAST_LEVEL, Analysis, Answer
from srel_xl.core.decisions.verdict import UNNAMED_UNIT, verdict
from srel_xl.core.growth.fit_result import Fit
from srel_xl.importing.failures import Imported

_FIGURES = ("loglik", "aic", "bic", "sse", "total", "remaining")


def as_data(analysis: Analysis, imported: Imported) -> dict[str, object]:
    data, (expected, lower, upper) = analysis.data, analysis.forecast
    refused: Iterator[dict[str, object]] = (
        {"model": model, "status": "no_estimate", "parameters": {}, **dict.fromkeys(_FIGURES), "reason": reason}
        for model, reason in analysis.reasons.items()
    )
    release = _answer(analysis.release)
    return {
        "data": {
            "kind": "counts" if data.grouped else "times",
            "failures": data.failures,
            "end": data.end,
            "unit": imported.unit,
            "read_as": imported.read_as,
            "notes": list(imported.notes),
        },
        "trend": {"laplace": analysis.laplace, "verdict": analysis.trend},
        "models": [*map(_model, analysis.fits), *refused],
        "forecast": {
            "horizon": analysis.horizon,
            "expected": expected,
            "lower": lower,
            "upper": upper,
            "level": FORECAST_LEVEL,
        },
        "remaining": _answer(analysis.remaining),
        "release": release and {**release, "target": analysis.target},
        "verdict": [{"question": q, "answer": a} for q, a, _ in verdict(analysis, imported.unit or UNNAMED_UNIT)],
    }


def _model(fit: Fit) -> dict[str, object]:
    figures = {name: fit.items().get(name) for name in _FIGURES}
    return {"model": fit.model, "status": "ok", "parameters": dict(fit.params), **figures, "reason": None}


def _answer(answer: Answer | None) -> dict[str, object] | None:
    if answer is None:
        return None
    ends = {name: value if math.isfinite(value) else None for name, value in answer.interval._asdict().items()}
    return {"model": answer.model.model, **ends, "level": BOUNDS_LEVEL}
