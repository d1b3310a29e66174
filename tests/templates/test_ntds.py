import math

import numpy as np
import pytest
from scipy.optimize import brentq
from support import ROOT, chart_points, named, saved, with_inputs

from srel_xl.datasets import NTDS_GAPS
from srel_xl.recalc import recalculate_bytes

TEMPLATE = (ROOT / "workbook_templates" / "ntds.xlsx").read_bytes()


def goel_okumoto(gaps):
    """The likelihood equations of Goel and Okumoto (1979), solved directly."""
    times = np.cumsum(gaps)
    n, end = len(times), times[-1]
    b = brentq(lambda b: n / b - times.sum() - n * end / math.expm1(b * end), 1e-3 / end, 50 / end, xtol=1e-16)
    return n / -math.expm1(-b * end), b


def test_the_saved_values_are_those_of_the_thesis():
    book = saved(TEMPLATE)
    go = dict(named(book, "Fit_go"))
    assert (go["a"], go["b"]) == pytest.approx((33.9935, 0.00579016), rel=1e-6)
    assert named(book, "Laplace") == pytest.approx(-2.0598, abs=1e-4)


def test_changing_a_gap_moves_the_parameters_and_the_chart():
    gaps = [*NTDS_GAPS[:23], 191, *NTDS_GAPS[24:]]
    package, report = recalculate_bytes(with_inputs(TEMPLATE, Failure_data=gaps))
    assert not report.errors
    assert not report.warnings
    a, b = goel_okumoto(gaps)
    go = dict(named(saved(package), "Fit_go"))
    assert (go["a"], go["b"]) == pytest.approx((a, b))
    chart = chart_points(package, "Failures so far")
    assert sorted(set(chart["Observed"])) == list(zip(np.cumsum(gaps), range(1, 27), strict=True))
    times, means = np.transpose(chart["Goel-Okumoto"])
    assert times[-1] == 1.5 * 350
    assert means == pytest.approx(a * (1 - np.exp(-b * times)))
