"""Find the accepted formula, and the inputs, that a student's numbers follow from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice, product

from grader.checks.tolerance import gap, inherited_slack, misses
from grader.checks.worksheet import SMALLEST_ERROR, Node, Values, Worksheet
from grader.expressions.evaluation import NAN, Vector, aggregates, at, evaluate, known
from grader.expressions.tree import Tree, names
from grader.locate.entries import Entry
from grader.rubric.model import Choice


@dataclass(frozen=True)
class Match:
    choices: dict[str, Choice]
    """The formula taken for the quantity, and for each unshown step that has several."""
    tree: Tree
    """All of that as one formula over what the workbook shows."""
    inputs: Values
    predicted: Vector
    slack: Vector
    misses: list[int]


def holds(sheet: Worksheet, when: Tree | None) -> Vector:
    """Where a condition is true of the student's own values or of the right ones."""
    if when is None:
        return [1.0]
    own, right = evaluate(when, sheet.own(when)), evaluate(when, sheet.right(when))
    return [float(a == 1 or b == 1) for a, b in zip(own, right, strict=False)]


def accepted(sheet: Worksheet, node: Node) -> list[Choice]:
    first = [Choice(node.quantity.formula)] if node.quantity.formula else []
    return first + [choice for choice in node.quantity.choices if any(holds(sheet, choice.when))]


def plans(sheet: Worksheet, node: Node) -> Iterator[dict[str, Choice]]:
    for choice in accepted(sheet, node):
        open_steps = [
            step
            for step in sheet.steps(choice.tree)
            if any(c.when for c in step.quantity.choices) and not step.confirmed
        ]
        for picks in islice(product(*(accepted(sheet, step) for step in open_steps)), 20):
            yield {node.id: choice} | {
                step.id: pick for step, pick in zip(open_steps, picks, strict=True)
            }


def best_match(sheet: Worksheet, node: Node, entry: Entry) -> Match:
    best: tuple[tuple[float, ...], Match] | None = None
    for choices in plans(sheet, node):
        tree = sheet.expanded(
            choices[node.id].tree, {id: choice.tree for id, choice in choices.items()}
        )
        floor = max(
            SMALLEST_ERROR, node.quantity.keys.tolerance, *(c.tolerance for c in choices.values())
        )
        for inputs in _inputs(sheet, tree, entry, choices):
            match = _match(sheet, entry, choices, tree, inputs, floor)
            if (
                not match.misses
                and choices[node.id].when
                and _is_rather_a_slip(sheet, node, entry, match)
            ):
                continue
            # A formula that fits only some points by chance must not displace the usual one.
            nearly = len(match.misses) if 2 * len(match.misses) < len(entry.values) else math.inf
            rank = (nearly, round(gap(entry, match.predicted), 3) if not match.misses else 0)
            if best is None or rank < best[0]:
                best = (rank, match)
            if not match.misses:
                if rank[1] <= 0.001 * len(entry.values) or not any(
                    c.when for c in node.quantity.choices
                ):
                    return match
                break
    assert best is not None
    return best[1]


def _is_rather_a_slip(sheet: Worksheet, node: Node, entry: Entry, match: Match) -> bool:
    """With many accepted formulas, one may come near a number that a known slip gives exactly."""
    if not misses(entry, match.predicted, match.slack, floor=1e-4):
        return False
    slips = (slip.tree for slip in node.quantity.slips if any(holds(sheet, slip.when)))
    return any(not misses(entry, evaluate(tree, sheet.own(tree)), floor=1e-4) for tree in slips)


def _inputs(
    sheet: Worksheet, tree: Tree, entry: Entry, choices: dict[str, Choice]
) -> Iterator[Values]:
    for values in sheet.combinations(tree):
        size = max(map(len, values.values()), default=1)
        if aggregates(tree):
            yield values
            if entry.quantity.keys.trendline:
                yield from (_without(values, points) for points in _omissions(size))
        elif size > 1 == len(entry.values):
            # A single value may be taken from any fitting point of a series.
            fitting = [holds(sheet, choice.when) for choice in choices.values()]
            points = [
                i for i in range(size) if all(len(f) not in (1, size) or at(f, i) for f in fitting)
            ]
            yield from ({name: [at(vector, i)] for name, vector in values.items()} for i in points)
            yield {name: vector if len(vector) == 1 else [NAN] for name, vector in values.items()}
        else:
            yield {
                name: vector if len(vector) in (1, len(entry.values)) else [NAN]
                for name, vector in values.items()
            }


def _omissions(size: int) -> Iterator[tuple[int, ...]]:
    """A fit may leave out an anomalous point or two, or the points at either end."""
    if size <= 20:
        yield from combinations(range(size), 1)
        for count in range(2, size - 3):
            yield from (tuple(range(count)), tuple(range(size - count, size)))
        yield from combinations(range(size), 2) if 5 < size <= 12 else ()


def _without(values: Values, points: tuple[int, ...]) -> Values:
    return {
        name: [NAN if i in points and len(v) > 1 else x for i, x in enumerate(v)]
        for name, v in values.items()
    }


def _match(
    sheet: Worksheet,
    entry: Entry,
    choices: dict[str, Choice],
    tree: Tree,
    inputs: Values,
    floor: float,
) -> Match:
    predicted = evaluate(tree, inputs)
    slack = inherited_slack(sheet, tree, inputs, predicted)
    missed = [
        p
        for p in misses(entry, predicted, slack, floor)
        if at(predicted, p) == at(predicted, p) or not known(predicted)
    ]
    return Match(choices, tree, inputs, predicted, slack, missed)


def depends_on(match: Match, name: str) -> bool:
    """Whether the numbers would have been others had this input been 2 % off."""
    if name not in names(match.tree):
        return False
    moved = evaluate(match.tree, match.inputs | {name: [1.02 * x for x in match.inputs[name]]})
    return any(abs(a - b) > 0.002 * abs(b) for a, b in zip(moved, match.predicted, strict=True))
