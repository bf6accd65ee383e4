"""A solution: each quantity with what it is calculated from, its values and their uncertainty."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from grader.expressions.evaluation import NAN, Vector, at, evaluate, known
from grader.expressions.functions import Numeric
from grader.expressions.tree import Tree
from grader.messages import Message, Words
from grader.rubric.model import Quantity, Rubric, Section

Origin = Literal["file", "set", "rubric", "default", "absent", "formula", "propagated", "copy"]


@dataclass(eq=False)
class Item:
    """One quantity of one section. Its numbers are worked out when first asked for."""

    part: str
    quantity: Quantity
    origin: Origin
    given: Vector = field(default_factory=lambda: [NAN])
    tree: Tree | None = None
    """Its names are the keys of `inputs`."""
    inputs: dict[str, "Item"] = field(default_factory=dict)
    of: "Item | None" = None
    """For a propagated uncertainty, the value that it belongs to."""
    uncertainty: "Item | None" = None

    @property
    def key(self) -> str:
        return f"{self.part}.{self.quantity.id}"

    @property
    def is_input(self) -> bool:
        return self.tree is None and self.of is None

    @cached_property
    def values(self) -> Vector:
        self.values = [NAN]  # what a rubric's circular uncertainty finds
        if self.of:
            return self.of.spreads
        if self.tree is None:
            return self.given
        return evaluate(self.tree, {key: item.values for key, item in self.inputs.items()})

    @cached_property
    def is_independent(self) -> bool:
        """Whether its uncertainty goes into the propagation rather than coming out of it."""
        spread = self.uncertainty
        return bool(spread and not spread.of and any(abs(u) > 0 for u in spread.values))

    @property
    def propagates(self) -> bool:
        """A value from a table is exact, unless it has an uncertainty of its own."""
        is_exact = self.quantity.is_uncertainty or self.quantity.accept
        return bool(self.tree) and not self.is_independent and not is_exact

    @cached_property
    def numbers(self) -> list[Numeric]:
        """The values as uncertain numbers, which keep track of shared inputs."""
        from uncertainties import ufloat

        if self.tree and self.propagates:
            return evaluate(self.tree, {key: item.numbers for key, item in self.inputs.items()})
        if not (self.uncertainty and self.is_independent):
            return self.values
        spreads = self.uncertainty.values
        size = len(self.values) if len(self.values) > 1 else len(spreads)
        pairs = ((element(self.values, i), abs(element(spreads, i))) for i in range(size))
        return [ufloat(x, u) if x == x and u > 0 else x for x, u in pairs]

    @cached_property
    def spreads(self) -> Vector:
        found = (getattr(number, "std_dev", NAN) for number in self.numbers)
        return [u if 0 < u < float("inf") else NAN for u in found]

    @cached_property
    def sources(self) -> frozenset["Item"]:
        """The independent inputs that its uncertainty comes from."""
        if not self.propagates:
            return frozenset([self] if self.is_independent else [])
        return frozenset(source for item in self.inputs.values() for source in item.sources)


def element(vector: Vector, point: int) -> float:
    """NaN beyond the end, since sections that refer to each other may differ in length."""
    return at(vector, point) if len(vector) == 1 or point < len(vector) else NAN


@dataclass(eq=False)
class Solved:
    """One section, or a what-if of one."""

    id: str
    section: Section
    name: Words | Message
    items: dict[str, Item]
    """By quantity, with the constants that it uses."""
    base: "Solved | None" = None
    change: Words | None = None
    changed: tuple[str, ...] = ()

    @property
    def number(self) -> int:
        """What-ifs are counted from 2."""
        return int(self.id.rpartition("-")[2]) if self.base else 1

    @property
    def own(self) -> list[Item]:
        """What this section has to show."""
        return [item for item in self.items.values() if item.part == self.id and known(item.values)]

    @property
    def size(self) -> int:
        return max((len(item.values) for item in self.own), default=1)

    def is_per_point(self, item: Item) -> bool:
        return len(item.values) > 1 or item.quantity.id in self.section.per_point


@dataclass(frozen=True)
class Solution:
    file: str
    rubric: Rubric
    parts: list[Solved]
    notes: list[Message | Words]
    """What was missing, assumed or in doubt."""


@dataclass(frozen=True)
class Sampling:
    seed: int
    samples: int
    spreads: dict[Item, list[float]]
    """The sampled standard deviation of each result, at each point."""
