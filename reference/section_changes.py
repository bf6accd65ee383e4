"""Loss coefficients ζ of changes of section, referred to the velocity in the narrower pipe.

`d1` is the upstream diameter and `d2` the downstream one, in m. `angle` is the cone's whole
angle in degrees. Sources, as reprinted in the flow-resistance tables: Kalendarz chemiczny
(1955), and Orzechowski, Prywer and Zarzycki (2001).
"""

from ._numbers import positive
from ._table import Curve

# fmt: off
# The row at 0 is the sharp inlet, which a contraction from a very wide pipe becomes.
_CONTRACTION = Curve(
    {
        0: 0.5, 0.01: 0.5, 0.1: 0.47, 0.2: 0.42, 0.3: 0.38, 0.4: 0.34,
        0.5: 0.30, 0.6: 0.25, 0.7: 0.20, 0.8: 0.15, 0.9: 0.09, 1: 0,
    },
    "sudden_contraction is tabulated for area ratios from 0 to 1",
)
_CONFUSER = Curve(
    {
        7: 0.16, 10: 0.16, 15: 0.18, 20: 0.20, 25: 0.22, 30: 0.24, 35: 0.26, 40: 0.28,
        45: 0.30, 50: 0.31, 55: 0.31, 60: 0.32, 65: 0.33, 70: 0.34, 75: 0.34, 80: 0.35,
    },
    "confuser is tabulated from 7 to 80 degrees",
)
_DIFFUSER = Curve(
    {
        2.5: 0.18, 5: 0.13, 10: 0.17, 15: 0.26, 20: 0.41, 25: 0.53, 30: 0.71, 35: 0.90, 40: 0.98,
        50: 1.03, 60: 1.12, 70: 1.13, 80: 1.10, 90: 1.07, 100: 1.06, 120: 1.05, 140: 1.04, 180: 1,
    },
    "diffuser is tabulated from 2.5 to 180 degrees",
)
# fmt: on


def sudden_expansion(d1: float, d2: float) -> float:
    """ζ = (1 - (d1 / d2)²)², the Borda-Carnot loss. Valid for turbulent flow and d1 ≤ d2.

    >>> sudden_expansion(0.05, 0.1)
    0.5625
    """
    if positive("d1", d1) > positive("d2", d2):
        raise ValueError("in an expansion the upstream diameter d1 must not exceed d2")
    return (1 - (d1 / d2) ** 2) ** 2


def sudden_contraction(d1: float, d2: float) -> float:
    """ζ tabulated against (d2 / d1)², read linearly. Valid for turbulent flow and d1 ≥ d2.

    >>> round(sudden_contraction(0.1, 0.05), 3)
    0.4
    """
    if positive("d1", d1) < positive("d2", d2):
        raise ValueError("in a contraction the downstream diameter d2 must not exceed d1")
    return _CONTRACTION((d2 / d1) ** 2)


def confuser(angle: float) -> float:
    """ζ of a conical contraction, read linearly. Valid for subsonic flow, from 7 to 80°.

    >>> confuser(30)
    0.24
    """
    positive("angle", angle)
    return _CONFUSER(angle)


def diffuser(d1: float, d2: float, angle: float) -> float:
    """ζ = k(angle) (1 - (d1 / d2)²)² of a conical expansion, with k read linearly.

    Valid for subsonic flow and d1 ≤ d2, from 2.5 to 180°.

    >>> round(diffuser(0.05, 0.1, 20), 4)
    0.2306
    """
    positive("angle", angle)
    return sudden_expansion(d1, d2) * _DIFFUSER(angle)
