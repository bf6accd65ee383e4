"""Cut a formula into steps, so that a difference inside it is a number of its own."""

from functools import lru_cache
from typing import NamedTuple

from grader.expressions.spreadsheet import parse_shape
from grader.expressions.tree import Call, Name, Operation, Tree, children, names, with_children

_SETTINGS = {"ROUND": 1, "ROUNDUP": 1, "ROUNDDOWN": 1, "LOG": 1, "INDEX": 1, "LINEST": 2}
"""For each function, the argument from which on its numbers say how it works, and are no data."""


class Steps(NamedTuple):
    trees: tuple[Tree, ...]
    """The last is the cell's value. Each earlier one serves those after it as one more operand."""
    settings: frozenset[int]
    """The operands that are exponents, counts of digits and the like."""


@lru_cache(maxsize=4096)
def steps_of(shape: str) -> Steps | None:
    """
    >>> len(steps_of("(@-@)/#*@").trees)
    2
    """
    whole = parse_shape(shape)
    if whole is None:
        return None
    count = shape.count("@") + shape.count("#")
    trees: list[Tree] = []

    def cut(tree: Tree, may_stay: bool) -> Tree:
        is_sum = isinstance(tree, Operation) and tree.operator in ("+", "-")
        rebuilt = with_children(tree, [cut(child, is_sum) for child in children(tree)])
        if may_stay or not is_sum or not _is_plain(tree):
            return rebuilt
        trees.append(rebuilt)
        return Name(str(count + len(trees) - 1))

    last = cut(whole, True)
    return Steps((*trees, last), frozenset(map(int, _settings(whole))))


def _is_plain(tree: Tree) -> bool:
    if isinstance(tree, Call) or (isinstance(tree, Operation) and tree.operator == "^"):
        return False
    return all(map(_is_plain, children(tree)))


def _settings(tree: Tree) -> list[str]:
    parts = children(tree)
    start = len(parts)
    if isinstance(tree, Operation) and tree.operator == "^":
        start = 1
    elif isinstance(tree, Call):
        start = _SETTINGS.get(tree.function, start)
    inner = [name for part in parts[:start] for name in _settings(part)]
    return inner + [name for part in parts[start:] for name in names(part)]
