"""The charts of an Office Open XML workbook."""

import math
from collections.abc import Mapping
from contextlib import suppress
from xml.etree.ElementTree import Element

from grader.sheets.archive import Archive, namespace
from grader.sheets.model import Chart, ChartSeries, Workbook
from grader.sheets.plotted import PlottedCells, Points, paired


def read_charts(
    archive: Archive, sheet_parts: Mapping[str, str], workbook: Workbook
) -> tuple[Chart, ...]:
    """Every chart, or none if one is damaged: a chart that we skipped would look left out."""
    cells = PlottedCells(workbook)
    try:
        return tuple(
            _ChartReader(archive.xml(part), cells).chart(sheet)
            for sheet, sheet_part in sheet_parts.items()
            for drawing in archive.linked(sheet_part, "drawing")
            for part in sorted(archive.linked(drawing, "chart"), key=lambda p: (len(p), p))
        )
    except Exception:
        return ()


class _ChartReader:
    def __init__(self, root: Element, cells: PlottedCells) -> None:
        self._root = root
        self._ns = namespace(root)
        self._cells = cells

    def chart(self, sheet: str) -> Chart:
        (chart,) = self._root.findall(f"{self._ns}chart")
        (area,) = chart.findall(f"{self._ns}plotArea")
        plots = [plot for plot in area if plot.tag.endswith("Chart")]
        series = tuple(
            self._series(entry, scatter=plot.tag.endswith(("scatterChart", "bubbleChart")))
            for plot in plots
            for entry in plot.findall(f"{self._ns}ser")
        )
        axis_titles = {
            self._setting(axis, "axId"): self._title(axis) for axis in area if axis.tag[-2:] == "Ax"
        }
        x_title = y_title = ""
        for plot in plots:
            titles = [axis_titles.get(a.get("val", ""), "") for a in plot.iter(f"{self._ns}axId")]
            if len(titles) >= 2:
                x_title, y_title = x_title or titles[0], y_title or titles[1]
        return Chart(sheet, self._title(chart), series, x_title, y_title)

    def _series(self, entry: Element, *, scatter: bool) -> ChartSeries:
        x_tag, y_tag = ("xVal", "yVal") if scatter else ("cat", "val")
        x, y = paired(self._points(entry, x_tag), self._points(entry, y_tag))
        fits = [
            self._setting(line, "trendlineType") or "linear"
            for line in entry.findall(f"{self._ns}trendline")
        ]
        return ChartSeries(
            name=self._text(entry.find(f"{self._ns}tx")),
            x=x,
            y=y,
            scatter=scatter,
            error_bars=entry.find(f"{self._ns}errBars") is not None,
            trendline="power" if "power" in fits else next(iter(fits), ""),
        )

    def _points(self, entry: Element, tag: str) -> Points:
        source = entry.find(self._ns + tag)
        if source is None:
            return {}
        if points := self._cells.numbers(self._reference(source)):
            return points
        for point in source.iter(f"{self._ns}pt"):
            with suppress(ValueError):
                if math.isfinite(number := float(point.findtext(f"{self._ns}v", ""))):
                    points[int(point.get("idx", ""))] = number
        return points

    def _title(self, parent: Element) -> str:
        title = parent.find(f"{self._ns}title")
        return "" if title is None else self._text(title.find(f"{self._ns}tx"))

    def _text(self, source: Element | None) -> str:
        if source is None:
            return ""
        paragraphs = [
            "".join(run.text or "" for run in paragraph.iter() if run.tag.endswith("}t"))
            for paragraph in source.iter()
            if paragraph.tag.endswith("}p")
        ]
        cached = [value.text or "" for value in source.iter(f"{self._ns}v")]
        return (self._cells.text(self._reference(source)) or " ".join(paragraphs + cached)).strip()

    def _reference(self, source: Element) -> str:
        return next((formula.text or "" for formula in source.iter(f"{self._ns}f")), "")

    def _setting(self, parent: Element, tag: str) -> str:
        return next((child.get("val", "") for child in parent.findall(self._ns + tag)), "")
