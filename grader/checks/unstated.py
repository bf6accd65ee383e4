"""Work out, from a column of results, the input uncertainties that the student used."""

import math
from dataclasses import replace

from grader.checks.terms import Way
from grader.checks.worksheet import Node
from grader.expressions.evaluation import Vector, at
from grader.expressions.fitting import bounded_least_squares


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
    solution = bounded_least_squares(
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
