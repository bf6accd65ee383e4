"""The charts of a rewritten workbook, drawn again from the points that they plot."""

from collections import Counter, defaultdict
from typing import Any

from grader.reports.display import printable
from grader.sheets.addresses import Place, column_letters
from grader.sheets.model import Area, ChartSeries, Workbook

_TRENDLINES = {
    "power": {"type": "power"},
    "linear": {"type": "linear"},
    "exp": {"type": "exponential"},
    "log": {"type": "log"},
    "poly": {"type": "polynomial", "order": 2},
    "movingAvg": {"type": "moving_average", "period": 2},
}
_ROWS_A_CHART = 16
_MOST_SERIES = 255


def reference(sheet: str, area: Area) -> str:
    corners = dict.fromkeys(((area.top, area.left), (area.bottom, area.right)))
    cells = ":".join(f"${column_letters(column)}${row + 1}" for row, column in corners)
    return "='" + sheet.replace("'", "''") + f"'!{cells}"


def draw_charts(book: Any, workbook: Workbook, names: dict[str, str]) -> None:
    finder = _Finder(workbook, names)
    sheets = {sheet.name: sheet for sheet in workbook.sheets}
    drawn: Counter[str] = Counter()
    for chart in workbook.charts:
        plotted = [found for series in chart.series if (found := _series(series, finder))]
        if not plotted:
            continue
        is_scatter = any(series.scatter for series in chart.series)
        drawing = book.add_chart({"type": "scatter" if is_scatter else "line"})
        for options in plotted[:_MOST_SERIES]:
            drawing.add_series(options)
        drawing.set_title({"name": _label(chart.title)} if chart.title else {"none": True})
        drawing.set_x_axis({"name": _label(chart.x_title)})
        drawing.set_y_axis({"name": _label(chart.y_title)})
        sheet = sheets.get(chart.sheet, workbook.sheets[0])
        row = max((row for row, _ in sheet.cells), default=0) + 2
        page = book.get_worksheet_by_name(names[sheet.name])
        page.insert_chart(row + _ROWS_A_CHART * drawn[sheet.name], 0, drawing)
        drawn[sheet.name] += 1


def _series(series: ChartSeries, finder: "_Finder") -> dict[str, object] | None:
    x, y = finder.cells_with(series.x), finder.cells_with(series.y)
    if not y or (series.scatter and not x):
        return None
    options: dict[str, object] = {"name": _label(series.name), "categories": x or y, "values": y}
    if series.error_bars:  # their lengths are not among what is read
        options["y_error_bars"] = {"type": "fixed", "value": 0}
    if series.trendline in _TRENDLINES:
        options["trendline"] = _TRENDLINES[series.trendline]
    return options


def _label(text: str) -> str | None:
    """XlsxWriter would take a label such as =Sheet1!A1 for a formula."""
    return printable(text)[:200].replace("!", "\N{LATIN LETTER RETROFLEX CLICK}") or None


class _Finder:
    """A chart is read as numbers, so the cells that hold them have to be found again."""

    def __init__(self, workbook: Workbook, names: dict[str, str]) -> None:
        self._numbers: dict[Place, float] = {
            (names[sheet.name], *position): cell.number
            for sheet in workbook.sheets
            for position, cell in sheet.cells.items()
            if cell.kind == "number"
        }
        self._places: defaultdict[float, list[Place]] = defaultdict(list)
        for place, number in self._numbers.items():
            self._places[number].append(place)

    def cells_with(self, numbers: tuple[float, ...]) -> str | None:
        areas = []
        while numbers:
            runs = [
                self._run(start, step, numbers)
                for start in self._places[numbers[0]][:50]
                for step in ((1, 0), (0, 1))
            ]
            if not runs:
                return None
            length, area = max(runs, key=lambda run: run[0])
            areas.append(area)
            numbers = numbers[length:]
        parts = [reference(area.sheet, area)[1:] for area in areas]
        if len(parts) > 1:
            return f"=({','.join(parts)})" if len({area.sheet for area in areas}) == 1 else None
        return f"={parts[0]}" if parts else None

    def _run(
        self, start: Place, step: tuple[int, int], numbers: tuple[float, ...]
    ) -> tuple[int, Area]:
        sheet, row, column = start
        length = 1
        while length < len(numbers):
            if self._numbers.get((sheet, row + step[0], column + step[1])) != numbers[length]:
                break
            row, column, length = row + step[0], column + step[1], length + 1
        return length, Area(sheet, start[1], start[2], row, column)
