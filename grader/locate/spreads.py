"""Read the uncertainties of the readings from the formulas that propagate them.

In a sum of squares, the exponent of an input's uncertainty is its share of the variance. So a
number in the formula is u(x) if its exponent is (∂y/∂x · u(x) / u(y))², which tells its unit too.
"""

import math
from itertools import permutations

from grader.expressions.evaluation import Vector, at, known
from grader.graph.ranges import Range
from grader.labels.meaning import PLAIN
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate
from grader.locate.supply import Supply
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity

_NUDGE = 1e-6
_SAME_SHARE = 2e-4
_LEAST_SHARE = 1e-5


def with_spreads_from_formulas(supply: Supply, assignment: Assignment) -> Assignment:
    section = supply.section
    for id, result in list(assignment.picks.items()):
        quantity = result.candidate.quantity
        if not quantity.is_uncertainty or quantity.formula or not result.is_traced:
            continue
        inputs = supply.relations.upstream[id]
        for spread in (q for q in section.quantities.values() if q.id in inputs and q.range):
            if spread.is_uncertainty and _is_open(supply, spread, assignment):
                found = _taken_by(supply, result, spread, assignment)
                assignment = _with_spread(assignment, found) if found else assignment
    return assignment


def _is_open(supply: Supply, spread: Quantity, assignment: Assignment) -> bool:
    """A plain label stands, and so does the uncertainty of a step whose inputs have theirs."""
    if spread.id in supply.candidates.mapped or spread.formula:
        return False
    if pick := assignment.picks.get(spread.id):
        return pick.fit == Fit.INPUT and not pick.is_traced and pick.candidate.sure < PLAIN
    earlier = (assignment.picks.get(id) for id in supply.relations.upstream[spread.id])
    return not any(p and p.is_traced and p.candidate.quantity.is_uncertainty for p in earlier)


def _taken_by(
    supply: Supply, result: Pick, spread: Quantity, assignment: Assignment
) -> Candidate | None:
    one = result.candidate.range
    quantity = result.candidate.quantity
    base = supply.value_of(quantity.keys.uncertainty_of[0], assignment)
    own = assignment.values[quantity.id]
    sensitivity = _sensitivity(supply, quantity, spread, assignment)

    def is_its_share(candidate: Candidate, point: int) -> bool:
        relative = at(own.vector, point) / (at(base.vector, point) or math.nan)
        term = at(sensitivity, point) * at(candidate.values, point) / (relative or math.nan)
        shares = supply.candidates.inventory.exponents.of(one.at(point)[0])
        number = at(candidate.range.numbers, point)
        alike = {
            node: share
            for node, share in shares.items()
            if node.number == number and not node.sources
        }
        # A square may be written as x*x, and two readings may each have the number.
        typed = [share for share in alike.values() if share > 0 and share < 1 - _LEAST_SHARE]
        for pair in permutations(typed, 2):
            if math.isclose(*pair, rel_tol=_SAME_SHARE) and math.isclose(
                term**2, pair[0], rel_tol=_SAME_SHARE
            ):
                return False
        totals = (
            *(share for node, share in shares.items() if node.number == number),
            *map(sum, permutations(typed, 2)),
        )
        return any(math.isclose(term**2, share, rel_tol=_SAME_SHARE) for share in totals)

    found = []
    for other, share in supply.evidence.inputs_of(one).items():
        if not _LEAST_SHARE < share < 1 - _LEAST_SHARE or not _may_be_taken(
            supply, other, spread, assignment
        ):
            continue
        for candidate in supply.candidates.of(other, spread):
            is_usual = candidate.stated_unit in ("", candidate.unit) and not candidate.is_relative
            is_usual = is_usual and spread.admits(candidate.typical)
            if is_usual and all(is_its_share(candidate, p) for p in (one.pivot, one.second_pivot)):
                found.append(candidate)
    # A cell rather than a number typed into it, and a line rather than one of its cells.
    return max(
        found,
        key=lambda c: (c.range.varies, not c.range.first.is_inner, c.evidence),
        default=None,
    )


def _may_be_taken(supply: Supply, one: Range, spread: Quantity, assignment: Assignment) -> bool:
    holders = assignment.holders(one)
    return len(one.nodes) in (1, supply.scope.size) and all(
        pick.candidate.quantity.is_uncertainty
        and pick.fit == Fit.INPUT
        and not pick.is_traced
        and (pick.candidate.sure < PLAIN or pick.candidate.quantity is spread)
        for pick in holders
    )


def _sensitivity(
    supply: Supply, result: Quantity, spread: Quantity, assignment: Assignment
) -> Vector:
    """|∂ ln y / ∂x|, in quadrature over the readings that share the uncertainty."""
    picks, points = assignment.picks, range(supply.scope.size)
    given = supply.candidates.fixed | {
        id: value.vector
        for id, value in assignment.values.items()
        if id not in picks or picks[id].fit == Fit.INPUT
    }
    chain, base = Chain(supply.section, given), result.keys.uncertainty_of[0]
    slopes = [[0.0 for _ in points]]
    for name in spread.keys.uncertainty_of:
        if name in supply.section.quantities and known(chain[name]):
            nudged = [x * (1 + _NUDGE) for x in chain[name]]
            moved = Chain(supply.section, given | {name: nudged})[base]
            changes = [at(moved, p) / (at(chain[base], p) or math.nan) - 1 for p in points]
            slopes.append([changes[p] / (_NUDGE * at(chain[name], p) or math.nan) for p in points])
    return list(map(math.hypot, *slopes))


def _with_spread(assignment: Assignment, found: Candidate) -> Assignment:
    """The score stays as it is, for this is no choice of the search."""
    changed = assignment.giving_up(found.range)
    if found.quantity.id in changed.picks:
        changed = changed.without(found.quantity.id)
    pick = Pick(found, Fit.INPUT, is_traced=True)
    value = Value(found.values, None, (found.range,))
    return changed.with_pick(pick, value, assignment.score - changed.score)
