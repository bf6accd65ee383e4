"""Walk back from a result: the ways to give a value to each input of its formula.

An input is assigned only when a result needs it, so that the result can show which cell it is.
"""

import math
from collections.abc import Iterator
from heapq import nlargest
from typing import NamedTuple

from grader.expressions.evaluation import NAN, Vector, evaluate, known
from grader.expressions.tree import names
from grader.labels.meaning import PLAIN, SURE
from grader.locate.agreement import worked_out
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate
from grader.locate.offers import Offering, Offers, no_offers
from grader.locate.physics import Form, forms
from grader.locate.scope import Scope
from grader.locate.weights import CLAIM, LAYOUT, NUMBERS, UNIT
from grader.rubric.model import Quantity

_FEW_COMBINATIONS, _MOST_COMBINATIONS = 10, 160
_MOST_FOR_OTHER_FORMS = 3
_NEGLIGIBLE = 0.01
_SAME_VALUE = 0.006
_ACCEPTED_ROUNDING = 0.02


class Prediction(NamedTuple):
    assignment: Assignment
    """With the inputs that were assigned on the way."""
    value: Value
    form: Form


class Supply(Offering):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self._width = max(2, _MOST_COMBINATIONS * 20 // (20 + scope.size))
        self._values: dict[tuple[int, ...], tuple[Value | None, object]] = {}
        self._as_input: dict[Candidate, Value] = {}
        self._plain: dict[float, Value] = {}
        self._consistencies: dict[object, float] = {}
        self._measured = [
            q.id
            for q in self.section.quantities.values()
            if q.keys.reading or (q.is_given and not q.keys.tabulated)
        ]
        self._looked_up = [
            q.id for q in self.section.quantities.values() if q.accept or q.keys.tabulated
        ]

    def predictions(
        self, quantity: Quantity, start: Assignment, offers: Offers
    ) -> Iterator[Prediction]:
        """Its value by each of its formulas, with the inputs that were assigned on the way."""
        return self._by_each_form(quantity, [start], offers, 0)

    def value_of(self, name: str, assignment: Assignment) -> Value:
        """From what is assigned, and nothing more."""
        found = self._resolve(name, [assignment], no_offers, 1)
        return found[0].values[name] if found else Value([NAN])

    def _by_each_form(
        self, quantity: Quantity, partial: list[Assignment], offers: Offers, depth: int
    ) -> Iterator[Prediction]:
        resolved: dict[tuple[str, ...], list[Assignment]] = {(): partial}
        for form in forms(quantity):
            if form.is_slip and depth > (self.scope.size == 1 == len(partial)):
                continue
            inputs = form.inputs
            for count, name in enumerate(inputs, 1):
                if inputs[:count] not in resolved:
                    before = resolved[inputs[: count - 1]]
                    resolved[inputs[:count]] = self._resolve(name, before, offers, depth)
            is_usual = form.tree is quantity.formula
            for assignment in resolved[inputs][: None if is_usual else _MOST_FOR_OTHER_FORMS]:
                value = self._worked_out(form, assignment.values)
                if value is None:
                    continue
                if self.section.is_series or len(value.vector) == 1:
                    yield Prediction(assignment, value, form)
                elif not depth:  # a single calculation may take any one point of a series
                    for x in value.vector:
                        yield Prediction(assignment, Value([x], None, value.shown), form)

    def _worked_out(self, form: Form, values: dict[str, Value]) -> Value | None:
        inputs = [values.get(name) for name in form.mentions]
        key = (id(form), *map(id, inputs))
        if key not in self._values:
            self.scope.spend(8)
            value = worked_out(form.tree, values, form.is_slip) if form.applies(values) else None
            # The inputs are kept, so that no other value can come by their identities.
            self._values[key] = (value if value and known(value.vector) else None), inputs
        return self._values[key][0]

    def _resolve(
        self, name: str, partial: list[Assignment], offers: Offers, depth: int
    ) -> list[Assignment]:
        """Each partial assignment, extended in each way that gives the name a value."""
        found = [one for one in partial if name in one.values]
        found += [other for one in found for other in self._bypassing(name, one)]
        waiting = [one for one in partial if name not in one.values]
        if waiting and name in self.section.quantities:
            found += self._ways(self.section.quantities[name], waiting, offers, depth)
        width = self._width if offers in self._wide else min(self._width, _FEW_COMBINATIONS)
        if len(found) <= width:
            return sorted(found, key=lambda one: -one.score)
        # Many ways to take the constants must not crowd out another range for a reading.
        found.sort(key=lambda one: -one.score)
        others = {self._readings_of(one): one for one in reversed(found[: 4 * width])}
        for one in found[:width]:
            others.pop(self._readings_of(one), None)
        return found[:width] + nlargest(width // 3, others.values(), key=lambda one: one.score)

    def _readings_of(self, assignment: Assignment) -> tuple[object, ...]:
        picks = map(assignment.picks.get, self._measured)
        return tuple(pick and pick.candidate.range for pick in picks)

    def _bypassing(self, name: str, assignment: Assignment) -> list[Assignment]:
        """A number that is shown wrongly, or in another unit, need not be the one that is used."""
        pick, value = assignment.picks.get(name), assignment.values[name]
        if not pick or not pick.expected or pick.fit == Fit.EXACT or value.vector is pick.expected:
            return []
        is_required = name in self.candidates.rubric.required[self.section.id]
        is_plain = pick.candidate.sure >= PLAIN and pick.fit == Fit.PROPORTIONAL
        if not (pick.is_confirmed or is_required or is_plain or name in self.candidates.mapped):
            # It neither follows from its inputs nor leads to a result, so it is something else.
            return [assignment.without(name).with_value(name, Value(pick.expected))]
        right = Value(pick.expected, None, value.shown)
        return [assignment.with_value(name, right, NUMBERS["bypass"])]

    def _ways(
        self, quantity: Quantity, partial: list[Assignment], offers: Offers, depth: int
    ) -> Iterator[Assignment]:
        id = quantity.id
        offered = offers(quantity, partial[0]) if self.may_be_input(quantity, partial[0]) else []
        given = self.candidates.fixed.get(id, [quantity.value])[0]
        if given and offered and not quantity.accept and self._is_confirmed(id, partial[0]):
            offered = [
                o
                for o in offered
                if math.isclose(o[0].typical, given, rel_tol=_SAME_VALUE) or o[0].sure >= SURE
            ]
        for start in partial:
            for candidate, evidence, is_read in offered:
                if self.scope.is_free(candidate.range, quantity, start):
                    yield self.with_input(start, candidate, evidence, is_read)
        is_read = any(
            is_read and candidate.evidence > 0 and not candidate.range.first.is_inner
            for candidate, _, is_read in offered
        )
        if (is_read or id in self.candidates.mapped) and not quantity.is_result:
            return
        if given is None:
            ways = list(self._by_each_form(quantity, partial, offers, depth + 1))
            for assignment, value, form in ways:
                is_usual = form.tree == quantity.formula
                gain = (
                    0.0
                    if is_usual
                    else NUMBERS["unshown_slip" if form.is_slip else "unshown_choice"]
                )
                yield assignment.with_value(id, value, gain)
            given = None if ways else quantity.default
        if given is not None:
            value = self._plain.setdefault(given, Value([given]))
            yield from (start.with_value(id, value) for start in partial)

    def _is_confirmed(self, id: str, assignment: Assignment) -> bool:
        """Whether a result already follows from the value that the rubric gives it."""
        exact = (name for name, pick in assignment.picks.items() if pick.fit == Fit.EXACT)
        return any(id in self.taken_directly(name, assignment) for name in exact)

    def taken_directly(self, name: str, assignment: Assignment) -> set[str]:
        """Its inputs, and those of the steps before it that are not shown."""
        quantity = self.section.quantities.get(name)
        hidden = [
            other
            for form in (forms(quantity) if quantity else ())
            for other in (() if form.is_slip else form.inputs)
            if other not in assignment.picks
        ]
        return set(hidden).union(*(self.taken_directly(other, assignment) for other in set(hidden)))

    def may_be_input(self, quantity: Quantity, assignment: Assignment) -> bool:
        if not quantity.is_result:
            return True
        return quantity.keys.reading and not self.has_inputs(quantity, assignment)

    def open_inputs(self, quantity: Quantity, assignment: Assignment) -> list[Quantity]:
        """Those that any of its formulas may yet have assigned."""
        found: dict[str, Quantity] = {}
        waiting = [quantity]
        while waiting:
            for name in (name for form in forms(waiting.pop()) for name in form.inputs):
                other = self.section.quantities.get(name)
                if other and name not in assignment.picks and name not in found:
                    found[name] = other
                    waiting.append(other)
        return [other for other in found.values() if self.may_be_input(other, assignment)]

    def lacking_inputs(self, quantity: Quantity, assignment: Assignment) -> set[str]:
        """Those that only the workbook can give, and that are not yet assigned."""
        found: set[str] = set()
        for name in quantity.inputs:
            other = self.section.quantities.get(name)
            if other and name not in assignment.picks and name not in self.candidates.fixed:
                is_lacking = other.is_given and other.default is None
                found |= {name} if is_lacking else self.lacking_inputs(other, assignment)
        return found

    def has_inputs(self, quantity: Quantity, assignment: Assignment) -> bool:
        """Whether the readings that it is calculated from are all assigned."""
        inputs = (self.section.quantities.get(name) for name in quantity.inputs)
        return bool(quantity.inputs) and all(
            other.id in assignment.picks or self.has_inputs(other, assignment)
            for other in inputs
            if other and other.keys.reading
        )

    def with_input(
        self, start: Assignment, candidate: Candidate, evidence: float, is_read: bool = False
    ) -> Assignment:
        self.scope.spend(3)
        quantity, one = candidate.quantity, candidate.range
        if candidate not in self._as_input:
            self._as_input[candidate] = self._input_value(candidate)
        nearness = self.evidence.nearness(one, start.anchor)
        gain = evidence + (LAYOUT["input_elsewhere"] if nearness is None else nearness)
        if (
            one.is_constant
            and len(one.nodes) > 2
            and quantity.keys.reading
            and not quantity.keys.once
        ):
            is_varied = any(pick.candidate.range.varies for pick in start.picks.values())
            gain += CLAIM["constant_reading"] * is_varied
        if self.section.is_linked and nearness is not None and self._is_apart(candidate, start):
            gain += LAYOUT["twins_block"]
        pick = Pick(candidate, Fit.INPUT, is_traced=is_read)
        found = start.with_pick(pick, self._as_input[candidate], gain)
        other = self.scope.inherited.get(quantity.id)
        is_shown_elsewhere = quantity.accept and other and other.range is one
        if (quantity.accept or quantity.keys.tabulated) and not is_shown_elsewhere:
            key = (
                quantity,
                *(found.picks[id].candidate for id in self._looked_up if id in found.picks),
            )
            if key not in self._consistencies:
                self._consistencies[key] = self._consistency(found, quantity)
            found.score += self._consistencies[key]
        for twin in self.relations.twins(quantity) & start.picks.keys():
            partner = start.picks[twin].candidate
            found.score += UNIT["unusual"] * (partner.scale != candidate.scale)
            lesser, greater = sorted((candidate, partner), key=lambda c: abs(c.typical))
            if abs(lesser.typical) < _NEGLIGIBLE * abs(greater.typical) and lesser.sure < SURE:
                found.score += CLAIM["negligible"]
            if self.evidence.nearness(one, partner.range) is None:
                found.score += 2 * LAYOUT["other_table"]
        return found

    def _is_apart(self, reading: Candidate, start: Assignment) -> bool:
        """Whether no section is named over it, and it is not in the block of the last result."""
        one, keys, inventory = reading.range, reading.quantity.keys, self.candidates.inventory
        last = next((p for p in reversed(start.picks.values()) if p.fit > Fit.INPUT), None)
        if not last or keys.shared or not keys.reading or len(one.nodes) == 1:
            return False
        other = last.candidate.range
        is_in_its_table = inventory.apart(one, other) is not None and len(other.nodes) > 1
        is_unnamed = not inventory.headings[one].sections
        return is_in_its_table and is_unnamed and not inventory.is_beside(one, other)

    def _input_value(self, candidate: Candidate) -> Value:
        quantity, one = candidate.quantity, candidate.range
        values = candidate.values
        if one.is_constant and not quantity.keys.reading:
            values = [candidate.typical]
        slack = None
        if quantity.accept and quantity.keys.tabulated and one.rounding:
            slack = [min(one.rounding, _ACCEPTED_ROUNDING) * abs(x) / 2 for x in values]
        elif quantity.is_result and not quantity.keys.set_point:
            slack = self.candidates.slack(candidate)
        return Value(values, slack, (one,))

    def _consistency(self, assignment: Assignment, new: Quantity) -> float:
        """Whether properties and what they are looked up by, such as a temperature, agree."""
        verdicts = []
        for id, pick in assignment.picks.items():
            accept = pick.candidate.quantity.accept
            inputs = {name for tree in accept or () for name in names(tree)}
            if not accept or new.id not in (id, *inputs):
                continue
            values = {name: self._likeliest(name, assignment) for name in inputs}
            if not all(map(known, values.values())):
                continue
            low, high = (evaluate(tree, values)[0] for tree in accept)
            x = assignment.values[id].vector[0]
            is_inside = low * (1 - _ACCEPTED_ROUNDING) <= x <= high * (1 + _ACCEPTED_ROUNDING)
            if not is_inside:
                verdicts.append(NUMBERS["inconsistent"])
            elif inputs:
                verdicts.append(NUMBERS["consistent"] if low <= x <= high else 0.0)
        return min(verdicts, default=0.0)

    def _likeliest(self, name: str, assignment: Assignment) -> Vector:
        if name in assignment.picks or "." in name:
            return assignment.values.get(name, Value([NAN])).vector
        if name in self.candidates.fixed:
            return self.candidates.fixed[name]
        offers = self.labelled(self.section.quantities[name])
        is_certain = len({offer[0].typical for offer in offers if offer[1] > 0}) == 1
        return [offers[0][0].typical if is_certain and offers[0][0].sure >= PLAIN else NAN]
