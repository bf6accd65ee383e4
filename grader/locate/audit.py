"""Proof before points: what in an assignment is too doubtful to charge a student for."""

from collections.abc import Iterator
from dataclasses import replace

from grader.expressions.evaluation import known
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import closeness, is_proportional
from grader.locate.assignment import Fit, Pick
from grader.locate.candidates import CERTAIN
from grader.locate.dimensions import other_dimensions
from grader.locate.model import Doubt, Question
from grader.locate.search import Search, Solution
from grader.locate.sections import Sharing
from grader.locate.supply import Supply
from grader.locate.uncertainties import UncertaintyOptions
from grader.locate.weights import SECTION
from grader.messages import Message
from grader.rubric.model import Quantity, Section
from grader.sheets.addresses import address, ranges

_SAME_READING = 0.015
_WEAK_SIGN, _FAIR_SIGN = 0.0, 2.0
_LIKE_ENOUGH = 0.3
_NEAR = 0.6
_NAMED = 0.9
_FEWEST_SIGNS = 3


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
    if candidate.quantity.is_uncertainty and (pick.is_traced or candidate.sure >= SURE):
        return True
    if pick.fit == Fit.NONE and _rests_on_a_guess(solution, pick):
        return False
    if candidate.sure >= max(SURE, candidate.meaning.best) and pick.is_traced:
        return True
    is_bare = pick.fit == Fit.NONE and not (pick.is_traced or pick.is_followed)
    if is_bare and candidate.sure < _NAMED and pick.expected is not None:
        return False
    own = candidate.range
    alike = (
        one
        for one in scope.candidates.inventory.by_size[len(own.nodes)]
        if one.numbers == own.numbers
    )
    banned = scope.banned | {(candidate.quantity.id, one) for one in (own, *alike)}
    runner_up = Search(replace(scope, banned=banned)).best()
    return (
        not runner_up
        or solution.assignment.score - runner_up.assignment.score >= SECTION["clearly_worse"]
    )


def _rests_on_a_guess(solution: Solution, pick: Pick) -> bool:
    """A number inside a formula may be a mere factor, until some result follows from it."""
    upstream = Supply(solution.scope).relations.upstream[pick.candidate.quantity.id]
    inputs = (other for id, other in solution.picks.items() if id in upstream)
    return any(
        one.candidate.range.first.is_inner and one.candidate.sure < HINTED and not one.is_confirmed
        for one in inputs
    )


def _unconfirmed_input(solution: Solution, pick: Pick) -> Pick | None:
    """An input that the student may not have used: no formula and no other result shows it."""
    if pick.is_traced or pick.fit >= Fit.KNOWN_SLIP:
        return None
    upstream = Supply(solution.scope).relations.upstream[pick.candidate.quantity.id]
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
                or pick.fit == Fit.PROPORTIONAL
                and not solution.scope.candidates.rubric.is_another_rig
            ):
                return other
    return None


def suspects(solution: Solution, spoken_for: set[Range]) -> dict[str, Question]:
    """For each required result that was not found, a range that could be it."""
    scope = solution.scope
    found = {}
    for id in scope.candidates.rubric.required[scope.section.id] - solution.picks.keys():
        quantity = scope.section.quantities[id]
        for one in _lookalikes(solution, quantity):
            if one not in spoken_for and scope.is_untaken(one, quantity):
                found[id] = Question(quantity, _cells(one))
                break
    return found


def _lookalikes(solution: Solution, quantity: Quantity) -> Iterator[Range]:
    scope, assignment = solution.scope, solution.assignment
    supply, inventory = Supply(scope), scope.candidates.inventory
    if quantity.is_uncertainty and not quantity.formula:
        options = UncertaintyOptions(supply, quantity, assignment)
        least = options.claim + (_WEAK_SIGN if _is_unlabelled(solution) else _FAIR_SIGN)
        yield from (pick.candidate.range for gain, pick, _ in options.ranked() if gain > least)
    results = (pick for pick in solution.picks.values() if pick.fit > Fit.INPUT)
    if not any(pick.candidate.range.has_formulas for pick in results):
        yield from _nameless(solution, quantity)
    if not quantity.formula:
        return
    value = supply.value_of(quantity.id, assignment)
    size = scope.size_of(quantity)
    for one in inventory.by_size[size]:
        if one.first.is_inner or not one.filled or len(value.vector) not in (1, size):
            continue
        share = scope.evidence.share_used(one, value.shown)
        if share == 0 or scope.evidence.has_stranger(
            one, assignment, supply.relations.upstream[quantity.id]
        ):
            continue
        for candidate in scope.candidates.of(one, quantity):
            if candidate.evidence < -1:
                continue
            is_near = known(value.vector) and closeness(candidate.values, value.vector) > _NEAR
            is_shaped = size > 1 and is_proportional(one, value)
            is_named = candidate.sure >= SURE and not inventory.headings[one].is_distant
            is_placed = (
                size > 1 or share or inventory.apart(one, assignment.anchor or one) is not None
            )
            if is_named or is_shaped or (is_near and is_placed):
                yield one


def _is_unlabelled(solution: Solution) -> bool:
    """Without labels or formulas, a result that does not follow looks like any other number."""
    picks = [pick for pick in solution.picks.values() if not pick.candidate.range.first.is_inner]
    return 3 * sum(pick.candidate.sure >= SURE or pick.is_traced for pick in picks) < 2 * len(picks)


def _nameless(solution: Solution, quantity: Quantity) -> Iterator[Range]:
    inventory, size = solution.scope.candidates.inventory, solution.scope.size_of(quantity)
    for one in inventory.by_size[size]:
        is_named = any(meaning.best >= HINTED for meaning in inventory.headings[one].meanings)
        is_in_a_table = size == 1 and any(
            line.first in solution.assignment.used or line.first in solution.scope.taken
            for line in inventory.holding.get(one.first, ())
        )
        if one.is_typed and not (
            is_named or is_in_a_table or one.first.is_inner or one in inventory.copies
        ):
            if one.varies or (size == 1 and one.typical % 1):
                yield one


def doubts(sharing: Sharing) -> Iterator[Doubt]:
    yield from _another_rig(sharing)
    for section in sharing.inventory.rubric.worked:
        if section.id not in sharing.found:
            yield from _unread_section(sharing, section)
        elif section.is_series:
            yield from _unread_readings(sharing, sharing.found[section.id][0])


def _another_rig(sharing: Sharing) -> Iterator[Doubt]:
    """One wrong dimension is a mistake. Several that every result follows from are another rig."""
    for solution, *_ in sharing.found.values():
        others = [pick.candidate for pick in other_dimensions(solution)]
        is_strange = solution.likeness < _LIKE_ENOUGH or _is_unlabelled(solution)
        if len(others) + is_strange > 1 and solution.scope.section.is_series:
            names = [
                q.id if q.section != solution.scope.section.id else f"{q.section}.{q.id}"
                for q in (one.quantity for one in others)
            ]
            options = (
                f'--set "{name}={one.typical:.4g} {one.quantity.unit_text}"'
                for name, one in zip(names, others, strict=True)
            )
            symbols = [one.quantity.symbol for one in others]
            yield Doubt(
                "", "", Message("review.another-rig", symbols=symbols, options=" ".join(options))
            )
            return


def _unread_readings(sharing: Sharing, solution: Solution) -> Iterator[Doubt]:
    section, inventory = solution.scope.section, sharing.inventory
    if not solution.is_complete:
        supply = Supply(solution.scope)
        lacking = [
            q
            for q in section.readings.values()
            if not known(supply.value_of(q.id, solution.assignment).vector)
        ]
        for quantity in lacking[-1:]:
            message = Message(
                "review.input",
                symbol=quantity.symbol,
                what=quantity.name,
                section=section.keys.name,
                name=f"{section.id}.{quantity.id}",
            )
            yield Doubt(section.id, quantity.id, message)
    own = [
        p.candidate.range
        for id, p in solution.picks.items()
        if id in solution.sources and not p.candidate.quantity.keys.shared
    ]
    for id, pick in solution.picks.items() if section.builds_on and own else ():
        if id in solution.sources and pick.candidate.quantity.keys.shared and len(own[0].nodes) > 1:
            beside = [
                one
                for one in solution.scope.candidates.labelled(id, solution.scope.size)
                if inventory.apart(one, own[0]) is not None
            ]
            shared = pick.candidate.range
            if beside and not any(_is_same_reading(one, shared) for one in beside):
                yield Doubt(section.id, "", Message("review.unlinked", section=section.keys.name))


def _is_same_reading(first: Range, second: Range) -> bool:
    """In whatever unit."""
    pairs = zip(first.numbers, second.numbers, strict=False)
    ratios = [abs(a / b) for a, b in pairs if abs(a * b) > 0]
    return max(ratios, default=0) <= (1 + _SAME_READING) * min(ratios, default=0)


def _unread_section(sharing: Sharing, section: Section) -> Iterator[Doubt]:
    """A section is left out only if no unexplained numbers could be it."""
    signs = list(_signs_of(sharing, section)) or list(_beside_its_name(sharing, section))
    if section.is_linked and not section.builds_on <= sharing.found.keys():
        yield Doubt(section.id, "", Message("review.unlinked", section=section.keys.name))
    elif len(signs) >= min(_FEWEST_SIGNS - section.is_series, len(section.own) - 1):
        needed = [q for q in section.own.values() if q.is_given and q.default is None]
        needed = needed or list(section.own.values())[-1:]
        message = Message(
            "review.section",
            section=section.keys.name,
            cell=address(signs[0].first.place),
            quantities=[quantity.symbol for quantity in needed],
            name=f"{section.id}.{needed[-1].id}",
            example="D5:D11" if section.is_series else "D5",
        )
        yield Doubt(section.id, "", message)


def _beside_its_name(sharing: Sharing, section: Section) -> Iterator[Range]:
    """The unexplained numbers of a row that begins with the section's name."""
    inventory = sharing.inventory
    rows = {
        (name, row)
        for name, sheet in inventory.sheets.items()
        for (row, _), cell in sheet.cells.items()
        if cell.kind == "text"
        and inventory.labels.vocabulary.meaning(cell.text).sections == {section.id}
    }
    spoken_for = frozenset().union(
        *(c.assignment.used for cs in sharing.found.values() for c in cs)
    )
    for one in inventory.by_size[1] if not section.is_series else []:
        if one.first.place[:2] in rows and not one.first.is_inner and one.first not in spoken_for:
            yield one


def _signs_of(sharing: Sharing, section: Section) -> Iterator[Range]:
    inventory = sharing.inventory
    worked = frozenset(one.id for one in inventory.rubric.worked)
    solutions = [case for cases in sharing.found.values() for case in cases]
    tables = {
        place[:2]
        for s in solutions
        if s.scope.size > 1
        for p in s.picks.values()
        if len(p.candidate.range.nodes) > 1
        for place in [n.place for n in p.candidate.range.members]
    }
    picked = [p.candidate.range for s in solutions for p in s.picks.values()]
    feeding = {one for result in picked for one in sharing.evidence.inputs_of(result)}
    sizes = [
        size
        for size in inventory.by_size
        if (size > 2) == section.is_series and (size > 2 or size == 1)
    ]
    for one in (one for size in sizes for one in inventory.by_size[size]):
        if (
            one.first.is_inner
            or one.repeats
            or one in feeding
            or one in picked
            or not one.members.isdisjoint(sharing.taken)
        ):
            continue
        heading = inventory.headings[one]
        backing = (
            1.0
            if section.id in heading.sections
            else inventory.labels.titles.hint(one.first.place, worked).backs(section.id)
        )
        inputs = sharing.evidence.inputs_of(one)
        is_derived = any(len(other.nodes) > 1 and other.first in sharing.taken for other in inputs)
        is_named = (
            any(heading.best_for(id).score(id) >= SURE for id in section.own)
            and not heading.is_distant
        )
        is_nameless = all(meaning.best < HINTED for meaning in heading.meanings)
        if section.is_series:
            is_in_a_found_table = any(
                len(p.nodes) == len(one.nodes)
                and inventory.apart(one, p) is not None
                and inventory.is_beside(one, p)
                for p in picked
            )
            if one.varies and (
                backing > HINTED
                or (
                    backing >= 0
                    and (is_named or is_nameless)
                    and (
                        not is_in_a_found_table
                        or (section.builds_on and is_nameless and one.is_typed)
                    )
                    and (section.builds_on or not is_derived)
                )
            ):
                yield one
        elif (
            backing > HINTED
            or (
                one.has_formulas
                and not is_derived
                and not any(
                    len(line.nodes) > 4 and line.has_formulas
                    for line in inventory.holding.get(one.first, ())
                    if line.is_uniform
                )
            )
            or (is_named and backing >= 0 and one.first.place[:2] not in tables)
        ):
            yield one
