"""The two promises: what a release offered keeps working, and what it saved still opens."""

import importlib
import json
import pickle
import tarfile

import pytest
from support import DATA, NTDS, srel

import srel_xl
from srel_xl import templates
from srel_xl.cli import main
from srel_xl.datasets import NTDS_GAPS, SAMPLE_RANGES
from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.recalc import evaluate, recalculate_bytes

FOLDER = DATA / "released"
OFFERED = json.loads((FOLDER / "0.3.0.json").read_text("utf-8"))
# These must still give a value of the same type, but not the same value.
FREE_TO_CHANGE = {"=SREL_VERSION()", "=SRGM_FORECAST(NTDS_TIMES,100)"}


def test_functions_keep_their_arguments_in_order_and_new_ones_are_optional():
    for name, offered in OFFERED["functions"].items():
        arguments = CATALOGUE[name].arguments
        assert [argument.name for argument in arguments[: len(offered)]] == offered, name
        assert all(argument.optional for argument in arguments[len(offered) :]), name


@pytest.mark.parametrize(("formula", "expected"), OFFERED["examples"].items())
def test_formulas_give_what_they_gave(formula, expected):
    ((result,),) = evaluate(formula, names=SAMPLE_RANGES).cells
    assert isinstance(result, str if isinstance(expected, str) else float)
    if formula not in FREE_TO_CHANGE:
        assert result == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-5))


def test_commands_keep_their_flags():
    for words, flags in OFFERED["commands"].items():
        command = main
        for word in words.split():
            command = command.commands[word]
        assert set(flags) <= {flag for parameter in command.params for flag in parameter.opts}, words


def test_the_analysis_keeps_its_json_keys(tmp_path):
    path = tmp_path / "ntds.csv"
    path.write_text("\n".join(["gap", *map(str, NTDS_GAPS)]))
    found = json.loads(srel("analyze", path, "--json").stdout)
    for key, inner in OFFERED["analyze_json"].items():
        for entry in found[key] if isinstance(found[key], list) else [found[key]]:
            assert set(inner) <= set(entry), key


def test_models_and_templates_keep_their_names_and_the_models_their_order():
    assert list(srel_xl.MODELS)[: len(OFFERED["models"])] == OFFERED["models"]
    assert set(OFFERED["templates"]) <= set(templates.TEMPLATES)


@pytest.mark.parametrize("module", OFFERED["modules"])
def test_modules_import_with_their_names(module):
    found = importlib.import_module(module)
    assert [name for name in OFFERED["python"].get(module, ()) if not hasattr(found, name)] == []


@pytest.mark.parametrize("name", OFFERED["templates"])
def test_saved_templates_recalculate_with_no_error_and_no_warning(name):
    with tarfile.open(FOLDER / "0.3.0-templates.tar.xz") as archive:
        _, report = recalculate_bytes(archive.extractfile(f"{name}.xlsx").read())
    assert (report.errors, report.other_errors, report.warnings) == ([], [], [])


def test_pickled_fits_and_data_load():
    loaded = pickle.loads((FOLDER / "0.3.0.pickle").read_bytes())
    assert loaded["data"] == NTDS
    assert loaded["counts"] == srel_xl.FailureData.from_counts([5, 3, 1])
    assert loaded["fits"]["go"].remaining() == pytest.approx(33.99350302 - 26)
    for model, result in loaded["fits"].items():
        assert isinstance(result, srel_xl.Fit)
        assert result.mean(100) == pytest.approx(srel_xl.fit(model, loaded["data"]).mean(100), rel=1e-4)


def test_an_old_path_gives_the_very_module_and_an_unknown_one_fails():
    from srel_xl.core.models.go import GoelOkumoto

    from srel_xl.core import bounds

    assert bounds is importlib.import_module("srel_xl.core.evidence.bounds")
    assert type(srel_xl.MODELS["go"]) is GoelOkumoto
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("srel_xl.core.models.absent")
