"""Work a rubric's formulas through from a file's data."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from grader.api import examine
from grader.errors import UnreadableError
from grader.expressions.evaluation import known
from grader.expressions.parsing import parse
from grader.expressions.tree import Name, Tree, names, substitute
from grader.messages import Message
from grader.rubric.model import Quantity, Rubric, Section
from grader.rubric.schema import WhatIfKeys
from grader.solution.gaps import gaps
from grader.solution.inputs import Data, Datum, data_of, doubts_of
from grader.solution.model import Item, Solution, Solved
from reference import RangeWarning


def solve(
    path: Path,
    lab: str | None = None,
    settings: Mapping[str, str | float] | None = None,
    mapping: Mapping[str, str] | None = None,
) -> Solution:
    rubric, marking = examine(path, lab, settings or {}, mapping or {})
    doubts = list(doubts_of(marking))
    with warnings.catch_warnings():
        # A series in transition takes the correlations outside their ranges.
        warnings.simplefilter("ignore", RangeWarning)
        parts = _Solver(rubric, data_of(marking)).parts()
        for item in (item for part in parts for item in part.own):
            _ = item.spreads
    if all(part.section is rubric.constants for part in parts):
        raise UnreadableError("solution.no-readings", doubts=doubts[0] if doubts else "")
    return Solution(str(path), rubric, parts, [*doubts, *gaps(rubric, parts)])


class _Solver:
    def __init__(self, rubric: Rubric, data: Data) -> None:
        self.rubric, self.data = rubric, data
        self.solved: dict[str, Solved] = {}
        self.constants: dict[str, Item] = {}
        self.read: dict[tuple[object, ...], Item] = {}

    def parts(self) -> list[Solved]:
        if constants := self.rubric.constants:
            stated = {
                id: datum
                for section, found in reversed(self.data.items())
                for id, datum in found.items()
                if len(datum.values) == 1 and id not in self.rubric.sections[section].own
            }
            self.solved[constants.id] = self._section(constants, stated)
            self.constants = dict(self.solved[constants.id].items)
        worked: list[Solved] = []
        for section in self.rubric.worked:
            data = self.data.get(section.id)
            is_set = any(name.startswith(f"{section.id}.") for name in self.rubric.fixed)
            if data is not None or (not section.is_series and (is_set or _needs_no_data(section))):
                part = self._section(section, data or {})
                if any(not item.is_input for item in part.own):
                    self.solved[section.id] = part
                    worked += [part, *self._what_ifs(part)]
        if constants is None:
            return worked
        return [_only_used(self.solved[constants.id], worked), *worked]

    def _section(self, section: Section, data: dict[str, Datum]) -> Solved:
        part = Solved(section.id, section, section.keys.name, {})
        fixed = self.rubric.fixed_for(section)
        for id, quantity in section.quantities.items():
            datum = data.get(id)
            # As in the marking, a tabulated constant from --set only fills a gap.
            fills_gap = quantity.keys.tabulated and quantity.section not in self.data
            if id in fixed and not (datum and fills_gap):
                item = Item(part.id, quantity, "set", fixed[id])
            elif datum:
                item = self._read(part, quantity, datum)
            else:
                item = self._unread(part, quantity)
            part.items[id] = self._shared(item) if id not in section.own else item
        _drop_superseded(part)
        _tie_uncertainties(part)
        return part

    def _read(self, part: Solved, quantity: Quantity, datum: Datum) -> Item:
        """A reading that several sections share is one measurement, with one error."""
        item = Item(part.id, quantity, "file", datum.values)
        if not quantity.keys.shared:
            return item
        first = self.read.setdefault((quantity.id, *datum.places), item)
        return item if first is item else _copy(part, first)

    def _unread(self, part: Solved, quantity: Quantity) -> Item:
        if quantity.value is not None:
            return Item(part.id, quantity, "rubric", [quantity.value])
        if quantity.formula:
            return self._calculated(part, quantity, quantity.formula, part.items)
        of = next((part.items[id] for id in quantity.keys.uncertainty_of if id in part.items), None)
        if of and of.origin == "formula" and not of.quantity.accept:
            return Item(part.id, quantity, "propagated", of=of)
        if quantity.default is not None:
            return Item(part.id, quantity, "default", [quantity.default])
        return Item(part.id, quantity, "absent")

    def _calculated(
        self, part: Solved, quantity: Quantity, tree: Tree, scope: dict[str, Item]
    ) -> Item:
        inputs = {name: scope.get(name) or self._elsewhere(part, name) for name in names(tree)}
        if quantity.default is not None and any(i.origin == "absent" for i in inputs.values()):
            return Item(part.id, quantity, "default", [quantity.default])
        tree = substitute(tree, {name: Name(item.key) for name, item in inputs.items()})
        by_key = {item.key: item for item in inputs.values()}
        return Item(part.id, quantity, "formula", tree=tree, inputs=by_key)

    def _elsewhere(self, part: Solved, name: str) -> Item:
        section, _, id = name.rpartition(".")
        if section in self.solved:
            return self.solved[section].items[id]
        return Item(section, self.rubric.quantity(part.section, name), "absent")

    def _shared(self, item: Item) -> Item:
        """The constant that all sections use, unless this section's differs from it."""
        constant = self.constants[item.quantity.id]
        if item.origin in ("default", "absent"):
            return constant if constant.is_input else item
        if item.is_input:
            return constant if constant.is_input and item.given == constant.given else item
        return constant if (item.tree, item.of) == (constant.tree, constant.of) else item

    def _what_ifs(self, base: Solved) -> Iterator[Solved]:
        section = base.section
        what_ifs = [
            what_if
            for what_if in self.rubric.keys.what_ifs
            if any(
                id in section.quantities and section.quantities[id].section == what_if.section
                for id in what_if.change
            )
        ]
        for number, what_if in enumerate(what_ifs, 2):
            yield self._what_if(base, f"{section.id}-{number}", what_if)

    def _what_if(self, base: Solved, variant: str, what_if: WhatIfKeys) -> Solved:
        name = Message("solution.what-if", section=base.name, change=what_if.name)
        changed = tuple(id for id in what_if.change if id in base.items)
        part = Solved(variant, base.section, name, {}, base, what_if.name, changed)
        reached = set(changed)
        for id, before in base.items.items():
            quantity, is_datum = before.quantity, before.is_input or before.origin == "copy"
            if reached.intersection(quantity.inputs) or (
                before.of and before.of.quantity.id in reached
            ):
                reached.add(id)
            if id in changed:
                tree = parse(what_if.change[id])
                item = self._calculated(part, quantity, tree, self.constants | base.items)
            elif id not in reached and before.part != base.id:
                item = before
            elif is_datum and not (id in reached and before.origin == "set"):
                item = _copy(part, before)
            else:
                item = self._unread(part, quantity)
            part.items[id] = item
        _tie_uncertainties(part)
        return part


def _needs_no_data(section: Section) -> bool:
    """Such a section only draws conclusions from earlier ones."""
    return not any(q.is_given and q.default is None for q in section.own.values())


def _copy(part: Solved, item: Item) -> Item:
    return Item(part.id, item.quantity, "copy", tree=Name(item.key), inputs={item.key: item})


def _drop_superseded(part: Solved) -> None:
    """An uncertainty stated for a calculated value replaces those of the steps before it."""
    behind: set[str] = set()
    for id, item in reversed(part.items.items()):
        spread = part.section.uncertainties.get(id)
        is_stated = spread and part.items[spread.id].origin in ("file", "set")
        if item.tree and item.quantity.is_result and (is_stated or id in behind):
            behind.update(item.quantity.inputs)
    for id, item in list(part.items.items()):
        keys = item.quantity.keys
        is_superseded = keys.uncertainty_of and behind.issuperset(keys.uncertainty_of)
        if is_superseded and not keys.optional and item.origin != "formula":
            del part.items[id]


def _tie_uncertainties(part: Solved) -> None:
    for id, uncertainty in part.section.uncertainties.items():
        item = part.items.get(id)
        if item and not item.uncertainty and item.origin != "copy":
            item.uncertainty = part.items.get(uncertainty.id)


def _only_used(constants: Solved, worked: list[Solved]) -> Solved:
    used = _reached(item for part in worked for item in part.own)
    items = {
        id: item
        for id, item in constants.items.items()
        if item in used or (item.inputs and used.issuperset(item.inputs.values()))
    }
    return replace(constants, items=items)


def _reached(items: Iterable[Item]) -> set[Item]:
    found: set[Item] = set()
    waiting = list(items)
    while waiting:
        if (item := waiting.pop()) not in found and known(item.values):
            found.add(item)
            waiting += [*item.inputs.values(), *filter(None, [item.uncertainty])]
    return found
