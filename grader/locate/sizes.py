"""How many points a series may have."""

from collections import Counter

from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.locate.candidates import Candidates
from grader.locate.frames import LONG_TABLE
from grader.locate.solutions import WEIGHT_OF_POINTS

_USUAL_POINTS = 20
_UNEVEN, _TOO_FEW, _NAMED = 0.2, 0.25, 3.0
_MOST_UNEVEN = 250
_PLAINLY = 12
_FEW_STEPS, _MANY_STEPS = 4, 11


def likely_sizes(own: Candidates, spent: set[Node], twins: set[int]) -> list[int]:
    """Those of its twins first, and then those with the most ranges that are still free."""
    section, inventory = own.section, own.inventory
    mapped = [len(one.nodes) for id, (one, _) in own.mapped.items() if id in section.per_point]
    if max(mapped, default=1) > 1:
        return [max(mapped)]
    fewest = 3 if section.keys.points > 2 else 1
    results = [
        id
        for id in inventory.rubric.required[section.id]
        if not section.quantities[id].keys.reading
    ]
    counts = {
        size: _support(own, results, size, spent) for size in inventory.by_size if size >= fewest
    }
    counts[1] = _signs_of_one_point(own, spent) if fewest == 1 else 0
    found = [size for size, count in counts.items() if count]
    # A long table is a logger's, unless it has a result of the series or there is no other.
    short = [n for n in found if n <= LONG_TABLE or any(own.labelled(id, n) for id in results)]
    found = short if max(short, default=0) > 2 else found
    first = 1 if counts[1] >= _PLAINLY else None
    return sorted(
        found,
        key=lambda n: (
            n not in twins,
            n != first,
            n < 3,
            -counts[n] * min(n, _USUAL_POINTS) ** WEIGHT_OF_POINTS,
            -n,
        ),
    )


def _support(own: Candidates, results: list[str], size: int, spent: set[Node]) -> float:
    """A table of results has lines that are named so, or computed from others."""
    headings = own.inventory.headings
    named = {
        one for id in results for one in own.labelled(id, size) if not headings[one].is_distant
    }
    lines = [one for one in own.inventory.by_size[size] if size > 2 and one.varies]
    shapes = Counter(map(_shape, (one for one in lines if one not in own.inventory.copies)))
    # Results are often proportional to each other. Cells that only happen to line up are not.
    akin = {one for one in lines if shapes[_shape(one)] > 1 and not one.first.is_inner}
    totals = {True: 0.0, False: 0.0}
    for one in own.inventory.by_size[size]:
        is_free = 2 * len(one.members & spent) < len(one.members)
        if is_free and one.is_uniform and (headings[one].meanings or not one.is_constant):
            signs = _NAMED * ((one in named) + (one in akin)) + (not one.is_typed)
            totals[one.is_even and not one.is_constant] += 1 + signs
    total = totals[True] + _UNEVEN * min(totals[False], _MOST_UNEVEN)
    return total * (_TOO_FEW if 2 * size <= own.section.keys.points + 1 else 1.0)


def _signs_of_one_point(own: Candidates, spent: set[Node]) -> float:
    """Lone numbers are everywhere, so they count only where the results have no lines."""
    section, inventory = own.section, own.inventory
    headings, required = inventory.headings, inventory.rubric.required[section.id]
    is_named = all(
        any(not headings[one].is_distant for one in own.labelled(id, 1))
        for id in section.readings
        if not any(id in other.inputs for other in section.readings.values())
    )
    lines = (
        one
        for size in inventory.by_size
        for id in (required if size > 2 else ())
        for one in own.labelled(id, size)
        if not headings[one].is_distant
    )
    has_lines = any(one.is_even and one.varies and one.is_uniform for one in lines)
    lone = [
        one
        for one in inventory.by_size[1]
        if one.has_formulas and one.first not in spent and not one.is_typed
        if not any(_is_a_series(line) for line in inventory.holding.get(one.first, ()))
    ]
    results = sum(any(headings[one].is_direct for one in own.labelled(id, 1)) for id in required)
    cells = {one.first for one in lone}
    steps = sum(not cells.isdisjoint(inventory.exponents.of(node)) for node in cells)
    is_likely = (
        steps > _MANY_STEPS if has_lines else steps > _FEW_STEPS or (is_named and results > 1)
    )
    return _PLAINLY if is_likely else is_named


def _is_a_series(line: Range) -> bool:
    return line.has_formulas and len(line.alike) > 2


def _shape(line: Range) -> tuple[str, ...]:
    first, *others = (line.numbers[point] for point in line.probes)
    return tuple(f"{x / first:.3g}" for x in others)
