"""Symbolic derivatives of a formula, kept short enough to read in a cell."""

import math

from grader.rubric.formula import Tree, names

ZERO: Tree = ("number", 0.0)
ONE: Tree = ("number", 1.0)
TWO: Tree = ("number", 2.0)


class NoDerivativeError(Exception):
    """The formula goes through a table, an iteration or a whole series."""


def power_of(tree: Tree, name: str) -> float | None:
    """n, if the formula is proportional to the name's n-th power.

    >>> from grader.rubric.formula import parse
    >>> power_of(parse("x / (y * sqrt(x^5))"), "x"), power_of(parse("x + y"), "x")
    (-1.5, None)
    """
    if name not in names(tree):
        return 0.0
    match tree:
        case ("name", _):
            return 1.0
        case ("neg", inner) | ("call", "abs", inner):
            return power_of(inner, name)
        case ("call", "sqrt", inner):
            return power_of(("^", inner, ("number", 0.5)), name)
        case ("^", base, ("number", exponent)):
            inside = power_of(base, name)
            return None if inside is None else inside * exponent
        case ("*" | "/" as sign, left, right):
            a, b = power_of(left, name), power_of(right, name)
            return None if a is None or b is None else a + b if sign == "*" else a - b
    return None


def derivative(tree: Tree, name: str) -> Tree:
    if name not in names(tree):
        return ZERO
    match tree:
        case ("name", _):
            return ONE
        case ("neg", a):
            return _minus(ZERO, derivative(a, name))
        case ("+", a, b):
            return _plus(derivative(a, name), derivative(b, name))
        case ("-", a, b):
            return _minus(derivative(a, name), derivative(b, name))
        case ("*", a, b):
            return _plus(times(derivative(a, name), b), times(a, derivative(b, name)))
        case ("/", a, b):
            falling = _over(times(a, derivative(b, name)), ("^", b, TWO))
            return _minus(_over(derivative(a, name), b), falling)
        case ("^", a, b):
            less = ("number", b[1] - 1) if b[0] == "number" else ("-", b, ONE)
            by_base = times(times(b, a if less == ONE else ("^", a, less)), derivative(a, name))
            return _plus(by_base, times(times(tree, ("call", "ln", a)), derivative(b, name)))
        case ("if", test, yes, no):
            return ("if", test, derivative(yes, name), derivative(no, name))
        case ("call", "min" | "max" as function, a, b):
            return derivative(("if", ("<" if function == "min" else ">", a, b), a, b), name)
        case ("call", function, a):
            return times(_outer(function, a), derivative(a, name))
    raise NoDerivativeError


def _outer(function: str, a: Tree) -> Tree:
    slopes: dict[str, Tree] = {
        "sqrt": ("/", ONE, ("*", TWO, ("call", "sqrt", a))),
        "exp": ("call", "exp", a),
        "ln": ("/", ONE, a),
        "log10": ("/", ("number", 1 / math.log(10)), a),
        "sin": ("call", "cos", a),
        "cos": ("neg", ("call", "sin", a)),
        "tan": ("/", ONE, ("^", ("call", "cos", a), TWO)),
        "abs": ("if", ("<", a, ZERO), ("number", -1.0), ONE),
        "round": ZERO,
    }
    if function not in slopes:
        raise NoDerivativeError
    return slopes[function]


def times(a: Tree, b: Tree) -> Tree:
    return ZERO if ZERO in (a, b) else b if a == ONE else a if b == ONE else ("*", a, b)


def _over(a: Tree, b: Tree) -> Tree:
    return ZERO if a == ZERO else ("/", a, b)


def _plus(a: Tree, b: Tree) -> Tree:
    return b if a == ZERO else a if b == ZERO else ("+", a, b)


def _minus(a: Tree, b: Tree) -> Tree:
    return a if b == ZERO else ("neg", b) if a == ZERO else ("-", a, b)
