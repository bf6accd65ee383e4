"""The ranges that may be a calculated quantity, each with the inputs that it then has."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from heapq import nlargest
from itertools import combinations

from grader.expressions.evaluation import NAN, Vector, aggregates, evaluate
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import (
    Agreement,
    closeness,
    fit_of,
    is_proportional,
    is_unit_factor,
    ratio_of,
    rough_ratio,
)
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate
from grader.locate.physics import suits
from grader.locate.supply import Offers, Prediction, Supply, no_offers
from grader.locate.weights import CLAIM, FORMULA, LABEL, LAYOUT, NUMBERS, SIZE
from grader.rubric.model import Quantity

_FEW_TRACED, _MOST_TRACED = 4, 40
_MOST_LACKING = 2
_MOST_OPTIONS, _MOST_PER_RANGE = 16, 4
_MOSTLY = 0.7
_TELLING_DIGITS = 3.2
_NO_AGREEMENT = Agreement(Fit.NONE)
_FULL_DIGITS = 2.3
_OTHER_LABEL = 0.15
_CONVINCING = 3.0
_MOST_SHAPES = 12
_NAMED = 0.9
_WINDOW = 0.06
_MOST_OMISSIONS = 14


class ResultOptions:
    """For one quantity in one search."""

    def __init__(self, supply: Supply, quantity: Quantity) -> None:
        self.supply, self.quantity, self.scope = supply, quantity, supply.scope
        self.candidates, self.evidence = supply.candidates, supply.evidence
        self.size = self.scope.size_of(quantity)
        self.upstream = supply.relations.upstream[quantity.id]
        self._required = self.candidates.rubric.required[self.scope.section.id]
        self.claim = CLAIM["required" if quantity.id in self._required else "optional"]
        readings = self.scope.section.readings.values()
        self._given_once = [q.id for q in readings if q.keys.once and q.id in self.upstream]
        self.is_mapped = quantity.id in self.candidates.mapped
        self.ranges = self.scope.free_ranges(quantity)
        self.scope.spend(len(self.candidates.inventory.by_size[self.size]))
        named = self.candidates.labelled(quantity.id, self.size)
        self.named = [one for one in named if one in self.ranges]
        self._known: dict[object, tuple[Assignment, list[Assignment]]] = {}
        self._by_number = sorted(self.ranges if self.size == 1 else [], key=_size)
        self._numbers = list(map(_size, self._by_number))

    def after(self, start: Assignment) -> list[Assignment]:
        """Each way to go on from an assignment, but for leaving the quantity out."""
        earlier = {id: pick for id, pick in start.picks.items() if id in self.upstream}
        key = tuple((pick.candidate, pick.fit) for pick in earlier.values())
        if key not in self._known:
            used = frozenset[Node]().union(*(p.candidate.range.members for p in earlier.values()))
            bare = replace(start, used=used)
            self._known[key] = bare, self._options(bare)
        bare, found = self._known[key]
        further = (start.with_steps(bare, one, self.scope.is_free) for one in found)
        return [self._without_its_helpers(one) for one in further if one]

    def _without_its_helpers(self, assignment: Assignment) -> Assignment:
        """A range that goes into a right result is one of its steps, and no other quantity."""
        own = assignment.picks[self.quantity.id]
        inputs = self.evidence.inputs_of(own.candidate.range) if own.fit == Fit.EXACT else {}
        for id, pick in assignment.picks.items():
            is_doubtful = pick.fit in (Fit.NONE, Fit.PROPORTIONAL) and not pick.is_followed
            if is_doubtful and pick.candidate.range in inputs and id not in self.candidates.mapped:
                ratio = ratio_of(pick.candidate.values, pick.expected or [NAN])
                if id not in self.upstream or not is_unit_factor(ratio):
                    assignment = assignment.without(id)
        return assignment

    def _options(self, start: Assignment) -> list[Assignment]:
        supply, quantity = self.supply, self.quantity
        given = self._given(quantity, start)
        predictions = self._predicted(
            start, no_offers if quantity.keys.lenient else supply.labelled
        )
        found = self._following(start, predictions, None)
        by_labels = set(map(self._range_of, found))
        lacking = supply.lacking_inputs(quantity, start)
        is_far_ahead = len(lacking) > _MOST_LACKING and self.size == 1
        is_settled = self._has_exact(found) and not (lacking and self.size > 1)
        doubtful = [] if is_settled else list(self._computed(given))
        if is_far_ahead:
            doubtful = nlargest(
                _FEW_TRACED, doubtful, key=lambda r: len(self.evidence.inputs_of(r))
            )
        shapes = [] if lacking or self.size == 1 else [one.value.vector for one in predictions]
        hopeful = (one for one in doubtful if self._may_follow(one, start, shapes))
        traced = self._traced(start, [*map(self._range_of, found), *self.named, *hopeful])
        for one, own in traced.items():
            found += self._following(start, own, one)
        for table in self._pasted_tables(start, found) if lacking and not is_far_ahead else ():
            more = self._predicted(start, supply.typed_in(table))
            found += self._following(start, more, None)
            predictions = predictions + more
        if self._has_exact(found):
            doubtful = [
                one
                for one in doubtful
                if self.evidence.nearness(one, start.anchor) is not None and start.anchor
            ]
        elif self.size > 1 and not quantity.keys.lenient:
            doubtful += [one for one in self.ranges if one.is_typed]
        explained = {self._range_of(one) for one in found if one.score > start.score}
        for one in dict.fromkeys((*self.named, *doubtful)):
            if one not in explained and self.scope.is_free(one, quantity, start):
                found += self._not_following(
                    start, self._usable(one, traced.get(one, []) + predictions), one, given
                )
            elif one in self.named and one not in by_labels and lacking and self.size > 1:
                # Its formula may have taken another series' reading.
                found += self._not_following(start, self._usable(one, predictions), one, given)
        by_range: dict[Range, list[Assignment]] = defaultdict(list)
        for option in sorted(self._without_steps(found), key=lambda one: -one.score):
            by_range[self._range_of(option)].append(option)
        varied = (option for options in by_range.values() for option in options[:_MOST_PER_RANGE])
        return nlargest(_MOST_OPTIONS, varied, key=lambda one: one.score)

    def _without_steps(self, found: list[Assignment]) -> list[Assignment]:
        """A range from which the right value is computed is a step on the way, and no mistake."""
        picks = [one.picks[self.quantity.id] for one in found]
        right = {
            p.candidate.range
            for p in picks
            if p.fit == Fit.EXACT and p.is_traced and not p.candidate.is_unusual
        }
        steps = {step for one in right for step in self.evidence.inputs_of(one)} - right
        is_there = any(
            p.fit == Fit.EXACT and p.gain > 0 and p.candidate.range.varies for p in picks
        )

        def may_stay(pick: Pick) -> bool:
            if pick.fit in (Fit.EXACT, Fit.INPUT):
                return True
            if pick.candidate.sure >= _NAMED and pick.fit != Fit.KNOWN_SLIP:
                return True
            is_vouched_for = pick.is_confirmed or pick.is_traced
            return pick.candidate.range not in steps and (is_vouched_for or not is_there)

        return [one for one, pick in zip(found, picks, strict=True) if may_stay(pick)]

    def _traced(self, start: Assignment, ranges: list[Range]) -> dict[Range, list[Prediction]]:
        """For each range whose formula takes inputs that are still open, what those predict."""
        inputs = [] if self.quantity.keys.lenient else self.supply.open_inputs(self.quantity, start)
        by_offers: dict[object, list[Prediction]] = {}
        found = {}
        for one in list(dict.fromkeys(ranges))[:_MOST_TRACED] if inputs else ():
            if one.has_formulas and self.scope.is_free(one, self.quantity, start, True):
                offers = self.supply.read_by(self.quantity, one, start)
                key = tuple(offer for other in inputs for offer in offers(other, start))
                if any(is_read for _, _, is_read in key):
                    if key not in by_offers:
                        by_offers[key] = self._predicted(start, offers)
                    found[one] = by_offers[key]
        return found

    def _may_follow(self, one: Range, start: Assignment, shapes: list[Vector]) -> bool:
        """A quick look: other constants change a prediction's size, but not how it varies."""
        if shapes:
            return any(not math.isnan(rough_ratio(one, shape)) for shape in shapes)
        inputs = self.evidence.inputs_of(one)
        return all(
            suits(
                inputs[pick.candidate.range], self.supply.relations.exponents(self.quantity.id, id)
            )
            for id, pick in start.picks.items()
            if id in self.quantity.inputs and pick.is_confirmed and pick.candidate.range in inputs
        )

    def _range_of(self, assignment: Assignment) -> Range:
        return assignment.picks[self.quantity.id].candidate.range

    def _has_exact(self, found: list[Assignment]) -> bool:
        picks = (one.picks[self.quantity.id] for one in found)
        return any(
            pick.fit >= Fit.KNOWN_SLIP
            and not pick.candidate.is_unusual
            and (
                pick.gain > _CONVINCING if self.size == 1 else not pick.candidate.range.is_constant
            )
            for pick in picks
        )

    def _predicted(self, start: Assignment, offers: Offers) -> list[Prediction]:
        every = self.supply.predictions(self.quantity, start, offers)
        found = [one for one in every if len(one.value.vector) in (1, self.size)]
        if self.quantity.keys.trendline and found:
            found += _with_points_left_out(found[0])
        return found

    def _given(self, quantity: Quantity, start: Assignment) -> list[Range]:
        """The assigned ranges that it follows from most directly."""
        found: list[Range] = []
        for name in quantity.inputs:
            if name in start.values:
                found += start.values[name].shown
            elif name in self.scope.section.quantities:
                found += self._given(self.scope.section.quantities[name], start)
        return found

    def _pasted_tables(self, start: Assignment, found: list[Assignment]) -> list[list[Range]]:
        """The typed ranges among which to look for inputs that have no labels, table by table."""
        inventory = self.candidates.inventory
        if self.size == 1:
            is_wanted = bool(self.named or start.picks) and not self._has_exact(found)
            is_likely = self.scope.size == 1 and self.scope.pasted_share > _MOSTLY
            return [[one for one in inventory.by_size[1] if one.is_typed]] * (
                is_wanted and is_likely
            )
        picks = (one.picks[self.quantity.id] for one in found)
        explained = [pick.candidate.range for pick in picks if pick.fit >= Fit.NEARLY]
        tables = [
            table
            for table in self.scope.pasted_tables
            if all(inventory.apart(table[0], one) is None for one in explained)
        ]
        tables.sort(
            key=lambda table: not start.anchor or inventory.apart(table[0], start.anchor) is None
        )
        return tables[: 1 if explained and start.anchor else 2]

    def _computed(self, given: list[Range]) -> Iterator[Range]:
        """The ranges whose formulas take what the quantity follows from, as far as that is known."""
        is_summary = self.size == 1 < self.scope.size and bool(
            self.upstream & self.scope.section.per_point
        )
        is_constant = self.size == 1 < self.scope.size and not is_summary
        for one in self.ranges if self.is_mapped or not is_constant else ():
            if not one.has_formulas or (is_summary and not one.first.aggregates):
                continue
            if self.is_mapped or (
                self.candidates.may_be(one, self.quantity)
                and self.evidence.share_used(one, given) != 0
            ):
                yield one

    def _following(
        self, start: Assignment, predictions: list[Prediction], only: Range | None
    ) -> list[Assignment]:
        """The ranges whose numbers are the predicted ones, in some unit."""
        found: list[Assignment] = []
        for prediction in predictions:
            assignment, value, form = prediction
            ranges = [only] if only else self._near(value)
            self.scope.spend(1 + len(ranges) // 2)
            for one in ranges:
                ratio = rough_ratio(one, value.vector)
                if math.isnan(ratio) or not self._may_take(one, prediction):
                    continue
                for candidate in self.candidates.scaled_by(one, self.quantity, ratio):
                    if candidate.is_unusual and not self._may_be_unusual(candidate, assignment):
                        continue
                    if value.is_slip and candidate.ignores_its_convention:
                        continue
                    steps = self.candidates.steps(candidate)
                    agreed = fit_of(candidate, steps, value, form.tolerance)
                    fit = agreed.fit
                    if fit == Fit.EXACT or (fit == Fit.NEARLY and not candidate.is_unusual):
                        fit = Fit.KNOWN_SLIP if value.is_slip else fit
                        found.append(self._taken(start, assignment, candidate, fit, value, agreed))
        return [one for one in found if one.picks[self.quantity.id].is_telling]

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
        if any(own_digits) or self._is_superseded(one, assignment) or self._is_circular(one, value):
            return False
        return self.scope.is_free(one, self.quantity, assignment, True)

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

    def _usable(self, one: Range, predictions: list[Prediction]) -> list[Prediction]:
        """Those that a range may be held against, the likeliest first."""
        found = [
            prediction
            for prediction in predictions
            if not prediction.value.is_slip
            and self.scope.is_free(one, self.quantity, prediction.assignment)
            and not self._is_superseded(one, prediction.assignment)
            and not self._is_circular(one, prediction.value)
        ]
        closeness_in_layout = self.evidence.closeness_in_layout
        return sorted(
            found, key=lambda p: -p.assignment.score - closeness_in_layout(one, p.assignment)
        )

    def _not_following(
        self, start: Assignment, usable: list[Prediction], one: Range, given: list[Range]
    ) -> Iterator[Assignment]:
        """A range that a label, a formula or its shape speaks for, though its numbers are off."""
        self.scope.spend(10)
        candidate = self.candidates.of(one, self.quantity)[0]
        if (
            one in self.scope.steps and candidate.sure < _NAMED and not self.quantity.keys.reading
        ) or self._is_an_input(candidate):
            return
        shaped = (
            p
            for p in usable[:_MOST_SHAPES]
            if self.size > 1 and self._is_proportional(one, p.value)
        )
        if best := next(shaped, None):
            yield from self._in_likely_units(
                start, best.assignment, one, Fit.PROPORTIONAL, best.value
            )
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

    def _is_an_input(self, candidate: Candidate) -> bool:
        """A typed number that is the lab's value of one of the quantity's inputs."""
        if self.size > 1 or self.is_mapped or not candidate.range.is_typed:
            return False
        inputs = (self.scope.section.quantities.get(id) for id in self.quantity.inputs)
        given = (
            other.id for other in inputs if other and not other.is_result and not other.is_given
        )
        values = {self.supply.value_of(id, Assignment()).vector[0] for id in given}
        return candidate.typical in values

    def _is_proportional(self, one: Range, value: Value) -> bool:
        if self.quantity.keys.lenient or math.isnan(rough_ratio(one, value.vector)):
            return False
        return is_proportional(one, value)

    def _in_likely_units(
        self, start: Assignment, assignment: Assignment, one: Range, fit: Fit, value: Value
    ) -> Iterator[Assignment]:
        """Only a reading can be in another unit than it says; a result is then wrong."""
        stated = [
            c for c in self.candidates.of(one, self.quantity) if c.stated_unit in ("", c.unit)
        ]
        nearest = max(stated, key=lambda c: closeness(c.values, value.vector) + c.evidence / 10)
        plain = [c for c in stated if c.unit == self.quantity.unit_text and c.factor == 1]
        for candidate in dict.fromkeys([nearest, *plain[:1]]):
            yield self._taken(start, assignment, candidate, fit, value)

    def _taken(
        self,
        start: Assignment,
        assignment: Assignment,
        candidate: Candidate,
        fit: Fit,
        value: Value,
        agreed: Agreement = _NO_AGREEMENT,
    ) -> Assignment:
        self.scope.spend(20)
        one, digits = candidate.range, agreed.digits
        share = self.evidence.share_used(one, value.shown)
        nearness = self.evidence.nearness(one, assignment.anchor)
        is_sound = value.is_sound and fit == Fit.EXACT
        gain = self.claim + candidate.evidence + (nearness or 0.0) + self.evidence.use_in_chart(one)
        gain += FORMULA["uses_inputs"] * (share or 0.0)
        is_varied = any(pick.candidate.range.varies for pick in start.picks.values())
        if self.size > 2 and one.is_constant and is_varied and not self.quantity.keys.once:
            gain += CLAIM["constant_reading"]
        if fit == Fit.EXACT and share and one.varies:
            gain -= LABEL["outweighed"] * min(candidate.evidence, 0.0)
        if fit >= Fit.KNOWN_SLIP:
            weight = NUMBERS[fit.name.lower()] + NUMBERS["sound"] * is_sound
            if len(value.vector) == 1 or one.is_constant:
                proof = (digits - 1) * NUMBERS["exact_per_digit"] + FORMULA["uses_inputs"] * (
                    share or 0
                )
                weight *= min(1.0, max(proof, candidate.sure >= SURE) / NUMBERS["exact"])
            else:
                weight *= min(1.0, max(digits, 1.0) / _FULL_DIGITS) * agreed.share**2
            gain += weight + NUMBERS["each_digit"] * digits
            gain += FORMULA["foreign"] * (share == 0 and digits < _TELLING_DIGITS + 1)
            if self.size == 1 and one.has_formulas:
                new = (
                    p
                    for id, p in assignment.picks.items()
                    if id not in start.picks and not p.candidate.quantity.keys.tabulated
                )
                gain += FORMULA["unread"] * any(
                    self.evidence.is_unread(p.candidate.range, one) for p in new
                )
            gain += LAYOUT["away_from_its_results"] * self.evidence.is_away(one, assignment)
        else:
            gain += self._doubtful_gain(assignment, candidate, fit, value, share)
            if nearness is None and share is None and fit == Fit.NONE:
                gain += LAYOUT["other_table"]
        is_traced = bool(share and share > 0.5)
        is_telling = self._is_telling(candidate, fit, value, share, digits)
        agreeing = 1.0 if fit == Fit.PROPORTIONAL else max(agreed.share, 0.5)
        pick = Pick(candidate, fit, value.vector, is_traced, is_telling, agreeing)
        own = Value(candidate.values, self.candidates.slack(candidate), (one,), is_sound)
        bypassed = [
            p.candidate.range
            for id, p in assignment.picks.items()
            if assignment.values[id].vector is p.expected
        ]
        followed = tuple(
            r for r in value.shown if fit >= Fit.KNOWN_SLIP and r not in (one, *bypassed)
        )
        return assignment.kept_from(start, followed).with_pick(pick, own, gain)

    def _is_telling(
        self, candidate: Candidate, fit: Fit, value: Value, share: float | None, digits: float
    ) -> bool:
        """Whether its agreement is no coincidence."""
        meaning = candidate.meaning
        is_another = self.size == 1 and meaning.best >= max(SURE, candidate.sure + _OTHER_LABEL)
        if (
            is_another
            and self.quantity.id not in self._required
            and meaning.likeliest in self._required
        ):
            return False
        if digits > _TELLING_DIGITS + (share == 0):
            return True
        if len(value.vector) > 1 and not self.quantity.keys.lenient:
            return True
        if is_another:
            return False
        is_likely = self.size > 1 or (fit == Fit.EXACT and self.quantity.id in self._required)
        is_traced = bool(share and share > 0.5) and is_likely
        return is_traced or candidate.sure >= HINTED

    def _doubtful_gain(
        self,
        assignment: Assignment,
        candidate: Candidate,
        fit: Fit,
        value: Value,
        share: float | None,
    ) -> float:
        """For numbers that are not the predicted ones."""
        gain = SIZE["close"] * closeness(candidate.values, value.vector)
        if fit == Fit.PROPORTIONAL:
            gain += NUMBERS["proportional"] * (ratio_of(candidate.values, value.vector) > 0)
        if self.quantity.keys.lenient:
            gain += NUMBERS["lenient_mismatch"]
        if share == 0:
            is_placed = self.size > 1 and self.evidence.nearness(candidate.range, assignment.anchor)
            gain += FORMULA["foreign"] / (2 if candidate.sure >= _NAMED and is_placed else 1)
        elif candidate.sure < (SURE if self.quantity.keys.lenient else HINTED):
            is_strange = self.evidence.has_stranger(candidate.range, assignment, self.upstream)
            gain += FORMULA["stranger"] * is_strange
        elif self.size > 1 and (fit == Fit.NONE or self.quantity.id not in self._required):
            others = (v for id, v in self.scope.elsewhere.items() if id not in self.upstream)
            inputs = self.evidence.inputs_of(candidate.range)
            is_strange = any(len(r.nodes) > 1 and r in inputs for v in others for r in v.shown)
            gain += (
                FORMULA["stranger"] * is_strange / (2 if self.quantity.id in self._required else 1)
            )
        return gain


def _rests_on_a_guess(assignment: Assignment, start: Assignment, is_strict: bool = False) -> bool:
    """Whether it has taken a reading for which neither a label nor a formula speaks."""
    new = (pick for id, pick in assignment.picks.items() if id not in start.picks)
    return any(
        p.candidate.sure < (SURE if is_strict else HINTED)
        and not p.is_traced
        and p.candidate.quantity.keys.reading
        for p in new
    )


def _size(one: Range) -> float:
    return abs(one.numbers[0]) if one.filled else -1.0


def _with_points_left_out(prediction: Prediction) -> Iterator[Prediction]:
    """A fit may leave out a rejected point, or two at an end."""
    assignment, value, form = prediction
    vectors = {name: assignment.values[name].vector for name in form.inputs}
    size = max(map(len, vectors.values()))
    if not aggregates(form.tree) or not 4 < size <= _MOST_OMISSIONS:
        return
    for points in (*combinations(range(size), 1), (0, 1), (size - 2, size - 1)):
        kept = {
            name: [NAN if i in points and len(vector) > 1 else x for i, x in enumerate(vector)]
            for name, vector in vectors.items()
        }
        shorter = value._replace(vector=evaluate(form.tree, kept), is_sound=False)
        yield Prediction(assignment, shorter, form)
