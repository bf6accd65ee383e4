"""Find the sets of cells that may be the points of a series, by formulas and by layout."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

from grader.graph.nodes import Block, Node
from grader.graph.ranges import Frame
from grader.sheets.addresses import Place
from grader.sheets.model import Sheet

_T = TypeVar("_T")
_FARTHEST_CAPTION = 30
_MOST_GROUPS = 4
_DEPTH = 4


def axis_of(frame: Frame) -> int | None:
    """The coordinate along which it runs: 1 down a column, 2 along a row, None if scattered."""
    if len({(sheet, column) for sheet, _, column in frame}) == 1:
        return 1
    return 2 if len({(sheet, row) for sheet, row, _ in frame}) == 1 else None


def pattern_of(frame: Frame) -> object:
    """Equal for two frames that are the same points, met in another row or column."""
    axis = axis_of(frame)
    if axis is not None:
        return frame[0][0], axis, tuple(place[axis] for place in frame)
    _, top, left = frame[0]
    return tuple((sheet, row - top, column - left) for sheet, row, column in frame)


def formula_frames(nodes: Iterable[Node]) -> Iterator[Frame]:
    """Cells that are computed alike, and the blocks that a formula takes as a whole."""
    families: dict[int, list[Node]] = defaultdict(list)
    for node in nodes:
        if node.lineage:
            families[node.lineage].append(node)
        for operand in node.used_operands():
            if isinstance(operand, Block) and operand.members:
                yield tuple(member.place for member in operand.members)
    constants: dict[tuple[Node, int], int] = {}
    for family in families.values():
        places = tuple(node.place for node in family)
        yield from alike(places)
        if len(family) > 2 and axis_of(places) and all(node.sources for node in family):
            # A summary may take every third row of a table, or the first of each block of repeats.
            taken = tuple(node.sources[0].place for node in family)
            if (
                axis_of(taken)
                and len(set(taken)) == len(taken)
                and pattern_of(taken) != pattern_of(places)
            ):
                yield taken
        if axis_of(places) is None or len(family) > 3:
            by_constants = _grouped(
                family, [_constants(node, _DEPTH, constants) for node in family]
            )
            if 1 < len(by_constants) <= _MOST_GROUPS:
                yield from (tuple(node.place for node in group) for group in by_constants)


def alike(places: Frame) -> Iterator[Frame]:
    """The ways in which cells of one kind may form series: by column, by row, or all together."""
    columns = _grouped(places, [(sheet, column) for sheet, _, column in places])
    rows = _grouped(places, [(sheet, row) for sheet, row, _ in places])
    lines = min(columns, rows, key=len)
    if max(map(len, lines)) <= _MOST_GROUPS:
        yield places
        yield from map(tuple, _grouped(places, [place[1:] for place in places]))
        lines = columns + rows
    for line in lines:
        yield from even_pieces(tuple(line))


def even_pieces(line: Frame) -> Iterator[Frame]:
    """A line may hold one series with a gap in it, or two series."""
    gaps = [b[1] + b[2] - a[1] - a[2] for a, b in pairwise(line)]
    usual = sorted(gaps)[len(gaps) // 2] if gaps else 1
    for least in sorted({usual, usual + 1, 2 * usual}):
        edges = [0, *(i for i, gap in enumerate(gaps, 1) if gap > least), len(line)]
        yield from (line[start:end] for start, end in pairwise(edges))


def _constants(node: Node, depth: int, known: dict[tuple[Node, int], int]) -> int:
    """A digest of the numbers typed into its formula and those before it. They tell rigs apart."""
    if node.is_inner and not node.sources:
        return hash(node.number)
    if (node, depth) not in known:
        earlier = (_constants(source, depth - 1, known) for source in node.sources[:8] if depth)
        digests = tuple(filter(None, earlier))
        known[node, depth] = hash(digests) if digests else 0
    return known[node, depth]


def captioned_parts(frame: Frame, sheet: Sheet) -> Iterator[Frame]:
    """The points of a shared table, parted by a line beside them that takes only a few values."""
    axis = axis_of(frame)
    if axis is None or len(frame) < 4:
        return
    own = frame[0][2] if axis == 1 else frame[0][1]
    for line in range(max(0, own - _FARTHEST_CAPTION), own + _MOST_GROUPS):
        cells = [sheet.cells.get((p[1], line) if axis == 1 else (line, p[2])) for p in frame]
        has_text = any(cell and cell.kind == "text" for cell in cells)
        captions: list[str] = []
        for cell in cells:
            # A caption that is written once holds until the next, past the numbers of its points.
            if cell and (cell.kind == "text" or not has_text):
                captions.append(cell.text or repr(cell.number))
            else:
                captions.append(captions[-1] if captions else "")
        groups = _grouped(frame, captions)
        if 1 < len(groups) <= _MOST_GROUPS and 2 * min(map(len, groups)) >= max(map(len, groups)):
            yield from map(tuple, groups)


def shifts(frame: Frame, cells: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The moves that take the frame to the other ranges of its table or its blocks."""
    axis = axis_of(frame)
    _, top, left = frame[0]
    steps = [abs(b[1] - a[1]) + abs(b[2] - a[2]) for a, b in pairwise(frame)]
    stride = min(steps, default=1)
    starts = {place[axis]: place for place in frame[:3]} if axis else {}
    found = set()
    for row, column in cells:
        if axis is None:
            found.add((row - top, column - left))
        elif (row, column)[axis - 1] in starts:
            found.add((0, column - left) if axis == 1 else (row - top, 0))
        elif abs((row - top, column - left)[axis - 1]) < stride:
            found.add((row - top, column - left))
    return iter(sorted(found, key=lambda shift: shift[:: -1 if axis == 1 else 1]))


def moved(frame: Frame, shift: tuple[int, int]) -> list[Place]:
    return [(sheet, row + shift[0], column + shift[1]) for sheet, row, column in frame]


def _grouped(items: Iterable[_T], keys: Iterable[object]) -> list[list[_T]]:
    groups: dict[object, list[_T]] = defaultdict(list)
    for item, key in zip(items, keys, strict=True):
        groups[key].append(item)
    return list(groups.values())
