"""The combined forecast: against its description in the manual, on real projects, and on awkward records."""

import itertools

import forecasting
import numpy as np
import pytest
from musa_data import time_sets
from scipy import optimize, stats
from support import NTDS, cells, refusal

from srel_xl import FailureData
from srel_xl.core.decisions.forecast import Constants, Forecast
from srel_xl.core.decisions.gamma_mixture import GammaMixture

BAND = [["lower", "expected", "upper"]]


def band(counts, horizon):
    return cells("SRGM_FORECAST", counts, horizon, "counts", BAND)[0]


def test_the_forecast_is_the_mixture_that_the_manual_describes():
    t = np.append(np.linspace(0, 1, 21), [1.05, 1 + 100 / 250])
    thinning = [np.log1p(rate * t) for rate in np.geomspace(0.6, 3000, 24)]
    thinning += [1 - np.exp(-rate * t) for rate in np.geomspace(3, 300, 24)]
    for k, peak in itertools.product((2, 4), np.geomspace(0.03, 1, 16)):
        thinning.append(stats.fisk.cdf(t, k, scale=peak * ((k + 1) / (k - 1)) ** (1 / k)))
    thinning += [stats.rayleigh.cdf(t, scale=peak) for peak in np.linspace(0.15, 0.5, 8)]
    thinning += [stats.gamma.cdf(t, 2, scale=peak) for peak in (0.1, 0.15, 0.2, 0.3)]
    shares = (0, 0.05, 0.1, 0.2, 0.4, 0.7, 1)
    curves = np.array([26.5 * ((1 - share) * part / part[20] + share * t) for share in shares for part in thinning])
    of_shares = np.diff(stats.expon.cdf([0, 0.025, 0.075, 0.15, 0.3, 0.55, 0.85, 1], scale=0.2))
    priors = np.repeat(of_shares, 92)
    counts = np.diff(np.searchsorted(NTDS.times, t[:21] * 250 + 1e-9))
    bursts = np.array([2, 1, 1 / 2, 1 / 4, 1 / 8, 1 / 16])
    past = np.maximum(np.diff(curves[:, :21]), 0)
    joint = priors * [stats.nbinom.pmf(counts, 1 / burst, 1 / (1 + burst * past)).prod(axis=1) for burst in bursts]
    burst, weights = bursts @ joint.sum(axis=1) / joint.sum(), joint.sum(axis=0) / joint.sum()
    kept = np.argsort(weights)[np.cumsum(np.sort(weights)) > 0.001]

    weights = weights[kept] / weights[kept].sum()
    next_stretch, means = (curves[kept, 21:] - curves[kept, 20:21]).T
    level = 0.4**2 + 1 / 26.5 + burst / 20
    median = optimize.brentq(lambda x: weights @ stats.gamma.cdf(x, 1 / level, scale=means * level) - 0.5, 0, 99)
    variances = (level + burst * next_stretch / means)[:, None]
    chances = weights @ stats.nbinom.cdf(range(99), 1 / variances, 1 / (1 + variances * means[:, None]))
    lower, upper = np.searchsorted(chances, [0.05, 0.95])
    assert cells("SRGM_FORECAST", NTDS.times, 100, None, BAND) == [pytest.approx([lower, median, upper])]


def test_the_forecast_meets_its_targets_on_musa_s_data():
    error, covered, score = np.mean(
        [forecasting.of_ours(Constants(), cut) for cut in forecasting.cuts(time_sets())], axis=0
    )
    assert (error <= 0.105, 0.85 <= covered <= 0.95, score <= 0.65) == (True, True, True)


def test_a_project_has_no_say_in_the_constants_that_score_it():
    errors = np.array([[0.1, 0.1, 0.9], [0.2, 0.2, 0.0]])  # only c prefers the second candidate, and by far
    table = np.stack((errors, 0 * errors, 0 * errors), axis=-1)
    held_out = forecasting.leaving_one_project_out(table, np.array(list("abc")), np.full(3, True))
    assert held_out[:, 0].tolist() == [0.2, 0.2, 0.9]
    assert {cut.project for cut in forecasting.cuts({"sys1": NTDS, "sys1g": NTDS})} == {"sys1"}


@pytest.mark.parametrize(
    ("data", "kind", "end", "plausible"),
    [
        ([10] * 12, "counts", 12, 120),
        ([4, 6, 9, 8, 11, 12, 11, 13], "counts", 8, 90),
        ([None], None, 50, 0),
        ([3], None, 3, 1),
    ],
)
def test_the_forecast_answers_without_growth_and_its_interval_holds_a_steady_rate(data, kind, end, plausible):
    (lower, expected, upper), *_ = cells("SRGM_FORECAST", data, end, kind, BAND, end)
    assert lower <= min(expected, plausible) <= max(expected, plausible) <= upper


@pytest.mark.parametrize("counts", [[1, 2, 4, 8, 16, 32], list(range(3, 61, 3)), [10] * 12, [1000] * 20])
def test_without_growth_the_next_period_is_near_the_last(counts):
    lower, expected, upper = band(counts, 1)
    assert lower < counts[-1] < upper
    assert 0.6 * counts[-1] < expected < counts[-1]


def test_the_interval_allows_that_a_record_which_dies_out_has_done_so():
    rayleigh = np.diff(200 * stats.rayleigh.cdf(np.arange(25), scale=6 / np.sqrt(2)))
    lower, _, upper = band(rayleigh[:12].round(), 12)
    assert lower <= rayleigh[12:].sum() <= upper


@pytest.mark.parametrize("last", [0, 1])
def test_one_long_quiet_period_is_believed(last):
    rows = [[1, 100], [2, 50], [3, 25], [4, 12], [5, 6], [6, 3], [7, 1], [200, last]]
    assert band(rows, 100)[1] < 1


def test_a_bursty_record_has_a_wider_interval_than_a_smooth_one():
    (smooth_lower, _, smooth_upper), (lower, _, upper) = band([20] * 20, 1), band([38, 2, 2, 38] * 5, 1)
    assert lower < smooth_lower < smooth_upper < upper


def test_the_forecast_ignores_the_unit():
    horizons = np.array([0, 1, 50, 500])
    table = np.array(cells("SRGM_FORECAST", NTDS.times, horizons, None, BAND))
    assert np.array(cells("SRGM_FORECAST", NTDS.times * 1e9, horizons * 1e9, None, BAND)) == pytest.approx(table)


@pytest.mark.parametrize("seed", range(25))
def test_on_any_record_the_forecast_is_in_order_and_grows_with_the_horizon(seed):
    rng = np.random.default_rng(seed)
    periods = rng.integers(1, 40)
    rates = 10 ** rng.uniform(-2, 7) * np.exp(rng.uniform(-12, 4) * np.linspace(0, 1, periods))
    data = FailureData.from_counts(rng.poisson(rates * rng.gamma(10 ** rng.uniform(-1, 1), size=periods)))
    forecast, horizons = Forecast(data), np.append([0, 1e-300], np.geomspace(1e-6, 1e4, 12)) * data.end
    expected, lower, upper = forecast.expected_and_interval(horizons, rng.choice([0.01, 0.5, 0.9, 0.9999]))
    table = np.array([lower, expected, upper])
    assert table[:, 0].tolist() == [0, 0, 0]
    assert (np.diff(table, axis=0) >= 0).all()
    assert (np.diff(table, axis=1) >= -1e-8 * table[:, 1:]).all()


def test_a_long_range_of_horizons_gives_what_each_gives_alone():
    forecast, horizons = Forecast(NTDS), np.arange(600.0)
    alone = [forecast.expected(horizons[[row]])[0] for row in (1, 300, 599)]
    assert forecast.expected(horizons)[[1, 300, 599]] == pytest.approx(alone)


def test_an_absurd_horizon_is_refused():
    assert "give a shorter one" in refusal("SRGM_FORECAST", NTDS.times, 1e20)


def test_the_median_is_found_between_components_that_lie_far_apart():
    mixture = GammaMixture(np.array([0.4, 0.6]), np.array([[1e-100], [1e10]]), 0.25)
    assert mixture.median() == pytest.approx([stats.gamma.ppf(1 / 6, 4, scale=1e10 / 4)])
