"""Judge the student's propagated uncertainties against their own stated input uncertainties."""

from itertools import islice

from grader.checks.nameless import adopt, spare_readings
from grader.checks.propagation import is_stated
from grader.checks.terms import ways
from grader.checks.uncertainty_judge import Judge, absolute
from grader.checks.verdicts import withdraw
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
        elif not _judge_shown(sheet, node, of) and not _find_nameless(sheet, node, of):
            _work_out(sheet, node, of)


def _judge_shown(sheet: Worksheet, node: Node, of: Node) -> bool:
    if node.entry is None:
        return False
    first, *others = sheet.part.entries[node.id]
    if others and any(
        Judge(sheet, node, of, entry).verifies()
        for entry in (
            first,
            *(
                e
                for e in others
                if e.sure > first.sure - 0.01
                and len(e.values) == len(first.values)
                and not e.relative
            ),
        )
    ):
        return True
    if Judge(sheet, node, of, first).judge():
        return True
    withdraw(sheet, node)
    return False


def _find_nameless(sheet: Worksheet, node: Node, of: Node) -> bool:
    if node.id not in sheet.rubric.required[sheet.section.id]:
        return False
    candidates = list(spare_readings(sheet, node))
    in_unit = {of.entry.unit if of.entry else "", node.quantity.unit_text}
    entries = [
        e for readings in candidates for e in readings if len(readings) == 1 or e.unit in in_unit
    ]
    for test in (Judge.verifies, Judge.is_a_common_slip):
        for entry in entries:
            if not entry.relative and test(Judge(sheet, node, of, entry)):
                adopt(sheet, node, entry)
                return True
    return False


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
