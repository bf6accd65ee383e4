"""Work out, from a column of results, the input uncertainties that the student used."""

import math
from dataclasses import replace
from itertools import product

from grader.checks.terms import Way
from grader.checks.worksheet import Node
from grader.expressions.evaluation import Vector, at


def fitted(
    way: Way, observed: Vector, free: list[Node], power: int = 2, extra: bool = False
) -> tuple[Way, Vector] | None:
    """The way with the best plausible values for the `free` uncertainties, and its result.

    `power` is 1 for contributions that were simply added. `extra` allows one more contribution
    of constant relative size, as from a dimension whose uncertainty is not stated.
    """
    size = len(observed)
    points = [i for i, x in enumerate(observed) if x > 0 and abs(at(way.base, i)) > 0]
    relative = {i: (observed[i] / abs(at(way.base, i))) ** power for i in points}
    fixed = [term for term in way.terms if term.uncertainty not in free]
    rows = [
        [
            sum(at(t.sensitivity, i) ** power for t in way.terms if t.uncertainty is node)
            / relative[i]
            for node in free
        ]
        + [1 / relative[i]] * extra
        for i in points
    ]
    wanted = [1 - sum(term.relative(i) ** power for term in fixed) / relative[i] for i in points]
    limits = [node.quantity.range or (0.0, math.inf) for node in free] + [(0.0, 0.15)] * extra
    if len(points) < len(limits) + (size > 1) or any(
        x != x for row in (*rows, wanted) for x in row
    ):
        return None
    solution = _bounded_least_squares(
        rows, wanted, [(low**power, high**power) for low, high in limits]
    )
    spreads = {node: [x ** (1 / power)] for node, x in zip(free, solution, strict=False)}
    found = replace(
        way, terms=tuple(replace(t, spread=spreads.get(t.uncertainty, t.spread)) for t in way.terms)
    )
    added = solution[-1] if extra else 0.0
    return found, [
        abs(at(way.base, i))
        * (sum(t.relative(i) ** power for t in found.terms) + added) ** (1 / power)
        for i in range(size)
    ]


def _bounded_least_squares(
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
        residual = sum(
            (sum(a * x for a, x in zip(row, values, strict=True)) - y) ** 2
            for row, y in zip(rows, wanted, strict=True)
        )
        best = min(best, (residual, values))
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
