"""Every range of a workbook that could be a quantity, with what its labels say."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from itertools import pairwise, product

from msgspec.structs import replace

from grader.graph.copies import is_copy
from grader.graph.exponents import ExponentTable
from grader.graph.frames import formula_frames, pattern_of
from grader.graph.logs import without_logs
from grader.graph.nodes import Node
from grader.graph.ranges import Frame, Range
from grader.graph.tables import Table, operand_ranges, reordering, table_at
from grader.graph.tracing import Graph
from grader.labels.headings import Heading, Headings
from grader.labels.meaning import SURE
from grader.labels.words import INDEX
from grader.locate.frames import LONG_TABLE, labelled_frames, likeliest_frames
from grader.rubric.model import Rubric
from grader.sheets.addresses import Place
from grader.sheets.model import Cell, Sheet
from grader.units import readings

_MOST_COMPARED = 200
_SAME_MEAN = 0.01
_MINUTE, _SECOND = readings("min")[0], readings("s")[0]


class Inventory:
    def __init__(self, graph: Graph, sheets: list[Sheet], rubric: Rubric) -> None:
        workbook = graph.workbook
        self.graph, self.workbook, self.rubric = graph, workbook, rubric
        self.sheets = {sheet.name: without_logs(sheet) for sheet in sheets}
        self.exponents = ExponentTable()
        self.labels = Headings(workbook, list(self.sheets.values()), rubric)
        self.headings: dict[Range, Heading] = {}
        self.places: dict[Range, list[Place]] = defaultdict(list)
        """Where each range begins, and where each that only repeats it does."""
        self.skipped: dict[Frame, Frame] = {}
        self.by_size: dict[int, list[Range]] = defaultdict(list)
        self.holding: dict[Node, list[Range]] = defaultdict(list)
        """The ranges of several points that a node is in."""
        self._known: dict[tuple[object, ...], Range] = {}
        self.copies: dict[Range, Range] = {}
        """For a range that was pasted or rounded, the one that it was made from."""
        self._numbers: dict[object, int] = {}
        self._patterns: dict[Range, int] = {}
        self._positions: dict[str, list[tuple[int, int]]] = {}
        self.nodes: list[Node] = []
        for name, sheet in self.sheets.items():
            found = [node for p in sorted(sheet.cells) if (node := self.graph.node((name, *p)))]
            self._positions[name] = [node.place[1:] for node in found]
            self.nodes += found
        for node in self.nodes:
            self.add(Range((node,)), self.labels.of_cell(node.place))
        for scalar in self.labels.prose:
            self.add(Range((Node(scalar.place, scalar.cell, True),)), self.labels.of_scalar(scalar))
        for name, number in workbook.named_numbers.items():
            node = Node((workbook.sheets[0].name, 0, 0), Cell("number", number=number), True)
            self.add(Range((node,)), Heading((self.labels.vocabulary.meaning(name),)))
        if any(section.is_series for section in rubric.worked):
            tables = self._tables()
            for table in tables:
                self.add_table(table)
            for table in tables if any(section.is_linked for section in rubric.worked) else ():
                self._add_aligned(table)
            self._find_copies()

    def single(self, node: Node) -> Range:
        return self._known.get((node.original,)) or self.add(Range((node,)), Heading(), False)

    def add(self, found: Range, heading: Heading, is_listed: bool = True) -> Range:
        """A range that only repeats another lends it its label, and is no range of its own."""
        place = found.first.place
        if not found.repeats:
            found = Range(tuple(_original(node) for node in found.nodes), found.frame)
        key = (*found.nodes, found.members) if found.repeats else found.nodes
        if key not in self._known:
            self._known[key] = found
            self.headings[found] = Heading()
            if is_listed:
                self.by_size[len(found.nodes)].append(found)
            for node in found.members if len(found.nodes) > 1 else ():
                self.holding[node].append(found)
        known = self._known[key]
        if place not in self.places[known]:
            self.places[known].append(place)
            self.headings[known] = self.headings[known].joined(heading)
        return known

    def add_table(self, table: Table) -> None:
        self.skipped.setdefault(table.frame, table.skipped)
        headed = (
            (one, self._heading(one))
            for one in table.ranges
            if one.filled and not _is_padded(one) and not self._mixes_quantities(one)
        )
        added = [self.add(*pair) for pair in headed if not _numbers_the_points(*pair)]
        for minutes, seconds in pairwise(added):
            if clock := self._clock(minutes, seconds):
                self.add(clock, Heading(self.headings[seconds].meanings, ("s",)))
        waiting = [one for one in added if not one.repeats]
        while waiting:
            computed = waiting.pop()
            for operand in (
                operand_ranges(computed) if len(computed.nodes) <= 2 * LONG_TABLE else ()
            ):
                if operand.repeats:
                    if operand.filled and operand.is_typed:
                        self.add(operand, self._heading(operand))
                    continue
                is_new = tuple(map(_original, operand.nodes)) not in self._known
                if is_new and operand.filled and not self._is_a_slip_of_another(operand):
                    waiting.append(self.add(operand, self._heading(operand)))

    def _add_aligned(self, table: Table) -> None:
        """A series may build on only some points of others. Its formulas say on which."""
        size = len(table.frame)
        computed = [one for one in table.ranges if one.is_even and not one.is_typed]
        lines = (line for one in computed for line in self.holding.get(one.first, ()))
        if any(
            len(line.nodes) > size and line.is_even and len(line.alike) > size for line in lines
        ):
            return  # it is only a part of a longer table
        operands = (other for one in computed for other in operand_ranges(one) if other.is_even)
        for operand in operands if size > 2 else ():
            for line in self.holding.get(operand.first, ()):
                is_longer = size < len(line.nodes) < 2 * size and line.is_even and line.is_uniform
                is_another = pattern_of(table.frame) != pattern_of(
                    tuple(n.place for n in operand.nodes if n)
                )
                if (
                    is_longer
                    and is_another
                    and line.has_formulas
                    and operand.members <= line.members
                ):
                    points = {node: point for point, node in enumerate(operand.nodes)}
                    for one in (one for one in table.ranges if one.filled and not one.repeats):
                        nodes = (one.nodes[points[n]] if n in points else None for n in line.nodes)
                        self.add(Range(tuple(nodes), one.frame), self._heading(one))
                    return

    def _is_a_slip_of_another(self, one: Range) -> bool:
        """A formula that takes one cell from the wrong row does not make a range of its own."""
        lines = Counter(
            line
            for point, node in enumerate(one.nodes)
            if node
            for line in self.holding.get(node.original, ())
            if len(line.nodes) == len(one.nodes) and line.nodes[point] is node.original
        )
        return 2 * max(lines.values(), default=0) > len(one.nodes)

    def _mixes_quantities(self, mean: Range) -> bool:
        meanings = (self._heading(one).best_for("") for one in mean.repeats)
        return len({meaning.likeliest for meaning in meanings if meaning.best >= SURE}) > 1

    def _find_copies(self) -> None:
        """The label of a copy for the report also says what its original is."""
        for size, ranges in self.by_size.items():
            lines = [one for one in ranges if size > 2 and one.varies and not one.first.is_inner]
            del lines[_MOST_COMPARED:]
            lines.sort(key=lambda one: (one.rounding, self.reading_order(one.first.place)))
            for index, one in enumerate(lines):
                if one.repeats or not (one.is_typed or one.rounding):
                    continue
                earlier = (other for other in lines[:index] if other not in self.copies)
                if original := next((other for other in earlier if is_copy(one, other)), None):
                    self.copies[one] = original
                    if not original.is_typed:
                        lent = self.headings[one].without_units()
                        self.headings[original] = self.headings[original].joined(lent)

    def table_of(self, frame: Frame, is_whole: bool = False) -> Table:
        return table_at(self.graph, frame, self._positions.get(frame[0][0], []), is_whole)

    def _heading(self, one: Range) -> Heading:
        if one.first.is_inner:
            return Heading()
        return self.labels.of_cells([node.place for node in one.nodes if node])

    def _clock(self, minutes: Range, seconds: Range) -> Range | None:
        """Whole minutes and the seconds beside them are one reading."""
        for one, unit in ((minutes, _MINUTE), (seconds, _SECOND)):
            if not any(unit in readings(text) for text in self.headings[one].units[:1]):
                return None
        if any(x % 1 for x in minutes.filled) or max(seconds.filled) >= 60:
            return None
        nodes: list[Node | None] = []
        for whole, node in zip(minutes.nodes, seconds.nodes, strict=True):
            total = (60 * whole.number if whole else 0) + (node.number if node else math.nan)
            nodes.append(node and Node(node.place, replace(node.cell, number=total)))
        return Range(tuple(nodes), seconds.frame)

    def _tables(self) -> list[Table]:
        fewest = min(3 if s.keys.points > 2 else 2 for s in self.rubric.worked if s.is_series)
        labelled = labelled_frames(self.labels.runs, self.reading_order)
        offered = (*formula_frames(self.nodes), *labelled)
        tables: list[Table] = []
        for frame in likeliest_frames(offered, self.graph, self.sheets, fewest):
            table = self.table_of(frame)
            models = (t for t in tables if len(t.frame) == len(table.frame))
            if points := next(filter(None, (reordering(table, t) for t in models)), None):
                table = self.table_of(tuple(table.frame[point] for point in points))
            tables.append(table)
            if table.is_in_doubt:
                tables.append(self.table_of(frame, is_whole=True))
        return tables

    def reading_order(self, place: Place) -> tuple[int, int, int]:
        return self._sheet_order.get(place[0], 0), place[1], place[2]

    @cached_property
    def _sheet_order(self) -> dict[str, int]:
        return {sheet.name: index for index, sheet in enumerate(self.workbook.sheets)}

    @cached_property
    def fed(self) -> set[Node]:
        """The nodes that some formula takes."""
        return {
            source
            for node in self.nodes
            for source in (
                *node.sources,
                *(s for one in node.sources if one.is_inner for s in one.sources),
            )
        }

    @cached_property
    def twinned(self) -> set[Range]:
        """The typed ranges that stand in the workbook twice."""
        pairs = (pair for pair in self.copies.items() if pair[0].is_typed)
        return {one for pair in pairs for one in pair if one.is_typed}

    @cached_property
    def charted(self) -> set[float]:
        series = (series for chart in self.workbook.charts for series in chart.series)
        return {number for one in series for number in (*one.x[:100], *one.y[:100])}

    @cached_property
    def words(self) -> set[str]:
        cells = (cell for sheet in self.sheets.values() for cell in sheet.cells.values())
        texts = {cell.text for cell in cells if cell.kind == "text"}
        return {word for text in texts for word in self.labels.vocabulary.meaning(text).words}

    def apart(self, first: Range, second: Range) -> int | None:
        """How many lines part two ranges of one table, or two cells of one list."""
        a, b = first.first.place, second.first.place
        if len(first.nodes) > 1:
            is_one_table = self.table_number(first) == self.table_number(second)
        else:
            is_one_table = a[0] == b[0] and (a[1] == b[1] or a[2] == b[2])
        return abs(a[1] - b[1]) + abs(a[2] - b[2]) if is_one_table else None

    def table_number(self, one: Range) -> int:
        if one not in self._patterns:
            self._patterns[one] = self._numbers.setdefault(
                one.frame and pattern_of(one.frame), len(self._numbers)
            )
        return self._patterns[one]

    def is_in_a_line(self, one: Range) -> bool:
        """Whether a lone number is one of many that share a formula."""
        lines = self.holding.get(one.first, ()) if one.has_formulas else ()
        return any(
            one.first in line.alike and len(line.alike) > 4 and line.varies
            for line in lines
            if line.is_even or one.first is not line.nodes[-1]
        )

    def node_after(self, one: Range) -> Node | None:
        """Of an evenly spaced range: what stands one step beyond its last point."""
        before, (sheet, row, column) = (node.place for node in one.nodes[-2:] if node)
        return self.graph.node((sheet, 2 * row - before[1], 2 * column - before[2]))

    def runs_on(self, one: Range) -> bool:
        """Whether its line goes on, past its last point, with more numbers of the same kind."""
        if len(one.nodes) < 3 or not one.is_even or one.repeats or one.first.is_inner:
            return False
        after = self.node_after(one)
        if not after or after.tree != one.at(-1)[0].tree or not one.varies:
            return False
        mean = sum(one.filled) / len(one.filled)
        sums = (mean, mean * len(one.filled))
        return not any(math.isclose(after.number, x, rel_tol=_SAME_MEAN) for x in sums)

    def is_beside(self, first: Range, second: Range) -> bool:
        """Whether no empty line parts two ranges that share their points."""
        (sheet, top, left), (_, bottom, right) = sorted((first.first.place, second.first.place))
        between = product(range(top, bottom + 1), range(left, right + 1))
        cells = self.sheets[sheet].cells if sheet in self.sheets else {}  # it may be left out
        return sum(position not in cells for position in between) < 2


def _numbers_the_points(one: Range, heading: Heading) -> bool:
    is_named = any(m.best >= SURE and not m.words & INDEX for m in heading.meanings)
    steps = {b - a for a, b in pairwise(one.filled)}
    return len(one.filled) > 2 and steps == {1} and one.filled[0] % 1 == 0 and not is_named


def _is_padded(one: Range) -> bool:
    """A lone number in a table that has zeros for its empty cells."""
    return len(one.filled) > 3 and one.filled[0] != 0 and not any(one.filled[1:])


def _original(node: Node | None) -> Node | None:
    return node.original if node else None
