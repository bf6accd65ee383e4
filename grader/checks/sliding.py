"""Formulas filled down without $, with $ where none belongs, or pointing at another row."""

from collections.abc import Iterator

from grader.checks.findings import Cause
from grader.checks.worksheet import Values, Worksheet
from grader.expressions.evaluation import NAN, Vector
from grader.expressions.tree import Tree
from grader.locate.entries import Entry
from grader.messages import Message
from grader.sheets.addresses import Place, address
from grader.sheets.formulas import references


def slid_inputs(
    sheet: Worksheet, tree: Tree, inputs: Values, entry: Entry
) -> Iterator[tuple[Cause, Values]]:
    size = len(entry.values)
    for name, node in sheet.inputs(tree).items():
        vector, symbol = inputs[name], node.quantity.symbol
        if len(vector) == size > 1:
            for row in range(size):
                why = Message("cause.stuck", symbol=symbol, point=row + 1)
                yield Cause("sliding-reference", why), {name: [vector[row]] * size}
            for shifted in ([*vector[1:], NAN], [NAN, *vector[:-1]]):
                yield (
                    Cause("sliding-reference", Message("cause.shifted", symbol=symbol)),
                    {name: shifted},
                )
        elif size > 1 and (number := node.entry.numbers[0] if node.entry else vector[0]):
            scale = vector[0] / number
            for place, numbers in _runs_from(sheet, number, entry):
                why = Message("cause.slid", symbol=symbol, cell=address(place))
                yield Cause("sliding-reference", why), {name: [scale * x for x in numbers]}


def _runs_from(sheet: Worksheet, number: float, entry: Entry) -> Iterator[tuple[Place, Vector]]:
    """Each cell that holds the number, with what a filled formula would meet from there on."""
    _, top, left = entry.place
    offsets = [(place[1] - top, place[2] - left) if place else (0, 0) for place in entry.places]
    found = 0
    for page in sheet.part.workbook.sheets:
        for (row, column), cell in page.cells.items():
            if abs(cell.number - number) < 1e-9 * abs(number) and (found := found + 1) <= 8:
                met = (page.cells.get((row + down, column + across)) for down, across in offsets)
                yield (
                    (page.name, row, column),
                    [c.number if c and c.kind == "number" else 0.0 for c in met],
                )


def slid_formula(sheet: Worksheet, entry: Entry) -> Cause | None:
    """From the formulas themselves: a reference that starts on a constant and then moves on."""
    filled = [
        (cell, place)
        for cell, place in zip(entry.cells, entry.places, strict=True)
        if cell and place
    ]
    if len(filled) < 2:
        return None
    constants = {
        n.entry.place: n for n in sheet.nodes.values() if n.entry and len(n.entry.places) == 1
    }
    first, second = (
        references(cell.formula, place[0], sheet.part.workbook.names) for cell, place in filled[:2]
    )
    for before, after in zip(first, second, strict=False):
        place = (before.sheet, before.top, before.left)
        if before != after and place in constants:
            symbol = constants[place].quantity.symbol
            return Cause(
                "sliding-reference", Message("cause.slid", symbol=symbol, cell=address(place))
            )
    return None
