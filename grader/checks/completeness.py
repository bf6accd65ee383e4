"""What the rubric asks for and the workbook lacks."""

from collections.abc import Iterator
from dataclasses import replace

from grader.checks.charts import ChartMarks
from grader.checks.findings import Issue
from grader.checks.proof import asking
from grader.checks.worksheet import Node, Worksheet
from grader.locate.model import Submission
from grader.messages import Message
from grader.rubric.model import Quantity, Rubric

_LEAST_FILLED = 0.6


def find_missing(
    submission: Submission, rubric: Rubric, worksheets: list[Worksheet], charts: ChartMarks
) -> list[Issue]:
    issues: list[Issue] = []
    for section in rubric.worked:
        sheet = next((sheet for sheet in worksheets if sheet.part.id == section.id), None)
        required = [q for id, q in section.own.items() if id in rubric.required[section.id]]
        if sheet:
            issues += _in_section(sheet, required, charts)
        elif required:
            in_doubt = any(doubt.section == section.id for doubt in submission.doubts)
            fact = Message("finding.missing-section", section=section.keys.name)
            ids = tuple(quantity.id for quantity in required)
            issues.append(
                Issue(
                    "needs-review" if in_doubt else "missing-result",
                    "note" if in_doubt else "error",
                    section.id,
                    ids[-1] if not section.is_series else ids[0],
                    fact,
                    missing=ids,
                    for_teacher=in_doubt,
                )
            )
            if section.keys.points and not in_doubt:
                issues[-1] = replace(issues[-1], share=1.0, criterion="points")
    return issues


def _in_section(sheet: Worksheet, required: list[Quantity], charts: ChartMarks) -> Iterator[Issue]:
    id = sheet.part.id
    absent = [sheet.nodes[q.id] for q in required if not _is_shown(sheet.nodes[q.id])]
    fits = [node for node in absent if node.quantity.keys.trendline]
    if fits and (id, fits[0].quantity.keys.trendline) not in charts.trendlines:
        # A fit is usually a trendline, and charts that we cannot see may have one.
        fact = Message(
            "finding.missing-fit" if charts.seen else "finding.unseen-fit",
            section=sheet.section.keys.name,
            symbols=[n.quantity.symbol for n in fits],
        )
        yield Issue(
            "missing-result",
            "error" if charts.seen else "warning",
            id,
            fits[0].id,
            fact,
            missing=tuple(n.id for n in fits),
            for_teacher=not charts.seen,
            may_be_in_report=True,
            mistake=("fit",),
        )
    for node in absent:
        if node in fits:
            continue
        quantity = node.quantity
        if question := sheet.part.suspects.get(node.id):
            fact = asking(question, id)
            yield Issue("needs-review", "warning", id, node.id, fact, for_teacher=True)
        else:
            fact = Message(
                "finding.incomplete"
                if node.entry
                else "finding.missing-uncertainty"
                if quantity.is_uncertainty
                else "finding.missing",
                symbol=quantity.symbol,
                what=quantity.name,
                section=sheet.section.keys.name,
            )
            yield Issue(
                "missing-result",
                "error",
                id,
                node.id,
                fact,
                cells=tuple(node.entry.ranges()) if node.entry else (),
                missing=(node.id,),
                mistake=() if node.entry else ("missing", quantity.is_uncertainty),
            )


def _is_shown(node: Node) -> bool:
    return node.entry is not None and sum(
        cell is not None for cell in node.entry.cells
    ) >= _LEAST_FILLED * len(node.entry.cells)
