"""Every single slip that could lie behind a wrong number, likeliest first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from grader.checks.findings import Cause
from grader.checks.matching import Match, accepted, holds
from grader.checks.mutations import CODES, mutations
from grader.checks.unit_slips import unit_ratios
from grader.checks.worksheet import Node, Values, Worksheet, alike
from grader.expressions.evaluation import Vector, evaluate, known
from grader.expressions.notation import Written
from grader.expressions.tree import Name, Operation, Tree
from grader.locate.entries import Entry
from grader.messages import Message, Words
from grader.rubric.chain import Chain
from grader.units import NONE, any_unit

_STRAY_FACTORS = (2.0, 0.5, 4.0, 0.25)


@dataclass(frozen=True)
class Candidate:
    cause: Cause
    tree: Tree | None = None
    """The changed formula, if the slip is not just in `inputs` or a factor on the result."""
    inputs: Values | None = None
    factor: float = 1.0
    step: tuple[str, Tree] | None = None
    """An unshown step that was calculated by this other formula."""
    common: bool = False
    """Frequent enough to be believed as one of two slips in one number."""


class Slips:
    def __init__(
        self, sheet: Worksheet, node: Node, entry: Entry, match: Match, inputs: Values
    ) -> None:
        self.sheet, self.node, self.entry, self.match, self.inputs = (
            sheet,
            node,
            entry,
            match,
            inputs,
        )
        self.formula = match.choices[node.id].tree
        self.sources = sheet.inputs(match.tree)

    def __iter__(self) -> Iterator[Candidate]:
        yield from self._from_rubric()
        yield from self._left_in_unit()
        yield from self._confusions()
        is_sum = isinstance(self.formula, Operation) and self.formula.operator in ("+", "-")
        in_sum = ("sign", "term") if is_sum else ()
        yield from self._mutations(in_sum) if in_sum else ()
        yield from self._swaps()
        yield from self._mutations(("log", "power", "root", *(() if in_sum else ("sign", "term"))))
        yield from self._conversions()
        yield from self._mutations(("factor", "dropped", "inverted", "brackets"))
        for factor in _STRAY_FACTORS:
            yield Candidate(
                Cause("wrong-factor", Message("cause.stray-factor", factor=factor)), factor=factor
            )
        yield Candidate(Cause("wrong-sign", Message("cause.negative")), factor=-1.0)

    def _from_rubric(self) -> Iterator[Candidate]:
        for step in (self.node, *self.sheet.steps(self.formula)):
            for slip in step.quantity.slips:
                if any(holds(self.sheet, slip.when)):
                    yield self._with_formula(
                        step,
                        slip.tree,
                        Cause(slip.code, slip.why, severity=slip.severity),
                        common=True,
                    )

    def _with_formula(
        self, step: Node, tree: Tree, cause: Cause, common: bool = False
    ) -> Candidate:
        sheet = self.sheet
        if step is self.node:
            return Candidate(replace(cause, tree=tree), sheet.expanded(tree), common=common)
        if sheet.is_step(step.id):
            return Candidate(
                cause,
                sheet.expanded(self.formula, {step.id: tree}),
                step=(step.id, tree),
                common=common,
            )
        return self._with_input(step.id, evaluate(tree, sheet.own(tree)), cause, common)

    def _with_input(
        self, name: str, vector: Vector, cause: Cause, common: bool = False
    ) -> Candidate:
        return Candidate(
            replace(cause, misread={name: vector}), inputs={name: vector}, common=common
        )

    def _left_in_unit(self) -> Iterator[Candidate]:
        together: dict[str, Values] = {}
        causes: dict[str, Cause] = {}
        for name, node in self.sources.items():
            quantity, vector = node.quantity, self.inputs[name]
            shown = self.sheet.part.entries.get(name, []) if node.entry else []
            for entry in shown or (None,):
                for text in [entry.unit] if entry else quantity.usual_units:
                    unit = any_unit(text)
                    if (
                        unit
                        and abs(unit.scale / quantity.unit.scale - 1) > 0.01
                        and unit.dimension == quantity.unit.dimension
                    ):
                        cells = Message("cause.in-cells", cells=entry.ranges()) if entry else ""
                        why = Message(
                            "cause.unconverted",
                            symbol=quantity.symbol,
                            unit=text,
                            cells=cells,
                            wanted=quantity.unit_text,
                        )
                        raw = [x * quantity.unit.scale / unit.scale for x in vector]
                        causes[text] = Cause("unit-conversion", why)
                        together.setdefault(text, {})[name] = raw
                        if entry:
                            yield self._with_input(name, raw, causes[text], common=True)
        for text, inputs in together.items():
            if len(inputs) > 1:
                yield Candidate(replace(causes[text], misread=inputs), inputs=inputs, common=True)
        own, unit = self.node.quantity, any_unit(self.entry.unit)
        if unit and unit.scale != own.unit.scale:
            why = Message("cause.result-unconverted", unit=own.unit_text, stated=self.entry.unit)
            ratio = unit.scale / own.unit.scale
            yield Candidate(Cause("unit-conversion", why, scale=ratio), factor=ratio, common=True)

    def _confusions(self) -> Iterator[Candidate]:
        for name, node in self.sources.items():
            for slip in node.quantity.confusions if name in self.sheet.nodes else ():
                vector = evaluate(slip.tree, self.sheet.own(slip.tree) | {name: self.inputs[name]})
                yield self._with_input(
                    name, vector, Cause(slip.code, slip.why, severity=slip.severity), common=True
                )

    def _conversions(self) -> Iterator[Candidate]:
        """An input, or the result, converted by the wrong factor."""
        with_units = {
            name: n for name, n in self.sources.items() if n.quantity.unit.dimension != NONE
        }
        converted = {
            name: n
            for name, n in with_units.items()
            if n.entry and not alike(n.entry.numbers, n.entry.values)
        }
        for name, node in converted.items():
            assert node.entry
            why = Message(
                "cause.misconverted",
                symbol=node.quantity.symbol,
                unit=node.entry.unit,
                cells=Message("cause.in-cells", cells=node.entry.ranges()),
                wanted=node.quantity.unit_text,
            )
            alike_inputs = [
                other
                for other, n in converted.items()
                if n.entry and n.entry.unit == node.entry.unit
            ]
            for ratio in unit_ratios(node.quantity):
                for group in dict.fromkeys((tuple(alike_inputs), (name,))):
                    scaled = {other: [ratio * x for x in self.inputs[other]] for other in group}
                    yield Candidate(Cause("unit-conversion", why, misread=scaled), inputs=scaled)
        is_plain = not with_units and self.node.quantity.unit.dimension == NONE
        for ratio in unit_ratios(self.node.quantity):
            cause = (
                Cause("wrong-factor", Message("cause.stray-factor", factor=ratio))
                if is_plain
                else Cause("unit-conversion", Message("cause.conversion"), scale=ratio)
            )
            yield Candidate(cause, factor=ratio, common=not is_plain and len(self.entry.values) > 2)
        for name in (name for name in with_units if name not in converted):
            quantity = with_units[name].quantity
            for ratio in unit_ratios(quantity):
                why = Message("cause.input-unit", symbol=quantity.symbol, wanted=quantity.unit_text)
                yield self._with_input(
                    name, [ratio * x for x in self.inputs[name]], Cause("unit-conversion", why)
                )

    def _mutations(self, kinds: tuple[str, ...]) -> Iterator[Candidate]:
        sheet = self.sheet
        formulas = [
            (self.node, choice.tree)
            for choice in accepted(sheet, self.node)[:4]
            if choice.when or choice.tree == self.formula
        ]
        formulas += [
            (step, step.tree)
            for step in sheet.steps(self.formula)
            if step.tree and sheet.is_step(step.id)
        ]
        for step, formula in formulas:
            for mutation in mutations(formula):
                if mutation.kind in kinds:
                    old, new = (
                        Written(tree, self._symbol) for tree in (mutation.old, mutation.new)
                    )
                    yield self._with_formula(
                        step,
                        mutation.tree,
                        Cause(
                            CODES[mutation.kind],
                            Message(f"cause.{mutation.kind}", old=old, new=new),
                        ),
                    )

    def _symbol(self, name: str) -> Words:
        node = self.sheet.node(name)
        return node.quantity.symbol if node else Words(name)

    def _swaps(self) -> Iterator[Candidate]:
        """The right formula on another quantity of the same kind."""
        sheet = self.sheet
        others: list[tuple[Worksheet | None, Node]] = [
            (sheet, n) for n in sheet.nodes.values() if known(n.own) and n is not self.node
        ]
        others += [
            (s, n)
            for s in sheet.earlier
            for n in s.nodes.values()
            if n.entry or not n.quantity.is_result or s.section.is_linked
        ]
        others += [(None, node) for node in _in_linked_parts(sheet)]
        steps = {step.id: step for step in sheet.steps(self.formula) if sheet.is_step(step.id)}
        for name, node in (self.sources | steps).items():
            for home, other in others:
                quantity = other.quantity
                same_kind = (
                    quantity.unit.dimension == node.quantity.unit.dimension
                    and not quantity.is_uncertainty
                )
                if quantity.unit.dimension == NONE:
                    same_kind = same_kind and (quantity.keys.like or other.id) == (
                        node.quantity.keys.like or node.id
                    )
                if (
                    not same_kind
                    or len(other.own) not in (1, len(self.entry.values))
                    or alike(other.own, node.own)
                ):
                    continue
                where = sheet.rubric.sections[quantity.section].keys.name
                used = (
                    quantity.symbol
                    if (home is sheet and "." not in name)
                    or (sheet.section.is_linked and quantity.symbol != node.quantity.symbol)
                    else Message("cause.of-section", symbol=quantity.symbol, section=where)
                )
                cause = Cause(
                    "wrong-input", Message("cause.swap", used=used, wanted=node.quantity.symbol)
                )
                if name in steps:
                    yield Candidate(
                        cause, sheet.expanded(self.formula, {name: Name("")}), {"": other.own}
                    )
                else:
                    yield self._with_input(name, other.own, cause)


def _in_linked_parts(sheet: Worksheet) -> Iterator[Node]:
    """The values of series that have these same points, but are not yet marked."""
    for part in sheet.later if sheet.section.is_linked else ():
        shown = {id: entries[0].values for id, entries in part.entries.items()}
        chain = Chain(part.section, sheet.rubric.fixed_for(part.section) | shown)
        for id, quantity in part.section.own.items():
            if id in sheet.nodes and known(chain[id]):
                yield Node(quantity, None, None, chain[id], chain[id])
