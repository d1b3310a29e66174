"""The library as a Python user meets it."""

import datetime
import doctest
import inspect
import math
import pickle
import re
import typing

import numpy as np
import pandas as pd
import pytest
import reference
from scipy import optimize, stats
from support import NTDS, ROOT

import srel_xl
from srel_xl import DataError, DomainError, FailureData, NoEstimate, NotDefined, functions, recalc
from srel_xl.formulas.catalogue import CATALOGUE

PUBLIC = {name: member for members in reference.public_objects().values() for name, member in members.items()}
WEEKLY = [20, 14, 9, 6, 4, 2]


def run_examples(text, name):
    examples, report = doctest.DocTestParser().get_doctest(text, {}, name, None, 0), []
    failed, tried = doctest.DocTestRunner().run(examples, out=report.append)
    assert tried
    assert not failed, "".join(report)


def test_the_reference_has_every_public_name():
    assert set(srel_xl.__all__) - set(PUBLIC) == {"MODELS", "__version__", "functions"}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_each_parameter_a_result_and_an_example_that_runs(name):
    text = inspect.getdoc(member := PUBLIC[name])
    if inspect.isroutine(member):
        heads = re.findall(r"^[*\w, ]+(?= :|$)", text, re.MULTILINE)
        assert set(inspect.signature(member).parameters) - {"self"} <= set(re.findall(r"\w+", " ".join(heads)))
        assert "\nReturns\n" in text
        assert inspect.signature(member).return_annotation is not typing.Any
    run_examples(text, name)


def test_the_examples_of_the_modules_and_of_the_page_s_opening():
    run_examples(srel_xl.__doc__, "srel_xl")
    run_examples(functions.__doc__, "functions")
    opening = (ROOT / "docs" / "python.md").read_text("utf-8").partition(reference.MARK)[0]
    run_examples(opening.replace("```", ""), "python.md")


@pytest.mark.parametrize("name", CATALOGUE)
def test_a_worksheet_function_has_its_own_help_and_gives_its_example(name):
    function, declared = getattr(functions, name), CATALOGUE[name]
    text = " ".join(function.__doc__.split()).replace("- ", "-")
    assert all(words.replace("- ", "-") in text for words in (declared.summary, *(a.help for a in declared.arguments)))
    assert list(inspect.signature(function).parameters) == [argument.name for argument in declared.arguments]
    run_examples(function.__doc__, name)


def test_numbers_lists_arrays_and_series_go_in():
    expected = np.exp(-(np.array([0.5, 1]) ** 1.5))
    for times in ([500, 1000], np.array([500, 1000]), pd.Series([500, 1000], name="t"), range(500, 1001, 500)):
        assert functions.WEIBULL_R(times, 1.5, 1000) == pytest.approx(expected)
    assert functions.MTBF([[1, 2], [3, 4]], mttr=10).tolist() == [[11, 12], [13, 14]]
    assert np.isnan(functions.MTBF(pd.Series([1, None]), 1)[1])
    assert functions.SERIES_R(pd.Series([0.9, 0.8], name="parts")) == pytest.approx(0.72)


def test_each_form_of_failure_data_gives_the_same_total():
    days = pd.date_range("2026-01-11", periods=6, freq="W")
    frame = pd.DataFrame({"Week": range(1, 7), "Failures": WEEKLY})
    for data in (
        frame,
        frame.to_dict("list"),
        pd.Series(WEEKLY, days, name="Failures"),
        FailureData.from_counts(WEEKLY),
    ):
        assert functions.FAILURE_TOTAL(data, item="failures") == 55
    longer = FailureData.from_times(NTDS.times, 300)
    assert functions.LAPLACE_U(longer) == pytest.approx((2492 / 26 - 150) / (300 / math.sqrt(12 * 26)))
    dates = [datetime.date(2026, 1, day) for day in (1, 2, 4, 9)]
    for data in (dates, np.array(dates, dtype="datetime64[ns]"), pd.Series(pd.to_datetime(dates))):
        assert functions.FAILURE_TOTAL(data, "dates", "test_end") == 9


def test_data_that_were_read_keep_their_calendar_their_open_bugs_and_their_doubts():
    frame = pd.read_csv(ROOT / "srel_xl" / "made_up_export.csv")
    data = srel_xl.read(frame)
    assert functions.SRGM_FORECAST(data, 28) == pytest.approx(functions.SRGM_FORECAST(frame, 28))
    assert functions.BACKLOG(data, "open") == functions.BACKLOG(frame, "open")
    assert functions.SREL_DECISION(data, "50/week", item="status") == "ready"
    assert functions.SREL_DECISION(data, "50/week", item="status", max_open=0) == "not_yet"
    only_open = srel_xl.read(frame.assign(Status="Open", Resolution=None, Resolved=None))
    assert functions.SREL_DECISION(only_open, "50/week", item="status") == "cannot_tell"
    with pytest.raises(DataError, match="test_end comes too late"):
        functions.GO_FIT(data, test_end=200)
    assert functions.FAILURE_TOTAL(NTDS, item="test_end", test_end=300) == 300


def test_tables_come_out_and_go_back_in():
    table = functions.GO_FIT(NTDS)
    assert dict(table.rows)["a"] == pytest.approx(33.99350302)
    for fit in (table, srel_xl.fit("go", NTDS)):
        assert functions.SRGM_MEAN(fit, 250) == pytest.approx(26)
    ranking = functions.SRGM_COMPARE(NTDS).to_pandas()
    assert ranking.set_index("model").loc["go", "aic"] == pytest.approx(4 + 2 * 82.69015)


@pytest.mark.parametrize(
    ("name", "arguments", "error"),
    [
        ("WEIBULL_R", (500, 1.5, -1), DomainError),
        ("WEIBULL_R", ([500, -1], 1.5, 1), DomainError),
        ("WEIBULL_R", ("soon", 1.5, 1), DataError),
        ("GO_FIT", ([10, 11, 12, 13],), NoEstimate),
        ("MTBF", (1e308, 1e308), DomainError),
    ],
)
def test_an_error_is_an_exception_with_the_cell_s_reason(name, arguments, error):
    with pytest.raises(error) as raised:
        getattr(functions, name)(*arguments)
    assert str(raised.value) == CATALOGUE[name].call(*arguments).reason


def test_the_bounds_of_a_constant_rate_solve_the_likelihood_ratio_equation():
    def excess(rate):
        return 2 * (26 * math.log(26 / (250 * rate)) - 26 + 250 * rate) - stats.chi2.ppf(0.9, 1)

    bounds = pickle.loads(pickle.dumps(srel_xl.fit("constant", NTDS))).bounds(0.9).to_pandas().set_index("quantity")
    expected = [0.104, optimize.brentq(excess, 0.01, 0.104), optimize.brentq(excess, 0.104, 1)]
    assert bounds.loc["rate"].tolist() == pytest.approx(expected, rel=1e-4)
    # These five failures do not rule out a constant rate, under which Goel-Okumoto has no end of faults.
    few = srel_xl.fit("go", FailureData.from_times([1, 2, 4, 7, 12], 13)).bounds(target=0.01)
    assert (few.rows[0][3], few.rows[-1][0]) == (math.inf, "time_to")


def test_the_test_of_fit_has_the_kolmogorov_smirnov_statistic():
    result = srel_xl.fit("constant", FailureData.from_times(NTDS.times, 300)).goodness_of_fit()
    assert result.to_pandas()["statistic"][0] == pytest.approx(stats.kstest(NTDS.times / 300, "uniform").statistic)
    assert repr(result).endswith("which speaks against the model.")


def test_the_chart_draws_the_failures_and_the_curve():
    total, rate = srel_xl.fit("constant", NTDS).plot(500).axes
    assert total.lines[0].get_xydata()[-1].tolist() == [250, 26]
    assert total.lines[1].get_xydata()[-1] == pytest.approx([500, 52])
    assert rate.lines[0].get_ydata() == pytest.approx(0.104)


def test_a_table_prints_its_ends_and_escapes_its_text():
    assert len(repr(srel_xl.Table.from_columns(n=range(1000))).splitlines()) == 62
    assert "&lt;b&gt;" in srel_xl.Table(("a",), (("<b>",),))._repr_html_()


GO, FORECAST = srel_xl.fit("go", NTDS), srel_xl.forecast(NTDS)


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (NotDefined, lambda: srel_xl.fit("go", NTDS, "ls").bounds()),
        (NotDefined, lambda: srel_xl.fit("multi_loglogistic", NTDS, phases=1).goodness_of_fit()),
        (DataError, lambda: GO.mean("soon")),
        (DataError, lambda: GO.further([1, 2, 3], [1, 2])),
        (DataError, lambda: GO.loglik_of([1, 2])),
        (DataError, lambda: GO.bounds(dispersion="large")),
        (DomainError, lambda: GO.bounds(95)),
        (DomainError, lambda: GO.bounds(target=-1)),
        (DomainError, lambda: GO.goodness_of_fit(19.5)),
        (DomainError, lambda: GO.plot(-1)),
        (DataError, lambda: GO.table().column("absent")),
        (DataError, lambda: FORECAST.interval(None)),
        (DomainError, lambda: FORECAST.interval(100, -0.9)),
        (DomainError, lambda: FORECAST.window_for(0)),
        (DataError, lambda: srel_xl.from_parameters("go", 3)),
        (DataError, lambda: srel_xl.from_parameters("go", [3, "b"])),
        (DataError, lambda: srel_xl.analyze(NTDS, goal="none")),
        (DataError, lambda: srel_xl.compare(NTDS, None)),
        (DataError, lambda: srel_xl.read({"Failures": 3})),
        (DomainError, lambda: NTDS.until(-1)),
        (DataError, lambda: recalc.freeze("book.xlsx")),
        (DataError, lambda: functions.MTBF(1)),
        (DataError, lambda: functions.GO_FIT(NTDS, "gaps")),
    ],
)
def test_bad_arguments_get_our_own_errors(error, call):
    with pytest.raises(error):
        call()
