"""The Darcy friction factor λ: the laminar law, Colebrook's equation and its two limits."""

import math

from ._domain import Domain, from_inverse_root
from ._numbers import INF, LN10, log10, nominal, non_negative, positive
from .flow import LAMINAR_LIMIT, TURBULENT_LIMIT
from .validity import out_of_range

LAMINAR = Domain("laminar", (0.0, LAMINAR_LIMIT), (0.0, INF))
COLEBROOK = Domain("colebrook", (TURBULENT_LIMIT, 1e8), (0.0, 0.05))
PRANDTL = Domain("prandtl", COLEBROOK.reynolds)
_ANY_REGIME = Domain("friction_factor above laminar flow", COLEBROOK.reynolds, COLEBROOK.roughness)

_C = 2 / LN10


def solve_colebrook(Re: float, relative_roughness: float) -> float:
    """Solve Colebrook's equation for inputs already checked, without a range warning."""
    # With y = -1 / (C √λ) the equation is exp(y) + k y = a. Its left side is convex and
    # increasing, so Newton's method converges from any start.
    a, k = relative_roughness / 3.7, 2.51 * _C / Re
    a0, k0 = nominal(a), nominal(k)
    if a0 >= 1 or k0 > 1e150:
        raise ValueError("Colebrook's equation has no solution for this Re and relative roughness")
    y = min(0.0, math.log(a0 + k0 * max(1.0, -0.8 * math.log(k0))))
    for _ in range(50):
        growth = math.exp(y)
        step = (growth + k0 * y - a0) / (growth + k0)
        y -= step
        # Convergence is quadratic: what is left after such a step is below rounding.
        if abs(step) <= -1e-9 * y:
            break
    if a is not a0 or k is not k0:
        # Implicit derivative; both differences are zero but carry the inputs' uncertainty.
        y += ((a - a0) - y * (k - k0)) / (math.exp(y) + k0)
    return from_inverse_root(-_C * y)


def laminar(Re: float) -> float:
    """Friction factor of laminar flow in a round pipe: λ = 64 / Re.

    Valid for Re ≤ 2300 at any roughness. Source: the Hagen-Poiseuille law.

    >>> laminar(1000)
    0.064
    """
    LAMINAR.check(Re)
    return 64 / Re


def colebrook(Re: float, relative_roughness: float) -> float:
    """Solve 1/√λ = -2 log10(ε/D / 3.7 + 2.51 / (Re √λ)) to machine precision.

    Valid for 4000 ≤ Re ≤ 1e8 and ε/D ≤ 0.05, the extent of the Moody chart.
    Source: Colebrook and White.

    >>> round(colebrook(1e5, 1e-4), 12)
    0.018513866077
    """
    COLEBROOK.check(Re, relative_roughness)
    return solve_colebrook(Re, relative_roughness)


def friction_factor(Re: float, relative_roughness: float) -> float:
    """Friction factor in any regime: 64 / Re below Re = 2300, and `colebrook` from there on.

    Warns where `colebrook` does, which includes the transition from 2300 to 4000.

    >>> friction_factor(1000, 1e-4), round(friction_factor(1e5, 1e-4), 6)
    (0.064, 0.018514)
    """
    if positive("Re", Re) < LAMINAR_LIMIT:
        non_negative("relative_roughness", relative_roughness)
        return 64 / Re
    _ANY_REGIME.check(Re, relative_roughness)
    return solve_colebrook(Re, relative_roughness)


def prandtl(Re: float) -> float:
    """Smooth-pipe limit of Colebrook's equation: 1/√λ = 2 log10(Re √λ / 2.51).

    Valid for 4000 ≤ Re ≤ 1e8. Source: Prandtl, whose constant 0.8 is 2 log10(2.51) rounded.

    >>> round(prandtl(1e5), 6)
    0.01799
    """
    PRANDTL.check(Re)
    return solve_colebrook(Re, 0.0)


def von_karman(relative_roughness: float) -> float:
    """Fully rough limit of Colebrook's equation: 1/√λ = -2 log10(ε/D / 3.7).

    Valid for 0 < ε/D ≤ 0.05, once Re √λ ε/D exceeds 200. Source: von Kármán.

    >>> round(von_karman(0.01), 6)
    0.037904
    """
    if positive("relative_roughness", relative_roughness) > COLEBROOK.roughness[1]:
        out_of_range("von_karman is valid for relative roughness <= 0.05")
    return from_inverse_root(-2 * log10(relative_roughness / 3.7))
