"""Ducts and fittings, against printed rows, exact solutions and fluids."""

from math import pi, tanh

import pytest
from fluids.fittings import diffuser_sharp
from fluids.numerics import ellipe
from pytest import approx

import reference as r

pytestmark = pytest.mark.filterwarnings("error::reference.RangeWarning")


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [
        (r.sharp_elbow, (20,), 0.11),
        (r.sharp_elbow, (70,), 0.72),
        (r.sharp_elbow_coarse, (75,), 0.825),
        (r.sharp_elbow_by_diameter, (0.031,), 1.8),
        (r.bend, (0.075, 0.1, 180), 0.5 * 1.4),
        (r.bend, (0.25, 0.1, 45), 0.135 * 0.63),
        (r.confuser, (12.5,), 0.17),
        (r.confuser, (80,), 0.35),
        (r.diffuser, (1, 2, 60), 1.12 * 9 / 16),
        (r.diffuser, (1, 2, 180), 9 / 16),
        (r.sudden_contraction, (1, 0.5**0.5), 0.30),
        (r.sudden_contraction, (100, 1), 0.5),
        (r.sudden_contraction, (1, 1), 0),
        (r.packed_bed_exponent, (10,), 1.0),
        (r.packed_bed_exponent, (200 * 2**0.5,), 1.75),
        (r.packed_bed_exponent, (10_000,), 1.96),
        (r.coil_correction, (1, 20), 1.177),
        (r.ellipse_laminar_constant, (0.1, 0.01), 78),
        (r.rectangle_laminar_constant, (3, 1), 69),
        (r.hydraulic_diameter, (pi, 2 * pi), 2),
    ],
)
def test_rows_and_midpoints(function, arguments, expected):
    assert function(*arguments) == approx(expected)


@pytest.mark.parametrize(
    ("ratio", "factor"), [(0.1, 1.82), (0.2, 1.67), (0.25, 1.6), (0.333, 1.5), (0.5, 1.33), (1, 1)]
)
def test_rectangle(ratio, factor):
    series = sum(tanh(n * pi / 2 / ratio) / n**5 for n in range(1, 40, 2))
    exact = 96 / (1 + ratio) ** 2 / (1 - 192 * ratio / pi**5 * series)
    assert r.rectangle_laminar_constant(ratio, 1) == approx(exact, rel=0.01)
    assert r.rectangle_hydraulic_diameter(ratio, 1) == approx(factor * ratio, rel=0.003)


@pytest.mark.parametrize(
    ("ratio", "factor"), [(0.1, 1.55), (0.2, 1.5), (0.3, 1.44), (0.5, 1.3), (0.7, 1.17), (1, 1)]
)
def test_ellipse(ratio, factor):
    exact = 32 * factor**2 * (1 + ratio**2)
    assert r.ellipse_laminar_constant(ratio, 1) == approx(exact, rel=0.02)
    assert r.ellipse_hydraulic_diameter(1, ratio) == approx(factor * ratio, rel=0.006)
    perimeter = 2 * ellipe(1 - ratio**2)
    assert r.ellipse_hydraulic_diameter(1, ratio) == approx(pi * ratio / perimeter, rel=2e-5)


def test_sudden_expansion_against_fluids():
    assert r.sudden_expansion(0.0102, 0.0161) == approx(diffuser_sharp(0.0102, 0.0161))


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (r.sudden_expansion, (2, 1)),
        (r.sudden_contraction, (1, 2)),
        (r.diffuser, (2, 1, 10)),
        (r.coil_correction, (2, 1)),
    ],
)
def test_swapped_diameters_are_refused(function, arguments):
    with pytest.raises(ValueError, match="exceed"):
        function(*arguments)


def test_a_table_holds_its_end_values():
    with pytest.warns(r.RangeWarning):
        assert (r.sharp_elbow(5), r.sharp_elbow(120)) == (0.11, 1.17)
