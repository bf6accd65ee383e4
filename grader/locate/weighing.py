"""What taking a range as a result adds to an assignment's score."""

from collections.abc import Iterator

from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import (
    Agreement,
    closeness,
    ratio_of,
)
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate
from grader.locate.supply import Supply
from grader.locate.weights import CLAIM, FORMULA, LABEL, LAYOUT, NUMBERS, SIZE
from grader.rubric.model import Quantity

_TELLING_DIGITS = 3.2
_NO_AGREEMENT = Agreement(Fit.NONE)
_FEWEST_DIGITS = 1.3
_FULL_DIGITS = 2.3
_MOST, _TRACED = 0.55, 0.5
_LEAST_AGREEING = 0.5
_OTHER_LABEL = 0.15


class Weighing:
    """For one quantity in one search."""

    def __init__(self, supply: Supply, quantity: Quantity) -> None:
        self.supply, self.quantity, self.scope = supply, quantity, supply.scope
        self.candidates, self.evidence = supply.candidates, supply.evidence
        self.size = self.scope.size_of(quantity)
        self.upstream = supply.relations.upstream[quantity.id]
        self._required = self.candidates.rubric.required[self.scope.section.id]
        self.claim = CLAIM["required" if quantity.id in self._required else "optional"]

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
        is_varied = any(pick.candidate.range.varies for pick in assignment.picks.values())
        if self.size > 2 and one.is_constant and is_varied and not self.quantity.keys.once:
            gain += CLAIM["constant_reading"]
        if fit >= Fit.NEARLY and share and one.varies:
            gain -= LABEL["outweighed"] * min(candidate.evidence, 0.0)
        if fit >= Fit.KNOWN_SLIP:
            weight = NUMBERS[fit.name.lower()] + NUMBERS["sound"] * is_sound
            if len(value.vector) == 1 or one.is_constant:
                proof = (digits - 1) * NUMBERS["exact_per_digit"] + FORMULA["uses_inputs"] * (
                    share or 0
                )
                weight *= min(1.0, max(proof, candidate.sure >= SURE) / NUMBERS["exact"])
            else:
                weight *= min(1.0, max(digits, 1.0) / _FULL_DIGITS) * agreed.share ** (
                    1 if share else 2
                )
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
                steps = (other for other in value.shown if other.has_formulas)
                gain += FORMULA["unread"] * any(self.evidence.takes_its_twin(one, s) for s in steps)
            gain += LAYOUT["away_from_its_results"] * self.evidence.is_away(one, assignment)
        else:
            gain += self._doubtful_gain(assignment, candidate, fit, value, share)
            if nearness is None and share is None and fit == Fit.NONE:
                gain += LAYOUT["other_table"]
        is_traced = bool(share and share > _TRACED)
        is_telling = self._is_telling(candidate, fit, value, share, digits)
        agreeing = 1.0 if fit == Fit.PROPORTIONAL else max(agreed.share, _LEAST_AGREEING)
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
        is_unsure = fit == Fit.KNOWN_SLIP or (candidate.sure < SURE and not share)
        is_unsure = is_unsure or (self.quantity.id not in self._required and not share)
        if is_unsure and self.size == 1 and digits < _FEWEST_DIGITS + (fit != Fit.KNOWN_SLIP) / 2:
            return False
        if share == 0 and self.size == 1 < self.scope.size and candidate.sure < HINTED:
            return False
        if digits > _TELLING_DIGITS + (share == 0):
            return True
        if len(value.vector) > 1 and not self.quantity.keys.lenient:
            return True
        if is_another:
            return False
        is_likely = self.size > 1 or (fit == Fit.EXACT and self.quantity.id in self._required)
        is_traced = bool(share and share > _TRACED) and is_likely
        is_a_known_slip = fit == Fit.KNOWN_SLIP and bool(share) and digits > _FULL_DIGITS
        return is_traced or is_a_known_slip or candidate.sure >= HINTED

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
        least_sure = SURE if self.quantity.keys.lenient else HINTED
        lines = {other for other in value.shown if other.varies}
        if share and share > _MOST and len(lines) > 1 and self.quantity.id in self._required:
            gain += FORMULA["takes_several"]
        own = {pick.candidate.range for pick in assignment.picks.values()}
        steps = (other for other in value.shown if other.has_formulas and other in own)
        if any(self.evidence.takes_its_twin(candidate.range, step) for step in steps):
            gain += FORMULA["of_a_twin"]
        if share == 0:
            is_placed = self.size > 1 and self.evidence.nearness(candidate.range, assignment.anchor)
            gain += FORMULA["foreign"] / (2 if candidate.sure >= PLAIN and is_placed else 1)
        elif candidate.sure < max(least_sure, candidate.meaning.best - _OTHER_LABEL):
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
