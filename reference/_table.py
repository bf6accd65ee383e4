"""Interpolation in printed tables."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence

from ._numbers import INF, nominal
from .validity import out_of_range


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


class Curve:
    """A table read linearly between its rows. Beyond them it warns and holds the end value."""

    __slots__ = ("_message", "_xs", "_ys")

    def __init__(self, rows: Mapping[float, float], message: str) -> None:
        self._xs = tuple(rows)
        self._ys = tuple(float(y) for y in rows.values())
        self._message = message

    def __call__(self, x: float) -> float:
        value, low, high = nominal(x), self._xs[0], self._xs[-1]
        # The margin keeps a ratio such as 0.01 / 0.1 from rounding out of its own row.
        if low * (1 - 1e-12) <= value <= high * (1 + 1e-12):
            return linear(self._xs, self._ys, x)
        out_of_range(self._message, depth=2)
        end = self._ys[0] if value < low else self._ys[-1]
        return end + 0 * x if value < INF else end  # An uncertain number stays one.
