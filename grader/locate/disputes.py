"""Ranges that two sections both want."""

from dataclasses import replace

from grader.graph.ranges import Range
from grader.locate.agreement import is_proportional
from grader.locate.assignment import Fit, Pick, Value
from grader.locate.candidates import CERTAIN
from grader.locate.search import Search, completed
from grader.locate.solutions import Solution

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
    return other if _has_the_same_results(other, winner) else winner


def with_likelier_units(winner: Solution) -> Solution:
    """A result may follow exactly from a reading in the wrong unit, or with the wrong sign.

    Where the workbook does not say which is meant, the one that puts it near the theory is.
    """
    if winner.likeness > _MOSTLY and winner.nearness > -_NEAR_THEORY / 2:
        return winner
    for id in sorted(winner.sources):
        reading = winner.picks[id].candidate
        keys = reading.quantity.keys
        if keys.shared or reading.sure == CERTAIN or (reading.stated_unit and not keys.unsigned):
            continue
        twins = (id, *winner.supply.relations.twins(reading.quantity))
        banned = frozenset((name, reading.unit, reading.factor) for name in twins)
        other = Search(replace(winner.scope, banned_units=banned)).best()
        if not other or other.likeness < 1 or not _has_the_same_results(other, winner):
            continue
        has_theory = winner.scope.section.keys.trend is not None
        is_same_table = all(_is_the_same(name, other, winner) for name in winner.sources)
        if is_same_table and (other.nearness > _NEAR_THEORY or not has_theory):
            return other
    return winner


def _has_the_same_results(other: Solution, winner: Solution) -> bool:
    scope = winner.scope
    results = scope.candidates.rubric.required[scope.section.id] & winner.picks.keys()
    return all(_is_the_same(id, other, winner) for id in results)


def _is_the_same(id: str, other: Solution, winner: Solution) -> bool:
    return id in other.picks and other.picks[id].candidate.range is winner.picks[id].candidate.range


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
    if not any(
        pick.candidate.range in theirs and not pick.candidate.quantity.keys.shared
        for pick in winner.picks.values()
    ):
        return winner
    taken = winner.scope.taken.union(*(one.members for one in theirs))
    alone = winner.scope.taken_alone | {one.first for one in theirs if len(one.nodes) == 1}
    return Search(replace(winner.scope, taken=taken, taken_alone=alone)).best() or winner
