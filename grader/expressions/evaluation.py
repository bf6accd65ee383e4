"""The value of a formula at every point of a series."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import repeat

from grader.expressions.functions import AGGREGATES, POINTWISE, Numeric, nominal
from grader.expressions.tree import Call, Name, Number, Operation, Tree, names, walk

Vector = list[float]
"""One number for each point, or a single one for them all. NaN stands for no value."""
Values = Mapping[str, Sequence[Numeric]]
_Compiled = Callable[[Values, int], Numeric]
_AtOnce = Callable[[Values], Sequence[Numeric]]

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


def evaluate(tree: Tree, values: Values) -> list[Numeric]:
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


@lru_cache(maxsize=8192)
def aggregates(tree: Tree) -> bool:
    """Whether any part of the formula turns a series into one number."""
    return any(isinstance(node, Call) and node.function in AGGREGATES for node in walk(tree))


def _guarded(function: _Compiled, values: Values, point: int) -> Numeric:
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
    match tree:
        case Operation():
            parts, varying = _compile_each(tree.operands)
            return _operation(tree.operator, parts), varying
        case Name():
            return _look_up(tree.id), (tree.id,)
        case Number():
            number = tree.value
            return (lambda values, point: number), ()
        case Call() if tree.function in AGGREGATES:
            return (lambda values, point: _aggregate(tree, values)), ()
    function = POINTWISE[tree.function]
    parts, varying = _compile_each(tree.arguments)
    return (lambda v, i: function(*[part(v, i) for part in parts])), varying


def _compile_each(trees: tuple[Tree, ...]) -> tuple[list[_Compiled], tuple[str, ...]]:
    compiled = [_compile(tree) for tree in trees]
    varying = tuple(dict.fromkeys(name for _, read in compiled for name in read))
    return [function for function, _ in compiled], varying


def _look_up(name: str) -> _Compiled:
    def look_up(values: Values, point: int) -> Numeric:
        vector = values[name]
        return vector[point] if len(vector) > 1 else vector[0]

    return look_up


def _operation(sign: str, parts: list[_Compiled]) -> _Compiled:
    a, b = parts[0], parts[-1]
    match sign:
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
    compare = _COMPARISONS[sign]
    return lambda v, i: float(compare(nominal(a(v, i)), nominal(b(v, i))))


@lru_cache(maxsize=20000)
def _prepared(tree: Tree) -> tuple[_Compiled, tuple[str, ...], _AtOnce | None]:
    return *_compile(tree), _at_once(tree)


def _at_once(tree: Tree) -> _AtOnce | None:
    """Plain arithmetic on whole vectors, which is quicker but fails for all points if for one."""
    match tree:
        case Operation() if tree.operator in _ARITHMETIC:
            first, second = map(_at_once, tree.operands)
            if first and second:
                return _combined(_ARITHMETIC[tree.operator], first, second)
        case Name():
            return operator.itemgetter(tree.id)
        case Number():
            constant = (tree.value,)
            return lambda values: constant
        case Operation("neg", (operand,)):
            return _at_once(Operation("*", (Number(-1.0), operand)))
        case Call(name, (argument,)) if name in POINTWISE:
            if inner := _at_once(argument):
                function = POINTWISE[name]
                return lambda values: list(map(function, inner(values)))
    return None


def _combined(operation: Callable[..., Numeric], first: _AtOnce, second: _AtOnce) -> _AtOnce:
    def combined(values: Values) -> Sequence[Numeric]:
        a, b = first(values), second(values)
        if len(a) == len(b):
            return list(map(operation, a, b))
        if len(a) == 1:
            return list(map(operation, repeat(a[0]), b))
        (only,) = b
        return list(map(operation, a, repeat(only)))

    return combined


def _aggregate(tree: Call, values: Values) -> Numeric:
    """Points without a value are left out, as a spreadsheet leaves out blank cells."""
    columns = [evaluate(argument, values) for argument in tree.arguments]
    size = max((len(values[name]) for name in names(tree)), default=1)
    rows = zip(*(spread_to(column, size) for column in columns), strict=True)
    whole = [row for row in rows if not any(x is NAN for x in row)]
    return AGGREGATES[tree.function](*zip(*whole, strict=True))
