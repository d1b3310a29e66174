"""The effort clock and the covariate models, against maxima that a separate search found."""

import json

import numpy as np
import pytest
from support import cells, named, reference_rows, refusal, saved, shared_table, srel, value

from srel_xl import datasets

COUNTS, TESTS = datasets.DAILY_FAULTS, datasets.DAILY_TESTS


def columns(data, names):
    rows, names = shared_table(data), [] if names == "none" else names.split("+")
    counts = [[float(row.get("FC", row.get("fault")))] for row in rows]
    return counts, [names, *([float(row[name]) for name in names] for row in rows)] if names else None


def rows_of(name):
    return pytest.mark.parametrize("row", reference_rows(name), ids=lambda row: "-".join(list(row.values())[:4]))


@rows_of("effort_clock.csv")
def test_the_effort_clock(row):
    arguments = ("EFFORT_FIT", row["base"], *columns(row["data"], row["effort"]), "loglik")
    if row["finite_maximum"] == "True":
        assert value(*arguments) == pytest.approx(float(row["loglik_sup"]), abs=1e-6)
    else:
        assert ("not thinning out" if row["loglik_sup"] else "period 2 has failures and no effort") in refusal(
            *arguments
        )


def test_the_effort_clock_feeds_any_function_and_idle_periods_drop_out():
    clock = cells("EFFORT_CLOCK", [9, 0, 5, 2, 1], [40, 0, 1, 1, 1])
    assert clock[1:] == [[0, 0], [40, 9], [41, 5], [42, 2], [43, 1]]
    assert value("CONSTANT_FIT", clock, None, "rate") == pytest.approx(17 / 43)


@rows_of("covariate_hazards.csv")
def test_c_sfrat_s_hazards(row):
    found = dict(cells("COVARIATE_FIT", *columns(row["data"], row["covariates"]), row["hazard"], None, row["form"]))
    assert found["loglik"] == pytest.approx(float(row["loglik_sup"]), abs=1e-6)
    expected = {name: row[name] for name in ("a", "aic", "sse", "beta_E", "beta_F", "beta_C") if row[name]}
    expected |= zip(row["names"].split(), (row["h1"], row["h2"]), strict=False)
    assert {name: found[name] for name in expected} == pytest.approx(
        {k: float(v) for k, v in expected.items()}, rel=1e-3
    )


@rows_of("covariate_links.csv")
def test_pysrat_s_links(row):
    arguments = ("COVARIATE_FIT", *columns(row["data"], row["covariates"]), row["link"])
    if row["finite_maximum"] == "False":
        assert "not thinning out" in refusal(*arguments)
        return
    found = dict(cells(*arguments))
    assert found["loglik"] == pytest.approx(float(row["loglik_sup"]), abs=1e-6)
    assert found["intercept"] == pytest.approx(float(row["intercept"]), rel=1e-3)


def test_the_students_figure_and_the_fit_that_has_no_maximum():
    data = columns("course_ds2_then_ds1", "F")
    assert value("COVARIATE_FIT", *data, "gm", "aic", "csfrat") == pytest.approx(125.323, abs=5e-4)
    assert "not thinning out" in refusal("COVARIATE_FIT", *data, "dw3", None, "csfrat")


@pytest.mark.parametrize(
    ("data", "budget", "faults", "efforts"),
    [
        ("ds1", 20, 0.9806105, [20, 0, 0]),
        ("ds1", 14.2384904, 0.5, [14.2384904, 0, 0]),
        ("ds2", 23.2676, 3, [0, 0, 23.2676]),
    ],
)
def test_the_plan(data, budget, faults, efforts):
    for given in ((budget, None), (None, faults)):
        *figures, (_, note) = cells("EFFORT_PLAN", *columns(data, "E+F+C"), "gm", *given)
        assert [figure for _, figure in figures] == pytest.approx([budget, faults, *efforts], rel=1e-5)
        assert "a guess" in note


def test_a_plan_follows_costs_and_caps_and_cannot_find_more_than_remain():
    data = columns("ds1", "E+F+C")
    plan = dict(cells("EFFORT_PLAN", *data, "gm", 20, None, None, [[2, 1, 1]], [[5, 30, 8]]))
    assert [plan[f"effort_{name}"] for name in "EFC"] == pytest.approx([5, 2, 8])  # β over cost: C, E, then F
    assert "over 1.12" in refusal("EFFORT_PLAN", *data, "gm", None, 3)
    means = [np.mean(data[1][1:], axis=0).tolist()] * 3
    assert value("COVARIATE_FORECAST", *data, "gm", means, "total") == pytest.approx(0.36305356, rel=1e-5)


def test_with_no_covariates_gm_is_goel_okumoto_and_psse_agrees():
    counts = [*datasets.SAMPLE_RANGES["WEEKLY"]]
    both = [["a", "b"], *zip(range(10), [1, 3] * 5, strict=True)]
    assert value("COVARIATE_FIT", [[count] for count in counts], both, "gm(none)", "a") == pytest.approx(62.21142877)
    psse = value("SRGM_PSSE", "go", counts, "counts")
    assert value("COVARIATE_FIT", counts, None, "gm", "psse") == pytest.approx(psse, rel=1e-5)


@pytest.mark.parametrize(
    ("covariates", "hazard", "words"),
    [
        ([[1]] * 20, "gm", "is constant"),
        (list(zip(TESTS, TESTS, strict=True)), "gm", "follows from the others"),
        ([[float(count == 0)] for count in COUNTS], "gm", "runs to infinity"),
        ([[tests] for tests in TESTS[1:]], "gm", "counts has 20 periods and covariates 19"),
        ([[None], *([tests] for tests in TESTS[1:])], "gm", "period 1 of covariates is blank"),
        ([[tests] for tests in TESTS], "gm(x)", 'the covariate "x"'),
    ],
)
def test_bad_covariates_are_named(covariates, hazard, words):
    assert words in refusal("COVARIATE_FIT", [[count] for count in COUNTS], covariates, hazard)


@pytest.mark.parametrize("is_total", [False, True])
def test_analyze_measures_time_in_effort(tmp_path, is_total):
    hours = np.cumsum(TESTS) if is_total else TESTS
    rows = [f"{week},{count},{effort}" for week, (count, effort) in enumerate(zip(COUNTS, hours, strict=True), 1)]
    (path := tmp_path / "a.csv").write_text("\n".join(["Week,Failures,Test hours", *rows[::-1]]))
    assert '--effort "Test hours"' in " ".join(json.loads(srel("analyze", path, "--json").stdout)["data"]["notes"])
    found = json.loads(srel("analyze", path, "--effort", "Test hours", "--json", "-o", tmp_path / "a.xlsx").stdout)
    duane = next(model for model in found["models"] if model["model"] == "duane")
    assert (found["data"]["end"], found["data"]["unit"], duane["loglik"]) == (828, "hours", pytest.approx(-45.17563827))
    assert named(saved((tmp_path / "a.xlsx").read_bytes()), "Time_tested") == 828


def test_analyze_reads_a_c_sfrat_file_and_its_workbook_agrees(tmp_path):
    rows = [f"{period},{count},{tests}" for period, (count, tests) in enumerate(zip(COUNTS, TESTS, strict=True), 1)]
    (path := tmp_path / "a.csv").write_text("\n".join(["T,FC,E", *rows]), "utf-8-sig")
    found = json.loads(srel("analyze", path, "--covariates", "--json", "-o", tmp_path / "a.xlsx").stdout)["covariates"]
    gm = next(row for row in found if (row["hazard"], row["covariates"]) == ("gm", "E"))
    assert (len(found), gm["loglik"]) == (16, pytest.approx(-41.9772737))  # gm is the cloglog link
    assert (
        named(saved((tmp_path / "a.xlsx").read_bytes()), "Chosen") == f"{found[0]['hazard']}({found[0]['covariates']})"
    )


@pytest.mark.parametrize("comma", [",", ", "])
def test_runs_beside_the_weeks_are_a_covariate_and_not_the_periods(tmp_path, comma):
    rows = [("Runs", "Failures", "Week"), *zip(TESTS, COUNTS, range(1, 21), strict=True)]
    (path := tmp_path / "a.csv").write_text("\n".join(comma.join(map(str, row)) for row in rows))
    found = json.loads(srel("analyze", path, "--covariates", "--json").stdout)
    assert (found["data"]["end"], found["data"]["failures"], found["covariates"][0]["covariates"]) == (20, 66, "Runs")
