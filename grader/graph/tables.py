"""All the ranges that share a frame's points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from grader.graph.frames import axis_of, moved, shifts
from grader.graph.nodes import Block, Node
from grader.graph.ranges import Frame, Range
from grader.graph.tracing import Graph
from grader.sheets.model import Position

_LEAST_FILLED, _NEARLY_FULL = 0.55, 0.8
_REPEATS_AGREE = 0.15
_SAME_NUMBER = 0.004
_SUMMARY = 0.0007
_MOST_RANGES = 250
_MOST_REPEATS = 12
_MOST_READINGS = 6


@dataclass(eq=False)
class Table:
    frame: Frame
    ranges: list[Range]
    skipped: Frame = ()
    """Rows at its ends that are no points: a zero reading, a sum or a mean."""
    is_in_doubt: bool = False
    """The zeros in those rows may be another table's, in the same rows or columns."""


def table_at(graph: Graph, frame: Frame, positions: list[Position], is_whole: bool) -> Table:
    """`positions` are those of its first sheet's numbers. A whole frame keeps all its points."""
    lines: dict[tuple[int, int], tuple[Node | None, ...]] = {}
    own = set(frame)
    for shift in shifts(frame, positions):
        places = moved(frame, shift)
        if shift == (0, 0) or own.isdisjoint(places):
            lines[shift] = tuple(map(graph.node, places))
    full = [nodes for nodes in lines.values() if _is_filled(nodes)]
    points = _true_points([] if is_whole else full, len(frame))
    kept = tuple(frame[point] for point in points)
    ranges = {
        shift: Range(tuple(nodes[point] for point in points), kept)
        for shift, nodes in lines.items()
        if any(nodes[point] for point in points)
    }
    # A scattered frame meets some numbers wherever it is moved.
    least = _LEAST_FILLED if axis_of(frame) else _NEARLY_FULL
    whole = [one for one in ranges.values() if _is_filled(one.nodes, least)][:_MOST_RANGES]
    skipped = tuple(place for place in frame if place not in set(kept))
    left_out = set(range(len(frame))) - set(points)
    is_in_doubt = any(_is_partly_zero(full, point) for point in left_out)
    return Table(kept, [*whole, *_means(ranges)], skipped, is_in_doubt)


def _is_partly_zero(lines: list[tuple[Node | None, ...]], point: int) -> bool:
    nodes = [node for line in lines if (node := line[point])]
    others = sum(abs(node.number) > 0 for node in nodes)
    is_computed = sum(abs(node.number) > 0 and not node.is_typed for node in nodes) > 1
    has_errors = any(math.isnan(node.number) for node in nodes)
    return not has_errors and others < len(nodes) and (is_computed or others > _MOST_READINGS)


def _is_filled(nodes: tuple[Node | None, ...], least: float = _LEAST_FILLED) -> bool:
    return sum(node is not None for node in nodes) > least * len(nodes)


def _true_points(lines: list[tuple[Node | None, ...]], size: int) -> list[int]:
    varied = [one for one in map(Range, lines) if len(set(one.numbers[1:-1])) > 1]
    columns = [one.numbers for one in varied]
    points = list(range(size))
    while len(points) > 3:
        if _is_idle(columns, points[0]):
            del points[0]
        elif _is_idle(columns, points[-1]) or _sums_up(varied, points):
            del points[-1]
        else:
            break
    return points


def _is_idle(columns: list[list[float]], point: int) -> bool:
    zeros = sum(numbers[point] == 0 for numbers in columns)
    return zeros >= max(2, 0.3 * sum(not math.isnan(numbers[point]) for numbers in columns))


def _sums_up(lines: list[Range], points: list[int]) -> bool:
    """The last of repeated readings is often near their mean, but its row goes on as the others."""
    verdicts = []
    for line in lines:
        *others, last = (line.numbers[point] for point in points)
        node, before = line.nodes[points[-1]], line.nodes[points[-2]]
        if not node or not before or math.isnan(sum(others) + last):
            continue
        if all(b - a == 1 for a, b in pairwise((*others, last))):
            return False
        total = sum(others)
        rounding = min(node.cell.step, _SUMMARY * abs(last)) + 1e-9 * abs(last)
        is_summary = any(abs(last - x) <= rounding for x in (total, total / len(others)))
        verdicts.append(is_summary or (node.aggregates and not before.aggregates))
    return 2 * sum(verdicts) > len(verdicts) and (len(verdicts) > 1 or len(points) < 4)


def _means(ranges: dict[tuple[int, int], Range]) -> Iterator[Range]:
    """Neighbouring typed ranges that nearly agree may be repeats of one reading."""
    typed = {shift: one for shift, one in ranges.items() if one.is_typed and one.filled}
    for down, right in ((0, 1), (1, 0)):
        spent: set[Range] = set()
        for (row, column), first in typed.items():
            if first in spent or not _is_filled(first.nodes) or first.is_constant:
                continue
            group = [first]
            while other := typed.get((row + len(group) * down, column + len(group) * right)):
                if not _repeats(first, other):
                    break
                group.append(other)
            spent.update(group)
            if len(group) > 2 and _agree(Range(first.nodes, (), tuple(group[:-1])), group[-1]):
                group.pop()  # the student's own mean
            if len(group) > 1 and any(one.numbers != first.numbers for one in group):
                yield Range(first.nodes, first.frame, tuple(group))


def _gaps(first: Range, second: Range) -> list[float]:
    pairs = zip(first.numbers, second.numbers, strict=True)
    return [abs(b / a - 1) for a, b in pairs if a and not math.isnan(a + b)]


def _repeats(first: Range, other: Range) -> bool:
    """Readings that pass through zero agree less well near it."""
    has_both_signs = min(first.filled) < 0 < max(first.filled)
    least = max(map(abs, first.filled)) if has_both_signs else 0.0
    pairs = zip(first.numbers, other.numbers, strict=True)
    gaps = [
        abs(b - a) / max(abs(a), least) for a, b in pairs if (a or least) and not math.isnan(a + b)
    ]
    return bool(gaps) and sum(gap > _REPEATS_AGREE for gap in gaps) <= len(gaps) // 5


def _agree(mean: Range, other: Range) -> bool:
    cells = (node.cell for node in other.nodes if node)
    rounding = max(0.51 * cell.step / (abs(cell.number) or 1) for cell in cells)
    return all(gap <= rounding + 1e-9 for gap in _gaps(mean, other))


def operand_ranges(computed: Range) -> Iterator[Range]:
    """What a range's formula takes at each point, wherever that stands, inner numbers too."""
    model = computed.nodes[computed.pivot]
    if model is None or (model.is_inner and not model.sources):
        return
    for index, operand in enumerate(model.operands):
        if isinstance(operand, Node) and operand in model.sources:
            taken = [
                node.operands[index] if node and node.tree == model.tree else None
                for node in computed.nodes
            ]
            found = Range(tuple(n if isinstance(n, Node) else None for n in taken), computed.frame)
            is_shared = len(found.members) == 1 or (operand.is_inner and found.is_constant)
            if _is_filled(found.nodes) and not is_shared:
                yield found
        elif isinstance(operand, Block) and 1 < len(operand.members) <= _MOST_REPEATS:
            yield from _repeats_in(computed, index)


def _repeats_in(computed: Range, index: int) -> Iterator[Range]:
    """The mean of the block that a formula takes at each point, if each has its own."""
    model = computed.at(computed.pivot)[0]
    blocks = [n.operands[index] if n and n.tree == model.tree else None for n in computed.nodes]
    rows = [block.members if isinstance(block, Block) else [] for block in blocks]
    cells = [node for row in rows for node in row]
    if all(rows) and len(set(cells)) == len(cells) and max(map(len, rows)) <= _MOST_REPEATS:
        repeats = tuple(Range(nodes, computed.frame) for nodes in zip_longest(*rows))
        yield Range(repeats[0].nodes, computed.frame, repeats)


def reordering(table: Table, model: Table) -> list[int] | None:
    """If the table repeats a range of the model in another order: where each point has gone."""
    size = len(table.frame)

    def telling(ranges: list[Range]) -> list[Range]:
        return [one for one in ranges if len(set(one.filled)) == size > 3 and not _counts(one)]

    taken = {other for one in table.ranges for other in one.first.sources}
    readings = [one for one in telling(table.ranges) if one.is_typed and one.first in taken]
    known = [sorted(one.filled) for one in telling(model.ranges)]
    new = [one for one in readings if not any(_is_scaled(sorted(one.filled), x) for x in known)]
    if 2 * len(new) > len(readings):
        return None  # the readings are here, and the model only has one of them, as for a chart
    for original in telling(model.ranges):
        order = sorted(range(size), key=original.numbers.__getitem__)
        for copy in telling(table.ranges):
            if not copy.first.original.is_typed and copy.first.original is copy.first:
                continue
            if _is_scaled(sorted(copy.filled), [original.numbers[i] for i in order]):
                ranks = sorted(range(size), key=copy.numbers.__getitem__)
                found = [ranks[order.index(point)] for point in range(size)]
                return None if found == sorted(found) else found
    return None


def _counts(one: Range) -> bool:
    """Evenly spaced numbers, such as set points, are alike in many tables."""
    return len({round(b - a, 9) for a, b in pairwise(sorted(one.filled))}) == 1


def _is_scaled(first: list[float], second: list[float]) -> bool:
    """Equal to rounding, but for a power of ten."""
    if not first[-1] * second[-1] > 0:
        return False
    scale = 10.0 ** round(math.log10(first[-1] / second[-1]))
    return all(
        abs(a - scale * b) <= _SAME_NUMBER * abs(a) for a, b in zip(first, second, strict=True)
    )
