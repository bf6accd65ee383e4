"""The numbers and names that a chart's references stand for."""

from collections.abc import Iterable
from itertools import product

from grader.sheets import limits
from grader.sheets.formulas import references
from grader.sheets.model import Cell, Workbook

Points = dict[int, float]
"""Numbers by their place in a series. Blanks and text leave gaps."""


class PlottedCells:
    def __init__(self, workbook: Workbook) -> None:
        self._sheets = {sheet.name.casefold(): sheet.cells for sheet in workbook.sheets}
        self._names = workbook.names
        self._visits_left = limits.CHART_POINTS

    def numbers(self, reference: str) -> Points:
        cells = self._cells(reference)
        return {place: cell.number for place, cell in cells.items() if cell.kind == "number"}

    def text(self, reference: str) -> str:
        return " ".join(cell.text or f"{cell.number:g}" for cell in self._cells(reference).values())

    def _cells(self, reference: str) -> dict[int, Cell]:
        found, start = {}, 0
        # A chart spells a name of its own workbook as [0]!name.
        for area in references(reference.removeprefix("[0]!"), "", self._names):
            cells = self._sheets.get(area.sheet.casefold(), {})
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            size = len(rows) * len(columns)
            self._visits_left -= min(size, len(cells))
            if self._visits_left < 0:
                raise ValueError("too many plotted points")
            positions: Iterable[tuple[int, int]] = (
                product(rows, columns) if size < len(cells) else cells
            )
            for row, column in positions:
                if row in rows and column in columns and (row, column) in cells:
                    place = start + (row - area.top) * len(columns) + column - area.left
                    found[place] = cells[row, column]
            start += size
        return found


def paired(x: Points, y: Points) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The points that have both numbers. If x has none at all, it comes back empty.

    >>> paired({0: 1.0, 1: 2.0, 2: 3.0}, {0: 10.0, 2: 30.0})
    ((1.0, 3.0), (10.0, 30.0))
    """
    both = sorted(x.keys() & y.keys())
    return tuple(x[place] for place in both), tuple(y[place] for place in both or sorted(y))
