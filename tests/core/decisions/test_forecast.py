"""The forecast: against its description in the manual, on real projects, and on awkward records."""

import forecasting
import numpy as np
import pandas as pd
import pytest
import real_records
from forecast_fitting import windows
from scipy import integrate, optimize, stats
from support import NTDS, cells, refusal, value

from srel_xl import FailureData
from srel_xl.core.forecasting.forecast import Constants, Forecast

BAND = [["lower", "expected", "upper"]]


def band(counts, horizon):
    return cells("SRGM_FORECAST", counts, horizon, "counts", BAND)[0]


def chance_by_the_manual(at_most, horizon, after=0.0):
    """For NTDS, from the equations in docs/shipping.md. Also gives the expected number."""
    ages, seen = 1 - NTDS.times / 250, 26.5
    latest, recent, longer = (
        np.log((np.exp(-ages / memory).sum() + 0.5) / (seen * memory * (1 - np.exp(-1 / memory)) + 0.5))
        for memory in (0.05, 0.125, 0.3)
    )
    c, z = Constants(), np.linspace(-3.2, 3.2, 33)
    counts = np.diff(np.searchsorted(NTDS.times, np.arange(1, 21) * 12.5, side="right"))
    scatter = ((np.diff(counts, 2) / 2) ** 2 / 1.5).sum() / np.convolve(counts, np.ones(3) / 3, "valid").mean()
    bursts = max(1, (scatter + 2) / (17 + 2))
    own_level, own_slope = 1 / (1 + (100 * bursts / seen) ** 2), 1 / (1 + (300 * bursts / seen) ** 2)
    level = own_level * (1.4 * latest - 0.4 * recent)
    level += (1 - own_level) * (c.shortfall + c.recent_weight * recent + c.longer_weight * longer)
    slope = own_slope * np.clip((recent - longer) / 0.2, -3, 0.5) + (1 - own_slope) * min(-1.15 - 1.2 * longer, -0.75)
    spread, skewed = own_level * c.own_spread + (1 - own_level) * c.usual_spread, z - 0.2 * (np.sqrt(1 + z * z) - 1)
    means = integrate.quad_vec(
        lambda s: seen * np.exp(level + spread * skewed) * (1 + s) ** (slope + c.slope_spread * skewed),
        after / 250,
        (after + horizon) / 250,
    )[0]
    variances = (1 + 0.7 * bursts) * means + (0.06 * means) ** 2
    chances = stats.nbinom.cdf(at_most, means**2 / (variances - means), means / variances)
    return np.average(chances, weights=stats.norm.pdf(z)), means[16]


def test_the_forecast_is_the_mixture_that_the_manual_describes():
    lower, upper = np.searchsorted([chance_by_the_manual(count, 100)[0] for count in range(40)], [0.05, 0.95])
    expected = chance_by_the_manual(0, 100)[1]
    assert cells("SRGM_FORECAST", NTDS.times, 100, None, BAND) == [pytest.approx([lower, expected, upper])]
    assert value("SRGM_CHANCE", NTDS.times, 3, 100) == pytest.approx(chance_by_the_manual(3, 100)[0])
    assert value("SRGM_CHANCE", NTDS.times, 2.9, 50, None, None, 80) == pytest.approx(
        chance_by_the_manual(2, 50, 80)[0]
    )
    # In a quarter of 250 days, 0.02 a day allows one failure.
    wait = optimize.brentq(lambda after: chance_by_the_manual(1, 62.5, after)[0] - 0.5, 0, 750)
    assert value("SRGM_WAIT", NTDS.times, 0.02) == pytest.approx(wait, abs=0.25)


def test_a_wait_is_none_when_the_objective_is_kept_and_open_when_it_is_out_of_sight():
    assert [value("SRGM_WAIT", NTDS.times, target, 0.9) for target in (1, 1e-4)] == [0, "open"]


def test_the_forecast_holds_on_musa_s_times():
    records = (record for record in real_records.musa_records() if record.family == real_records.MUSA_TIMES)
    to_the_end = (next(windows(cut)) for record in records for cut in real_records.cuts(record))
    found = pd.DataFrame(forecasting.scores(window, Constants()) for window in to_the_end)
    assert (len(found), found.error.mean() <= 0.12, found.score.mean() <= 0.72, found.covers.mean() >= 0.87) == (
        112,
        True,
        True,
        True,
    )


def test_a_cluster_stays_whole_in_one_fold_and_a_system_s_times_and_counts_are_one_cluster():
    assert forecasting.folds_of([*"aaaabbbccdefg"]) == {"a": 0, "b": 1, "c": 2, "d": 3, "e": 4, "f": 5, "g": 3}
    assert len({record.cluster for record in real_records.musa_records()}) == 16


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
    assert 0.8 * counts[-1] < expected < 1.25 * counts[-1]


def test_the_next_quarter_s_interval_allows_that_a_record_which_dies_out_has_done_so():
    rayleigh = np.diff(200 * stats.rayleigh.cdf(np.arange(25), scale=6 / np.sqrt(2)))
    lower, _, upper = band(rayleigh[:12].round(), 3)
    assert lower <= rayleigh[12:15].sum() <= upper


@pytest.mark.parametrize("last", [0, 1])
def test_one_long_quiet_period_is_believed(last):
    rows = [[1, 100], [2, 50], [3, 25], [4, 12], [5, 6], [6, 3], [7, 1], [200, last]]
    assert band(rows, 100)[1] < 1 + last / 2  # the long period's own rate is about last / 2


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


@pytest.mark.parametrize("seed", range(10))
def test_chances_and_intervals_agree(seed):
    rng = np.random.default_rng(seed)
    forecast = Forecast(FailureData.from_counts(rng.poisson(10 ** rng.uniform(0.5, 3) * rng.uniform(size=12))))
    horizon, after = rng.uniform(2, 20, 2)
    for probability in (0.05, 0.25, 0.75, 0.95):
        bound = forecast.bound(horizon, probability, after)
        assert forecast.chance(bound, horizon, after) >= probability
        assert bound == 0 or forecast.chance(bound - 1, horizon, after) < probability
    assert forecast.expected(after) + forecast.expected(horizon, after) == pytest.approx(
        forecast.expected(after + horizon)
    )
