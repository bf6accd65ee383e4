"""What a solution may take from a student's file: readings, given data, input uncertainties."""

from collections.abc import Iterator
from dataclasses import dataclass

from grader.checks import Marking
from grader.checks.propagation import is_stated
from grader.checks.worksheet import Node, Worksheet
from grader.messages import Message, Words
from grader.rubric.evaluation import Vector, known
from grader.sheets.addresses import Place


@dataclass(frozen=True)
class Datum:
    values: Vector
    places: tuple[Place | None, ...]


Data = dict[str, dict[str, Datum]]
"""By section, then by quantity."""


def data_of(marking: Marking) -> Data:
    """The student's own what-ifs are left out, like the rest of their results."""
    return {
        sheet.part.id: {
            id: Datum(values, node.entry.places)
            for id, node in sheet.nodes.items()
            if node.entry and _is_datum(sheet, node)
            # The marking has turned a relative uncertainty into an absolute one.
            if known(values := node.own if node.entry.relative else node.entry.values)
        }
        for sheet in marking.worksheets
        if not sheet.base
    }


def _is_datum(sheet: Worksheet, node: Node) -> bool:
    quantity = node.quantity
    if quantity.is_uncertainty:
        return quantity.formula is None and quantity.value is None and is_stated(sheet, node)
    return node.id in sheet.part.sources or quantity.is_given


def doubts_of(marking: Marking) -> Iterator[Message | Words]:
    """Whatever may mean that the data were not read as the student meant them."""
    data = data_of(marking)
    doubts = [doubt.message for doubt in marking.submission.doubts]
    yield from doubts
    for issue in marking.issues:
        is_about_data = issue.quantity in data.get(issue.section, ())
        is_doubt = is_about_data and (issue.needs_review or issue.code == "unit-label")
        if issue.fact not in doubts and (is_doubt or issue.code in ("sidecar", "ignored-sheet")):
            cells = issue.cells
            yield Message("solution.at", cells=cells, fact=issue.fact) if cells else issue.fact
