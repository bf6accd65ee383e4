"""A range: one number for each point of a series, or a single number."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from grader.graph.nodes import Node
from grader.sheets.addresses import Place
from grader.sheets.precision import rounding_steps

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
        shapes = [_shape(node) for node in self.nodes if node]
        usual = max(shapes[:12], key=shapes.count)
        points = [i for i, node in enumerate(self.nodes) if node and _shape(node) == usual]
        return max(points[:3], key=lambda i: abs(self.numbers[i]) > 0)

    @cached_property
    def second_pivot(self) -> int:
        """The farthest point that has the same formula."""
        return max(i for i, node in enumerate(self.nodes) if node in self.alike)

    @cached_property
    def probes(self) -> tuple[int, int, int]:
        """Its first, middle and last point that have a number."""
        points = [i for i, x in enumerate(self.numbers) if abs(x) > 0] or [0]
        return points[0], points[len(points) // 2], points[-1]

    @cached_property
    def steps(self) -> list[float]:
        """One unit in the last typed digit of each number."""
        return rounding_steps(tuple(node.cell if node else None for node in self.nodes), False)

    @cached_property
    def rounding(self) -> float:
        """The largest share of a number that its last typed digit stands for."""
        pairs = zip(self.steps, self.numbers, strict=True)
        return max((step / abs(x) for step, x in pairs if abs(x) > 0), default=0.0)

    @cached_property
    def has_formulas(self) -> bool:
        return not self.repeats and self.at(self.pivot)[0].lineage > 0

    @cached_property
    def alike(self) -> frozenset[Node]:
        """Those of its nodes that have its usual formula."""
        usual = _shape(self.at(self.pivot)[0])
        return frozenset(node for node in self.members if _shape(node) == usual)

    @cached_property
    def is_even(self) -> bool:
        """Whether its cells are evenly spaced, as those of one table are and not those of two."""
        places = [node.place for node in self.nodes if node]
        gaps = {(a[0] == b[0], b[1] - a[1], b[2] - a[2]) for a, b in pairwise(places)}
        return len(gaps) == 1 and len(places) == len(self.nodes)

    @property
    def is_uniform(self) -> bool:
        return 2 * len(self.alike) > len(self.members)

    @cached_property
    def has_units(self) -> bool:
        """Whether its cells have units typed into them, and not all the same."""
        return len({node.cell.unit for node in self.members}) > 1

    def at(self, point: int) -> list[Node]:
        index = point if len(self.nodes) > 1 else 0
        return [node for one in self.repeats or [self] if (node := one.nodes[index])]


def _shape(node: Node) -> object:
    return node.tree if node.lineage else None
