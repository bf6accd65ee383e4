"""How well a row of a student's numbers agrees with what the readings predict."""

from statistics import median

from grader.expressions.evaluation import Vector

PROOF, EXACT, CLOSE, SAME_SHAPE = 1.4, 1.0, 0.6, 0.3


def equal(
    numbers: Vector,
    steps: Vector,
    predicted: Vector,
    scale: float = 1.0,
    tolerance: float = 0.008,
    most: float = 0.7,
) -> bool:
    """Whether most of the numbers are `scale` times the predicted ones, to their rounding."""
    hits = misses = 0
    spare = (1 - most) * len(numbers)
    stride = len(predicted) > 1
    for point, x in enumerate(numbers):
        wanted = scale * predicted[point * stride]
        if x != x or wanted != wanted:
            continue
        size, step = abs(wanted), steps[point]
        if abs(x - wanted) <= tolerance * size + (step if step < 0.3 * size else 0.3 * size):
            hits += 1
        elif (misses := misses + 1) > spare:
            return False
    return hits >= min(2, len(numbers)) and hits >= most * (hits + misses)


def may_be_proportional(numbers: Vector, predicted: Vector) -> bool:
    """A quick look. Under a third of the points may stray, so one of these pairs must agree."""
    size = len(numbers)
    if size < 4 or len(predicted) != size:
        return True
    for first in range(int(0.3 * size) + 1):
        second = first + (size + 1) // 2
        a, b = numbers[first] * predicted[second], numbers[second] * predicted[first]
        if not abs(a - b) > 0.07 * abs(b):
            return True
    return False


def proportion(numbers: Vector, steps: Vector, predicted: Vector) -> float | None:
    """The factor between the two, if they have one and it says something."""
    if len(predicted) != len(numbers):
        return None
    ratios = [x / p for x, p in zip(numbers, predicted, strict=True) if abs(x) > 0 < abs(p)]
    ratios.sort()
    if len(ratios) < 2:
        return None
    middle = ratios[len(ratios) // 2]
    if not 0.85 < ratios[len(ratios) // 3] / middle < 1.18:
        return None
    fine = steps
    if any(steps):
        fine = [min(step, 0.03 * abs(x)) for x, step in zip(numbers, steps, strict=True)]
    return middle if equal(numbers, fine, predicted, middle, 0.003) and varies(predicted) else None


def varies(vector: Vector) -> bool:
    sizes = [abs(x) for x in vector if x == x]
    return len(sizes) > 1 and max(sizes) > 1.06 * min(sizes)


def scatter(numbers: Vector, predicted: Vector) -> float:
    """How much the ratio of the two varies, which no choice of a constant or a unit changes."""
    ratios = [abs(x / p) for x, p in zip(numbers, predicted, strict=False) if abs(x * p) > 0]
    middle = median(ratios or [1.0])
    return median([abs(ratio / middle - 1) for ratio in ratios if ratio != middle] or [0.0])
