"""The region of the Moody chart in which a friction formula holds."""

from ._numbers import INF, nominal, non_negative, positive
from .validity import out_of_range


def _span(symbol: str, low: float, high: float) -> str:
    if high == INF:
        return f"{symbol} >= {low:g}"
    return f"{symbol} <= {high:g}" if low == 0 else f"{low:g} <= {symbol} <= {high:g}"


class Domain:
    """Closed ranges of Re and ε/D. The default ε/D is that of a smooth pipe."""

    __slots__ = ("_message", "reynolds", "roughness")

    def __init__(
        self, name: str, reynolds: tuple[float, float], roughness: tuple[float, float] = (0.0, 0.0)
    ) -> None:
        self.reynolds = reynolds
        self.roughness = roughness
        # A constant text lets the warnings module show it once, however hot the loop.
        self._message = f"{name} is valid for {_span('Re', *reynolds)}"
        if 0 < roughness[1] < INF:
            self._message += f" and {_span('relative roughness', *roughness)}"

    def check(self, Re: float, relative_roughness: float = 0.0) -> None:
        """Raise ValueError for nonsense, and warn outside the ranges."""
        r = positive("Re", Re)
        e = non_negative("relative_roughness", relative_roughness)
        reynolds, roughness = self.reynolds, self.roughness
        if not (reynolds[0] <= r <= reynolds[1] and roughness[0] <= e <= roughness[1]):
            out_of_range(self._message, depth=2)


def from_inverse_root(x: float) -> float:
    """Return λ from x = 1/√λ. Far from turbulent flow, formulas give an x that no λ has."""
    if not 1e-150 < nominal(x) < INF:
        raise ValueError("the formula has no solution for this Re and relative roughness")
    inverse = 1 / x
    return inverse * inverse
