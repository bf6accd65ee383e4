"""Which rows or columns of a workbook are the points of a table."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from grader.graph.frames import alike, captioned_parts, even_pieces, pattern_of
from grader.graph.logs import MOST_POINTS
from grader.graph.ranges import Frame
from grader.graph.tracing import Graph
from grader.labels.meaning import HINTED
from grader.labels.runs import Run, is_numbering
from grader.sheets.addresses import Place
from grader.sheets.model import Sheet

LONG_TABLE = 60
_MOST_TABLES, _MOST_LONG_TABLES = 24, 3
_WIDEST_SPAN = 3000


def likeliest_frames(
    offered: Iterable[Frame], graph: Graph, sheets: dict[str, Sheet], fewest: int
) -> list[Frame]:
    """The frames that most lines share, since a table has many and an accident few."""
    frames: dict[object, Frame] = {}
    support: Counter[object] = Counter()
    for frame in dict.fromkeys(offered):
        if fewest <= len(frame) <= MOST_POINTS and frame[0][0] in sheets and _is_line(frame, graph):
            pattern = pattern_of(frame)
            frames.setdefault(pattern, frame)
            support[pattern] += 1
    for pattern, count in support.most_common(_MOST_TABLES // 3):
        whole = frames[pattern]
        parts = set(captioned_parts(whole, sheets[whole[0][0]])) if count > 1 else set()
        for part in sorted(parts):
            if len(part) >= fewest:
                frames.setdefault(pattern_of(part), part)
                support[pattern_of(part)] += count
    likeliest = sorted(frames, key=lambda key: (-support[key] * len(frames[key]), frames[key]))
    long = [frames[key] for key in likeliest if len(frames[key]) > LONG_TABLE]
    short = [frames[key] for key in likeliest if len(frames[key]) <= LONG_TABLE]
    chosen, order = long[:_MOST_LONG_TABLES] + short[:_MOST_TABLES], list(sheets)
    return sorted(chosen, key=lambda frame: (order.index(frame[0][0]), frame))


def labelled_frames(
    runs: list[Run], reading_order: Callable[[Place], tuple[int, int, int]]
) -> Iterator[Frame]:
    by_header: dict[tuple[bool, str], list[Run]] = defaultdict(list)
    for run in runs:
        if not run.crossed:
            yield from even_pieces(tuple(map(run.place, run.cells)))
            yield from (tuple(map(run.place, piece)) for piece in run.pieces())
        if run.texts:
            by_header[run.down, run.texts[0]].append(run)
    for group in by_header.values():
        if len(group) > 1 and group[0].meaning.best >= HINTED:
            firsts = (run.place(run.first) for run in group if len(run.cells) < 3)
            if len(places := tuple(firsts)) > 1:
                yield from alike(tuple(sorted(places, key=reading_order)))
        yield from _continued(group)


def _is_line(frame: Frame, graph: Graph) -> bool:
    """One quantity keeps to a few orders of magnitude; a row across a table does not."""
    nodes = (graph.node(place) for place in frame[:LONG_TABLE])
    sizes = sorted(abs(node.number) for node in nodes if node and abs(node.number) > 0)
    return bool(sizes) and sizes[-2 if len(sizes) > 4 else -1] < _WIDEST_SPAN * sizes[0]


def _continued(runs: list[Run]) -> Iterator[Frame]:
    """A table that is folded for printing has the same headers again, and its numbering goes on."""
    joined: list[Place] = []
    last, count = math.nan, 0
    for run in sorted(runs, key=lambda run: (run.sheet, run.first, run.line)):
        if is_numbering(run, fewest=2):
            if run.numbers()[0] != last + 1:
                joined, count = [], 0
            joined += map(run.place, run.cells)
            last, count = run.numbers()[-1], count + 1
            if count > 1:
                yield tuple(joined)
