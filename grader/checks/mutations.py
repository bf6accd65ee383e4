"""The slips that anyone can make in any formula, found by changing its tree in one place."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from grader.expressions.tree import Call, Name, Number, Operation, Tree, children, with_children

_ONE = Number(1.0)
_OTHER_LOGARITHM = {"log10": "ln", "ln": "log10"}
_ORDER = ("log", "factor", "power", "root", "sign", "term", "dropped", "inverted", "brackets")


class Mutation(NamedTuple):
    kind: str
    tree: Tree
    old: Tree
    new: Tree


CODES = {
    "log": "log-base", "factor": "wrong-factor", "power": "wrong-exponent",
    "root": "wrong-exponent", "sign": "wrong-sign", "term": "missing-term",
    "dropped": "wrong-factor", "inverted": "wrong-exponent", "brackets": "wrong-exponent",
}  # fmt: skip


@lru_cache(maxsize=2048)
def mutations(tree: Tree) -> tuple[Mutation, ...]:
    return tuple(sorted(_anywhere(tree, False), key=lambda mutation: _ORDER.index(mutation.kind)))


def _anywhere(tree: Tree, in_power: bool) -> Iterator[Mutation]:
    for kind, old, new, whole in _here(tree, in_power):
        yield Mutation(kind, whole, old, new)
    operator = tree.operator if isinstance(tree, Operation) else None
    subtrees = children(tree)
    for index, child in enumerate(subtrees):
        is_condition = operator == "if" and index == 0
        is_exponent = operator == "^" and index == 1
        if not is_condition and not is_exponent:
            for inner in _anywhere(child, operator == "^"):
                changed = (*subtrees[:index], inner.tree, *subtrees[index + 1 :])
                yield inner._replace(tree=with_children(tree, changed))


def _here(tree: Tree, in_power: bool) -> Iterator[tuple[str, Tree, Tree, Tree]]:
    """Each change at the root: its kind, the piece changed, the piece put in, the new tree."""
    match tree:
        case Call("log10" | "ln" as name, (argument,)):
            logarithm = _OTHER_LOGARITHM[name]
            yield "log", Name(name), Name(logarithm), Call(logarithm, (argument,))
        case Call("sqrt", (argument,)):
            yield "root", tree, argument, argument
        case Call("abs", (Operation("-", (left, right)),)):
            yield "sign", right, right, Operation("+", (left, right))
        case Operation("^", (base, Number(exponent))):
            for other in dict.fromkeys(
                (
                    1.0,
                    2.0,
                    0.5,
                    3.0,
                    -exponent,
                    1 / (exponent or 1),
                    0.2 if exponent == 0.25 else 1.0,
                )
            ):
                if other != exponent:
                    changed = base if other == 1 else Operation("^", (base, Number(other)))
                    yield "power", tree, changed, changed
            if exponent == 2:
                doubled = Operation("*", (base, Number(2.0)))
                yield "power", tree, doubled, doubled
        case Name() if not in_power:
            squared = Operation("^", (tree, Number(2.0)))
            yield "power", tree, squared, squared
        case Operation("+" | "-" as sign, (left, right)):
            yield "sign", right, right, Operation("-" if sign == "+" else "+", (left, right))
            yield "term", right, right, left
            yield "term", left, left, right if sign == "+" else Operation("neg", (right,))
        case Operation("*" | "/" as sign, (left, right)):
            for piece, rest in (
                (right, left),
                (left, right if sign == "*" else Operation("/", (_ONE, right))),
            ):
                if isinstance(piece, Number | Name) and piece != _ONE:
                    yield "factor" if isinstance(piece, Number) else "dropped", piece, piece, rest
            flipped = Operation("/" if sign == "*" else "*", (left, right))
            yield "factor" if isinstance(right, Number) else "inverted", right, right, flipped
            if sign == "/":
                yield "inverted", tree, tree, Operation("/", (right, left))
                for unbracketed in _without_brackets(left, right):
                    yield "brackets", right, right, unbracketed


def _without_brackets(numerator: Tree, denominator: Tree) -> Iterator[Tree]:
    """x / (a·b·c) typed as x / (a·b) · c, or as x / a · b · c."""
    match denominator:
        case Operation("*", (leading, last)):
            yield Operation("*", (Operation("/", (numerator, leading)), last))
            match leading:
                case Operation("*", (first, second)):
                    quotient = Operation("/", (numerator, first))
                    yield Operation("*", (Operation("*", (quotient, second)), last))
