"""A formula's tree as a spreadsheet formula."""

from collections.abc import Callable

from grader.expressions.tree import PI, Call, Name, Number, Operation, Tree, names

_BINDING = {"<": 1, "<=": 1, ">": 1, ">=": 1, "+": 2, "-": 2, "neg": 2, "*": 4, "/": 4, "^": 5}
_POINTWISE = ("sqrt", "exp", "ln", "log10", "sin", "cos", "tan", "abs")
_AGGREGATES = {
    "count": "COUNT", "sum": "SUM", "mean": "AVERAGE", "stdev": "STDEV", "slope": "SLOPE",
    "intercept": "INTERCEPT",
}  # fmt: skip


class NoEquivalentError(Exception):
    """A spreadsheet has no such function, or no cell for one of the inputs."""


class Translation:
    """`address(name, whole)` gives a name's cell, or with `whole` the range of all its points.

    >>> from grader.expressions.parsing import parse
    >>> Translation(parse("-a^2 / (b * pi)"), lambda name, whole: name.upper() + "1").text
    '=(-(A1^2))/(B1*PI())'
    """

    def __init__(
        self, tree: Tree, address: Callable[[str, bool], str], gappy: frozenset[str] = frozenset()
    ) -> None:
        self._address, self._gappy = address, gappy
        self.is_array = False
        """Whether it calculates with whole ranges, which older spreadsheets must be told."""
        self.text = "=" + self._spell(tree, False)

    def _spell(self, tree: Tree, whole: bool) -> str:
        def part(child: Tree, binding: int) -> str:
            text = self._spell(child, whole)
            is_weaker = isinstance(child, Operation) and _BINDING.get(child.operator, 9) < binding
            is_loose = is_weaker or (binding and text.startswith("-"))
            return f"({text})" if is_loose else text

        def call(name: str, *arguments: Tree) -> str:
            return f"{name.upper()}({','.join(part(argument, 0) for argument in arguments)})"

        match tree:
            case Number(value):
                return "PI()" if tree == PI else f"{value:.15G}"
            case Name(name):
                return self._address(name, whole)
            case Operation("neg", (operand,)):
                return "-" + part(operand, 6)  # a spreadsheet reads -a^2 as (-a)^2
            case Operation("and" | "or", (only,)):
                return part(only, 0)
            case Operation("and" | "or" as kind, tests):
                joint = "*" if kind == "and" else "+"
                if whole:  # AND and OR would fold the whole range into one answer
                    return f"({joint.join(f'({part(test, 0)})' for test in tests)})"
                return call(kind, *tests)
            case Operation("if", arguments):
                return call("if", *arguments)
            case Call("round", (operand,)):
                return call("int", Operation("+", (operand, Number(0.5))))
            case Call("min" | "max" as name, (a, b)):
                test = Operation("<" if name == "min" else ">", (a, b))
                return call("if", test, a, b) if whole else call(name, a, b)
            case Call(name, arguments) if name in _AGGREGATES:
                return self._aggregate(tree, _AGGREGATES[name], arguments)
            case Call(name, (operand,)) if name in _POINTWISE:
                return call(name, operand)
            case Call():
                raise NoEquivalentError
        sign, (left, right) = tree.operator, tree.operands
        binding = _BINDING[sign]
        return f"{part(left, binding + (sign == '^'))}{sign}{part(right, binding + 1)}"

    def _aggregate(self, tree: Tree, function: str, arguments: tuple[Tree, ...]) -> str:
        texts = [self._spell(argument, True) for argument in arguments]
        if any(not isinstance(argument, Name) for argument in arguments):
            self.is_array = True
            # A blank cell would count as zero inside LN, so such a point is turned into text.
            gappy = [name for name in names(tree) if name in self._gappy]
            if test := "*".join(f"ISNUMBER({self._address(name, True)})" for name in gappy):
                texts = [f'IF({test},{text},"")' for text in texts]
        return f"{function}({','.join(texts)})"
