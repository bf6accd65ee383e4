"""The numbers behind a report's plots, uncertainty budgets and worked solution."""

from collections.abc import Iterator

from grader.checks import Marking
from grader.checks.workings import formula_working
from grader.checks.worksheet import Worksheet
from grader.expressions.evaluation import NAN, Vector, at
from grader.messages import Language
from grader.presenting.examples import example
from grader.result import Budget, Figures, Plot, PlotLine, PlotPoint, PlotSeries, Step
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity, Rubric
from grader.rubric.schema import ChartKeys

_LINE_POINTS = 16


def figures(rubric: Rubric, marking: Marking, language: Language, hints: bool) -> Figures:
    """With `hints`, only what the student has worked out is drawn."""
    sheets = {sheet.part.id: sheet for sheet in marking.worksheets}
    anomalous = {
        (i.section, p) for i in marking.issues if i.code == "anomalous-point" for p in i.points
    }
    plots = tuple(
        _plot(id, keys, rubric, [sheets[s] for s in keys.sections], anomalous, language, hints)
        for id, keys in rubric.keys.charts.items()
        if all(section in sheets for section in keys.sections)
    )
    if hints:
        return Figures(plots)
    budgets = tuple(budget for sheet in sheets.values() for budget in _budgets(sheet, language))
    return Figures(
        plots, budgets, tuple(step for sheet in sheets.values() for step in _steps(sheet, language))
    )


def _plot(
    id: str,
    keys: ChartKeys,
    rubric: Rubric,
    sheets: list[Worksheet],
    anomalous: set[tuple[str, int]],
    language: Language,
    hints: bool,
) -> Plot:
    def points(section: str, *vectors: Vector) -> tuple[PlotPoint, ...]:
        rows = ([at(vector, i) for vector in vectors] for i in range(len(vectors[1])))
        return tuple(
            PlotPoint(
                n,
                x,
                y,
                x_u if x_u > 0 else None,
                y_u if y_u > 0 else None,
                (section, n) in anomalous,
            )
            for n, (x, y, x_u, y_u) in enumerate(rows, 1)
            if (x > 0 and y > 0) or (not keys.logarithmic and x == x and y == y)
        )

    series, lines = [], []
    for sheet in sheets:
        section, x, y = sheet.part.id, sheet.nodes[keys.x], sheet.nodes[keys.y]
        reported = (
            points(section, x.entry.values, y.entry.values, [NAN], [NAN])
            if x.entry and y.entry
            else ()
        )
        reference = () if hints else points(section, x.right, y.right, x.spread, y.spread)
        series.append(PlotSeries(section, reported, reference))
        own_charts = [
            chart for chart in rubric.keys.charts.values() if chart.sections == (section,)
        ]
        drawn = keys.lines or [
            line
            for chart in own_charts
            if (chart.x, chart.y) == (keys.x, keys.y)
            for line in chart.lines
        ]
        if reference:
            lines += [
                _line(sheet, keys.x, line, [p.x for p in reference], language) for line in drawn
            ]
    x_label, y_label = (
        _axis(sheets[0].nodes[name].quantity, language) for name in (keys.x, keys.y)
    )
    band_name = keys.band_name.render(language) if keys.band_name else ""
    return Plot(
        id,
        keys.name.render(language),
        x_label,
        y_label,
        keys.logarithmic,
        tuple(series),
        tuple(lines),
        keys.band,
        band_name,
    )


def _axis(quantity: Quantity, language: Language) -> str:
    symbol = quantity.symbol.render(language)
    return symbol if quantity.unit_text == "1" else f"{symbol} [{quantity.unit_text}]"


def _line(sheet: Worksheet, x: str, y: str, span: Vector, language: Language) -> PlotLine:
    low, high = min(span), max(span)
    shares = [i / (_LINE_POINTS - 1) for i in range(_LINE_POINTS)]
    xs = [
        0.9 * low * (1.1 * high / (0.9 * low)) ** s if low > 0 else low + s * (high - low)
        for s in shares
    ]
    constants = {
        id: node.right[:1] for id, node in sheet.nodes.items() if id not in sheet.section.per_point
    }
    ys = Chain(sheet.section, constants | {x: xs})[y]
    if len(ys) != len(xs) or all(value != value for value in ys):
        xs, ys = sheet.nodes[x].right, sheet.nodes[y].right
    found = sorted((a, b) for a, b in zip(xs, ys, strict=False) if a == a and b == b)
    return PlotLine(sheet.nodes[y].quantity.symbol.render(language), tuple(found))


def _budgets(sheet: Worksheet, language: Language) -> Iterator[Budget]:
    for node in [node for node in sheet.nodes.values() if node.budget][-1:]:
        total = sum(map(sum, node.budget.values()))
        shares = [
            (
                sheet.nodes[id].quantity.symbol.render(language) if id in sheet.nodes else id,
                sum(parts) / total,
            )
            for id, parts in node.budget.items()
        ]
        yield Budget(
            sheet.part.id,
            node.quantity.symbol.render(language),
            tuple(sorted(shares, key=lambda s: -s[1])),
        )


def _steps(sheet: Worksheet, language: Language) -> Iterator[Step]:
    required = sheet.rubric.required[sheet.section.id]
    needed = set(required)
    for node in reversed(sheet.nodes.values()):
        if node.id in needed and node.tree:
            needed |= sheet.inputs(node.tree).keys()
    for node in sheet.nodes.values():
        tree = node.tree if node.id in needed and node.quantity.is_result else None
        if tree and (working := formula_working(sheet, node, tree, sheet.right(tree), 0)):
            spread = node.spread[0] if node.spread[0] > 0 else None
            name = node.quantity.name.render(language)
            yield Step(sheet.part.id, node.id, name, example(working, language, spread))
