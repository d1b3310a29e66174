"""Crow-AMSAA, fixed tests, inspections and the smaller results, against references and simulations."""

import numpy as np
import pytest
from scipy import stats
from support import NTDS, cells, reference_rows, refusal, shared_table, value

GO = cells("SRGM_MODEL", "go", [[60, 0.02]], 100)


def figures(example):
    return {
        row["quantity"]: float(row["value"]) for row in reference_rows("crow_amsaa.csv") if row["example"] == example
    }


def example_rows(example):
    return [row for row in shared_table("crow_examples") if row["example"] == example]


@pytest.mark.parametrize("example", ["ntds", "reliawiki22", "hdbk189_27", "hdbk189_46", "nist10", "crow23"])
def test_crow_s_exact_results(example):
    rows = [{"time": time, "test_end": 250} for time in NTDS.times] if example == "ntds" else example_rows(example)
    arguments, expected = (
        ([float(row["time"]) for row in rows], None, None, float(rows[0]["test_end"])),
        figures(example),
    )
    found = dict(cells("CROW_AMSAA", *arguments))
    found |= {f"{name}_0.9": figure for name, figure in found.items()} | {"mtbf_unbiased_beta": found["mtbf_unbiased"]}
    found |= {f"{name}_0.8": figure for name, figure in cells("CROW_AMSAA", *arguments, 0.8)}
    both = found.keys() & expected.keys()
    assert len(both) == 14
    assert {name: found[name] for name in both} == pytest.approx({name: expected[name] for name in both}, rel=1e-6)
    assert found["cvm_p"] == pytest.approx(expected["cvm_p (40000 draws)"], abs=0.012)


@pytest.mark.parametrize("example", ["helicopter", "hdbk189_grouped"])
def test_crow_on_counts(example):
    found = dict(
        cells("CROW_AMSAA", [[float(row["time"]), float(row["count"])] for row in example_rows(example)], "counts")
    )
    assert [found[name] for name in ("beta", "lambda", "chi2")] == pytest.approx(
        list(figures(example).values()), rel=1e-5
    )


@pytest.mark.parametrize("method", ["unbiased", "ml"])
def test_the_projection(method):
    ranges = ([row[name] for row in example_rows("extended56")] for name in ("time", "mode", "effectiveness"))
    assert dict(cells("CROW_PROJECTION", *ranges, 400, None, method)) == pytest.approx(figures(f"extended56 {method}"))


def test_the_planning_curve():
    found = [value("CROW_PLAN", 48, 500, 0.3, 3000, item) for item in ("mtbf", "failures")]
    assert (found, value("CROW_PLAN", 48, 500, 0.3, 200)) == (pytest.approx([117.378505, 36.5119176]), 48)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (("MTBF_BOUNDS", 1000, 0, 0.9, "lower"), 434.294482),
        (("MTBF_BOUNDS", 1000, 0, 0.9, "upper"), "open"),
        (("MTBF_BOUNDS", 1000, 1, 0.95, "lower", "failure"), 333.808201),
        (("MTBF_BOUNDS", 250, 26, 0.9, "upper", None, 2), 13.7222801),
        (("DEMO_TIME", 1000, 26, 0.95), 36076.6081),
        (("DEMO_RUNS", 0.95, 0, 0.95), 59),
        (("DEMO_RUNS", 0.999, 0, 0.99), 4603),
        (("DEMO_RELIABILITY", 100, 0, 0.95), 0.97048695),
        (("DEMO_PLAN", 1000, 2000, 0.1, 0.1, "failures"), 14),
        (("DEMO_PLAN", 1000, 1500, 0.2, 0.2, "time"), 21439.3993),
    ],
)
def test_fixed_tests(call, expected):
    assert value(*call) == pytest.approx(expected)


def test_no_plan_tells_a_product_from_itself():
    assert "well above" in refusal("DEMO_PLAN", 1000, 1000)


def test_many_inspectors_come_near_the_truth_in_simulation():
    rng = np.random.default_rng(8)
    chances = rng.beta(4, 7, (200, 60, 1))
    found = [dict(cells("INSPECTION_ESTIMATE", 1.0 * marks)) for marks in rng.uniform(size=(200, 60, 5)) < chances]
    means = [np.mean([each[name] for each in found]) for name in ("found", "jackknife", "chao")]
    assert means[0] < 52
    assert means[1:] == pytest.approx([60, 60], rel=0.08)


def test_inspectors_marks_as_people_type_them():
    table = [
        ["Fault", "Ann", "Bo", "Cy"],
        ["F-1", "x", None, "X"],
        ["F-2", None, True, "-"],
        ["F-3", 1, 0, None],
        [None] * 4,
    ]
    found = dict(cells("INSPECTION_ESTIMATE", table))
    assert [found[name] for name in ("found", "jackknife", "chao")] == pytest.approx([3, 3 + 2 * 2 / 3, 3 + 4 / 2])
    assert "under four" in found["note"]
    assert "faults' numbers" in refusal("INSPECTION_ESTIMATE", [[1, 1, 0, 1], [2, 0, 1, 1]])


def test_efficiency_and_containment():
    table = cells("PHASE_CONTAINMENT", [["", "Design", "Code", "Test"], ["Design", 6, 3, 1], ["Code", None, 9, 6]])
    assert table[1:] == [[1, 10, 10, 6, 0.6, 0.6], [2, 15, 19, 12, 12 / 19, 0.6], [3, 0, 7, 7, 1, ""]]
    assert "TRANSPOSE" in refusal("PHASE_CONTAINMENT", [[6, 0], [3, 9]])


def test_simulated_records_bear_out_the_waits_and_the_band():
    records = [np.ravel(cells("SRGM_SIMULATE", GO, seed, 2000)[1:]) for seed in range(300)]
    assert stats.kstest(np.concatenate(records), stats.expon(scale=50).cdf).pvalue > 0.01
    assert np.mean([times[-1] < 200 for times in records]) == pytest.approx(value("SRGM_NONE_LEFT", GO, 200), abs=0.06)
    wait = value("SRGM_TIME_TO_FAILURES", GO, 5, 0.7)
    assert np.mean([np.sum((times > 100) & (times <= 100 + wait)) >= 5 for times in records]) == pytest.approx(
        0.7, abs=0.06
    )
    assert value("SRGM_TIME_TO_FAILURES", GO, 20) == "open"
    bands = np.array([cells("SRGM_BAND", "go", times[times < 150], [20, 150, 200], None, 150)[1:] for times in records])
    truth = 60 * -np.expm1(-0.02 * bands[..., 0])
    assert ((bands[..., 2] <= truth) & (truth <= bands[..., 3])).mean(axis=0) == pytest.approx([0.95] * 3, abs=0.035)
