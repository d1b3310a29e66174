"""The functions that scipy, or a plain calculation, can check."""

import math

import numpy as np
import pytest
from scipy import optimize, stats
from support import NTDS, cells, refusal, value

from srel_xl import MODELS, compare

AGES = [0.5, 3, 12, 40]


@pytest.mark.parametrize(
    ("name", "parameters", "law"),
    [
        ("exponential", 0.1, stats.expon(scale=10)),
        ("uniform", 50, stats.uniform(0, 50)),
        ("uniform", [2, 50], stats.uniform(2, 48)),
        ("Weibull", [0.7, 10, 1], stats.weibull_min(0.7, 1, 10)),
        ("rayleigh", 10, stats.rayleigh(scale=10 / math.sqrt(2))),
        ("gamma", [3, 4], stats.gamma(3, scale=4)),
        ("generalized gamma", [3, 4, 0.8], stats.gengamma(3, 0.8, scale=4)),
        ("normal", [10, 8], stats.norm(10, 8)),
        ("lognormal", [2, 0.7], stats.lognorm(0.7, scale=math.exp(2))),
    ],
)
def test_life_distributions(name, parameters, law):
    expected = {"R": law.sf(AGES), "CDF": law.cdf(AGES), "PDF": law.pdf(AGES), "HAZARD": law.pdf(AGES) / law.sf(AGES)}
    for suffix, values in expected.items():
        assert cells(f"LIFE_{suffix}", name, parameters, [AGES])[0] == pytest.approx(values)
    assert value("LIFE_MTTF", name, parameters) == pytest.approx(law.mean())
    assert value("LIFE_MEDIAN", name, parameters) == pytest.approx(law.median())


def test_hazards_hold_far_out_in_the_tail():
    assert value("LIFE_HAZARD", "gamma", [2, 1], 5000) == pytest.approx(5000 / 5001)
    assert value("SRGM_HAZARD", cells("SRGM_MODEL", "go", [10, 2]), 1e6) == pytest.approx(2)


def test_a_weibull_fit_to_censored_lifetimes():
    failed, running = [12, 30, 41, 55, 70], [60, 80, 80]
    beta, _, eta = stats.weibull_min.fit(stats.CensoredData(failed, right=running), floc=0)
    table = dict(cells("WEIBULL_LIFE_FIT", [*failed, *running, None], [None, 0, False, 0, 0, 1, True, 1, None]))
    assert (table["beta"], table["eta"], table["censored"]) == pytest.approx((beta, eta, 3), rel=1e-4)
    assert "differ in length" in refusal("WEIBULL_LIFE_FIT", failed, [0, 1])


@pytest.mark.parametrize(("first", "second", "both"), [(12, 18, 6), (50, 15, 10), (5, 5, 5), (40, 3, 1)])
def test_the_bounds_on_the_number_of_faults_are_exact(first, second, both):
    sizes = np.arange(first + second - both, 6000)
    law = stats.hypergeom(sizes, first, second)
    plausible = sizes[(law.cdf(both) > 0.025) & (law.sf(both - 1) > 0.025)]
    assert cells("TWO_TEAM_ESTIMATE", first, second, both, [["lower", "upper"]]) == [[plausible[0], plausible[-1]]]
    assert value("SEED_ESTIMATE", first, both, second - both, "upper") == plausible[-1] - first


def test_spearman():
    x, y = [3, 1, 4, 1, 5, 9, 2, 6], [2, 7, 1, 8, 2, 8, 1, 8]
    assert cells("SPEARMAN", x, y, [["rho", "p"]])[0] == pytest.approx(tuple(stats.spearmanr(x, y)))


def test_the_bayesian_posterior():
    law = stats.gamma(5, scale=1 / 500)
    expected = [law.median(), law.std(), *law.interval(0.95)]
    assert cells("BAYES_INTENSITY", 2, 100, 3, 400, [["median", "sd", "lower", "upper"]])[0] == pytest.approx(expected)
    assert value("BAYES_R", 2, 100, 3, 400, 50) == pytest.approx(law.expect(lambda rate: math.exp(-50 * rate)))


def test_the_grouped_laplace_factor_tends_to_the_exact_one_as_periods_shrink():
    ends = np.arange(1, 25_001) / 100
    counts = np.bincount((NTDS.times * 100).astype(int) - 1)
    assert value("LAPLACE_U", np.column_stack([ends, counts]), "counts") == pytest.approx(-2.0598, abs=1e-3)
    assert value("LAPLACE_VERDICT", [40, 70, 90, 105, 115, 122, 127, 130]) == "decay"
    assert value("LAPLACE_VERDICT", [10, 20, 30, 40], None, 50) == "no trend"


def test_rayleigh_phases_by_least_squares():
    rates, middles = [9.2, 11.9, 16.7, 5.1, 4.2, 2.4], np.arange(6) + 0.5

    def density(t, total, c):
        return total * 2 * t / c**2 * np.exp(-((t / c) ** 2))

    best, _ = optimize.curve_fit(density, middles, rates, (40, 3))
    assert cells("RAYLEIGH_PHASES", [rates], "fitted", "ls")[0] == pytest.approx(density(middles, *best), rel=1e-4)
    assert "not begun to fall" in refusal("RAYLEIGH_PHASES", [1, 4, 9, 16])


def test_periods_are_closed_on_the_right_whatever_the_rounding():
    assert [row[1] for row in cells("FAILURE_COUNTS", [0, 0.1, 0.3, 0.31], 0.1)[1:]] == [2, 0, 1, 1]
    assert [row[1] for row in cells("FAILURE_COUNTS", [1, 2, 3, 4], 2, "counts")[1:]] == [3, 7]
    assert "cuts through" in refusal("FAILURE_COUNTS", [1, 2, 3, 4], 1.5, "counts")


def test_profiles():
    assert cells("PROFILE_TESTS", [[0.5, None, 0.25, 0.25]], 7) == [[3, "", 2, 2]]
    assert "add up to 0.9" in refusal("PROFILE_R", [0.5, 0.4], [0, 0])


def test_severity_classes_come_from_labels_or_from_counts():
    assert cells("SEVERITY_TABLE", ["Minor", "major", None, "minor"], 10)[1:] == [
        ["Minor", 2, pytest.approx(2 / 3), 0.2, 5],
        ["major", 1, pytest.approx(1 / 3), 0.1, 10],
        ["total", 3, 1, 0.3, pytest.approx(10 / 3)],
    ]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ((1 / 900, 6), "sequential"),
        ((1 / 300, 2), "superposed"),
        ((1 / 250, 12), "converging"),
        ((1 / 400, 0.9), "diverging"),
    ],
)
def test_the_classes_of_two_phases(second, expected):
    assert value("BILOGISTIC_CLASS", cells("SRGM_MODEL", "multi_loglogistic", [[9, 0.01, 2], [9, *second]])) == expected


def test_the_peak_of_the_thesis_s_log_logistic_curve():
    assert value("SRGM_PEAK", cells("SRGM_MODEL", "loglogistic", [28.5, 0.012, 1.9935]), "intensity") == pytest.approx(
        0.2218, abs=1e-4
    )


def test_the_comparison_has_a_row_for_every_model_and_a_reason_for_each_refusal():
    header, *rows = cells("SRGM_COMPARE", [12, 9, 10, 6, 7, 3, 4, 2, 1, 2], "counts")
    assert {row[0] for row in rows} == set(list(MODELS)[:20])
    aics = [row[header.index("aic")] for row in rows if not row[-1]]
    assert aics == pytest.approx(sorted(aics))
    assert "needs the time" in {row[0]: row[-1] for row in rows}["jm"]
    assert compare(NTDS, ["go", "gamma"]).to_pandas().set_index("model").aic["go"] == pytest.approx(169.3803008)
