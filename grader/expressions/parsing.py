"""A rubric's formula as a tree. Anything but arithmetic on known functions is refused."""

import ast
import inspect
import math
import re
from functools import lru_cache
from itertools import pairwise

from grader.errors import LabgradeError
from grader.expressions.evaluation import evaluate
from grader.expressions.functions import AGGREGATES, POINTWISE
from grader.expressions.tree import PI, Call, Name, Number, Operation, Tree, names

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
    >>> parse("lambda / -2")
    Operation(operator='/', operands=(Name(id='lambda'), Number(value=-2.0)))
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
            return Number(float(value))
        case ast.Name(id=name):
            return PI if name == "_pi" else Name(name[1:])
        case ast.Attribute(value=ast.Name(id=section), attr=name):
            return Name(f"{section[1:].replace('_', '-')}.{name.removeprefix('_')}")
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            tree = inner(operand)
            return Number(-tree.value) if isinstance(tree, Number) else Operation("neg", (tree,))
        case ast.BinOp(left=left, op=operator, right=right):
            tree = Operation(_OPERATORS[type(operator)], (inner(left), inner(right)))
            if tree.operator == "^" and not names(tree):
                _refuse_overflow(tree, text)
            return tree
        case ast.BoolOp(op=connective, values=values):
            return Operation(_OPERATORS[type(connective)], tuple(map(inner, values)))
        case ast.Compare(left=left, ops=tests, comparators=rest):
            sides = [inner(side) for side in (left, *rest)]
            comparisons = (
                Operation(_OPERATORS[type(test)], pair)
                for test, pair in zip(tests, pairwise(sides), strict=True)
            )
            return Operation("and", tuple(comparisons))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name[1:], [inner(argument) for argument in arguments])
    raise ValueError


def _refuse_overflow(tree: Tree, text: str) -> None:
    if not math.isfinite(evaluate(tree, {})[0]):
        raise LabgradeError("rubric.formula-overflow", formula=text)


def _call(name: str, arguments: list[Tree]) -> Tree:
    if name == "if" and len(arguments) == 3:
        return Operation("if", tuple(arguments))
    function = POINTWISE.get(name) or AGGREGATES.get(name)
    if function is None and name != "if":
        raise LabgradeError.unknown("rubric.function", name, [*POINTWISE, *AGGREGATES])
    try:
        inspect.signature(function).bind(*arguments)  # type: ignore[arg-type]
    except TypeError:
        raise LabgradeError("rubric.arguments", name=name) from None
    return Call(name, tuple(arguments))
