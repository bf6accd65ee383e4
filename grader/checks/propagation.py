"""The reference uncertainty of every value, and which reading it comes from."""

from grader.checks.worksheet import Node, Worksheet
from grader.expressions.evaluation import NAN, Vector, at, evaluate, known
from grader.expressions.functions import Numeric
from grader.expressions.tree import Tree, names


def is_stated(sheet: Worksheet, uncertainty: Node) -> bool:
    """Whether an uncertainty is an input of the propagation rather than a result of it."""
    quantity = uncertainty.quantity
    bases = [sheet.nodes[id] for id in quantity.keys.uncertainty_of if id in sheet.nodes]
    if quantity.formula or not bases or bases[0].tree is None or not bases[0].quantity.is_result:
        return True
    if not quantity.keys.once or not uncertainty.entry:
        return False
    return not any(node.entry for node in _upstream(sheet, bases[0]))


def _upstream(sheet: Worksheet, node: Node) -> list[Node]:
    """The uncertainties of all that a value is calculated from, the optional ones aside."""
    found = []
    for name in names(node.tree) if node.tree else ():
        if name in sheet.nodes:
            spread = sheet.section.uncertainties.get(name)
            found += [sheet.nodes[spread.id]] if spread and not spread.keys.optional else []
            found += _upstream(sheet, sheet.nodes[name])
    return found


def propagate(sheet: Worksheet) -> None:
    from uncertainties import ufloat

    values: dict[str, list[Numeric]] = {}
    for id, node in sheet.nodes.items():
        if node.quantity.is_uncertainty:
            values[id] = node.right
            continue
        spread = _input_spread(sheet, node)
        if spread:
            size = max(len(node.right), len(spread))
            pairs = ((at(node.right, i), at(spread, i)) for i in range(size))
            values[id] = [ufloat(x, abs(u), id) if x == x and abs(u) > 0 else x for x, u in pairs]
        elif (
            node.tree
            and node.quantity.is_result
            and not (node.quantity.keys.lenient or node.unchecked)
        ):
            uncertain = {name: values[name] for name in names(node.tree) if name in values}
            values[id] = evaluate(
                node.tree, sheet.right(node.tree) | _elsewhere(sheet, node.tree) | uncertain
            )
        else:
            values[id] = node.right
        node.uncertain = values[id]
        _note_spread(sheet, node, values[id])
    for node in sheet.nodes.values():
        of = next(
            (sheet.nodes[id] for id in node.quantity.keys.uncertainty_of if id in sheet.nodes), None
        )
        if of and not is_stated(sheet, node) and (node.blame or not node.entry or node.unchecked):
            node.right = of.spread


def _elsewhere(sheet: Worksheet, tree: Tree) -> dict[str, list[Numeric]]:
    return {
        name: node.uncertain
        for name, node in sheet.inputs(tree).items()
        if "." in name and node.uncertain
    }


def _input_spread(sheet: Worksheet, node: Node) -> Vector | None:
    quantity = sheet.section.uncertainties.get(node.id)
    if quantity is None or not is_stated(sheet, spread := sheet.nodes[quantity.id]):
        return None
    return spread.right if known(spread.right) else None


def _note_spread(sheet: Worksheet, node: Node, numbers: list[Numeric]) -> None:
    node.spread = [getattr(x, "std_dev", NAN) for x in numbers]
    trend = sheet.section.keys.trend
    wanted = (
        node.id == trend.y
        if trend
        else node.id in sheet.section.uncertainties and node.quantity.is_result
    )
    for point, x in enumerate(numbers) if wanted else ():
        for variable, part in x.error_components().items() if node.spread[point] > 0 else ():
            shares = node.budget.setdefault(variable.tag, [0.0] * len(numbers))
            shares[point] += (part / node.spread[point]) ** 2
