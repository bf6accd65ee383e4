import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.labels.prose import statements
from grader.labels.vocabulary import vocabulary
from grader.rubric.load import load_rubric
from grader.units import any_unit, readings

REGISTRY = pint.UnitRegistry()
LABEL_LIKE = st.text("uvVQRehdpPλΔ∆δ̇()[]/^*·=±%°,.:;-_ 0129\n\xa0mkgsl", max_size=30) | st.text()


@pytest.mark.parametrize(
    ("spelling", "meaning"),
    [
        ("m3/s", "m**3/s"), ("m³/h", "m**3/hour"), ("mL s-1", "ml/s"), ("dm^3", "liter"),
        ("kg/m.s", "Pa*s"), ("mPa·s", "cP"), ("cSt", "mm**2/s"), ("litrach", "liter"),
        ("MBAR", "mbar"), ("kWh/rok", "kWh"), ("10^-6 m3/s", "ml/s"), ("psi", "psi"),
        ("mmHg", "mmHg"), ("in", "inch"), ("l/min", "liter/minute"), ("kg m-3", "kg/m**3"),
    ],
)  # fmt: skip
def test_spellings_agree_with_pint(spelling, meaning):
    assert readings(spelling)[0].scale == pytest.approx(REGISTRY(meaning).to_base_units().magnitude)


@pytest.mark.parametrize("spelling", ["°C", "st. C", "degC", "oC", "stopnie"])
def test_celsius(spelling):
    assert readings(spelling)[0].convert(22, readings("K")[0]) == pytest.approx(295.15)


def test_pint_knows_what_the_list_does_not():
    assert not readings("kiloohm")
    assert any_unit("kiloohm").convert(1, any_unit("V/A")) == pytest.approx(1000)


@given(LABEL_LIKE)
def test_units_labels_and_prose_never_raise(text):
    assert all(unit.scale > 0 for unit in readings(text))
    assert all(
        0 <= score <= 1
        for score in vocabulary(load_rubric("pipe-friction")).meaning(text).scores.values()
    )
    assert all(statement.cell.kind == "number" for statement in statements(text))
