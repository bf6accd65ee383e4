"""The usual mistakes in propagating uncertainty."""

import math
from collections.abc import Iterator
from dataclasses import replace

from grader.checks.findings import Cause
from grader.checks.terms import Way
from grader.checks.unit_slips import POWERS_OF_TEN, conversion_cause, unit_ratios
from grader.checks.worksheet import Node
from grader.expressions.evaluation import Vector, at
from grader.messages import Message

Outcome = tuple[Cause, Vector]
LINEAR_SUM = Cause("uncertainty-linear-sum", Message("cause.linear-sum"))
RELATIVE = Cause("uncertainty-relative", Message("cause.relative"))


def common_slips(way: Way, size: int) -> Iterator[Outcome]:
    if len(way.terms) > 1:
        yield (
            LINEAR_SUM,
            [
                abs(at(way.base, i)) * sum(term.relative(i) for term in way.terms)
                for i in range(size)
            ],
        )
    for cause, changed in wrong_sensitivities(way):
        yield cause, changed.result(size)
    relative = replace(way, base=[1.0]).result(size)
    yield RELATIVE, relative
    yield RELATIVE, [100 * x for x in relative]


def wrong_sensitivities(way: Way) -> Iterator[tuple[Cause, Way]]:
    """Of the terms whose uncertainties are known: any other can be made up for."""
    for index, term in enumerate(way.terms):
        if not term.spread:
            continue
        power, symbol = term.power, term.of.quantity.symbol
        twins = sum(other.uncertainty is term.uncertainty for other in way.terms)
        if twins > 1:
            why = Message("cause.root-two", symbol=term.uncertainty.quantity.symbol)
            yield Cause("uncertainty-sensitivity", why), way.scaled(index, 0)
        elif abs(power - round(power * 2) / 2) < 1e-3 and abs(power - 1) > 1e-3 and power > 0:
            for used in (1.0, math.sqrt(power), power**2):
                why = Message(
                    "cause.sensitivity", symbol=symbol, used=round(used, 2), wanted=round(power, 2)
                )
                yield Cause("uncertainty-sensitivity", why), way.scaled(index, used / power)


def rarer_slips(way: Way, size: int, node: Node) -> Iterator[Outcome]:
    result = way.result(size)
    for index, term in enumerate(way.terms):
        if len(way.terms) > 1 and not term.uncertainty.quantity.keys.optional:
            why = Message("cause.missing-contribution", symbol=term.uncertainty.quantity.symbol)
            yield Cause("missing-term", why), way.scaled(index, 0).result(size)
    for ratio in unit_ratios(node.quantity):
        yield conversion_cause(ratio), [ratio * x for x in result]
    no_root = Cause("wrong-exponent", Message("cause.no-root"))
    yield no_root, [x * x for x in result]
    yield no_root, [x * x / abs(at(way.base, i) or 1) for i, x in enumerate(result)]
    for index, term in enumerate(way.terms):
        symbol = term.uncertainty.quantity.symbol
        undivided = replace(
            term, sensitivity=[s * abs(at(term.of.own, i)) for i, s in enumerate(term.sensitivity)]
        )
        why = Message("cause.absolute-term", symbol=symbol, of=term.of.quantity.symbol)
        yield (
            Cause("uncertainty-sensitivity", why),
            replace(way, terms=(*way.terms[:index], undivided, *way.terms[index + 1 :])).result(
                size
            ),
        )
        if term.of.tree:
            for factor in (2.0, 0.5):
                why = Message(
                    "cause.sensitivity",
                    symbol=term.of.quantity.symbol,
                    used=round(term.power * factor, 2),
                    wanted=round(term.power, 2),
                )
                yield Cause("uncertainty-sensitivity", why), way.scaled(index, factor).result(size)
    for index, term in enumerate(way.terms):
        symbol = term.uncertainty.quantity.symbol
        for ratio in POWERS_OF_TEN[:10]:
            why = Message("cause.term-unit", symbol=symbol, of=term.of.quantity.symbol)
            yield Cause("unit-conversion", why), way.scaled(index, ratio).result(size)
    if way.is_whole:
        bare = [
            math.hypot(*(at(term.spread or [0.0], i) for term in way.terms)) for i in range(size)
        ]
        yield Cause("uncertainty-sensitivity", Message("cause.no-sensitivity")), bare
