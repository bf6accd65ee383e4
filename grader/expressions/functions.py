"""All that a rubric's formula may call. Each works on floats and on uncertain numbers."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from reference import FORMULA_FUNCTIONS, RangeWarning

Numeric = Any
"""A float, or a number of the `uncertainties` package, which has no type hints."""


def _elementary(name: str) -> Callable[[Numeric], Numeric]:
    plain = getattr(math, name)

    def function(x: Numeric) -> Numeric:
        if isinstance(x, float):
            return plain(x)
        from uncertainties import umath

        return getattr(umath, name)(x)

    return function


def nominal(x: Numeric) -> float:
    return float(x.nominal_value if hasattr(x, "nominal_value") else x)


def _mean(xs: Sequence[Numeric]) -> Numeric:
    mean = sum(xs) / len(xs)
    # Reading the derivatives makes `uncertainties` work them out once, not at each use.
    getattr(mean, "derivatives", None)
    return mean


def _covariation(xs: Sequence[Numeric], ys: Sequence[Numeric]) -> Numeric:
    x_mean, y_mean = _mean(xs), _mean(ys)
    return sum((x - x_mean) * (y - y_mean) for x, y in zip(xs, ys, strict=True))


def _slope(ys: Sequence[Numeric], xs: Sequence[Numeric]) -> Numeric:
    return _covariation(xs, ys) / _covariation(xs, xs)


POINTWISE: Mapping[str, Callable[..., Numeric]] = {
    **FORMULA_FUNCTIONS,
    **{name: _elementary(name) for name in ("sqrt", "exp", "log10", "sin", "cos", "tan")},
    "ln": _elementary("log"),
    "abs": lambda x: -x if nominal(x) < 0 else x,
    "round": lambda x: float(math.floor(nominal(x) + 0.5)),
    "min": lambda x, y: min(x, y, key=nominal),
    "max": lambda x, y: max(x, y, key=nominal),
}

AGGREGATES: Mapping[str, Callable[..., Numeric]] = {
    "count": lambda xs: float(len(xs)),
    "sum": lambda xs: sum(xs),
    "mean": _mean,
    "stdev": lambda xs: (_covariation(xs, xs) / (len(xs) - 1)) ** 0.5,
    "slope": _slope,
    "intercept": lambda ys, xs: _mean(ys) - _slope(ys, xs) * _mean(xs),
}
"""These turn a series into one number. As in a spreadsheet, y comes before x."""


@contextmanager
def without_range_warnings() -> Iterator[None]:
    """Honest series and slips alike take correlations outside their ranges."""
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        yield
