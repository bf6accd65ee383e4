"""Which cells the sections found so far have taken."""

from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import SURE
from grader.locate.assignment import Fit, Pick
from grader.locate.candidates import CERTAIN
from grader.locate.evidence import Evidence
from grader.locate.solutions import Solution
from grader.rubric.model import Section


class Ledger:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.inventory = evidence, evidence.inventory
        self.taken: set[Node] = set()
        self.taken_alone: set[Node] = set()
        self.written: set[Node] = set()
        """What readings are converted or averaged from."""
        self.constants: set[Node] = set()
        self.helpers: set[Node] = set()
        self.steps: set[Range] = set()

    def spent_for(self, section: Section) -> set[Node]:
        """A series that shares its readings with others may be made of their helper columns."""
        return self.taken if section.is_linked else self.taken | self.helpers

    def take(self, case: Solution) -> None:
        """Its ranges, and what is only made of its series: copies, logarithms, helper columns."""
        own = [
            pick.candidate.range
            for pick in case.picks.values()
            if pick.is_traced or pick.candidate.quantity.section == case.scope.section.id
            if not (case.scope.section.is_series and is_borrowed(pick))
        ]
        self.taken.update(*(one.members for one in own))
        readings = (case.picks[id].candidate.range for id in case.sources)
        written = (r for one in readings for r in self.evidence.inputs_of(one) if r.varies)
        self.written.update(*(one.members for one in written))
        if case.scope.section.is_series:
            picks = (p for p in case.picks.values() if not p.candidate.quantity.is_uncertainty)
            used = [pick.candidate.range for pick in picks]
            # A constant may be written again in each row.
            held = [line for one in used for line in self.inventory.holding.get(one.first, ())]
            used += [
                line for line in held if line.is_constant and len(line.nodes) == case.scope.size
            ]
            self.constants |= {node for one in used for node in one.members} - self.taken
        self.taken_alone.update(one.first for one in own if len(one.nodes) == 1)
        for pick in case.picks.values():
            if pick.fit == Fit.EXACT:
                self.steps.update(self.evidence.inputs_of(pick.candidate.range))
        lines = [one for one in own if len(one.nodes) > 1 and not one.is_constant]
        originals = {
            first for copy, first in self.inventory.copies.items() if copy.members <= self.taken
        }
        for other in self.inventory.by_size[case.scope.size] if lines else ():
            inputs = self.evidence.inputs_of(other)
            is_original = other in originals and not case.scope.section.is_linked
            if is_original or self.inventory.copies.get(other) in lines:
                self.taken |= other.members
            elif (
                other.is_uniform
                and any(one in inputs for one in lines)
                and not self._is_anothers(other, case)
            ):
                self.helpers |= other.alike

    def _is_anothers(self, one: Range, case: Solution) -> bool:
        """Its label names a quantity that this section does not have."""
        meaning = self.inventory.headings[one].best_for("")
        return meaning.best >= SURE and meaning.likeliest not in case.scope.section.quantities


def is_looked_up_by(pick: Pick) -> bool:
    return pick.candidate.quantity.keys.tabulated and pick.candidate.quantity.is_given


def is_borrowed(pick: Pick) -> bool:
    """A single number that nothing but its label speaks for."""
    is_lone = len(pick.candidate.range.nodes) == 1 and not pick.candidate.quantity.keys.reading
    is_used = pick.is_traced or (pick.is_followed and not is_looked_up_by(pick))
    return is_lone and pick.fit == Fit.INPUT and not is_used and pick.candidate.sure != CERTAIN
