"""Inputs that once crashed or hung a parser. `python -m benchmarks.fuzz` looks for more."""

import pytest

from grader.authoring.validation import validate
from grader.errors import LabgradeError
from grader.labels.units import Split, splits
from grader.rubric.amounts import amount
from grader.rubric.load import load_rubric
from grader.units import any_unit

QUANTITIES = 'extends = "pendulum"\n[sections.lengths.quantities]\n'


@pytest.fixture
def rubric_file(tmp_path):
    def write(text):
        path = tmp_path / "lab.toml"
        path.write_text(f"format = 1\n{text}\n", encoding="utf-8")
        return str(path)

    return write


def test_the_end_of_a_long_unit_is_not_handed_to_pint():
    harmless_start = "kilometer*" * 5 + "kilometer*"
    assert any_unit(harmless_start + "meter**(1+1)") is None
    assert any_unit("m" * 30_000) is None


@pytest.mark.parametrize("unit", ["1e-99 1e-99 1e-99 1e-99 m", "1e99 1e99 1e99 1e99", "ym^9*ym^9"])
def test_a_scale_beyond_floats_is_no_unit(unit):
    with pytest.raises(LabgradeError, match="unknown unit"):
        amount("1 m", unit)


def test_an_amount_that_overflows_in_conversion_is_refused():
    with pytest.raises(LabgradeError, match="1e308 km"):
        amount("1e308 km", "mm")


@pytest.mark.parametrize(
    "line", ["extends = 0x" + "f" * 5000, "extends" + ".a" * 2000 + " = 1"], ids=["long", "deep"]
)
def test_a_parent_that_cannot_be_printed_is_refused(rubric_file, line):
    with pytest.raises(LabgradeError, match=r"lab\.toml:2"):
        load_rubric(rubric_file(line))
    assert [problem.place.line for problem in validate(rubric_file(line))] == [2]


def test_a_long_chain_of_formulas_loads_inputs_first(rubric_file):
    chain = "".join(f'q{i}.formula = "q{i + 1}"\n' for i in range(1100))
    rubric = load_rubric(rubric_file(f"{QUANTITIES}{chain}q1100.value = 1"))
    order = list(rubric.sections["lengths"].quantities)
    assert order[order.index("q1100") :][:1101] == [f"q{i}" for i in range(1100, -1, -1)]


def test_a_dot_in_a_quantity_is_not_taken_for_a_section(rubric_file):
    rubric = load_rubric(rubric_file(f'{QUANTITIES}"a.b".value = 1\nq.formula = "a.b"'))
    assert rubric.sections["lengths"].quantities["a.b"].value == 1


@pytest.mark.parametrize("label", ["t " + "_" * 80 + "?", "a1 " * 60 + "?"])
def test_a_blank_to_fill_in_is_a_label_without_a_unit(label):
    assert splits(label) == (Split(label),)
