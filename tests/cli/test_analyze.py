"""`srel analyze`: the terminal, the JSON, the workbook and the page."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest
from support import NTDS, chart_points, named, saved, srel, with_inputs

from srel_xl import templates
from srel_xl.datasets import NTDS_GAPS
from srel_xl.recalc import recalculate_bytes

FLAT = [10, 12, 9, 11, 10, 8, 12, 10, 11, 9] * 3


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_gaps(gaps, heading="Time between failures (days)"):
    Path("log.csv").write_text("\n".join([heading, *map(str, gaps)]))


def analysed(*options):
    result = srel("analyze", "log.csv", "--json", *options)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def answers(found):
    return [finding["answer"] for finding in found["verdict"]]


def test_ntds_gives_the_published_figures():
    write_gaps(NTDS_GAPS)
    found = analysed()
    assert [found["data"][key] for key in ("kind", "failures", "end", "unit")] == ["times", 26, 250, "days"]
    assert (found["trend"]["laplace"], found["trend"]["verdict"]) == (pytest.approx(-2.0598, abs=5e-5), "growth")
    go = next(model for model in found["models"] if model["model"] == "go")
    assert go["parameters"] == pytest.approx({"a": 33.9935, "b": 0.00579016}, rel=1e-5)
    assert go["aic"] == pytest.approx(4 - 2 * go["loglik"])
    assert found["forecast"]["lower"] <= found["forecast"]["expected"] <= found["forecast"]["upper"]
    assert list(Path().iterdir()) == [Path("log.csv")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "gap (days)\n" + "\n".join(map(str, NTDS_GAPS)),
        "gap\n" + "\n".join(map(str, FLAT)),
        "gap\n3\n9\n4\n20\n31",
        "Week,Failures\n" + "\n".join(f"{w},{n}" for w, n in enumerate([14, 11, 12, 7, 8, 4, 5, 2, 1, 2, 0, 1], 1)),
    ],
    ids=["growing", "flat", "five", "counts"],
)
def test_all_four_outputs_agree(text):
    Path("log.csv").write_text(text)
    found = analysed("-o", "out.xlsx", "--html", "out.html")
    terminal = "".join(srel("analyze", "log.csv", "-o", "again.xlsx").stdout.split())
    package, page = Path("out.xlsx").read_bytes(), html.unescape(Path("out.html").read_text("utf-8"))
    in_workbook = {cell for row in named(saved(package), "Verdict") for cell in row}
    for answer in answers(found):
        assert "".join(answer.split()) in terminal
        assert answer in page
        assert answer in in_workbook
    assert recalculate_bytes(package)[1].warnings == []
    assert not re.search(r"<script|<link|src=|url\(http", page)


@pytest.mark.parametrize(("gaps", "why"), [(FLAT, "without growth"), ([3, 9, 4, 20, 31], "with so few failures")])
def test_without_evidence_there_is_no_release_date(gaps, why):
    write_gaps(gaps)
    found = analysed()
    assert found["release"] is None
    assert (found["remaining"] is None) == (len(gaps) < 10)
    assert f"no release date {why}" in answers(found)[-1]


def test_a_harder_objective_takes_longer():
    write_gaps(NTDS_GAPS)
    easy, hard = (analysed("--target", target)["release"] for target in (0.04, 0.02))
    assert (easy["target"], hard["target"]) == (0.04, 0.02)
    assert 0 < easy["estimate"] < hard["estimate"]


def test_text_from_the_file_stays_text():
    Path("log.csv").write_text(
        'gap,"=1+1<script>x()</script>"\n' + "\n".join(f"{gap},=cmd" for gap in NTDS_GAPS), "utf-8"
    )
    analysed("-o", "out.xlsx", "--html", "out.html")
    assert "&lt;script&gt;" in Path("out.html").read_text("utf-8")
    assert "<script" not in Path("out.html").read_text("utf-8")
    texts = [str(cell.value) for sheet in saved(Path("out.xlsx").read_bytes()) for row in sheet for cell in row]
    assert any("=1+1<script>" in text for text in texts)


def test_it_never_writes_over_its_input_or_an_earlier_default_output():
    write_gaps(NTDS_GAPS)
    assert srel("analyze", "log.csv", "--html", "log.csv").exit_code == 2
    Path("analysis.xlsx").write_text("mine")
    assert srel("analyze", "log.csv").exit_code == 0
    assert Path("analysis.xlsx").read_text() == "mine"


def test_eval_and_set_share_the_reader():
    Path("log.csv").write_text("Title\n\nFN;IF\n" + "\n".join(f"{n};{gap},0" for n, gap in enumerate(NTDS_GAPS, 1)))
    assert float(srel("eval", "=LAPLACE_U(DATA)", "--data", "log.csv").stdout) == pytest.approx(-2.0598, abs=5e-5)
    Path("book.xlsx").write_bytes(with_inputs(templates.build("analysis"), Failure_data=[1, 2]))
    assert srel("recalc", "book.xlsx", "--in-place", "--set", "Failure_data=@log.csv").exit_code == 0
    assert named(saved(Path("book.xlsx").read_bytes()), "Time_tested") == NTDS.end


def test_the_template_follows_pasted_data():
    template = templates.build("analysis")
    width = len(named(saved(template), "Failure_data")[0])
    pasted = [cell for gap in FLAT for cell in [gap] + [None] * (width - 1)]
    package, report = recalculate_bytes(with_inputs(template, Failure_data=pasted, Kind="gaps"))
    assert report.warnings == []
    assert named(saved(package), "Time_tested") == sum(FLAT)
    observed = chart_points(package, "forecast")["Observed"]
    assert {x for x, _ in observed if isinstance(x, float)} - {0} == set(np.cumsum(FLAT))
