"""A change point: its maxima, its table as a fit, and the test of no change."""

import numpy as np
import pytest
from musa_data import musa_sets
from scipy import stats
from support import NTDS, cells, reference_rows, refusal, value


@pytest.mark.parametrize("row", reference_rows("change_point.csv"), ids=lambda row: "-".join(list(row.values())[:3]))
def test_the_maxima(row):
    data = NTDS if row["data"] == "ntds" else musa_sets()[row["data"]]
    at = float(row["tau"]) if row["tau_is"] == "given" else None
    rows = (data.counts, "counts") if data.grouped else (data.times, "times")
    arguments = ("CHANGE_POINT_FIT", row["base"].replace("hpp", "constant"), *rows, None, data.end, at)
    if row["finite_maximum"] == "False":
        assert "not thinning out" in refusal(*arguments)
        return
    found, loglik = dict(cells(*arguments)), float(row["loglik_sup"])
    assert (found["loglik"], found["tau"]) == pytest.approx((loglik, float(row["tau"])), abs=1e-6)
    assert found["ratio"] == pytest.approx(float(row["ratio"]), rel=1e-3)
    assert found["aic"] == pytest.approx(2 * (row["parameters"].count("=") + 1 + (at is None)) - 2 * loglik)


def test_its_table_is_a_fit():
    table = cells("CHANGE_POINT_FIT", "delayed_s", NTDS.times, None, None, None, 105)
    clock = 0.0050499208 * (105 + 0.1266756359 * 195)
    assert value("SRGM_MEAN", table, 300) == pytest.approx(200.72416 * (1 - (1 + clock) * np.exp(-clock)), rel=1e-4)
    assert "tau" in refusal("SRGM_MEAN", table[:-2], 300)


def test_a_higher_minimum_keeps_out_a_burst():
    assert value("CHANGE_POINT_FIT", "delayed_s", NTDS.times, None, "tau", None, None, 5) <= 149
    assert "lower min_failures" in refusal("CHANGE_POINT_FIT", "go", NTDS.times, None, None, None, None, 14)


def test_with_a_known_time_and_a_constant_rate_the_test_is_the_binomial_one():
    times = np.sort(np.append(np.linspace(1, 49, 26), np.linspace(51, 99, 14)))
    found = dict(cells("CHANGE_POINT_TEST", "constant", times, None, None, 100, 50))
    assert found["statistic"] == pytest.approx(2 * (26 * np.log(26 / 20) + 14 * np.log(14 / 20)))
    assert found["p"] == pytest.approx(stats.binomtest(26, 40).pvalue, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["times", "counts"])
def test_it_keeps_its_size_and_finds_a_real_change(kind):
    rng = np.random.default_rng(2)

    def p(times):
        data = np.sort(times) if kind == "times" else np.histogram(times, np.arange(21))[0]
        return value("CHANGE_POINT_TEST", "constant", data, kind, "p", 20)

    assert np.mean([p(rng.uniform(0, 20, 40)) <= 0.1 for _ in range(60)]) <= 0.2
    assert p(np.append(rng.uniform(0, 10, 50), rng.uniform(10, 20, 10))) <= 0.02


@pytest.mark.slow
def test_on_long_records_its_p_values_are_not_too_small():
    rng = np.random.default_rng(3)
    found = [
        value("CHANGE_POINT_TEST", "constant", np.sort(rng.uniform(0, 20, 2000)), None, "p", 20) for _ in range(200)
    ]
    assert 0.02 <= np.mean(np.array(found) <= 0.05) <= 0.08
    changed = np.sort(np.append(rng.uniform(0, 10, 1150), rng.uniform(10, 20, 850)))
    assert value("CHANGE_POINT_TEST", "constant", changed, None, "p", 20) <= 0.02
