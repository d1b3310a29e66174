import re

import pytest
import reference
from support import NTDS, ROOT

import srel_xl

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_generated_pages_are_current():
    for path, text in reference.pages().items():
        assert path.read_text("utf-8") == text, "run python tools/reference.py"


def test_the_python_examples_run(capsys):
    examples = [
        code for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]
    assert examples
    for code in examples:
        if "print(" in code:
            exec(code, {})
            assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_python_page_s_index_tells_a_class_from_a_function_of_the_same_name():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert all(link in page for link in ("[fit](#fit)", "[Fit](#fit-1)", "[Forecast](#forecast-1)"))


def test_the_warning_about_sums_of_squares_is_true():
    phases = srel_xl.fit("multi_loglogistic", NTDS, "ls")
    assert round(phases.sse, 1) == 6.1
    assert phases.remaining() < 2


def test_every_work_that_the_code_cites_is_in_the_bibliography():
    entries = (ROOT / "docs" / "bibliography.md").read_text("utf-8").splitlines()
    for path in (ROOT / "srel_xl").rglob("*.py"):
        text = " ".join(path.read_text("utf-8").split())
        for author, year in re.findall(r"([A-Z][a-z]{3,})(?:'s| et al\.)? \(?(19\d\d|20[012]\d)[;)]", text):
            assert any(author in entry and f"({year})" in entry for entry in entries), (path.name, author, year)


def test_the_readme_counts_the_models():
    assert f"There are {len(srel_xl.MODELS)} models" in (ROOT / "README.md").read_text("utf-8")
