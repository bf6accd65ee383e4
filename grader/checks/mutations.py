"""The slips that anyone can make in any formula, found by changing its tree in one place."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from grader.rubric.formula import Tree, first_child

_ONE: Tree = ("number", 1.0)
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
    for index in range(first_child(tree), len(tree)):
        is_condition = tree[0] == "if" and index == 1
        if not is_condition and not (tree[0] == "^" and index == 2):
            for inner in _anywhere(tree[index], tree[0] == "^"):
                yield inner._replace(tree=(*tree[:index], inner.tree, *tree[index + 1 :]))


def _here(tree: Tree, in_power: bool) -> Iterator[tuple[str, Tree, Tree, Tree]]:
    """Each change at the root: its kind, the piece changed, the piece put in, the new tree."""
    match tree:
        case ("call", "log10" | "ln" as name, argument):
            yield (
                "log",
                ("name", name),
                ("name", _OTHER_LOGARITHM[name]),
                ("call", _OTHER_LOGARITHM[name], argument),
            )
        case ("call", "sqrt", argument):
            yield "root", tree, argument, argument
        case ("call", "abs", ("-", left, right)):
            yield "sign", right, right, ("+", left, right)
        case ("^", base, ("number", exponent)):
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
                    changed = base if other == 1 else ("^", base, ("number", other))
                    yield "power", tree, changed, changed
            if exponent == 2:
                doubled = ("*", base, ("number", 2.0))
                yield "power", tree, doubled, doubled
        case ("name", _) if not in_power:
            squared = ("^", tree, ("number", 2.0))
            yield "power", tree, squared, squared
        case ("+" | "-" as sign, left, right):
            yield "sign", right, right, ("-" if sign == "+" else "+", left, right)
            yield "term", right, right, left
            yield "term", left, left, right if sign == "+" else ("neg", right)
        case ("*" | "/" as sign, left, right):
            for piece, rest in (
                (right, left),
                (left, right if sign == "*" else ("/", _ONE, right)),
            ):
                if piece[0] in ("number", "name") and piece != _ONE:
                    yield "factor" if piece[0] == "number" else "dropped", piece, piece, rest
            flipped = ("/" if sign == "*" else "*", left, right)
            yield "inverted" if right[0] != "number" else "factor", right, right, flipped
            if sign == "/":
                yield "inverted", tree, tree, ("/", right, left)
            if sign == "/" and right[0] == "*":
                yield "brackets", right, right, ("*", ("/", left, right[1]), right[2])
                if right[1][0] == "*":
                    yield (
                        "brackets",
                        right,
                        right,
                        ("*", ("*", ("/", left, right[1][1]), right[1][2]), right[2]),
                    )
