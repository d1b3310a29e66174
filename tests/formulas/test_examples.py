import pytest
from support import holds, named_data, reference_rows

from srel_xl.datasets import SAMPLE_RANGES
from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.recalc import evaluate


@pytest.mark.parametrize("example", reference_rows("worked_examples.csv"), ids=lambda row: row["formula"])
def test_worked_example(example):
    result = evaluate(example["formula"], names=named_data()).cells[0][0]
    assert holds(example, result), result


@pytest.mark.parametrize("function", CATALOGUE.values(), ids=CATALOGUE)
def test_each_function_gives_the_result_of_its_example(function):
    formula, expected = function.example
    assert f"{function.name}(" in formula
    ((result,),) = evaluate(formula, names=SAMPLE_RANGES).cells
    assert result == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-5))
