"""Segments and fittings in series: Δp = Σ λ (L / D) ρ v² / 2 + Σ ζ ρ v² / 2."""

from collections.abc import Iterable
from typing import NamedTuple

from ._numbers import nominal, non_negative, positive
from .correlations import CORRELATIONS, Correlation
from .ducts import coil_correction
from .flow import (
    LAMINAR_LIMIT,
    TURBULENT_LIMIT,
    Regime,
    circle_area,
    local_loss,
    regime,
    reynolds,
)


class Segment(NamedTuple):
    """A run of constant section. Lengths are in m, and `roughness` is absolute.

    For a duct that is not round, `diameter` is the hydraulic one: give its true `area` in m² and
    its `laminar_constant` too. For a coil, give the diameter of a turn.
    """

    length: float
    diameter: float
    roughness: float = 0.0
    name: str = ""
    area: float | None = None
    laminar_constant: float = 64.0
    coil_diameter: float | None = None


class Fitting(NamedTuple):
    """A local loss in a pipe of `diameter` in m, or between that and `outlet_diameter`.

    `zeta` is referred to the greater velocity. Where an end is not round, its diameter is the
    hydraulic one, and `area` or `outlet_area` is its true area in m².
    """

    zeta: float
    diameter: float
    outlet_diameter: float | None = None
    name: str = ""
    area: float | None = None
    outlet_area: float | None = None


class ElementLoss(NamedTuple):
    """One element's loss `dp` in Pa, which is `zeta` ρ `velocity`² / 2.

    For a segment `zeta` is λ L / D; for a fitting `friction` is None.
    """

    element: Segment | Fitting
    velocity: float
    reynolds: float
    regime: Regime
    friction: float | None
    zeta: float
    dp: float


class PipelineLoss(NamedTuple):
    """Each element's loss, their sum `dp` in Pa, and the hydraulic `power` Q Δp in W."""

    elements: tuple[ElementLoss, ...]
    dp: float
    power: float


def _flow_area(diameter: float, area: float | None) -> float:
    positive("diameter", diameter)
    area = circle_area(diameter) if area is None else area
    positive("area", area)
    return area


def _narrowest(element: Segment | Fitting) -> tuple[float, float]:
    """Return the diameter and area at which the element's velocity is greatest."""
    ends = [(element.diameter, _flow_area(element.diameter, element.area))]
    if isinstance(element, Fitting):
        outlet = element.outlet_diameter
        if outlet is not None:
            ends.append((outlet, _flow_area(outlet, element.outlet_area)))
        elif element.outlet_area is not None:
            raise ValueError("outlet_area needs an outlet_diameter")
    return min(ends, key=lambda end: nominal(end[1]))


def _friction(segment: Segment, Re: float, flow: Regime, correlation: Correlation) -> float:
    non_negative("length", segment.length)
    non_negative("roughness", segment.roughness)
    positive("laminar_constant", segment.laminar_constant)
    if flow == "laminar":
        friction = segment.laminar_constant / Re
    else:
        friction = correlation.function(Re, segment.roughness / segment.diameter)
    if segment.coil_diameter is None:
        return friction
    return friction * coil_correction(segment.diameter, segment.coil_diameter)


def pipeline_loss(
    elements: Iterable[Segment | Fitting],
    Q: float,
    rho: float,
    mu: float,
    *,
    correlation: str = "colebrook",
    laminar_limit: float = LAMINAR_LIMIT,
) -> PipelineLoss:
    """Losses of a flow `Q` in m³/s, with `rho` in kg/m³ and `mu` in Pa·s, through `elements`.

    Each segment has its own regime: λ = a / Re below `laminar_limit`, and the named member of
    `CORRELATIONS` from there on. Valid for steady incompressible flow. Only losses are counted,
    not changes of height or of kinetic energy. Source: the lecture on long pipes.

    >>> line = [Fitting(0.5, 0.1), Segment(100, 0.1, roughness=1e-5), Fitting(1.0, 0.1)]
    >>> loss = pipeline_loss(line, Q=0.01, rho=1000, mu=0.001)
    >>> [round(element.dp) for element in loss.elements], round(loss.power)
    ([405, 14359, 811], 156)
    """
    positive("Q", Q)
    positive("rho", rho)
    positive("mu", mu)
    if correlation not in CORRELATIONS:
        raise ValueError(f"unknown correlation {correlation!r}; choose from {list(CORRELATIONS)}")
    losses = []
    for element in elements:
        diameter, area = _narrowest(element)
        v = Q / area
        Re = reynolds(rho, v, diameter, mu)
        flow = regime(Re, laminar_limit, max(laminar_limit, TURBULENT_LIMIT))
        if isinstance(element, Fitting):
            friction, zeta = None, element.zeta
        else:
            friction = _friction(element, Re, flow, CORRELATIONS[correlation])
            zeta = friction * element.length / diameter
        losses.append(ElementLoss(element, v, Re, flow, friction, zeta, local_loss(zeta, rho, v)))
    dp = sum((loss.dp for loss in losses), 0.0)
    return PipelineLoss(tuple(losses), dp, Q * dp)
