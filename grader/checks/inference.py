"""Work an input back from a result, where the workbook does not show the input itself."""

from collections.abc import Callable
from itertools import islice, product

from grader.checks.matching import plans
from grader.checks.tolerance import inherited_slack, misses
from grader.checks.worksheet import Node, Values, Worksheet
from grader.expressions.evaluation import evaluate, evaluate_at
from grader.expressions.tree import Tree, names
from grader.locate.entries import Entry

Band = tuple[float, float]


def accepted_band(sheet: Worksheet, node: Node, point: int = 0) -> Band | None:
    """The values that are a fair choice. An unstated temperature may be any plausible one."""
    quantity = node.quantity
    if not quantity.accept:
        return None
    ends = []
    for tree in quantity.accept:
        inputs = sheet.inputs(tree)
        open_ranges = {
            name: n.quantity.range
            for name, n in inputs.items()
            if sheet.is_unstated(n) and n.quantity.range
        }
        for corner in product(*open_ranges.values()):
            values = sheet.right(tree) | {
                name: [x] for name, x in zip(open_ranges, corner, strict=True)
            }
            ends.append(evaluate_at(tree, values, point))
    return (min(ends), max(ends)) if all(end == end for end in ends) else quantity.range


def free_band(sheet: Worksheet, node: Node) -> Band | None:
    """What a value that is not shown, or shown only roughly, may really have been."""
    quantity = node.quantity
    if node.confirmed or node.faults or len(node.own) > 1 or node.id in sheet.fixed:
        return None
    if node.entry:
        step = node.entry.steps[0]
        return (
            (node.own[0] - step / 2, node.own[0] + step / 2) if quantity.accept and step else None
        )
    if quantity.accept:
        shown_otherwise = node.tree and any(
            n.entry and n.quantity.accept for n in sheet.inputs(node.tree).values()
        )
        return None if shown_otherwise else accepted_band(sheet, node)
    is_measured = sheet.section.is_series and (quantity.keys.reading or quantity.keys.tabulated)
    return quantity.range if quantity.is_given and not is_measured else None


def infer_input(sheet: Worksheet, node: Node, entry: Entry) -> bool:
    """Adopt a value of one such input if that makes the entry right."""
    trees = [
        sheet.expanded(plan[node.id].tree, {id: c.tree for id, c in plan.items()})
        for plan in plans(sheet, node)
    ]
    free = {
        name: band
        for tree in trees
        for name in names(tree)
        if name in sheet.nodes and (band := free_band(sheet, sheet.nodes[name]))
    }

    def freedom(name: str) -> tuple[bool, bool]:
        source = sheet.nodes[name]
        return source.own[0] == source.own[0], not source.quantity.accept

    for name in sorted(free, key=freedom):
        for tree in (tree for tree in trees if name in names(tree)):
            mixes = islice(sheet.combinations(tree), 4)
            solved = (solve_for(sheet, tree, values, name, free[name], entry) for values in mixes)
            value = next((x for x in solved if x is not None), None)
            if value is not None:
                source = sheet.nodes[name]
                if source.own[0] != source.own[0] and source.quantity.is_given:
                    sheet.unstated.append(source)
                source.assumed = source.own = source.right = [value]
                source.blame = set()
                sheet.refresh(node)
                return True
    return False


def solve_for(
    sheet: Worksheet, tree: Tree, values: Values, name: str, band: Band, entry: Entry
) -> float | None:
    """The value within the band at which the formula gives all the entry's numbers."""
    filled = [point for point, x in enumerate(entry.values) if x == x and x]
    if not filled or any(len(vector) not in (1, len(entry.values)) for vector in values.values()):
        return None

    def excess(x: float) -> float:
        trial = values | {name: [x]}
        return sum(abs(evaluate_at(tree, trial, p) / entry.values[p]) - 1 for p in filled)

    value = _root(excess, *band)
    trial = values | {name: [value]}
    predicted = evaluate(tree, trial)
    return (
        None if misses(entry, predicted, inherited_slack(sheet, tree, trial, predicted)) else value
    )


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a monotonic function is zero, or the end at which it is nearer to that."""
    at_low, at_high = function(low), function(high)
    if not at_low * at_high < 0:
        return low if abs(at_low) < abs(at_high) else high
    for _ in range(30):
        middle = (low * high) ** 0.5 if low > 0 else (low + high) / 2
        if function(middle) * at_low > 0:
            low = middle
        else:
            high = middle
    return (low + high) / 2
