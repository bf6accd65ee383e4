"""A range: one number for each point of a series, or a single number."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from grader.graph.nodes import Node
from grader.sheets.addresses import Place

Frame = tuple[Place, ...]
"""One cell for each point of a series. Moved sideways, it meets the series' other ranges."""

_STEADY = 1.02


@dataclass(eq=False)
class Range:
    nodes: tuple[Node | None, ...]
    frame: Frame = ()
    repeats: tuple["Range", ...] = ()
    """The repeated readings of which it is the mean. Its `nodes` are then the first of them."""

    @cached_property
    def numbers(self) -> list[float]:
        if not self.repeats:
            return [node.number if node else math.nan for node in self.nodes]
        rows = zip(*(repeat.numbers for repeat in self.repeats), strict=True)
        filled = ([x for x in row if not math.isnan(x)] for row in rows)
        return [sum(row) / len(row) if row else math.nan for row in filled]

    @cached_property
    def filled(self) -> list[float]:
        return [x for x in self.numbers if not math.isnan(x)]

    @cached_property
    def members(self) -> frozenset[Node]:
        return frozenset(n for one in self.repeats or [self] for n in one.nodes if n)

    @cached_property
    def first(self) -> Node:
        return next(node for node in self.nodes if node)

    @cached_property
    def typical(self) -> float:
        return median(self.filled) if self.filled else math.nan

    @cached_property
    def varies(self) -> bool:
        sizes = [abs(x) for x in self.filled]
        return bool(sizes) and max(sizes) > _STEADY * min(sizes)

    @cached_property
    def is_constant(self) -> bool:
        return len(set(self.filled)) == 1

    @cached_property
    def is_typed(self) -> bool:
        return 2 * sum(node.is_typed for node in self.members) > len(self.members)

    @cached_property
    def pivot(self) -> int:
        """A point at which it has its usual formula, and a value that can show exponents."""
        lineages = [node.lineage for node in self.nodes if node]
        usual = max(lineages[:12], key=lineages.count)
        points = [i for i, node in enumerate(self.nodes) if node and node.lineage == usual]
        return max(points[:3], key=lambda i: abs(self.numbers[i]) > 0)

    def at(self, point: int) -> list[Node]:
        index = point if len(self.nodes) > 1 else 0
        return [node for one in self.repeats or [self] if (node := one.nodes[index])]
