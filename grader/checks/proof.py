"""Proof before points: an error that is not proven becomes a question for the teacher."""

from dataclasses import replace

from grader.checks.findings import Issue
from grader.checks.worksheet import Fault, Node, Worksheet
from grader.expressions.evaluation import at
from grader.labels.meaning import HINTED, SURE
from grader.locate.model import Question
from grader.messages import Message

_ABSURD = 30.0


def question_on(sheet: Worksheet, node: Node, fault: Fault) -> Question | None:
    """What must be settled before this fault is charged."""
    has_cause = fault.causes[0].why is not None
    if question := sheet.part.unproven.get(node.id):
        # A cause that gives the very number shows what a cell is, as far as its label leaves doubt.
        is_named = fault.entry.sure >= (HINTED if len(fault.entry.values) == 1 else SURE)
        is_settled = has_cause and is_named and question.quantity is node.quantity
        return None if is_settled else question
    is_explained = has_cause or node.id in sheet.part.traced
    if not is_explained and node.quantity.is_result and _is_absurd(fault):
        return Question(node.quantity, tuple(fault.entry.ranges()))
    return None


def _is_absurd(fault: Fault) -> bool:
    values = fault.entry.values
    ratios = (abs(values[p] / (at(fault.expected, p) or 1)) for p in fault.points)
    return 2 * sum(not 1 / _ABSURD < ratio < _ABSURD for ratio in ratios) > len(values)


def asking(question: Question, section: str) -> Message:
    quantity, cells = question.quantity, question.cells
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


def without_charges_in_doubt(issues: list[Issue]) -> list[Issue]:
    """While the reading of a section is in doubt, nothing in it is charged."""
    doubted = {i.section for i in issues if i.code == "needs-review" and not i.for_teacher}
    return [
        unproven(issue, Message("review.not-charged"))
        if "" in doubted or issue.section in doubted
        else issue
        for issue in issues
    ]
