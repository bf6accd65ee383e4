"""What the labels of a workbook say about a given cell, or line of cells."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.labels.meaning import HINTED, SURE, Meaning
from grader.labels.runs import Run, find_runs
from grader.labels.scalars import (
    Scalar,
    as_uncertainty,
    labelled_scalars,
    named_scalars,
    prose_scalars,
)
from grader.labels.titles import Titles
from grader.labels.vocabulary import vocabulary
from grader.rubric.model import Rubric
from grader.sheets.addresses import Place
from grader.sheets.model import Sheet, Workbook

_LONGEST_LIST = 4
_WIDEST_TABLE = 8


@dataclass(frozen=True)
class Heading:
    meanings: tuple[Meaning, ...] = ()
    units: tuple[str, ...] = ()
    sections: frozenset[str] = frozenset()
    is_distant: bool = False
    """Its header stands beyond a gap, or heads a whole column of which it is one cell."""
    is_direct: bool = True
    """No other number stands between it and its label."""
    length: int = 1
    """How many numbers its label heads."""

    def joined(self, other: "Heading") -> "Heading":
        first = self if self.meanings else other
        return Heading(
            self.meanings + other.meanings,
            self.units + other.units,
            self.sections | other.sections,
            first.is_distant,
            first.is_direct,
            first.length,
        )

    def without_units(self) -> "Heading":
        meanings = tuple(replace(meaning, units={}, unit_texts=()) for meaning in self.meanings)
        return replace(self, meanings=meanings, units=())

    def best_for(self, id: str) -> Meaning:
        return max(self.meanings, key=lambda m: (m.score(id), m.best), default=_NO_MEANING)


_NO_MEANING = Meaning()


class Headings:
    def __init__(self, workbook: Workbook, sheets: list[Sheet], rubric: Rubric) -> None:
        self.vocabulary = words = vocabulary(rubric)
        self.runs = [run for sheet in sheets for run in find_runs(sheet, words)]
        self.titles = Titles(sheets, words)
        self.prose = [scalar for sheet in sheets for scalar in prose_scalars(sheet, words)]
        self._through = {(run.down, run.place(p)): run for run in self.runs for p in run.cells}
        self._scalars: dict[Place, list[Scalar]] = defaultdict(list)
        for scalar in labelled_scalars(self.runs, {sheet.name: sheet for sheet in sheets}, words):
            self._scalars[scalar.place].append(scalar)
        self._names = dict(named_scalars(workbook, words))
        self._tabulated = {
            id for s in rubric.sections.values() for id, q in s.own.items() if q.keys.tabulated
        }

    def of_cell(self, place: Place) -> Heading:
        found = Heading((self._names[place],)) if place in self._names else Heading()
        for scalar in self._scalars.get(place, ()):
            found = found.joined(self.of_scalar(scalar))
        return found

    def of_scalar(self, scalar: Scalar) -> Heading:
        sections = scalar.meaning.sections or scalar.caption.sections
        run = scalar.run
        if run is None:
            return Heading((scalar.meaning,), scalar.units_nearby, sections)
        if (
            scalar.caption.sections & self.vocabulary.calculations
            and len(run.cells) > _LONGEST_LIST
        ):
            # A calculation may be one more row of a table, under the headers of its series.
            return Heading((scalar.meaning,), scalar.units_nearby, sections, False, False)
        piece = run.pieces()[0]
        if len(piece) > 3 and not any(run.cells[position].number for position in piece[1:]):
            piece = piece[:1]  # zeros stand for empty cells
        count = len({run.cells[position].number for position in piece})
        is_direct = run.place(run.first) == scalar.place
        is_long = len(piece) > _LONGEST_LIST and count > 2
        is_distant = is_long or (count > 1 and self._is_looked_up(run))
        return Heading(
            (scalar.meaning,),
            scalar.units_nearby,
            sections,
            is_distant,
            is_direct,
            len(piece),
        )

    def _is_looked_up(self, run: Run) -> bool:
        """Whether it is a column of a pasted table of properties."""
        if run.meaning.likeliest not in self._tabulated:
            return False
        sheet, row, column = run.place(run.first)
        beside: list[Run] = []
        for step in (-1, 1):
            for shift in range(step, step * _WIDEST_TABLE, step):
                place = (sheet, row, column + shift) if run.down else (sheet, row + shift, column)
                other = self._through.get((run.down, place))
                if other is None or other.cells.keys() != run.cells.keys():
                    break
                beside.append(other)
        named = [other.meaning for other in beside if other.meaning.best >= HINTED]
        return bool(beside) and all(
            any(m.score(id) >= HINTED for id in self._tabulated) for m in named
        )

    def of_cells(self, places: Sequence[Place]) -> Heading:
        """The header that most of them share, and any caption that they share across it."""
        columns, rows = {place[::2] for place in places}, {place[:2] for place in places}
        down, across = self._shared_run(places, True), self._shared_run(places, False)
        if min(len(columns), len(rows)) > len(places) // 2:
            return self._of_blocks(places)
        own, caption = (down, across) if len(columns) < len(rows) else (across, down)
        if own is None or (caption and own.meaning.best < SURE <= caption.meaning.best):
            own, caption = caption, own
        if own is None:
            return Heading()
        first = self.of_cell(places[0])
        is_interleaved = (
            len(places) > 1
            and math.dist(places[0][1:], places[1][1:]) > 1
            and len(own.cells) > len(places)
        )
        if is_interleaved and any("±" in one.text for one in first.meanings):
            return Heading(first.meanings, first.units, first.sections)
        meaning = own.meaning
        if caption and caption.meaning.bare_uncertainty:
            meaning = as_uncertainty(own.texts[:2], self.vocabulary, only=True)
        others = caption.meaning if caption else _NO_MEANING
        units = (*meaning.unit_texts, *filter(None, [own.unit_after]))
        start = places[0][1] if own.down else places[0][2]
        is_beyond_gap = any(position <= start for position in own.breaks)
        is_distant = is_beyond_gap or self._is_looked_up(own)
        return Heading((meaning,), units, meaning.sections or others.sections, is_distant)

    def _of_blocks(self, places: Sequence[Place]) -> Heading:
        """With a block for each point, labels are repeated, or stand in the first block alone."""
        headings = [self.of_cell(place) for place in places]
        texts = Counter(m.text for heading in headings for m in heading.meanings[:1])
        for heading in headings:
            if heading.meanings:
                count = texts[heading.meanings[0].text]
                if 2 * count > len(places) or (heading is headings[0] and len(texts) == 1):
                    return Heading(heading.meanings, heading.units, heading.sections)
        return Heading()

    def _shared_run(self, places: Sequence[Place], down: bool) -> Run | None:
        runs = [run for place in places if (run := self._through.get((down, place))) and run.texts]
        for text, count in Counter(run.texts[0] for run in runs).most_common(1):
            if 2 * count > len(places):
                return next(run for run in runs if run.texts[0] == text)
        return None
