"""Every friction correlation at one point of the Moody chart."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import reference
from grader.cli.lookup.output import Part, percent, table
from grader.messages import Language, Message, number, say
from reference import CORRELATIONS, Correlation


class Point(NamedTuple):
    reynolds: float
    roughness: float
    regime: reference.Regime
    factors: dict[str, float | None]

    @property
    def friction(self) -> float | None:
        if self.regime == "laminar":
            return reference.laminar(self.reynolds)
        return self.factors["colebrook"]

    def distance(self, name: str) -> float | None:
        factor, colebrook = self.factors[name], self.factors["colebrook"]
        return factor / colebrook - 1 if factor and colebrook else None


def factor_of(correlation: Correlation, reynolds: float, roughness: float) -> float | None:
    """None where the formula has no solution, as von Kármán's has none for a smooth wall."""
    try:
        return correlation.function(reynolds, roughness) or None
    except (ValueError, ArithmeticError):
        return None


def at(reynolds: float, roughness: float) -> Point:
    with warnings.catch_warnings(action="ignore", category=reference.RangeWarning):
        factors = {name: factor_of(c, reynolds, roughness) for name, c in CORRELATIONS.items()}
    return Point(reynolds, roughness, reference.regime(reynolds), factors)


def range_fault(correlation: Correlation, reynolds: float, roughness: float) -> Message | None:
    """The first condition of the formula that the point breaks."""
    if correlation.covers(reynolds, roughness):
        return None
    low, high = correlation.reynolds_range
    if reynolds < low:
        return Message("lookup.needs-above", limit=low)
    if reynolds > high:
        return Message("lookup.needs-below", limit=high)
    if roughness > correlation.roughness_range[1]:
        return Message("lookup.needs-roughness", limit=correlation.roughness_range[1])
    return Message(f"lookup.needs-{correlation.wall}")


def as_json(point: Point) -> dict[str, object]:
    return {
        "reynolds": point.reynolds,
        "relative_roughness": point.roughness,
        "regime": point.regime,
        "friction": point.friction,
        "correlations": point.factors,
        "from_colebrook": {name: point.distance(name) for name in CORRELATIONS},
        "in_range": {n: c.covers(point.reynolds, point.roughness) for n, c in CORRELATIONS.items()},
        "never_marked": [name for name, c in CORRELATIONS.items() if not c.markable],
    }


def as_text(point: Point, language: Language) -> Iterator[Part]:
    yield Message(
        f"lookup.point-{point.regime}",
        reynolds=number(point.reynolds, language, 6),
        roughness=point.roughness,
        friction=number(point.friction or 0.0, language, 5),
        laminar=64 / point.reynolds,
    )
    yield ""
    rows = []
    for name, correlation in CORRELATIONS.items():
        factor, fault = point.factors[name], range_fault(correlation, *point[:2])
        rows.append(
            (
                marked_name(name),
                "–" if factor is None else _five_digits(factor, language),
                percent(point.distance(name), language, signed=True),
                say("lookup.outside", language, fault=fault)
                if fault
                else say("lookup.inside", language),
            )
        )
    headings = ("correlation", "friction", "distance", "range")
    yield table(headings, rows, language, words=("correlation", "range"))
    yield ""
    yield Message("lookup.never-marked")


def marked_name(name: str) -> str:
    return name if CORRELATIONS[name].markable else f"{name} *"


def _five_digits(factor: float, language: Language) -> str:
    text = number(factor, language, 5)
    return text.ljust(8, "0") if 0.001 <= factor < 0.1 else text
