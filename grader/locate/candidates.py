"""A range as one quantity in one unit, with the evidence of its label, its unit and its size."""

import math
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

from grader.expressions.evaluation import Vector, evaluate
from grader.expressions.tree import names
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.headings import Heading
from grader.labels.lexicon import phrase
from grader.labels.meaning import HINTED, SURE, Meaning
from grader.locate.entries import Entry, make_entry, mean_of
from grader.locate.inventory import Inventory
from grader.locate.weights import CLAIM, LABEL, SIZE, UNIT
from grader.rubric.model import Quantity, Rubric, Section
from grader.sheets.addresses import Place
from grader.sheets.precision import rounding_steps
from grader.units import NONE, Unit, any_unit, other_units, readings, unit_of, with_power_reversed

CERTAIN = 2.0
"""How sure a label is that the user has given with --map."""
_POWERS = tuple(f"1e{power}" for power in (-3, -2, 3, -6, -4, 2, 5, 6, -1, -9))
_SAME_VALUE = 0.006
_NO_LABEL = 0.3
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
        return self.unit in _POWERS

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


class Candidates:
    """Those of one section. They are worked out when first asked for."""

    def __init__(self, inventory: Inventory, section: Section) -> None:
        self.inventory, self.section, self.rubric = inventory, section, inventory.rubric
        self.fixed = self.rubric.fixed_for(section)
        self.mapped: dict[str, tuple[Range, str]] = {}
        self.reserved: set[Node] = set()
        """The first cell of each range that the user has mapped, in any section."""
        self._found: dict[tuple[Range, str], list[Candidate]] = {}
        self._labelled: dict[int, dict[str, list[Range]]] = {}
        every = (q for s in self.rubric.sections.values() for q in s.own.values())
        self._dimensions = {q.id: q.unit.dimension for q in every if not q.is_uncertainty}

    def labelled(self, id: str, size: int) -> list[Range]:
        if id in self.mapped:
            return [one for one in self.mapped[id][:1] if len(one.nodes) == size]
        if size not in self._labelled:
            by_id = self._labelled[size] = {}
            for one in self.inventory.by_size[size]:
                meanings = self.inventory.headings[one].meanings
                named = {name for m in meanings for name, x in m.scores.items() if x >= HINTED}
                for name in named:
                    by_id.setdefault(name, []).append(one)
        found = (self._labelled[size].get(name, []) for name in (id, *self._kinds(id)))
        every = dict.fromkeys(one for ranges in found for one in ranges)
        if size == 1 and self.section.is_series:
            return [one for one in every if not self.inventory.headings[one].is_distant]
        return list(every)

    def _kinds(self, id: str) -> list[str]:
        """Where a section has only the general quantity, the name of any kind of it will do."""
        return _kinds(self.rubric, self.section, id)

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

    def without_map(self) -> "Candidates":
        found = copy(self)
        found.mapped = {id: one for id, one in self.mapped.items() if id not in self.section.own}
        return found

    def scales(self, quantity: Quantity) -> list[float]:
        """What a number without a stated unit may have to be multiplied by."""
        return _scales(quantity)

    def may_be(self, one: Range, quantity: Quantity) -> bool:
        """A quick look at its size, for a range that no label speaks for."""
        if not quantity.range or self.rubric.is_off_rig(quantity) or quantity.keys.unsigned:
            return True
        if self.inventory.headings[one].units or one.has_units:
            return True
        low, high = quantity.range
        size = abs(one.typical)
        return any(low <= size * scale <= high for scale in _usual_scales(quantity))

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
        if is_plain and not one.has_units and not self.mapped and not self._conventions(quantity):
            if not any(abs(ratio / scale - 1) < limit for scale in _scales(quantity)):
                return []
        usual = [c for c in self.of(one, quantity) if c.stated_unit in ("", c.unit)]
        found = [c for c in usual if one.has_units or abs(ratio / c.scale - 1) < limit]
        if found or usual[0].stated_unit:
            return found
        texts = (t for t in _unusual(quantity) if abs(ratio / _scale(t, quantity) - 1) < limit)
        return [
            self.in_unit(one, quantity, text, UNIT["bare_power" if text in _POWERS else "unusual"])
            for text in texts
        ]

    def in_unit(self, one: Range, quantity: Quantity, text: str, likelihood: float) -> Candidate:
        """In a unit that is not among its usual ones."""
        key = (one, f"{quantity.id} {text}")
        if key not in self._found:
            self._found[key] = [self._in_unit(self._named(one, quantity), text, 1.0, likelihood)]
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
        scale = abs(factor) * _scale(text, quantity)
        found = Candidate(
            one, quantity, named.meaning, named.sure, stated, text, factor, [], 0.0, scale
        )
        found.values = _values(found)
        found.typical = median([x for x in found.values if not math.isnan(x)] or [math.nan])
        found.evidence = named.evidence + likelihood + self._size_evidence(found)
        if factor != 1 and not _names_convention(quantity, named.meaning.words):
            found.evidence += CLAIM["other_convention"]
        return found

    def _label_evidence(
        self,
        one: Range,
        heading: Heading,
        quantity: Quantity,
        meaning: Meaning,
        sure: float,
        stated: str,
    ) -> float:
        evidence = 0.0
        if sure >= HINTED:
            evidence += LABEL["names_it"] * (min(sure, 1) - _NO_LABEL) / (1 - _NO_LABEL)
        if meaning.best >= SURE and meaning.best > sure:
            is_akin = self._dimensions.get(meaning.likeliest) == quantity.unit.dimension != NONE
            is_akin = is_akin and not quantity.is_uncertainty
            evidence += LABEL["names_its_kind" if is_akin else "names_another"] * (
                meaning.best - sure
            )
        if sure < max(
            map(meaning.score, quantity.inputs), default=0
        ) and self._is_one_of_its_inputs(one, quantity):
            evidence += LABEL["names_its_input"]
        if any(meaning.score(id) >= max(sure, SURE) for id in _sums_of(self.rubric, quantity)):
            evidence += LABEL["names_another"]
        if sure < HINTED and (meaning.scratch or _is_vetoed(quantity, meaning.text)):
            evidence += LABEL["ruled_out"]
        if not stated and sure < SURE and _has_other_unit(one, meaning, quantity):
            evidence += UNIT["unsuitable"]
        if heading.is_distant:
            evidence *= LABEL["distant"]
        worked = frozenset(section.id for section in self.rubric.worked)
        is_shared = quantity.keys.shared or quantity.section != self.section.id
        if self.section.id in heading.sections or quantity.section in heading.sections:
            evidence += LABEL["own_section"]
        elif heading.sections & worked and not quantity.keys.shared:
            kinds = {self.rubric.sections[id].keys.variants for id in heading.sections & worked}
            is_shared = is_shared and self.section.keys.variants in kinds
            evidence += LABEL["other_section"] / (2 if is_shared else 1)
            evidence += LABEL["other_kind_of_title"] * (self.section.keys.variants not in kinds)
        elif not quantity.keys.shared and (meaning.text or not one.first.is_inner):
            places = self.inventory.places[one]
            evidence += max(self._title_evidence(place, quantity) for place in places)
        if one.first.is_inner:
            evidence += CLAIM["inner"]
        if (
            one in self.inventory.copies
            and quantity.is_result
            or quantity.is_uncertainty
            and one in self.inventory.copies
        ):
            evidence += CLAIM["copy"]
        if one.has_formulas:
            evidence += CLAIM["mixed_formulas"] * (1 - len(one.alike) / len(one.nodes))
        if one.repeats:
            evidence += CLAIM["repeats"]
        return evidence

    def _is_one_of_its_inputs(self, one: Range, quantity: Quantity) -> bool:
        """One of two labelled levels is not their difference, even where a formula takes it for that."""
        inputs = [name for name in quantity.inputs if name in self.section.readings]
        if len(inputs) < 2 or not quantity.keys.reading:
            return False
        named = [set(self.labelled(name, len(one.nodes))) for name in inputs]
        beside = {
            other
            for ranges in named
            for other in ranges
            if self.inventory.apart(one, other) in (0, 1)
        }
        is_an_input = any(one in ranges for ranges in named)
        return is_an_input and len(beside) > 1 and all(ranges & beside for ranges in named)

    def _title_evidence(self, place: Place, quantity: Quantity) -> float:
        sections = self.rubric.sections
        hint = self.inventory.labels.titles.hint(place, frozenset(sections))
        if {self.section.id, quantity.section} & hint.sections:
            return LABEL["title"] * hint.strength
        is_other_kind = all(
            sections[id].keys.variants != self.section.keys.variants for id in hint.sections
        )
        is_constant = quantity.section != self.section.id or quantity.is_given
        weight = LABEL["other_kind_of_title"] if is_other_kind and is_constant else -LABEL["title"]
        return weight * hint.strength

    def _units(self, named: Candidate, is_forced: bool) -> list[tuple[str, float]]:
        """A stated unit stands, unless it makes a reading implausible."""
        one, quantity, stated = named.range, named.quantity, named.stated_unit
        usual = [(text, UNIT["less_usual"] * n) for n, text in enumerate(quantity.usual_units)]
        if not stated:
            return usual
        found = [(text, UNIT["stated"]) for text in (stated, with_power_reversed(stated)) if text]
        sizes = (abs(one.typical) * _scale(text, quantity) for text, _ in found)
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
        if sure < HINTED and len(one.nodes) == 1:
            factors += _multiples(quantity)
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


@lru_cache(maxsize=1024)
def _kinds(rubric: Rubric, section: Section, id: str) -> list[str]:
    every = (q for s in rubric.worked if s.is_series for q in s.own.values() if q.keys.like == id)
    return [] if section.is_series else [q.id for q in every if q.id not in section.own]


@lru_cache(maxsize=1024)
def _sums_of(rubric: Rubric, quantity: Quantity) -> list[str]:
    """The kinds of it that another calculation has: sums of it and its like."""
    singles = (s for s in rubric.worked if not s.is_series and s.id != quantity.section)
    return [q.id for section in singles for q in section.own.values() if q.keys.like == quantity.id]


def _stated_unit(one: Range, heading: Heading, in_label: str | None, quantity: Quantity) -> str:
    dimension = quantity.unit.dimension
    if unit_of(one.first.cell.unit, dimension):
        return one.first.cell.unit
    return in_label or next((text for text in heading.units if unit_of(text, dimension)), "")


def _has_other_unit(one: Range, meaning: Meaning, quantity: Quantity) -> bool:
    """A lone letter in a label is more often a symbol than a unit."""
    texts = [text for text in meaning.unit_texts if len(text) > 1] + [one.first.cell.unit]
    may_be_share = quantity.is_uncertainty or quantity.unit.dimension == NONE
    return any(readings(text) and not (may_be_share and text in ("1", "%")) for text in texts)


@lru_cache(maxsize=4096)
def _is_vetoed(quantity: Quantity, label: str) -> bool:
    words = set(phrase(label))
    return any(words.intersection(phrase(text)) for text in quantity.keys.unless)


_phrase = lru_cache(maxsize=256)(phrase)


def _names_convention(quantity: Quantity, words: set[str] | frozenset[str]) -> bool:
    labels = quantity.keys.convention.labels if quantity.keys.convention else ()
    return any(not words.isdisjoint(_phrase(label)) for label in labels)


@lru_cache(maxsize=256)
def _multiples(quantity: Quantity) -> list[float]:
    """A formula may rightly use the half of a quantity that others confuse with it."""
    own = (slip.tree for slip in quantity.confusions if names(slip.tree) == (quantity.id,))
    shares = (evaluate(tree, {quantity.id: [1.0]})[0] for tree in own)
    return [1 / share for share in shares if 0 < share < 1]


@lru_cache(maxsize=4096)
def _unit(text: str, quantity: Quantity) -> Unit:
    return unit_of(text, quantity.unit.dimension) or any_unit(text) or quantity.unit


def _scale(text: str, quantity: Quantity) -> float:
    return _unit(text, quantity).scale / quantity.unit.scale


@lru_cache(maxsize=256)
def _usual_scales(quantity: Quantity) -> list[float]:
    factors = (1.0, *_multiples(quantity))
    return [factor * _scale(text, quantity) for text in quantity.usual_units for factor in factors]


@lru_cache(maxsize=256)
def _unusual(quantity: Quantity) -> list[str]:
    """One spelling of each further scale."""
    dimension = quantity.unit.dimension
    if dimension == NONE or quantity.unit.offset:
        return []
    texts = (*quantity.usual_units, *other_units(dimension), *_POWERS)
    by_scale = {f"{_scale(text, quantity):.6g}": text for text in reversed(texts)}
    return [text for text in by_scale.values() if text not in quantity.usual_units]


@lru_cache(maxsize=256)
def _scales(quantity: Quantity) -> list[float]:
    return [_scale(text, quantity) for text in (*quantity.usual_units, *_unusual(quantity))]


def _values(candidate: Candidate) -> Vector:
    one, quantity = candidate.range, candidate.quantity
    unit = _unit(candidate.unit, quantity)
    if one.has_units or unit.offset != quantity.unit.offset:
        return candidate.entry().values
    scale = candidate.factor * unit.scale / quantity.unit.scale
    if quantity.keys.magnitude:
        return [abs(scale * x) for x in one.numbers]
    return [scale * x for x in one.numbers]
