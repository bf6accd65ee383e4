"""What a solution may take from a student's file: readings, given data, input uncertainties."""

from collections.abc import Iterator
from dataclasses import dataclass

from grader.checks import Marking
from grader.checks.propagation import is_stated
from grader.checks.worksheet import Node, Worksheet
from grader.expressions.evaluation import Vector, known
from grader.messages import Message, Words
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
            id: datum
            for id, node in sheet.nodes.items()
            if (datum := _datum(sheet, node)) and known(datum.values)
        }
        for sheet in marking.worksheets
        if not sheet.base
    }


def _datum(sheet: Worksheet, node: Node) -> Datum | None:
    quantity = node.quantity
    if not quantity.is_uncertainty:
        # The node's own entry may be a mislabelled reading as its label would have it.
        entry = sheet.part.first(node.id)
        is_raw = node.id in sheet.part.sources or quantity.is_given
        return Datum(entry.values, entry.places) if entry and is_raw else None
    entry = node.entry
    if not entry or quantity.formula or quantity.value is not None or not is_stated(sheet, node):
        return None
    bases = (sheet.nodes.get(id) for id in quantity.keys.uncertainty_of)
    if not entry.is_typed and any(b and b.tree and b.quantity.is_result for b in bases):
        return None  # the student propagated it, from inputs that the file does not show
    # The marking has turned a relative uncertainty into an absolute one.
    return Datum(node.own if entry.relative else entry.values, entry.places)


def doubts_of(marking: Marking) -> Iterator[Message | Words]:
    """Whatever may mean that the data were not read as the student meant them."""
    data = data_of(marking)
    doubts = [doubt.message for doubt in marking.submission.doubts]
    yield from doubts
    for issue in marking.issues:
        is_about_data = issue.quantity in data.get(issue.section, ())
        is_mislabelled = getattr(issue.fact, "key", "").startswith("finding.unit-label")
        is_doubt = is_about_data and (issue.needs_review or is_mislabelled)
        if issue.fact not in doubts and (is_doubt or issue.code in ("sidecar", "ignored-sheet")):
            cells = issue.cells
            yield Message("solution.at", cells=cells, fact=issue.fact) if cells else issue.fact
