import subprocess
import sys

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grader.labels.prose import statements
from grader.labels.vocabulary import vocabulary
from grader.rubric.amounts import amount
from grader.rubric.load import load_rubric
from grader.sheets.numbers import parse_cell
from grader.units import any_unit, named_unit, readings, unit_of
from tests.conftest import ROOT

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


@pytest.mark.parametrize("spelling", ["°C", "st. C", "degC", "oC", "stopnie", "℃", "st", "St. C"])
def test_celsius(spelling):
    assert readings(spelling)[0].convert(22, readings("K")[0]) == pytest.approx(295.15)


US_AND_CGS = {
    "gallon": ["gal", "gallons", "US gal", "gal (US)"],
    "gallon/minute": ["gal/min", "gpm", "GPM", "USgpm", "gallons per minute"],
    "gallon/hour": ["gph"],
    "ft**3/s": ["cfs", "ft3/s", "ft³/sec", "cu ft/s", "cubic feet per second"],
    "ft**3/minute": ["cfm"],
    "ft/s": ["ft/s", "feet/sec"],
    "ft": ["feet", "foot"],
    "psi": ["psi", "psig", "PSID", "lbf/in2", "lb/in²"],
    "lbf/ft**2": ["psf", "lb/ft2"],
    "inHg": ["inHg", "in Hg", "in. Hg", "inches of mercury"],
    "lb": ["lb", "lbs", "lbm", "lb_m"],
    "lbf": ["lbf", "lb_f", "lb"],
    "slug": ["slug"],
    "lb/ft**3": ["lb/ft3", "lbm/ft^3"],
    "slug/ft**3": ["slugs/ft³"],
    "lbf*s/ft**2": ["lbf·s/ft²", "lb s/ft2"],
    "stokes": ["St"],
    "poise": ["poise", "Poise"],
}


@pytest.mark.parametrize(
    ("spelling", "meaning"),
    [(spelling, meaning) for meaning, spellings in US_AND_CGS.items() for spelling in spellings],
)
def test_us_and_cgs_units_agree_with_pint(spelling, meaning):
    wanted = REGISTRY.Quantity(1, meaning).to_base_units()
    powers = [wanted.dimensionality[f"[{base}]"] for base in ("length", "mass", "time")]
    assert unit_of(spelling, (*powers, 0, 0, 0, 0)).scale == pytest.approx(wanted.magnitude)


@pytest.mark.parametrize(
    ("height", "pressure", "spellings"),
    [
        ("inch", "inch_H2O", ["inH2O", "in H2O", "in. H₂O", "in. w.c.", "inWG", "inches of water"]),
        ("foot", "foot_H2O", ["ftH2O", "ft H2O", "ft water", "feet of water column"]),
        ("mm", "mmH2O", ["mmH2O", "mm sł. wody", "mm of water"]),
    ],
)
def test_a_column_of_water_is_a_height_or_a_pressure(height, pressure, spellings):
    for spelling in spellings:
        assert amount(f"1 {spelling}", "m") == pytest.approx(REGISTRY(height).m_as("m"))
        assert amount(f"1 {spelling}", "Pa") == pytest.approx(REGISTRY(pressure).m_as("Pa"))


@pytest.mark.parametrize("spelling", ["°F", "degF", "℉", "º F", "deg. F", "oF", "Fahrenheit"])
def test_fahrenheit(spelling):
    wanted = REGISTRY.Quantity(70, "degF").m_as("degC")
    assert amount(f"70 {spelling}", "°C") == pytest.approx(wanted)


@pytest.mark.parametrize(
    "text", ["F", "f", "of", "P", "Lb", "st/s", "Stokes", "in water", "UK gal", "gal (imp)"]
)
def test_symbols_words_and_other_gallons_are_not_units(text):
    assert readings(text) == ()


def test_st_is_stokes_only_as_written():
    assert unit_of("st", any_unit("m2/s").dimension) is None
    assert amount("20 St", "°C") == 20


def test_a_rubric_means_its_units_strictly():
    for text, meaning in (("Gal", "cm/s2"), ("P", "poise"), ("lb", "lbm")):
        assert any_unit(text).dimension == any_unit(meaning).dimension
        assert any_unit(text).scale == pytest.approx(any_unit(meaning).scale)


def test_a_slip_of_scale_is_not_explained_by_an_uncommon_unit():
    assert named_unit(any_unit("gal"), ("l",)) == ""
    assert named_unit(any_unit("gal"), ("l", "gal")) == "gal"


@pytest.mark.parametrize("unit", ["℃", "℉", "°F", "gpm", "in H2O", "in. w.c.", "lb/ft³"])
def test_a_number_typed_with_its_unit(unit):
    cell = parse_cell(f"68.5 {unit}")
    assert (cell.number, cell.unit) == (68.5, unit)


def test_the_list_needs_no_pint():
    spellings = [text for texts in US_AND_CGS.values() for text in texts] + ["°F", "in H2O"]
    script = (
        "import sys; from grader.units import any_unit;"
        f"assert all(map(any_unit, {spellings!a})) and 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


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


@pytest.mark.parametrize(
    ("cyrillic", "latin"),
    [("м3/ч", "m3/h"), ("мПа·с", "mPa s"), ("мм вод. ст.", "mmH2O"), ("мм рт. ст.", "mmHg")],
)
def test_cyrillic_units(cyrillic, latin):
    assert readings(cyrillic) == readings(latin) != ()
