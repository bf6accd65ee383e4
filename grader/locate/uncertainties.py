"""The ranges that may be an uncertainty. It has many right formulas, so its shape must tell."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from grader.expressions.evaluation import NAN, Vector, at, known
from grader.expressions.fitting import bounded_least_squares
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import agreement, closeness, ratio_of
from grader.locate.assignment import Assignment, Fit, Pick, Value
from grader.locate.candidates import Candidate
from grader.locate.signatures import is_named_otherwise
from grader.locate.supply import Supply
from grader.locate.weights import CLAIM, FORMULA, LABEL, LAYOUT, NUMBERS, SIZE, UNIT
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity

_SMALLEST_SHARE, _LARGEST_SHARE = 2e-5, 0.8
_LEAST_BEND, _BEND_SLACK = 2e-5, 0.03
_LAW_TOLERANCE = 0.004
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
            if not one.filled or one.repeats or is_named_otherwise(self.candidates, one, self.quantity):
                continue
            if self.scope.is_free(one, self.quantity, self.start):
                weighed = [self._weighed(candidate) for candidate in self._in_likely_units(one)]
                found += [max(weighed, key=lambda option: option[0])] if weighed else []
        return sorted(found, key=lambda option: -option[0])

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
            is_plausible = any(_SMALLEST_SHARE < share * x < _LARGEST_SHARE for x in scales)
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
        is_small = abs(ratio_of(one.numbers, reading.numbers)) < _LARGEST_SHARE / 8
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
                values, steps, Value(predicted), min(2 * rounding, _LARGEST_SHARE / 4)
            ).fit
        if fit == Fit.NEARLY and not self._upstream & self.start.picks.keys() & {
            u.id for u in self.section.uncertainties.values()
        }:
            fit = Fit.NONE  # near what the defaults give, by chance
        if fit == Fit.NEARLY and nearness is None:
            fit = Fit.NONE
        share = self.evidence.share_used(one, self._readings())
        is_plausible = _SMALLEST_SHARE < abs(ratio_of(values, base)) < _LARGEST_SHARE
        is_whole = len(one.filled) >= sum(not math.isnan(x) for x in base)
        own = self.start.picks.get(self.base.id)
        is_likely = candidate.sure >= HINTED or not (own and own.candidate.range.has_formulas)
        if share is not None:
            shape = max(self._bend(one), FORMULA["takes_its_value"] * self._takes_its_value(one))
        else:
            shape = (
                self._follows_the_law(values, steps, base)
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
            if candidate.sure < HINTED and fit < Fit.NEARLY and not self._takes_its_value(one):
                gain += FORMULA["stranger"] * self.evidence.has_stranger(one, self.start, upstream)
        elif nearness is None and fit < Fit.NEARLY:
            gain += LAYOUT["other_table"] / (2 if candidate.sure >= SURE or shape else 1)
        if not one.has_formulas:
            alike = sum(node.tree == one.first.tree for node in one.members)
            gain += CLAIM["mixed_formulas"] * (1 - min(alike, len(one.filled)) / len(one.nodes))
        gain += FORMULA["takes_an_uncertainty"] * self._takes_an_uncertainty(one)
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
        return self.chain.step(self.quantity)

    def _takes_its_value(self, one: Range) -> bool:
        """Whether it is the quantity times something that is no product of powers."""
        own, inputs = self.start.picks.get(self.base.id), self.evidence.inputs_of(one)
        if not own or abs(inputs.get(own.candidate.range, 0) - 1) > _LEAST_BEND:
            return False
        steps = self.evidence.inputs_of(own.candidate.range)
        shares = (x for other, x in inputs.items() if other not in steps)
        return any(_LEAST_BEND < x < 1 - _LEAST_BEND for x in shares)

    def _takes_an_uncertainty(self, one: Range) -> bool:
        """Whether its formula takes that of one of the quantity's calculated inputs."""
        spreads = (self.section.uncertainties.get(id) for id in self.base.inputs)
        picks = (self.start.picks.get(spread.id) for spread in spreads if spread)
        inputs = self.evidence.inputs_of(one)
        return any(p and p.fit > Fit.INPUT and p.candidate.range in inputs for p in picks)

    def _absolute(self, candidate: Candidate, base: Vector) -> Vector:
        if not candidate.is_relative or len(base) not in (1, len(candidate.values)):
            return candidate.values
        numbers = candidate.range.numbers
        is_per_cent = candidate.stated_unit == "%" or max(candidate.range.filled) > _LARGEST_SHARE
        return [x / (100 if is_per_cent else 1) * abs(at(base, i)) for i, x in enumerate(numbers)]

    @cached_property
    def _measured(self) -> dict[str, list[str]]:
        """The assigned readings behind the quantity, by the uncertainty that they share."""
        found = defaultdict(list)
        for id in self.supply.relations.upstream[self.base.id]:
            pick, spread = self.start.picks.get(id), self.section.uncertainties.get(id)
            if pick and (pick.fit == Fit.INPUT or pick.expected is None):
                is_reading = pick.candidate.quantity.keys.reading
                if is_reading or (
                    spread and not spread.keys.optional and not pick.candidate.quantity.formula
                ):
                    found[spread.id if spread else id].append(id)
        return found

    def _readings(self) -> list[Range]:
        groups = self._measured.values()
        return [self.start.picks[id].candidate.range for group in groups for id in group]

    def _bend(self, one: Range) -> float:
        """Each input's exponent falls short of the quantity's by its share in the variance."""
        inputs, bends, has_retyped = self.evidence.inputs_of(one), [], False
        for group in self._measured.values():
            ranges = [self.start.picks[id].candidate.range for id in group]
            if len(ranges[0].nodes) == 1 and (ranges[0].first.is_inner or ranges[0] not in inputs):
                has_retyped = True  # its share is what the others leave
                continue
            expected = sum(self.supply.relations.exponents(self.base.id, id)[0] for id in group)
            bends.append(expected - sum(self._exponent(inputs, other) for other in ranges))
        if not bends or not (min(bends) > -_BEND_SLACK and sum(bends) < 1 + _BEND_SLACK):
            return 0.0
        is_one_term = abs(max(bends) - 1) < _LEAST_BEND or max(bends) < _LEAST_BEND
        if is_one_term and len(bends) + has_retyped > 1:
            return FORMULA["one_term"]
        return FORMULA["bent_exponents"] * sum(bend > _LEAST_BEND for bend in bends) / len(bends)

    def _exponent(self, inputs: dict[Range, float], reading: Range) -> float:
        """In what was typed, since the formula may take that and not its conversion or mean."""
        roots = self.evidence.inputs_of(reading)
        typed = [
            r
            for r in roots
            if r.is_typed
            and not r.first.is_inner
            and not r.repeats
            and len(r.nodes) == len(reading.nodes)
        ]
        return sum(inputs.get(root, 0.0) for root in typed or [reading])

    def _follows_the_law(self, values: Vector, steps: Vector, base: Vector) -> float:
        """For pasted values: whether some input uncertainties, added in quadrature, give these."""
        pairs = enumerate(zip(values, base, strict=False))
        points = [
            i for i, (x, y) in pairs if _SMALLEST_SHARE**2 * abs(y) < x < abs(y) / _SMALLEST_SHARE
        ]
        shapes = {(1.0,) * len(points): [1.0] * len(points)}
        for id in sorted(
            self.supply.relations.upstream[self.base.id] & self.section.readings.keys()
        ):
            low, high = sorted(self.supply.relations.exponents(self.base.id, id))
            vector = self.chain[id]
            if (
                high - low < _BEND_SLACK
                and id in self.section.uncertainties
                and known(vector)
                and points
            ):
                ratios = [at(vector, points[0]) / (at(vector, i) or NAN) for i in points]
                shape = [ratio * ratio for ratio in ratios]
                shapes.setdefault(tuple(round(x, 1) for x in shape), shape)
        if len(points) < len(shapes) + 2 or not math.isfinite(sum(map(sum, shapes.values()))):
            return 0.0
        squares = [(values[i] / base[i]) ** 2 for i in points]
        rows = [[shape[k] / y for shape in shapes.values()] for k, y in enumerate(squares)]
        weights = bounded_least_squares(rows, [1.0] * len(rows), [(0.0, math.inf)] * len(shapes))
        for row, point in zip(rows, points, strict=True):
            gap = abs(math.sqrt(abs(sum(a * b for a, b in zip(row, weights, strict=True)))) - 1)
            if not gap <= _LAW_TOLERANCE + min(steps[point] / values[point], _BEND_SLACK * 2):
                return 0.0
        shares = (max(row[k] * weight for row in rows) for k, weight in enumerate(weights))
        constant, *varying = (share > _BEND_SLACK for share in shares)
        if not constant and sum(varying) < 2:
            return 0.0  # just a power of a reading
        is_bent = max(squares) > (1 + _BEND_SLACK) * min(squares)
        return FORMULA["bent_exponents"] * (3 if is_bent else 1) / 4
