"""Before calling a result missing, see whether one of the unnamed numbers is it."""

from collections.abc import Iterator

from grader.checks.causes import diagnose
from grader.checks.inference import infer_input
from grader.checks.matching import best_match
from grader.checks.worksheet import Node, Worksheet
from grader.locate.entries import Entry
from grader.messages import Words

_MOST_TRIED = 24
_MOST_DIAGNOSED = 6


def spare_readings(sheet: Worksheet, node: Node) -> Iterator[list[Entry]]:
    """Each unnamed column or number as this quantity, the likeliest label first."""
    size = sheet.part.size if node.id in sheet.section.per_point else 1
    spares = [spare for spare in sheet.part.spares if len(spare.cells) == size]
    spares.sort(key=lambda spare: -spare.meaning.score(node.id))
    for spare in spares[:_MOST_TRIED]:
        if readings := spare.readings(node.quantity):
            yield readings


def adopt(sheet: Worksheet, node: Node, entry: Entry) -> None:
    node.entry = entry
    sheet.part.entries[node.id] = [entry]
    sheet.part.spares = [spare for spare in sheet.part.spares if spare.places != entry.places]


def find_nameless(sheet: Worksheet, node: Node) -> Entry | None:
    quantity = node.quantity
    if not sheet.part.spares or quantity.keys.lenient or quantity.section != sheet.section.id:
        return None
    candidates = list(spare_readings(sheet, node))
    for entry in (entry for readings in candidates for entry in readings):
        if not best_match(sheet, node, entry).misses and not _is_rough(entry):
            return entry
    is_series = sheet.section.is_series
    if is_series and node.id not in sheet.rubric.required[sheet.section.id]:
        return None
    for entry, *_ in candidates[:_MOST_DIAGNOSED]:
        if len(entry.values) > 2 and infer_input(sheet, node, entry):
            return entry
        match = best_match(sheet, node, entry)
        causes = diagnose(sheet, node, entry, match, match.misses) if match.misses else []
        # A lone number fits some slip by chance, so only the lab's own well-known ones count.
        if len(causes) == 1 and (
            len(entry.values) > 2 or (isinstance(causes[0].why, Words) and not _is_rough(entry))
        ):
            return entry
        if len(entry.values) > 4 and len(match.misses) == 1:
            return entry
    return None


def _is_rough(entry: Entry) -> bool:
    return all(
        step > 0.06 * abs(x) for step, x in zip(entry.steps, entry.values, strict=True) if x == x
    )
