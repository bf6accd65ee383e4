"""Walk back from a result: the ways to give a value to each input of its formula.

An input is assigned only when a result needs it, so that the result can show which cell it is.
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from heapq import nlargest
from typing import NamedTuple

from grader.expressions.evaluation import NAN, Vector, evaluate, known
from grader.expressions.tree import names
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import is_sum, worked_out
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import CERTAIN, Candidate
from grader.locate.physics import Form, forms, relations, suits
from grader.locate.scope import Scope
from grader.locate.weights import CLAIM, FORMULA, LABEL, LAYOUT, NUMBERS, UNIT
from grader.rubric.model import Quantity, Section
from grader.units import other_units

Offer = tuple[Candidate, float, bool]
"""A candidate for an input, its evidence, and whether the result's formula takes it."""
Offers = Callable[[Quantity, Assignment], list[Offer]]

_MOST_LABELLED, _MOST_READ, _MOST_UNLABELLED = 3, 4, 12
_FEW_COMBINATIONS, _MOST_COMBINATIONS = 10, 160
_MOST_FOR_OTHER_FORMS = 3
_NAMED = 0.9
_SAME_VALUE = 0.006
_HOPELESS = -5.5
_ACCEPTED_ROUNDING = 0.02


class Prediction(NamedTuple):
    assignment: Assignment
    """With the inputs that were assigned on the way."""
    value: Value
    form: Form


class Supply:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.section = scope, scope.section
        self.candidates, self.evidence = scope.candidates, scope.evidence
        self.relations = relations(self.candidates.rubric, self.section)
        self._width = max(2, _MOST_COMBINATIONS * 20 // (20 + scope.size))
        self._values: dict[tuple[int, ...], tuple[Value | None, object]] = {}
        self._as_input: dict[Candidate, Value] = {}
        self._plain: dict[float, Value] = {}
        self._consistencies: dict[object, float] = {}
        self._offers: dict[tuple[Range, str, bool], list[Offer]] = {}
        self._looked_up = [
            q.id for q in self.section.quantities.values() if q.accept or q.keys.tabulated
        ]
        self._wide: set[Offers] = set()
        self._labelled: dict[str, list[Offer]] = {}
        self._read: dict[object, list[Offer]] = {}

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
        return nlargest(width, found, key=lambda one: one.score) if len(found) > 1 else found

    def _bypassing(self, name: str, assignment: Assignment) -> list[Assignment]:
        """A number that is shown wrongly, or in another unit, need not be the one that is used."""
        pick, value = assignment.picks.get(name), assignment.values[name]
        if not pick or not pick.expected or pick.fit == Fit.EXACT or value.vector is pick.expected:
            return []
        is_required = name in self.candidates.rubric.required[self.section.id]
        is_plain = pick.candidate.sure >= _NAMED and pick.fit == Fit.PROPORTIONAL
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
        return any(id in self._taken_directly(name, assignment) for name in exact)

    def _taken_directly(self, name: str, assignment: Assignment) -> set[str]:
        """Its inputs, and those of the steps before it that are not shown."""
        quantity = self.section.quantities.get(name)
        hidden = [
            other
            for other in (quantity.inputs if quantity else ())
            if other not in assignment.picks
        ]
        return set(hidden).union(*(self._taken_directly(other, assignment) for other in hidden))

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
        pick = Pick(candidate, Fit.INPUT, is_traced=is_read)
        found = start.with_pick(pick, self._as_input[candidate], gain)
        if quantity.accept or quantity.keys.tabulated:
            key = (
                quantity,
                *(found.picks[id].candidate for id in self._looked_up if id in found.picks),
            )
            if key not in self._consistencies:
                self._consistencies[key] = self._consistency(found, quantity)
            found.score += self._consistencies[key]
        # Readings that share an uncertainty come from one instrument.
        for twin in _twins(self.section, quantity) & start.picks.keys():
            found.score += UNIT["unusual"] * (start.picks[twin].candidate.scale != candidate.scale)
        return found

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
            if inputs or not is_inside:
                verdicts.append(NUMBERS["consistent" if is_inside else "inconsistent"])
        return min(verdicts, default=0.0)

    def _likeliest(self, name: str, assignment: Assignment) -> Vector:
        if name in assignment.picks or "." in name:
            return assignment.values.get(name, Value([NAN])).vector
        if name in self.candidates.fixed:
            return self.candidates.fixed[name]
        offers = self.labelled(self.section.quantities[name])
        is_certain = len({offer[0].typical for offer in offers if offer[1] > 0}) == 1
        return [offers[0][0].typical if is_certain and offers[0][0].sure >= _NAMED else NAN]

    def _sizes(self, quantity: Quantity) -> set[int]:
        """A constant may be written in each row, and some readings only once."""
        if quantity.id in self.section.per_point and not quantity.keys.once:
            return {self.scope.size}
        return {1, self.scope.size}

    def offers_of(self, one: Range, quantity: Quantity, is_read: bool = False) -> list[Offer]:
        key = (one, quantity.id, is_read)
        if key not in self._offers:
            self.scope.spend(12)
            self._offers[key] = list(self._in_each_unit(one, quantity, is_read))
        return self._offers[key]

    def _in_each_unit(self, one: Range, quantity: Quantity, is_read: bool) -> Iterator[Offer]:
        if len(one.nodes) not in self._sizes(quantity) or not one.filled:
            return
        if quantity.id in self.candidates.fixed and one.first.is_inner and not is_read:
            return
        # The 2 of a formula is a factor, though 2 mPa·s is a viscosity.
        if (
            quantity.keys.reading
            and not quantity.keys.shared
            and one in self.scope.steps
            and not one.is_typed
            and self.section.builds_on
        ):
            return
        is_typed_in = one.first.is_inner and not self.candidates.inventory.headings[one].meanings
        if (
            quantity.keys.tabulated
            and is_typed_in
            and (quantity.is_given or one.typical in range(2, 10))
        ):
            return
        is_constant = quantity.id not in self.section.per_point
        heading = self.candidates.inventory.headings[one]
        if (
            not (is_constant or is_read or quantity.id in self.candidates.mapped)
            and len(one.nodes) == 1
            and self.section.is_series
            and heading.length > 2
        ):
            return  # one cell of a column is no reading for a whole series
        found = self.candidates.of(one, quantity)
        if self.candidates.rubric.is_another_rig and not is_constant and not found[0].stated_unit:
            texts = other_units(quantity.unit.dimension)
            found = [
                *found,
                *(self.candidates.in_unit(one, quantity, text, UNIT["unusual"]) for text in texts),
            ]
        for candidate in found:
            if candidate.sure == CERTAIN:
                yield candidate, candidate.evidence, is_read
                continue
            # A constant that differs by row must say so, or it is a reference that slid.
            is_steady = len(one.nodes) == 1 or one.is_constant
            is_named = (
                candidate.sure >= (HINTED if is_read else _NAMED)
                and not self.candidates.inventory.headings[one].is_distant
            )
            if is_constant and not is_steady and not is_named:
                return
            if (
                candidate.factor not in (1, -1)
                and quantity.value
                and not math.isclose(candidate.typical, quantity.value, rel_tol=_SAME_VALUE)
            ):
                continue  # only the lab's own value shows that a number is its half
            if one.first.is_inner and is_read and candidate.typical == quantity.value:
                continue  # the rubric gives the same
            is_plain = (
                candidate.sure >= max(SURE, candidate.meaning.best)
                and self.candidates.inventory.headings[one].is_direct
            )
            is_plain = is_plain and (one.is_typed or candidate.evidence > LABEL["names_it"] - 1)
            if quantity.value is not None and not (is_read or is_plain or len(one.nodes) > 1):
                return
            evidence = CLAIM["input"] + candidate.evidence + FORMULA["input_read"] * is_read
            if (
                is_read
                and candidate.sure < HINTED
                and not one.first.is_inner
                and quantity.admits(candidate.typical)
            ):
                evidence -= LABEL["outweighed"] * min(candidate.evidence, 0.0)
            if one.first in self.scope.reusable:
                evidence = min(evidence, CLAIM["reused"] + FORMULA["input_read"] * is_read)
            if (
                not is_constant
                and not quantity.keys.once
                and one.is_constant
                and self.scope.size > 2
            ):
                evidence += CLAIM["constant_reading"]
            if not one.is_typed and not quantity.formula:
                evidence += CLAIM["computed_reading"]
            if evidence > (_HOPELESS if candidate.sure >= HINTED or not is_read else _HOPELESS / 2):
                yield candidate, evidence, is_read

    def labelled(self, quantity: Quantity, _: Assignment | None = None) -> list[Offer]:
        id = quantity.id
        if id not in self._labelled:
            ranges = [
                one for size in self._sizes(quantity) for one in self.candidates.labelled(id, size)
            ]
            ranges = [one for one in ranges if self.scope.is_free(one, quantity, Assignment())]
            offers = [offer for one in ranges for offer in self.offers_of(one, quantity)]
            if other := self.scope.inherited.get(id):
                offers += [
                    (candidate, max(evidence, 0.0) + NUMBERS["consistent"], False)
                    for candidate, evidence, _ in self.offers_of(other.range, quantity, True)
                    if (candidate.unit, candidate.factor) == (other.unit, other.factor)
                ]
            most = _MOST_LABELLED * (1 if self.scope.size > 1 else 2)
            self._labelled[id] = _best(offers, most * (2 if quantity.keys.reading else 1))
        return self._labelled[id]

    def read_by(self, result: Quantity, one: Range, start: Assignment) -> Offers:
        """The ranges that this one's formula takes, where their exponents suit the input."""

        results = (pick.candidate.range for pick in start.picks.values() if pick.fit == Fit.EXACT)
        # The exponents of a difference may be anything.
        is_a_sum = bool(result.formula and is_sum(result.formula)) and not result.keys.reading
        explained = frozenset(node.place for other in results for node in other.members)

        def offers(quantity: Quantity, _: Assignment) -> list[Offer]:
            key = (result.id, quantity.id, one, explained)
            if key not in self._read:
                expected = self.relations.exponents(result.id, quantity.id)
                is_constant = quantity.id not in self.section.per_point
                suiting: list[Offer] = []
                others: list[Offer] = []
                for other, exponent in self.evidence.inputs_of(one).items():
                    if other.first.is_inner and other.first.place in explained:
                        continue  # it has its part in that result
                    is_suited = is_a_sum or suits(exponent, expected)
                    # A constant that is typed twice has a part of its exponent in each place.
                    is_retyped = other.first.is_inner and is_constant
                    if (is_suited or is_retyped) and self.candidates.may_be(other, quantity):
                        (suiting if is_suited else others).extend(
                            self.offers_of(other, quantity, True)
                        )
                cells = [
                    offer
                    for offer in suiting
                    if offer[0].range.is_typed and not offer[0].range.first.is_inner
                ]
                read = list(
                    dict.fromkeys(_best(suiting, _MOST_READ) + _best(cells, _MOST_READ // 2))
                )
                read += _best(others, _MOST_READ - len(read))
                ranges = {candidate.range for candidate, _, _ in (*suiting, *others)}
                named = [o for o in self.labelled(quantity) if o[0].range not in ranges]
                is_hidden = all(other.first.is_inner for other in ranges)
                typed_again = [
                    o
                    for o in named
                    if any(math.isclose(o[0].typical, r[0].typical) for r in suiting)
                ]
                self._read[key] = (
                    read + (typed_again if suiting else named)[:2] if is_hidden else read
                )
            return self._read[key]

        return offers

    def typed_in(self, table: list[Range]) -> Offers:
        """For pasted values, where only the numbers can show what a result was computed from."""

        def offers(quantity: Quantity, assignment: Assignment) -> list[Offer]:
            is_fixed = quantity.value is not None or quantity.id in self.candidates.fixed
            is_looked_up = quantity.keys.tabulated and not quantity.accept
            is_constant = self.scope.size > 1 and quantity.id not in self.section.per_point
            if is_fixed or is_looked_up or is_constant:
                return self.labelled(quantity)[: 1 + (self.scope.size == 1)]
            unlabelled = [
                offer
                for one in table
                if self.candidates.may_be(one, quantity)
                and self.scope.is_free(one, quantity, assignment)
                for offer in self.offers_of(one, quantity)
                if offer not in self.labelled(quantity)
            ]

            def rank(offer: Offer) -> float:
                return offer[1] + (self.evidence.nearness(offer[0].range, assignment.anchor) or 0.0)

            return self.labelled(quantity) + nlargest(_MOST_UNLABELLED, unlabelled, key=rank)

        self._wide.add(offers)
        return offers


def no_offers(quantity: Quantity, assignment: Assignment) -> list[Offer]:
    return []


def _best(offers: list[Offer], count: int) -> list[Offer]:
    return nlargest(count, offers, key=lambda offer: offer[1])


@lru_cache(maxsize=1024)
def _twins(section: Section, quantity: Quantity) -> set[str]:
    spread = section.uncertainties.get(quantity.id)
    return set(spread.keys.uncertainty_of) - {quantity.id} if spread else set()
