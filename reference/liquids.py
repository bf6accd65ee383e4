"""Density and viscosity of water and of unused engine oil, at atmospheric pressure."""

from collections.abc import Sequence

from ._liquid_tables import ENGINE_OIL, WATER
from ._numbers import nominal
from ._table import linear, logarithmic

_WATER_T, _WATER_RHO, _WATER_MU = zip(*WATER, strict=True)
_OIL_T, _OIL_RHO, _OIL_MU = zip(*ENGINE_OIL, strict=True)


def _require_tabulated(liquid: str, temperatures: Sequence[float], T: float) -> None:
    low, high = temperatures[0], temperatures[-1]
    if not low <= nominal(T) <= high:
        raise ValueError(f"{liquid} is tabulated from {low} to {high} °C, not at {nominal(T)} °C")


def water_density(T: float) -> float:
    """Density of water in kg/m³ at `T` in °C, interpolated linearly.

    Valid from 5 to 95 °C; ValueError outside. Source: Çengel and Cimbala.

    >>> water_density(20)
    998.29
    """
    _require_tabulated("water", _WATER_T, T)
    return linear(_WATER_T, _WATER_RHO, T)


def water_viscosity(T: float) -> float:
    """Dynamic viscosity of water in Pa·s at `T` in °C, interpolated logarithmically.

    Valid from 5 to 95 °C; ValueError outside. Source: Çengel and Cimbala.

    >>> water_viscosity(20)
    0.001003
    """
    _require_tabulated("water", _WATER_T, T)
    return logarithmic(_WATER_T, _WATER_MU, T)


def oil_density(T: float) -> float:
    """Density of engine oil in kg/m³ at `T` in °C, interpolated linearly.

    Valid from 0 to 150 °C; ValueError outside. Source: Çengel and Cimbala.

    >>> oil_density(30)
    882.05
    """
    _require_tabulated("oil", _OIL_T, T)
    return linear(_OIL_T, _OIL_RHO, T)


def oil_viscosity(T: float) -> float:
    """Dynamic viscosity of engine oil in Pa·s at `T` in °C, interpolated logarithmically.

    Valid from 0 to 150 °C; ValueError outside. Source: Çengel and Cimbala.

    >>> round(oil_viscosity(30), 4)
    0.427
    """
    _require_tabulated("oil", _OIL_T, T)
    return logarithmic(_OIL_T, _OIL_MU, T)


def oil_viscosity_linear(T: float) -> float:
    """Dynamic viscosity of engine oil in Pa·s at `T` in °C, interpolated linearly.

    This is how students read the table. It is up to 30 % above `oil_viscosity` between rows.
    Valid from 0 to 150 °C; ValueError outside. Source: Çengel and Cimbala.

    >>> round(oil_viscosity_linear(30), 5)
    0.52755
    """
    _require_tabulated("oil", _OIL_T, T)
    return linear(_OIL_T, _OIL_MU, T)
