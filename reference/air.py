"""Density and viscosity of dry air. Temperatures are in °C."""

from ._numbers import positive, power
from .validity import out_of_range

_ICE_POINT = 273.15


def _kelvin(T: float, message: str) -> float:
    kelvin = T + _ICE_POINT
    if not 170 <= positive("the absolute temperature", kelvin) <= 1900:
        out_of_range(message, depth=2)
    return kelvin


def _sutherland(kelvin: float, mu0: float, C: float) -> float:
    return mu0 * (_ICE_POINT + C) / (kelvin + C) * power(kelvin / _ICE_POINT, 1.5)


def sutherland(T: float, mu0: float, C: float) -> float:
    """Viscosity of a gas in Pa·s: μ = μ₀ (T₀ + C) / (T + C) (T / T₀)^1.5, on the kelvin scale.

    `mu0` is the viscosity in Pa·s at T₀ = 0 °C, and `C` is Sutherland's constant in K. For air
    the flow-resistance tables offer 17.16 or 17.08 µPa·s, and 111, 114 or 120 K.
    Valid from 170 to 1900 K.

    >>> round(sutherland(100, 17.08e-6, 114) * 1e6, 2)
    21.67
    """
    positive("mu0", mu0)
    positive("C", C)
    return _sutherland(_kelvin(T, "sutherland is valid from 170 to 1900 K"), mu0, C)


def air_viscosity(T: float) -> float:
    """Dynamic viscosity of air in Pa·s: `sutherland` with μ₀ = 17.16 µPa·s and C = 111 K.

    Valid from 170 to 1900 K. Source: White, Viscous Fluid Flow, by the flow-resistance tables.

    >>> round(air_viscosity(20) * 1e6, 2)
    18.13
    """
    return _sutherland(_kelvin(T, "air_viscosity is valid from 170 to 1900 K"), 17.16e-6, 111.0)


def air_density(T: float, p: float) -> float:
    """Density of air in kg/m³ as an ideal gas: ρ = 1.293 (T₀ / T) (p / 101325), T in kelvin.

    `p` is the absolute pressure in Pa. Valid from 170 to 1900 K, at moderate pressures.
    Source: 1.293 kg/m³ at T₀ = 0 °C is from the flow-resistance tables.

    >>> round(air_density(20, 101325), 3)
    1.205
    """
    positive("p", p)
    return 1.293 * _ICE_POINT / _kelvin(T, "air_density is valid from 170 to 1900 K") * p / 101325
