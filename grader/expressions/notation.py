"""Formulas written for people: with symbols, or with numbers put in."""

from collections.abc import Callable
from dataclasses import dataclass

from grader.expressions.tree import PI, Call, Name, Number, Operation, Tree
from grader.messages import Language, Words, number

_BINDING = {
    "or": 0, "and": 0, "<": 1, "<=": 1, ">": 1, ">=": 1,
    "+": 2, "-": 2, "neg": 3, "*": 4, "/": 4, "^": 5,
}  # fmt: skip
_SIGNS = {"*": "·", "-": "−", "<=": "≤", ">=": "≥", "and": "∧", "or": "∨"}
_POWERS = {2.0: "²", 3.0: "³"}


@dataclass(frozen=True)
class Written:
    """A formula inside a message."""

    tree: Tree
    symbol: Callable[[str], Words]

    def render(self, language: Language) -> str:
        return write(self.tree, lambda name: self.symbol(name).render(language), language)


def write(tree: Tree, spell: Callable[[str], str], language: Language = "en") -> str:
    """`spell` gives the text that stands for a name.

    >>> from grader.expressions.parsing import parse
    >>> write(parse("2 * a / (b * c^2)"), str.upper)
    '2 · A / (B · C²)'
    """

    def part(child: Tree, binding: int) -> str:
        text = write(child, spell, language)
        is_leaf = isinstance(child, Number | Name)
        signed = is_leaf and text.startswith("-")
        has_exponent = is_leaf and binding > 5 and text[:1].isdigit() and "e" in text
        is_weaker = isinstance(child, Operation) and _BINDING.get(child.operator, 9) < binding
        loose = is_weaker or signed or has_exponent
        return f"({text})" if loose else text

    comma = "; " if language == "pl" else ", "
    match tree:
        case Number(value):
            return "π" if tree == PI else number(value, language, 6)
        case Name(name):
            return spell(name)
        case Operation("neg", (operand,)):
            return "−" + part(operand, 4)
        case Call("sqrt", (operand,)):
            return f"√({part(operand, 0)})"
        case Call("abs", (operand,)):
            return f"|{part(operand, 0)}|"
        case Call(name, arguments):
            return f"{name}({comma.join(write(a, spell, language) for a in arguments)})"
        case Operation("if", arguments):
            return f"if({comma.join(part(a, 0) for a in arguments)})"
        case Operation("^", (base, exponent)):
            raised = _POWERS.get(exponent.value) if isinstance(exponent, Number) else None
            return part(base, 6) + (raised or "^" + part(exponent, 6))
    sign, (first, *rest) = tree.operator, tree.operands
    binding = _BINDING[sign]
    tighter = binding + (sign in "-/")
    joint = f" {_SIGNS.get(sign, sign)} "
    return joint.join([part(first, binding), *(part(child, tighter) for child in rest)])
