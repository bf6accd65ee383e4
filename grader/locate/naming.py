"""What a range's label, its unit and the titles over it say for a quantity."""

from functools import lru_cache

from grader.graph.ranges import Range
from grader.labels.headings import Heading
from grader.labels.lexicon import phrase
from grader.labels.meaning import HINTED, SURE, Meaning
from grader.locate.inventory import Inventory
from grader.locate.weights import CLAIM, LABEL, UNIT
from grader.rubric.model import Quantity, Rubric, Section
from grader.sheets.addresses import Place
from grader.units import NONE, readings

_NO_LABEL = 0.3


class Naming:
    """For the quantities of one section."""

    def __init__(self, inventory: Inventory, section: Section) -> None:
        self.inventory, self.section, self.rubric = inventory, section, inventory.rubric
        self.mapped: dict[str, tuple[Range, str]] = {}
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
        elif self.section.keys.variants and meaning.sections:
            evidence += LABEL["other_section"]  # the rig's
        elif not quantity.keys.shared and (meaning.text or not one.first.is_inner):
            places = self.inventory.places[one]
            evidence += max(self._title_evidence(place, quantity) for place in places)
        if one.first.is_inner:
            evidence += CLAIM["inner"]
        if (one in self.inventory.copies and quantity.is_result) or (
            quantity.is_uncertainty and one in self.inventory.copies
        ):
            evidence += CLAIM["copy"]
        if one.has_formulas:
            evidence += CLAIM["mixed_formulas"] * (1 - len(one.alike) / len(one.nodes))
        evidence += CLAIM["gaps"] * one.nodes.count(None) / len(one.nodes)
        if one.repeats:
            evidence += CLAIM["repeats"]
        return evidence

    def _is_one_of_its_inputs(self, one: Range, quantity: Quantity) -> bool:
        """One of two labelled levels is not their difference, whatever a formula takes it for."""
        inputs = [name for name in quantity.inputs if name in self.section.readings]
        if len(inputs) < 2 or not quantity.keys.reading:
            return False
        headings = self.inventory.headings
        named = [
            {
                other
                for other in self.labelled(name, len(one.nodes))
                if other is one or headings[other].best_for(name).likeliest != quantity.id
            }
            for name in inputs
        ]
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


@lru_cache(maxsize=1024)
def _kinds(rubric: Rubric, section: Section, id: str) -> list[str]:
    every = (q for s in rubric.worked if s.is_series for q in s.own.values() if q.keys.like == id)
    return [] if section.is_series else [q.id for q in every if q.id not in section.own]


@lru_cache(maxsize=1024)
def _sums_of(rubric: Rubric, quantity: Quantity) -> list[str]:
    """The kinds of it that another calculation has: sums of it and its like."""
    singles = (s for s in rubric.worked if not s.is_series and s.id != quantity.section)
    return [q.id for section in singles for q in section.own.values() if q.keys.like == quantity.id]


def _has_other_unit(one: Range, meaning: Meaning, quantity: Quantity) -> bool:
    """A lone letter in a label is more often a symbol than a unit."""
    texts = [text for text in meaning.unit_texts if len(text) > 1] + [one.first.cell.unit]
    may_be_share = quantity.is_uncertainty or quantity.unit.dimension == NONE
    return any(readings(text) and not (may_be_share and text in ("1", "%")) for text in texts)


@lru_cache(maxsize=4096)
def _is_vetoed(quantity: Quantity, label: str) -> bool:
    words = set(phrase(label))
    return any(words.intersection(phrase(text)) for text in quantity.keys.unless)
