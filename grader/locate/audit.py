"""Proof before points: what in an assignment is too doubtful to charge a student for."""

from dataclasses import replace

from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import is_plain_factor
from grader.locate.assignment import Fit, Pick
from grader.locate.candidates import CERTAIN
from grader.locate.ledger import is_looked_up_by
from grader.locate.model import Question
from grader.locate.search import Search
from grader.locate.solutions import Solution
from grader.locate.weights import SECTION
from grader.rubric.model import Quantity
from grader.sheets.addresses import ranges


def unproven(solution: Solution) -> dict[str, Question]:
    """For each quantity on which an error may not be charged, what the teacher must be asked."""
    found = {}
    for id, pick in solution.picks.items():
        if pick.fit in (Fit.INPUT, Fit.EXACT) or pick.candidate.quantity.keys.lenient:
            continue
        if doubtful := _unconfirmed_input(solution, pick):
            found[id] = _question(doubtful)
        elif not _is_that_quantity(solution, pick):
            found[id] = _question(pick)
    upstream = solution.supply.relations.upstream
    for id, pick in solution.picks.items():
        # Another value of a constant explains nothing if results do not follow from that either.
        users = [name for name in solution.contrary if id in upstream[name]]
        if len(users) > 1 and solution.scope.candidates.deviates(pick.candidate):
            found |= dict.fromkeys((id, *users), _question(pick))
        # A bare "40 °C" may be another fluid's, so it cannot overturn what follows without it.
        if is_looked_up_by(pick) and not pick.is_confirmed and pick.candidate.sure < PLAIN:
            for name, other in solution.picks.items():
                if id in upstream[name] and other.fit == Fit.EXACT:
                    found.setdefault(name, _question(pick))
    return found


def _question(pick: Pick) -> Question:
    return Question(pick.candidate.quantity, cells_of(pick.candidate.range))


def cells_of(one: Range) -> tuple[str, ...]:
    return tuple(ranges(node.place for node in one.nodes if node))


def _is_that_quantity(solution: Solution, pick: Pick) -> bool:
    """Whether every reading of the workbook in which it is something else is clearly worse."""
    candidate, scope = pick.candidate, solution.scope
    if candidate.sure == CERTAIN or pick.fit == Fit.NEARLY:
        return True
    is_shaped = pick.is_traced and (len(candidate.values) > 1 or candidate.sure >= HINTED)
    if candidate.quantity.is_uncertainty and (is_shaped or candidate.sure >= SURE):
        return True
    if pick.fit == Fit.NONE and _rests_on_a_guess(solution, pick):
        return False
    if candidate.sure >= max(SURE, candidate.meaning.best) and pick.is_traced:
        return True
    is_bare = pick.fit == Fit.NONE and not (pick.is_traced or pick.is_followed)
    if is_bare and candidate.sure < PLAIN and pick.expected is not None:
        return False
    own = candidate.range
    alike = (
        one
        for one in scope.candidates.inventory.by_size[len(own.nodes)]
        if one.numbers == own.numbers
    )
    banned = scope.banned | {(candidate.quantity.id, one) for one in (own, *alike)}
    runner_up = _runner_up(solution, candidate.quantity, Search(replace(scope, banned=banned)))
    return (
        not runner_up
        or solution.assignment.score - runner_up.assignment.score >= SECTION["clearly_worse"]
    )


def _runner_up(solution: Solution, quantity: Quantity, search: Search) -> Solution | None:
    """The best reading that keeps the results which do not depend on the quantity."""
    outline, upstream = solution.outline or solution, solution.supply.relations.upstream
    if quantity.id not in outline.picks:
        return search.completed(outline)
    kept = {
        name
        for id, pick in outline.picks.items()
        if pick.fit == Fit.EXACT and quantity.id not in upstream[id]
        for name in (id, *upstream[id])
    }
    start = outline.assignment
    for id, pick in outline.picks.items():
        if id not in kept and not pick.candidate.quantity.keys.shared:
            start = start.without(id)
    found = search.best(start)
    return found and search.completed(found)


def _rests_on_a_guess(solution: Solution, pick: Pick) -> bool:
    """A number inside a formula may be a mere factor, until some result follows from it."""
    upstream = solution.supply.relations.upstream[pick.candidate.quantity.id]
    inputs = (other for id, other in solution.picks.items() if id in upstream)
    return any(
        one.candidate.range.first.is_inner and one.candidate.sure < HINTED and not one.is_confirmed
        for one in inputs
    )


def _unconfirmed_input(solution: Solution, pick: Pick) -> Pick | None:
    """An input that the student may not have used: no formula and no other result shows it."""
    upstream = solution.supply.relations.upstream[pick.candidate.quantity.id]
    for id, other in solution.picks.items():
        if id in upstream and other.candidate.is_bare_power and not other.candidate.stated_unit:
            return other  # its unit is our guess
        is_doubled = abs(other.candidate.factor) > 1 and other.candidate.quantity.value is None
        is_a_guess = is_doubled and other.candidate.sure < HINTED and pick.fit < Fit.KNOWN_SLIP
        if id in upstream and is_a_guess:
            return other  # it may be no radius
    own, evidence = pick.candidate.range, solution.scope.evidence
    for id in sorted(upstream & solution.sources) if own.has_formulas else ():
        reading = solution.picks[id].candidate.range
        is_unfed = reading.members.isdisjoint(solution.scope.candidates.inventory.fed)
        takes_others = any(one.varies and one.is_typed for one in evidence.inputs_of(own))
        if reading.varies and is_unfed and takes_others and not reading.is_even:
            return solution.picks[id]  # scattered cells that no formula takes
    if pick.is_traced or pick.fit >= Fit.KNOWN_SLIP:
        return None
    for id, other in solution.picks.items():
        candidate = other.candidate
        is_measured = id in solution.sources or (
            candidate.quantity.is_given and not candidate.quantity.keys.tabulated
        )
        if id in upstream and is_measured and not (other.is_followed or other.is_traced):
            has_unit = (
                candidate.stated_unit == candidate.unit or len(candidate.quantity.usual_units) == 1
            )
            if candidate.sure < SURE or not (
                has_unit
                or (
                    pick.fit == Fit.PROPORTIONAL
                    and not solution.scope.candidates.rubric.is_another_rig
                )
            ):
                return other
    return None


def strangers(solution: Solution, spoken_for: set[Range]) -> dict[str, tuple[str, ...]]:
    """For each result that does not follow, the data in its formula that nothing accounts for."""
    inputs_of, found = solution.scope.evidence.inputs_of, {}
    for id, pick in solution.picks.items():
        if pick.fit in (Fit.INPUT, Fit.EXACT) or not pick.candidate.range.has_formulas:
            continue
        own = pick.candidate.range
        others = [one for one in spoken_for if one is not own and own not in inputs_of(one)]
        explained = {n for one in others for step in (one, *inputs_of(one)) for n in step.members}
        data = (one for one in inputs_of(own) if one.is_typed and not one.first.is_inner)
        unknown = [
            one
            for one in data
            if len(one.nodes) in (1, len(own.nodes))
            and not one.members <= explained
            and (one.varies or not is_plain_factor(one.typical))
        ]
        if unknown:
            found[id] = cells_of(max(unknown, key=lambda one: len(one.nodes)))
    return found
