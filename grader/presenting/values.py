"""Every number with its verdict, and where each quantity was read from."""

from collections.abc import Iterator

from grader.checks import Marking
from grader.checks.worksheet import Node, Worksheet
from grader.expressions.evaluation import at, known
from grader.locate.entries import Entry
from grader.messages import Language
from grader.result import Location, Value
from grader.sheets.addresses import address


def values(marking: Marking, language: Language, hints: bool) -> Iterator[Value]:
    for section, sheet, node in _listed(marking):
        quantity, entry = node.quantity, _shown(sheet, node)
        is_per_point = node.id in sheet.section.per_point and section == sheet.part.id
        size = sheet.part.size if is_per_point or (entry and len(entry.values) > 1) else 1
        symbol = quantity.symbol.render(language)
        for point in range(size):
            if size > 1 and not _is_measured(sheet, point):
                continue
            index = point if entry and len(entry.values) > 1 else 0
            place = entry.places[index] if entry else None
            reference = _finite(at(node.right, point)) if len(node.right) in (1, size) else None
            reported = _finite(entry.values[index]) if entry else None
            if entry and quantity.keys.magnitude and reference is not None and reported is not None:
                reported = -reported if entry.numbers[index] < 0 else reported
                reference = -abs(reference) if reported < 0 else abs(reference)
            yield Value(
                section,
                point + 1 if size > 1 else None,
                node.id,
                address(place) if place else None,
                reported,
                None if hints else reference,
                None
                if hints or len(node.spread) not in (1, size)
                else _finite(at(node.spread, point)),
                node.verdicts[min(index, len(node.verdicts) - 1)]
                if entry and node.verdicts
                else "missing",
                symbol,
                quantity.unit_text,
                not node.unchecked,
            )


def _is_measured(sheet: Worksheet, point: int) -> bool:
    """A series that builds on others may have been measured at only some of their points."""
    readings = (sheet.nodes[id] for id in sheet.part.sources)
    own = [node.entry for node in readings if node.entry and not node.quantity.keys.shared]
    lines = [entry.cells for entry in own if len(entry.cells) > point]
    return not (sheet.section.builds_on and lines) or any(cells[point] for cells in lines)


def _listed(marking: Marking) -> Iterator[tuple[str, Worksheet, Node]]:
    """Constants come once, unless a series has values of its own."""
    constants: dict[str, tuple[Worksheet, Node]] = {}
    rest = []
    for sheet in marking.worksheets:
        for node in sheet.nodes.values():
            quantity = node.quantity
            if not node.entry and not (known(node.right) and _is_worth_listing(sheet, node)):
                continue
            if quantity.section == sheet.section.id or (node.entry and len(node.entry.places) > 1):
                rest.append((sheet.part.id, sheet, node))
            elif node.id not in constants or (node.entry and not constants[node.id][1].entry):
                constants[node.id] = (sheet, node)
            elif node.entry and node.entry.values != constants[node.id][1].own:
                rest.append((sheet.part.id, sheet, node))
    yield from ((node.quantity.section, sheet, node) for sheet, node in constants.values())
    yield from rest


def _is_worth_listing(sheet: Worksheet, node: Node) -> bool:
    """An absent value is listed for its reference value, unless it is a mere extra."""
    is_extra = node.quantity.keys.lenient and node.id not in sheet.rubric.required[sheet.section.id]
    return not is_extra and not (node.quantity.keys.reading and node.quantity.formula is None)


def _shown(sheet: Worksheet, node: Node) -> Entry | None:
    """Of a reading and its conversion, the conversion is the student's own work."""
    entries = sheet.part.entries.get(node.id, [])
    if (
        node.id in sheet.part.sources
        and not node.faults
        and len(entries) > 1
        and len(entries[1].values) == len(entries[0].values)
    ):
        return (
            entries[1]
            if known(entries[1].values)
            and entries[1].unit == node.quantity.unit_text != entries[0].unit
            else node.entry
        )
    return node.entry


def _finite(x: float) -> float | None:
    return x if abs(x) < float("inf") else None


def locations(marking: Marking, language: Language) -> Iterator[Location]:
    for section, sheet, node in _listed(marking):
        if entry := node.entry:
            is_reading = node.id in sheet.part.sources
            entry = sheet.part.entries[node.id][0] if is_reading else entry
            symbol = node.quantity.symbol.render(language)
            yield Location(
                section, node.id, symbol, tuple(entry.ranges()), entry.label, entry.unit, is_reading
            )
