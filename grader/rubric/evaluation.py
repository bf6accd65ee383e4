"""The value of a formula at every point of a series."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import repeat

from grader.rubric.formula import Tree, names
from grader.rubric.functions import AGGREGATES, POINTWISE, Number, nominal

Vector = list[float]
"""One number for each point, or a single one for them all. NaN stands for no value."""
Values = Mapping[str, Sequence[Number]]
_Compiled = Callable[[Values, int], Number]
_AtOnce = Callable[[Values], Sequence[Number]]

NAN = math.nan
_FAILURES = (ArithmeticError, ValueError, TypeError, IndexError)
_ARITHMETIC = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow,
}  # fmt: skip
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def at(vector: Sequence[float], point: int) -> float:
    return vector[point] if len(vector) > 1 else vector[0]


def spread_to(vector: Vector, size: int) -> Vector:
    return vector * size if len(vector) == 1 else vector


def known(vector: Sequence[float]) -> bool:
    return not all(map(math.isnan, vector))


def evaluate(tree: Tree, values: Values) -> list[Number]:
    """NaN wherever the formula has no finite real value."""
    function, varying, at_once = _prepared(tree)
    size = 1
    for name in varying:
        vector = values[name]
        size = max(size, len(vector))
        at_once = at_once if type(vector[0]) is float else None
    if size == 1:
        return [_guarded(function, values, 0)]
    if at_once:
        try:
            result = at_once(values)
            if type(total := sum(result)) is float and math.isfinite(total):
                return list(result)
        except _FAILURES:
            pass
    return [_guarded(function, values, point) for point in range(size)]


def evaluate_at(tree: Tree, values: Values, point: int) -> float:
    result: float = _guarded(_compile(tree)[0], values, point)
    return result


def derivative(tree: Tree, values: Values, name: str) -> Vector:
    """The partial derivative at each point, by a central difference."""
    steps = [abs(x) * 1e-6 or 1e-12 for x in values[name]]
    above = evaluate(tree, {**values, name: list(map(operator.add, values[name], steps))})
    below = evaluate(tree, {**values, name: list(map(operator.sub, values[name], steps))})
    widths = spread_to(steps, len(above))
    return [(a - b) / (2 * h) for a, b, h in zip(above, below, widths, strict=True)]


def _guarded(function: _Compiled, values: Values, point: int) -> Number:
    try:
        result = function(values, point)
        return (
            result if math.isfinite(result if type(result) is float else nominal(result)) else NAN
        )
    except _FAILURES:
        return NAN


@lru_cache(maxsize=20000)
def _compile(tree: Tree) -> tuple[_Compiled, tuple[str, ...]]:
    """A closure for the tree, and the names that it reads point by point."""
    kind = tree[0]
    if kind == "number":
        number = tree[1]
        return (lambda values, point: number), ()
    if kind == "name":
        name = tree[1]

        def look_up(values: Values, point: int) -> Number:
            vector = values[name]
            return vector[point] if len(vector) > 1 else vector[0]

        return look_up, (name,)
    if kind == "call" and tree[1] in AGGREGATES:
        return (lambda values, point: _aggregate(tree, values)), ()
    compiled = [_compile(child) for child in tree[2 if kind == "call" else 1 :]]
    varying = tuple(dict.fromkeys(name for _, read in compiled for name in read))
    return _operation(tree, [function for function, _ in compiled]), varying


def _operation(tree: Tree, parts: list[_Compiled]) -> _Compiled:
    a, b = parts[0], parts[-1]
    match tree[0]:
        case "+":
            return lambda v, i: a(v, i) + b(v, i)
        case "-":
            return lambda v, i: a(v, i) - b(v, i)
        case "*":
            return lambda v, i: a(v, i) * b(v, i)
        case "/":
            return lambda v, i: a(v, i) / b(v, i)
        case "^":
            return lambda v, i: a(v, i) ** b(v, i)
        case "neg":
            return lambda v, i: -a(v, i)
        case "if":
            return lambda v, i: parts[1](v, i) if a(v, i) else b(v, i)
        case "and":
            return lambda v, i: float(all(part(v, i) for part in parts))
        case "or":
            return lambda v, i: float(any(part(v, i) for part in parts))
        case "call":
            function = POINTWISE[tree[1]]
            return lambda v, i: function(*[part(v, i) for part in parts])
    compare = _COMPARISONS[tree[0]]
    return lambda v, i: float(compare(nominal(a(v, i)), nominal(b(v, i))))


@lru_cache(maxsize=20000)
def _prepared(tree: Tree) -> tuple[_Compiled, tuple[str, ...], _AtOnce | None]:
    return *_compile(tree), _at_once(tree)


def _at_once(tree: Tree) -> _AtOnce | None:
    """Plain arithmetic on whole vectors, which is quicker but fails for all points if for one."""
    if tree[0] == "number":
        constant = tree[1:]
        return lambda values: constant
    if tree[0] == "name":
        return operator.itemgetter(tree[1])
    if tree[0] == "neg":
        return _at_once(("*", ("number", -1.0), tree[1]))
    if (
        tree[0] == "call"
        and len(tree) == 3
        and tree[1] in POINTWISE
        and (inner := _at_once(tree[2]))
    ):
        function = POINTWISE[tree[1]]
        return lambda values: list(map(function, inner(values)))
    operation = _ARITHMETIC.get(tree[0])
    first, second = map(_at_once, tree[1:]) if operation else (None, None)
    if not (operation and first and second):
        return None

    def combined(values: Values) -> Sequence[Number]:
        a, b = first(values), second(values)
        if len(a) == len(b):
            return list(map(operation, a, b))
        if len(a) == 1:
            return list(map(operation, repeat(a[0]), b))
        (only,) = b
        return list(map(operation, a, repeat(only)))

    return combined


def _aggregate(tree: Tree, values: Values) -> Number:
    """Points without a value are left out, as a spreadsheet leaves out blank cells."""
    columns = [evaluate(argument, values) for argument in tree[2:]]
    size = max((len(values[name]) for name in names(tree)), default=1)
    rows = zip(*(spread_to(column, size) for column in columns), strict=True)
    whole = [row for row in rows if not any(x is NAN for x in row)]
    return AGGREGATES[tree[1]](*zip(*whole, strict=True))
