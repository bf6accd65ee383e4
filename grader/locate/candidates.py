"""A range as one quantity in one unit, with the evidence of its label, its unit and its size."""

import math
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

from grader.expressions.evaluation import Vector
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.headings import Heading
from grader.labels.lexicon import phrase
from grader.labels.meaning import HINTED, PLAIN, SURE, Meaning
from grader.locate.entries import Entry, make_entry, mean_of
from grader.locate.inventory import Inventory
from grader.locate.naming import Naming
from grader.locate.scales import (
    POWERS,
    all_scales,
    multiples,
    scale_of,
    unit_for,
    unusual_units,
    usual_scales,
)
from grader.locate.weights import CLAIM, LABEL, SIZE, UNIT
from grader.rubric.model import Quantity, Section
from grader.sheets.precision import rounding_steps
from grader.units import NONE, unit_of, with_power_reversed

CERTAIN = 2.0
"""How sure a label is that the user has given with --map."""
_SAME_VALUE = 0.006
_NEAR_SCALE = 0.12
_NEGLIGIBLE = 1e-4


@dataclass(eq=False, slots=True)
class Candidate:
    range: Range
    quantity: Quantity
    meaning: Meaning
    sure: float
    """How well its label names the quantity."""
    stated_unit: str
    unit: str
    factor: float
    """A sign, a radius for a diameter, or another convention."""
    values: Vector
    evidence: float
    scale: float
    """What its numbers are multiplied by, sign aside."""
    typical: float = math.nan

    @property
    def is_unusual(self) -> bool:
        return not self.stated_unit and self.unit not in self.quantity.usual_units

    @property
    def ignores_its_convention(self) -> bool:
        return self.factor == 1 and _names_convention(self.quantity, self.meaning.words)

    @property
    def is_bare_power(self) -> bool:
        return self.unit in POWERS

    @property
    def is_relative(self) -> bool:
        is_share = self.meaning.relative or self.range.first.cell.unit in ("1", "%")
        has_unit = self.quantity.unit.dimension != NONE and self.stated_unit not in ("", "%", "1")
        return self.quantity.is_uncertainty and is_share and not has_unit

    def entry(self) -> Entry:
        found = tuple(self._entry(one) for one in self.range.repeats or [self.range])
        return mean_of(found) if self.range.repeats else found[0]

    def _entry(self, one: Range) -> Entry:
        entry = make_entry(
            self.quantity,
            [node.cell if node else None for node in one.nodes],
            [node.place if node else None for node in one.nodes],
            self.meaning.text,
            self.sure,
            self.stated_unit,
            self.meaning.relative,
        )
        return entry if entry.relative else entry.read_in(self.unit, self.factor)


class Candidates(Naming):
    """Those of one section. They are worked out when first asked for."""

    def __init__(self, inventory: Inventory, section: Section) -> None:
        super().__init__(inventory, section)
        self.fixed = self.rubric.fixed_for(section)
        self.reserved: set[Node] = set()
        """The first cell of each range that the user has mapped, in any section."""
        self._found: dict[tuple[Range, str], list[Candidate]] = {}

    def steps(self, candidate: Candidate) -> Vector:
        """One unit in the last typed digit at each point, in the rubric's unit."""
        one = candidate.range
        steps = one.steps
        if one.rounding and candidate.quantity.is_uncertainty:
            steps = rounding_steps(tuple(node.cell if node else None for node in one.nodes), True)
        return [step * candidate.scale for step in steps]

    def slack(self, candidate: Candidate) -> Vector | None:
        """How far the numbers that a later step took may lie from those shown."""
        return self.steps(candidate) if candidate.range.rounding > _NEGLIGIBLE else None

    def deviates(self, candidate: Candidate) -> bool:
        """Whether it is a constant that the lab fixes, with another value."""
        quantity = candidate.quantity
        wanted = self.fixed.get(quantity.id, [quantity.value])[0]
        if not wanted or quantity.accept or quantity.keys.tabulated:
            return False
        return abs(candidate.typical / wanted - 1) > _SAME_VALUE

    def is_its_uncertainty(self, one: Range, quantity: Quantity) -> bool:
        """Whether a lone number's label plainly says so, as "u(V)" does."""
        spread = self.section.uncertainties.get(quantity.id)
        if not spread or len(one.nodes) > 1 or quantity.id in self.mapped:
            return False
        meaning = self.inventory.headings[one].best_for(spread.id)
        return meaning.score(spread.id) >= PLAIN > meaning.score(quantity.id)

    def without_map(self) -> "Candidates":
        found = copy(self)
        found.mapped = {id: one for id, one in self.mapped.items() if id not in self.section.own}
        return found

    def scales(self, quantity: Quantity) -> list[float]:
        """What a number without a stated unit may have to be multiplied by."""
        return all_scales(quantity)

    def may_be(self, one: Range, quantity: Quantity) -> bool:
        """A quick look at its size, for a range that no label speaks for."""
        if not quantity.range or self.rubric.is_off_rig(quantity) or quantity.keys.unsigned:
            return True
        if self.inventory.headings[one].units or one.has_units:
            return True
        low, high = quantity.range
        size = abs(one.typical)
        return any(low <= size * scale <= high for scale in usual_scales(quantity))

    def of(self, one: Range, quantity: Quantity) -> list[Candidate]:
        """The range as this quantity in each unit that it is likely to be in, likeliest first."""
        key = (one, quantity.id)
        if key not in self._found:
            named = self._named(one, quantity)
            units = self._units(
                named, is_forced=named.sure == CERTAIN and bool(self.mapped[quantity.id][1])
            )
            found = [
                self._in_unit(named, text, factor, likelihood)
                for text, likelihood in units
                for factor in self._factors(one, quantity, named.sure)
            ]
            self._found[key] = sorted(found, key=lambda candidate: -candidate.evidence)
        return self._found[key]

    def scaled_by(self, one: Range, quantity: Quantity, ratio: float) -> list[Candidate]:
        """As a result, in a unit that multiplies its numbers by about this much."""
        limit = _NEAR_SCALE + min(one.rounding, _NEAR_SCALE)
        is_plain = not self.inventory.headings[one].units and not one.first.cell.unit
        is_plain = is_plain and not (one.has_units or self.mapped or self._conventions(quantity))
        if is_plain and not any(abs(ratio / scale - 1) < limit for scale in all_scales(quantity)):
            return []
        usual = [c for c in self.of(one, quantity) if c.stated_unit in ("", c.unit)]
        found = [c for c in usual if one.has_units or abs(ratio / c.scale - 1) < limit]
        if found or usual[0].stated_unit:
            return found
        texts = (
            t for t in unusual_units(quantity) if abs(ratio / scale_of(t, quantity) - 1) < limit
        )
        return [
            self.in_unit(one, quantity, text, UNIT["bare_power" if text in POWERS else "unusual"])
            for text in texts
        ]

    def in_unit(
        self, one: Range, quantity: Quantity, text: str, likelihood: float, factor: float = 1.0
    ) -> Candidate:
        """In a unit, or by a convention, that is not among its usual ones."""
        key = (one, f"{quantity.id} {text} {factor}")
        if key not in self._found:
            self._found[key] = [self._in_unit(self._named(one, quantity), text, factor, likelihood)]
        return self._found[key][0]

    def _named(self, one: Range, quantity: Quantity) -> Candidate:
        """With the evidence of its label alone, and as yet without values."""
        heading = self.inventory.headings[one]
        ids = (quantity.id, *self._kinds(quantity.id))
        id = max(ids, key=lambda name: heading.best_for(name).score(name))
        is_far = not heading.is_direct or (heading.is_distant and len(one.nodes) > 1)
        if is_far and heading.best_for(id).score(id) < HINTED:
            heading = Heading(sections=heading.sections)  # it may head only the first of a list
        meaning = heading.best_for(id)
        sure, stated = (
            meaning.score(id),
            _stated_unit(one, heading, meaning.units.get(id), quantity),
        )
        evidence = self._label_evidence(one, heading, quantity, meaning, sure, stated)
        mapped, unit = self.mapped.get(quantity.id, (None, ""))
        if mapped is one:
            sure, stated, evidence = CERTAIN, unit or stated, LABEL["names_it"]
        return Candidate(one, quantity, meaning, sure, stated, stated, 1.0, [], evidence, 1.0)

    def _in_unit(self, named: Candidate, text: str, factor: float, likelihood: float) -> Candidate:
        one, quantity = named.range, named.quantity
        stated = text if text == with_power_reversed(named.stated_unit) else named.stated_unit
        scale = abs(factor) * scale_of(text, quantity)
        found = Candidate(
            one, quantity, named.meaning, named.sure, stated, text, factor, [], 0.0, scale
        )
        found.values = _values(found)
        found.typical = median([x for x in found.values if not math.isnan(x)] or [math.nan])
        found.evidence = named.evidence + likelihood + self._size_evidence(found)
        found.evidence += CLAIM["all_gaps"] * (1 - len(one.filled) / len(one.nodes))
        if factor != 1 and not _names_convention(quantity, named.meaning.words):
            found.evidence += CLAIM["other_convention"]
        return found

    def _units(self, named: Candidate, is_forced: bool) -> list[tuple[str, float]]:
        """A stated unit stands, unless it makes a reading implausible."""
        one, quantity, stated = named.range, named.quantity, named.stated_unit
        usual = [(text, UNIT["less_usual"] * n) for n, text in enumerate(quantity.usual_units)]
        if not stated:
            return usual
        found = [(text, UNIT["stated"]) for text in (stated, with_power_reversed(stated)) if text]
        sizes = (abs(one.typical) * scale_of(text, quantity) for text, _ in found)
        if (
            quantity.keys.reading
            and one.is_typed
            and not is_forced
            and not any(map(quantity.admits, sizes))
        ):
            found += [(text, UNIT["mislabelled"] + x) for text, x in usual if text != stated]
        return found

    def _factors(self, one: Range, quantity: Quantity, sure: float) -> list[float]:
        factors = [1.0, *self._conventions(quantity)]
        if quantity.keys.unsigned and (one.typical > 0 or quantity.is_result):
            factors.append(-1.0)
        if sure < (SURE if quantity.value else HINTED) and one.is_constant:
            factors += multiples(quantity)
        if one.first.cell.text == "h:mm":
            factors.append(1 / 60)  # minutes and seconds that Excel took for hours and minutes
        return factors

    def _conventions(self, quantity: Quantity) -> list[float]:
        family = self.section.quantities.get(quantity.keys.like, quantity)
        if family.keys.convention and _names_convention(family, self.inventory.words):
            return [family.keys.convention.factor]
        return []

    def _size_evidence(self, candidate: Candidate) -> float:
        quantity, one = candidate.quantity, candidate.range
        typical = candidate.typical
        wanted = self.fixed.get(quantity.id, [quantity.value])[0]
        if wanted and not quantity.accept and not quantity.keys.tabulated:
            if abs(typical / wanted - 1) < _SAME_VALUE:
                return SIZE["plausible"]
            differs = 0.0 if one.varies else CLAIM["other_value"]
        else:
            differs = 0.0
        if not quantity.range or candidate.is_relative or self.rubric.is_off_rig(quantity):
            return differs
        return differs + SIZE["plausible" if quantity.admits(typical) else "implausible"]


def _stated_unit(one: Range, heading: Heading, in_label: str | None, quantity: Quantity) -> str:
    dimension = quantity.unit.dimension
    if unit_of(one.first.cell.unit, dimension):
        return one.first.cell.unit
    return in_label or next((text for text in heading.units if unit_of(text, dimension)), "")


_phrase = lru_cache(maxsize=256)(phrase)


def _names_convention(quantity: Quantity, words: set[str] | frozenset[str]) -> bool:
    labels = quantity.keys.convention.labels if quantity.keys.convention else ()
    return any(not words.isdisjoint(_phrase(label)) for label in labels)


def _values(candidate: Candidate) -> Vector:
    one, quantity = candidate.range, candidate.quantity
    unit = unit_for(candidate.unit, quantity)
    if one.has_units or unit.offset != quantity.unit.offset:
        return candidate.entry().values
    scale = candidate.factor * unit.scale / quantity.unit.scale
    if quantity.keys.magnitude:
        return [abs(scale * x) for x in one.numbers]
    return [scale * x for x in one.numbers]
