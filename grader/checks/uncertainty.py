"""Judge the student's propagated uncertainties against their own stated input uncertainties."""

from itertools import islice

from grader.checks.propagation import is_stated
from grader.checks.terms import ways
from grader.checks.uncertainty_judge import Judge, absolute
from grader.checks.worksheet import Node, Worksheet
from grader.expressions.evaluation import NAN


def judge_uncertainties(sheet: Worksheet) -> None:
    for node in sheet.nodes.values():
        of = next(
            (sheet.nodes[id] for id in node.quantity.keys.uncertainty_of if id in sheet.nodes), None
        )
        if of is None or node.quantity.formula:
            continue
        if is_stated(sheet, node):
            _take_as_stated(node, of)
        elif sheet.draws_on_others(of):
            # Its inputs' errors may be correlated across sections, which only a formula can say.
            node.unchecked = True
            node.verdicts = ["ok"] * len(node.entry.values) if node.entry else []
        elif node.entry:
            _judge_shown(sheet, node, of)
        else:
            _work_out(sheet, node, of)


def _judge_shown(sheet: Worksheet, node: Node, of: Node) -> None:
    """It is right if any version of it is: the standard one may stand beside an expanded one."""
    first, *others = sheet.part.entries[node.id]
    versions = [e for e in others if len(e.values) == len(first.values) and not e.relative]
    if not versions or not any(Judge(sheet, node, of, e).verifies() for e in (first, *versions)):
        Judge(sheet, node, of, first).judge()


def _take_as_stated(node: Node, of: Node) -> None:
    if node.entry:
        node.right = node.own = absolute(node.entry, of)[0].values
        node.verdicts = ["ok" if x == x else "missing" for x in node.entry.values]


def _work_out(sheet: Worksheet, node: Node, of: Node) -> None:
    """One that is not shown is needed only as a step on the way to those that are."""
    node.own = node.right = [NAN]
    size = len(of.own)
    results = [way.result(size) for way in islice(ways(sheet, of), 12) if way.is_whole]
    if results:
        node.own = node.right = results[0]
        node.others = results[1:]
