"""Properties of fluids and walls, against IAPWS-95, the standard atmosphere and printed rows."""

import pytest
from fluids.atmosphere import ATMOSPHERE_1976
from iapws import IAPWS95
from pytest import approx

import reference as r


@pytest.mark.parametrize("T", [5, 12.5, 20, 21.3, 37, 50, 64.5, 80, 95])
def test_water_agrees_with_iapws(T):
    water = IAPWS95(T=T + 273.15, P=0.101325)
    assert r.water_density(T) == approx(water.rho, rel=3e-4)
    assert r.water_viscosity(T) == approx(water.mu, rel=4e-3)


@pytest.mark.parametrize(
    ("T", "rho", "mu"), [(0, 899.0, 3.814), (40, 876.0, 0.2177), (150, 810.3, 0.005344)]
)
def test_oil_rows(T, rho, mu):
    assert r.oil_density(T) == approx(rho)
    assert r.oil_viscosity(T) == approx(mu)
    assert r.oil_viscosity_linear(T) == approx(mu)


def test_oil_halfway_between_rows():
    assert r.oil_viscosity(10) == approx((3.814 * 0.8374) ** 0.5)
    assert r.oil_viscosity_linear(10) == approx((3.814 + 0.8374) / 2)
    assert r.oil_density(145) == approx(813.55)


@pytest.mark.parametrize(
    ("function", "T"),
    [
        (r.water_density, 4.99),
        (r.water_viscosity, 293.15),
        (r.oil_density, -0.1),
        (r.oil_viscosity, 150.1),
        (r.oil_viscosity_linear, 151),
    ],
)
def test_liquids_are_not_extrapolated(function, T):
    with pytest.raises(ValueError, match="tabulated"):
        function(T)


@pytest.mark.parametrize("T", [-50, 0, 18, 100, 300])
def test_air_agrees_with_the_standard_atmosphere(T):
    assert r.air_viscosity(T) == approx(ATMOSPHERE_1976.viscosity(T + 273.15), rel=1e-3)
    assert r.air_density(T, 9e4) == approx(ATMOSPHERE_1976.density(T + 273.15, 9e4), rel=1e-3)


def test_sutherland_with_other_constants():
    # The standard atmosphere's 1.458e-6 T^1.5 / (T + 110.4), at 0 °C and at 500 K.
    assert r.sutherland(226.85, 1.71608e-5, 110.4) == approx(2.67053e-5, rel=1e-5)


def test_roughness_is_in_metres():
    assert r.ROUGHNESS["brass"] == (1.5e-6, 1.5e-6)
    assert r.ROUGHNESS["cast-iron-worn"] == (4e-4, 6e-4)
