"""The classic formulas at the edges of their ranges, against hand work and scipy."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize, stats

from srel_xl import DataError, DomainError, NoEstimate
from srel_xl.core.classic import before_testing, demonstration, inspections, lifetimes, systems, usage
from srel_xl.core.classic.bayes import Posterior
from srel_xl.core.classic.pass_fail import fitted_reliabilities, pass_fail_fit
from srel_xl.core.classic.recapture import Recapture
from srel_xl.core.decisions.stopping import Demonstration


def array(values):
    return np.array(values, dtype=float)


def test_printz_s_costs_of_repair():
    by_origin = {1: [1, 2.5, 6, 25, 75], 2: [1, 2.5, 10, 30], 3: [1, 4, 12.5], 4: [1, 3]}
    for made, found in itertools.product(range(7), repeat=2):
        if made in by_origin and made <= found <= 5:
            assert before_testing.repair_cost(made, found) == by_origin[made][found - made]
        else:
            with pytest.raises(DomainError):
                before_testing.repair_cost(made, found)


def test_spearman_with_ties_and_without_an_order():
    x, y = array([1, 2, 2, 2, 5, 5]), array([3, 1, 4, 4, 9, 7])
    assert before_testing.spearman(x, y) == pytest.approx(stats.spearmanr(x, y).statistic)
    assert before_testing.spearman(x[3:], y[3:]) == pytest.approx(math.sqrt(3) / 2)
    for pair in ((x[:2], y[:2]), (x[1:4], y[1:4]), (y[1:4], x[1:4])):
        with pytest.raises(NoEstimate):
            before_testing.spearman(*pair)
    assert before_testing.spearman_p(1, 5) == 0


def test_inspectors_who_never_agree_in_twos():
    # Four faults were found once, and one by all three. Chao's corrected estimate adds 4·3/2.
    marks = array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 0], [1, 1, 1], [0, 0, 0]])
    found = inspections.recapture_by_many(marks)
    assert [found[name] for name in ("found", "chao", "jackknife")] == pytest.approx([5, 11, 5 + 8 / 3])
    assert found["note"]
    assert inspections.recapture_by_many(np.c_[marks, [1, 1, 0, 0, 0, 0]]) == {
        "found": 5,
        "jackknife": 6.5,
        "chao": 6,
        "remaining": 1.5,
        "inspectors": 4,
        "note": "",
    }
    with pytest.raises(NoEstimate):
        inspections.recapture_by_many(marks[:4])
    with pytest.raises(DataError):
        inspections.recapture_by_many(marks[:, :2])


def test_totals_around_a_table_of_phases():
    def kept(rows, last=None):
        return inspections.without_totals(array(rows), last).shape

    assert kept([[0, 3, 1], [0, 4, 2], [0, 7, 3]]) == (2, 3)
    assert kept([[0, 0, 1], [0, 0, 2], [0, 0, 3]]) == (3, 3)
    assert kept([[2, 2], [0, 0]]) == kept([[2, 3, 5], [0, 4, 4]], "total") == (2, 2)
    assert kept([[2, 3, 5], [0, 4, 4]], "data") == kept([[0, 0, 0]] * 2) == (2, 3)
    assert kept([[4]], "total") == (1, 1)
    with pytest.raises(DataError, match="sum of the others"):
        kept([[2, 3, 5], [0, 4, 4]])
    assert inspections.by_phase(array([[1, 0, 1], [0, 0, 0]])).rows == (
        (1, 2, 2, 1, 0.5, 0.5),
        (2, 0, 1, 0, 0, None),
        (3, 0, 1, 1, 1, None),
    )


def test_a_uniform_life_has_a_density_only_within_its_range():
    assert lifetimes.uniform(2, 6).pdf(array([1, 2, 6, 7])).tolist() == [0, 0.25, 0.25, 0]
    assert lifetimes.uniform(2, 6).reliability(array([1, 3, 7])) == pytest.approx([1, 0.75, 0])
    with pytest.raises(DomainError):
        lifetimes.uniform(2, 2)


def test_availability_and_its_inverse():
    assert systems.availability_at(0.05, 4) == pytest.approx(1 / 1.2)
    assert systems.intensity_for_availability(0.8, 5) == pytest.approx(0.05)
    assert [systems.k_of_n(k, 3, array(0.9)) for k in range(4)] == pytest.approx(stats.binom.sf(range(-1, 3), 3, 0.9))


def test_tests_go_to_the_largest_remainders():
    assert usage.allocate_tests(array([0.46, 0.37, 0.17]), 10).tolist() == [4, 4, 2]
    assert usage.expected_value(array([1, 3]), array([0.5, 0.5000009])) == pytest.approx(2)
    with pytest.raises(DomainError):
        usage.expected_value(array([1, 3]), array([0.5, 0.499998]))


def test_a_posterior_is_a_gamma_distribution():
    found, law = Posterior.after(2, 10, 3, array(30)), stats.gamma(5, scale=1 / 40)
    assert [found.mean, found.sd, found.mode, found.quantile(0.9)] == pytest.approx(
        [law.mean(), law.std(), 0.1, law.ppf(0.9)]
    )
    for nothing in ((0, 1, 0, array(5)), (1, 0, 1, array(0))):
        with pytest.raises(DomainError):
            Posterior.after(*nothing)


@pytest.mark.parametrize("level", [0.3, 0.9])
def test_recapture_s_bounds_by_trying_every_total(level):
    totals, tail = np.arange(26, 3000), (1 - level) / 2
    is_plausible = (stats.hypergeom.cdf(6, totals, 20, 12) > tail) & (stats.hypergeom.sf(5, totals, 20, 12) > tail)
    teams, seeding = Recapture.of_two_teams(20, 12, 6), Recapture.of_seeding(20, 6, 6)
    assert [teams.lower(level), teams.upper(level)] == totals[is_plausible][[0, -1]].tolist()
    assert [seeding.lower(level), seeding.upper(level)] == (totals[is_plausible][[0, -1]] - 20).tolist()
    assert (teams.remaining, seeding.remaining, Recapture.of_seeding(3, 3, 2).total) == (14, 14, 2)


def test_demonstrations_at_their_edges():
    assert [demonstration.runs_to_show(0.5, 0, confidence) for confidence in (0.5, 0.75, 0.76)] == [1, 2, 3]
    assert demonstration.reliability_shown(4, 4, 0.9) == 0
    assert demonstration.reliability_shown(4, 3, 0.9) == pytest.approx(1 - 0.9**0.25)
    assert demonstration.mtbf_bounds(10, 1, 0.9, at_a_failure=True) == pytest.approx(
        [-10 / math.log(p) for p in (0.1, 0.9)]
    )
    assert demonstration.two_risk_plan(1, 100, 0.1, 0.1) == pytest.approx((math.log(10), 0, 1 - 0.1**0.01))
    with pytest.raises(DomainError):
        demonstration.runs_to_show(1 - 1e-15, 0, 0.9)


@pytest.mark.parametrize("model", ["crow", "lloyd_lipow"])
def test_two_stages_are_fitted_exactly(model):
    failures, trials = array([6, 5]), array([20, 25])
    fit = pass_fail_fit(failures, trials, model, 0.9)
    assert fitted_reliabilities(trials, fit) == pytest.approx([0.7, 0.8], abs=1e-6)
    assert fit["loglik"] == pytest.approx(stats.binom.logpmf(failures, trials, failures / trials).sum())
    # The first stage can keep its own chance, so the bound is that of the last stage's binomial likelihood.
    least = stats.binom.logpmf(5, 25, 0.2) - stats.norm.ppf(0.9) ** 2 / 2
    assert 1 - fit["lower"] == pytest.approx(
        optimize.brentq(lambda p: stats.binom.logpmf(5, 25, p) - least, 0.2, 0.9), 1e-5
    )


def test_stages_that_cannot_be_fitted():
    for failures, trials, words in (
        ([1, 1, 1, 9], [5] * 4, "stage 4 has more failures"),
        ([1], [5], "one stage"),
        ([0, 0], [5, 5], "same outcome"),
        ([5, 5], [5, 5], "same outcome"),
        ([3, 0], [5, 5], "all in the first stage"),
        ([0, 0, 3], [5, 5, 5], "all in the last"),
    ):
        with pytest.raises((DomainError, NoEstimate), match=words):
            pass_fail_fit(array(failures), array(trials), "crow", 0.9)


def test_the_limits_on_sizes():
    assert Recapture.of_two_teams(100_000, 1, 1).total == 100_000
    assert len(Demonstration().lines(250_000).rows) == 250_001
    for too_many in (lambda: Recapture.of_two_teams(100_001, 1, 1), lambda: Demonstration().lines(250_001)):
        with pytest.raises(DomainError):
            too_many()
