"""A formula is arithmetic on whitelisted functions, and nothing else."""

import inspect
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.authoring.dimensions import measure_of
from grader.errors import LabgradeError
from grader.expressions.evaluation import evaluate
from grader.expressions.parsing import parse
from reference import FORMULA_FUNCTIONS
from reference.formula_units import FORMULA_UNITS


@pytest.mark.parametrize(
    "text",
    [
        *("__import__(os)", "open(x)", "eval(x)", "getattr(x, y)", "math.sqrt(4)", "x.y.z"),
        *("sqrt(4).real", "(1).real", "sqrt(x)(y)", "x[0]", "'text'", "lambda: 1", "(x := 1)"),
        *("(x for x in y)", "x if y else z", "sqrt(x=4)", "sqrt(*x)", "1, 2", "x; y", "1j"),
        *("0x10", "2or x", "2x", "0,5 * x"),
        *("1 << 99", "x // y", "x == y", "sqrt()", "sqrt(1, 2)", "if(x, y)", "pipeline_loss(x)"),
        *("-" * 400 + "x", "(" * 240 + "x" + ")" * 239, "x+" * 300 + "x", "1e999", "9" * 400, ""),
    ],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(LabgradeError):
        parse(text)


@pytest.mark.parametrize("text", ["x.__class__", "__builtins__", "True"])
def test_pythons_names_are_only_names_of_quantities(text):
    assert evaluate(parse(text), {text: [7.0]}) == [7.0]


@pytest.mark.parametrize("text", ["9**9**9", "9^9^9^9", "x + 10^400", "(9*9)^(99*99)", "0^-1"])
def test_a_power_without_a_finite_value_is_refused(text):
    with pytest.raises(LabgradeError, match="no finite value"):
        parse(text)


@pytest.mark.parametrize("text", ["x^x^x", "round(x)^round(x)^round(x)", "exp(x^x)", "(-x)^0.5"])
def test_an_overflow_that_depends_on_the_data_has_no_value(text):
    assert math.isnan(evaluate(parse(text), {"x": [9.0]})[0])


def test_numbers_and_names_with_digits():
    values = {"h1": [3.0], "d2x": [2.0], "part-2.e": [1.0]}
    assert evaluate(parse("1.5e-3 * 2E3 * h1 + .5 * d2x + 1_000 * part_2.e"), values) == [1010.0]


@given(st.lists(st.sampled_from([*"x9.,+-*/^()<> ", "sqrt(", "if(", " and ", "mean("])))
def test_any_text_is_refused_or_gives_a_float(pieces):
    class Twos(dict):
        def __missing__(self, name):
            return [2.0]

    try:
        tree = parse("".join(pieces))
    except LabgradeError:
        return
    assert isinstance(evaluate(tree, Twos())[0], float)


def test_every_physics_function_has_a_unit_for_each_argument_and_its_result():
    assert FORMULA_UNITS.keys() == FORMULA_FUNCTIONS.keys()
    for name, function in FORMULA_FUNCTIONS.items():
        assert len(FORMULA_UNITS[name]) == len(inspect.signature(function).parameters) + 1, name
        assert all(map(measure_of, FORMULA_UNITS[name])), name
