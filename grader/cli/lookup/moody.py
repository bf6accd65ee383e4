"""The Moody chart as a self-contained SVG file, with the compared range drawn on it."""

import math
import warnings
from collections.abc import Iterator
from functools import partial
from html import escape

import numpy as np

from grader.cli.lookup.study import Grid
from grader.messages import Language, number, say
from grader.reports.axes import Axis
from reference import RangeWarning, colebrook, laminar

_WIDTH, _HEIGHT = 960, 640
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 880, 80, 580
_ROUGHNESSES = (0.05, 0.03, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 5e-5, 1e-5, 1e-6, 0.0)
_LAMINAR_FROM, _LAMINAR_TO, _TURBULENT_FROM = 600.0, 2300.0, 4000.0
_LINE_HEIGHT = 11
_BLUE, _ORANGE, _GREEN = "#2b6ca3", "#c8500a", "#1b7f5c"


def moody_chart(grid: Grid, language: Language) -> str:
    last = max(1e8, grid.high)
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        highest = max(laminar(_LAMINAR_FROM), colebrook(_LAMINAR_TO, max(grid.roughnesses)))
        x = Axis(math.log10(500), math.log10(last), _LEFT, _RIGHT, True)
        lowest = 0.9 * colebrook(last, 0)
        y = Axis(math.log10(lowest), math.log10(1.1 * highest), _BOTTOM, _TOP, True)
        parts = [*_frame(x, y, language), *_curves(x, y, grid, last, language), *_key(language)]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'width="{_WIDTH}" height="{_HEIGHT}" font-family="sans-serif" font-size="12">\n'
        f"<title>{escape(say('lookup.moody', language))}</title>\n"
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _text(x: float, y: float, text: str, anchor: str = "start", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(text)}</text>'


def _line(points: list[tuple[float, float]], colour: str, width: float = 1) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _grid_lines(axis: Axis) -> Iterator[tuple[int, int, float]]:
    for decade in range(math.floor(axis.low), math.floor(axis.high) + 1):
        for digit in range(1, 10):
            if axis.low <= decade + math.log10(digit) <= axis.high:
                yield digit, decade, axis.pixel(digit * 10.0**decade)


def _frame(x: Axis, y: Axis, language: Language) -> Iterator[str]:
    start, end = x.pixel(_LAMINAR_TO), x.pixel(_TURBULENT_FROM)
    tall = f'y="{_TOP}" height="{_BOTTOM - _TOP}"'
    yield f'<rect x="{start:.1f}" width="{end - start:.1f}" {tall} fill="#f6efd9"/>'
    for digit, decade, pixel in _grid_lines(x):
        yield _line([(pixel, _TOP), (pixel, _BOTTOM)], "#bbb" if digit == 1 else "#e6e6e6")
        if digit == 1:
            power = f'10<tspan dy="-6" font-size="10">{decade}</tspan>'
            yield f'<text x="{pixel:.1f}" y="{_BOTTOM + 20}" text-anchor="middle">{power}</text>'
    for digit, decade, pixel in _grid_lines(y):
        yield _line([(_LEFT, pixel), (_RIGHT, pixel)], "#bbb" if digit == 1 else "#e6e6e6")
        if digit not in (7, 9):
            yield _text(_LEFT - 6, pixel + 4, number(digit * 10.0**decade, language), "end")
    yield f'<rect x="{_LEFT}" width="{_RIGHT - _LEFT}" {tall} fill="none" stroke="#444"/>'
    yield _text(_LEFT, 32, say("lookup.moody", language), extra='font-size="18"')
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 46, say("lookup.axis-x", language), "middle")
    yield _text(_RIGHT + 6, _TOP - 6, "ε/D")
    for across, down, key, anchor in (
        (22, (_TOP + _BOTTOM) / 2, "axis-y", "middle"),
        ((start + end) / 2 + 4, _BOTTOM - 8, "transition", "start"),
    ):
        turned = f'transform="rotate(-90 {across:.1f} {down:.1f})"'
        yield _text(across, down, say(f"lookup.{key}", language), anchor, turned)


def _curves(x: Axis, y: Axis, grid: Grid, last: float, language: Language) -> Iterator[str]:
    def colebrook_curve(roughness: float, low: float, high: float) -> list[tuple[float, float]]:
        friction = partial(colebrook, relative_roughness=roughness)
        return [(x.pixel(Re), y.pixel(friction(Re))) for Re in np.geomspace(low, high, 80).tolist()]

    ends = (_LAMINAR_FROM, _LAMINAR_TO)
    yield _line([(x.pixel(Re), y.pixel(laminar(Re))) for Re in ends], _GREEN, 2)
    labelled: list[float] = []
    # The compared walls come first, so that theirs are the labels kept where two collide.
    for roughness in dict.fromkeys((*grid.roughnesses, *_ROUGHNESSES)):
        curve = colebrook_curve(roughness, _TURBULENT_FROM, last)
        yield _line(curve, _BLUE, 1.2)
        if all(abs(curve[-1][1] - other) >= _LINE_HEIGHT for other in labelled):
            labelled.append(curve[-1][1])
            colour = _ORANGE if roughness in grid.roughnesses else _BLUE
            label = number(roughness, language)
            yield _text(_RIGHT + 6, curve[-1][1] + 4, label, extra=f'fill="{colour}"')
    for roughness in grid.roughnesses:
        yield _line(colebrook_curve(roughness, grid.low, grid.high), _ORANGE, 3.5)


def _key(language: Language) -> Iterator[str]:
    entries = ((_GREEN, "λ = 64/Re"), (_BLUE, "Colebrook-White"))
    for index, (colour, label) in enumerate(
        (*entries, (_ORANGE, say("lookup.compared", language)))
    ):
        left = _LEFT + 170 * index
        yield _line([(left, 58), (left + 26, 58)], colour, 3)
        yield _text(left + 32, 62, label)
