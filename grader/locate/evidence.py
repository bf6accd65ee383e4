"""What a range's formula and its place say, given the ranges that are already assigned."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from grader.graph.copies import is_copy
from grader.graph.ranges import Range
from grader.labels.meaning import SURE
from grader.locate.assignment import Assignment, Fit
from grader.locate.candidates import Candidate
from grader.locate.inventory import Inventory
from grader.locate.weights import FORMULA, LAYOUT

_FARTHEST_IN_A_LIST = 20
_FARTHEST_TABLE = 60
_SAME_EXPONENT = 1e-4
_WORKED_AGAIN = 0.5
"""What a step counts for when a formula works it out again."""


class Evidence:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.is_superseded = cache(self._is_superseded)
        self._in_one_table = cache(self._block_evidence)
        self._inputs: dict[Range, dict[Range, float]] = {}

    def inputs_of(self, one: Range) -> dict[Range, float]:
        """The ranges that it is computed from, at any remove, each with its exponent."""
        if one not in self._inputs:
            self._inputs[one] = {} if one.repeats else self._traced(one)
        return self._inputs[one]

    def _traced(self, one: Range) -> dict[Range, float]:
        inventory, size = self.inventory, len(one.nodes)
        points = (one.pivot, one.second_pivot)
        here, there = (inventory.exponents.of(one.at(point)[0]) for point in points)
        # A reference may have slid, or been fixed, on the way to the last point.
        neighbour = one.pivot + 1 if one.pivot + 1 < size and one.nodes[one.pivot + 1] else 0
        beside = inventory.exponents.of(one.at(neighbour)[0]) if neighbour else {}
        found: dict[Range, float] = defaultdict(float)
        for node, exponent in here.items():
            if node.original is not node:
                continue
            lines = inventory.holding.get(node, [])
            if size > 1:
                lines = [
                    line
                    for line in lines
                    if len(line.nodes) == size
                    and node in line.at(points[0])
                    and (
                        any(other in there for other in line.at(points[1]))
                        or (neighbour and any(other in beside for other in line.at(neighbour)))
                    )
                ]
            for line in lines:
                found[line] += exponent
            if node in there or (node.is_inner and not lines):
                found[inventory.single(node)] += exponent
        return dict(found)

    def count_of_readings(self, one: Range) -> int:
        """Of the typed lines that it is computed from. Repeats count as one."""
        inputs = self.inputs_of(one) if len(one.nodes) > 1 else {}
        lines = [other for other in inputs if other.is_typed and other.varies]
        repeated = {node for other in lines if other.repeats for node in other.members}
        places = {other.first.place for other in lines if other.first not in repeated}
        return len(places) + bool(repeated)

    def share_used(self, one: Range, inputs: Iterable[Range]) -> float | None:
        """How many of these its formula takes. None where formulas cannot show it."""
        # Constants are often typed again, and copies of a reading serve as well as the reading.
        telling = {other for other in inputs if not other.first.is_inner or len(other.nodes) > 1}
        varying = {other for other in telling if len(other.nodes) > 1 and not other.is_constant}
        telling = varying or telling
        if not telling or not one.has_formulas:
            return None
        own = self.inputs_of(one)
        share = sum(other in own or self._share_roots(other, own) for other in telling) / len(
            telling
        )
        return None if not share and one.is_typed else share

    def _share_roots(self, other: Range, own: dict[Range, float]) -> float:
        """A formula may work a step out again, and not refer to the cell that shows it."""
        roots = [r for r in self.inputs_of(other) if r.is_typed and not r.first.is_inner]
        roots = [root for root in roots if root.varies] or roots
        retyped = [other.numbers for other in own if other.is_typed and other.varies]
        return _WORKED_AGAIN * (
            bool(roots) and all(r in own or r.numbers in retyped for r in roots)
        )

    def has_stranger(self, one: Range, assignment: Assignment, upstream: frozenset[str]) -> bool:
        """Whether it is computed from a quantity that this one has nothing to do with."""
        own = self.inputs_of(one)
        return any(
            pick.candidate.range in own
            and not (id in upstream or pick.candidate.quantity.keys.shared)
            and (len(pick.candidate.range.nodes) > 1 or pick.candidate.quantity.is_result)
            for id, pick in assignment.picks.items()
        )

    def feeds_only_others(self, one: Range, assignment: Assignment) -> bool:
        """Whether formulas take it, and none of them takes the assigned series as well."""
        if one.first not in self.inventory.fed:
            return False
        own = [p.candidate.range for p in assignment.picks.values() if p.candidate.range.varies]
        every = (self.inputs_of(other) for other in self.inventory.by_size[len(one.nodes)])
        users = [inputs for inputs in every if one in inputs]
        is_listed = not one.is_even or not one.is_uniform
        return (bool(users) or is_listed) and not any(r in inputs for inputs in users for r in own)

    def is_unread(self, given: Range, one: Range) -> bool:
        """Whether its formula takes neither that cell nor the same number typed again."""
        inputs = self.inputs_of(one)
        typed_in = (
            other
            for other in inputs
            if other.first.is_inner and len(other.nodes) == len(given.nodes)
        )
        return given not in inputs and not any(is_copy(other, given) for other in typed_in)

    def takes_its_twin(self, one: Range, step: Range) -> bool:
        """Whether its formula takes another cell that is calculated just as that step is."""
        inputs = self.inputs_of(one)
        return step not in inputs and any(
            other.first.lineage == step.first.lineage and not other.first.is_inner
            for other in inputs
        )

    def is_akin(self, one: Range, model: Range) -> bool:
        """Whether it is calculated much as the model is, or from most of the same cells."""
        if not (one.has_formulas and model.has_formulas):
            return False
        own, wanted = self.inputs_of(one), self.inputs_of(model)
        if one.first.tree == model.first.tree and len(one.first.sources) > 2:
            return True
        if one.first.lineage == model.first.lineage:
            return True
        cells = [other for other in wanted if other.is_typed and not other.first.is_inner]
        is_as_deep = len(wanted) / 2 < len(own) < 2 * len(wanted)
        return is_as_deep and (not cells or any(other in own for other in cells))

    def is_multiple(self, one: Range) -> bool:
        """Whether it is an earlier range times a typed number, as in =2*B5."""
        node = one.at(one.pivot)[0]
        cells = [source for source in node.sources if not source.is_inner]
        exponents = self.inventory.exponents.of(node)
        is_linear = len(cells) == 1 and abs(exponents.get(cells[0], 0) - 1) < _SAME_EXPONENT
        return is_linear and len(node.sources) == 2 and 1 < node.number / (cells[0].number or 1) < 4

    def nearness(self, one: Range, anchor: Range | None) -> float | None:
        """For standing in the table or the list of the last range. None in another table."""
        if anchor is None or one.first.is_inner:
            return 0.0
        if len(one.nodes) != len(anchor.nodes):
            a, b = one.first.place, anchor.first.place
            if a[0] != b[0]:
                return LAYOUT["other_sheet"]
            lines = abs(a[1] - b[1]) + abs(a[2] - b[2])
            return LAYOUT["each_line_apart"] * min(lines, _FARTHEST_IN_A_LIST) / 2
        apart = self.inventory.apart(one, anchor)
        if apart is None:
            return None if len(one.nodes) > 1 else LAYOUT["each_line_apart"] * _FARTHEST_IN_A_LIST
        together = LAYOUT["same_table" if len(one.nodes) > 1 else "same_list"]
        if len(one.nodes) > 1 and apart > 1:
            together += self._in_one_table(one, anchor)
        return together + LAYOUT["each_line_apart"] * min(apart, 2 * _FARTHEST_IN_A_LIST)

    def _block_evidence(self, one: Range, anchor: Range) -> float:
        """Tables of different lengths stand side by side, and like blocks under each other."""
        inventory = self.inventory
        if inventory.runs_on(one) and not inventory.runs_on(anchor):
            return LAYOUT["runs_on"]
        return 0.0 if inventory.is_beside(one, anchor) else LAYOUT["other_block"]

    def closeness_in_layout(self, one: Range, assignment: Assignment) -> float:
        nearness = self.nearness(one, assignment.anchor)
        return LAYOUT["other_table"] if nearness is None else nearness

    def is_in_line(self, one: Range, assignment: Assignment) -> bool:
        """Whether it stands in the row or the column that holds most results of a calculation."""
        picks = assignment.picks.values()
        results = [pick.candidate.range.first.place for pick in picks if pick.fit > Fit.INPUT]
        return any(
            2 * sum((p[0], p[axis]) == (place[0], place[axis]) for p in results)
            > max(len(results), 4)
            for place in self.inventory.places[one]
            for axis in (1, 2)
        )

    def is_away(self, one: Range, assignment: Assignment) -> bool:
        """Whether it stands in another table than all the earlier results of its series."""
        picks = (pick for pick in assignment.picks.values() if pick.fit > Fit.INPUT)
        lines = [pick.candidate.range for pick in picks if len(pick.candidate.range.nodes) > 1]
        is_apart = (self.inventory.apart(line, one) is None for line in lines)
        return len(one.nodes) > 1 and bool(lines) and all(is_apart)

    def _is_superseded(self, reading: Candidate, result: Range) -> bool:
        """A reading that is written once holds until the same label comes again further down."""
        if not reading.quantity.keys.once or len(reading.range.nodes) > 1 or reading.sure < SURE:
            return False
        sheet, top, column = reading.range.first.place
        there, bottom, _ = result.first.place
        between = (
            self.inventory.labels.of_cell((sheet, row, column))
            for row in range(top + 2, min(bottom, top + _FARTHEST_TABLE))
        )
        is_repeated = any(
            h.is_direct and h.meanings and h.meanings[0].text == reading.meaning.text
            for h in between
        )
        return sheet == there and len(result.nodes) > 1 and is_repeated

    def use_in_chart(self, one: Range) -> float:
        return FORMULA["charted"] * (len(one.nodes) > 1 and one.filled[0] in self.inventory.charted)
