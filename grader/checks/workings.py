"""Worked examples: a formula with one point's numbers put in."""

from functools import reduce

from grader.checks.findings import Working
from grader.checks.terms import Way
from grader.checks.worksheet import Fault, Node, Values, Worksheet
from grader.expressions.evaluation import aggregates, at, evaluate_at
from grader.expressions.tree import Call, Name, Number, Operation, Tree
from grader.messages import Words


def fault_working(sheet: Worksheet, node: Node, fault: Fault) -> Working | None:
    point = fault.points[0]
    if isinstance(fault.working, Way):
        return propagation_working(sheet, node, fault.working, point)
    if fault.tree:
        return formula_working(sheet, node, fault.tree, fault.inputs, point)
    tree = node.quantity.formula if not node.quantity.is_result else None
    return formula_working(sheet, node, tree, sheet.right(tree), point) if tree else None


def formula_working(
    sheet: Worksheet, node: Node, tree: Tree, inputs: Values, point: int
) -> Working | None:
    while isinstance(tree, Operation) and tree.operator == "if":
        test, yes, no = tree.operands
        tree = yes if evaluate_at(test, inputs, point) else no
    result = evaluate_at(tree, inputs, point)
    if result != result:
        return None
    symbols = {name: source.quantity.symbol for name, source in sheet.inputs(tree).items()}
    numbers = {} if aggregates(tree) else {name: at(inputs[name], point) for name in symbols}
    is_single = aggregates(tree) or all(len(inputs[name]) == 1 for name in symbols)
    return Working(
        node.quantity.symbol,
        tree,
        symbols,
        numbers,
        result,
        node.quantity.unit_text,
        None if is_single else point + 1,
    )


def propagation_tree(way: Way, of: str) -> Tree:
    """u = y·√Σ(n·u(x)/x)², which fits products of powers; for a sum, u = √Σ(c·u(x))²."""
    is_product = all(_is_power(term.sensitivity, term.of.own) for term in way.terms)
    squares: list[Tree] = []
    for term in way.terms:
        part: Tree = Name(term.uncertainty.id)
        factor = term.power if is_product else term.sensitivity[0] * abs(way.base[0])
        rounded = Number(float(f"{factor:.4g}"))
        part = part if abs(factor - 1) < 1e-4 else Operation("*", (rounded, part))
        squares.append(Operation("/", (part, Name(term.of.id))) if is_product else part)
    total = squares[0]
    if len(squares) > 1:
        squares = [Operation("^", (part, Number(2.0))) for part in squares]
        total = Call("sqrt", (reduce(lambda a, b: Operation("+", (a, b)), squares),))
    return Operation("*", (Name(of), total)) if is_product else total


def _is_power(sensitivity: list[float], values: list[float]) -> bool:
    powers = [2 * s * abs(at(values, i)) for i, s in enumerate(sensitivity) if s == s]
    return bool(powers) and all(abs(power - round(powers[0])) < 1e-3 for power in powers)


def propagation_working(sheet: Worksheet, node: Node, way: Way, point: int) -> Working | None:
    of = next(sheet.nodes[id] for id in node.quantity.keys.uncertainty_of if id in sheet.nodes)
    symbols: dict[str, Words] = {of.id: of.quantity.symbol}
    numbers = {of.id: at(way.base, point)}
    for term in way.terms:
        symbols |= {
            term.of.id: term.of.quantity.symbol,
            term.uncertainty.id: term.uncertainty.quantity.symbol,
        }
        numbers |= {
            term.of.id: at(term.of.own, point),
            term.uncertainty.id: at(term.spread or [0.0], point),
        }
    tree, result = propagation_tree(way, of.id), way.result(point + 1)[point]
    if (
        not abs(evaluate_at(tree, {name: [x] for name, x in numbers.items()}, 0) - result)
        <= 0.01 * result
    ):
        return None
    return Working(
        node.quantity.symbol,
        tree,
        symbols,
        numbers,
        result,
        node.quantity.unit_text,
        point + 1 if len(way.base) > 1 else None,
    )
