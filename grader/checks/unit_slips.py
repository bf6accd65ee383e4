"""The factors by which a forgotten or faulty conversion puts a number out."""

from functools import lru_cache

from grader.checks.findings import Cause
from grader.checks.tolerance import misses
from grader.expressions.evaluation import Vector
from grader.locate.entries import Entry
from grader.messages import Message
from grader.rubric.model import Quantity
from grader.units import has_time

POWERS_OF_TEN = tuple(
    10.0 ** (sign * power) for power in (3, 2, 1, 6, 5, 4, 9, 12) for sign in (1, -1)
)
_CLOCK = tuple(
    factor**sign for factor in (60.0, 3600.0, 3.6, 6e4, 3.6e6, 0.06, 360.0) for sign in (1, -1)
)


@lru_cache(maxsize=256)
def unit_ratios(quantity: Quantity) -> tuple[float, ...]:
    return POWERS_OF_TEN + (_CLOCK if has_time(quantity.unit.dimension) else ())


def is_unit_ratio(entry: Entry, expected: Vector, points: list[int], quantity: Quantity) -> float:
    """The factor, or 0 if the entry is not out by one of them at all these points."""
    for ratio in unit_ratios(quantity):
        if not set(points).intersection(misses(entry, [ratio * x for x in expected], floor=0.01)):
            return ratio
    return 0.0


def conversion_cause(ratio: float) -> Cause:
    return Cause("unit-conversion", Message("cause.conversion"), scale=ratio)
