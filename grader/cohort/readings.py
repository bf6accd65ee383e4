"""What of a team's raw readings is kept for comparing it with the others."""

import math
from collections.abc import Iterable

from grader.checks import Marking
from grader.expressions.evaluation import at
from grader.result import Value
from grader.rubric.model import Rubric

Readings = dict[str, list[tuple[float, float]]]
"""For each series, its points as (what was measured, what was set for it or 1)."""

_CLOSEST_HONEST_SCATTER = 0.01
_CLOSEST_HONEST_SHARE = 0.15


def readings_of(rubric: Rubric, values: Iterable[Value]) -> Readings:
    """Taken after conversion and averaging, so that neither layout nor units hide a copy."""
    columns: dict[tuple[str, str], dict[int, float]] = {}
    for value in values:
        if value.point and value.reference:
            columns.setdefault((value.section, value.quantity), {})[value.point] = abs(
                value.reference
            )
    found = {}
    for section in rubric.worked:
        inner = {name for quantity in section.readings.values() for name in quantity.inputs}
        outer = [
            q
            for id, q in section.readings.items()
            if id not in inner and (section.id, id) in columns
        ]
        measured = next((columns[section.id, q.id] for q in outer if not q.keys.set_point), {})
        setting = next((columns[section.id, q.id] for q in outer if q.keys.set_point), {})
        if measured:
            found[section.id] = [(x, setting.get(point, 1.0)) for point, x in measured.items()][:50]
    return found


def too_good(marking: Marking) -> tuple[str, ...]:
    """The series that lie on the theory far closer than their instruments allow."""
    found = []
    for sheet in marking.worksheets:
        trend = sheet.section.keys.trend
        if not trend or not trend.theory:
            continue
        y, theory = sheet.nodes[trend.y], sheet.nodes[trend.theory].right
        pairs = [
            (abs(x / at(theory, i) - 1), at(y.spread, i) / x)
            for i, x in enumerate(y.right)
            if x > 0 and at(theory, i) > 0
        ]
        if len(pairs) >= 5:
            off = math.hypot(*(gap for gap, _ in pairs)) / math.sqrt(len(pairs))
            allowed = math.hypot(*(spread for _, spread in pairs)) / math.sqrt(len(pairs))
            if off < min(_CLOSEST_HONEST_SCATTER, _CLOSEST_HONEST_SHARE * allowed):
                found.append(sheet.part.id)
    return tuple(found)
