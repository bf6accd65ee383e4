"""The rubric's charts, drawn from a solution's cells."""

import math
from collections.abc import Callable
from itertools import cycle
from typing import Any

from grader.messages import Language, say
from grader.rubric.model import Rubric
from grader.rubric.schema import ChartKeys
from grader.solution.layout import Book, Cells, heading, scale_of
from grader.solution.model import Item, Solution, Solved, element

# Shapes and dashes differ as well as colours, for print.
_MARKERS = (("circle", "#1F5FA8"), ("square", "#C4501B"), ("diamond", "#2B7A4B"))
_LINES = (("solid", "#404040"), ("dash", "#7A3E9D"), ("round_dot", "#2B7A4B"))
_ROWS_A_CHART = 27

Unit = Callable[[Item], str]


def draw_charts(book: Book, solution: Solution, places: dict[Item, Cells], unit: Unit) -> None:
    """`unit` tells which unit an item's cells are in."""
    parts = {part.id: part for part in solution.parts}
    drawable = [
        keys
        for keys in solution.rubric.keys.charts.values()
        if all(
            id in parts and parts[id].items[axis] in places
            for id in keys.sections
            for axis in (keys.x, keys.y)
        )
    ]
    if not drawable:
        return
    page = book.page(say("solution.charts", book.language))
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)
    for index, keys in enumerate(drawable):
        chart = book.workbook.add_chart({"type": "scatter"})
        shown = [parts[id] for id in keys.sections]
        ys = _add_series(chart, solution.rubric, keys, shown, places, unit, book.language)
        xs = [part.items[keys.x] for part in shown]
        chart.set_x_axis(_axis(xs, keys, unit, book.language))
        chart.set_y_axis(_axis(ys, keys, unit, book.language))
        chart.set_title({"name": keys.name.render(book.language), "name_font": {"size": 13}})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 720, "height": 520})
        page.sheet.insert_chart(page.row + _ROWS_A_CHART * index, 0, chart)


def _add_series(
    chart: Any,
    rubric: Rubric,
    keys: ChartKeys,
    parts: list[Solved],
    places: dict[Item, Cells],
    unit: Unit,
    language: Language,
) -> list[Item]:
    """Returns what the y axis has to hold."""
    plotted, dashes = [], cycle(_LINES)
    for part, (shape, colour) in zip(parts, cycle(_MARKERS)):
        x, y = part.items[keys.x], part.items[keys.y]
        along = {"categories": "=" + places[x].range()}
        marker = {"type": shape, "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
        series: dict[str, object] = {
            "name": part.name.render(language),
            "values": "=" + places[y].range(),
            "marker": marker,
        }
        for axis, item in (("x", x), ("y", y)):
            spread = item.uncertainty
            if spread and spread in places and unit(spread) == unit(item):
                bars = "=" + places[spread].range()
                series[f"{axis}_error_bars"] = {
                    "type": "custom",
                    "plus_values": bars,
                    "minus_values": bars,
                    "line": {"color": colour},
                }
        chart.add_series(along | series)
        plotted.append(y)
        for line in (part.items[id] for id in _lines(rubric, keys, part.id)):
            if line in places:
                dash, shade = next(dashes)
                chart.add_series(
                    along
                    | {
                        "name": line.quantity.symbol.render(language),
                        "values": "=" + places[line].range(),
                        "marker": {"type": "none"},
                        "line": {"color": shade, "width": 1.25, "dash_type": dash},
                    }
                )
                plotted.append(line)
    return plotted


def _lines(rubric: Rubric, keys: ChartKeys, section: str) -> list[str]:
    """A chart of several series borrows the lines of each one's own chart."""
    return list(keys.lines) or [
        line
        for chart in rubric.keys.charts.values()
        if (chart.sections, chart.x, chart.y) == ((section,), keys.x, keys.y)
        for line in chart.lines
    ]


def _axis(items: list[Item], keys: ChartKeys, unit: Unit, language: Language) -> dict[str, object]:
    quantity = items[0].quantity
    axis: dict[str, object] = {
        "name": heading(quantity, language, unit(items[0])),
        "num_format": "General",
        "label_position": "low",
        "major_gridlines": {"visible": True, "line": {"color": "#D9D9D9"}},
    }
    scale = scale_of(quantity, unit(items[0]))
    ends = [
        (x + side * min(u if (u := element(item.spreads, point)) > 0 else 0, abs(x) / 2)) / scale
        for item in items
        for point, x in enumerate(item.values)
        for side in (-1, 1)
        if x == x
    ]
    if not keys.logarithmic or min(ends) <= 0:
        return axis
    return axis | {
        "log_base": 10,
        "min": 10.0 ** math.floor(math.log10(min(ends))),
        "max": 10.0 ** math.floor(math.log10(max(ends)) + 1),
        "crossing": "min",
        "minor_gridlines": {"visible": True, "line": {"color": "#ECECEC"}},
    }
