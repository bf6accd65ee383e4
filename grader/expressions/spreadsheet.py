"""Parse the shape of a student's formula, in which @ is a reference and # a typed number."""

import math
import re
from functools import lru_cache

from grader.expressions.tree import PI, Call, Name, Number, Operation, Tree

_TOKEN = re.compile(r"[A-Z][A-Z0-9._]*\(|TRUE|FALSE|<=|>=|<>|.", re.DOTALL)
# Loosest first. Unlike in algebra, a minus sign binds more tightly than any of these.
_LEVELS = (("<", "<=", ">", ">=", "=", "<>"), ("+", "-"), ("*", "/"), ("^",))
_CONSTANTS = {"TRUE": Number(1.0), "FALSE": Number(0.0), '"': Number(math.nan)}
_LONGEST = 1500
OMITTED = Call("omitted", ())


@lru_cache(maxsize=4096)
def parse_shape(shape: str) -> Tree | None:
    """The operands are named "0", "1" and so on. None if it is more than arithmetic and calls.

    >>> parse_shape("-@^#")
    Operation(operator='^', operands=(Operation(operator='neg', operands=(Name(id='0'),)), \
Name(id='1')))
    """
    if len(shape) > _LONGEST:
        return None
    try:
        return _Parser(shape).whole()
    except (ValueError, IndexError, RecursionError):
        return None


class _Parser:
    def __init__(self, shape: str) -> None:
        self._waiting = ["", *reversed(_TOKEN.findall(shape))]
        self._operands = 0

    def whole(self) -> Tree:
        tree = self._expression()
        self._expect("")
        return tree

    def _expect(self, token: str) -> None:
        if self._waiting.pop() != token:
            raise ValueError

    def _expression(self, level: int = 0) -> Tree:
        if level == len(_LEVELS):
            return self._signed()
        tree = self._expression(level + 1)
        while self._waiting[-1] in _LEVELS[level]:
            operator = self._waiting.pop()
            tree = Operation(operator, (tree, self._expression(level + 1)))
        return tree

    def _signed(self) -> Tree:
        token = self._waiting.pop()
        if token == "+":
            return self._signed()
        if token == "-":
            return Operation("neg", (self._signed(),))
        tree = self._atom(token)
        if self._waiting[-1] == "%":
            self._waiting.pop()
            return Operation("/", (tree, Number(100.0)))
        return tree

    def _atom(self, token: str) -> Tree:
        if token in ("@", "#"):
            self._operands += 1
            return Name(str(self._operands - 1))
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if token == "(":
            tree = self._expression()
            self._expect(")")
            return tree
        if token.endswith("("):
            return _call(token[:-1], self._arguments())
        raise ValueError

    def _arguments(self) -> list[Tree]:
        arguments: list[Tree] = []
        while self._waiting[-1] != ")":
            if arguments:
                self._expect(",")
            arguments.append(OMITTED if self._waiting[-1] in (",", ")") else self._expression())
        self._expect(")")
        return arguments


def _call(function: str, arguments: list[Tree]) -> Tree:
    if function == "PI":
        return PI
    if function in ("POWER", "POW") and len(arguments) == 2:
        return Operation("^", tuple(arguments))
    if function == "IF" and len(arguments) in (2, 3):
        return Operation("if", (*arguments, Number(0.0))[:3])
    return Call(function, tuple(arguments))
