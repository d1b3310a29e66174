"""The peers' fits with their defaults, and a stopwatch. Each `prepare` builds the peer's input off the clock."""

import contextlib
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from musa_data import time_sets

from srel_xl import FailureData

PYSRAT = {
    "go": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "loglogistic": "LogLogisticNHPP",
    "weibull": "LogExtremeValueMinNHPP",
    "gompertz": "TruncatedExtremeValueMaxNHPP",
    "truncated_gumbel": "TruncatedExtremeValueMinNHPP",
    "truncated_normal": "TruncatedNormalNHPP",
    "lognormal": "LogNormalNHPP",
    "frechet": "LogExtremeValueMaxNHPP",
    "pareto": "Pareto2NHPP",
}
SURPYVAL = {
    "go": "GoelOkumoto",
    "delayed_s": "YamadaDelayedS",
    "inflection_s": "InflectionS",
    "musa_okumoto": "MusaOkumoto",
    "duane": "CrowAMSAA",
    "jm": "JelinskiMoranda",
    "lv": "LittlewoodVerrall",
    "lv_quadratic": "LittlewoodVerrall",
}


def prepare_pysrat(model: str, data: FailureData) -> Callable[[], Any]:
    from pysrat.data.nhpp import NHPPData
    from pysrat.nhpp import models

    size = len(data.times)
    counts, failed = (np.zeros(size), np.ones(size)) if data.counts is None else (data.counts, np.zeros(size))
    rows = size + (data.tail > 0)
    lengths, counts, failed = (
        np.append(c, last)[:rows] for c, last in ((data.gaps, data.tail), (counts, 0), (failed, 0))
    )
    prepared = NHPPData.from_intervals(intervals=lengths, counts=counts, on_boundary=failed)
    return lambda: getattr(models, PYSRAT[model])().fit(prepared)


def prepare_surpyval(model: str, data: FailureData) -> Callable[[], Any]:
    """For failure times. The result is None where SurPyval refuses."""
    from surpyval import recurrent

    rows = len(data.times) + (data.tail > 0)
    times, censored = np.append(data.times, data.end)[:rows], np.append(np.zeros(len(data.times), int), 1)[:rows]
    options = {"psi": "quadratic"} if model == "lv_quadratic" else {}

    def run() -> Any:
        with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
            return getattr(recurrent, SURPYVAL[model]).fit(times, c=censored, **options)

    return run


def seconds(run: Callable[[], object], repeats: int = 1) -> float:
    """The quickest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def unit_seconds() -> float:
    """A unit is one of SurPyval's Goel-Okumoto fits of Musa's system 1."""
    return seconds(prepare_surpyval("go", time_sets()["sys1"]), 9)


def report(what: str, figure: str, target: str, met: bool) -> bool:
    print(f"{what:66} {figure:>12}   target {target:14} {'met' if met else 'MISSED'}")
    return met
