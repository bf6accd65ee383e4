"""A formula taken apart into steps, each with its value."""

import math
import operator

from grader.sheets.formulas import functions
from tests.marking.transformations.cells import is_plain
from tests.marking.transformations.formulas import TOKEN, USING_ADDRESSES, target_of

OPERATIONS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
    "ABS": abs, "EXP": math.exp, "LN": math.log, "LOG10": math.log10, "POWER": math.pow,
    "SQRT": math.sqrt, "PI": lambda: math.pi, "LOG": lambda x, base=10: math.log(x, base),
}  # fmt: skip
PRECEDENCE = [{"=", "<", ">", "&"}, {"+", "-"}, {"*", "/"}, {"^"}]


def _apply(operation, *arguments):
    """NaN stands for whatever cannot be computed here."""
    if operation not in OPERATIONS or any(map(math.isnan, arguments)):
        return math.nan
    try:
        return OPERATIONS[operation](*arguments)
    except (ArithmeticError, ValueError):
        return math.nan


class Parts:
    """The brackets and products inside a formula that refer to a cell.

    `values` has the value of each, by its span of tokens.
    """

    def __init__(self, formula, sheet, cells, workbook):
        self.formula = formula
        self.tokens = list(TOKEN.finditer(formula))
        self.inputs = [cells.get(target_of(token, sheet, workbook)) for token in self.tokens]
        self.values = {}
        self.at = 0
        self._expression()
        if self.at != len(self.tokens) or functions(formula) & USING_ADDRESSES:
            self.values.clear()

    def cut(self, span):
        """The text before a part, the part without its brackets, and the text after it."""
        first, last = self.tokens[span[0]], self.tokens[span[1] - 1]
        part = self.formula[first.start() : last.end()]
        if self._is_bracket(*span):
            part = part[1:-1]
        return self.formula[: first.start()], part, self.formula[last.end() :]

    def _is_bracket(self, start, end):
        depth = 0
        for token in self.tokens[start : end - 1]:
            depth += token[0].endswith("(") - (token[0] == ")")
            if depth == 0:
                return False
        return self.tokens[start][0] == "("

    def _next(self):
        return self.tokens[self.at][0] if self.at < len(self.tokens) else ""

    def _take(self):
        text = self._next()
        self.at += 1
        return text

    def _note(self, start, value):
        inner = [token for token in self.tokens[start : self.at] if token[0] not in ("(", ")")]
        whole = [token for token in self.tokens if token[0] not in ("(", ")")]
        has_input = any(cell is not None for cell in self.inputs[start : self.at])
        if math.isfinite(value) and has_input and 1 < len(inner) < len(whole):
            self.values[start, self.at] = value

    def _expression(self, level=0):
        if level == len(PRECEDENCE):
            return self._operand()
        start = self.at
        value = self._expression(level + 1)
        while self._next() in PRECEDENCE[level]:
            sign = self._take()
            if level == 0 and self._next() in ("=", ">"):
                sign += self._take()
            value = _apply(sign, value, self._expression(level + 1))
            # A product that fills a bracket is noted with it.
            fills = start > 0 and self.tokens[start - 1][0] == "(" and self._next() == ")"
            if sign in ("*", "/") and not fills:
                self._note(start, value)
        return value

    def _operand(self):
        """In a spreadsheet a sign binds tighter than a power: -2^2 is 4."""
        start, text = self.at, self._take()
        if not text:
            return math.nan
        if text in ("+", "-"):
            return _apply(text, 0.0, self._operand())
        token, cell = self.tokens[start], self.inputs[start]
        if text == "(":
            value = self._expression()
            self._take()
            self._note(start, value)
        elif token["function"]:
            value = _apply(token["function"].upper(), *self._arguments())
        elif token["number"]:
            value = float(text)
        else:
            value = cell.number if is_plain(cell) else math.nan
        while self._next() == "%":
            self._take()
            value /= 100
        return value

    def _arguments(self):
        arguments = []
        while self._next() not in (")", ""):
            if self._next() == ",":
                self._take()
            else:
                arguments.append(self._expression())
        self._take()
        return arguments
