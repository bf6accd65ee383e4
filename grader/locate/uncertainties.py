"""The ranges that may be an uncertainty. It has many right formulas, so its shape must tell."""

import math
from collections.abc import Iterator
from functools import cached_property

from grader.expressions.evaluation import Vector, at
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, PLAIN, SURE
from grader.locate.agreement import agreement, closeness, ratio_of
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate
from grader.locate.propagation import LARGEST_SHARE, SMALLEST_SHARE, Propagation
from grader.locate.signatures import is_named_otherwise
from grader.locate.supply import Supply
from grader.locate.weights import CLAIM, FORMULA, LABEL, LAYOUT, NUMBERS, SIZE, UNIT
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity

_LEAST_GAIN = -5.6
_MOST_OPTIONS = 4


class UncertaintyOptions:
    """For one uncertainty, after one assignment of the quantities themselves."""

    def __init__(self, supply: Supply, quantity: Quantity, start: Assignment) -> None:
        self.supply, self.quantity, self.start = supply, quantity, start
        self.scope, self.section = supply.scope, supply.section
        self.candidates, self.evidence = supply.candidates, supply.evidence
        bases = (self.section.quantities.get(id) for id in quantity.keys.uncertainty_of)
        self.base = next(filter(None, bases), quantity)
        vectors = {id: value.vector for id, value in start.values.items()}
        self.chain = Chain(self.section, self.candidates.fixed | vectors)
        self.propagation = Propagation(supply, self.base, start, self.chain)
        self.is_propagated = self.base.is_result and not supply.may_be_input(self.base, start)
        self._upstream = supply.relations.upstream[quantity.id]
        is_required = quantity.id in self.candidates.rubric.required[self.section.id]
        self.claim = CLAIM["required" if is_required else "input"]
        if self.is_propagated and not is_required:
            self.claim = CLAIM["optional"]

    def __iter__(self) -> Iterator[Assignment]:
        is_forced = self.quantity.id in self.candidates.mapped
        if not is_forced:
            yield self.start
        for gain, pick, values in self.ranked()[:_MOST_OPTIONS]:
            if is_forced or gain > (_LEAST_GAIN if self.claim == CLAIM["required"] else 0):
                yield self.start.giving_up(pick.candidate.range).with_pick(
                    pick, Value(values, self._slack(pick), (pick.candidate.range,)), gain
                )

    def _slack(self, pick: Pick) -> Vector | None:
        return None if pick.candidate.is_relative else self.candidates.slack(pick.candidate)

    def ranked(self) -> list[tuple[float, Pick, Vector]]:
        found = []
        for one in self._ranges():
            if (
                not one.filled
                or one.repeats
                or is_named_otherwise(self.candidates, one, self.quantity)
                or self._is_of_an_input(one)
            ):
                continue
            if self.scope.is_free(one, self.quantity, self.start):
                weighed = [self._weighed(candidate) for candidate in self._in_likely_units(one)]
                found += [max(weighed, key=lambda option: option[0])] if weighed else []
        return sorted(found, key=lambda option: -option[0])

    def _is_of_an_input(self, one: Range) -> bool:
        """Its label plainly names the uncertainty of readings that the workbook has."""
        meaning = self.candidates.inventory.headings[one].best_for(self.quantity.id)
        other = self.section.quantities.get(meaning.likeliest)
        if (
            not other
            or other.id not in self._upstream
            or self.quantity.id in self.candidates.mapped
        ):
            return False
        is_plain = meaning.best >= PLAIN > meaning.score(self.quantity.id)
        has_readings = not self.start.picks.keys().isdisjoint(other.keys.uncertainty_of)
        return is_plain and has_readings and len(one.nodes) == 1

    def _ranges(self) -> list[Range]:
        id, size = self.quantity.id, len(self.chain[self.base.id])
        if self.base.id in self.section.per_point or size > 1:
            size = self.scope.size
        sizes = (
            {size} if self.is_propagated and not self.quantity.keys.once else {1, self.scope.size}
        )
        found = [one for n in sizes for one in self.candidates.labelled(id, n)]
        own = self.start.picks.get(self.base.id)
        for one in self.candidates.inventory.by_size[size] if self.is_propagated or own else ():
            is_summary = size > 1 or one.first.aggregates or self.scope.size == 1
            is_likely = self.is_propagated and is_summary and not one.first.is_inner
            if is_likely or self._is_beside(one) or (size > 1 and self._is_of_reading(one)):
                found.append(one)
        whole = [one for one in found if len(one.nodes) > 1 and one.is_constant]
        spent = {node for one in whole for node in one.members}
        return [one for one in dict.fromkeys(found) if len(one.nodes) > 1 or one.first not in spent]

    def _in_likely_units(self, one: Range) -> list[Candidate]:
        own = self.start.picks.get(self.base.id)
        heading = self.candidates.inventory.headings[one]
        is_named = heading.best_for(self.quantity.id).score(self.quantity.id) >= HINTED
        if self.is_propagated and not is_named and not self._is_beside(one):
            scales = (1.0, own.candidate.scale if own else 1.0)
            share = abs(ratio_of(one.numbers, self.chain[self.base.id]))
            is_plausible = any(SMALLEST_SHARE < share * x < LARGEST_SHARE for x in scales)
            if not is_plausible and not heading.units:
                return []
        found = self.candidates.of(one, self.quantity)
        if own and self.is_propagated and self.base.keys.convention and own.candidate.factor > 1:
            unit, factor = own.candidate.unit, own.candidate.factor
            return [*found, self.candidates.in_unit(one, self.quantity, unit, 0.0, factor)]
        if found[0].stated_unit:
            return found
        if self.is_propagated and len(one.nodes) == 1 and self.base.id in self.section.per_point:
            return [] if self.scope.size > 1 else found  # it may be another series' instrument's
        found = [c for c in found if c.scale == 1 or is_named]
        if own and own.candidate.scale != 1 and own.candidate.factor == 1:
            found.append(
                self.candidates.in_unit(
                    one, self.quantity, own.candidate.unit, UNIT["of_its_value"]
                )
            )
        return found

    def _is_beside(self, one: Range) -> bool:
        """Headed "±" or the like, right after its quantity."""
        inventory, own = self.candidates.inventory, self.start.picks.get(self.base.id)
        if not own or not any(m.bare_uncertainty for m in inventory.headings[one].meanings):
            return False
        sheet, row, column = one.first.place
        before = {(sheet, row - n, column) for n in (1,)} | {
            (sheet, row, column - n) for n in (1, 2 if len(one.nodes) == 1 else 1)
        }
        return not before.isdisjoint(inventory.places[own.candidate.range])

    def _is_of_reading(self, one: Range) -> bool:
        """Computed from a reading alone, as from the scatter of its repeats or a gauge's class."""
        own = self.start.picks.get(self.base.id)
        if not own or self.is_propagated or one.is_typed or one.first.is_inner:
            return False
        reading, inputs = own.candidate.range, self.evidence.inputs_of(one)
        cells = {
            node for other in (reading, *self.evidence.inputs_of(reading)) for node in other.members
        }
        varying = [
            other
            for other in inputs
            if other.is_typed and len(other.nodes) > 1 and not other.is_constant
        ]
        is_small = abs(ratio_of(one.numbers, reading.numbers)) < LARGEST_SHARE / 8
        return (
            one.first.aggregates
            and is_small
            and bool(varying)
            and all(other.first in cells for other in varying)
        )

    def _is_of_other_readings(self, one: Range) -> bool:
        used = (other for other in self.evidence.inputs_of(one) if len(other.nodes) > 1)
        return one.has_formulas and all(other.members.isdisjoint(self.start.used) for other in used)

    def _weighed(self, candidate: Candidate) -> tuple[float, Pick, Vector]:
        self.scope.spend(30)
        one, base = candidate.range, self.chain[self.base.id]
        values = self._absolute(candidate, base)
        nearness = self.evidence.nearness(one, self.start.anchor)
        gain = self.claim + candidate.evidence + (nearness or 0.0)
        if self._is_beside(one):
            gain += LAYOUT["beside_its_value"]
        if one.varies and self.evidence.feeds_only_others(one, self.start):
            gain += 2 * FORMULA["foreign"] * one.is_typed
        if not self.is_propagated or (len(one.nodes) == 1 < len(base)):
            if self._is_of_reading(one):
                depth = len(self.evidence.inputs_of(one))
                gain -= LABEL["outweighed"] * min(candidate.evidence, 0.0)
                gain += FORMULA["takes_an_uncertainty"] - LAYOUT["each_line_apart"] * depth
            elif self.evidence.has_stranger(one, self.start, self._upstream):
                gain += FORMULA["stranger"]
            elif len(one.nodes) > 1 and one.varies and self._is_of_other_readings(one):
                gain += FORMULA["foreign"]
            elif nearness is None:
                gain += LAYOUT["other_table"] / 2
            return gain, Pick(candidate, Fit.INPUT), values
        predicted = self._predicted
        steps = [
            step * value / (x or 1)
            for step, value, x in zip(
                self.candidates.steps(candidate), values, candidate.values, strict=False
            )
        ]
        fit = Fit.NONE
        if len(predicted) in (1, len(values)) and len(steps) == len(values):
            inputs = (
                self.start.values.get(name)
                for name in self.supply.relations.upstream[self.quantity.id]
            )
            rounding = sum(
                max(v.slack) / (max(map(abs, v.vector)) or 1) for v in inputs if v and v.slack
            )
            fit = agreement(
                values, steps, Value(predicted), min(2 * rounding, LARGEST_SHARE / 4)
            ).fit
        if fit == Fit.NEARLY and not self._upstream & self.start.picks.keys() & {
            u.id for u in self.section.uncertainties.values()
        }:
            fit = Fit.NONE  # near what the defaults give, by chance
        if fit == Fit.NEARLY and nearness is None:
            fit = Fit.NONE
        share = self.evidence.share_used(one, self.propagation.readings())
        is_plausible = SMALLEST_SHARE < abs(ratio_of(values, base)) < LARGEST_SHARE
        is_whole = len(one.filled) >= sum(not math.isnan(x) for x in base)
        own = self.start.picks.get(self.base.id)
        is_likely = candidate.sure >= HINTED or not (own and own.candidate.range.has_formulas)
        if share is not None:
            shape = max(
                self.propagation.bend(one),
                FORMULA["takes_its_value"] * self.propagation.takes_its_value(one),
            )
        else:
            shape = (
                self.propagation.follows_the_law(values, steps, base)
                if is_plausible and is_whole and is_likely
                else 0.0
            )
        gain += max(shape * is_plausible, NUMBERS["exact"] * (fit >= Fit.NEARLY))
        gain += (
            SIZE["close"] * closeness(values, predicted)
            if len(predicted) in (1, len(values))
            else 0
        )
        if share == 0:
            gain += FORMULA["foreign"]
        elif share:
            upstream = self.supply.relations.upstream[self.quantity.id]
            gain += FORMULA["multiple"] * self.evidence.is_multiple(one)
            if (
                candidate.sure < HINTED
                and fit < Fit.NEARLY
                and not self.propagation.takes_its_value(one)
            ):
                gain += FORMULA["stranger"] * self.evidence.has_stranger(one, self.start, upstream)
        elif nearness is None and fit < Fit.NEARLY:
            gain += LAYOUT["other_table"] / (2 if candidate.sure >= SURE or shape else 1)
        if not one.has_formulas:
            alike = sum(node.tree == one.first.tree for node in one.members)
            gain += CLAIM["mixed_formulas"] * (1 - min(alike, len(one.filled)) / len(one.nodes))
        gain += FORMULA["takes_an_uncertainty"] * self.propagation.takes_an_uncertainty(one)
        if share and shape > FORMULA["one_term"]:
            gain -= LABEL["outweighed"] * min(candidate.evidence, 0.0)
        is_traced = bool(share) and is_plausible and shape > FORMULA["one_term"]
        if (
            self.claim == CLAIM["optional"]
            and (share is None or fit == Fit.NEARLY)
            and candidate.sure < HINTED
            and not self._is_beside(one)
        ):
            gain = min(gain, 0.0)
        return gain, Pick(candidate, fit, None, is_traced), values

    @cached_property
    def _predicted(self) -> Vector:
        """An uncertainty that is worked out as a share of a wrong value is as far out."""
        spread, own = self.chain.step(self.quantity), self.start.picks.get(self.base.id)
        if not own or own.fit != Fit.PROPORTIONAL or not own.expected:
            return spread
        return [x * ratio_of(own.candidate.values, own.expected) for x in spread]

    def _absolute(self, candidate: Candidate, base: Vector) -> Vector:
        if not candidate.is_relative or len(base) not in (1, len(candidate.values)):
            return candidate.values
        numbers = candidate.range.numbers
        is_per_cent = candidate.stated_unit == "%" or max(candidate.range.filled) > LARGEST_SHARE
        return [x / (100 if is_per_cent else 1) * abs(at(base, i)) for i, x in enumerate(numbers)]
