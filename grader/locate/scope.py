"""What one search may take: the ranges that are free, and what other sections have settled."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate, Candidates
from grader.locate.effort import Effort
from grader.locate.evidence import Evidence
from grader.locate.physics import relations
from grader.rubric.model import Quantity, Section

_POINTS_PER_STEP = 40
_MOSTLY = 0.7
_WIDEST_SPAN = 30
_EMPTY = Assignment()


@dataclass(frozen=True)
class Scope:
    candidates: Candidates
    evidence: Evidence
    effort: Effort
    size: int
    """The number of points; 1 for a single calculation."""
    elsewhere: dict[str, Value] = field(default_factory=dict)
    """The values of other sections that this one's formulas refer to."""
    inherited: dict[str, Candidate] = field(default_factory=dict)
    """The constants and shared readings as other sections have them."""
    taken: frozenset[Node] = frozenset()
    taken_alone: frozenset[Node] = frozenset()
    """Those of them that are single values."""
    reusable: frozenset[Node] = frozenset()
    """Those of an earlier case of this calculation, which a variant may take as its inputs."""
    steps: frozenset[Range] = frozenset()
    """The ranges that go into the right results of other sections."""
    banned: frozenset[tuple[str, Range]] = frozenset()
    within: frozenset[Node] | None = None
    """If given, the only cells that may be results."""

    @property
    def section(self) -> Section:
        return self.candidates.section

    def spend(self, steps: int) -> None:
        self.effort.spend(steps * (1 + self.size / _POINTS_PER_STEP))

    def size_of(self, quantity: Quantity) -> int:
        return self.size if quantity.id in self.section.per_point else 1

    def free_ranges(self, quantity: Quantity) -> dict[Range, None]:
        """Those that may be this result, in their order."""
        if quantity.id in self.candidates.mapped:
            return {self.candidates.mapped[quantity.id][0]: None}
        named = set(self.candidates.labelled(quantity.id, 1))
        return {
            one: None
            for one in self._shown[self.size_of(quantity)]
            if (quantity.keys.reading or not one.repeats)
            and self.is_free(one, quantity, _EMPTY)
            and (one in named or self._may_stand_alone(one, quantity))
        }

    @cached_property
    def _shown(self) -> dict[int, list[Range]]:
        """By size, the ranges that a workbook shows as numbers of their own."""
        return {
            size: [
                one
                for one in self.candidates.inventory.by_size[size]
                if not (one.first.is_inner and (one.first.sources or size > 1))
                and one.first not in self.reusable
                and (self.within is None or not one.members.isdisjoint(self.within))
                and (self.size > 1 or one.first not in self.taken or self.section.is_linked)
            ]
            for size in {1, self.size}
        }

    @cached_property
    def _points(self) -> set[Node]:
        """The cells of whole lines whose numbers are all of a kind and a size."""
        lines = self.candidates.inventory.by_size[self.size] if self.size > 4 else ()
        whole = (one for one in lines if len(one.alike) == self.size and one.is_even)
        return {node for one in whole if _is_one_quantity(one) for node in one.alike}

    @cached_property
    def is_pasted(self) -> bool:
        """Whether results may stand in it without their formulas."""
        if self.size > 1:
            return bool(self.pasted_tables)
        inventory = self.candidates.inventory
        free = [
            one
            for one in self._shown[1]
            if one.first not in self.taken and not inventory.is_in_a_line(one)
        ]
        return sum(one.is_typed for one in free) > _MOSTLY * len(free)

    @cached_property
    def typed_numbers(self) -> list[Range]:
        """The lone ones, among which the inputs of a pasted calculation may be."""
        every = self.candidates.inventory.by_size[1]
        return [
            one
            for one in every
            if one.is_typed
            and (self.within is None or one.first in self.within or one.first in self.reusable)
        ]

    @cached_property
    def pasted_tables(self) -> list[list[Range]]:
        """The typed ranges of each table that has more of them than readings, with no formula."""
        inventory = self.candidates.inventory
        tables: dict[int, list[Range]] = defaultdict(list)
        for one in inventory.by_size[self.size]:
            if one.is_typed and one.first not in self.taken and not one.first.is_inner:
                tables[inventory.table_number(one)].append(one)

        def unused(table: list[Range]) -> int:
            loose = (one for one in table if one.varies and one.first not in inventory.fed)
            return sum(
                one not in inventory.copies or inventory.copies[one].is_typed for one in loose
            )

        # A series that builds on others has only one reading of its own.
        least = 0 if self.section.builds_on else 2
        return sorted(
            (table for table in tables.values() if unused(table) > least), key=unused, reverse=True
        )

    def is_free(
        self, one: Range, quantity: Quantity, assignment: Assignment, is_exact: bool = False
    ) -> bool:
        if quantity.id in self.candidates.mapped:
            return one is self.candidates.mapped[quantity.id][0]
        if (quantity.id, one) in self.banned or one.first in self.candidates.reserved:
            return False
        if not one.members.isdisjoint(assignment.used):
            holders = assignment.holders(one)
            if any(pick.is_confirmed for pick in holders):
                return is_exact and self._may_be_both(one, quantity, assignment)
            is_calculated = quantity.is_result or quantity.is_uncertainty
            if not is_calculated or any(self._is_needed(pick, quantity) for pick in holders):
                return False
        return self.is_untaken(one, quantity)

    def _is_needed(self, pick: Pick, later: Quantity) -> bool:
        own = pick.candidate.quantity
        is_input = pick.fit == Fit.INPUT and (own.keys.reading or own.is_given)
        return is_input or own.id in self.candidates.mapped or own is later

    def _may_stand_alone(self, one: Range, quantity: Quantity) -> bool:
        upstream = relations(self.candidates.rubric, self.section).upstream[quantity.id]
        is_summary = self.size > 1 and not upstream.isdisjoint(self.section.per_point)
        inventory = self.candidates.inventory
        if len(one.nodes) > 1:
            return True
        if is_summary and one.first in self._points:
            return False
        if is_summary and not one.is_typed:
            return one.first.aggregates
        heading = inventory.headings[one]
        is_in_a_column = self.size > 1 and (
            heading.is_distant or heading.length >= max(self.size, 4)
        )
        return not is_in_a_column and not inventory.is_in_a_line(one)

    def _may_be_both(self, one: Range, quantity: Quantity, assignment: Assignment) -> bool:
        """A result that equals the step before it is often only a reference to it, if that."""
        earlier = [pick for pick in assignment.picks.values() if pick.candidate.range is one]
        named = self.candidates.of(one, quantity)[0].sure
        is_repeated = len(self.candidates.inventory.places[one]) > 1
        is_required = quantity.id in self.candidates.rubric.required[self.section.id]
        if not earlier or not (is_required or (is_repeated and named >= SURE)):
            return False
        is_open = earlier[0].candidate.sure < SURE or named >= HINTED
        return earlier[0].fit == Fit.EXACT and len(one.nodes) == 1 and (is_repeated or is_open)

    def is_one_point_of(self, one: Range, quantity: Quantity) -> bool:
        """Whether it is one cell of a full line that is labelled as this reading."""
        if len(one.nodes) > 1 or self.size < 3 or not quantity.keys.reading:
            return False
        lines = self.candidates.inventory.holding.get(one.first, ())
        named = self.candidates.labelled(quantity.id, self.size)
        return any(
            line.varies and line.is_even and len(line.filled) == self.size and line in named
            for line in lines
        )

    def is_untaken(self, one: Range, quantity: Quantity) -> bool:
        if quantity.keys.shared or quantity.section != self.section.id:
            return True
        if len(one.nodes) == 1 < self.size:
            # A series may sum up in a cell that is one point of another, and share its constants.
            is_required = quantity.id in self.candidates.rubric.required[self.section.id]
            is_listed = self.candidates.inventory.headings[one].length > 2
            barred = self.taken if is_listed and not is_required else self.taken_alone
            return not quantity.is_result or one.first not in barred
        return 4 * len(one.members & self.taken) < len(one.members)


def _is_one_quantity(line: Range) -> bool:
    sizes = [abs(x) for x in line.filled] or [0.0]
    return max(sizes) < _WIDEST_SPAN * min(sizes) and len({x > 0 for x in line.filled}) == 1
