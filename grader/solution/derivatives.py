"""Symbolic derivatives of a formula, kept short enough to read in a cell."""

import math

from grader.expressions.tree import Call, Name, Number, Operation, Tree, names

ZERO = Number(0.0)
ONE = Number(1.0)
TWO = Number(2.0)


class NoDerivativeError(Exception):
    """The formula goes through a table, an iteration or a whole series."""


def power_of(tree: Tree, name: str) -> float | None:
    """n, if the formula is proportional to the name's n-th power.

    >>> from grader.expressions.parsing import parse
    >>> power_of(parse("x / (y * sqrt(x^5))"), "x"), power_of(parse("x + y"), "x")
    (-1.5, None)
    """
    if name not in names(tree):
        return 0.0
    match tree:
        case Name():
            return 1.0
        case Operation("neg", (inner,)) | Call("abs", (inner,)):
            return power_of(inner, name)
        case Call("sqrt", (inner,)):
            return power_of(Operation("^", (inner, Number(0.5))), name)
        case Operation("^", (base, Number(exponent))):
            inside = power_of(base, name)
            return None if inside is None else inside * exponent
        case Operation("*" | "/" as sign, (left, right)):
            a, b = power_of(left, name), power_of(right, name)
            return None if a is None or b is None else a + b if sign == "*" else a - b
    return None


def derivative(tree: Tree, name: str) -> Tree:
    if name not in names(tree):
        return ZERO
    match tree:
        case Name():
            return ONE
        case Operation("neg", (a,)):
            return _minus(ZERO, derivative(a, name))
        case Operation("+", (a, b)):
            return _plus(derivative(a, name), derivative(b, name))
        case Operation("-", (a, b)):
            return _minus(derivative(a, name), derivative(b, name))
        case Operation("*", (a, b)):
            return _plus(times(derivative(a, name), b), times(a, derivative(b, name)))
        case Operation("/", (a, b)):
            falling = _over(times(a, derivative(b, name)), Operation("^", (b, TWO)))
            return _minus(_over(derivative(a, name), b), falling)
        case Operation("^", (a, b)):
            less = Number(b.value - 1) if isinstance(b, Number) else Operation("-", (b, ONE))
            lowered = a if less == ONE else Operation("^", (a, less))
            by_base = times(times(b, lowered), derivative(a, name))
            return _plus(by_base, times(times(tree, Call("ln", (a,))), derivative(b, name)))
        case Operation("if", (test, yes, no)):
            return Operation("if", (test, derivative(yes, name), derivative(no, name)))
        case Call("min" | "max" as function, (a, b)):
            test = Operation("<" if function == "min" else ">", (a, b))
            return derivative(Operation("if", (test, a, b)), name)
        case Call(function, (a,)):
            return times(_outer(function, a), derivative(a, name))
    raise NoDerivativeError


def _outer(function: str, a: Tree) -> Tree:
    slopes: dict[str, Tree] = {
        "sqrt": Operation("/", (ONE, Operation("*", (TWO, Call("sqrt", (a,)))))),
        "exp": Call("exp", (a,)),
        "ln": Operation("/", (ONE, a)),
        "log10": Operation("/", (Number(1 / math.log(10)), a)),
        "sin": Call("cos", (a,)),
        "cos": Operation("neg", (Call("sin", (a,)),)),
        "tan": Operation("/", (ONE, Operation("^", (Call("cos", (a,)), TWO)))),
        "abs": Operation("if", (Operation("<", (a, ZERO)), Number(-1.0), ONE)),
        "round": ZERO,
    }
    if function not in slopes:
        raise NoDerivativeError
    return slopes[function]


def times(a: Tree, b: Tree) -> Tree:
    return ZERO if ZERO in (a, b) else b if a == ONE else a if b == ONE else Operation("*", (a, b))


def _over(a: Tree, b: Tree) -> Tree:
    return ZERO if a == ZERO else Operation("/", (a, b))


def _plus(a: Tree, b: Tree) -> Tree:
    return b if a == ZERO else a if b == ZERO else Operation("+", (a, b))


def _minus(a: Tree, b: Tree) -> Tree:
    return a if b == ZERO else Operation("neg", (b,)) if a == ZERO else Operation("-", (a, b))
