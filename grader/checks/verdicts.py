"""Write the outcome of judging an entry into its node."""

from grader.checks.findings import Cause
from grader.checks.sliding import slid_formula
from grader.checks.worksheet import Fault, Node, Verdict, Worksheet
from grader.expressions.evaluation import Vector, at
from grader.messages import Message


def record(
    sheet: Worksheet, node: Node, predicted: Vector, slack: Vector, carried: set[int], fault: Fault
) -> None:
    entry = fault.entry
    broken = [point for point, cell in enumerate(entry.cells) if cell and cell.kind == "error"]
    sources = sheet.inputs(fault.tree).values() if fault.tree else ()
    inherited = {
        p
        for p in broken
        for n in sources
        if n.entry
        and (c := n.entry.cells[p if len(n.entry.cells) > 1 and len(entry.cells) > 1 else 0])
        and c.kind == "error"
    }
    fresh = [point for point in broken if point not in inherited]

    def verdict(point: int) -> Verdict:
        if point in fault.points or point in fresh:
            return "wrong"
        if point in carried or point in inherited:
            return "carried"
        return "ok" if entry.values[point] == entry.values[point] else "missing"

    node.verdicts = [verdict(point) for point in range(len(entry.values))]
    node.own = [x if x == x else at(predicted, point) for point, x in enumerate(entry.values)]
    node.slack = [
        step
        if point in fault.points
        else min(step, abs(abs(node.own[point]) - abs(at(predicted, point))) + at(slack, point))
        for point, step in enumerate(entry.steps)
    ]
    node.slack = [x if x == x else 0.0 for x in node.slack]
    if inherited:
        node.blame |= {root for source in sources for root in source.blame}
    elif not carried and not fault.points:
        node.blame = set()
    if fresh:
        text = next(cell.text for point in fresh if (cell := entry.cells[point]))
        cause = slid_formula(sheet, entry) or Cause(
            "formula-error", Message("cause.formula-error", error=text)
        )
        if fault.points and cause.code == "sliding-reference":
            fault.points, fault.causes = sorted({*fault.points, *fresh}), [cause]
        else:
            node.faults.append(Fault(entry, fresh, predicted, [cause], fault.tree, fault.inputs))
            node.blame.add(node)
    if fault.points:
        node.faults.append(fault)
        node.blame.add(node)
        node.others.append(predicted)
        _spread_misreadings(sheet, node, fault)


def _spread_misreadings(sheet: Worksheet, node: Node, fault: Fault) -> None:
    """A misread input is likely misread in later steps too, and must not be charged again."""
    for cause in fault.causes:
        node.used_tree = cause.tree or node.used_tree
        for name, vector in cause.misread.items():
            if name in sheet.nodes and (source := sheet.nodes[name]) is not node:
                source.others.append(vector)
                source.blame.add(node)
                if sheet.is_step(name):
                    source.assumed = source.right
