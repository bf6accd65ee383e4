"""Ducts that are not straight round pipes. Lengths are in m.

Hydraulic diameters come from the geometry. Laminar constants a, in λ = a / Re, come from
Kalendarz chemiczny (1955), table 11.1.9.4, as reprinted in the flow-resistance tables.
"""

from collections.abc import Mapping
from math import sqrt
from types import MappingProxyType

from ._domain import Domain
from ._numbers import INF, positive
from ._table import Curve
from .flow import LAMINAR_LIMIT

#: The constant a of the sections that have only one. The annulus is a narrow one.
LAMINAR_CONSTANTS: Mapping[str, float] = MappingProxyType(
    {"circle": 64.0, "square": 57.0, "triangle": 53.0, "annulus": 96.0, "slot": 96.0}
)

_LAMINAR = Domain("duct_laminar", (0.0, LAMINAR_LIMIT), (0.0, INF))
_RECTANGLE = Curve(
    {0: 96, 0.1: 85, 0.2: 76, 0.25: 73, 1 / 3: 69, 0.5: 62, 1: 57},
    "rectangle_laminar_constant is tabulated for side ratios from 0 to 1",
)
_ELLIPSE = Curve(
    {0.1: 78, 0.2: 76, 0.3: 73, 0.5: 68, 0.7: 65, 1: 64},
    "ellipse_laminar_constant is tabulated for axis ratios from 0.1 to 1",
)


def _aspect_ratio(h: float, b: float) -> float:
    return h / b if positive("h", h) <= positive("b", b) else b / h


def hydraulic_diameter(area: float, perimeter: float) -> float:
    """Dₕ = 4 A / P, from the flow area in m² and the wetted perimeter. Any section.

    >>> hydraulic_diameter(0.25, 2)
    0.5
    """
    positive("area", area)
    positive("perimeter", perimeter)
    return 4 * area / perimeter


def rectangle_hydraulic_diameter(h: float, b: float) -> float:
    """Dₕ = 2 h b / (h + b) for a full rectangle or square with sides `h` and `b`.

    >>> rectangle_hydraulic_diameter(1, 4)
    1.6
    """
    positive("h", h)
    positive("b", b)
    return 2 * h * b / (h + b)


def ellipse_hydraulic_diameter(h: float, b: float) -> float:
    """Dₕ = 4 A / P for an ellipse with whole axes `h` and `b`.

    P is Ramanujan's second approximation, within 0.05 % for any axes.

    >>> round(ellipse_hydraulic_diameter(1, 2), 3)
    1.297
    """
    ratio = _aspect_ratio(h, b)
    m = 3 * ((1 - ratio) / (1 + ratio)) ** 2
    stretch: float = 1 + m / (10 + (4 - m) ** 0.5)
    return rectangle_hydraulic_diameter(h, b) / stretch


def triangle_hydraulic_diameter(h: float) -> float:
    """Dₕ = h / √3 for an equilateral triangle with side `h`.

    >>> round(triangle_hydraulic_diameter(1), 2)
    0.58
    """
    positive("h", h)
    return h / sqrt(3)


def annulus_hydraulic_diameter(b: float) -> float:
    """Dₕ = 2 b for an annulus, or a slot between wide plates, with a gap `b`.

    >>> annulus_hydraulic_diameter(0.01)
    0.02
    """
    positive("b", b)
    return 2.0 * b


def half_pipe_hydraulic_diameter(d: float) -> float:
    """Dₕ = d for a half-full pipe of diameter `d`: the free surface is not wetted.

    >>> half_pipe_hydraulic_diameter(0.1)
    0.1
    """
    positive("d", d)
    return 1.0 * d


def film_hydraulic_diameter(t: float) -> float:
    """Dₕ = 4 t for a wide shallow stream, or a thin film on a wall, of depth `t`.

    >>> film_hydraulic_diameter(0.002)
    0.008
    """
    positive("t", t)
    return 4.0 * t


def rectangle_laminar_constant(h: float, b: float) -> float:
    """The constant a of a rectangle with any sides `h` and `b`, linear in their ratio.

    >>> rectangle_laminar_constant(1, 2)
    62.0
    """
    return _RECTANGLE(_aspect_ratio(h, b))


def ellipse_laminar_constant(h: float, b: float) -> float:
    """The constant a of an ellipse with axes `h` and `b`, linear in their ratio.

    Valid for ratios from 0.1 to 1.

    >>> ellipse_laminar_constant(1, 2)
    68.0
    """
    return _ELLIPSE(_aspect_ratio(h, b))


def duct_laminar(Re: float, constant: float) -> float:
    """Laminar friction factor of a duct: λ = a / Re, with Re on the hydraulic diameter.

    Valid for Re ≤ 2300.

    >>> duct_laminar(1000, 57)
    0.057
    """
    positive("constant", constant)
    _LAMINAR.check(Re)
    return constant / Re


def coil_correction(d: float, D: float) -> float:
    """Ratio of a coil's friction factor to the straight pipe's: 1 + 3.54 d / D.

    `d` is the bore and `D` the diameter of a turn, which must be the greater.
    Source: the flow-resistance tables, which state no range.

    >>> round(coil_correction(0.02, 0.2), 3)
    1.354
    """
    if positive("d", d) >= positive("D", D):
        raise ValueError("the coil's diameter D must exceed the bore d")
    return 1 + 3.54 * d / D
