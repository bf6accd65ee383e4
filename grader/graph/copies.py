"""A range that equals another, rounded or in a unit that differs by a power of ten, is a copy."""

import math

from grader.graph.ranges import Range

_TOLERANCE = 0.002
_COARSEST = 0.06


def power_between(one: Range, original: Range) -> float:
    point = one.probes[-1]
    ratio = one.numbers[point] / (original.numbers[point] or math.nan)
    return 10.0 ** round(math.log10(ratio)) if 0 < ratio < math.inf else math.nan


def is_copy(one: Range, original: Range) -> bool:
    """One point in five may have been mistyped."""
    scale = power_between(one, original)
    if math.isnan(scale):
        return False
    spare = len(one.nodes) // 5
    for step, a, b in zip(one.steps, one.numbers, original.numbers, strict=True):
        if abs(a - scale * b) > _TOLERANCE * abs(a) + min(step, _COARSEST * abs(a)):
            spare -= 1
            if spare < 0:
                return False
    return True
