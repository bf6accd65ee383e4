"""From cells to nodes. A cell is traced when it is first asked for, so a log costs little."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import chain

from grader.expressions.tree import Name
from grader.graph.nodes import Block, Node
from grader.graph.steps import Steps, steps_of
from grader.sheets.addresses import Place, address, parse_area
from grader.sheets.formulas import shape_of
from grader.sheets.model import Area, Cell, Workbook

_DEEPEST = 60
_FIXED_OFFSET = re.compile(r"OFFSET\((\$?[A-Z]+\$?\d+(?::\$?[A-Z]+\$?\d+)?),(\d+),(\d+)\)")
_COUNT_ABOVE = re.compile(r'COUNTIF\(([^,()"]+),\s*">(\d+(?:\.\d+)?)"\)')
_OWN_ROW = re.compile(r"\bROW\((\$?[A-Z]{1,3}\$?[0-9]+)?\)", re.IGNORECASE)
_ARRAY_FUNCTION = re.compile(r"L(?:IN|OG)EST\(", re.IGNORECASE)


class Graph:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self._cells = {sheet.name: sheet.cells for sheet in workbook.sheets}
        self._sheet_names = {name.casefold(): name for name in self._cells}
        self._nodes: dict[Place, Node] = {}
        self._blocks: dict[Area, Block] = {}
        self._filled_rows: dict[str, dict[int, list[int]]] = {}
        self._lines: dict[object, dict[int, list[Node | None]]] = {}
        self._lineages: dict[object, int] = {}
        self._open: set[Place] = set()

    def node(self, place: Place) -> Node | None:
        """None where there is no number, nor an error or a date in a number's place."""
        if node := self._nodes.get(place):
            return node
        cell = self._cells[place[0]].get(place[1:])
        if cell is None or cell.kind in ("text", "placeholder"):
            return None
        node = Node(place, cell)
        if cell.formula:
            if place in self._open or len(self._open) > _DEEPEST:
                return node  # a circular or an endless chain is cut here, at its saved value
            self._open.add(place)
            self._trace(node)
            self._open.remove(place)
        self._nodes[place] = node
        return node

    def _trace(self, node: Node) -> None:
        """A formula that cannot be followed leaves its cell an input with the saved value."""
        book, (sheet, row, _) = self.workbook, node.place
        formula = _OWN_ROW.sub(lambda match: _row_number(match[1], row), node.cell.formula)
        formula = _FIXED_OFFSET.sub(_moved, formula)
        formula = _COUNT_ABOVE.sub(r"COUNTABOVE(\1,\2)", formula)
        shape, written = shape_of(formula, sheet, book.names, book.named_numbers)
        steps = steps_of(shape)
        if steps is None:
            return
        operands = [self._operand(node, steps, *one) for one in enumerate(written)]
        for tree in steps.trees[:-1]:
            step = Node(node.place, node.cell, True, tree, list(operands))
            value = step.recalculated()
            step.cell = Cell("number" if math.isfinite(value) else "error", number=value)
            self._link(step)
            operands.append(step)
        node.tree, node.operands = steps.trees[-1], operands
        if _ARRAY_FUNCTION.match(formula):
            node.element = self._element(node)
        self._link(node)

    def _operand(
        self, node: Node, steps: Steps, index: int, written: Area | float
    ) -> Node | Block | float:
        if isinstance(written, float):
            if index in steps.settings or not math.isfinite(written):
                return written
            return Node(node.place, Cell("number", number=written), is_inner=True)
        sheet = self._sheet_names.get(written.sheet.casefold())
        if sheet is None:
            return math.nan
        if (written.top, written.left) == (written.bottom, written.right):
            is_aside = written.top != node.place[1] and written.left != node.place[2]
            if is_aside and (written.top, written.left) not in self._cells[sheet]:
                node.takes_an_empty_cell = True
            return self.node((sheet, written.top, written.left)) or 0.0
        if written not in self._blocks:
            self._blocks[written] = self._block(sheet, written)
        return self._blocks[written]

    def _block(self, sheet: str, area: Area) -> Block:
        """A reference to whole rows or columns ends at the last filled cell."""
        if sheet not in self._filled_rows:
            self._filled_rows[sheet] = defaultdict(list)
            for row, column in sorted(self._cells[sheet]):
                self._filled_rows[sheet][column].append(row)
        filled = {c: r for c, r in self._filled_rows[sheet].items() if area.left <= c <= area.right}
        inside = {
            row
            for rows in filled.values()
            for row in rows[bisect_left(rows, area.top) : bisect_right(rows, area.bottom)]
        }
        is_small = (area.bottom - area.top + 1) * (area.right - area.left + 1) <= 2000
        rows = range(area.top, area.bottom + 1) if is_small else sorted(inside)
        columns = range(area.left, area.right + 1) if is_small else sorted(filled)
        # Sliding sums over a log take the same rows again and again.
        lines = {} if is_small else self._lines.setdefault((sheet, *columns), {})
        for row in rows:
            if row not in lines:
                lines[row] = [self.node((sheet, row, column)) for column in columns]
        nodes = list(map(lines.__getitem__, rows))
        return Block(nodes, list(filter(None, chain.from_iterable(nodes))))

    def _link(self, node: Node) -> None:
        steps: list[int] = []
        for operand in node.used_operands():
            if isinstance(operand, Block):
                node.sources += operand.members
                node.aggregates = True
                steps.append(-1)
            else:
                node.sources.append(operand)
                node.aggregates |= operand.aggregates
                steps.append(operand.lineage)
        if node.sources and not (isinstance(node.tree, Name) and node.is_typed):
            node.lineage = self._lineages.setdefault((node.tree, *steps), len(self._lineages) + 1)

    def _element(self, node: Node) -> tuple[int, int]:
        sheet, row, column = node.place

        def repeats(down: int, right: int) -> bool:
            other = self._cells[sheet].get((row - down, column - right))
            return other is not None and other.formula == node.cell.formula

        return next((n for n in range(4) if not repeats(n + 1, 0)), 4), int(repeats(0, 1))


def _row_number(reference: str | None, own_row: int) -> str:
    area = parse_area(reference) if reference else None
    return str((area.top if area else own_row) + 1)


def _moved(offset: re.Match[str]) -> str:
    area, down, right = parse_area(offset[1]), int(offset[2]), int(offset[3])
    if area is None:
        return offset[0]
    return address(
        ("", area.top + down, area.left + right), ("", area.bottom + down, area.right + right)
    )
