"""Whether a range's formula has the make of a quantity's, by its inputs and their exponents.

This is cheap to tell, and leaves few ranges for which numbers must be predicted.
"""

import math

from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN
from grader.locate.agreement import is_plain_factor
from grader.locate.assignment import Assignment
from grader.locate.candidates import Candidates
from grader.locate.physics import suits
from grader.locate.supply import Supply
from grader.rubric.model import Quantity

_SPARE_NUMBERS = 2
_MOST_LINES = 60
_SHORTEST_WORD = 3


class Signature:
    """Of one quantity, after one assignment."""

    def __init__(self, supply: Supply, quantity: Quantity, start: Assignment) -> None:
        self.supply, self.quantity = supply, quantity
        self.evidence, self.inventory = supply.evidence, supply.candidates.inventory
        self.upstream = supply.relations.upstream[quantity.id]
        shared = {id for id, pick in start.picks.items() if pick.candidate.quantity.keys.shared}
        values = (value for id, value in start.values.items() if id in self.upstream | shared)
        self._assigned = {one for value in values for one in value.shown}
        per_point = supply.section.per_point
        self._open = [q for q in supply.open_inputs(quantity, start) if q.id in per_point]

    def is_met_by(self, one: Range) -> bool:
        if is_named_otherwise(self.supply.candidates, one, self.quantity):
            return False
        if len(one.nodes) == 1:
            return self._has_few_numbers(one)
        inputs = self.evidence.inputs_of(one)
        lines = {other: exponent for other, exponent in inputs.items() if other.varies}
        self.supply.scope.spend(len(inputs))
        if len(lines) > _MOST_LINES:
            return False
        parts = [other for other in lines if self._has_a_part(other, lines)]
        explained = {step for other in parts for step in (other, *self.evidence.inputs_of(other))}
        return all(
            any(not other.members.isdisjoint(step.members) for step in explained)
            for other in lines
            if other.is_typed and other not in explained
        )

    def _has_a_part(self, line: Range, lines: dict[Range, float]) -> bool:
        """Whether it is an input of the quantity: assigned, labelled, or with its exponent."""
        if line in self._assigned or line in self.inventory.twinned:
            return True
        meanings = self.inventory.headings[line].meanings
        if any(m.score(id) >= HINTED for m in meanings for id in m.scores.keys() & self.upstream):
            return True
        return any(self._suits(line, other, lines) for other in self._open)

    def _suits(self, line: Range, reading: Quantity, lines: dict[Range, float]) -> bool:
        """Each of two levels may have any exponent, but together they have their difference's."""
        relations, id = self.supply.relations, self.quantity.id
        own = relations.exponents(id, reading.id)
        twins = [relations.exponents(id, twin) for twin in relations.twins(reading)]
        if not twins:
            return relations.is_a_sum(self.quantity) or suits(lines[line], own)
        together = tuple(map(sum, zip(own, *twins, strict=True)))
        partners = (
            exponent
            for other, exponent in lines.items()
            if other is not line and exponent * lines[line] < 0
        )
        if any(suits(lines[line] + exponent, together) for exponent in partners):
            return True
        # The other level may be written once.
        return lines[line] / (together[0] or math.nan) >= 1 and not any(
            other.is_typed and other is not line and exponent * lines[line] < 0
            for other, exponent in lines.items()
        )

    def _has_few_numbers(self, one: Range) -> bool:
        """An area takes one number. A property may be interpolated from any count of them."""
        inputs = [self.supply.section.quantities.get(id) for id in self.upstream]
        if any(not q or q.keys.tabulated or q.id in self.supply.section.per_point for q in inputs):
            return True
        cells = (other for other in self.evidence.inputs_of(one) if len(other.nodes) == 1)
        typed = (other for other in cells if not other.first.sources)
        numbers = {other.typical for other in typed if not is_plain_factor(other.typical)}
        return len(numbers) < sum(not q.is_result for q in inputs if q) + _SPARE_NUMBERS


def is_named_otherwise(candidates: Candidates, one: Range, quantity: Quantity) -> bool:
    """Whether its label plainly names another result of its own size."""
    heading, section = candidates.inventory.headings[one], candidates.section
    meaning = heading.best_for(quantity.id)
    if meaning.best < PLAIN or meaning.score(quantity.id) >= HINTED:
        return False
    other = section.quantities.get(meaning.likeliest)
    if not other or quantity.id in candidates.mapped or meaning.bare_uncertainty:
        return False
    if quantity.is_uncertainty and not other.is_uncertainty:
        return False  # a table of uncertainties often has the headers of their quantities
    if len(one.nodes) == 1:
        is_clear = heading.is_direct and len(meaning.text) >= _SHORTEST_WORD
    else:
        is_clear = other.id in section.per_point
    return is_clear and not heading.is_distant and (other.is_result or other.is_uncertainty)
