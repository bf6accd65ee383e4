"""The dimension and scale of a formula, worked out from its tree and its inputs' units."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from grader.authoring.faults import Faults, KeyPath
from grader.expressions.evaluation import evaluate
from grader.expressions.tree import Call, Name, Number, Operation, Tree, names, walk
from grader.units import NONE, Dimension, any_unit
from reference.formula_units import FORMULA_UNITS

_SYMBOLS = ("m", "kg", "s", "K", "zł", "A", "mol")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DEGREE = math.pi / 180
_KEEP_UNIT = ("abs", "round", "sum", "mean", "stdev", "median")
_PLAIN_ARGUMENT = ("exp", "sin", "cos", "tan")


class Measure(NamedTuple):
    """What the number that a formula gives stands for."""

    dimension: Dimension = NONE
    scale: float = 1.0
    """The SI value of 1, were none of the `factors` a conversion."""
    factors: tuple[float, ...] = ()
    """The numbers typed into the product."""
    offset: float | None = None
    """Known only for a bare quantity: a difference of °C is one of K as well."""
    is_number: bool = False
    """A typed number is in whatever unit its place calls for."""


def measure_of(unit: str) -> Measure | None:
    if unit.strip() in ("°", "deg", "degrees"):
        return Measure(NONE, _DEGREE)
    found = any_unit(unit)
    return Measure(found.dimension, found.scale, offset=found.offset) if found else None


def spelt(dimension: Dimension) -> str:
    """
    >>> spelt((1, 0, -2, 0, 0, 0, 0))
    'm·s⁻²'
    """
    powers = zip(_SYMBOLS, dimension, strict=False)
    return "·".join(symbol + _exponent(x) for symbol, x in powers if abs(x) > 1e-6) or "1"


def _exponent(power: float) -> str:
    text = f"{power:.3g}"
    return "" if text == "1" else f"^{text}" if "." in text else text.translate(_SUPERSCRIPTS)


class Analysis:
    """One formula. None is a measure that cannot be told, and is never complained of."""

    def __init__(self, scope: Mapping[str, Measure | None], path: KeyPath, faults: Faults) -> None:
        self.scope, self.path, self.faults = scope, path, faults

    def expect(self, tree: Tree, unit: str | None) -> None:
        try:
            found, wanted = self._measure(tree), measure_of(unit) if unit else None
            if not found or not wanted or found.is_number:
                return
            if not _alike(found, wanted):
                dimension = spelt(found.dimension)
                self.faults.error(self.path, "authoring.dimension", found=dimension, unit=unit)
            elif factor := _lacking(found, wanted):
                self.faults.warn(self.path, "authoring.scale", unit=unit, factor=factor)
            elif _other_zero(found, wanted):
                self.faults.warn(self.path, "authoring.zero", unit=unit)
        except (ArithmeticError, ValueError):
            self.faults.error(self.path, "authoring.no-value")

    def _measure(self, tree: Tree) -> Measure | None:
        match tree:
            case Number(value):
                return _typed_number(value)
            case Name(name):
                return self.scope.get(name)
            case Call(function, arguments) if function in FORMULA_UNITS:
                return self._reference(function, arguments)
        if not names(tree) and not _calls_reference(tree):
            value = evaluate(tree, {})[0]
            if math.isnan(value):
                raise ValueError
            if not (isinstance(tree, Operation) and tree.operator in ("*", "/")):
                return _typed_number(value)
        if isinstance(tree, Call):
            return self._call(tree.function, tree.arguments)
        parts = [self._measure(operand) for operand in tree.operands]
        first, last = parts[0], parts[-1]
        match tree.operator:
            case "neg":
                return first
            case "*" | "/":
                return _product(first, _raised(last, 1 if tree.operator == "*" else -1))
            case "^":
                return self._power(first, last, tree.operands[1])
            case "+" | "-":
                return self._common(first, last)
            case "if":
                return self._common(parts[1], last)
            case "<" | "<=" | ">" | ">=":
                self._common(first, last)
        return Measure()

    def _power(self, base: Measure | None, power: Measure | None, tree: Tree) -> Measure | None:
        self._argument("^", power, "1")
        if not names(tree):
            return _raised(base, evaluate(tree, {})[0])
        return Measure() if base and _alike(base, Measure()) else None

    def _common(self, a: Measure | None, b: Measure | None) -> Measure | None:
        """Of two things that are added, compared or chosen between."""
        if not a or not b:
            return None
        if a.is_number or b.is_number:
            return (b if a.is_number else a)._replace(offset=None)
        if not _alike(a, b):
            left, right = spelt(a.dimension), spelt(b.dimension)
            self.faults.error(self.path, "authoring.unlike", left=left, right=right)
            return None
        if factor := _lacking(a, b):
            self.faults.warn(self.path, "authoring.mixed", factor=max(factor, 1 / factor))
            return None
        return min(a, b, key=lambda one: len(one.factors))._replace(offset=None)

    def _call(self, name: str, arguments: tuple[Tree, ...]) -> Measure | None:
        parts = [self._measure(argument) for argument in arguments]
        first, last = parts[0], parts[-1]
        if name in _KEEP_UNIT or name.startswith("intercept"):
            return first._replace(offset=None) if first else None
        if name in ("min", "max"):
            return self._common(first, last)
        if name == "sqrt":
            return _raised(first, 0.5)
        if name.startswith("slope"):
            return _product(first, _raised(last, -1))
        if name in _PLAIN_ARGUMENT:
            self._argument(name, first, "1")
            return Measure() if first else None
        if name in ("ln", "log10"):
            # Fits take logarithms of lengths and times, and what comes of those has any unit.
            return Measure() if first and _alike(first, Measure()) else None
        return Measure() if name == "count" else None

    def _reference(self, name: str, arguments: tuple[Tree, ...]) -> Measure | None:
        *units, result = FORMULA_UNITS[name]
        for argument, unit in zip(arguments, units, strict=False):
            self._argument(name, self._measure(argument), unit)
        return measure_of(result)

    def _argument(self, name: str, found: Measure | None, unit: str) -> None:
        wanted = measure_of(unit)
        if not found or not wanted or found.is_number:
            return
        if not _alike(found, wanted):
            given = spelt(found.dimension)
            self.faults.error(self.path, "authoring.argument", name=name, unit=unit, found=given)
        elif unit == "°" and found.scale == 1:
            return  # a plain number of degrees
        elif factor := _lacking(found, wanted):
            key = "authoring.argument-scale"
            self.faults.warn(self.path, key, name=name, unit=unit, factor=factor)
        elif _other_zero(found, wanted):
            self.faults.warn(self.path, "authoring.zero", unit=unit)


def _typed_number(value: float) -> Measure:
    return Measure(factors=(abs(value),) if value else (), is_number=True)


def _calls_reference(tree: Tree) -> bool:
    return any(isinstance(node, Call) and node.function in FORMULA_UNITS for node in walk(tree))


def _alike(a: Measure, b: Measure) -> bool:
    return all(abs(x - y) < 0.011 for x, y in zip(a.dimension, b.dimension, strict=True))


def _other_zero(a: Measure, b: Measure) -> bool:
    return a.offset is not None and b.offset is not None and abs(a.offset - b.offset) > 1e-6


def _raised(base: Measure | None, power: float) -> Measure | None:
    if not base:
        return None
    dimension, factors = (x * power for x in base.dimension), (x**power for x in base.factors)
    return Measure(tuple(dimension), base.scale**power, tuple(factors), None, base.is_number)


def _product(a: Measure | None, b: Measure | None) -> Measure | None:
    if not a or not b:
        return None
    dimension = tuple(x + y for x, y in zip(a.dimension, b.dimension, strict=True))
    is_number = a.is_number and b.is_number
    return Measure(dimension, a.scale * b.scale, a.factors + b.factors, None, is_number)


def _lacking(found: Measure, wanted: Measure) -> float | None:
    """The conversion that `found` needs, unless the numbers typed into it account for that."""
    needed = found.scale / wanted.scale
    typed = [*found.factors, *(1 / factor for factor in wanted.factors)][:20]
    for count in range(5):
        if any(abs(math.prod(some) / needed - 1) < 2e-3 for some in combinations(typed, count)):
            return None
    # A conversion may be folded into a coefficient: 2000 * L for twice L in mm.
    far = (x for x in typed if abs(math.log(x)) > math.log(50))
    return None if any(abs(math.log10(x / needed)) < 1 for x in far) else needed
