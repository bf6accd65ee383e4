"""What every formula function promises its callers."""

import math
import subprocess
import sys
from contextlib import suppress
from itertools import product
from pathlib import Path

import pytest
from pytest import approx
from uncertainties import ufloat

import reference as r

pytestmark = pytest.mark.filterwarnings("ignore::reference.RangeWarning")

# Valid arguments that lie between table rows, where slopes are defined.
SAMPLES = {
    "water_density water_viscosity oil_density oil_viscosity oil_viscosity_linear": (21.4,),
    "air_viscosity sharp_elbow sharp_elbow_coarse confuser packed_bed_exponent": (33.0,),
    "circle_area von_karman sharp_elbow_by_diameter triangle_hydraulic_diameter": (0.03,),
    "annulus_hydraulic_diameter half_pipe_hydraulic_diameter film_hydraulic_diameter": (0.03,),
    "colebrook friction_factor haaland eck swamee_jain vatankhah papaevangelou": (5e4, 5e-4),
    "sonnad_goudar sonnad_goudar_printed": (5e4, 5e-4),
    "prandtl blasius generaux jakob_erk hermann_schiller lang nikuradse rea koo": (1e5,),
    "hydraulic_diameter rectangle_hydraulic_diameter ellipse_hydraulic_diameter": (0.04, 0.1),
    "rectangle_laminar_constant ellipse_laminar_constant": (0.04, 0.1),
    "coil_correction sudden_expansion": (0.04, 0.1),
    "sudden_contraction": (0.1, 0.04),
    "diffuser": (0.04, 0.1, 22.0),
    "bend": (0.25, 0.1, 70.0),
    "laminar": (900.0,),
    "duct_laminar": (900.0, 57.0),
    "reynolds": (998.0, 1.5, 0.003, 1e-3),
    "darcy_weisbach": (0.03, 0.4, 0.003, 998.0, 1.5),
    "local_loss": (0.5, 998.0, 1.5),
    "pump_power": (0.01, 4e4, 0.7),
    "yearly_cost": (500.0, 1.0, 8760.0),
    "air_density": (20.0, 1e5),
    "sutherland": (20.0, 1.7e-5, 114.0),
}
ARGUMENTS = {name: arguments for names, arguments in SAMPLES.items() for name in names.split()}
each_function = pytest.mark.parametrize("name", r.FORMULA_FUNCTIONS)


def call_with(name, position, value):
    arguments = list(ARGUMENTS[name])
    arguments[position] = value
    return r.FORMULA_FUNCTIONS[name](*arguments)


def test_formula_functions_are_exported_and_none_is_lost():
    assert set(r.FORMULA_FUNCTIONS) == set(ARGUMENTS) <= set(r.__all__)


@each_function
@pytest.mark.filterwarnings("error::reference.RangeWarning")
def test_valid_floats_give_a_float_and_no_warning(name):
    assert type(r.FORMULA_FUNCTIONS[name](*ARGUMENTS[name])) is float


@each_function
def test_uncertainty_follows_the_numerical_slope(name):
    for i, x in enumerate(ARGUMENTS[name]):
        uncertain, h = ufloat(x, x / 100), x * 1e-6
        slope = (call_with(name, i, x + h) - call_with(name, i, x - h)) / (2 * h)
        result = call_with(name, i, uncertain)
        assert result.n == approx(call_with(name, i, x), rel=1e-14, abs=0)
        assert result.derivatives[uncertain] == approx(slope, rel=1e-5, abs=0)


@each_function
def test_nan_and_infinity_are_refused(name):
    for i, bad in product(range(len(ARGUMENTS[name])), [math.nan, math.inf, -math.inf]):
        with pytest.raises(ValueError):
            call_with(name, i, bad)


@each_function
def test_absurd_input_gives_a_real_number_or_value_error(name):
    absurd = [-1e3, -1.0, 0.0, 5e-324, 1e-300, 1e-9, 1.0, 2.2, 3.7, 6.9, 15.0, 1e9, 1e300]
    for i, value in product(range(len(ARGUMENTS[name])), absurd):
        with suppress(ValueError):
            assert call_with(name, i, value) >= 0


@pytest.mark.parametrize("name", r.CORRELATIONS)
def test_correlations_refuse_nonsense(name):
    for point in [(0, 0), (-1e5, 0), (math.nan, 0), (1e5, -1e-4), (1e5, math.nan)]:
        with pytest.raises(ValueError):
            r.CORRELATIONS[name].function(*point)


@pytest.mark.parametrize(
    ("function", "first", "second"),
    [
        (r.laminar, (3000,), (5000,)),
        (r.blasius, (1000,), (2e5,)),
        (r.haaland, (3000, 0), (1e5, 0.1)),
        (r.friction_factor, (2500, 0), (3500, 0)),
        (r.von_karman, (0.06,), (0.1,)),
        (r.confuser, (5,), (90,)),
        (r.air_viscosity, (-150,), (2000,)),
    ],
)
def test_a_warning_has_constant_text_and_points_at_the_caller(function, first, second):
    with pytest.warns(r.RangeWarning) as caught:
        function(*first)
        function(*second)
    assert [(str(w.message), w.filename) for w in caught] == [
        (str(caught[0].message), __file__)
    ] * 2


def test_plain_floats_load_no_heavy_package():
    script = f"""
import sys, reference as r
for name, arguments in {ARGUMENTS!r}.items():
    r.FORMULA_FUNCTIONS[name](*arguments)
r.pipeline_loss([r.Segment(1, 0.1)], 0.01, 1000, 0.001)
r.power_law_fit([1, 2], [3, 4])
assert not {{"uncertainties", "numpy", "scipy", "pandas"}} & set(sys.modules)
"""
    root = Path(r.__file__).parent.parent
    subprocess.run([sys.executable, "-"], input=script, text=True, cwd=root, check=True)
