"""Which section a place belongs to, by the nearest title above it or by its sheet's name."""

from typing import NamedTuple

from grader.labels.meaning import SURE
from grader.labels.vocabulary import Vocabulary
from grader.sheets.addresses import Place
from grader.sheets.model import Sheet
from grader.units import is_unit

_MOST_TITLES = 300


class Hint(NamedTuple):
    sections: frozenset[str] = frozenset()
    strength: float = 0.0

    def backs(self, section: str) -> float:
        """Positive if it points at the section, and negative if it points elsewhere."""
        return self.strength if section in self.sections else -self.strength


class _Title(NamedTuple):
    row: int
    left: int
    right: int
    sections: frozenset[str]


class Titles:
    def __init__(self, sheets: list[Sheet], vocabulary: Vocabulary) -> None:
        self._sheets = {sheet.name: sheet for sheet in sheets}
        self._titles = {sheet.name: _titles(sheet, vocabulary) for sheet in sheets}
        self._names = {sheet.name: vocabulary.meaning(sheet.name).sections for sheet in sheets}

        self._hints: dict[tuple[Place, frozenset[str]], Hint] = {}

    def hint(self, place: Place, among: frozenset[str]) -> Hint:
        if (place, among) not in self._hints:
            self._hints[place, among] = self._hint(place, among)
        return self._hints[place, among]

    def _hint(self, place: Place, among: frozenset[str]) -> Hint:
        name, row, column = place
        if name not in self._sheets:
            return Hint()  # a formula may refer to a sheet that is not marked
        named = self._names[name] & among
        best, least = Hint(named, 0.8) if len(named) == 1 else Hint(), float("inf")
        left, right = self._table_edges(place) if self._titles[name] else (0, 0)
        for title in self._titles[name]:
            if title.row > row or title.left > right or not title.sections & among:
                continue
            beside = title.right < left - 1
            cost = row - title.row + 0.01 * abs(column - title.left) + 0.5 * (title.left > column)
            cost += beside * (6 + 0.3 * (left - title.right))
            if cost < least and not (beside and len(named) == 1):
                sections = title.sections & among
                strength = 0.5 if beside else 1.0
                best, least = Hint(sections, strength if len(sections) == 1 else 0), cost
        return best

    def _table_edges(self, place: Place) -> tuple[int, int]:
        """How far the filled cells of this row and its neighbours reach to each side."""
        name, row, column = place
        cells = self._sheets[name].cells
        edges = []
        for step in (-1, 1):
            edge = column
            while abs(edge - column) < 60 and (
                (row, edge + step) in cells or (row - 1, edge + step) in cells
            ):
                edge += step
            edges.append(edge)
        return edges[0], edges[1]


def _titles(sheet: Sheet, vocabulary: Vocabulary) -> list[_Title]:
    widths = {(area.top, area.left): area.right for area in sheet.merged}
    found = []
    for (row, column), cell in sheet.cells.items():
        if cell.kind != "text" or not (meaning := vocabulary.meaning(cell.text)).sections:
            continue
        before, after, below = (
            sheet.cells.get(p) for p in ((row, column - 1), (row, column + 1), (row + 1, column))
        )
        if (
            below
            and below.kind != "number"
            and is_unit(below.text.strip("[]() ").replace("-", "1"))
        ):
            below = sheet.cells.get((row + 2, column))
        labels_a_number = any(c and c.kind == "number" for c in (after, below))
        is_remark = (
            before and before.kind == "number" and not (before.step == 1 and 0 < before.number < 50)
        )
        if not is_remark and not (meaning.best >= SURE and labels_a_number):
            found.append(_Title(row, column, widths.get((row, column), column), meaning.sections))
    return found[:_MOST_TITLES]
