"""How well a student's numbers agree with what their inputs predict."""

import math
from statistics import median
from typing import NamedTuple

from grader.expressions.evaluation import Vector, at, evaluate
from grader.expressions.tree import Operation, Tree, names
from grader.graph.ranges import Range
from grader.locate.assignment import Fit, Value
from grader.locate.candidates import Candidate

TOLERANCE = 0.005
_MOST_POINTS = 0.55
_ROUGHLY = 0.08
_TERM_ROUNDING = 0.002
_COARSEST_STEP = 0.3
_CLOCK_FACTORS = (1.0, 60.0, 3600.0, 1 / 60, 1 / 3600)
_NEARLY_A_POWER = 0.004
_PLAIN_FACTORS = (1, 2, 3.6, 4, 6, math.pi)
_AS_NEAR_AS_PI = 2.5e-4
"""In decades: as near as 3.14 is."""
_PRECISE = 1e-7


class Agreement(NamedTuple):
    fit: Fit
    digits: float = 0.0
    """To how many digits the points that agree do so."""
    share: float = 0.0
    """Of the points."""


def worked_out(tree: Tree, values: dict[str, Value], is_slip: bool = False) -> Value:
    """A formula's value, with the slack that the rounding of its inputs gives it."""
    inputs = {name: values[name] for name in names(tree)}
    vectors = {name: value.vector for name, value in inputs.items()}
    vector = evaluate(tree, vectors)
    shifts = []
    for name, value in inputs.items():
        if value.slack:
            moved = [x + at(value.slack, i) for i, x in enumerate(value.vector)]
            changed = evaluate(tree, {**vectors, name: moved})
            shifts.append([abs(a - b) for a, b in zip(changed, vector, strict=True)])
    for term in _terms(tree) if is_sum(tree) else ():
        sizes = evaluate(term, vectors)
        shifts.append([_TERM_ROUNDING * abs(at(sizes, i)) for i in range(len(vector))])
    return Value(
        vector,
        [sum(x for x in row if not math.isnan(x)) for row in zip(*shifts, strict=True)] or None,
        tuple(one for value in inputs.values() for one in value.shown),
        not is_slip and all(value.is_sound for value in inputs.values()),
        is_slip or any(value.is_slip for value in inputs.values()),
    )


def is_sum(tree: Tree) -> bool:
    return isinstance(tree, Operation) and tree.operator in ("+", "-")


def _terms(tree: Tree) -> list[Tree]:
    if isinstance(tree, Operation) and is_sum(tree):
        return [term for operand in tree.operands for term in _terms(operand)]
    return [tree]


def rough_ratio(one: Range, predicted: Vector) -> float:
    """The factor that takes it to the prediction at two points of three; NaN if there is none."""
    numbers = one.numbers
    if len(numbers) == 1:
        return abs(predicted[0] / numbers[0]) if numbers[0] else math.nan
    first, middle, last = one.probes
    stride = len(predicted) > 1
    if not numbers[first]:
        return math.nan
    a = abs(predicted[first * stride] / numbers[first])
    b = abs(predicted[middle * stride] / numbers[middle])
    c = abs(predicted[last * stride] / numbers[last])
    limit = _ROUGHLY + 2 * one.rounding
    if abs(a - c) <= limit * c:
        return sorted((a, b, c))[1] if not math.isnan(b) else c
    if abs(a - b) <= limit * b or (abs(b - c) <= limit * c and middle != last):
        return b
    return c if math.isnan(a + b) else math.nan


def fit_of(candidate: Candidate, steps: Vector, predicted: Value, tolerance: float) -> Agreement:
    if candidate.quantity.keys.magnitude:
        predicted = predicted._replace(vector=[abs(x) for x in predicted.vector])
    return agreement(candidate.values, steps, predicted, tolerance)


def agreement(values: Vector, steps: Vector, predicted: Value, tolerance: float) -> Agreement:
    hits = tried = 0
    digits, tolerance = 0.0, max(tolerance, TOLERANCE)
    stride = len(predicted.vector) > 1
    for point, x in enumerate(values):
        wanted = predicted.vector[point * stride]
        if math.isnan(x + wanted):
            continue
        tried += 1
        size, gap = abs(wanted), abs(x - wanted)
        step = min(steps[point], _COARSEST_STEP * size) if x else steps[point]
        slack = at(predicted.slack, point) if predicted.slack else 0.0
        if gap <= tolerance * size + step + slack:
            hits += 1
            digits -= math.log10(max(max(gap, steps[point] / 2) / (size or 1), _PRECISE))
    if hits < min(2, len(values)) or hits < _MOST_POINTS * tried:
        return Agreement(Fit.NONE)
    return Agreement(Fit.EXACT if hits == tried else Fit.NEARLY, digits / hits, hits / tried)


def ratio_of(values: Vector, predicted: Vector) -> float:
    """The typical factor between the two; NaN if they have no point in common."""
    pairs = ((x, at(predicted, point)) for point, x in enumerate(values))
    return median([x / wanted for x, wanted in pairs if abs(x * wanted) > 0] or [math.nan])


def is_proportional(one: Range, predicted: Value) -> bool:
    """Only numbers that vary by more than the tolerance can show that."""
    sizes = [abs(x) for x in predicted.vector if not math.isnan(x)]
    if len(sizes) < 2 or max(sizes) < (1 + 4 * TOLERANCE) * min(sizes):
        return False
    ratio = ratio_of(one.numbers, predicted.vector)
    slack = predicted.slack and [abs(ratio) * x for x in predicted.slack]
    scaled = Value([ratio * x for x in predicted.vector], slack)
    steps = [min(one.rounding, _ROUGHLY) * abs(x) / 2 for x in one.numbers]
    fit = agreement(one.numbers, steps, scaled, 0.0).fit
    return fit == Fit.EXACT or (fit == Fit.NEARLY and max(sizes) > (1 + _ROUGHLY) * min(sizes))


def is_offset(values: Vector, predicted: Vector) -> bool:
    """Whether they differ by one small amount at every point."""
    pairs = [(x, y) for x, y in zip(values, predicted, strict=False) if not math.isnan(x + y)]
    gaps, sizes = [x - y for x, y in pairs], [abs(y) for _, y in pairs]
    is_small = len(gaps) > 2 and _PRECISE * max(sizes) < abs(gaps[0]) < _COARSEST_STEP * max(sizes)
    is_varied = is_small and max(sizes) > (1 + _COARSEST_STEP) * min(sizes)
    return is_varied and max(gaps) - min(gaps) < _TERM_ROUNDING * abs(gaps[0])


def closeness(values: Vector, predicted: Vector) -> float:
    """1 where they are equal, 0 where they differ threefold, and -1 from ninefold on."""
    ratio = abs(ratio_of(values, predicted))
    return max(-1.0, 1 - abs(math.log(ratio, 3))) if 0 < ratio < math.inf else 0.0


def is_unit_factor(ratio: float, decades: float = _NEARLY_A_POWER) -> bool:
    if not 0 < ratio < math.inf:
        return False
    powers = (math.log10(ratio * factor) for factor in _CLOCK_FACTORS)
    return any(abs(power - round(power)) < decades for power in powers)


def is_simple_factor(ratio: float, decades: float = _AS_NEAR_AS_PI) -> bool:
    """As from a unit, a radius for a diameter, or a half left out."""
    factors = (3, 1 / 3, *(2.0**power for power in range(-5, 6)))
    return any(is_unit_factor(ratio * factor, decades) for factor in factors)


def is_plain_factor(number: float) -> bool:
    """Whether it may come from a conversion of units or from geometry, rather than from data."""
    if not 0 < abs(number) < math.inf:
        return True
    digits = abs(number) / 10 ** math.floor(math.log10(abs(number)))
    return any(math.isclose(digits, factor, rel_tol=1e-3) for factor in _PLAIN_FACTORS)
