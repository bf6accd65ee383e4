"""Least squares with a few bounded unknowns."""

import math
from itertools import product

from grader.expressions.evaluation import Vector


def bounded_least_squares(
    rows: list[Vector], wanted: Vector, limits: list[tuple[float, float]]
) -> Vector:
    """With so few unknowns, each can be tried both free and held at its lower limit."""
    best: tuple[float, Vector] = (math.inf, [low for low, _ in limits])
    for held in product((False, True), repeat=len(limits)):
        free = [k for k, is_held in enumerate(held) if not is_held]
        rest = [
            y - sum(row[k] * limits[k][0] for k in range(len(limits)) if held[k])
            for row, y in zip(rows, wanted, strict=True)
        ]
        solved = dict(
            zip(free, _least_squares([[row[k] for k in free] for row in rows], rest), strict=True)
        )
        values = [min(max(solved.get(k, low), low), high) for k, (low, high) in enumerate(limits)]
        fitted = (sum(a * x for a, x in zip(row, values, strict=True)) for row in rows)
        residual = math.hypot(*(x - y for x, y in zip(fitted, wanted, strict=True)))
        best = min(best, (residual, values))
        if values == list(solved.values()):
            break  # no limit is in the way
    return best[1]


def _least_squares(rows: list[Vector], wanted: Vector) -> Vector:
    """Gauss-Jordan on the normal equations; checking one file must not need numpy."""
    count = len(rows[0])
    system = [
        [
            sum(row[j] * x for row, x in zip(rows, column, strict=True))
            for column in (*zip(*rows, strict=True), wanted)
        ]
        for j in range(count)
    ]
    for j in range(count):
        pivot = system[j][j]
        system[j] = [x / pivot if pivot else 0.0 for x in system[j]]
        for other in range(count):
            if other != j:
                system[other] = [
                    x - system[other][j] * y for x, y in zip(system[other], system[j], strict=True)
                ]
    return [row[-1] for row in system]
