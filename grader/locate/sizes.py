"""How many points a series may have."""

from grader.graph.nodes import Node
from grader.locate.candidates import Candidates
from grader.locate.inventory import LONG_TABLE

_USUAL_POINTS = 20
_UNEVEN = 0.2


def likely_sizes(own: Candidates, spent: set[Node], twins: set[int]) -> list[int]:
    """Those of its twins first, and then those with the most ranges that are still free."""
    section, inventory = own.section, own.inventory
    mapped = [len(one.nodes) for id, (one, _) in own.mapped.items() if id in section.per_point]
    if max(mapped, default=1) > 1:
        return [max(mapped)]
    fewest = 3 if section.keys.points > 2 else 1
    counts = {
        size: sum(
            1.0 if one.is_even and not one.is_constant else _UNEVEN
            for one in ranges
            if (not one.is_constant or inventory.headings[one].meanings)
            and one.is_uniform
            and 2 * len(one.members & spent) < len(one.members)
        )
        for size, ranges in inventory.by_size.items()
        if size >= fewest
    }
    headings = inventory.headings
    counts[1] = fewest == 1 and all(
        any(not headings[one].is_distant for one in own.labelled(id, 1))
        for id, quantity in section.readings.items()
        if not any(id in other.inputs for other in section.readings.values())
    )
    found = [size for size, count in counts.items() if count]
    # A long table is a logger's, unless it has a result of the series or there is no other.
    results = [
        id
        for id in inventory.rubric.required[section.id]
        if not section.quantities[id].keys.reading
    ]
    short = [n for n in found if n <= LONG_TABLE or any(own.labelled(id, n) for id in results)]
    found = short if max(short, default=0) > 2 else found
    return sorted(
        found,
        key=lambda n: (n not in twins, n < 3, -counts[n] * min(n, _USUAL_POINTS) ** 0.5, -n),
    )
