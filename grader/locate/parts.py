"""From a solution to the part that is marked."""

from msgspec.structs import replace

from grader.graph.ranges import Range
from grader.locate.assignment import Fit, Pick
from grader.locate.audit import strangers, unproven
from grader.locate.conversions import versions
from grader.locate.dimensions import without_slips
from grader.locate.entries import Entry, make_entry, middle, single
from grader.locate.model import Part
from grader.locate.solutions import Solution
from grader.locate.suspects import suspects
from grader.locate.uncertainties import UncertaintyOptions
from grader.rubric.model import Section

_MOST_ALTERNATIVES = 6


def part_of(solution: Solution, id: str, base: Part | None, spoken_for: set[Range]) -> Part:
    scope, section = solution.scope, solution.scope.section
    inventory = scope.candidates.inventory
    sources = set(solution.sources)
    unused = {name for id in sources for name in solution.supply.relations.upstream[id]}
    required, questions = inventory.rubric.required[section.id], unproven(solution)
    entries: dict[str, list[Entry]] = {}
    for name, pick in without_slips(solution).picks.items():
        candidate, quantity = pick.candidate, pick.candidate.quantity
        if name in unused and quantity.keys.reading:
            continue
        is_idle = name not in required and not pick.is_followed and not quantity.is_uncertainty
        is_a_guess = is_idle and name in questions and questions[name].quantity is quantity
        if is_a_guess or (name not in required | sources and _is_a_set_point(solution, pick)):
            continue
        if name in sources or quantity.is_given:
            found = [one.entry() for one in versions(solution, candidate, spoken_for)]
            if section.builds_on and quantity.keys.shared:
                del found[1:]  # its conversion is marked where it is first used
        elif quantity.is_uncertainty and not quantity.formula:
            found = [candidate.entry(), *_alternatives(solution, name, spoken_for)]
        else:
            found = [candidate.entry()]
        if name not in section.per_point:
            if (
                quantity.keys.tabulated
                and quantity.is_given
                and not _is_used_by_row(solution, name)
            ):
                found = [middle(entry) for entry in found]
            found = [single(entry) for entry in found]
            if len(found[0].values) > 1 and not quantity.formula and not quantity.is_uncertainty:
                sources.add(name)  # it differs by row, so it is a reading here
        entries[name] = found
    entries |= _inline_spreads(section, entries)
    frames = (solution.picks[name].candidate.range.frame for name in sorted(solution.sources))
    return Part(
        id,
        section,
        inventory.workbook,
        scope.size,
        entries,
        frozenset(sources),
        skipped=next((inventory.skipped.get(frame, ()) for frame in frames if frame), ()),
        base=base,
        unproven=questions,
        suspects={} if base else suspects(solution, spoken_for),
        strangers=strangers(solution, spoken_for),
        traced=frozenset(name for name, pick in solution.picks.items() if pick.is_traced),
    )


def _is_a_set_point(solution: Solution, pick: Pick) -> bool:
    """Typed, and only near what the readings give, while the formulas take the readings."""
    one, quantity = pick.candidate.range, pick.candidate.quantity
    if pick.fit != Fit.NEARLY or not quantity.keys.reading or not one.is_typed:
        return False
    users = (p for p in solution.picks.values() if quantity.id in p.candidate.quantity.inputs)
    is_unused = one.members.isdisjoint(solution.scope.candidates.inventory.fed)
    return is_unused and any(p.candidate.range.has_formulas and p.fit == Fit.EXACT for p in users)


def _is_used_by_row(solution: Solution, id: str) -> bool:
    """A temperature may be noted in each row, and the properties looked up only once."""
    upstream = solution.supply.relations.upstream
    results = [p for name, p in solution.picks.items() if id in upstream[name]]
    if any(len(p.candidate.values) > 1 and p.candidate.quantity.accept for p in results):
        return True
    return solution.picks[id].is_followed and all(p.fit != Fit.PROPORTIONAL for p in results)


def _alternatives(solution: Solution, id: str, spoken_for: set[Range]) -> list[Entry]:
    """An uncertainty is often stated more than once: for each instrument, or also expanded."""
    before = solution.assignment.without(id)
    options = UncertaintyOptions(solution.supply, solution.scope.section.quantities[id], before)
    others = (pick.candidate for gain, pick, _ in options.ranked() if gain > 0)
    return [c.entry() for c in others if c.range not in spoken_for][:_MOST_ALTERNATIVES]


def _inline_spreads(section: Section, entries: dict[str, list[Entry]]) -> dict[str, list[Entry]]:
    """An uncertainty typed into its value's cell: 0,123 ± 0,004."""
    found = {}
    for id, versions_of_it in entries.items():
        quantity = section.uncertainties.get(id)
        for entry in versions_of_it if quantity else ():
            cells = [
                replace(c, number=c.spread, step=c.spread_step, spread=None)
                if c and c.spread is not None
                else None
                for c in entry.cells
            ]
            if quantity and any(cells):
                spread = make_entry(
                    quantity, cells, list(entry.places), entry.label, 1.0, entry.stated_unit
                )
                found[quantity.id] = [
                    spread.read_in(entry.unit, entry.factor),
                    *entries.get(quantity.id, []),
                ]
    return found
