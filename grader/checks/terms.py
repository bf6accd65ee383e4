"""The ways to write the law of propagation for one quantity: in steps, at once, or between."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from operator import mul
from statistics import stdev

from grader.checks.propagation import is_stated
from grader.checks.worksheet import Node, Worksheet, alike
from grader.expressions.evaluation import NAN, Vector, at, derivative, evaluate, known, spread_to
from grader.expressions.tree import Name, Tree, names, substitute

_MOST_WAYS = 600


@dataclass(frozen=True)
class Term:
    """One input's contribution to the relative uncertainty."""

    of: Node
    uncertainty: Node
    sensitivity: Vector
    """The relative change of the result for a unit change of the input."""
    spread: Vector | None
    """None if the workbook does not state it."""
    tainted: bool = False

    @property
    def power(self) -> float:
        """The input's exponent in the formula."""
        return next(
            (s * abs(at(self.of.own, i)) for i, s in enumerate(self.sensitivity) if s == s), NAN
        )

    def relative(self, point: int) -> float:
        return at(self.sensitivity, point) * at(self.spread or [NAN], point)


@dataclass(frozen=True)
class Way:
    base: Vector
    """The value that the relative uncertainty is multiplied by."""
    terms: tuple[Term, ...]
    tainted: bool
    tree: Tree

    @property
    def is_whole(self) -> bool:
        return all(term.spread for term in self.terms)

    def result(self, size: int) -> Vector:
        parts = (
            map(mul, spread_to(term.sensitivity, size), spread_to(term.spread or [NAN], size))
            for term in self.terms
        )
        return list(map(mul, map(abs, spread_to(self.base, size)[:size]), map(math.hypot, *parts)))

    def scaled(self, index: int, factor: float) -> "Way":
        term = self.terms[index]
        changed = replace(term, sensitivity=[factor * s for s in term.sensitivity])
        return replace(self, terms=(*self.terms[:index], changed, *self.terms[index + 1 :]))


def ways(sheet: Worksheet, of: Node, generous: bool = False) -> Iterator[Way]:
    """`generous` adds the other fair readings of what the student stated."""
    return islice(_ways(sheet, of, generous), _MOST_WAYS)


def _ways(sheet: Worksheet, of: Node, generous: bool) -> Iterator[Way]:
    assert of.tree
    seen: set[Tree] = set()
    for as_used in (False, True):
        for tree in _cuts(sheet, (as_used and of.used_tree) or of.tree, as_used):
            if tree in seen:
                continue
            seen.add(tree)
            for terms in product(*_terms(sheet, tree, generous)):
                kept = tuple(filter(None, terms))
                shared = {term.uncertainty: term.spread for term in kept}
                if any(term.spread != shared[term.uncertainty] for term in kept):
                    continue
                for base in of.options() if kept else ():
                    tainted = as_used or any(term.tainted for term in kept) or of.is_off(base)
                    yield Way(base, kept, tainted, tree)


def _cuts(sheet: Worksheet, tree: Tree, as_used: bool) -> Iterator[Tree]:
    """The formula, with each input that has an uncertainty either kept or written out."""
    options: list[list[Tree]] = []
    for name in names(tree):
        node, quantity = sheet.nodes.get(name), sheet.section.uncertainties.get(name)
        spread = sheet.nodes[quantity.id] if quantity else None
        inner = node and node.quantity.is_result and ((as_used and node.used_tree) or node.tree)
        deeper = (
            list(_cuts(sheet, inner, as_used))
            if inner and not (spread and is_stated(sheet, spread))
            else []
        )
        kept: list[Tree] = (
            [Name(name)] if not deeper or (spread and (spread.entry or known(spread.own))) else []
        )
        options.append(kept + deeper)
    for picks in product(*options):
        yield substitute(tree, dict(zip(names(tree), picks, strict=True)))


def _terms(sheet: Worksheet, tree: Tree, generous: bool) -> list[list[Term | None]]:
    """For each uncertain input, the terms that it may give. None leaves an optional one out."""
    values = sheet.own(tree)
    result = evaluate(tree, values)
    found: list[list[Term | None]] = []
    for name in names(tree):
        quantity = sheet.section.uncertainties.get(name)
        if quantity is None or (quantity.keys.optional and not sheet.nodes[quantity.id].entry):
            continue
        of, uncertainty = sheet.nodes[name], sheet.nodes[quantity.id]
        slope = derivative(tree, values, name)
        sensitivity = [abs(at(slope, i) / (y or NAN)) for i, y in enumerate(result)]
        if not any(s * (abs(at(of.own, i)) or 1) > 1e-7 for i, s in enumerate(sensitivity)):
            continue
        options: list[Term | None] = []
        for spread in _spreads(sheet, of, uncertainty, generous):
            for value in of.options() if of.blame else [of.own]:
                rescaled = (
                    sensitivity
                    if value is of.own
                    else [
                        s * abs(at(of.own, i) / (at(value, i) or NAN))
                        for i, s in enumerate(sensitivity)
                    ]
                )
                off = of.is_off(value) or (uncertainty.blame and spread is uncertainty.own)
                options.append(Term(of, uncertainty, rescaled, spread, bool(off)))
        found.append(options + [None] * quantity.keys.optional)
    return found


def _spreads(sheet: Worksheet, of: Node, uncertainty: Node, generous: bool) -> list[Vector | None]:
    if not is_stated(sheet, uncertainty) or uncertainty.quantity.formula:
        return list(uncertainty.options())
    if uncertainty.assumed:
        return [uncertainty.assumed]
    stated = []
    for entry in sheet.part.entries.get(uncertainty.id, []):
        is_certain = entry.stated_unit and entry.quantity.admits(entry.typical)
        readings = [entry, *(entry.plausible_readings() if generous and not is_certain else ())]
        for reading in readings:
            if entry.relative:
                share = (
                    0.01
                    if entry.stated_unit != "1"
                    and (entry.stated_unit == "%" or entry.numbers[0] > 0.2)
                    else 1
                )
                stated.append([share * at(entry.numbers, i) * abs(x) for i, x in enumerate(of.own)])
            else:
                stated.append(reading.values)
    found: list[Vector] = stated[:1] if not generous else list(stated)
    if generous:
        # A stated limit of error may be divided by √3 only inside the formula.
        found += [[x / math.sqrt(3) for x in vector] for vector in stated[:2]]
        found += _with_scatter(of, found[:2] + found[len(stated) :][:1])
    unique = [v for i, v in enumerate(found) if not any(alike(v, other) for other in found[:i])]
    return [*unique] if stated else [*unique, None]


def _with_scatter(of: Node, stated: list[Vector]) -> list[Vector]:
    """Repeated readings add an uncertainty of type A."""
    if not of.entry or not of.entry.repeats:
        return []
    rows = [
        [x for x in row if x == x]
        for row in zip(*(r.values for r in of.entry.repeats), strict=True)
    ]
    scatter = [stdev(row) if len(row) > 1 else 0.0 for row in rows]
    of_mean = [s / math.sqrt(len(row) or 1) for s, row in zip(scatter, rows, strict=True)]
    combined = [
        [math.hypot(a, at(b, i)) for i, a in enumerate(type_a)]
        for type_a in (of_mean, scatter)
        for b in stated
    ]
    averaged = [[x / math.sqrt(len(of.entry.repeats)) for x in vector] for vector in stated[:1]]
    return [*combined, of_mean, scatter, *averaged]
