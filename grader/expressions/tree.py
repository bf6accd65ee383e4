"""Formulas as immutable trees, which can hold arithmetic and nothing else."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

import msgspec


# Trees are the keys of caches, so each node works out its hash only once.
class Number(msgspec.Struct, frozen=True, cache_hash=True):
    value: float


class Name(msgspec.Struct, frozen=True, cache_hash=True):
    id: str


class Operation(msgspec.Struct, frozen=True, cache_hash=True):
    """`+ - * / ^ < <= > >=` take two operands, `neg` one, `and` and `or` one or more.

    `if` takes a test, the value where it holds, and the value where it does not.
    """

    operator: str
    operands: tuple["Tree", ...]


class Call(msgspec.Struct, frozen=True, cache_hash=True):
    function: str
    arguments: tuple["Tree", ...]


Tree = Number | Name | Operation | Call

PI = Number(math.pi)


def children(tree: Tree) -> tuple[Tree, ...]:
    match tree:
        case Operation():
            return tree.operands
        case Call():
            return tree.arguments
    return ()


def with_children(tree: Tree, children: Iterable[Tree]) -> Tree:
    """The same operator or function on other subtrees. A number or a name stays as it is."""
    match tree:
        case Operation():
            return Operation(tree.operator, tuple(children))
        case Call():
            return Call(tree.function, tuple(children))
    return tree


def walk(tree: Tree) -> Iterator[Tree]:
    """Every node, each before its children."""
    yield tree
    for child in children(tree):
        yield from walk(child)


@lru_cache(maxsize=8192)
def names(tree: Tree) -> tuple[str, ...]:
    """Each name once, in the order of first use."""
    return tuple(dict.fromkeys(node.id for node in walk(tree) if isinstance(node, Name)))


def substitute(tree: Tree, replacements: Mapping[str, Tree]) -> Tree:
    """
    >>> substitute(Call("sqrt", (Name("x"),)), {"x": Number(4.0)})
    Call(function='sqrt', arguments=(Number(value=4.0),))
    """
    if isinstance(tree, Name):
        return replacements.get(tree.id, tree)
    return with_children(tree, [substitute(child, replacements) for child in children(tree)])
