"""Whether a student's number equals a calculated one, allowing for rounding and nothing else."""

from grader.checks.worksheet import SMALLEST_ERROR, Values, Worksheet
from grader.expressions.evaluation import Vector, aggregates, at, evaluate
from grader.expressions.tree import Operation, Tree
from grader.locate.entries import Entry

_ROUNDING_OF_A_TERM = 0.0007


def inherited_slack(sheet: Worksheet, tree: Tree, values: Values, result: Vector) -> Vector:
    """How far the rounding of typed inputs can move a result."""
    total = [0.0] * len(result)
    if isinstance(tree, Operation) and tree.operator in ("+", "-"):
        # A small difference of large terms magnifies the least rounding of a constant.
        terms = [evaluate(term, values) for term in _terms(tree)]
        sizes = (sum(abs(at(term, i)) for term in terms) for i in range(len(result)))
        total = [_ROUNDING_OF_A_TERM * size if size == size else 0.0 for size in sizes]
    for name, node in sheet.inputs(tree).items():
        vector = values[name]
        if not any(node.slack) or len(node.slack) not in (1, len(vector)):
            continue
        # In a fit, errors of opposite sign at the two ends do the most harm.
        signs = [
            1 if 2 * i < len(vector) or not aggregates(tree) else -1 for i in range(len(vector))
        ]
        moved = [
            x + sign * x * at(node.slack, i) / (at(node.own, i) or 1)
            for i, (x, sign) in enumerate(zip(vector, signs, strict=True))
        ]
        for point, changed in enumerate(evaluate(tree, values | {name: moved})):
            shift = abs(changed - result[point])
            total[point] += shift if shift == shift else 0.0
    return total


def _terms(tree: Tree) -> list[Tree]:
    match tree:
        case Operation("+" | "-", (left, right)):
            return [*_terms(left), *_terms(right)]
    return [tree]


def misses(
    entry: Entry, predicted: Vector, slack: Vector | None = None, floor: float = SMALLEST_ERROR
) -> list[int]:
    """The points at which the entry has a number and it is not the predicted one."""
    found = []
    magnitude = entry.quantity.keys.magnitude
    for point, x in enumerate(entry.values):
        wanted = abs(at(predicted, point)) if magnitude else at(predicted, point)
        rounding = entry.steps[point] * 1.0001 + (at(slack, point) if slack else 0)
        if x == x and not abs(x - wanted) <= max(
            floor * abs(wanted), rounding + min(floor, 0.001) * abs(wanted)
        ):
            found.append(point)
    return found


def gap(entry: Entry, predicted: Vector) -> float:
    """The sum of the relative differences, for telling the nearer of two fitting formulas."""
    pairs = ((abs(x), abs(at(predicted, point))) for point, x in enumerate(entry.values))
    return sum(min(1.0, abs(x - p) / p) if p > 0 else 1.0 for x, p in pairs if x == x)
