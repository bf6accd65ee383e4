"""Doubts about a whole section: its readings, its rig, or whether it is there at all."""

from collections.abc import Iterator

from grader.expressions.evaluation import known
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.assignment import Fit
from grader.locate.dimensions import other_dimensions
from grader.locate.model import Doubt
from grader.locate.sections import Sharing
from grader.locate.solutions import Solution
from grader.messages import Message
from grader.rubric.model import Section
from grader.sheets.addresses import address, ranges

_SAME_READING = 0.015
_FEWEST_SIGNS = 3
_MOST_WRONG_DIMENSIONS = 3


def doubts(sharing: Sharing) -> Iterator[Doubt]:
    yield from _another_rig(sharing)
    for section in sharing.inventory.rubric.worked:
        if section.id not in sharing.found:
            yield from _unread_section(sharing, section)
            continue
        yield from _likely_misread(sharing.found[section.id][0])
        if section.is_series:
            yield from _unread_readings(sharing, sharing.found[section.id][0])
            yield from _unread_points(sharing, sharing.found[section.id][0])
            yield from _slid_readings(sharing.found[section.id][0])


def _another_rig(sharing: Sharing) -> Iterator[Doubt]:
    """One wrong dimension is a mistake. Several that every result follows from are another rig."""
    singles = [main for main, *_ in sharing.found.values() if not main.scope.section.is_series]
    for solution, *_ in sharing.found.values():
        is_series = solution.scope.section.is_series
        others = [
            p.candidate for s in ([solution] if is_series else singles) for p in other_dimensions(s)
        ]
        is_strange = not any(one.sure >= SURE for one in others) and solution.is_unnamed
        if len(others) + is_strange > 1 if is_series else len(others) > _MOST_WRONG_DIMENSIONS:
            names = [
                f"{q.section}.{q.id}" if q.section in sharing.found else q.id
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
        supply = solution.supply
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
                if inventory.apart(one, own[0]) is not None and one not in own
            ]
            shared = pick.candidate.range
            if beside and not any(_is_same_reading(one, shared) for one in beside):
                yield Doubt(section.id, "", Message("review.unlinked", section=section.keys.name))


def _unread_points(sharing: Sharing, solution: Solution) -> Iterator[Doubt]:
    """Cells that no series has, though they go on its table or are computed as its results are."""
    inventory, section = sharing.inventory, solution.scope.section
    wanted = solution.sources | inventory.rubric.required[section.id]
    picks = [pick for id, pick in solution.picks.items() if id in wanted]
    lines = [pick.candidate.range for pick in picks if pick.candidate.range.varies]
    if len(lines) < _FEWEST_SIGNS or solution.scope.candidates.mapped:
        return
    picked = frozenset[Node]().union(
        *(case.assignment.used for cases in sharing.found.values() for case in cases)
    )
    after = [inventory.node_after(one) for one in lines if inventory.runs_on(one)]
    before = [inventory.node_after(one) for one in map(_reversed, lines) if inventory.runs_on(one)]
    ends = [[n for n in nodes if n and n.number and n not in picked] for nodes in (after, before)]
    cells = next((nodes for nodes in ends if len(nodes) == len(lines)), [])
    if not cells and solution.scope.size < section.keys.points:
        lineages = {one.first.lineage for one in lines if not one.is_typed}
        alike = [
            n for n in inventory.nodes if n.lineage in lineages and n.number and n not in picked
        ]
        is_cut = 2 * max(map(len, ends)) > len(lines)
        cells = alike if len({node.lineage for node in alike}) > 1 else max(ends, key=len) * is_cut
    cells = cells or _on_another_sheet(sharing, lines, picked)
    if cells:
        place = address(cells[0].place)
        message = Message("review.further-point", section=section.keys.name, cell=place)
        yield Doubt(section.id, "", message)


def _on_another_sheet(sharing: Sharing, lines: list[Range], picked: frozenset[Node]) -> list[Node]:
    """A second run: each of the series' formulas again, with other numbers."""
    sheets = {node.place[0] for node in picked if node.sources}
    spare = [node for node in sharing.inventory.nodes if node.place[0] not in sheets]
    shown = {f"{node.number:.6g}" for node in picked}
    runs = [
        [n for n in spare if n.lineage == one.first.lineage and f"{n.number:.6g}" not in shown]
        for one in lines
        if not one.is_typed
    ]
    is_a_run = sum(len(nodes) >= _FEWEST_SIGNS for nodes in runs) > 1
    return max(runs, key=len) if is_a_run else []


def _reversed(line: Range) -> Range:
    return Range(line.nodes[::-1], line.frame, line.repeats)


def _likely_misread(solution: Solution) -> Iterator[Doubt]:
    """Wrong results that no label vouches for, or in a series that does not look like itself."""
    picks = [solution.picks[id] for id in solution.contrary]
    wrong = [p for p in picks if p.fit == Fit.NONE and not p.candidate.quantity.keys.lenient]
    nameless = [pick for pick in wrong if pick.candidate.sure < HINTED]
    is_unlike = solution.scope.section.is_linked and not solution.is_like_its_section
    if (
        _lacks_a_reading(solution)
        or len(nameless) > 1
        or (is_unlike and not all(pick.is_traced for pick in wrong))
    ):
        yield Doubt(solution.scope.section.id, "", Message("review.unexplained"))


def _lacks_a_reading(solution: Solution) -> bool:
    """At a point where a formula gives a result, so the reading must stand elsewhere."""
    picks = solution.picks
    readings = (picks[id].candidate.range for id in solution.sources)
    lines = [one for one in readings if len(one.nodes) > 1 and one.varies]
    results = [picks[id].candidate.range for id in solution.following]
    computed = [one for one in results if one.has_formulas and len(one.nodes) > 1]
    return any(
        node is None and computed and all(abs(one.numbers[point]) > 0 for one in computed)
        for line in lines
        for point, node in enumerate(line.nodes)
    )


def _slid_readings(solution: Solution) -> Iterator[Doubt]:
    """A reading that is worked out in the sheet may already be wrong, and no rubric can tell."""
    exponents = solution.scope.candidates.inventory.exponents
    for id in sorted(solution.sources):
        candidate = solution.picks[id].candidate
        points = [node for node in candidate.range.nodes if node and not node.is_typed]
        steps = [(node, *exponents.of(node)) for node in points]
        slid = [next((s for s in own if s.takes_an_empty_cell), None) for own in steps]
        if any(slid) and not all(slid):
            message = Message(
                "review.empty-cell",
                symbol=candidate.quantity.symbol,
                cells=ranges(dict.fromkeys(node.place for node in slid if node)),
            )
            yield Doubt(solution.scope.section.id, id, message)


def _is_same_reading(first: Range, second: Range) -> bool:
    """In whatever unit."""
    pairs = zip(first.numbers, second.numbers, strict=False)
    ratios = [abs(a / b) for a, b in pairs if abs(a * b) > 0]
    return max(ratios, default=0) <= (1 + _SAME_READING) * min(ratios, default=0)


def _unread_section(sharing: Sharing, section: Section) -> Iterator[Doubt]:
    """A section is left out only if no unexplained numbers could be it."""
    signs = list(dict.fromkeys((*_signs_of(sharing, section), *_beside_its_name(sharing, section))))
    nameless = [] if section.is_series else list(_nameless_numbers(sharing))
    signs += nameless if len(nameless) > _FEWEST_SIGNS + 1 else []
    titled = list(_computed_under_its_name(sharing, section))
    if section.is_linked and not section.builds_on <= sharing.found.keys():
        yield Doubt(section.id, "", Message("review.unlinked", section=section.keys.name))
    elif titled or len(signs) >= min(_FEWEST_SIGNS - section.is_series, len(section.own) - 1):
        needed = [q for q in section.own.values() if q.is_given and q.default is None]
        needed = needed or list(section.own.values())[-1:]
        message = Message(
            "review.section",
            section=section.keys.name,
            cell=address((signs or titled)[0].first.place),
            quantities=[quantity.symbol for quantity in needed],
            name=f"{section.id}.{needed[-1].id}",
            example="D5:D11" if section.is_series else "D5",
        )
        yield Doubt(section.id, "", message)


def _nameless_numbers(sharing: Sharing) -> Iterator[Range]:
    """Pasted numbers that stand in no table of a series and under no label."""
    inventory = sharing.inventory
    solutions = [case for cases in sharing.found.values() for case in cases]
    lines = [p.candidate.range for s in solutions for p in s.picks.values() if s.scope.size > 1]
    tables = {inventory.table_number(one) for one in lines if len(one.nodes) > 1}
    ordered = (run for run in inventory.labels.runs if _is_in_order(run.numbers()))
    listed = {run.place(cell) for run in ordered for cell in run.cells}
    for one in inventory.by_size[1]:
        node, meanings = one.first, inventory.headings[one].meanings
        is_used = node in sharing.ledger.taken or node in inventory.fed or node.place in listed
        in_tables = (inventory.table_number(line) for line in inventory.holding.get(node, ()))
        is_named = any(m.best >= HINTED or m.bare_uncertainty for m in meanings)
        is_loose = not (node.is_inner or is_used or is_named) and tables.isdisjoint(in_tables)
        if is_loose and one.is_typed:
            yield one


def _is_in_order(numbers: list[float]) -> bool:
    """A numbering or a table of properties is; the steps of a calculation are not."""
    return len(numbers) > _FEWEST_SIGNS + 1 and sorted(numbers) in (numbers, numbers[::-1])


def _beside_its_name(sharing: Sharing, section: Section) -> Iterator[Range]:
    """The unexplained numbers of a row that begins with the section's name."""
    return _unexplained_in(sharing, set() if section.is_series else _named_rows(sharing, section))


def _computed_under_its_name(sharing: Sharing, section: Section) -> Iterator[Range]:
    """A part that builds on others may be a single formula, which takes no reading of its own."""
    named = _named_rows(sharing, section) if section.builds_on else set()
    rows = {(name, row + below) for name, row in named for below in (0, 1)}
    return (one for one in _unexplained_in(sharing, rows) if not one.is_typed)


def _named_rows(sharing: Sharing, section: Section) -> set[tuple[str, int]]:
    inventory = sharing.inventory
    return {
        (name, row)
        for name, sheet in inventory.sheets.items()
        for (row, _), cell in sheet.cells.items()
        if cell.kind == "text"
        and inventory.labels.vocabulary.meaning(cell.text).sections == {section.id}
    }


def _unexplained_in(sharing: Sharing, rows: set[tuple[str, int]]) -> Iterator[Range]:
    cases = (case for cases in sharing.found.values() for case in cases)
    spoken_for = frozenset[Node]().union(*(case.assignment.used for case in cases))
    for one in sharing.inventory.by_size[1]:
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
            or not one.members.isdisjoint(sharing.ledger.taken)
        ):
            continue
        heading = inventory.headings[one]
        backing = (
            1.0
            if section.id in heading.sections
            else inventory.labels.titles.hint(one.first.place, worked).backs(section.id)
        )
        inputs = sharing.evidence.inputs_of(one)
        is_derived = any(
            len(other.nodes) > 1 and other.first in sharing.ledger.taken for other in inputs
        )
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
