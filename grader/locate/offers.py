"""The ranges that may be an input: by their labels, by a result's formula, or by their table."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from heapq import nlargest

from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import is_plain_factor
from grader.locate.assignment import Assignment, Fit
from grader.locate.candidates import CERTAIN, Candidate
from grader.locate.physics import relations, suits
from grader.locate.scope import Scope
from grader.locate.weights import CLAIM, FORMULA, LABEL, NUMBERS, UNIT
from grader.rubric.model import Quantity
from grader.units import other_units

Offer = tuple[Candidate, float, bool]
"""A candidate for an input, its evidence, and whether the result's formula takes it."""
Offers = Callable[[Quantity, Assignment], list[Offer]]

_MOST_LABELLED, _MOST_READ, _MOST_UNLABELLED = 3, 4, 12
_MOST_KEPT = 60
_WIDEST_DRIFT = 1.5
_HOPELESS = -5.5

_SAME_VALUE = 0.006


class Offering:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.section = scope, scope.section
        self.candidates, self.evidence = scope.candidates, scope.evidence
        self.relations = relations(self.candidates.rubric, self.section)
        self._offers: dict[tuple[Range, str, bool], list[Offer]] = {}
        self._labelled: dict[str, list[Offer]] = {}
        self._nearest: dict[tuple[str, Range], list[Offer]] = {}
        self._read: dict[object, list[Offer]] = {}
        self._wide: set[Offers] = set()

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
                candidate.sure >= (HINTED if is_read else PLAIN)
                and not self.candidates.inventory.headings[one].is_distant
            )
            is_near = is_read or max(one.filled) < _WIDEST_DRIFT * min(one.filled)
            if is_constant and not is_steady and not (is_named and (is_near or quantity.value)):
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
            if candidate.sure < SURE and self.candidates.deviates(candidate):
                evidence = min(evidence, CLAIM["other_constant"])
            if is_typed_in and is_plain_factor(one.typical):
                evidence += CLAIM["plain_factor"]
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
            elif quantity.keys.reading and self.evidence.count_of_readings(one) > 1:
                evidence += CLAIM["derived_reading"]
            if evidence > (_HOPELESS if candidate.sure >= HINTED or not is_read else _HOPELESS / 2):
                yield candidate, evidence, is_read

    def labelled(self, quantity: Quantity, start: Assignment | None = None) -> list[Offer]:
        """The best of them, and where there are many, the nearest to the range taken last."""
        most = _MOST_LABELLED * (1 if self.scope.size > 1 else 2)
        most *= 2 if quantity.keys.reading else 1
        every = self._every_labelled(quantity)
        if len(every) <= most or not start or not start.anchor:
            return every[:most]
        key = (quantity.id, start.anchor)
        if key not in self._nearest:
            layout = self.evidence.closeness_in_layout
            self._nearest[key] = nlargest(
                most, every, key=lambda o: o[1] + layout(o[0].range, start)
            )
        return self._nearest[key]

    def _every_labelled(self, quantity: Quantity) -> list[Offer]:
        id = quantity.id
        if id not in self._labelled:
            ranges = [
                one for size in self._sizes(quantity) for one in self.candidates.labelled(id, size)
            ]
            ranges = [one for one in ranges if self.scope.is_free(one, quantity, Assignment())]
            ranges = [
                one for one in ranges if not self.candidates.is_its_uncertainty(one, quantity)
            ]
            offers = [offer for one in ranges for offer in self.offers_of(one, quantity)]
            if other := self.scope.inherited.get(id):
                offers += [
                    (candidate, max(evidence, 0.0) + NUMBERS["consistent"], False)
                    for candidate, evidence, _ in self.offers_of(other.range, quantity, True)
                    if (candidate.unit, candidate.factor) == (other.unit, other.factor)
                ]
            self._labelled[id] = _best(offers, _MOST_KEPT)
        return self._labelled[id]

    def read_by(
        self, result: Quantity, one: Range, start: Assignment, most: int = _MOST_READ
    ) -> Offers:
        """The ranges that this one's formula takes, where their exponents suit the input."""
        inputs = self.evidence.inputs_of(one)
        right = [pick.candidate.range for pick in start.picks.values() if pick.fit == Fit.EXACT]
        explained = {node.place for other in right for node in other.members}
        confirmed = {pick.candidate.range for pick in start.picks.values() if pick.is_confirmed}
        # A nameless constant that goes into a right result has its part there.
        steps = {step for other in right for step in self.evidence.inputs_of(other)}
        headings = self.candidates.inventory.headings
        spare = tuple(
            other
            for other in inputs
            if other not in confirmed
            and not (other.first.is_inner and other.first.place in explained)
            and (other not in steps or other.varies or headings[other].best_for("").best >= SURE)
        )

        exponents = cache(lambda: _with_like_numbers_joined({r: inputs[r] for r in spare}))

        def offers(quantity: Quantity, _: Assignment) -> list[Offer]:
            key = (result.id, quantity.id, one, spare, most)
            if key not in self._read:
                self.scope.spend(len(spare))
                self._read[key] = self._among(exponents(), result, quantity, most)
            return self._read[key]

        return offers

    def _among(
        self, exponents: dict[Range, list[float]], result: Quantity, quantity: Quantity, most: int
    ) -> list[Offer]:
        expected = self.relations.exponents(result.id, quantity.id)
        is_constant = quantity.id not in self.section.per_point
        is_own = self.section.builds_on and not (is_constant or quantity.keys.shared)
        is_a_sum = self.relations.is_a_sum(result)
        named_cells = {
            one.first.place for one in self.candidates.labelled(quantity.id, 1) if one in exponents
        }
        suiting: list[Offer] = []
        others: list[Offer] = []
        for other, ways in exponents.items():
            if self.scope.is_one_point_of(other, quantity):
                continue  # the reference is stuck on one row
            if is_own and (other in self.scope.steps or not self.scope.is_untaken(other, quantity)):
                continue  # it comes in by way of another section's result
            is_suited = is_a_sum or any(suits(x, expected) for x in ways)
            if other.first.is_inner and len(other.nodes) == 1 and other.first.place in named_cells:
                continue  # as the 300 of =300/1000
            # A constant that is typed into several formulas has a part of its exponent in each.
            is_retyped = other.first.is_inner and is_constant
            if (is_suited or is_retyped) and self.candidates.may_be(other, quantity):
                (suiting if is_suited else others).extend(self.offers_of(other, quantity, True))
        if inherited := self.scope.inherited.get(quantity.id):
            suiting = [
                (one, evidence + NUMBERS["consistent"] * (one.range is inherited.range), True)
                for one, evidence, _ in suiting
            ]
        if any(
            one.sure >= PLAIN
            and one.evidence > 0
            and one.range.is_typed
            and not one.range.first.is_inner
            for one, _, _ in suiting
        ):
            others = []  # it takes the labelled cell, so no number in it stands for that
            suiting = [
                o for o in suiting if not o[0].range.first.is_inner or len(o[0].range.nodes) > 1
            ]
        cells = [o for o in suiting if o[0].range.is_typed and not o[0].range.first.is_inner]
        each = {offer[0].range: offer for offer in reversed(_best(suiting, _MOST_KEPT))}
        read = _best(suiting, most) + _best(cells, most // 2)
        read = list(dict.fromkeys(read + _best(list(each.values()), most - 1)))
        read += _best(others, most - len(read))
        ranges = {candidate.range for candidate, _, _ in (*suiting, *others)}
        if not all(other.first.is_inner for other in ranges):
            return read
        # The formula may have the number of a labelled cell typed again, or folded into another.
        named = [offer for offer in self.labelled(quantity) if offer[0].range not in ranges]
        is_looked_up = quantity.keys.tabulated or quantity.default is not None
        if suiting or is_looked_up or not (quantity.keys.reading or quantity.is_given):
            typed = [offer[0].typical for offer in suiting]
            named = [o for o in named if any(math.isclose(o[0].typical, x) for x in typed)]
        return read + named[:2]

    def typed_in(self, table: list[Range]) -> Offers:
        """For pasted values, where only the numbers can show what a result was computed from."""

        def offers(quantity: Quantity, assignment: Assignment) -> list[Offer]:
            is_fixed = quantity.value is not None or quantity.id in self.candidates.fixed
            is_looked_up = quantity.keys.tabulated and not quantity.accept
            is_constant = self.scope.size > 1 and quantity.id not in self.section.per_point
            if is_fixed or is_looked_up or is_constant:
                return self.labelled(quantity, assignment)[: 1 + (self.scope.size == 1)]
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

        return self.widened(offers)

    def widened(self, offers: Offers) -> Offers:
        """These are tried in many more combinations than others."""
        self._wide.add(offers)
        return offers


def no_offers(quantity: Quantity, assignment: Assignment) -> list[Offer]:
    return []


def _with_like_numbers_joined(exponents: dict[Range, float]) -> dict[Range, list[float]]:
    """A number that is typed twice, as in r*r, is offered once, and also with both exponents."""
    found: dict[Range, list[float]] = {}
    firsts: dict[object, Range] = {}
    for one, exponent in exponents.items():
        is_literal = one.first.is_inner and len(one.nodes) == 1
        first = firsts.setdefault((one.first.place, one.first.number) if is_literal else one, one)
        ways = found.setdefault(first, [])
        ways += [exponent, *(exponent + earlier for earlier in ways[:_MOST_READ])]
    return found


def _best(offers: list[Offer], count: int) -> list[Offer]:
    return nlargest(count, offers, key=lambda offer: offer[1])
