"""Interpolation in printed tables."""

from bisect import bisect_right
from collections.abc import Sequence

from ._numbers import nominal


def _row(xs: Sequence[float], x: float) -> int:
    return max(min(bisect_right(xs, nominal(x)), len(xs) - 1) - 1, 0)


def linear(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Interpolate linearly in ascending `xs`. On a row, the slope is that towards the next."""
    i = _row(xs, x)
    share = (x - xs[i]) / (xs[i + 1] - xs[i])
    return ys[i] * (1 - share) + ys[i + 1] * share


def logarithmic(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Interpolate ln y linearly in ascending `xs`."""
    i = _row(xs, x)
    growth: float = (ys[i + 1] / ys[i]) ** ((x - xs[i]) / (xs[i + 1] - xs[i]))
    return ys[i] * growth
