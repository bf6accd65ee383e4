"""A rubric ready for use: formulas parsed, units resolved, quantities in order of calculation."""

from dataclasses import dataclass, field
from functools import cached_property

from grader.expressions.evaluation import aggregates
from grader.expressions.tree import Tree, names
from grader.messages import Words
from grader.rubric.schema import QuantityKeys, RubricKeys, SectionKeys, Severity
from grader.units import Unit


@dataclass(frozen=True)
class Choice:
    tree: Tree
    when: Tree | None = None
    tolerance: float = 0.0


@dataclass(frozen=True)
class Slip:
    code: str
    tree: Tree
    why: Words
    when: Tree | None = None
    severity: Severity | None = None
    instead_of: Tree | None = None


@dataclass(frozen=True, eq=False)
class Quantity:
    id: str
    section: str
    """Where the rubric defines it. Every section sees the constants as well as its own."""
    keys: QuantityKeys
    symbol: Words
    name: Words
    unit_text: str
    unit: Unit
    usual_units: tuple[str, ...]
    """What a number without a unit may be in, likeliest first."""
    range: tuple[float, float] | None
    value: float | None
    default: float | None
    formula: Tree | None
    accept: tuple[Tree, Tree] | None
    choices: tuple[Choice, ...]
    slips: tuple[Slip, ...]
    confusions: tuple[Slip, ...]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return names(self.formula) if self.formula else ()

    @cached_property
    def is_uncertainty(self) -> bool:
        return bool(self.keys.uncertainty_of)

    @cached_property
    def is_given(self) -> bool:
        """Whether the student is the source of it, so that there is nothing to hold it against."""
        return self.formula is None and self.value is None and not self.is_uncertainty

    @cached_property
    def is_result(self) -> bool:
        return self.formula is not None and self.accept is None

    def admits(self, number: float) -> bool:
        return self.range is None or self.range[0] <= number <= self.range[1]


@dataclass(frozen=True, eq=False)
class Section:
    id: str
    keys: SectionKeys
    quantities: dict[str, Quantity]
    """Its own, and the constants that it uses. Inputs come first, and uncertainties last."""
    varying_elsewhere: frozenset[str] = frozenset()
    """The "section.quantity" of each earlier one that has a value at each point."""
    exported: set[str] = field(default_factory=set)
    """Those that the formulas of later sections refer to."""

    @cached_property
    def is_series(self) -> bool:
        return self.keys.kind == "series"

    @cached_property
    def own(self) -> dict[str, Quantity]:
        return {id: q for id, q in self.quantities.items() if q.section == self.id}

    @cached_property
    def readings(self) -> dict[str, Quantity]:
        return {id: q for id, q in self.own.items() if q.keys.reading}

    @cached_property
    def is_linked(self) -> bool:
        """Whether its points are also another series', as when one flow passes several parts."""
        return any(quantity.keys.shared for quantity in self.readings.values())

    @cached_property
    def builds_on(self) -> frozenset[str]:
        """The earlier sections that its formulas refer to."""
        used = (name for quantity in self.own.values() for name in quantity.inputs)
        return frozenset(name.partition(".")[0] for name in used if "." in name)

    @cached_property
    def uncertainties(self) -> dict[str, Quantity]:
        """For a quantity's id, the quantity that is its uncertainty."""
        return {id: u for u in self.quantities.values() for id in u.keys.uncertainty_of}

    @cached_property
    def per_point(self) -> frozenset[str]:
        """The quantities that have a value at each point of the series."""
        found = set(self.readings) if self.is_series else set()
        for id, quantity in self.own.items():
            inputs = quantity.inputs or quantity.keys.uncertainty_of
            varies = any(name in found or name in self.varying_elsewhere for name in inputs)
            if (
                self.is_series
                and varies
                and not (quantity.formula and aggregates(quantity.formula))
            ):
                found.add(id)
        return frozenset(found)

    @cached_property
    def lone(self) -> dict[str, Quantity]:
        """Its single values that are told by their numbers. Variants and fits have freer ones."""
        if self.keys.kind == "constants" or self.keys.variants or self.is_linked:
            return {}
        return {
            id: quantity
            for id, quantity in self.own.items()
            if self.per_point.isdisjoint((id, *quantity.keys.uncertainty_of))
            and not (self.is_series and quantity.keys.lenient)
        }


@dataclass(frozen=True, eq=False)
class Rubric:
    id: str
    keys: RubricKeys
    sections: dict[str, Section]
    fixed: dict[str, float] = field(default_factory=dict)
    """Values that the teacher gave for "section.quantity"."""

    @cached_property
    def constants(self) -> Section | None:
        return next((s for s in self.sections.values() if s.keys.kind == "constants"), None)

    @cached_property
    def worked(self) -> list[Section]:
        """The sections in which something is calculated."""
        return [section for section in self.sections.values() if section is not self.constants]

    @cached_property
    def required(self) -> dict[str, frozenset[str]]:
        """For each section, the quantities that a workbook must show."""
        return {
            section.id: frozenset(
                id
                for id in section.own
                if (name := self.criterion_of(section.id, id))
                and {id, f"{section.id}.{id}"}.intersection(self.keys.criteria[name].requires)
            )
            for section in self.sections.values()
        }

    @cached_property
    def is_another_rig(self) -> bool:
        """Whether the teacher has set a dimension other than the lab's own."""
        return any(
            (value := self.fixed.get(f"{section.id}.{id}"))
            and abs(value / quantity.value - 1) > 0.01
            for section in self.sections.values()
            for id, quantity in section.quantities.items()
            if quantity.value and not quantity.accept and section.keys.kind != "single"
        )

    def is_off_rig(self, quantity: Quantity) -> bool:
        """Ranges of instruments and dimensions belong to the rig, and say nothing of another."""
        is_rigs = self.sections[quantity.section].keys.kind != "single" and not quantity.accept
        return self.is_another_rig and is_rigs and not quantity.keys.tabulated

    def criterion_of(self, section: str, quantity: str) -> str | None:
        """The criterion that names the quantity most exactly."""
        known = self.sections.get(section)
        if known is None or quantity not in known.quantities:
            return None
        section, criteria = known.quantities[quantity].section, self.keys.criteria
        for pattern in (f"{section}.{quantity}", f"{section}.*", quantity):
            for name, criterion in criteria.items():
                if pattern in criterion.covers or pattern in criterion.requires:
                    return name
        return next((name for name, c in criteria.items() if c.checks == "values"), None)

    def fixed_for(self, section: Section) -> dict[str, list[float]]:
        found = {}
        for id, quantity in section.quantities.items() if self.fixed else ():
            value = self.fixed.get(f"{section.id}.{id}", self.fixed.get(f"{quantity.section}.{id}"))
            if value is not None:
                found[id] = [value]
        return found

    def quantity(self, section: Section, name: str) -> Quantity:
        """What a name in one of the section's formulas means: "D", or "other-section.D"."""
        other, _, id = name.rpartition(".")
        return (self.sections[other] if other else section).quantities[id]
