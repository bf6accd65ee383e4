"""Judge each number against the raw readings and against the student's own previous step."""

import math

from grader.checks.causes import diagnose
from grader.checks.constants import judge_constant, judge_copies, judge_given
from grader.checks.findings import Cause
from grader.checks.inference import infer_input
from grader.checks.matching import Match, best_match, depends_on, holds
from grader.checks.tolerance import misses
from grader.checks.verdicts import record
from grader.checks.worksheet import Fault, Node, Worksheet, alike
from grader.expressions.evaluation import at, evaluate, known
from grader.expressions.tree import names
from grader.locate.entries import Entry


def judge_values(sheet: Worksheet) -> None:
    for node in sheet.nodes.values():
        quantity = node.quantity
        if quantity.is_uncertainty and not quantity.formula:
            if node.entry:
                node.right = node.own = node.entry.values
            else:
                sheet.work_out_unshown(node)
        elif node.entry is None:
            sheet.work_out_unshown(node)
        elif node.id in sheet.part.sources or (quantity.is_given and node.id not in sheet.fixed):
            judge_given(sheet, node, node.entry)
        elif quantity.is_result:
            _judge_result(sheet, node, node.entry)
        else:
            judge_constant(sheet, node, node.entry)


def _judge_result(sheet: Worksheet, node: Node, entry: Entry) -> None:
    match = best_match(sheet, node, entry)
    if (
        match.misses
        and len(match.misses) > 0.5 * len(entry.values)
        and infer_input(sheet, node, entry)
    ):
        match = best_match(sheet, node, entry)
    _adopt_choices(sheet, node, match)
    if not known(match.predicted) and not known(node.right):
        node.own, node.unchecked = entry.values, True
        node.verdicts = ["ok" if x == x else "missing" for x in entry.values]
        return
    off = set(misses(entry, node.right))
    wrong = [point for point in match.misses if point in off]
    causes = diagnose(sheet, node, entry, match, wrong) if wrong else []
    if wrong and not causes and _may_have_changed_unsaid(sheet, match):
        node.own = node.right = entry.values
        node.unchecked, node.verdicts = True, ["ok"]
        return
    _note_what_was_used(sheet, node, match, missed=bool(wrong))
    if node.quantity.keys.trendline and not match.misses and not entry.is_typed:
        node.left_out = _points_left_out(sheet, match)
    carried = off - set(wrong) if node.blame else set()
    fault = Fault(
        entry,
        wrong,
        match.predicted,
        causes or [Cause(node.quantity.keys.code)],
        match.tree,
        match.inputs,
    )
    record(sheet, node, match.predicted, match.slack, carried, fault)
    judge_copies(sheet, node)


def _points_left_out(sheet: Worksheet, match: Match) -> list[int]:
    """Those that the workbook has, and its fit does not take."""
    own = sheet.own(match.tree)
    points = range(max(map(len, own.values())))
    whole = [p for p in points if not any(math.isnan(at(vector, p)) for vector in own.values())]
    return [p for p in whole if any(math.isnan(at(vector, p)) for vector in match.inputs.values())]


def _may_have_changed_unsaid(sheet: Worksheet, match: Match) -> bool:
    """A what-if may have changed more than one input without saying so."""
    return sheet.base is not None and any(
        sheet.is_unstated(source) and not source.confirmed and source.quantity.default is None
        for source in sheet.inputs(match.tree).values()
    )


def _adopt_choices(sheet: Worksheet, node: Node, match: Match) -> None:
    """An accepted choice of the student's becomes part of the reference."""
    changed = False
    for id, choice in match.choices.items():
        step = sheet.nodes[id]
        when = choice.when and evaluate(choice.when, sheet.right(choice.when))
        if not match.misses and (not when or 1 in when) and choice.tree != step.tree:
            step.tree, changed = choice.tree, changed or step is not node
        elif not match.misses and step is not node and any(holds(sheet, choice.when)):
            step.used_tree = choice.tree
    if changed:
        sheet.refresh(node)
    assert node.tree and node.entry
    node.right = evaluate(node.tree, sheet.right(node.tree))
    is_clean = not any(source.blame for source in sheet.inputs(match.tree).values())
    if len(node.right) not in (1, len(node.entry.values)) or (
        is_clean and not match.misses and node.quantity.keys.trendline
    ):
        node.right = match.predicted


def _note_what_was_used(sheet: Worksheet, node: Node, match: Match, missed: bool) -> None:
    for name in names(match.tree):
        source = sheet.node(name)
        if source is None:
            continue
        used = match.inputs[name]
        is_right = not source.is_off(used)
        if not is_right:
            node.blame |= source.blame
            for root in source.blame:
                for fault in root.faults:
                    is_own = root.entry is None or fault.entry.places == root.entry.places
                    fault.followed |= alike(used, fault.entry.values) or (
                        is_own and (root is not source or used is root.own)
                    )
        elif not missed and not source.confirmed and (source.faults or _may_be_inferred(source)):
            source.confirmed = depends_on(match, name)
    if not missed:
        for id in match.choices.keys() - {node.id}:
            sheet.nodes[id].confirmed = True


def _may_be_inferred(node: Node) -> bool:
    return bool(node.quantity.accept) or not node.entry
