"""The marks that propagating uncertainties leaves on a range's formulas and numbers."""

import math
from collections import defaultdict
from functools import cached_property

from grader.expressions.evaluation import NAN, Vector, at, known
from grader.expressions.fitting import bounded_least_squares
from grader.graph.ranges import Range
from grader.locate.assignment import Assignment, Fit
from grader.locate.supply import Supply
from grader.locate.weights import FORMULA
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity

SMALLEST_SHARE, LARGEST_SHARE = 2e-5, 0.8
_LEAST_BEND, _BEND_SLACK = 2e-5, 0.03
_LAW_TOLERANCE = 0.004


class Propagation:
    """For the uncertainty of the quantity `base`."""

    def __init__(self, supply: Supply, base: Quantity, start: Assignment, chain: Chain) -> None:
        self.supply, self.base, self.start, self.chain = supply, base, start, chain
        self.section, self.evidence = supply.section, supply.evidence

    def takes_its_value(self, one: Range) -> bool:
        """Whether it is the quantity times something that is no product of powers."""
        own, inputs = self.start.picks.get(self.base.id), self.evidence.inputs_of(one)
        if not own or abs(inputs.get(own.candidate.range, 0) - 1) > _LEAST_BEND:
            return False
        steps = self.evidence.inputs_of(own.candidate.range)
        shares = (x for other, x in inputs.items() if other not in steps)
        return any(_LEAST_BEND < x < 1 - _LEAST_BEND for x in shares)

    def takes_an_uncertainty(self, one: Range) -> bool:
        """Whether its formula takes that of one of the quantity's calculated inputs."""
        spreads = (self.section.uncertainties.get(id) for id in self.base.inputs)
        picks = (self.start.picks.get(spread.id) for spread in spreads if spread)
        inputs = self.evidence.inputs_of(one)
        return any(p and p.fit > Fit.INPUT and p.candidate.range in inputs for p in picks)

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

    def readings(self) -> list[Range]:
        groups = self._measured.values()
        return [self.start.picks[id].candidate.range for group in groups for id in group]

    def bend(self, one: Range) -> float:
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

    def follows_the_law(self, values: Vector, steps: Vector, base: Vector) -> float:
        """For pasted values: whether some input uncertainties, added in quadrature, give these."""
        pairs = enumerate(zip(values, base, strict=False))
        points = [
            i for i, (x, y) in pairs if SMALLEST_SHARE**2 * abs(y) < x < abs(y) / SMALLEST_SHARE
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
