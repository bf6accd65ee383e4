"""Whether the charts that the rubric asks for are drawn, told by the numbers that they plot."""

import math
from dataclasses import dataclass, field

from grader.checks.findings import Issue
from grader.checks.worksheet import Node, Worksheet
from grader.messages import Message
from grader.rubric.model import Rubric
from grader.rubric.schema import ChartKeys
from grader.sheets.model import Chart, ChartSeries, Workbook

_ABSENT, _NOT_SCATTER, _EACH_LACK = 1.0, 0.5, 0.25


@dataclass
class ChartMarks:
    seen: bool
    issues: list[Issue] = field(default_factory=list)
    trendlines: set[tuple[str, str]] = field(default_factory=set)
    """Each section whose points have a trendline, with its type."""


def judge_charts(workbook: Workbook, rubric: Rubric, worksheets: list[Worksheet]) -> ChartMarks:
    sheets = {sheet.part.id: sheet for sheet in worksheets}
    wanted = {
        id: keys
        for id, keys in rubric.keys.charts.items()
        if all(s in sheets for s in keys.sections)
    }
    showing = {
        id: [c for c in workbook.charts if all(_points(c, keys, sheets[s]) for s in keys.sections)]
        for id, keys in wanted.items()
    }
    # Charts of something else say nothing of these, which may still be in the written report.
    marks = ChartMarks(seen=any(showing.values()))
    if not marks.seen:
        if rubric.keys.charts:
            marks.issues.append(
                Issue(
                    "not-checked",
                    "note",
                    "",
                    "",
                    Message("finding.unseen-charts"),
                    criterion="charts",
                    for_teacher=True,
                    may_be_in_report=True,
                )
            )
        return marks
    for id, keys in rubric.keys.charts.items():
        for chart in showing.get(id, []):
            marks.trendlines |= {
                (s, series.trendline)
                for s in keys.sections
                for series in _points(chart, keys, sheets[s])
            }
        judged = [(*_lacks(chart, keys, sheets), chart) for chart in showing.get(id, [])]
        share, lacks, best = min(judged, key=lambda one: one[0], default=(_ABSENT, [], None))
        if share:
            fact = (
                Message("finding.chart-lacks", chart=keys.name, sheet=best.sheet, lacks=lacks)
                if best
                else Message("finding.chart-absent", chart=keys.name)
            )
            section = keys.sections[0] if len(keys.sections) == 1 else ""
            marks.issues.append(
                Issue(
                    "missing-result",
                    "error",
                    section,
                    f"chart_{id}",
                    fact,
                    share=share / len(rubric.keys.charts),
                    criterion="charts",
                )
            )
    return marks


def _points(chart: Chart, keys: ChartKeys, sheet: Worksheet) -> list[ChartSeries]:
    """The chart's series that show this section's points."""
    x, y = sheet.nodes[keys.x], sheet.nodes[keys.y]
    return [s for s in chart.series if _plots(s.y, y) and (not s.scatter or _plots(s.x, x))]


def _plots(numbers: tuple[float, ...], node: Node, tolerance: float = 0.004) -> bool:
    shown = [node.entry.numbers] if node.entry else []
    for vector in (*shown, node.own, node.right):
        values = [x for x in vector if x == x]
        for forms in (
            values,
            [math.log10(x) for x in values if x > 0],
            [math.log(x) for x in values if x > 0],
        ):
            hits = sum(
                any(abs(x - y) <= tolerance * abs(x) for y in numbers[:500]) for x in forms[:50]
            )
            if forms and hits >= 0.55 * len(forms[:50]):
                return True
    return False


def _lacks(
    chart: Chart, keys: ChartKeys, sheets: dict[str, Worksheet]
) -> tuple[float, list[Message]]:
    points = [_points(chart, keys, sheets[section]) for section in keys.sections]
    lacks = []
    if keys.error_bars and not all(any(series.error_bars for series in found) for found in points):
        lacks.append(Message("finding.lacks-error-bars"))
    sheet = sheets[keys.sections[0]]
    others = [
        series
        for series in chart.series
        if not any(
            _plots(series.y, s.nodes[keys.y], 1e-6) for s in sheets.values() if keys.y in s.nodes
        )
    ]
    drawn = [
        line
        for line in keys.lines
        if any(_plots(series.y, sheet.nodes[line], 0.002) for series in others)
    ]
    # A line may be drawn through points of its own, so any further series counts as one.
    if absent := [line for line in keys.lines if line not in drawn][
        : max(0, len(keys.lines) - len(others))
    ]:
        lacks.append(
            Message(
                "finding.lacks-line", lines=[sheet.nodes[line].quantity.symbol for line in absent]
            )
        )
    if not (chart.x_title and chart.y_title):
        lacks.append(Message("finding.lacks-axis-titles"))
    share = _EACH_LACK * len(lacks)
    if not all(any(series.scatter for series in found) for found in points):
        share, lacks = share + _NOT_SCATTER, [Message("finding.lacks-scatter"), *lacks]
    return min(share, _ABSENT), lacks
