"""The value of a student's formula, with the spreadsheet functions that lab workbooks use."""

import math
import operator
import statistics
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from grader.expressions.tree import Call, Name, Number, Operation, Tree, children

Table = list[list[float | None]]
"""The rows of a range of cells. None stands for a cell without a number."""
Operand = float | Table
_Compiled = Callable[[Sequence[Operand]], Any]
_FAILURES = (ArithmeticError, ValueError, TypeError, LookupError, StopIteration, RecursionError)


def calculate(tree: Tree, operands: Sequence[Operand]) -> Operand:
    """NaN where the formula fails, or calls a function that is not known here."""
    try:
        result = _compile(tree)(operands)
        return result if isinstance(result, list) else float(result)
    except _FAILURES:
        return math.nan


@lru_cache(maxsize=8192)
def _compile(tree: Tree) -> _Compiled:
    parts = [_compile(child) for child in children(tree)]
    match tree:
        case Number(value):
            return lambda operands: value
        case Name(id):
            return operator.itemgetter(int(id))
        case Operation("if"):
            return lambda operands: parts[1 if parts[0](operands) else 2](operands)
        case Call("IFERROR"):
            return parts[0]
        case Operation(name) | Call(name):
            function = _each(_POINTWISE[name]) if name in _POINTWISE else _ON_TABLES[name]
            return lambda operands: function(*[part(operands) for part in parts])


def _each(function: Callable[..., float]) -> Callable[..., Operand]:
    """As in an array formula, a function of numbers takes ranges cell by cell."""

    def applied(*arguments: Any) -> Operand:
        if list not in map(type, arguments):
            return function(*arguments)
        size = max(len(_cells(argument)) for argument in arguments)
        columns = (_cells(a) if isinstance(a, list) else [a] * size for a in arguments)
        return [[function(*(x or 0.0 for x in row))] for row in zip(*columns, strict=True)]

    return applied


def _cells(operand: Operand) -> list[float | None]:
    return [x for row in operand for x in row] if isinstance(operand, list) else [operand]


def _of_numbers(function: Callable[[list[float]], float]) -> Callable[..., float]:
    return lambda *operands: function([x for one in operands for x in _cells(one) if x is not None])


def _pairs(ys: Operand, xs: Operand) -> tuple[list[float], list[float]]:
    rows = zip(_cells(xs), _cells(ys), strict=True)
    whole = [(x, y) for x, y in rows if x is not None and y is not None]
    return [x for x, _ in whole], [y for _, y in whole]


def _squared_deviations(numbers: list[float]) -> float:
    mean = statistics.fmean(numbers)
    return sum((x - mean) ** 2 for x in numbers)


def _linest(ys: Operand, xs: Operand, intercept: float | None = None, _: Any = None) -> Table:
    x, y = _pairs(ys, xs)
    through_origin = intercept == 0
    a, b = statistics.linear_regression(x, y, proportional=through_origin)
    freedom = len(x) - (1 if through_origin else 2)
    residual = sum((v - a * u - b) ** 2 for u, v in zip(x, y, strict=True))
    if not freedom or not residual:
        return [[a, b]]
    x_squares = sum(u * u for u in x)
    total = sum(v * v for v in y) if through_origin else _squared_deviations(y)
    variance = residual / freedom
    a_error = math.sqrt(variance / (x_squares if through_origin else _squared_deviations(x)))
    return [
        [a, b],
        [a_error, None if through_origin else a_error * math.sqrt(x_squares / len(x))],
        [1 - residual / total, math.sqrt(variance)],
        [(total - residual) / variance, freedom],
        [total - residual, residual],
    ]


def _logest(ys: Operand, xs: Operand, *options: Any) -> Table:
    first, *rest = _linest(_each(math.log)(ys), xs, *options)
    return [[math.exp(x or 0.0) for x in first], *rest]


def _forecast(x: float, ys: Operand, xs: Operand) -> float:
    a, b = statistics.linear_regression(*_pairs(ys, xs))
    return a * x + b


def _index(table: Table, row: float, column: float | None = None) -> float | None:
    return _cells(table)[int(row) - 1] if column is None else table[int(row) - 1][int(column) - 1]


def _match(key: float, keys: Table, nearest: float | None = 1) -> int:
    found = enumerate(_cells(keys), 1)
    return max(n for n, x in found if x is not None and (x == key or (nearest and x < key)))


def _vlookup(key: float, table: Table, column: float, nearest: float | None = 1) -> float | None:
    return _index(table, _match(key, [row[:1] for row in table], nearest), column)


def _rounding(whole: Callable[[float], int]) -> Callable[..., float]:
    def rounded(x: float, digits: float = 0) -> float:
        scale = 10.0 ** int(digits)
        return math.copysign(whole(round(abs(x) * scale, 9)) / scale, x)

    return rounded


def _variance(numbers: list[float], lost: int) -> float:
    return _squared_deviations(numbers) / (len(numbers) - lost)


_POINTWISE: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": math.pow, "neg": operator.neg, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge, "=": operator.eq, "<>": operator.ne, "omitted": lambda: None,
    "ABS": abs, "SQRT": math.sqrt, "EXP": math.exp, "LN": math.log, "LOG10": math.log10,
    "LOG": lambda x, base=10: math.log(x, base), "SIN": math.sin, "COS": math.cos,
    "TAN": math.tan, "ASIN": math.asin, "ACOS": math.acos, "ATAN": math.atan,
    "RADIANS": math.radians, "DEGREES": math.degrees, "INT": math.floor, "MOD": operator.mod,
    "ROUND": _rounding(lambda x: math.floor(x + 0.5)), "ROUNDUP": _rounding(math.ceil),
    "ROUNDDOWN": _rounding(math.floor), "TRUNC": _rounding(math.floor), "NOT": operator.not_,
}  # fmt: skip
_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "PRODUCT": math.prod,
    "COUNT COUNTA": len,
    "MIN": min,
    "MAX": max,
    "AND": all,
    "OR": any,
    "AVERAGE": statistics.fmean,
    "MEDIAN": statistics.median,
    "GEOMEAN": statistics.geometric_mean,
    "SUMSQ": lambda xs: sum(x * x for x in xs),
    "DEVSQ": _squared_deviations,
    "AVEDEV": lambda xs: statistics.fmean(abs(x - statistics.fmean(xs)) for x in xs),
    "VAR VAR.S": lambda xs: _variance(xs, 1),
    "VARP VAR.P": lambda xs: _variance(xs, 0),
    "STDEV STDEV.S STDEVA": lambda xs: math.sqrt(_variance(xs, 1)),
    "STDEVP STDEV.P": lambda xs: math.sqrt(_variance(xs, 0)),
}
_ON_TABLES: dict[str, Callable[..., Any]] = {
    **{name: _of_numbers(f) for names, f in _STATISTICS.items() for name in names.split()},
    "SUMPRODUCT": lambda *tables: _of_numbers(sum)(_each(lambda *xs: math.prod(xs))(*tables)),
    "COUNTIF": lambda table, wanted: _cells(table).count(wanted),
    # Formulas are traced without their texts, so COUNTIF(A:A, ">0") is rewritten to this.
    "COUNTABOVE": lambda table, least: sum(x is not None and x > least for x in _cells(table)),
    "SLOPE": lambda ys, xs: statistics.linear_regression(*_pairs(ys, xs)).slope,
    "INTERCEPT": lambda ys, xs: _forecast(0, ys, xs),
    "CORREL": lambda ys, xs: statistics.correlation(*_pairs(ys, xs)),
    "RSQ": lambda ys, xs: statistics.correlation(*_pairs(ys, xs)) ** 2,
    "FORECAST": _forecast,
    "LINEST": _linest,
    "LOGEST": _logest,
    "INDEX": _index,
    "MATCH": _match,
    "VLOOKUP": _vlookup,
}
