"""Proof before points: an error that is not proven becomes a question for the teacher."""

from dataclasses import replace

from grader.checks.findings import Issue
from grader.checks.worksheet import Fault, Node, Worksheet
from grader.expressions.evaluation import at
from grader.locate.model import Question
from grader.messages import Message

_ABSURD = 30.0


def question_on(sheet: Worksheet, node: Node, fault: Fault) -> Question | None:
    """What must be settled before this fault is charged."""
    if node.id in sheet.part.unproven:
        return sheet.part.unproven[node.id]
    is_explained = fault.causes[0].why is not None or node.id in sheet.part.traced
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
