"""An assignment as a reading of a whole section: whether it is one, and what it is worth."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from grader.expressions.evaluation import evaluate, known
from grader.expressions.parsing import parse
from grader.expressions.tree import names
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import closeness
from grader.locate.assignment import Assignment, Fit, Pick
from grader.locate.physics import relations
from grader.locate.scope import Scope
from grader.locate.supply import Supply
from grader.locate.weights import SECTION, SIZE
from grader.rubric.chain import Chain

WEIGHT_OF_POINTS = 0.5
_WEIGHT_OF_GAPS = 1.5
_LIKE_ENOUGH, _MOSTLY = 0.3, 0.75


@dataclass(frozen=True, eq=False)
class Solution:
    supply: Supply
    assignment: Assignment
    sources: frozenset[str]
    """The quantities that are raw readings here."""
    likeness: float
    """The share of its points that meet the section's `looks_like`."""
    is_complete: bool
    """All the readings that its required results need are there."""
    nearness: float
    """To its theory: 1 on it, 0 a factor of three away, or if it has none."""
    is_flawless: bool
    """Each of its rows is a point of its own, at which every result follows from the readings."""
    worth: float
    """Its score, weighed so that it can be held against those with other numbers of points."""
    outline: "Solution | None" = None
    """The same before its comparisons, fits and uncertainties were added."""

    @property
    def scope(self) -> Scope:
        return self.supply.scope

    @property
    def picks(self) -> dict[str, Pick]:
        return self.assignment.picks

    @cached_property
    def following(self) -> set[str]:
        """The results that follow from their inputs."""
        picks = self.picks.items()
        return {
            id
            for id, pick in picks
            if pick.fit >= Fit.KNOWN_SLIP and pick.candidate.quantity.formula
        }

    @cached_property
    def telling(self) -> list[str]:
        """Those that only this lab would have: any lab divides one column by another."""
        rubric, section = self.scope.candidates.rubric, self.scope.section
        required = rubric.required[section.id]
        per_point = {id for id in required & section.per_point if section.quantities[id].formula}
        return [
            id
            for id in sorted(self.following & required)
            if relations(rubric, section).has_constant(id)
            and not self.picks[id].candidate.is_bare_power
            and (id in per_point or len(per_point) < 2)
        ]

    @property
    def contrary(self) -> list[str]:
        """The results that do not follow from their inputs."""
        results = ((id, p) for id, p in self.picks.items() if p.candidate.quantity.is_result)
        return [id for id, pick in results if pick.fit in (Fit.NONE, Fit.PROPORTIONAL)]

    @property
    def is_like_its_section(self) -> bool:
        return self.likeness >= _LIKE_ENOUGH

    @property
    def is_unlabelled(self) -> bool:
        """Without labels or formulas, a result that does not follow looks like any other number."""
        picks = [pick for pick in self.picks.values() if not pick.candidate.range.first.is_inner]
        return 3 * sum(pick.candidate.sure >= SURE or pick.is_traced for pick in picks) < 2 * len(
            picks
        )

    @property
    def is_unnamed(self) -> bool:
        """No label names any of its readings."""
        return all(self.picks[id].candidate.sure < SURE for id in self.sources)

    @property
    def is_filled(self) -> bool:
        """Whether its readings and required results have a number at every point."""
        wanted = self.sources | self.scope.candidates.rubric.required[self.scope.section.id]
        lines = (pick.candidate.range for id, pick in self.picks.items() if id in wanted)
        return all(len(one.filled) == len(one.nodes) for one in lines)


class Appraisal:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.section, self.supply = scope, scope.section, Supply(scope)
        self.required = scope.candidates.rubric.required[self.section.id]
        self.condition = parse(self.section.keys.looks_like or "1")

    def solution(self, assignment: Assignment) -> Solution | None:
        sources = self._sources(assignment)
        chain = self._from_readings(assignment, sources)
        likeness, worth = self._likeness(chain), assignment.score
        readings = self.section.readings.values()
        inner = {name for quantity in readings for name in quantity.inputs}
        is_complete = all(known(chain[q.id]) for q in readings if q.id not in inner)
        if not self._is_present(assignment, sources, is_complete):
            return None
        nearness = self._nearness_to_theory(chain)
        worth += SIZE["near_theory"] * nearness
        points, soundness = self._points(assignment, chain), self._soundness(assignment)
        is_flawless = points == self.scope.size and soundness == likeness == 1
        is_flawless &= all(pick.fit != Fit.PROPORTIONAL for pick in self._lines(assignment))
        if self.section.is_series:
            worth *= points**WEIGHT_OF_POINTS * soundness
            worth *= _share_left(likeness)
            worth *= 1.0 if is_complete else SECTION["incomplete"]
        return Solution(
            self.supply,
            assignment,
            sources,
            likeness,
            is_complete,
            nearness,
            is_flawless,
            worth,
        )

    def _nearness_to_theory(self, chain: Chain) -> float:
        trend = self.section.keys.trend
        return closeness(chain[trend.y], chain[trend.theory]) if trend and trend.theory else 0.0

    def _sources(self, assignment: Assignment) -> frozenset[str]:
        readings = self.section.readings if self.section.is_series else {}
        found = {
            id
            for id, q in readings.items()
            if id in assignment.picks and not self.supply.has_inputs(q, assignment)
        }
        # Half the inputs of a reading that is itself given are of no use.
        unused = {name for id in found for name in self.supply.relations.upstream[id]}
        return frozenset(found - unused)

    def _from_readings(self, assignment: Assignment, sources: frozenset[str]) -> Chain:
        given = {name: value.vector for name, value in self.scope.elsewhere.items()}
        for id, pick in assignment.picks.items():
            quantity = pick.candidate.quantity
            if id in sources or (
                not quantity.is_result
                and not quantity.keys.reading
                and (quantity.is_given or pick.is_followed)
            ):
                given[id] = assignment.values[id].vector
        return Chain(self.section, self.scope.candidates.fixed | given)

    def _likeness(self, chain: Chain) -> float:
        if not all(known(chain[name]) for name in names(self.condition)):
            return 1.0
        holds = [x for x in evaluate(self.condition, chain) if not math.isnan(x)]
        return sum(holds) / len(holds) if holds else 0.0

    def _lines(self, assignment: Assignment) -> list[Pick]:
        picks = (p for id, p in assignment.picks.items() if id in self.section.per_point)
        return [
            pick
            for pick in picks
            if len(pick.candidate.values) == self.scope.size
            and not (pick.candidate.quantity.is_uncertainty or pick.candidate.quantity.keys.lenient)
        ]

    def _points(self, assignment: Assignment, chain: Chain) -> float:
        """Rows that only repeat a set point add nothing."""
        trend = self.section.keys.trend
        settings = [x for x in chain[trend.x] if not math.isnan(x)] if trend else []
        repeated = len(settings) - len(set(settings))
        is_varied = len(settings) > repeated + 1
        return self.scope.size - (repeated if is_varied and repeated > 1 else 0)

    def _own_share(self, assignment: Assignment) -> float:
        """Of its rows, those that do not give the dimensions of another section."""
        shares = [1.0]
        for id, pick in assignment.picks.items():
            others = (s.own.get(id) for s in self.scope.candidates.rubric.worked)
            theirs = {q.value for q in others if q and q.value} - {pick.candidate.quantity.value}
            values = pick.candidate.values
            if theirs and pick.candidate.range.varies:
                shares.append(fmean(not any(math.isclose(x, y) for y in theirs) for x in values))
        return min(shares)

    def _soundness(self, assignment: Assignment) -> float:
        """Low where two series are taken for one, or a stray row for a point."""
        lines = self._lines(assignment)
        filled = [len(pick.candidate.range.filled) / self.scope.size for pick in lines] or [0.0]
        return (
            math.pow(fmean(filled), _WEIGHT_OF_GAPS)
            * self._agreement(assignment)
            * self._own_share(assignment)
        )

    def _merit(self, solution: Solution) -> float:
        """A wrong result or an odd point casts doubt on the choice of rows, not of ranges."""
        is_mostly_like = solution.likeness >= _MOSTLY and self.section.is_series
        likeness = _share_left(solution.likeness) if is_mostly_like else 1.0
        return solution.worth / self._agreement(solution.assignment) / likeness

    def _agreement(self, assignment: Assignment) -> float:
        results = (pick for pick in self._lines(assignment) if pick.fit > Fit.INPUT)
        return fmean([pick.agreeing for pick in results] or [1.0]) ** 2

    def _is_present(
        self, assignment: Assignment, sources: frozenset[str], is_complete: bool
    ) -> bool:
        """A result follows from its inputs, or labels name the inputs beyond doubt."""
        if self.scope.candidates.mapped.keys() & self.section.own.keys():
            return True
        own = {id: pick for id, pick in assignment.picks.items() if id in self.section.own}
        if self.section.builds_on:
            own = {id: pick for id, pick in own.items() if not pick.candidate.quantity.keys.shared}
        following = [id for id, pick in own.items() if pick.fit >= Fit.KNOWN_SLIP]
        named = [id for id, pick in own.items() if pick.candidate.sure >= SURE]
        if assignment.score < SECTION["least_score"] or not own:
            return False
        if not self.section.is_series:
            hinted = [
                id for id, pick in own.items() if pick.candidate.sure >= HINTED or pick.is_traced
            ]
            has_result = bool(self.required & {*following, *named}) and bool(
                hinted or len(following) > 1 or self.section.builds_on
            )
            return (
                has_result
                or len(following) > 1
                or len(named) > 2
                or len(named) == len(self.section.own) - 1 > 0
                or set(named) == {id for id, q in self.section.own.items() if q.is_given} != set()
            )
        if not sources & own.keys():
            return False
        if not is_complete:
            return len(following) > 1
        return len(following) >= (
            1 if self.scope.size > 1 else 2 - bool(self.section.builds_on)
        ) or sources & own.keys() <= set(named)


def _share_left(likeness: float) -> float:
    return SECTION["unlike"] + (1 - SECTION["unlike"]) * likeness**2
