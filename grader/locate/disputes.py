"""Ranges that two sections both want."""

from dataclasses import replace

from grader.locate.assignment import Fit, Pick
from grader.locate.search import Search, Solution
from grader.locate.supply import Supply

_SAME_NUMBER = 0.001


def settled_dispute(claimant: Solution, holder: Solution) -> tuple[Solution, Solution] | None:
    """Both anew, if a result that the first lacks stands among the second's and fits it worse."""
    scope = claimant.scope
    lacking = scope.candidates.rubric.required[scope.section.id] - claimant.picks.keys()
    for id in sorted(lacking & holder.picks.keys() - scope.section.per_point):
        pick, wanted = holder.picks[id], Supply(scope).value_of(id, claimant.assignment).vector
        if len(wanted) == 1 and _fits_better(pick, wanted[0]):
            cell = pick.candidate.range
            banned = holder.scope.banned | {(id, cell)}
            second = Search(replace(holder.scope, banned=banned)).best()
            freed = {cell.first}
            taken, alone = scope.taken - freed, scope.taken_alone - freed
            first = Search(replace(scope, taken=taken, taken_alone=alone)).best()
            return (first, second) if first and second else None
    return None


def _fits_better(pick: Pick, wanted: float) -> bool:
    if pick.fit == Fit.INPUT or not pick.expected or len(pick.candidate.values) > 1:
        return False
    number = pick.candidate.typical
    gap = abs(number - wanted)
    return gap < _SAME_NUMBER * abs(number) and 2 * gap < abs(number - pick.expected[0])
