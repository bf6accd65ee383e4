"""A result is called missing only if no range could be it."""

from collections.abc import Iterator

from grader.expressions.evaluation import known
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import closeness, is_proportional
from grader.locate.assignment import Fit, Value
from grader.locate.audit import cells_of
from grader.locate.inventory import Inventory
from grader.locate.model import Question
from grader.locate.solutions import Solution
from grader.locate.uncertainties import UncertaintyOptions
from grader.rubric.model import Quantity

_WEAK_SIGN, _FAIR_SIGN = 0.0, 2.0
_FEW_LINES = 3
_MOST = 0.55
_NEAR, _AKIN = 0.6, -0.5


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
                found[id] = Question(quantity, cells_of(one))
                break
        # The last number of a calculation may have been taken for the step before it.
        for pick in (solution.picks.get(name) for name in quantity.inputs if scope.size == 1):
            if pick and pick.fit > Fit.INPUT and pick.candidate.sure < HINTED:
                found.setdefault(id, Question(quantity, cells_of(pick.candidate.range)))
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
    if scope.size_of(quantity) > 1:
        yield from _headless_lines(solution)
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


def _headless_lines(solution: Solution) -> Iterator[Range]:
    """The lines of its table that have no header, and are no step or conversion of a known one."""
    scope = solution.scope
    inventory, evidence = scope.candidates.inventory, scope.evidence
    own = [pick.candidate for pick in solution.picks.values() if pick.candidate.range.varies]
    steps = {step for found in own for step in evidence.inputs_of(found.range)}
    shapes = [
        Value([x**power for x in found.values])
        for found in own
        if not found.quantity.is_uncertainty
        for power in (1, 2)
    ]
    for one in inventory.by_size[scope.size]:
        is_whole = one.varies and one.is_uniform and len(one.filled) == scope.size
        is_spare = one not in steps and one not in inventory.copies and not one.repeats
        if (
            is_whole
            and is_spare
            and not one.first.is_inner
            and one.members.isdisjoint(solution.assignment.used)
            and not any(meaning.text for meaning in inventory.headings[one].meanings)
            and not _is_a_list(inventory, one)
            and any(inventory.apart(one, found.range) is not None for found in own)
            and not any(is_proportional(one, shape) for shape in shapes)
        ):
            yield one


def _is_a_list(inventory: Inventory, one: Range) -> bool:
    """A list of constants has a label for each of its cells."""
    return any(m.best >= HINTED for m in inventory.labels.of_cell(one.first.place).meanings)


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
        if (
            one.repeats
            or len(one.filled) < size
            or _is_a_list(inventory, one)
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
