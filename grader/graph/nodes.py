"""One number of a workbook, with the step that gives it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from grader.expressions.spreadsheet_functions import Operand, Table, calculate
from grader.expressions.tree import Name, Tree, names
from grader.sheets.addresses import Place
from grader.sheets.model import Cell

_SECONDS_A_DAY = 86_400


@dataclass(eq=False, slots=True)
class Node:
    """A cell, or a number inside one: typed into its formula or its text, or a step on the way."""

    place: Place
    cell: Cell
    is_inner: bool = False
    tree: Tree | None = None
    operands: "list[Node | Block | float]" = field(default_factory=list)
    """By the names in `tree`. A plain number is a setting, or an empty cell's zero."""
    sources: "list[Node]" = field(default_factory=list)
    """The nodes that it is directly computed from."""
    lineage: int = 0
    """Equal for nodes that come from typed numbers by the same steps; 0 for a typed number."""
    aggregates: bool = False
    """It draws, at any remove, on a whole block of cells."""
    element: tuple[int, int] = (0, 0)
    """Which element of an array formula's result it shows."""
    takes_an_empty_cell: bool = False
    """One that is in neither its own row nor its own column, as when a reference has slid."""

    @property
    def number(self) -> float:
        return self.cell.number if self.cell.kind == "number" else math.nan

    @property
    def stored(self) -> float:
        """The number as formulas see it: a time is held in days."""
        cell = self.cell
        if cell.unit == "s" and cell.text in ("", "h:mm"):
            return cell.number / _SECONDS_A_DAY
        return cell.number if cell.kind in ("number", "date") else math.nan

    @property
    def is_typed(self) -> bool:
        """Typed in, perhaps as arithmetic on typed numbers: =5*60+24."""
        return all(source.is_inner and source.is_typed for source in self.sources)

    @property
    def original(self) -> "Node":
        """The cell that this one only repeats, or else itself."""
        node = self
        while isinstance(node.tree, Name) and len(node.sources) == 1:
            if node.sources[0].is_inner:
                break
            node = node.sources[0]
        return node

    def used_operands(self) -> "Iterator[Node | Block]":
        for name in names(self.tree) if self.tree else ():
            operand = self.operands[int(name)]
            if not isinstance(operand, float):
                yield operand

    def recalculated(self, changed: "Node | Block | None" = None, factor: float = 1.0) -> float:
        """The value by its formula, perhaps with one operand scaled."""
        assert self.tree is not None
        values = [_value(one, factor if one is changed else 1.0) for one in self.operands]
        result = calculate(self.tree, values)
        if not isinstance(result, list):
            return result
        row, column = self.element
        found = result[row][column] if row < len(result) and column < len(result[row]) else None
        return math.nan if found is None else found


@dataclass(eq=False)
class Block:
    """The cells of a reference such as B2:B9."""

    rows: list[list[Node | None]]
    members: list[Node]

    def table(self, factor: float) -> Table:
        return [
            [factor * node.stored if node and _counts(node.cell) else None for node in row]
            for row in self.rows
        ]


def _counts(cell: Cell) -> bool:
    """In a block, a spreadsheet skips text, even where it looks like a number."""
    return cell.text in ("", "h:mm") or cell.kind != "number"


def _value(operand: Node | Block | float, factor: float) -> Operand:
    if isinstance(operand, Node):
        return factor * operand.stored
    return operand.table(factor) if isinstance(operand, Block) else operand
