"""Formulas as trees of plain tuples, which can hold arithmetic and nothing else.

A tree is ("number", 2.0), ("name", "D"), ("call", "sqrt", argument, ...), or an operator
followed by its operands: ("*", left, right), ("neg", operand), ("if", test, yes, no).
"""

import ast
import inspect
import math
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from grader.errors import LabgradeError
from grader.rubric.functions import AGGREGATES, POINTWISE

Tree = tuple[Any, ...]

PI: Tree = ("number", math.pi)
_LONGEST = 500
_DEEPEST = 60
_OPERATORS: dict[type, str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.And: "and", ast.Or: "or",
}  # fmt: skip
# Names get a prefix, so that `lambda` and `if` are not Python's keywords.
_WORD = re.compile(r"(?<![\w.])(?!(?:and|or)\b)(?=[^\W\d])|(?<=[^\W\d]\.)(?=[^\W\d])")
# Python would read 0x10 as sixteen, and print a warning of its own for "2or x".
_GLUED = re.compile(r"(?<!\w)\d[\d_]*(?:\.\d*)?(?:[eE][-+]?\d+)?(?![eE][-+]?\d)[^\W\d_]")


@lru_cache(maxsize=4096)
def parse(text: str) -> Tree:
    """
    >>> parse("-lambda / 2")
    ('/', ('neg', ('name', 'lambda')), ('number', 2.0))
    """
    if len(text) > _LONGEST:
        raise LabgradeError("rubric.formula-long", limit=_LONGEST)
    if not re.fullmatch(r"[\w\s.,+\-*/^()<>=]+", text) or _GLUED.search(text):
        raise LabgradeError("rubric.formula-syntax", formula=text)
    source = " ".join(_WORD.sub("_", text).replace("^", "**").split())
    try:
        return _convert(ast.parse(source, mode="eval").body, text, 0)
    except (SyntaxError, ValueError, KeyError, OverflowError, MemoryError, RecursionError):
        raise LabgradeError("rubric.formula-syntax", formula=text) from None


def _convert(node: ast.expr, text: str, depth: int) -> Tree:
    if depth > _DEEPEST:
        raise ValueError

    def inner(child: ast.expr) -> Tree:
        return _convert(child, text, depth + 1)

    match node:
        case ast.Constant(value=int() | float() as value) if math.isfinite(value):
            return ("number", float(value))
        case ast.Name(id=name):
            return PI if name == "_pi" else ("name", name[1:])
        case ast.Attribute(value=ast.Name(id=section), attr=name):
            return ("name", f"{section[1:].replace('_', '-')}.{name.removeprefix('_')}")
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            tree = inner(operand)
            return ("number", -tree[1]) if tree[0] == "number" else ("neg", tree)
        case ast.BinOp(left=left, op=operator, right=right):
            tree = (_OPERATORS[type(operator)], inner(left), inner(right))
            if tree[0] == "^" and not names(tree):
                _refuse_overflow(tree, text)
            return tree
        case ast.BoolOp(op=connective, values=values):
            return (_OPERATORS[type(connective)], *map(inner, values))
        case ast.Compare(left=left, ops=tests, comparators=rest):
            sides = [inner(side) for side in (left, *rest)]
            return ("and", *((_OPERATORS[type(t)], *sides[i : i + 2]) for i, t in enumerate(tests)))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name[1:], [inner(argument) for argument in arguments])
    raise ValueError


def _refuse_overflow(tree: Tree, text: str) -> None:
    from grader.rubric.evaluation import evaluate

    if not math.isfinite(evaluate(tree, {})[0]):
        raise LabgradeError("rubric.formula-overflow", formula=text)


def _call(name: str, arguments: list[Tree]) -> Tree:
    if name == "if" and len(arguments) == 3:
        return ("if", *arguments)
    function = POINTWISE.get(name) or AGGREGATES.get(name)
    if function is None and name != "if":
        raise LabgradeError.unknown("rubric.function", name, [*POINTWISE, *AGGREGATES])
    try:
        inspect.signature(function).bind(*arguments)  # type: ignore[arg-type]
    except TypeError:
        raise LabgradeError("rubric.arguments", name=name) from None
    return ("call", name, *arguments)


def first_child(tree: Tree) -> int:
    """The index at which a node's subtrees begin."""
    return 2 if tree[0] in ("number", "name", "call") else 1


def walk(tree: Tree) -> Iterator[Tree]:
    yield tree
    for child in tree[first_child(tree) :]:
        yield from walk(child)


@lru_cache(maxsize=8192)
def names(tree: Tree) -> tuple[str, ...]:
    return tuple(dict.fromkeys(node[1] for node in walk(tree) if node[0] == "name"))


@lru_cache(maxsize=8192)
def aggregates(tree: Tree) -> bool:
    return any(node[0] == "call" and node[1] in AGGREGATES for node in walk(tree))


def substitute(tree: Tree, replacements: Mapping[str, Tree]) -> Tree:
    if tree[0] == "name":
        return replacements.get(tree[1], tree)
    start = first_child(tree)
    return (*tree[:start], *(substitute(child, replacements) for child in tree[start:]))
