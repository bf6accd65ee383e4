"""The ranges that may be a calculated quantity, each with the inputs that it then has."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from heapq import nlargest
from itertools import combinations

from grader.expressions.evaluation import NAN, Vector, aggregates, evaluate
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import (
    is_unit_factor,
    ratio_of,
    rough_ratio,
)
from grader.locate.assignment import Assignment, Fit, Pick
from grader.locate.matching import Matching
from grader.locate.offers import Offers, no_offers
from grader.locate.physics import suits
from grader.locate.signatures import Signature, is_named_otherwise
from grader.locate.supply import Prediction, Supply
from grader.rubric.model import Quantity

_FEW_TRACED, _MOST_TRACED = 4, 40
_MOST_LACKING = 2
_EVERY_NUMBER = 12
_MOST_ANCESTORS = 400
_MOST_PASTED = 48
_MOST_OPTIONS, _MOST_PER_RANGE = 16, 4
_CONVINCING = 5.0
_MOST_OMISSIONS = 14


class ResultOptions(Matching):
    """For one quantity in one search."""

    def __init__(self, supply: Supply, quantity: Quantity) -> None:
        super().__init__(supply, quantity)
        self._known: dict[object, tuple[Assignment, list[Assignment]]] = {}

    def after(self, start: Assignment) -> list[Assignment]:
        """Each way to go on from an assignment, but for leaving the quantity out."""
        if not self.ranges:
            return []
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
        lacking = supply.lacking_inputs(quantity, start)
        # Where inputs are open, a formula says which they are. Labels must do so for the rest.
        needs_labels = not lacking or self.named or self.scope.is_pasted
        offers = no_offers if quantity.keys.lenient else supply.labelled
        predictions = self._predicted(start, offers) if needs_labels else []
        found = self._following(start, predictions, None)
        by_labels = set(map(self._range_of, found))
        is_far_ahead = len(lacking) > _MOST_LACKING and self.size == 1
        is_settled = self._has_exact(found) and not (lacking and self.size > 1)
        signature = Signature(supply, quantity, start)
        computed = () if is_settled else self._computed(given)
        doubtful = [one for one in computed if self.is_mapped or signature.is_met_by(one)]
        if is_far_ahead:
            doubtful = nlargest(
                _FEW_TRACED, doubtful, key=lambda r: len(self.evidence.inputs_of(r))
            )
        shapes = [] if lacking or self.size == 1 else [one.value.vector for one in predictions]
        hopeful = (one for one in doubtful if self._may_follow(one, start, shapes))
        traced = self._traced(start, [*map(self._range_of, found), *self.named, *hopeful])
        for one, own in traced.items():
            found += self._following(start, own, [one])
        if self.size == 1 and len(lacking) > 1 and not self._has_exact(found):
            # With all its inputs typed into one formula, only the result tells which is which.
            for one in [one for one in self.named if one in traced][:_FEW_TRACED]:
                every_number = supply.widened(supply.read_by(quantity, one, start, _EVERY_NUMBER))
                found += self._following(start, self._predicted(start, every_number), [one])
        for table in self._pasted_tables(start, found) if lacking and not is_far_ahead else ():
            more = self._predicted(start, supply.typed_in(table))
            fitting = self._following(start, more, self._pasted_results(table))
            found += [one for one in fitting if self._range_of(one).is_typed]
            predictions = predictions + more
        if self._has_exact(found):
            doubtful = [
                one
                for one in doubtful
                if self.evidence.nearness(one, start.anchor) is not None and start.anchor
            ]
        elif self.size > 1 and not quantity.keys.lenient:
            typed = (one for one in self.ranges if one.is_typed)
            doubtful += [
                one for one in typed if not is_named_otherwise(self.candidates, one, quantity)
            ]
        explained = {self._range_of(one) for one in found if self._is_plain(one, start)}
        predictions = self._plausible(start, predictions)
        for one in dict.fromkeys((*self.named, *doubtful)):
            self.scope.effort.check()
            if one not in explained and self.scope.is_free(one, quantity, start):
                usable = self._usable(one, self._plausible(start, traced.get(one, [])))
                usable += self._usable(one, predictions)
                found += self._not_following(start, usable, one, given)
            elif one in self.named and one not in by_labels and lacking and self.size > 1:
                # Its formula may have taken another series' reading.
                found += self._not_following(start, self._usable(one, predictions), one, given)
        by_range: dict[Range, list[Assignment]] = defaultdict(list)
        for option in sorted(self._without_steps(found), key=lambda one: -one.score):
            by_range[self._range_of(option)].append(option)
        varied = (option for options in by_range.values() for option in options[:_MOST_PER_RANGE])
        return nlargest(_MOST_OPTIONS, varied, key=lambda one: one.score)

    def _is_plain(self, option: Assignment, start: Assignment) -> bool:
        """Whether it follows with no need of a convention, or of a cell that may fit by chance."""
        one = self._range_of(option)
        inputs = (option.picks[id].candidate for id in option.picks.keys() - start.picks.keys())
        return option.score > start.score and not any(
            abs(new.factor) != 1
            or self.candidates.deviates(new)
            or (new.evidence < 0 and new.sure >= SURE)
            or (self.size == 1 and one.has_formulas and self.evidence.is_unread(new.range, one))
            or (self.size == 1 and not one.has_formulas and new.sure < HINTED)
            for new in inputs
            if new.quantity is not self.quantity and not new.quantity.keys.tabulated
        )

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
            if pick.candidate.sure >= PLAIN and pick.fit != Fit.KNOWN_SLIP:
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
            self.scope.effort.check()
            is_traceable = one.has_formulas and len(self.evidence.inputs_of(one)) < _MOST_ANCESTORS
            if is_traceable and self.scope.is_free(one, self.quantity, start, True):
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
            pick.fit
            >= (Fit.NEARLY if self.size == 1 and pick.candidate.sure < SURE else Fit.KNOWN_SLIP)
            and not pick.candidate.is_unusual
            and (
                (pick.is_traced or pick.gain > _CONVINCING)
                if self.size == 1
                else not pick.candidate.range.is_constant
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
            is_wanted = is_wanted and not self.quantity.keys.reading
            is_likely = self.scope.size == 1 and self.scope.is_pasted
            return [self.scope.typed_numbers] * (is_wanted and is_likely)
        is_named = any(offer[0].sure >= SURE for offer in self.supply.labelled(self.quantity))
        if self.quantity.keys.reading and is_named and len(self.ranges) > _MOST_PASTED:
            return []  # it will do as a reading, and among so many something fits by chance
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

    def _pasted_results(self, table: list[Range]) -> list[Range] | None:
        """Among very many numbers, something fits by chance. None leaves it to their sizes."""
        if self.size == 1:
            return None
        typed = [one for one in self.ranges if one.is_typed]
        if len(typed) > _MOST_PASTED:
            typed = [one for one in table if one in self.ranges][:_MOST_PASTED]
        return list(dict.fromkeys((*self.named, *typed)))

    def _computed(self, given: list[Range]) -> Iterator[Range]:
        """The ranges whose formulas take what the quantity is so far known to follow from."""
        is_summary = self.size == 1 < self.scope.size and bool(
            self.upstream & self.scope.section.per_point
        )
        is_constant = self.size == 1 < self.scope.size and not is_summary
        for one in self.ranges if self.is_mapped or not is_constant else ():
            self.scope.spend(1)
            self.scope.effort.check()
            if not one.has_formulas or (is_summary and not one.first.aggregates):
                continue
            if self.is_mapped or (
                self.candidates.may_be(one, self.quantity)
                and self.evidence.share_used(one, given) != 0
            ):
                yield one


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
