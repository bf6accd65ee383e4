"""Ranges that two sections both want."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from grader.graph.ranges import Range
from grader.locate.agreement import is_proportional
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import CERTAIN
from grader.locate.search import Search, completed
from grader.locate.solutions import Appraisal, Solution

_SAME_NUMBER = 0.001
_MOSTLY, _NEAR_THEORY = 0.6, 0.7


def settled_dispute(claimant: Solution, holder: Solution) -> tuple[Solution, Solution] | None:
    """Both anew, if a result that the first lacks stands among the second's and fits it worse."""
    scope = claimant.scope
    lacking = scope.candidates.rubric.required[scope.section.id] - claimant.picks.keys()
    for id in sorted(lacking & holder.picks.keys() - scope.section.per_point):
        pick, wanted = holder.picks[id], claimant.supply.value_of(id, claimant.assignment).vector
        if len(wanted) == 1 and _fits_better(pick, wanted[0]):
            cell = pick.candidate.range
            banned = holder.scope.banned | {(id, cell)}
            second = Search(replace(holder.scope, banned=banned)).best()
            freed = {cell.first}
            taken, alone = scope.taken - freed, scope.taken_alone - freed
            first = Search(replace(scope, taken=taken, taken_alone=alone)).best()
            return (completed(first), completed(second)) if first and second else None
    return None


def _fits_better(pick: Pick, wanted: float) -> bool:
    if pick.fit == Fit.INPUT or not pick.expected or len(pick.candidate.values) > 1:
        return False
    number = pick.candidate.typical
    gap = abs(number - wanted)
    return gap < _SAME_NUMBER * abs(number) and 2 * gap < abs(number - pick.expected[0])


def with_its_own_readings(winner: Solution) -> Solution:
    """A result may follow exactly from the reading of a twin series, which is its mistake."""
    scope = winner.scope
    if winner.is_like_its_section or not scope.section.is_linked:
        return winner
    own = (winner.picks[id].candidate for id in winner.sources)
    banned = {
        (reading.quantity.id, one)
        for reading in own
        for one in scope.candidates.inventory.by_size[scope.size]
        if not reading.quantity.keys.shared and is_proportional(one, Value(reading.values))
    }
    other = Search(replace(scope, banned=frozenset(banned))).best()
    is_better = other and other.is_complete and other.likeness == 1 and other.worth > winner.worth
    if not other or not is_better:
        return winner
    results = scope.candidates.rubric.required[scope.section.id] & winner.picks.keys()
    is_same = (
        id in other.picks and other.picks[id].candidate.range is winner.picks[id].candidate.range
        for id in results
    )
    return other if all(is_same) else winner


def with_likelier_units(winner: Solution) -> Solution:
    """A result may follow exactly from a reading in the wrong unit, or with the wrong sign.

    Where the workbook does not say which is meant, the one that puts it near the theory is.
    """
    if winner.likeness > _MOSTLY and winner.nearness > -_NEAR_THEORY / 2:
        return winner
    has_theory = winner.scope.section.keys.trend is not None
    for id in sorted(winner.sources):
        for assignment in _read_otherwise(winner, id):
            other = Appraisal(winner.scope).solution(assignment)
            if other and other.likeness == 1 and (other.nearness > _NEAR_THEORY or not has_theory):
                return other
    return winner


def _read_otherwise(solution: Solution, id: str) -> Iterator[Assignment]:
    """With the reading in each other unit or sign that its label leaves open."""
    picks, relations = solution.picks, solution.supply.relations
    reading = picks[id].candidate
    if reading.quantity.keys.shared or reading.sure == CERTAIN or not picks[id].is_followed:
        return
    names = [name for name in (id, *relations.twins(reading.quantity)) if name in picks]
    users = [name for name in picks if id in relations.upstream[name]]
    first = [name for name in users if relations.upstream[name].isdisjoint(users)]
    candidates = solution.scope.candidates
    options = (candidates.of(picks[n].candidate.range, picks[n].candidate.quantity) for n in names)
    for others in product(*options):
        if others[0] is reading or len({(one.unit, one.factor) for one in others}) > 1:
            continue
        if all(c.stated_unit in ("", c.unit) and c.quantity.admits(c.typical) for c in others):
            found = solution.assignment
            for name, other in zip(names, others, strict=True):
                pick, value = picks[name]._replace(candidate=other), Value(other.values)
                found = found.without(name).with_pick(pick, value, pick.gain)
            slipped = {name: picks[name]._replace(fit=Fit.KNOWN_SLIP) for name in first}
            yield replace(found, picks=found.picks | slipped)


def without_rivals_results(winner: Solution, rivals: list[Solution]) -> Solution:
    """A range that only a label speaks for here goes to the section whose numbers it follows."""

    def confirmed(solution: Solution) -> set[Range]:
        picks = solution.picks.values()
        return {
            p.candidate.range
            for p in picks
            if p.fit >= Fit.NEARLY or (p.is_traced and p.fit > Fit.INPUT)
        }

    theirs = {
        one
        for rival in rivals
        if confirmed(rival).isdisjoint(confirmed(winner))
        for one in confirmed(rival)
    }
    exact = (pick for rival in rivals for pick in rival.picks.values() if pick.fit == Fit.EXACT)
    right = {pick.candidate.range for pick in exact if pick.is_traced}
    wrong = (p for p in winner.picks.values() if p.fit in (Fit.NONE, Fit.PROPORTIONAL))
    theirs |= right.intersection(pick.candidate.range for pick in wrong if not pick.is_followed)
    if not any(
        pick.candidate.range in theirs and not pick.candidate.quantity.keys.shared
        for pick in winner.picks.values()
    ):
        return winner
    taken = winner.scope.taken.union(*(one.members for one in theirs))
    alone = winner.scope.taken_alone | {one.first for one in theirs if len(one.nodes) == 1}
    return Search(replace(winner.scope, taken=taken, taken_alone=alone)).best() or winner
