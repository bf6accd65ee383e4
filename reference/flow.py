"""Definitions of pipe flow: area, Reynolds number, regime and pressure loss."""

from math import pi
from typing import Literal

from ._numbers import finite, non_negative, positive

Regime = Literal["laminar", "transitional", "turbulent"]

LAMINAR_LIMIT = 2300.0
TURBULENT_LIMIT = 4000.0


def circle_area(D: float) -> float:
    """Area in m² of a circle of diameter `D` in m: A = π D² / 4.

    >>> round(circle_area(0.1), 7)
    0.007854
    """
    positive("D", D)
    return pi * D * D / 4


def reynolds(rho: float, v: float, D: float, mu: float) -> float:
    """Reynolds number: Re = ρ v D / μ.

    `rho` in kg/m³, mean speed `v` in m/s, hydraulic diameter `D` in m, `mu` in Pa·s.

    >>> reynolds(1000, 0.5, 0.003, 0.001)
    1500.0
    """
    positive("rho", rho)
    non_negative("v", v)
    positive("D", D)
    positive("mu", mu)
    return rho * v * D / mu


def regime(
    Re: float, laminar_limit: float = LAMINAR_LIMIT, turbulent_limit: float = TURBULENT_LIMIT
) -> Regime:
    """Laminar below `laminar_limit`, turbulent from `turbulent_limit`, transitional between.

    >>> regime(2200), regime(2200, laminar_limit=2100), regime(4000)
    ('laminar', 'transitional', 'turbulent')
    """
    value = positive("Re", Re)
    if not 0 < laminar_limit <= turbulent_limit:
        raise ValueError("laminar_limit must be positive and not above turbulent_limit")
    if value < laminar_limit:
        return "laminar"
    return "transitional" if value < turbulent_limit else "turbulent"


def darcy_weisbach(friction: float, L: float, D: float, rho: float, v: float) -> float:
    """Pressure loss in Pa along a straight pipe: Δp = λ (L / D) ρ v² / 2.

    `friction` is the Darcy factor λ; `L` and `D` in m, `rho` in kg/m³, `v` in m/s.
    Valid for steady, fully developed, incompressible flow in any regime.

    >>> darcy_weisbach(0.02, 100, 0.1, 1000, 2)
    40000.0
    """
    non_negative("friction", friction)
    non_negative("L", L)
    positive("D", D)
    positive("rho", rho)
    finite("v", v)
    return friction * L / D * rho * v * v / 2


def local_loss(zeta: float, rho: float, v: float) -> float:
    """Pressure loss in Pa across a fitting: Δp = ζ ρ v² / 2.

    `rho` in kg/m³. Where the section changes, `v` in m/s is the greater of the two velocities.

    >>> local_loss(0.5, 1000, 2)
    1000.0
    """
    non_negative("zeta", zeta)
    positive("rho", rho)
    finite("v", v)
    return zeta * rho * v * v / 2
