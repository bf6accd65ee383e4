"""Name the cause of a wrong number: the simplest slip, or two, that explains every point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from grader.checks.findings import Cause
from grader.checks.inference import solve_for
from grader.checks.matching import Match
from grader.checks.sliding import slid_formula, slid_inputs
from grader.checks.slips import Candidate, Slips
from grader.checks.tolerance import inherited_slack
from grader.checks.worksheet import SMALLEST_ERROR, Node, Values, Worksheet
from grader.expressions.evaluation import Vector, aggregates, at, evaluate, evaluate_at
from grader.expressions.tree import Tree, names
from grader.locate.entries import Entry
from grader.messages import Message

# Two slips may differ by less than the smallest error (ρ for 1000), so exact ones go first.
_EXACT, _NEARLY = 0.0002, 0.002


def diagnose(
    sheet: Worksheet, node: Node, entry: Entry, match: Match, wrong: list[int]
) -> list[Cause]:
    if not node.quantity.keys.lenient or node.quantity.slips:
        for inputs in islice(_distinct(match.inputs, sheet.combinations(match.tree)), 3):
            if causes := _Diagnosis(sheet, node, entry, match, inputs, wrong).causes():
                return causes
    slid = slid_formula(sheet, entry)
    return [slid] if slid and 0 not in wrong else []


def _distinct(first: Values, rest: Iterator[Values]) -> Iterator[Values]:
    yield first
    yield from (values for values in rest if values != first)


class _Diagnosis:
    def __init__(
        self,
        sheet: Worksheet,
        node: Node,
        entry: Entry,
        match: Match,
        inputs: Values,
        wrong: list[int],
    ) -> None:
        self.sheet, self.node, self.entry, self.match = sheet, node, entry, match
        self.inputs, self.wrong = inputs, wrong
        base = evaluate(match.tree, inputs)
        slack = inherited_slack(sheet, match.tree, inputs, base)
        self.rounding = {p: abs(at(slack, p) / (at(base, p) or 1)) for p in wrong}
        self.base = base

    def causes(self) -> list[Cause]:
        size = len(self.entry.values)
        is_partial = 2 * len(self.wrong) < size
        if size > 1:
            for cause, changed in (
                slid_inputs(self.sheet, self.match.tree, self.inputs, self.entry)
                if len(self.wrong) < size or size > 2
                else ()
            ):
                if self._error(Candidate(cause, inputs=changed), may_lack=1) <= (
                    _EXACT if is_partial else SMALLEST_ERROR
                ):
                    return [cause]
        if len(self.wrong) == 1 and size > 2:
            return []
        candidates = list(Slips(self.sheet, self.node, self.entry, self.match, self.inputs))
        if self.node.quantity.keys.lenient:
            candidates = [
                candidate for candidate in candidates if candidate.common and candidate.tree
            ]
        errors = [self._error(candidate) for candidate in candidates]
        for limit in (_EXACT, _NEARLY, SMALLEST_ERROR):
            for candidate, error in zip(candidates, errors, strict=True):
                # One number alone fits some far-fetched slip too easily.
                is_loose = (
                    size == 1 and not candidate.common and (limit > _NEARLY or self._is_rough())
                )
                if error <= limit and (not is_loose or candidate.cause.code == "unit-conversion"):
                    equals = [
                        other for other, e in zip(candidates, errors, strict=True) if e <= limit
                    ]
                    return [self._with_misreadings(candidate, equals)]
        return self._unshown_property() or self._two_slips(candidates)

    def _is_rough(self) -> bool:
        return self.entry.steps[0] > 0.02 * abs(self.entry.values[0])

    def _apply(self, candidate: Candidate) -> tuple[Tree, Values]:
        tree = candidate.tree or self.match.tree
        inputs = self.inputs if candidate.tree is None else self.sheet.own(tree) | self.inputs
        return tree, inputs | candidate.inputs if candidate.inputs else inputs

    def _error(self, candidate: Candidate, factor: float = 1.0, may_lack: int = 0) -> float:
        """The largest relative difference, beyond rounding, at the wrong points."""
        tree, inputs = self._apply(candidate)
        if not aggregates(tree) and any(
            len(inputs[name]) not in (1, len(self.entry.values)) for name in names(tree)
        ):
            return 9.0
        worst, plain = 0.0, candidate.tree is None and not candidate.inputs
        for point in self.wrong:
            value = (
                (at(self.base, point) if plain else evaluate_at(tree, inputs, point))
                * candidate.factor
                * factor
            )
            if value != value and may_lack and len(self.wrong) > 2:
                may_lack -= 1
                continue
            value = abs(value) if self.entry.quantity.keys.magnitude else value
            excess = abs(self.entry.values[point] - value) - self.entry.steps[point] * 1.0001
            error = excess / abs(value) - self.rounding[point] if value else float(excess > 0)
            if not error <= SMALLEST_ERROR:
                return 9.0
            worst = max(worst, error)
        return worst

    def _with_misreadings(self, chosen: Candidate, equals: list[Candidate]) -> Cause:
        """Any constant that would explain the number may be the one that was misread."""
        misread: dict[str, Vector] = {}
        for other in reversed(equals):
            if other.cause.code == chosen.cause.code:
                misread |= {
                    name: v
                    for name, v in other.cause.misread.items()
                    if other is chosen or not self._is_shown(name)
                }
        if chosen.step:
            name, tree = chosen.step
            misread[name] = evaluate(tree, self.sheet.own(tree))
        scale = next((other.factor for other in equals if other.cause.scale), 0.0)
        return replace(
            chosen.cause,
            misread=misread,
            scale=scale if chosen.cause.code == "unit-conversion" else 0.0,
        )

    def _is_shown(self, name: str) -> bool:
        node = self.sheet.node(name)
        return node is None or node.entry is not None

    def _unshown_property(self) -> list[Cause]:
        """All points out by one factor, which a property typed into the formula accounts for."""
        for name, source in (
            self.sheet.inputs(self.match.tree).items() if len(self.wrong) > 2 else ()
        ):
            quantity = source.quantity
            if (
                not source.entry
                and quantity.accept
                and quantity.range
                and quantity.keys.code != "wrong-value"
                and not source.confirmed
            ):
                value = solve_for(
                    self.sheet, self.match.tree, self.inputs, name, quantity.range, self.entry
                )
                if value is not None:
                    why = Message(
                        "cause.implied",
                        symbol=quantity.symbol,
                        value=value,
                        unit=quantity.unit_text,
                        wanted=source.right[0],
                    )
                    return [Cause(quantity.keys.code, why, misread={name: [value]})]
        return []

    def _two_slips(self, candidates: list[Candidate]) -> list[Cause]:
        """One slip that only scales the result, on top of any other."""
        point = self.wrong[0]
        scalings = [(c, factor) for c in candidates if c.common and (factor := self._factor(c))]
        firsts = [
            c
            for c in candidates
            if c.common or (len(self.wrong) > 2 and c.tree and not self._factor(c))
        ]
        for first in firsts:
            tree, inputs = self._apply(first)
            needed = self.entry.values[point] / (
                evaluate_at(tree, inputs, point) * first.factor or 1e-300
            )
            for second, factor in scalings:
                overlap = first.cause.misread.keys() & second.cause.misread
                if second is first or overlap or (first.tree and second.tree):
                    continue
                if abs(needed / factor - 1) < 0.1 and self._error(first, factor) <= _NEARLY:
                    return [replace(first.cause, scale=0.0), replace(second.cause, scale=0.0)]
        return []

    def _factor(self, candidate: Candidate) -> float:
        """What the slip multiplies the result by, or 0 if that differs between points."""
        tree, inputs = self._apply(candidate)
        ends = {self.wrong[0], self.wrong[-1]}
        ratios = [
            evaluate_at(tree, inputs, p) * candidate.factor / (at(self.base, p) or 1e-300)
            for p in ends
        ]
        return ratios[0] if abs(ratios[0] - ratios[-1]) <= 1e-6 * abs(ratios[0]) else 0.0
