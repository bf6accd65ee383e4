"""What a rubric's formulas say of its quantities, whatever the workbook."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from grader.expressions.evaluation import Vector, evaluate, known
from grader.expressions.tree import PI, Number, Tree, names, walk
from grader.locate.agreement import is_sum
from grader.locate.assignment import Value
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity, Rubric, Section

_NUDGE = 1e-4
_SAME_EXPONENT = 0.05
_OTHER_BRANCH = 1.1
_SAMPLES = (0.4, 0.6)
"""Where in their ranges, on a logarithmic scale, inputs are put to see how results go with them."""


@dataclass(frozen=True, eq=False)
class Form:
    tree: Tree
    tolerance: float = 0.0
    is_slip: bool = False
    when: Tree | None = None

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return names(self.tree)

    @cached_property
    def mentions(self) -> tuple[str, ...]:
        return self.inputs + (names(self.when) if self.when else ())

    def applies(self, values: Mapping[str, Value]) -> bool:
        if self.when is None or not values.keys() >= set(names(self.when)):
            return True
        return 1 in evaluate(self.when, {name: values[name].vector for name in names(self.when)})


@lru_cache(maxsize=1024)
def forms(quantity: Quantity) -> list[Form]:
    """The ways in which students calculate it, the right ones first."""
    if quantity.formula is None:
        return []
    own = quantity.keys.tolerance
    right = [Form(quantity.formula, own)]
    right += [
        Form(choice.tree, max(own, choice.tolerance), False, choice.when)
        for choice in quantity.choices
    ]
    wrong = [Form(slip.tree, own, True, slip.when) for slip in quantity.slips if quantity.is_result]
    return right + wrong


class Relations:
    def __init__(self, rubric: Rubric, section: Section) -> None:
        self.rubric, self.section = rubric, section
        self._exponents: dict[tuple[str, str], tuple[float, ...]] = {}

    @cached_property
    def upstream(self) -> dict[str, frozenset[str]]:
        """For each quantity, all that it may be computed from, at any remove."""
        found: dict[str, frozenset[str]] = {}
        for id, quantity in self.section.quantities.items():
            direct = {name for form in forms(quantity) for name in names(form.tree)}
            direct.update(quantity.keys.uncertainty_of)
            found[id] = frozenset(direct.union(*(found.get(name, ()) for name in direct)))
            if quantity.is_uncertainty:
                spreads = (self.section.uncertainties.get(name) for name in found[id])
                found[id] |= {spread.id for spread in spreads if spread and spread.id != id}
        return found

    @cached_property
    def main_results(self) -> list[Quantity]:
        """Those that tell which ranges are the section."""
        quantities = self.section.quantities.values()
        return [q for q in quantities if q.is_result and q not in self.afterthoughts]

    @cached_property
    def afterthoughts(self) -> list[Quantity]:
        """Comparisons, fits and uncertainties: nothing else follows from them."""
        quantities = list(self.section.quantities.values())
        spreads = {q.id for q in quantities if q.is_uncertainty}
        plain = [q for q in quantities if q.is_result and spreads.isdisjoint(q.inputs)]
        needed = {id for q in plain if not q.keys.lenient for id in self.upstream[q.id]}
        lenient = [q for q in plain if q.keys.lenient and q.id not in needed]
        return lenient + [q for q in quantities if q.id in spreads and q not in plain]

    def twins(self, reading: Quantity) -> set[str]:
        """The readings that share its uncertainty, and so come from one instrument."""
        spread = self.section.uncertainties.get(reading.id)
        return set(spread.keys.uncertainty_of) - {reading.id} if spread else set()

    def is_a_sum(self, result: Quantity) -> bool:
        """The exponents of a sum or a difference may be anything."""
        return bool(result.formula and is_sum(result.formula)) and not result.keys.reading

    def has_constant(self, id: str) -> bool:
        """Whether a fixed dimension, a property or π goes into it, at any remove."""
        steps = (self.section.quantities.get(name) for name in (id, *self.upstream[id]))
        return any(
            step is None or step.value is not None or PI in walk(step.formula or Number(1.0))
            for step in steps
            if step is None or step.id == id or self._matters(id, step)
        )

    def _matters(self, id: str, step: Quantity) -> bool:
        """A count that is only inferred from the readings is no constant."""
        counts = (q for q in self.section.own.values() if q.accept and q.id in self.upstream[id])
        return not any(step.id in (q.id, *self.upstream[q.id]) for q in counts)

    def exponents(self, result: str, name: str) -> tuple[float, ...]:
        """How the result goes with an input, at two typical sets of values."""
        if (result, name) not in self._exponents:
            found = []
            for given in self._typical:
                base = Chain(self.section, given)
                nudged = [x * (1 + _NUDGE) for x in base[name]]
                moved = Chain(self.section, {**given, name: nudged})[result][0]
                ratio = moved / (base[result][0] or math.nan)
                found.append(math.log(ratio, 1 + _NUDGE) if ratio > 0 else math.nan)
            if self._branches(result, name):
                found[-1] *= _OTHER_BRANCH
            self._exponents[result, name] = tuple(found)
        return self._exponents[result, name]

    def _branches(self, result: str, name: str) -> bool:
        """Whether a step between the two has several formulas, each with its own exponents."""
        steps = (self.section.quantities.get(id) for id in (result, *self.upstream[result]))
        return any(
            step and name in self.upstream[step.id] and any(c.when for c in step.choices)
            for step in steps
        )

    @cached_property
    def _typical(self) -> list[dict[str, Vector]]:
        found = []
        for sample in _SAMPLES:
            elsewhere: dict[str, Vector] = {}
            for section in self.rubric.sections.values():
                given = elsewhere | _typical_inputs(section, sample)
                if section is self.section:
                    found.append(given)
                    break
                elsewhere |= Chain(section, given).exports(section.id)
        return found


@lru_cache(maxsize=128)
def relations(rubric: Rubric, section: Section) -> Relations:
    return Relations(rubric, section)


def _typical_inputs(section: Section, sample: float) -> dict[str, Vector]:
    given: dict[str, Vector] = {}
    for index, (id, quantity) in enumerate(section.quantities.items()):
        if quantity.is_given and not known(Chain(section, {})[id]):
            low, high = quantity.range or (1.0, 10.0)
            low = low if low > 0 else high / 10
            share = sample if index % 2 else 1 - sample
            middle = low * abs(high / (low or 1)) ** share
            is_varied = id in section.per_point
            given[id] = [
                middle * (1 + point / (5 + index)) for point in range(3 if is_varied else 1)
            ]
    return given


def suits(exponent: float, expected: tuple[float, ...]) -> bool:
    """Whether a formula goes with an input as the rubric's does."""
    low, high = min(expected), max(expected)
    if math.isnan(exponent + sum(expected)) or low * high <= _SAME_EXPONENT**2:
        return True
    if high - low < _SAME_EXPONENT / 5 and abs(low * 4 - round(low * 4)) < _SAME_EXPONENT / 5:
        return abs(exponent - low) < _SAME_EXPONENT or (abs(low) > 2 and exponent * low > 0)
    return exponent * low > 0
