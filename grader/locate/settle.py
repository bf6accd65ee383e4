"""Where a value has several candidates, keep the one that the student's own results follow."""

from collections.abc import Mapping

from grader.expressions.evaluation import Vector, evaluate
from grader.locate.agreement import equal
from grader.locate.entries import Entry, make_entry
from grader.locate.model import Part
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity
from grader.sheets.formulas import literals
from grader.sheets.model import Cell


def settle(part: Part, known: Mapping[str, Vector]) -> None:
    """`known` holds the teacher's values and those of the other parts."""
    _settle_signs(part, known)
    options = {
        id: found
        for id, quantity in part.section.quantities.items()
        if len(found := _options(part, quantity, known)) > 1
    }
    chosen: dict[str, Entry | None] = {id: entries[0] for id, entries in part.entries.items()}
    best = _consistency(part, chosen, known) if options else 0.0
    for _ in range(3):
        before = best
        for id, candidates in options.items():
            for candidate in candidates:
                if (
                    candidate is not chosen.get(id)
                    and (score := _consistency(part, chosen | {id: candidate}, known)) > best
                ):
                    best, chosen[id] = score, candidate
        if best == before:
            break
    for id, entry in chosen.items():
        quantity = part.section.quantities[id]
        if entry and not quantity.is_uncertainty and (id in options or len(entry.places) == 1):
            is_copied = quantity.section == part.section.id and (
                quantity.is_given or quantity.is_result or id in part.sources
            )
            is_copied = is_copied and (id in part.section.per_point or not part.section.is_linked)
            others = [other for other in part.entries.get(id, []) if other.places != entry.places]
            part.spares = [
                spare
                for spare in part.spares
                if spare.places != entry.places or entry.quantity.is_result
            ]
            part.entries[id] = [entry, *(others if is_copied else [])]


def _options(part: Part, quantity: Quantity, known: Mapping[str, Vector]) -> list[Entry | None]:
    entries = part.entries.get(quantity.id, [])
    if quantity.is_uncertainty:
        return []
    if quantity.id in part.sources:
        return []
    if not entries:
        lacking = (
            quantity.is_given
            and quantity.default is None
            and (quantity.id not in known or bool(part.base and part.spares))
        )
        if not lacking or part.section.is_series:
            return []
        spares = (entry for spare in part.spares for entry in spare.readings(quantity))
        plausible = [entry for entry in spares if quantity.admits(entry.typical)]
        return [
            None,
            *plausible[:40],
            *([] if quantity.keys.tabulated else _typed_into_formulas(part, quantity)),
        ]
    first = entries[0]
    found: dict[object, Entry | None] = {}
    for entry in entries:
        # The same datum in another unit is a conversion to be checked, not another datum.
        converts = (
            quantity.is_given
            and entry.stated_unit
            and first.stated_unit not in ("", entry.stated_unit)
        )
        if not converts and (len(entry.places) == 1 or entry is first or entry.sure >= first.sure):
            readings = (
                [] if entry.stated_unit or len(entry.places) > 1 else entry.plausible_readings()
            )
            for reading in (entry, *readings, *entry.with_power_reversed()):
                found.setdefault(tuple(f"{x:.6g}" for x in reading.values), reading)
    return list(found.values())


def _settle_signs(part: Part, known: Mapping[str, Vector]) -> None:
    """A reading written down as a positive number may be the size of a negative one."""
    unsigned = [id for id in part.entries if part.section.quantities[id].keys.unsigned]
    readings = [part.entries[id][0] for id in unsigned if id in part.sources]
    if not any(entry.typical * entry.factor > 0 for entry in readings):
        return
    reversed_ = {id: [entry.negated() for entry in part.entries[id]] for id in unsigned}
    as_read, as_reversed = (
        _consistency(part, {id: found[0] for id, found in entries.items()}, known)
        for entries in (part.entries, part.entries | reversed_)
    )
    if as_reversed > as_read:
        part.entries |= reversed_


def _typed_into_formulas(part: Part, quantity: Quantity) -> list[Entry]:
    found = []
    for entries in part.entries.values():
        cell, place = entries[0].cells[0], entries[0].place
        for number in literals(cell.formula) if cell else ():
            entry = make_entry(quantity, [Cell("number", number=number)], [place], "", 0.5, "")
            found += entry.plausible_readings()
    return found[:40]


def _consistency(
    part: Part, chosen: Mapping[str, Entry | None], known: Mapping[str, Vector]
) -> float:
    """How many of the student's values follow from the ones before them."""
    values = {id: entry.values for id, entry in chosen.items() if entry}
    chain = Chain(part.section, {**known, **values})
    score = 0.0
    for id, entry in chosen.items():
        quantity = part.section.quantities[id]
        if entry is None or quantity.is_uncertainty or quantity.is_given or id in part.sources:
            continue
        predictions = [
            known.get(id) if quantity.value is not None and id in known else chain.step(quantity)
        ]
        predictions += [evaluate(choice.tree, chain) for choice in quantity.choices]
        for predicted in filter(None, predictions):
            predicted = [abs(x) for x in predicted] if quantity.keys.magnitude else predicted
            if len(predicted) not in (1, len(entry.values)):
                continue
            if equal(entry.values, entry.steps, predicted):
                score += 1 if quantity.is_result else 0.7
                break
            if quantity.accept and equal(entry.values, entry.steps, predicted, tolerance=0.3):
                score += 0.5
                break
    return score
