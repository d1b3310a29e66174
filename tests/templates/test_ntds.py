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


def test_the_other_sheets_hold_the_figures_of_the_thesis():
    book = saved(TEMPLATE)
    assert dict(named(book, "Fit_jm"))["N"] == pytest.approx(31.21587157)
    printed, computed = np.transpose(named(book, "Printed_and_computed"))
    assert computed[:7] == pytest.approx(printed[:7], rel=3e-3)
    assert all(computed[-3:] < printed[-3:])
    later = chart_points(TEMPLATE, "Further failures: forecast and fact")
    assert later["Came"][-1] == (599, 8)
    assert later["Goel-Okumoto"][-1][1] == pytest.approx(7.993503 * -math.expm1(-0.00579016 * 599))
    assert chart_points(TEMPLATE, "One phase and two")["Observed"][-1][1] == 36


def test_with_no_estimate_the_reason_shows_and_the_rest_works():
    package, _ = recalculate_bytes(with_inputs(TEMPLATE, Failure_data=[40, 30, 20, 15, 10, 7, 5, 3]))
    trend, go, _ = (row[0] for row in named(saved(package), "Findings"))
    assert trend.startswith("Reliability is getting worse")
    assert go.startswith("Goel-Okumoto has no estimate: the failures are not thinning out")
    chart = chart_points(package, "Failures so far")
    assert chart["Observed"][-1] == (130, 8)
    assert {y for _, y in chart["Goel-Okumoto"]} == {"#N/A"}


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
