"""The law of propagation as a formula, to be printed or put in a cell."""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

from grader.expressions.evaluation import aggregates
from grader.expressions.tree import Call, Name, Number, Operation, Tree, names, substitute
from grader.solution.derivatives import TWO, NoDerivativeError, derivative, power_of, times
from grader.solution.model import Item

Formula = tuple[Tree, dict[str, Item]]


def formula_of(item: Item) -> Formula | None:
    """How an item is calculated. None for an input, or if no formula can say it."""
    if item.tree:
        return item.tree, item.inputs
    try:
        return _propagation(item.of) if item.of else None
    except NoDerivativeError:
        return None


def _propagation(value: Item) -> Formula | None:
    """u = y·√Σ(n·u(x)/x)² for a product of powers, and otherwise u = √Σ(∂y/∂x·u(x))²."""
    tree, items = _in_independent_terms(value)
    spreads = {
        key: spread
        for key in names(tree)
        if items[key].sources and (spread := items[key].uncertainty)
    }
    if aggregates(tree):
        return None
    items |= {item.key: item for item in (value, *spreads.values())}
    powers = {key: power_of(tree, key) for key in spreads}
    is_product = None not in powers.values() and not any(0 in items[k].values for k in spreads)
    terms: list[Tree] = []
    for key, spread in spreads.items():
        u = Name(spread.key)
        if not is_product:
            terms.append(times(_unsigned(derivative(_unsigned(tree), key)), u))
        elif power := powers[key]:
            terms.append(Operation("/", (times(Number(abs(power)), u), Name(key))))
    if not terms:
        return None
    total = terms[0]
    if len(terms) > 1:
        squares: Iterator[Tree] = (Operation("^", (term, TWO)) for term in terms)
        total = Call("sqrt", (reduce(lambda a, b: Operation("+", (a, b)), squares),))
    if is_product:
        total = Operation("*", (Name(value.key), total))
    is_signed = any(x < 0 for key in names(total) for x in items[key].values)
    if is_signed or (len(terms) == 1 and not is_product):
        total = Call("abs", (total,))
    return total, {key: items[key] for key in names(total)}


def _in_independent_terms(value: Item) -> Formula:
    """Steps are opened until no two of them share an error, and each has its own uncertainty."""
    assert value.tree
    tree, items = value.tree, dict(value.inputs)
    while True:
        uncertain = [items[key] for key in names(tree) if items[key].sources]
        closed = [item for item in uncertain if not item.uncertainty]
        for pair in combinations(uncertain, 2):
            if pair[0].sources & pair[1].sources:
                closed += [item for item in pair if item.propagates]
        if not closed:
            return tree, items
        step = max(closed, key=lambda item: len(item.sources))
        assert step.tree
        tree, items = substitute(tree, {step.key: step.tree}), items | step.inputs


def _unsigned(tree: Tree) -> Tree:
    """A sign is lost in the square."""
    match tree:
        case Operation("neg", (inner,)) | Call("abs", (inner,)):
            return _unsigned(inner)
    return tree
