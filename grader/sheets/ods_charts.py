"""The charts of an OpenDocument spreadsheet."""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from grader.sheets.archive import Archive
from grader.sheets.formulas import references
from grader.sheets.model import Chart, ChartSeries, Workbook
from grader.sheets.ods_formulas import excel_ranges
from grader.sheets.ods_xml import CHART, DRAW, OFFICE, TABLE, XLINK, paragraphs, style_settings
from grader.sheets.plotted import PlottedCells, Points, paired

_TRENDLINES = {
    "linear": "linear", "power": "power", "exponential": "exp", "logarithmic": "log",
    "polynomial": "poly", "moving-average": "movingAvg",
}  # fmt: skip
_RANGE, _STYLE_NAME = f"{TABLE}cell-range-address", f"{CHART}style-name"


def read_charts(
    archive: Archive, tables: Iterable[Element], workbook: Workbook
) -> tuple[Chart, ...]:
    """Every chart, or none if one is damaged: a chart that we skipped would look left out."""
    cells = PlottedCells(workbook)
    try:
        return tuple(
            _ChartReader(root, cells).chart(chart, table.get(f"{TABLE}name", ""))
            for table in tables
            for embedded in table.iter(f"{DRAW}object")
            for root in [archive.xml(embedded.get(f"{XLINK}href", "") + "/content.xml")]
            for chart in root.iter(f"{CHART}chart")
        )
    except Exception:
        return ()


class _ChartReader:
    def __init__(self, root: Element, cells: PlottedCells) -> None:
        self._cells = cells
        self._own_rows = list(root.iter(f"{TABLE}table-row"))
        self._regressions = style_settings(root, f"{CHART}regression-type")
        self._errors = style_settings(root, f"{CHART}error-category")

    def chart(self, chart: Element, sheet: str) -> Chart:
        x_range = next((c.get(_RANGE, "") for c in chart.iter(f"{CHART}categories")), "")
        first_domain = next((d.get(_RANGE, "") for d in chart.iter(f"{CHART}domain")), "")
        series = []
        for entry in chart.iter(f"{CHART}series"):
            kind = entry.get(f"{CHART}class") or chart.get(f"{CHART}class", "")
            scatter = kind.endswith(("scatter", "bubble"))
            # A series without x values of its own shares those of the first.
            domain = next((d.get(_RANGE, "") for d in entry.iter(f"{CHART}domain")), first_domain)
            series.append(self._series(entry, domain if scatter else x_range, scatter=scatter))
        titles: dict[str, str] = {}
        for axis in chart.iter(f"{CHART}axis"):
            dimension = axis.get(f"{CHART}dimension", "")
            titles[dimension] = titles.get(dimension) or _title(axis)
        return Chart(sheet, _title(chart), tuple(series), titles.get("x", ""), titles.get("y", ""))

    def _series(self, entry: Element, x_range: str, *, scatter: bool) -> ChartSeries:
        y_range = entry.get(f"{CHART}values-cell-range-address", "")
        x, y = paired(self._points(x_range), self._points(y_range))
        fits = [
            _TRENDLINES.get(self._regressions.get(curve.get(_STYLE_NAME, ""), "linear"), "")
            for curve in entry.iter(f"{CHART}regression-curve")
        ]
        bars = entry.iter(f"{CHART}error-indicator")
        return ChartSeries(
            name=self._name(entry),
            x=x,
            y=y,
            scatter=scatter,
            error_bars=any(self._errors.get(bar.get(_STYLE_NAME, "")) != "none" for bar in bars),
            trendline="power" if "power" in fits else next(iter(fits), ""),
        )

    def _name(self, entry: Element) -> str:
        typed = (text for key, text in entry.items() if key.endswith("}label-string"))
        label = entry.get(f"{CHART}label-cell-address", "")
        return self._cells.text(excel_ranges(label)) or next(typed, "").strip('"')

    def _points(self, addresses: str) -> Points:
        reference = excel_ranges(addresses)
        return self._cells.numbers(reference) or self._own_points(reference)

    def _own_points(self, reference: str) -> Points:
        """A chart pasted from another file keeps its numbers in a table of its own."""
        areas = [area for area in references(reference, "", {}) if area.sheet == "local-table"]
        numbers = (
            float(cell.get(f"{OFFICE}value", "nan"))
            for area in areas
            for row in self._own_rows[area.top : area.bottom + 1]
            for cell in row[area.left : area.right + 1]
        )
        return {place: number for place, number in enumerate(numbers) if math.isfinite(number)}


def _title(parent: Element) -> str:
    title = parent.find(f"{CHART}title")
    return "" if title is None else " ".join(paragraphs(title).split())
