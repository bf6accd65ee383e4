"""Input checks and elementary functions for plain and uncertain numbers alike.

Uncertain numbers are recognised by their ``nominal_value`` and handled through their own
arithmetic, so ``uncertainties`` (which loads numpy) is never imported.
"""

import math

INF = math.inf
LN10 = math.log(10)


def nominal(x: float) -> float:
    """Return `x` without its uncertainty."""
    return getattr(x, "nominal_value", x)


def finite(name: str, x: float) -> float:
    """Return the nominal value of `x`, refusing NaN and infinity."""
    value: float = getattr(x, "nominal_value", x)
    if -INF < value < INF:
        return value
    raise ValueError(f"{name} must be finite, not {value}")


def positive(name: str, x: float) -> float:
    """Return the nominal value of `x`, which must be finite and above zero."""
    value: float = getattr(x, "nominal_value", x)
    if 0 < value < INF:
        return value
    raise ValueError(f"{name} must be positive and finite, not {value}")


def non_negative(name: str, x: float) -> float:
    """Return the nominal value of `x`, which must be finite and not below zero."""
    value: float = getattr(x, "nominal_value", x)
    if 0 <= value < INF:
        return value
    raise ValueError(f"{name} must be finite and not negative, not {value}")


def log(x: float) -> float:
    """Natural logarithm."""
    value: float = getattr(x, "nominal_value", x)
    # x - value is zero with the uncertainty of x: adding a multiple of it is the chain rule.
    return math.log(value) if value is x else math.log(value) + (x - value) / value


def log10(x: float) -> float:
    """Decimal logarithm."""
    value: float = getattr(x, "nominal_value", x)
    return math.log10(value) if value is x else math.log10(value) + (x - value) / (value * LN10)


def exp(x: float) -> float:
    """Exponential."""
    value: float = getattr(x, "nominal_value", x)
    try:
        return math.exp(value) * (1 + (x - value))
    except OverflowError:
        raise ValueError(f"exp({value}) is too large") from None


def power(x: float, exponent: float) -> float:
    """Raise a non-negative `x` to a constant exponent."""
    # uncertainties gives 0 ** 1.11 a NaN slope, where the true one is zero.
    if exponent > 1 and getattr(x, "nominal_value", x) == 0:
        return x * 0.0
    try:
        result: float = x**exponent
    except OverflowError:
        raise ValueError(f"{nominal(x)} ** {exponent} is too large") from None
    return result
