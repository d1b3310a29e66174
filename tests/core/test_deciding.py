"""Bounds, evidence and release advice, each against an independent calculation."""

import math

import brute_force
import forecasting
import numpy as np
import pytest
from scipy import optimize, stats
from support import NTDS, cells, refusal, value

from srel_xl import FailureData, fit, from_parameters
from srel_xl.core.bounds import Bounds
from srel_xl.core.goodness import goodness_of_fit
from srel_xl.core.prequential import predict_each

WEEKLY = [12, 9, 10, 6, 7, 3, 4, 2, 1, 2]
DROP = stats.chi2.ppf(0.95, 1) / 2


def go_profile(a_given_b):
    """The highest log-likelihood on NTDS when a follows from b."""
    search = optimize.minimize_scalar(
        lambda log_b: -brute_force.loglik("go", NTDS, (a_given_b(math.exp(log_b)), math.exp(log_b))),
        bounds=(-12, -3.5),
        options={"xatol": 1e-10},
    )
    return -search.fun


def test_goel_okumoto_s_bounds_lie_where_the_profile_has_fallen_by_the_right_amount():
    table = {name: ends for name, _, *ends in cells("SRGM_BOUNDS", "go", NTDS.times, None, None, None, None, 0.01)[1:]}
    constraints = {
        "a": lambda bound, b: bound,
        "remaining": lambda bound, b: bound * math.exp(250 * b),
        "intensity": lambda bound, b: bound * math.exp(250 * b) / b,
        "time_to": lambda bound, b: 0.01 * math.exp((250 + bound) * b) / b,
    }
    for name, a_for in constraints.items():
        for bound in table[name]:
            assert go_profile(lambda b, a_for=a_for, bound=bound: a_for(bound, b)) == pytest.approx(
                -82.6901504 - DROP, abs=1e-3
            )
    for b in table["b"]:
        assert brute_force.loglik("go", NTDS, (26 / -math.expm1(-250 * b), b)) == pytest.approx(
            -82.6901504 - DROP, abs=1e-3
        )


@pytest.mark.parametrize("model", ["weibull", "loglogistic", "gamma", "moranda", "wagner", "inflection_s"])
def test_the_first_parameter_s_bounds_for_other_models(model):
    result = fit(model, NTDS)
    first, *others = result.params
    for bound in Bounds(result, NTDS).of(first)[1:]:

        def badness(logs, bound=bound):
            if model == "wagner" and logs[0] > -1e-3:
                return 1e9
            return -np.nan_to_num(brute_force.loglik(model, NTDS, (bound, *np.exp(logs))), nan=-1e9)

        with np.errstate(all="ignore"):
            best = optimize.minimize(badness, np.log([result.params[name] for name in others]), method="Nelder-Mead")
        assert -best.fun == pytest.approx(result.loglik - DROP, abs=5e-3)


def test_an_interval_that_is_open_above_says_so():
    weak = [5, 12, 20, 31, 45, 52, 70, 88, 100]
    table = {name: ends for name, _, *ends in cells("SRGM_BOUNDS", "go", weak, None, None, 110, None, 0.001)[1:]}
    assert [table[name][1] for name in ("a", "remaining", "time_to")] == ["open"] * 3
    assert table["b"][0] == 0
    assert table["intensity"][1] < 1
    assert cells("SRGM_BOUNDS", "jm", NTDS.times, None, "total")[1][2] == 26
    assert value("SRGM_RELEASE", "lv", NTDS.times, 0.02, None, "upper") == "open"  # no growth is plausible


@pytest.mark.parametrize("model", ["go", "musa_okumoto"])
def test_bounds_cover_the_truth(model):
    assert all(0.89 <= share <= 1 for share in forecasting.coverage(model, 60).values())


def test_release_to_a_reliability():
    wait, lower, upper, failures = dict(
        cells("SRGM_RELEASE", "go", NTDS.times, 0.9, None, None, None, None, 10)
    ).values()
    a, b = 33.99350302, 0.005790161319
    assert wait == pytest.approx(math.log(a * -math.expm1(-10 * b) / -math.log(0.9)) / b - 250)
    assert failures == pytest.approx(a * math.exp(-250 * b) * -math.expm1(-b * wait))
    assert 0 < lower < wait < upper
    assert dict(cells("SRGM_RELEASE", "go", NTDS.times, 5)) == {"time": 0, "lower": 0, "upper": 0, "failures": 0}
    assert dict(cells("SRGM_RELEASE", "go", NTDS.times, 0.05))["upper"] > 0


def test_the_cheapest_time():
    model = cells("SRGM_MODEL", "go", [100, 0.1])
    assert value("SRGM_RELEASE_COST", model, 2, 1, 5) == pytest.approx(10 * math.log(100 * 0.1 * 4 / 2))
    assert value("SRGM_RELEASE_COST", model, 2, 5, 1) == 0
    endless = cells("SRGM_MODEL", "musa_okumoto", [10, 0.1])
    best = optimize.minimize_scalar(
        lambda t: 2 * t + 10 * math.log1p(t) + 50 * math.log((1 + t + 40) / (1 + t)),
        bounds=(0, 99),
        options={"xatol": 1e-9},
    )
    assert cells("SRGM_RELEASE_COST", endless, 2, 1, 5, [["time", "cost"]], 40) == [pytest.approx([best.x, best.fun])]
    assert "give life" in refusal("SRGM_RELEASE_COST", endless, 2, 1, 5)


def test_the_demonstration_chart():
    assert cells("RDC_LINES", 4)[-1] == pytest.approx([4, math.log(16 / 9), math.log(16 * 9)])
    assert value("RDC_VERDICT", [0.1, 0.2, 0.3, 0.4], 1) == "reject"
    assert value("RDC_VERDICT", [0.75, 1.25], 1) == "continue"
    assert value("RDC_VERDICT", [0.75, 1.25], 1, None, "time_to_accept") == pytest.approx(math.log(36) - 1.25)
    assert [value("RDC_VERDICT", None, 1, None, None, end) for end in (2.1, 2.2)] == ["continue", "accept"]
    # Accepted before its first failure, though the record ends between the lines.
    assert cells("RDC_VERDICT", [2.3, 2.4], 1, None, [["verdict", "time", "latest"]]) == [
        ["accept", pytest.approx(math.log(9)), "continue"]
    ]


def test_the_demonstration_keeps_its_risks():
    rng = np.random.default_rng(2)
    for rate, wrong in ((1, "reject"), (2, "accept")):
        verdicts = [value("RDC_VERDICT", rng.exponential(1 / rate, 150), 1, "gaps") for _ in range(400)]
        assert 0.04 < verdicts.count(wrong) / 400 < 0.13


def test_the_backtest_is_wagner_s_relative_error():
    _, (share, time, seen, error), last = cells("SRGM_BACKTEST", WEEKLY, "counts", None, "go", 2)
    _, (a, b) = brute_force.best("go", FailureData.from_counts(WEEKLY[:5]))
    assert (share, time, seen, error) == pytest.approx((0.5, 5, 44, -a * math.expm1(-10 * b) / 56 - 1), rel=1e-4)
    assert last == [1, 10, 56, 0]


def test_predictions_one_step_ahead_use_only_the_past():
    times, u, logs = NTDS.times, [], []
    for seen in range(13, 26):
        beta = seen / np.log(times[seen - 1] / times[:seen]).sum()
        expected = seen * ((times[seen] / times[seen - 1]) ** beta - 1)
        u.append(-math.expm1(-expected))
        logs.append(math.log((seen + expected) * beta / times[seen]) - expected)
    (_, (_, loglik, _, u_distance, *_)) = cells("SRGM_PREQUENTIAL", times, None, "duane")
    assert (loglik, u_distance) == pytest.approx((sum(logs), stats.kstest(u, "uniform").statistic))
    assert [row[0] for row in cells("SRGM_UPLOT", "duane", times)[1:]] == pytest.approx(sorted(u))
    totals = np.cumsum(-np.log1p(-np.array(u)))
    assert [row[0] for row in cells("SRGM_YPLOT", "duane", times)[1:]] == pytest.approx(
        totals[:-1] / totals[-1], rel=1e-5
    )


def test_predictions_of_counts():
    predictions = predict_each("go", FailureData.from_counts(WEEKLY), 8)
    means = [fit("go", FailureData.from_counts(WEEKLY[:seen])).further(1) for seen in (8, 9)]
    assert predictions.loglik == pytest.approx(stats.poisson.logpmf(WEEKLY[8:], means).sum())


def test_the_statistic_of_fit_and_its_fixed_seed():
    shares = np.expm1(-0.005790161319 * NTDS.times[:-1]) / math.expm1(-0.005790161319 * 250)
    plain = stats.kstest(shares, "uniform")
    table = dict(cells("SRGM_GOF", "go", NTDS.times))
    assert table["statistic"] == pytest.approx(plain.statistic)
    assert table["p"] < plain.pvalue / 3  # the plain p-value ignores that b was fitted
    assert dict(cells("SRGM_GOF", "go", NTDS.times)) == table
    assert value("SRGM_GOF", "go", [5, 40, 5, 30, 2, 20, 1], "counts", "p") == 0.005


@pytest.mark.parametrize(
    ("model", "values", "grouped"), [("go", [90, 3], False), ("go", [90, 3], True), ("moranda", [99, 0.96], False)]
)
def test_p_values_are_uniform_under_the_true_model(model, values, grouped):
    rng, curve, ps = np.random.default_rng(4), from_parameters(model, values).curve, []
    for _ in range(40):
        with np.errstate(all="ignore"):
            data = curve.simulate(rng, 80, 1, ends_at_a_failure=False)
        if grouped:
            data = FailureData.from_counts(np.histogram(data.times, np.linspace(0, 1, 11))[0])
        ps.append(goodness_of_fit(fit(model, data), data, 39).p)
    assert stats.kstest(ps, "uniform").pvalue > 0.02


@pytest.mark.parametrize("end", [100, 300, 3000])
def test_bounds_after_a_long_quiet_time_are_tiny_and_not_open(end):
    times = [1, 2, 3, 5, 8]

    def profile(log_remaining):
        def loglik(b):
            log_a = log_remaining + b * end
            return 5 * (log_a + math.log(b)) - b * sum(times) + math.exp(min(log_a, 99)) * math.expm1(-b * end)

        near = (math.log(5) - log_remaining) / end
        return -optimize.minimize_scalar(lambda b: -loglik(b), bounds=(near - 3 / end, near + 3 / end)).fun

    upper = cells("SRGM_BOUNDS", "go", times, None, "remaining", end)[1][3]
    assert profile(math.log(upper)) == pytest.approx(5 * math.log(25 / 19) - 10 - DROP, abs=1e-3)


@pytest.mark.parametrize("model", ["go", "delayed_s", "inflection_s", "weibull", "rayleigh", "gamma"])
@pytest.mark.parametrize("mission", [None, 1])
def test_a_long_quiet_time_leaves_no_more_testing_to_do(model, mission):
    objective = 0.99 if mission else 0.01
    assert value("SRGM_RELEASE", model, WEEKLY, objective, "counts", "upper", 300, None, mission) == 0


def test_a_mission_far_ahead_is_as_its_intensity():
    slow = np.arange(1, 41) ** 1.1
    by_mission = cells("SRGM_RELEASE", "duane", slow, math.exp(-0.02), None, None, None, None, 1)
    lam, beta = fit("duane", FailureData.from_times(slow)).params.values()
    assert by_mission[0][1] == pytest.approx((0.02 / (lam * beta)) ** (1 / (beta - 1)) - slow[-1], rel=1e-6)


def test_bounds_at_a_tiny_level_close_on_the_estimate():
    _, estimate, *ends = cells("SRGM_BOUNDS", "go", NTDS.times, None, "a", None, 1e-9)[1]
    assert ends == pytest.approx([estimate] * 2, rel=1e-4)


def test_coarse_times_do_not_reject_a_model():
    daily = [40, 24, 15, 9, 5, 3, 2, 1]
    assert "40 failures share the time 1" in refusal("SRGM_GOF", "go", np.repeat(np.arange(1, 9), daily))
    assert value("SRGM_GOF", "go", daily, "counts", "p") > 0.5


def test_a_y_plot_of_tied_failures_says_so():
    assert "came at one time" in refusal("SRGM_YPLOT", "go", [1, 2, 3, 3, 3, 3])


def test_a_demonstration_in_counts_is_accepted_within_a_quiet_period():
    crossing = (3 * math.log(2) + math.log(9)) / 0.1
    assert value("RDC_VERDICT", [1, 0, 1, 0, 0, 0, 0, 0, 0, 1], 0.1, "counts", "time", 61) == pytest.approx(crossing)
    assert value("RDC_VERDICT", [["hours", "failures"], [100, 2]], 0.1, None, "time") == 100
