"""Hold the ranges that are free against the predicted values of a result."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from heapq import nlargest
from itertools import chain

from grader.expressions.evaluation import NAN
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import (
    fit_of,
    is_offset,
    is_proportional,
    is_simple_factor,
    is_unit_factor,
    rough_ratio,
)
from grader.locate.assignment import Assignment, Fit, Value
from grader.locate.candidates import Candidate
from grader.locate.physics import suits
from grader.locate.supply import Prediction, Supply
from grader.locate.weighing import Weighing
from grader.locate.weights import CLAIM
from grader.rubric.model import Quantity

_MOST_SHAPES = 12
_IDENTICAL = 1e-8
_PRECISELY = 1e-5
_WINDOW = 0.06


class Matching(Weighing):
    def __init__(self, supply: Supply, quantity: Quantity) -> None:
        super().__init__(supply, quantity)
        readings = self.scope.section.readings.values()
        self._given_once = [q.id for q in readings if q.keys.once and q.id in self.upstream]
        self.is_mapped = quantity.id in self.candidates.mapped
        self.ranges = self.scope.free_ranges(quantity)
        self.scope.spend(len(self.candidates.inventory.by_size[self.size]))
        named = self.candidates.labelled(quantity.id, self.size)
        self.named = [one for one in named if one in self.ranges]
        self._by_number = sorted(self.ranges if self.size == 1 else [], key=_size)
        self._numbers = list(map(_size, self._by_number))

    def _following(
        self, start: Assignment, predictions: list[Prediction], among: list[Range] | None
    ) -> list[Assignment]:
        """The ranges whose numbers are the predicted ones, in some unit."""
        found: list[Assignment] = []
        for prediction in predictions:
            assignment, value, form = prediction
            ranges = self._near(value) if among is None else among
            self.scope.spend(1 + len(ranges) // 2)
            self.scope.effort.check()
            for one in ranges:
                ratio = rough_ratio(one, value.vector)
                if math.isnan(ratio) or not self._may_take(one, prediction):
                    continue
                self.scope.spend(3)
                for candidate in self.candidates.scaled_by(one, self.quantity, ratio):
                    if candidate.is_unusual and not self._may_be_unusual(candidate, assignment):
                        continue
                    if value.is_slip and (
                        candidate.ignores_its_convention
                        or self._is_near_by_chance(candidate, value)
                    ):
                        continue
                    steps = self.candidates.steps(candidate)
                    agreed = fit_of(candidate, steps, value, form.tolerance)
                    fit = agreed.fit
                    if fit == Fit.EXACT or (fit == Fit.NEARLY and not candidate.is_unusual):
                        fit = Fit.KNOWN_SLIP if value.is_slip else fit
                        found.append(self._taken(start, assignment, candidate, fit, value, agreed))
        return [one for one in found if one.picks[self.quantity.id].is_telling]

    def _is_near_by_chance(self, candidate: Candidate, slip: Value) -> bool:
        """A series has many nameless summaries. One that makes a slip makes it to the digit."""
        one = candidate.range
        if self.size > 1 or self.scope.size == 1 or candidate.sure >= HINTED or one.rounding:
            return False
        return not math.isclose(candidate.typical, slip.vector[0], rel_tol=_PRECISELY)

    def _may_be_unusual(self, candidate: Candidate, assignment: Assignment) -> bool:
        """Some power of ten makes nearly any lone number fit."""
        is_a_guess = self.size == 1 and candidate.is_bare_power and candidate.sure < SURE
        return not is_a_guess and not assignment.holders(candidate.range)

    def _may_take(self, one: Range, prediction: Prediction) -> bool:
        """A range proves nothing by agreeing with itself, unless it is known to be right."""
        assignment, value, _ = prediction
        if one in value.shown:
            holders = assignment.holders(one)
            if any(
                not p.is_confirmed
                and assignment.values[p.candidate.quantity.id].vector is not p.expected
                for p in holders
            ):
                return False
        own_digits = (
            r.first.place == one.first.place and r.first.is_inner and r.numbers == one.numbers
            for r in value.shown
            if r is not one
        )
        self.scope.spend(5)
        is_held = any(pick.is_confirmed for pick in assignment.holders(one))
        # One cell is two results only where the second is the first, to the last digit.
        if is_held and not is_unit_factor(
            abs(value.vector[0] / (one.numbers[0] or NAN)), _IDENTICAL
        ):
            return False
        if self.size == 1 and one.has_formulas and self._rests_on_a_stranger(one, assignment):
            return False
        if self._is_made_of_another_section(one):
            return False
        if any(own_digits) or self._is_superseded(one, assignment) or self._is_circular(one, value):
            return False
        return self.scope.is_free(one, self.quantity, assignment, True)

    def _rests_on_a_stranger(self, one: Range, assignment: Assignment) -> bool:
        """Whether it fits a cell that has no sure label, and that its formula does not take."""
        return any(
            id in self.upstream
            and pick.fit == Fit.INPUT
            and not (pick.is_followed or pick.is_traced or pick.candidate.quantity.keys.tabulated)
            and pick.candidate.sure < SURE
            and not pick.candidate.range.first.is_inner
            and self.evidence.is_unread(pick.candidate.range, one)
            for id, pick in assignment.picks.items()
        )

    def _is_made_of_another_section(self, one: Range) -> bool:
        """Though the quantity has nothing to do with that, as an uncertainty is of its value."""
        if not self.scope.section.builds_on or any("." in name for name in self.upstream):
            return False
        inputs = self.evidence.inputs_of(one)
        shared = {other.range for other in self.scope.inherited.values()}
        theirs = (other for value in self.scope.elsewhere.values() for other in value.shown)
        return any(
            other in inputs and other.has_formulas and other not in shared for other in theirs
        )

    def _is_circular(self, one: Range, value: Value) -> bool:
        return any(
            other.has_formulas and one in self.evidence.inputs_of(other) for other in value.shown
        )

    def _is_superseded(self, one: Range, assignment: Assignment) -> bool:
        inputs = (assignment.picks.get(id) for id in self._given_once)
        return any(pick and self.evidence.is_superseded(pick.candidate, one) for pick in inputs)

    def _near(self, value: Value) -> Collection[Range]:
        if self.size > 1:
            return self.ranges
        found = list(self.named)
        for scale in self.candidates.scales(self.quantity):
            number = abs(value.vector[0]) / scale
            low = bisect_left(self._numbers, number * (1 - _WINDOW))
            high = bisect_right(self._numbers, number * (1 + _WINDOW), low)
            found += self._by_number[low:high]
        return dict.fromkeys(found)

    def _plausible(self, start: Assignment, predictions: list[Prediction]) -> list[Prediction]:
        """The likeliest of those that a wrong number may be held against."""
        found = (
            one
            for one in predictions
            if not one.value.is_slip and not self._takes_an_odd_constant(one.assignment, start)
        )
        return nlargest(2 * _MOST_SHAPES, found, key=lambda one: one.assignment.score)

    def _usable(self, one: Range, predictions: list[Prediction]) -> list[Prediction]:
        """Those that this range may be held against, the likeliest first."""
        self.scope.spend(2 * len(predictions))
        found = [
            prediction
            for prediction in predictions
            if self.scope.is_free(one, self.quantity, prediction.assignment)
            and not self._is_superseded(one, prediction.assignment)
            and not self._is_circular(one, prediction.value)
        ]
        closeness_in_layout = self.evidence.closeness_in_layout
        return sorted(
            found, key=lambda p: -p.assignment.score - closeness_in_layout(one, p.assignment)
        )

    def _takes_an_odd_constant(self, assignment: Assignment, start: Assignment) -> bool:
        """Only a result that follows from it can show that the student took another value."""
        is_a_sum = self.supply.relations.is_a_sum(self.quantity)
        for id in assignment.picks.keys() - start.picks.keys():
            pick = assignment.picks[id]
            is_sure = pick.candidate.sure >= SURE and pick.is_traced
            if self.candidates.deviates(pick.candidate) and not is_sure:
                return True
            if (
                pick.candidate.sure >= SURE
                and pick.candidate.evidence < 0
                and pick.candidate.quantity.is_result
            ):
                return True  # the rest of its label speaks against it
            has_its_own = pick.candidate.quantity.value is not None
            if has_its_own and pick.candidate.sure < HINTED and (is_a_sum or not pick.is_traced):
                return True
        return False

    def _not_following(
        self, start: Assignment, usable: list[Prediction], one: Range, given: list[Range]
    ) -> Iterator[Assignment]:
        """A range that a label, a formula or its shape speaks for, though its numbers are off."""
        self.scope.spend(10)
        candidate = self.candidates.of(one, self.quantity)[0]
        if (
            one in self.scope.steps and candidate.sure < PLAIN and not self.quantity.keys.reading
        ) or self._is_an_input(candidate):
            return
        if self._is_out_of_place(candidate, start) or self._is_a_comparison(one, start):
            return
        corrected = self._corrected(one, usable)
        if corrected and self.supply.may_be_input(self.quantity, start):
            # The labels of what it is computed from speak for it, though those are passed over.
            gain = corrected.assignment.score - start.score - CLAIM["derived_reading"]
            for offer, evidence, _ in self.supply.offers_of(one, self.quantity, True):
                yield self.supply.with_input(start, offer, evidence + gain)
            return
        shaped = (p for p in usable[:_MOST_SHAPES] if self._is_proportional(one, p))
        if best := next(shaped, None):
            # Constants with which it is out by just a half, say, are those that the student took.
            rest = chain([best], shaped) if one.has_formulas else ()
            simple = next((p for p in rest if _is_out_by_a_simple_factor(one, p.value)), None)
            best = simple or best
            assignment = best.assignment.followed_since(start) if simple else best.assignment
            yield from self._in_likely_units(start, assignment, one, Fit.PROPORTIONAL, best.value)
        is_shaped = best and not (
            one in self.named and _rests_on_a_guess(best.assignment, start, True)
        )
        if not is_shaped and (
            one in self.named or self.is_mapped or self.evidence.share_used(one, given)
        ):
            usable = [p for p in usable if not _rests_on_a_guess(p.assignment, start)]
            for prediction in usable[:1]:
                yield from self._in_likely_units(
                    start, prediction.assignment, one, Fit.NONE, prediction.value
                )
            if usable and usable[0].assignment.picks is start.picks:
                return
            if not self.supply.may_be_input(self.quantity, start):
                yield from self._in_likely_units(
                    start, start, one, Fit.NONE, Value([NAN], None, tuple(given))
                )
        if one in self.named and self.supply.may_be_input(self.quantity, start):
            for candidate, evidence, _ in self.supply.offers_of(one, self.quantity):
                yield self.supply.with_input(start, candidate, evidence)

    def _is_a_comparison(self, one: Range, start: Assignment) -> bool:
        """Computed from a range with this quantity's label and from an unrelated result."""
        inputs = self.evidence.inputs_of(one)
        has_namesake = not self.is_mapped and any(other in inputs for other in self.named)
        return has_namesake and self.evidence.has_stranger(one, start, self.upstream)

    def _is_out_of_place(self, candidate: Candidate, start: Assignment) -> bool:
        """A typed number among formulas, that neither follows nor has a sure label."""
        results = [pick.candidate.range for pick in start.picks.values() if pick.fit > Fit.INPUT]
        has_formulas = not self.scope.is_pasted and not any(one.is_typed for one in results)
        is_typed = candidate.range.is_typed and not candidate.range.has_formulas
        return self.size == 1 and has_formulas and is_typed and candidate.sure < SURE

    def _corrected(self, one: Range, usable: list[Prediction]) -> Prediction | None:
        """A reading less an instrument's zero is no mistake, but the true reading."""
        if not self.quantity.keys.reading or len(one.filled) < 3 or one.is_typed:
            return None
        for candidate in self.candidates.of(one, self.quantity):
            for prediction in usable[:_MOST_SHAPES]:
                if is_offset(candidate.values, prediction.value.vector):
                    return prediction
        return None

    def _is_an_input(self, candidate: Candidate) -> bool:
        """By its label, or as a typed number that is the lab's value of one."""
        if self.quantity.id not in self._required and not self.is_mapped:
            given = (q for q in self.scope.section.quantities.values() if not q.is_result)
            scores = (candidate.meaning.score(q.id) for q in given if q.id in self.upstream)
            if max(scores, default=0.0) >= max(HINTED, candidate.sure):
                return True
        if self.size > 1 or self.is_mapped or not candidate.range.is_typed:
            return False
        inputs = (self.scope.section.quantities.get(id) for id in self.quantity.inputs)
        known_ids = (q.id for q in inputs if q and not q.is_result and not q.is_given)
        values = {self.supply.value_of(id, Assignment()).vector[0] for id in known_ids}
        return candidate.typical in values

    def _is_proportional(self, one: Range, prediction: Prediction) -> bool:
        value = prediction.value
        ratio = rough_ratio(one, value.vector)
        if self.quantity.keys.lenient or math.isnan(ratio):
            return False
        if self.size > 1:
            return is_proportional(one, value)
        # One number is a multiple of any other, so its formula must show that it goes with them.
        inputs, exponents = self.evidence.inputs_of(one), self.supply.relations.exponents
        picks = prediction.assignment.picks.items()
        shown = {id: p.candidate.range for id, p in picks if p.candidate.range in value.shown}
        cells = {id: other for id, other in shown.items() if not other.first.is_inner}
        return (
            is_simple_factor(ratio)
            and all(p.candidate.evidence >= 0 for id, p in picks if id in cells)
            and len(cells) >= min(2, len(self.quantity.inputs))
            and all(
                other in inputs and suits(inputs[other], exponents(self.quantity.id, id))
                for id, other in cells.items()
            )
        )


def _rests_on_a_guess(assignment: Assignment, start: Assignment, is_strict: bool = False) -> bool:
    """Whether it has taken a reading for which neither a label nor a formula speaks."""
    for id, pick in assignment.picks.items():
        candidate, keys = pick.candidate, pick.candidate.quantity.keys
        is_read = pick.is_traced and not (
            candidate.range.first.is_inner and candidate.range.is_constant
        )
        is_named = candidate.sure >= (SURE if is_strict else HINTED)
        if id not in start.picks and keys.reading and not (is_read or is_named):
            return True
    return False


def _is_out_by_a_simple_factor(one: Range, value: Value) -> bool:
    return is_simple_factor(rough_ratio(one, value.vector), _PRECISELY)


def _size(one: Range) -> float:
    return abs(one.numbers[0]) if one.filled else -1.0
