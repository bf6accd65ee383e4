"""A plot as inline SVG, with its legend. Shapes and words carry the meaning; colour helps."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from markupsafe import Markup

from grader.messages import Language, number, say
from grader.reports.axes import Axis, bulk, fit_axis
from grader.reports.templating import environment
from grader.result import Plot, PlotLine, PlotPoint, PlotSeries

_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 364, 22, 246
_CLOUD = 300
"""With more points than this, a plot shows them as dots and merges those that coincide."""
_DOT = 2
_COLOURS = _DASHES = 4
# Each shape is drawn from its centre: a triangle, a disc, a square, a diamond.
_SHAPES = (
    "m0-3.4l3.2 5.6h-6.4z",
    "m-2.8 0a2.8 2.8 0 1 0 5.6 0a2.8 2.8 0 1 0-5.6 0",
    "m-2.5-2.5h5v5h-5z",
    "m0-3.5l3.5 3.5-3.5 3.5-3.5-3.5z",
)
_CROSS = "m-4.5-4.5l9 9m0-9l-9 9"
_RING = "m-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0"
_SMALL_RING = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"
_LEGEND_ORDER = ("own", "solid", "cloud", "theory", "anomaly", "arrow")

Pixel = tuple[float, float]


@dataclass
class _Drawing:
    """Paths, labels and the legend's samples come with their CSS classes."""

    x: Axis
    y: Axis
    language: Language
    paths: list[str] = field(default_factory=list)
    labels: list[tuple[str, float, float, str]] = field(default_factory=list)
    legend: dict[tuple[str, str], str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def pixel(self, point: PlotPoint) -> Pixel:
        return self.x.pixel(point.x), self.y.pixel(point.y)

    def draw(self, style: str, path: str, sample: str = "", name: str = "") -> None:
        if path:
            self.paths.append(f'<path class="{style}" d="{path}"/>')
            if name:
                self.legend[style, sample] = name

    def stamp(self, style: str, shape: str, pixels: Iterable[Pixel], name: str) -> None:
        places = dict.fromkeys(f"M{x:.1f} {y:.1f}{shape}" for x, y in pixels)
        self.draw(style, "".join(places), "M12 9" + shape, name)


def plot_svg(plot: Plot, section_names: Mapping[str, str], language: Language) -> Markup:
    """A <figure> with the plot's name, picture and legend; empty if there is nothing to draw.

    The recomputed points set the frame. Points far outside it become arrows at its edge.
    """
    series = [
        PlotSeries(s.section, _drawable(s.reported, plot), _drawable(s.reference, plot))
        for s in plot.series
    ]
    if not any(s.reported or s.reference for s in series):
        return Markup()
    drawing = _Drawing(*_axes(plot, series), language)
    for index, line in enumerate(plot.lines):
        _draw_line(drawing, line, index)
    is_cloud = sum(max(len(s.reference), len(s.reported)) for s in series) > _CLOUD
    order = list(section_names)
    for index, one in enumerate(series):
        # A series keeps its shape and colour from plot to plot.
        look = order.index(one.section) if one.section in order else index
        name = section_names.get(one.section, one.section) if len(series) > 1 else ""
        _draw_series(drawing, plot, one, look, name, is_cloud)
    band = [round(drawing.x.clamp(drawing.x.pixel(edge)), 1) for edge in plot.band or ()]
    x_ticks, y_ticks = drawing.x.ticks(language), drawing.y.ticks(language)
    page = environment().get_template("plot.html")
    return Markup(
        page.render(
            plot=plot,
            drawing=drawing,
            paths=Markup("".join(drawing.paths)),
            legend=sorted(drawing.legend.items(), key=lambda item: _rank(item[0][0])),
            rules=_rules(x_ticks, y_ticks),
            band=band if band and band[0] < band[1] else None,
            language=language,
            left=_LEFT,
            right=_RIGHT,
            top=_TOP,
            bottom=_BOTTOM,
        )
    )


def _rank(style: str) -> int:
    return _LEGEND_ORDER.index(style.partition(" ")[0])


def _rules(x_ticks: list[tuple[float, str]], y_ticks: list[tuple[float, str]]) -> Markup:
    """The grid and its labels, which hold nothing but numbers."""
    path = "".join(f"M{x} {_TOP}V{_BOTTOM}" for x, _ in x_ticks)
    path += "".join(f"M{_LEFT} {y}H{_RIGHT}" for y, _ in y_ticks)
    below = "".join(f'<text x="{x}" y="{_BOTTOM + 15}">{text}</text>' for x, text in x_ticks)
    beside = "".join(f'<text x="{_LEFT - 5}" y="{y}" dy="4">{text}</text>' for y, text in y_ticks)
    return Markup(
        f'<path class="rules" d="{path}"/><g class="middle">{below}</g><g class="end">{beside}</g>'
    )


def _drawable(points: Sequence[PlotPoint], plot: Plot) -> tuple[PlotPoint, ...]:
    least = 1e-200 if plot.logarithmic else -1e200
    return tuple(p for p in points if least < p.x < 1e200 and least < p.y < 1e200)


def _axes(plot: Plot, series: Sequence[PlotSeries]) -> tuple[Axis, Axis]:
    log = plot.logarithmic
    frame: list[PlotPoint] = []
    for points in filter(None, (s.reference or s.reported for s in series)):
        left, right = bulk([p.x for p in points], log)
        low, high = bulk([p.y for p in points], log)
        frame += [p for p in points if left <= p.x <= right and low <= p.y <= high] or points
    xs, ys = [p.x for p in frame], [p.y for p in frame]
    left, right = min(xs), max(xs)
    bars = [p.y + side * p.y_u for p in frame if p.y_u for side in (-1, 1)]
    theory = [y for line in plot.lines for x, y in line.points if left <= x <= right]
    # A point that is off the plot along one axis must not stretch the other.
    reported = [p for s in series for p in s.reported]
    x = fit_axis(xs, [p.x for p in reported], (_LEFT, _RIGHT), log)
    y = fit_axis(ys, [p.y for p in reported], (_BOTTOM, _TOP), log)
    near = [p for p in reported if _is_inside((x.pixel(p.x), y.pixel(p.y)))]
    # Where the band is near, its nearer edge shows how far the series is from it.
    edge = [min(max(left, plot.band[0]), plot.band[1])] if plot.band else []
    return (
        fit_axis(xs, [*(p.x for p in near), *edge], (_LEFT, _RIGHT), log),
        fit_axis(ys, [*(p.y for p in near), *bars, *theory], (_BOTTOM, _TOP), log),
    )


def _is_inside(pixel: Pixel) -> bool:
    return _LEFT <= pixel[0] <= _RIGHT and _TOP <= pixel[1] <= _BOTTOM


def _draw_line(drawing: _Drawing, line: PlotLine, index: int) -> None:
    path = " ".join(
        f"{drawing.x.pixel(x):.1f} {drawing.y.pixel(y):.1f}"
        for x, y in line.points
        if math.isfinite(x + y)
    )
    drawing.draw(f"theory dash{index % _DASHES}", path and "M" + path, "M0 9h24", line.name)


def _draw_series(
    drawing: _Drawing, plot: Plot, series: PlotSeries, look: int, name: str, is_cloud: bool
) -> None:
    language, colour = drawing.language, f"series{look % _COLOURS}"
    marked = series.reference or series.reported
    for points, is_own in ((series.reference, False), (series.reported, True)):
        placed = [(point, drawing.pixel(point)) for point in points]
        inside = [pixel for _, pixel in placed if _is_inside(pixel)]
        whose = say("html.your-points" if is_own else "html.recomputed-points", language)
        title = f"{name}: {whose}" if name else whose
        if is_cloud:
            _draw_cloud(drawing, f"cloud {colour}", inside, title, name)
        elif points is not marked:
            drawing.stamp("own", _CROSS, inside, whose)
        else:
            bars = "".join(_bars(drawing, *pair) for pair in placed if _is_inside(pair[1]))
            drawing.draw(f"bars {colour}", bars)
            shape = _SHAPES[look % len(_SHAPES)]
            drawing.stamp(f"solid {colour}", shape, inside, title + " ± u" * bool(bars))
        if outside := [pair for pair in placed if not _is_inside(pair[1])]:
            _draw_arrows(drawing, plot, outside, name, is_own)
        if points is marked:
            odd = [(p.point, pixel) for p, pixel in placed if p.anomalous and _is_inside(pixel)]
            _draw_anomalies(drawing, odd, is_cloud)


def _bars(drawing: _Drawing, point: PlotPoint, pixel: Pixel) -> str:
    path = ""
    if point.y_u:
        low, high = (drawing.y.pixel(point.y + side * point.y_u) for side in (-1, 1))
        path += f"M{pixel[0] - 2:.1f} {low:.1f}h4h-2V{high:.1f}h-2h4"
    if point.x_u:
        low, high = (drawing.x.pixel(point.x + side * point.x_u) for side in (-1, 1))
        path += f"M{low:.1f} {pixel[1] - 2:.1f}v4v-2H{high:.1f}v-2v4"
    return path


def _draw_cloud(drawing: _Drawing, style: str, pixels: list[Pixel], title: str, name: str) -> None:
    """Neighbouring dots of a row become one stroke, so the size is bound by the picture's."""
    cells = sorted({(round(y / _DOT), round(x / _DOT)) for x, y in pixels})
    strokes = []
    for (row, _), run in groupby(enumerate(cells), lambda n: (n[1][0], n[1][1] - n[0])):
        columns = [column for _, (_, column) in run]
        strokes.append(f"M{columns[0] * _DOT} {row * _DOT}h{(len(columns) - 1) * _DOT}")
    drawing.draw(style, "".join(strokes), "M7 7h0M12 11h0M17 8h0", title)
    if name and pixels:
        # Dots have no shape to tell the series by, so each cloud bears its name.
        x, y = (sorted(along)[len(pixels) // 2] for along in zip(*pixels, strict=True))
        x = min(max(x, _LEFT + 60), _RIGHT - 60)
        drawing.labels.append(("halo middle", round(x), round(max(y - 22, _TOP + 12)), name))


def _draw_anomalies(drawing: _Drawing, points: list[tuple[int, Pixel]], is_cloud: bool) -> None:
    name = say("html.anomalous", drawing.language)
    if is_cloud:
        merged = [(round(x / 5) * 5.0, round(y / 5) * 5.0) for _, (x, y) in points]
        drawing.stamp("anomaly thin", _SMALL_RING, merged, name)
        return
    drawing.stamp("anomaly", _RING, [pixel for _, pixel in points], name)
    for point, (x, y) in points:
        beside = x + (19 if x < _RIGHT - 32 else -19)
        drawing.labels.append(("halo middle", round(beside), round(y + 4), f"#{point}"))


def _draw_arrows(
    drawing: _Drawing, plot: Plot, outside: list[tuple[PlotPoint, Pixel]], name: str, is_own: bool
) -> None:
    arrows = {}
    for _, (x, y) in outside:
        tip_x, tip_y = drawing.x.clamp(x), drawing.y.clamp(y)
        angle = math.atan2((y > tip_y) - (y < tip_y), (x > tip_x) - (x < tip_x))
        left, right, tail = (
            f"{tip_x - size * math.cos(angle + turn):.1f} "
            f"{tip_y - size * math.sin(angle + turn):.1f}"
            for size, turn in ((8, -0.5), (8, 0.5), (18, 0))
        )
        tip = f"{tip_x:.1f} {tip_y:.1f}"
        arrows[tip_x // 6, tip_y // 6] = f"M{left} {tip} {right}M{tip} {tail}"
    language = drawing.language
    title = say("html.off-plot", language)
    drawing.draw("arrow", "".join(arrows.values()), "M3 9h18m-7-4l7 4-7 4", title)
    xs, ys = zip(*((point.x, point.y) for point, _ in outside), strict=True)
    where = "; ".join(
        f"{label}\xa0=\xa0"
        + " … ".join(dict.fromkeys(number(bound(values), language, 3) for bound in (min, max)))
        for label, values in ((plot.x_label, xs), (plot.y_label, ys))
    )
    key = "html.own-off-plot" if is_own else "html.recomputed-off-plot"
    note = say(key, language, count=len(outside), where=where)
    drawing.notes.append(f"{name}: {note}" if name else note)
