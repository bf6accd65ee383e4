"""Proof before points: what in an assignment is too doubtful to charge a student for."""

from collections.abc import Iterator
from dataclasses import replace

from grader.expressions.evaluation import known
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import closeness, is_plain_factor, is_proportional
from grader.locate.assignment import Fit, Pick
from grader.locate.candidates import CERTAIN
from grader.locate.model import Question
from grader.locate.search import Search
from grader.locate.solutions import Solution
from grader.locate.uncertainties import UncertaintyOptions
from grader.locate.weights import SECTION
from grader.rubric.model import Quantity
from grader.sheets.addresses import ranges

_WEAK_SIGN, _FAIR_SIGN = 0.0, 2.0
_FEW_LINES = 3
_MOST = 0.55
_NEAR, _AKIN = 0.6, -0.5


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
    return found


def _question(pick: Pick) -> Question:
    return Question(pick.candidate.quantity, _cells(pick.candidate.range))


def _cells(one: Range) -> tuple[str, ...]:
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
            found[id] = _cells(max(unknown, key=lambda one: len(one.nodes)))
    return found


def suspects(solution: Solution, spoken_for: set[Range]) -> dict[str, Question]:
    """For each required result that was not found, a range that could be it."""
    scope = solution.scope
    theirs = spoken_for - {pick.candidate.range for pick in solution.picks.values()}
    steps = {step for one in theirs for step in scope.evidence.inputs_of(one)}
    points = {node for one in spoken_for if one.varies for node in one.members}
    found = {}
    for id in sorted(scope.candidates.rubric.required[scope.section.id] - solution.picks.keys()):
        quantity = scope.section.quantities[id]
        for one in _lookalikes(solution, quantity):
            is_anothers = one in spoken_for or (one in steps and scope.section.builds_on)
            if not is_anothers and not one.members <= points and scope.is_untaken(one, quantity):
                found[id] = Question(quantity, _cells(one))
                break
        # The last number of a calculation may have been taken for the step before it.
        for pick in (solution.picks.get(name) for name in quantity.inputs if scope.size == 1):
            if pick and pick.fit > Fit.INPUT and pick.candidate.sure < HINTED:
                found.setdefault(id, Question(quantity, _cells(pick.candidate.range)))
    # What follows from a result that was not recognised could not be recognised either.
    for id in sorted(scope.candidates.rubric.required[scope.section.id] - solution.picks.keys()):
        is_spread = scope.section.quantities[id].is_uncertainty
        for name, question in list(found.items()):
            is_plain = not question.quantity.is_uncertainty and name in scope.section.per_point
            if name in solution.supply.relations.upstream[id] or (
                is_spread and is_plain and _has_spare_lines(solution, spoken_for)
            ):
                found.setdefault(id, question)
    return found


def _has_spare_lines(solution: Solution, spoken_for: set[Range]) -> bool:
    """Whether several lines of its table are not accounted for."""
    scope, anchor = solution.scope, solution.assignment.anchor
    lines = (one for one in scope.candidates.inventory.by_size[scope.size] if one.varies)
    spare = (one for one in lines if one not in spoken_for and not one.first.is_inner)
    return sum(scope.evidence.nearness(one, anchor) is not None for one in spare) > _FEW_LINES


def _lookalikes(solution: Solution, quantity: Quantity) -> Iterator[Range]:
    scope, assignment = solution.scope, solution.assignment
    supply, inventory = solution.supply, scope.candidates.inventory
    if quantity.is_uncertainty and not quantity.formula:
        options = UncertaintyOptions(supply, quantity, assignment)
        least = options.claim + (_WEAK_SIGN if solution.is_unlabelled else _FAIR_SIGN)
        for gain, pick, _ in options.ranked():
            is_placed = scope.evidence.nearness(pick.candidate.range, assignment.anchor) is not None
            if gain > least or (pick.candidate.sure >= SURE and is_placed and scope.size > 1):
                yield pick.candidate.range
        yield from _steps_of_uncertainties(solution, quantity)
    results = (pick for pick in solution.picks.values() if pick.fit > Fit.INPUT)
    is_ranked = quantity.is_uncertainty and scope.size_of(quantity) > 1
    if not is_ranked and not any(pick.candidate.range.has_formulas for pick in results):
        yield from _nameless(solution, quantity)
    if not quantity.formula:
        return
    value = supply.value_of(quantity.id, assignment)
    size = scope.size_of(quantity)
    sources = (solution.picks[id].candidate for id in solution.sources)
    readings = [one.range for one in sources if not one.quantity.keys.shared]
    if not scope.section.is_series:
        readings = list(value.shown)
    is_a_sum = supply.relations.is_a_sum(quantity)
    right = (p.candidate.range for p in solution.picks.values() if p.fit == Fit.EXACT)
    steps = {step for one in right for step in scope.evidence.inputs_of(one)}
    for one in inventory.by_size[size]:
        if (
            one.first.is_inner
            or 4 * len(one.filled) < 3 * size
            or len(value.vector) not in (1, size)
        ):
            continue
        share = scope.evidence.share_used(one, value.shown)
        if share == 0 or scope.evidence.has_stranger(
            one, assignment, supply.relations.upstream[quantity.id]
        ):
            continue
        for candidate in scope.candidates.of(one, quantity):
            if candidate.evidence < -1 and not (share and share > _MOST):
                continue
            is_near = known(value.vector) and closeness(candidate.values, value.vector) > _NEAR
            is_shaped = size > 1 and is_proportional(one, value)
            is_named = candidate.sure >= SURE and not inventory.headings[one].is_distant
            is_placed = (
                size > 1
                or bool(share)
                or inventory.apart(one, assignment.anchor or one) is not None
            )
            is_akin = closeness(candidate.values, value.vector) > _AKIN or is_a_sum
            is_own = any(reading in scope.evidence.inputs_of(one) for reading in readings)
            is_made_so = (share or 0) > _MOST and is_akin and is_own and one not in steps
            is_made_so = is_made_so and size == scope.size
            if is_named or is_shaped or (is_near and is_placed) or is_made_so:
                yield one


def _steps_of_uncertainties(solution: Solution, quantity: Quantity) -> Iterator[Range]:
    """The nameless lines from which later uncertainties are computed."""
    scope, upstream = solution.scope, solution.supply.relations.upstream
    later = (p for id, p in solution.picks.items() if quantity.id in upstream[id])
    headings = scope.candidates.inventory.headings
    steps = (step for pick in later for step in scope.evidence.inputs_of(pick.candidate.range))
    results = (p.candidate for p in solution.picks.values())
    values = (one.range for one in results if not one.quantity.is_uncertainty)
    plain = {step for one in values for step in scope.evidence.inputs_of(one)}
    for step in steps:
        is_shown = step.varies and not step.is_typed and not step.first.is_inner
        if is_shown and step not in plain and not any(m.text for m in headings[step].meanings):
            yield step


def _nameless(solution: Solution, quantity: Quantity) -> Iterator[Range]:
    inventory, size = solution.scope.candidates.inventory, solution.scope.size_of(quantity)
    for one in inventory.by_size[size]:
        is_named = any(meaning.best >= HINTED for meaning in inventory.headings[one].meanings)
        # A list of constants has a label for each of its cells.
        is_a_list = any(
            m.best >= HINTED for m in inventory.labels.of_cell(one.first.place).meanings
        )
        if (
            one.repeats
            or len(one.filled) < size
            or is_a_list
            or not one.members.isdisjoint(solution.assignment.used)
        ):
            continue
        is_in_a_table = size == 1 and any(
            line.first in solution.assignment.used or line.first in solution.scope.taken
            for line in inventory.holding.get(one.first, ())
        )
        if (
            one.is_typed
            and not (is_named or is_in_a_table or one.first.is_inner or one in inventory.copies)
            and (one.varies or (size == 1 and one.typical % 1))
        ):
            yield one
