"""Every turbulent friction formula behind one signature, by name."""

from collections.abc import Callable, Mapping
from math import sqrt
from types import MappingProxyType
from typing import Literal, NamedTuple

from . import explicit, friction, smooth
from ._domain import Domain
from ._numbers import INF, nominal, non_negative, positive
from .validity import out_of_range

# Roughness in wall units, ε u* / ν: inside the viscous sublayer, and far outside it.
_SMOOTH_BELOW = 5.0
_ROUGH_ABOVE = 70.0


def _wall_units(Re: float, relative_roughness: float) -> float:
    r, e = nominal(Re), nominal(relative_roughness)
    if e == 0 or e >= 1:
        return INF if e else 0.0
    return r * e * sqrt(friction.solve_colebrook(r, e) / 8)


class Correlation(NamedTuple):
    """A formula for the Darcy factor of turbulent flow, and where it holds.

    >>> blasius = CORRELATIONS["blasius"]
    >>> round(blasius.function(1e4, 5e-4), 5), blasius.covers(1e4, 5e-4), blasius.covers(1e4, 0.02)
    (0.03164, True, False)
    """

    name: str
    #: λ from Re and ε/D. It warns wherever `covers` is false.
    function: Callable[[float, float], float]
    reynolds_range: tuple[float, float]
    roughness_range: tuple[float, float]
    #: "smooth" also needs ε u* / ν ≤ 5, and "rough" needs ε u* / ν ≥ 70.
    wall: Literal["any", "smooth", "rough"] = "any"
    #: False where the formula is too far from Colebrook to judge a student by.
    markable: bool = True

    def covers(self, Re: float, relative_roughness: float) -> bool:
        """Tell, without a warning, whether the formula is valid at this point."""
        r, e = positive("Re", Re), non_negative("relative_roughness", relative_roughness)
        if not self.reynolds_range[0] <= r <= self.reynolds_range[1]:
            return False
        if not self.roughness_range[0] <= e <= self.roughness_range[1]:
            return False
        if self.wall == "smooth":
            return _wall_units(r, e) <= _SMOOTH_BELOW
        return self.wall == "any" or _wall_units(r, e) >= _ROUGH_ABOVE


def _general(function: Callable[[float, float], float], domain: Domain) -> Correlation:
    name = function.__name__.replace("_", "-")
    return Correlation(name, function, domain.reynolds, domain.roughness)


def _smooth(law: Callable[[float], float], domain: Domain, markable: bool = True) -> Correlation:
    roughness = friction.COLEBROOK.roughness
    message = f"{law.__name__} is valid for hydraulically smooth pipes"

    def function(Re: float, relative_roughness: float) -> float:
        e = non_negative("relative_roughness", relative_roughness)
        value = law(Re)
        if e > roughness[1] or _wall_units(Re, e) > _SMOOTH_BELOW:
            out_of_range(message)
        return value

    name = law.__name__.replace("_", "-")
    return Correlation(name, function, domain.reynolds, roughness, "smooth", markable)


def _fully_rough(Re: float, relative_roughness: float) -> float:
    r, e = positive("Re", Re), non_negative("relative_roughness", relative_roughness)
    if r < friction.COLEBROOK.reynolds[0] or _wall_units(r, e) < _ROUGH_ABOVE:
        out_of_range("von_karman is valid for fully rough flow")
    # Zero is the limit for a smooth wall, and lets a caller run through the whole registry.
    return friction.von_karman(relative_roughness) if e else 0.0


CORRELATIONS: Mapping[str, Correlation] = MappingProxyType(
    {
        correlation.name: correlation
        for correlation in (
            _general(friction.colebrook, friction.COLEBROOK),
            _general(explicit.haaland, explicit.HAALAND),
            _general(explicit.eck, explicit.ECK),
            _general(explicit.swamee_jain, explicit.SWAMEE_JAIN),
            _general(explicit.sonnad_goudar, explicit.SONNAD_GOUDAR),
            _general(explicit.sonnad_goudar_printed, explicit.SONNAD_GOUDAR_PRINTED),
            _general(explicit.vatankhah, explicit.VATANKHAH),
            _general(explicit.papaevangelou, explicit.PAPAEVANGELOU),
            _smooth(smooth.blasius, smooth.BLASIUS),
            _smooth(smooth.generaux, smooth.GENERAUX, markable=False),
            _smooth(smooth.jakob_erk, smooth.JAKOB_ERK),
            _smooth(smooth.hermann_schiller, smooth.HERMANN_SCHILLER),
            _smooth(smooth.lang, smooth.LANG, markable=False),
            _smooth(smooth.nikuradse, smooth.NIKURADSE),
            _smooth(smooth.rea, smooth.REA, markable=False),
            _smooth(smooth.koo, smooth.KOO),
            _smooth(friction.prandtl, friction.PRANDTL),
            Correlation(
                "von-karman",
                _fully_rough,
                (friction.COLEBROOK.reynolds[0], INF),
                friction.COLEBROOK.roughness,
                "rough",
            ),
        )
    }
)
