"""What range a plot shows, and where its ticks stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from grader.messages import Language, number

_DECADES_FROM_SERIES = 1.3
_DECADES_FROM_FRAME = 0.8
_MOST_TICKS = 7
_LETTERS_ACROSS = 34
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    """`low` and `high` are logarithms on a logarithmic axis; `start` and `end` are pixels."""

    low: float
    high: float
    start: float
    end: float
    logarithmic: bool

    def pixel(self, value: float) -> float:
        """Far outside the frame the result is cut short, so that it stays a small number."""
        share = (_scaled(value, self.logarithmic) - self.low) / (self.high - self.low)
        return self.start + (self.end - self.start) * min(max(share, -9.0), 9.0)

    def clamp(self, pixel: float) -> float:
        return min(max(pixel, min(self.start, self.end)), max(self.start, self.end))

    def ticks(self, language: Language) -> list[tuple[float, str]]:
        """Each grid line's pixel and label."""
        is_upright = self.start > self.end
        for most in range(_MOST_TICKS, 2, -1):
            values = self._log_ticks(most) if self.logarithmic else _even(self.low, self.high, most)
            if self.logarithmic and self.high - self.low > 4:
                labels = ["10" + str(round(math.log10(v))).translate(_SUPERSCRIPTS) for v in values]
            else:
                labels = [_label(value, language) for value in values]
            if is_upright or len(labels) * max(map(len, labels), default=0) <= _LETTERS_ACROSS:
                break
        return [(round(self.pixel(v), 1), text) for v, text in zip(values, labels, strict=True)]

    def _log_ticks(self, most: int) -> list[float]:
        if self.high - self.low < 0.6:
            return _even(10**self.low, 10**self.high, most)
        decades = range(math.floor(self.low), math.floor(self.high) + 1)
        choices = ((1, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)) if len(decades) < 5 else ((1,),)
        for digits in choices:
            values = [
                digit * 10.0**decade
                for decade in decades
                for digit in digits
                if self.low <= decade + math.log10(digit) <= self.high
            ]
            if len(values) <= most:
                break
        return values[:: math.ceil(len(values) / most)]


def fit_axis(
    frame: Sequence[float],
    wanted: Sequence[float],
    pixels: tuple[float, float],
    logarithmic: bool,
) -> Axis:
    """An axis that holds all of `frame`, and those of `wanted` that are not far from it."""
    low, high = (_scaled(bound(frame), logarithmic) for bound in (min, max))
    reach = _DECADES_FROM_FRAME if logarithmic else 4 * max(high - low, abs(low), abs(high))
    near = [s for v in wanted if low - reach <= (s := _scaled(v, logarithmic)) <= high + reach]
    low, high = min([low, *near]), max([high, *near])
    least = 0.02 if logarithmic else 0.01 * max(abs(low), abs(high)) or 1.0
    margin = max(0.06 * (high - low), least)
    return Axis(low - margin, high + margin, *pixels, logarithmic)


def bulk(values: Sequence[float], logarithmic: bool) -> tuple[float, float]:
    """The limits beyond which a value is too far from its fellows to stretch the frame."""
    ordered = sorted(values)
    low, high = ordered[len(ordered) // 4], ordered[-1 - len(ordered) // 4]
    if logarithmic:
        return low / 10**_DECADES_FROM_SERIES, high * 10**_DECADES_FROM_SERIES
    reach = 10 * max(high - low, abs(low), abs(high)) or math.inf
    return low - reach, high + reach


def _scaled(value: float, logarithmic: bool) -> float:
    if not logarithmic:
        return value
    return math.log10(value) if value > 0 else -math.inf


def _even(low: float, high: float, most: int) -> list[float]:
    """Round numbers at even steps.

    >>> _even(-3, 21, 7)
    [0.0, 5.0, 10.0, 15.0, 20.0]
    """
    rough = (high - low) / (most - 1)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(digit * decade for digit in (1, 2, 5, 10, 20) if digit * decade >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _label(value: float, language: Language) -> str:
    if value and not 1e-3 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.3e}".split("e")
        return f"{number(float(mantissa), language)}e{int(exponent)}"
    return number(value, language)
