"""Loss coefficients ζ of fittings that keep the section. Lengths in m, angles in degrees.

Tables are read linearly between rows; beyond them the end value is held, with a warning.
Sources, as reprinted in the flow-resistance tables: Kalendarz chemiczny (1955), and
Orzechowski, Prywer and Zarzycki (2001).
"""

from collections.abc import Mapping
from types import MappingProxyType

from ._numbers import positive
from ._table import Curve

#: Fitting to (lowest, highest) ζ. They are equal where one value is tabulated.
LOSS_COEFFICIENTS: Mapping[str, tuple[float, float]] = MappingProxyType(
    {
        "inlet-sharp": (0.5, 0.5),
        "inlet-rounded": (0.2, 0.25),
        "outlet": (1.0, 1.0),
        "elbow": (0.02, 1.3),
        "valve": (0.8, 6.0),
        "tee-joining": (3.0, 3.0),
        "tee-dividing": (2.0, 2.0),
        # From the minor-losses handout, after PN-76/M-34034.
        "contraction-gradual": (0.1, 0.1),
    }
)

_ELBOW = Curve(
    {20: 0.11, 30: 0.19, 45: 0.32, 60: 0.52, 80: 0.92, 90: 1.17},
    "sharp_elbow is tabulated from 20 to 90 degrees",
)
_ELBOW_COARSE = Curve(
    {30: 0.2, 45: 0.25, 60: 0.55, 90: 1.1},
    "sharp_elbow_coarse is tabulated from 30 to 90 degrees",
)
_ELBOW_BY_DIAMETER = Curve(
    {0.0125: 2.2, 0.025: 2, 0.037: 1.6, 0.05: 1.1},
    "sharp_elbow_by_diameter is tabulated from 12.5 to 50 mm",
)
_BEND = Curve(
    {0.75: 0.5, 1: 0.25, 1.25: 0.2, 1.5: 0.17, 2: 0.15, 3: 0.12, 4: 0.1, 5: 0.09},
    "bend is tabulated for R/d from 0.75 to 5",
)
_BEND_ANGLE = Curve(
    {15: 0.25, 30: 0.46, 45: 0.63, 60: 0.77, 90: 1, 120: 1.15, 180: 1.4},
    "bend is tabulated from 15 to 180 degrees",
)


def sharp_elbow(angle: float) -> float:
    """ζ of a sharp elbow that turns the flow by `angle`.

    Valid from 20 to 90°. Source: Orzechowski, Prywer and Zarzycki.

    >>> sharp_elbow(90)
    1.17
    """
    positive("angle", angle)
    return _ELBOW(angle)


def sharp_elbow_coarse(angle: float) -> float:
    """ζ of a sharp elbow from the shorter, older table.

    Valid from 30 to 90°. Source: Kalendarz chemiczny.

    >>> sharp_elbow_coarse(90)
    1.1
    """
    positive("angle", angle)
    return _ELBOW_COARSE(angle)


def sharp_elbow_by_diameter(d: float) -> float:
    """ζ of a sharp 90° elbow in a small pipe of bore `d`.

    Valid from 0.0125 to 0.05 m. Source: Kalendarz chemiczny.

    >>> sharp_elbow_by_diameter(0.025)
    2.0
    """
    positive("d", d)
    return _ELBOW_BY_DIAMETER(d)


def bend(R: float, d: float, angle: float) -> float:
    """ζ = ζ₉₀(R / d) · x(angle) of a rounded bend of radius `R` in a pipe of bore `d`.

    Valid for R/d from 0.75 to 5 and from 15 to 180°. Source: Orzechowski, Prywer and Zarzycki.

    >>> bend(0.1, 0.05, 90)
    0.15
    """
    positive("R", R)
    positive("d", d)
    positive("angle", angle)
    return _BEND(R / d) * _BEND_ANGLE(angle)
