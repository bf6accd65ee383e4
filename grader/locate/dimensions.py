"""Constants that results follow from, though the lab fixes or expects other values."""

import math

from grader.expressions.evaluation import evaluate
from grader.expressions.tree import names
from grader.labels.meaning import SURE
from grader.locate.assignment import Assignment, Fit, Pick
from grader.locate.solutions import Solution
from grader.rubric.chain import Chain

_SAME_VALUE = 0.006


def other_dimensions(solution: Solution, tolerance: float = _SAME_VALUE) -> list[Pick]:
    """The fixed dimensions for which its results have taken other values."""
    found = _deviating(solution, tolerance)
    return [] if _are_swapped(solution, found) else found


def _are_swapped(solution: Solution, picks: list[Pick]) -> bool:
    wanted = sorted(_wanted(solution, pick) or 0.0 for pick in picks)
    taken = sorted(pick.candidate.typical for pick in picks)
    is_hidden = all(pick.candidate.sure < SURE for pick in picks)
    return is_hidden and len(picks) > 1 and all(map(math.isclose, wanted, taken))


def _deviating(solution: Solution, tolerance: float) -> list[Pick]:
    return [
        pick
        for pick in solution.picks.values()
        if pick.is_followed
        and not pick.candidate.quantity.accept
        and (wanted := _wanted(solution, pick))
        and abs(pick.candidate.typical / wanted - 1) > tolerance
    ]


def without_slips(solution: Solution) -> Assignment:
    """A wrong number that one formula takes for a constant is that formula's mistake."""
    found = solution.assignment
    for id, pick in solution.picks.items():
        if pick.is_followed and not pick.candidate.range.varies and _is_a_slip(solution, pick):
            found = found.without(id)
    return found


def _wanted(solution: Solution, pick: Pick) -> float | None:
    quantity = pick.candidate.quantity
    if quantity.keys.tabulated:
        return None
    return solution.scope.candidates.fixed.get(quantity.id, [quantity.value])[0]


def _is_a_slip(solution: Solution, pick: Pick) -> bool:
    candidate, quantity = pick.candidate, pick.candidate.quantity
    if quantity.accept:
        is_hidden = candidate.range.first.is_inner and candidate.sure < SURE
        return is_hidden and not _is_accepted(solution, pick)
    deviating = _deviating(solution, _SAME_VALUE)
    if _are_swapped(solution, deviating):
        return pick in deviating
    users = [q for q in solution.scope.section.quantities.values() if quantity.id in q.inputs]
    if other_dimensions(solution) != [pick]:
        return False
    if len(users) > 1:
        fits = (solution.picks[q.id].fit for q in users if q.id in solution.picks)
        return candidate.sure < SURE and any(fit < Fit.NEARLY for fit in fits)
    candidates, wanted = solution.scope.candidates, _wanted(solution, pick) or 1.0
    labelled = (
        c for one in candidates.labelled(quantity.id, 1) for c in candidates.of(one, quantity)
    )
    is_stated = any(abs(other.typical / wanted - 1) < _SAME_VALUE for other in labelled)
    return is_stated or candidate.sure < SURE


def _is_accepted(solution: Solution, pick: Pick) -> bool:
    quantity, fixed = pick.candidate.quantity, solution.scope.candidates.fixed
    inputs = {name for tree in quantity.accept or () for name in names(tree)}
    if inputs and inputs.isdisjoint(solution.picks.keys() | fixed.keys()):
        return quantity.admits(pick.candidate.typical)  # at some temperature
    values = {id: value.vector for id, value in solution.assignment.values.items()}
    chain = Chain(solution.scope.section, solution.scope.candidates.fixed | values)
    low, high = (evaluate(tree, chain)[0] for tree in pick.candidate.quantity.accept or ())
    return not (pick.candidate.typical < low or pick.candidate.typical > high)
