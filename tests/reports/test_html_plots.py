"""Where a plot puts its points."""

import math
import random
import re

import pytest

from grader.reports.plots import plot_svg
from grader.result import Plot, PlotLine, PlotPoint, PlotSeries

LAW = [(x, 64 / x) for x in (100, 300, 1000, 3000, 10000)]


def draw(reference, reported=(), logarithmic=True, lines=()):
    reported, reference = (
        tuple(PlotPoint(n, *point) for n, point in enumerate(points, 1))
        for points in (reported, reference)
    )
    series = (PlotSeries("a", reported, reference),)
    return str(plot_svg(Plot("p", "Name", "x", "y", logarithmic, series, lines), {}, "en"))


def path(svg, style):
    return re.search(rf'<path class="{style}[^"]*" d="([^"]*)"', svg)[1]


def pixels(svg, style):
    return [(float(x), float(y)) for x, y in re.findall(r"M([\d.]+) ([\d.]+)", path(svg, style))]


def tick(svg, axis, label):
    tag = re.search(rf"<text([^>]*)>{label}</text>", svg)[1]
    return float(re.search(rf' {axis}="([\d.]+)"', tag)[1])


def test_points_stand_at_their_ticks_and_decades_are_even():
    svg = draw(LAW)
    xs = [x for x, _ in pixels(svg, "solid")]
    assert xs[::2] == [tick(svg, "x", label) for label in ("100", "1000", "10000")]
    assert xs[2] == pytest.approx((xs[0] + xs[4]) / 2, abs=0.1)


def test_linear_axes_take_zero_and_negative_values():
    svg = draw([(0, -20), (1, 0), (4, 40)], logarithmic=False)
    (x0, y0), (x1, y1), (x4, y4) = pixels(svg, "solid")
    assert (x4 - x0) / (x1 - x0) == pytest.approx(4, abs=0.01)
    assert [y0, y4] == [tick(svg, "y", "-20"), tick(svg, "y", "40")] and y0 > y1 > y4


def test_an_error_bar_spans_the_uncertainty():
    svg = draw([(0, 10), (1, 30, None, 10), (2, 60)], logarithmic=False)
    ends = re.match(r"M\S+ ([\d.]+).*V([\d.]+)", path(svg, "bars")).groups()
    assert [float(end) for end in ends] == [tick(svg, "y", "20"), tick(svg, "y", "40")]


@pytest.mark.parametrize("logarithmic", [True, False])
def test_points_a_million_times_off_leave_the_frame_alone(logarithmic):
    svg = draw(LAW, [(x, y * 1e6) for x, y in LAW], logarithmic)
    assert pixels(svg, "solid") == pixels(draw(LAW, (), logarithmic), "solid")
    assert "5 of your points lie off the plot" in svg and "6400 … 640000" in svg


def test_points_four_times_off_are_drawn():
    svg = draw(LAW, [(x, y / 4) for x, y in LAW])
    assert len(pixels(svg, "own")) == 5 and "off the plot" not in svg


def test_one_wild_point_among_the_students_own_is_set_aside():
    assert "1 of your points lies off the plot" in draw((), [*LAW, (500, 1e9)])


def test_an_anomaly_is_ringed_and_numbered():
    svg = draw([*LAW, (500, 0.4, None, None, True)])
    assert pixels(svg, "anomaly") == pixels(svg, "solid")[-1:] and ">#6<" in svg


@pytest.mark.parametrize("logarithmic", [True, False])
@pytest.mark.parametrize("odd", [(1, 1), (0, 0), (1e300, 1e-300), (1e-150, 1e150), (math.inf, 1)])
def test_odd_numbers_give_a_sound_picture(odd, logarithmic):
    line = PlotLine("law", (odd, (2, 2)))
    svg = draw([(2, 2, 5, 5), odd], [odd], logarithmic, (line,))
    assert pixels(svg, "solid") and not re.search("nan|inf", svg)


def test_nothing_to_draw_gives_no_figure():
    assert draw(()) == ""


def test_a_whole_class_stays_small():
    chance = random.Random(1)
    xs = [10 ** chance.uniform(2, 4) for _ in range(35_000)]
    svg = draw([(x, 64 / x * chance.lognormvariate(0, 0.2)) for x in xs])
    assert len(pixels(svg, "cloud")) > 100 and len(svg) < 30_000
