"""Say what a solution lacks, and what it had to assume."""

from collections.abc import Iterator

from grader.expressions.evaluation import known
from grader.messages import Message
from grader.rubric.model import Quantity, Rubric
from grader.solution.model import Item, Solved, element


def gaps(rubric: Rubric, parts: list[Solved]) -> Iterator[Message]:
    present = {part.id for part in parts}
    for section in rubric.worked:
        if section.id not in present:
            yield Message("solution.missing-section", section=section.keys.name)
    for part in parts:
        if not part.base:
            yield from _unstated(rubric, part)
        for item in part.items.values():
            if item.part == part.id:
                yield from _undefined(part, item)


def _unstated(rubric: Rubric, part: Solved) -> Iterator[Message]:
    if assumed := [_equals(item, 0) for item in part.own if item.origin == "default"]:
        yield Message("solution.assumed", section=part.name, values=assumed)
    wanted = [item for id, item in part.items.items() if id in rubric.required[part.section.id]]
    lacking = dict.fromkeys(absent for item in wanted for absent in _absent_behind(item))
    for item in lacking:
        quantity = item.quantity
        is_set = quantity.id not in rubric.sections[quantity.section].per_point
        yield Message(
            "solution.lacks",
            section=part.name,
            what=quantity.name,
            symbol=quantity.symbol,
            option="--set" if is_set else "--map",
            name=item.key,
        )
    for item in part.own:
        blank = [point for point, x in enumerate(item.values, 1) if x != x]
        if item.is_input and blank:
            symbol = item.quantity.symbol
            yield Message(
                "solution.blank", section=part.name, symbol=symbol, points=blank, count=len(blank)
            )
        spread = item.uncertainty
        if spread and spread.origin == "absent" and not spread.quantity.keys.optional:
            yield Message("solution.exact", section=part.name, symbol=item.quantity.symbol)


def _absent_behind(item: Item) -> Iterator[Item]:
    if item.origin == "absent" and not item.quantity.is_uncertainty:
        yield item
    elif not known(item.values):
        for source in item.inputs.values():
            yield from _absent_behind(source)


def _undefined(part: Solved, item: Item) -> Iterator[Message]:
    """A formula that has all its inputs and still no value has left its range."""
    for point, x in enumerate(item.values if item.tree else ()):
        inputs = item.inputs.values()
        if x != x and all(known([element(source.values, point)]) for source in inputs):
            yield Message(
                "solution.out-of-range",
                section=part.name,
                symbol=item.quantity.symbol,
                values=[_equals(source, point) for source in inputs],
            )
            return


def _equals(item: Item, point: int) -> Message:
    quantity = item.quantity
    value = element(item.values, point)
    return Message(
        "solution.equals", symbol=quantity.symbol, value=value, unit=unit_after(quantity)
    )


def unit_after(quantity: Quantity) -> str:
    return "" if quantity.unit_text == "1" else f" {quantity.unit_text}"
