"""Points that stand out from their own series. They are warnings, and cost nothing."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from statistics import median

from grader.checks.findings import Issue
from grader.checks.worksheet import Node, Worksheet
from grader.expressions.evaluation import Vector, at, evaluate
from grader.expressions.parsing import parse
from grader.messages import Message
from grader.rubric.chain import Chain
from grader.rubric.schema import TrendKeys

_FEWEST_POINTS = 5
_MOST_PAIRS = 2000
Line = tuple[float, float]


def find_anomalies(sheet: Worksheet) -> Iterator[Issue]:
    found = list(_off_the_trend(sheet))
    yield from found
    odd = {point for issue in found for point in issue.points}
    fit = next((node for node in sheet.nodes.values() if node.left_out), None)
    if fit and fit.entry and (points := [p + 1 for p in fit.left_out if p + 1 not in odd]):
        fact = Message("finding.left-out-of-fit", points=points)
        cells = tuple(fit.entry.ranges())
        yield Issue("missing-term", "warning", sheet.part.id, fit.id, fact, cells=cells)


def _off_the_trend(sheet: Worksheet) -> Iterator[Issue]:
    trend = sheet.section.keys.trend
    if trend is None:
        return
    x, y = sheet.nodes[trend.x], sheet.nodes[trend.y]
    logs = {
        i: (math.log(a), math.log(b))
        for i, (a, b) in enumerate(zip(x.right, y.right, strict=False))
        if a > 0 and b > 0
    }
    excuse = parse(trend.excuse or "0")
    excused = evaluate(excuse, sheet.right(excuse))
    if len(logs) < _FEWEST_POINTS or not (line := _theil_sen(list(logs.values()))):
        return
    residuals = {i: b - line[0] - line[1] * a for i, (a, b) in logs.items()}
    scatter = 1.4826 * median(map(abs, residuals.values()))
    for point, residual in residuals.items():
        spread = at(y.spread, point) / y.right[point]
        if (
            abs(residual) > max(trend.limit, 3 * scatter, 2 * spread if spread > 0 else 0)
            and at(excused, point) != 1
        ):
            yield _issue(sheet, trend, line, point, residual)


def _theil_sen(points: list[tuple[float, float]]) -> Line | None:
    stride = 1 + len(points) // math.isqrt(2 * _MOST_PAIRS)
    slopes = [
        (d - b) / (c - a)
        for (a, b), (c, d) in combinations(points[::stride], 2)
        if abs(c - a) > 1e-9
    ]
    if not slopes:
        return None
    slope = median(slopes)
    return median(b - slope * a for a, b in points), slope


def _issue(sheet: Worksheet, trend: TrendKeys, line: Line, point: int, residual: float) -> Issue:
    fact = Message(
        "finding.anomaly-high" if residual > 0 else "finding.anomaly-low",
        point=point + 1,
        symbol=sheet.nodes[trend.y].quantity.symbol,
        share=round(100 * abs(math.expm1(residual))),
    )
    advice: list[Message] = []
    entry = sheet.nodes[trend.y].entry
    if culprit := _culprit(sheet, trend, line, point):
        node, factor = culprit
        entry = node.entry
        assert entry
        number = at(entry.numbers, point)
        advice.append(
            Message(
                "finding.culprit",
                symbol=node.quantity.symbol,
                found=number,
                wanted=float(f"{number * factor:.3g}"),
                unit=entry.unit,
            )
        )
    advice.append(Message("finding.anomaly-advice"))
    hint = Message("finding.anomaly-hint", point=point + 1)
    cells = tuple(entry.ranges([point])) if entry else ()
    return Issue(
        "anomalous-point",
        "warning",
        sheet.part.id,
        trend.y,
        fact,
        tuple(advice),
        (point + 1,),
        cells,
        hint,
    )


def _culprit(
    sheet: Worksheet, trend: TrendKeys, line: Line, point: int
) -> tuple[Node, float] | None:
    """Changing any reading can put the point on the line. The culprit then runs smoothly."""
    given = {
        id: node.right
        for id, node in sheet.nodes.items()
        if id in sheet.part.sources or id not in sheet.section.per_point
    }

    def residual(id: str, factor: float) -> float:
        values = {
            name: [at(vector, point) * (factor if name == id else 1)]
            for name, vector in given.items()
        }
        chain = Chain(sheet.section, values)
        a, b = chain[trend.x][0], chain[trend.y][0]
        return math.log(b) - line[0] - line[1] * math.log(a) if a > 0 and b > 0 else math.nan

    suspects = []
    for id in sorted(sheet.part.sources):
        vector, factor = sheet.nodes[id].right, 1.0
        for _ in range(8):
            here = residual(id, factor)
            slope = (residual(id, factor * 1.001) - here) / 0.001
            factor *= (
                math.exp(max(-0.5, min(0.5, -here / slope))) if slope and slope == slope else 1
            )
        if len(vector) > 1 and abs(residual(id, factor)) < 0.01:
            mended = [x * factor if i == point else x for i, x in enumerate(vector)]
            suspects.append(
                (_roughness(mended) / (_roughness(vector) + 1e-3), sheet.nodes[id], factor)
            )
    return min(suspects, key=lambda suspect: suspect[0])[1:] if suspects else None


def _roughness(vector: Vector) -> float:
    logs = [math.log(abs(x)) for x in vector if abs(x) > 0]
    return 1e-3 + sum((b - a) ** 2 for a, b in pairwise([b - a for a, b in pairwise(logs)]))
