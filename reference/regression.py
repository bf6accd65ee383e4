"""The trend line that a spreadsheet draws through friction factors."""

from collections.abc import Iterable

from ._numbers import exp, log, nominal, positive


def _logarithms(name: str, values: Iterable[float]) -> list[float]:
    logarithms = []
    for value in values:
        positive(name, value)
        logarithms.append(log(value))
    return logarithms


def power_law_fit(xs: Iterable[float], ys: Iterable[float]) -> tuple[float, float]:
    """Fit y = a xᵇ by unweighted least squares on ln x and ln y, and return (a, b).

    Needs positive values and two different x. With uncertain points, a and b carry what the
    points' uncertainties propagate to, and not the scatter about the line.

    >>> a, b = power_law_fit([500, 1000, 2000], [0.128, 0.064, 0.032])
    >>> round(a, 9), round(b, 9)
    (64.0, -1.0)
    """
    us, ws = _logarithms("x", xs), _logarithms("y", ys)
    if len(us) != len(ws):
        raise ValueError(f"there are {len(us)} values of x and {len(ws)} of y")
    if len({nominal(u) for u in us}) < 2:
        raise ValueError("a power law needs at least two different x")
    u_mean, w_mean = sum(us) / len(us), sum(ws) / len(ws)
    covariance = sum((u - u_mean) * (w - w_mean) for u, w in zip(us, ws, strict=True))
    b = covariance / sum((u - u_mean) * (u - u_mean) for u in us)
    return exp(w_mean - b * u_mean), b
