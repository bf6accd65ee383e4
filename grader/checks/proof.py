"""Proof before points: an error that is not proven becomes a question for the teacher."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from grader.checks.findings import Issue
from grader.checks.tolerance import misses
from grader.checks.worksheet import Fault, Node, Worksheet
from grader.expressions.evaluation import at
from grader.labels.meaning import HINTED, SURE
from grader.locate.model import Question, Submission
from grader.messages import Message

_ABSURD, _IMPLAUSIBLE, _FAR = 30.0, 4.0, 0.05


def question_on(sheet: Worksheet, node: Node, fault: Fault) -> Question | None:
    """What must be settled before this fault is charged."""
    has_cause = fault.causes[0].why is not None
    if question := sheet.part.unproven.get(node.id):
        # A cause that gives the very number shows what a cell is, as far as its label leaves doubt.
        is_named = fault.entry.sure >= (HINTED if len(fault.entry.values) == 1 else SURE)
        is_settled = has_cause and is_named and question.quantity is node.quantity
        return None if is_settled else question
    if not has_cause and (strangers := sheet.part.strangers.get(node.id)):
        return Question(node.quantity, tuple(fault.entry.ranges()), strangers)
    if not has_cause and _is_unvouched(sheet, node, fault):
        return Question(node.quantity, tuple(fault.entry.ranges()))
    is_explained = has_cause or node.id in sheet.part.traced
    if not is_explained and node.quantity.is_result and _is_absurd(fault):
        return Question(node.quantity, tuple(fault.entry.ranges()))
    return None


def _is_unvouched(sheet: Worksheet, node: Node, fault: Fault) -> bool:
    """Neither a label nor the right points of its own say what it is, or a step to it is lost."""
    if not node.quantity.is_result and not node.quantity.is_uncertainty:
        return False
    is_mostly_wrong = 2 * len(fault.points) > len(fault.entry.values)
    is_lost = any(id in sheet.part.suspects for id in node.quantity.inputs)
    return is_mostly_wrong and (fault.entry.sure < HINTED or is_lost)


def _is_absurd(fault: Fault) -> bool:
    values = fault.entry.values
    ratios = (abs(values[p] / (at(fault.expected, p) or 1)) for p in fault.points)
    return 2 * sum(not 1 / _ABSURD < ratio < _ABSURD for ratio in ratios) > len(values)


def asking(question: Question, section: str) -> Message:
    quantity, cells = question.quantity, question.cells
    if question.strangers:
        return Message("review.strangers", symbol=quantity.symbol, cells=question.strangers)
    home = section if quantity.keys.reading or quantity.is_result else quantity.section
    return Message(
        "review.is-it",
        cells=cells,
        symbol=quantity.symbol,
        name=f"{home}.{quantity.id}",
        first=cells[0],
    )


def unproven(issue: Issue, *advice: Message) -> Issue:
    if issue.severity != "error":
        return issue
    return replace(issue, severity="warning", for_teacher=True, advice=(*issue.advice, *advice))


def unaccounted(sheet: Worksheet, issues: list[Issue]) -> Iterator[Issue]:
    """A required result that is far from its reference, with no finding to account for that."""
    reported = {issue.quantity for issue in issues if issue.severity != "note"}
    for id in sorted(sheet.rubric.required[sheet.section.id] - reported):
        node = sheet.nodes[id]
        if not node.entry or node.quantity.keys.lenient or node.quantity.is_uncertainty:
            continue
        is_carried = any(root.id in reported for root in node.blame)
        if (
            not is_carried
            and "carried" in node.verdicts
            and misses(node.entry, node.right, floor=_FAR)
        ):
            fact = Message("review.unaccounted", symbol=node.quantity.symbol)
            cells = tuple(node.entry.ranges())
            yield Issue("needs-review", "warning", sheet.part.id, id, fact, cells=cells)
            return


def implausible(sheet: Worksheet) -> Iterator[Issue]:
    """No rig is as far from its theory as a reading in another unit, or another column, is."""
    trend = sheet.section.keys.trend
    if not trend or not trend.theory:
        return
    y, theory = sheet.nodes[trend.y], sheet.nodes[trend.theory]
    ratios = [abs(x / (at(theory.right, point) or 1)) for point, x in enumerate(y.right)]
    far = [ratio for ratio in ratios if ratio > _IMPLAUSIBLE or ratio < 1 / _IMPLAUSIBLE]
    if len(far) > max(1, len(ratios) / 3):
        fact = Message(
            "review.implausible",
            section=sheet.section.keys.name,
            symbol=y.quantity.symbol,
            times=float(f"{median(far):.2g}"),
        )
        yield Issue("needs-review", "warning", sheet.part.id, y.id, fact)


def without_charges_in_doubt(issues: list[Issue], submission: Submission) -> list[Issue]:
    """While the reading of a section is in doubt, nothing in it is charged."""
    doubted = {i.section for i in issues if i.code == "needs-review" and not i.for_teacher}
    # Without labels, a range that was taken for the wrong quantity displaces others anywhere.
    if submission.is_poorly_labelled and any(issue.needs_review for issue in issues):
        doubted.add("")
    return [
        unproven(issue, Message("review.not-charged"))
        if "" in doubted or issue.section in doubted
        else issue
        for issue in issues
    ]
