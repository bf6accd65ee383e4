"""The units and factors that a number without a stated unit may be in."""

from functools import lru_cache

from grader.expressions.evaluation import evaluate
from grader.expressions.tree import names
from grader.rubric.model import Quantity
from grader.units import NONE, Unit, any_unit, other_units, unit_of

POWERS = tuple(f"1e{power}" for power in (-3, -2, 3, -6, -4, 2, 5, 6, -1, -9))


@lru_cache(maxsize=256)
def multiples(quantity: Quantity) -> list[float]:
    """A formula may rightly use the half of a quantity that others confuse with it."""
    own = (slip.tree for slip in quantity.confusions if names(slip.tree) == (quantity.id,))
    shares = (evaluate(tree, {quantity.id: [1.0]})[0] for tree in own)
    return [1 / share for share in shares if 0 < share < 1]


@lru_cache(maxsize=4096)
def unit_for(text: str, quantity: Quantity) -> Unit:
    return unit_of(text, quantity.unit.dimension) or any_unit(text) or quantity.unit


def scale_of(text: str, quantity: Quantity) -> float:
    return unit_for(text, quantity).scale / quantity.unit.scale


@lru_cache(maxsize=256)
def usual_scales(quantity: Quantity) -> list[float]:
    factors = (1.0, *multiples(quantity))
    return [
        factor * scale_of(text, quantity) for text in quantity.usual_units for factor in factors
    ]


@lru_cache(maxsize=256)
def unusual_units(quantity: Quantity) -> list[str]:
    """One spelling of each further scale."""
    dimension = quantity.unit.dimension
    if dimension == NONE or quantity.unit.offset:
        return []
    texts = (*quantity.usual_units, *other_units(dimension), *POWERS)
    by_scale = {f"{scale_of(text, quantity):.6g}": text for text in reversed(texts)}
    return [text for text in by_scale.values() if text not in quantity.usual_units]


@lru_cache(maxsize=256)
def all_scales(quantity: Quantity) -> list[float]:
    return [scale_of(text, quantity) for text in (*quantity.usual_units, *unusual_units(quantity))]
