"""Which rows of a table are the points of one series."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from grader.labels.meaning import SURE
from grader.labels.runs import Run
from grader.locate.entries import Entry, make_entry
from grader.locate.survey import Survey
from grader.rubric.model import Quantity
from grader.sheets.addresses import Place
from grader.sheets.model import Cell
from grader.units import is_unit, unit_of

Points = tuple[tuple[int, ...], ...]
"""For each point its position in the table, or several where readings are repeated below."""

_SUMMARY_FUNCTIONS = ("AVERAGE(", "SUM(", "STDEV", "MEDIAN(")
_FEWEST_IN_PIECE = 3


class Frame(NamedTuple):
    lead: Run
    points: Points
    is_piece: bool = False


def frames(survey: Survey, lead: Run) -> Iterator[Frame]:
    """The whole run, and its pieces where it may hold more than one series."""
    positions = [p for p in lead.cells if not _is_summary(survey, lead, p)]
    if len(positions) < 2:
        return
    titled = _split_by_titles(survey, lead, positions)
    if len(titled) > 1:
        yield from (Frame(lead, _points(survey, lead, piece)) for piece in titled)
        return
    yield Frame(lead, _points(survey, lead, positions))
    pieces = [[p for p in piece if p in positions] for piece in lead.pieces()]
    if len(pieces) == 1 and len(positions) >= 10:
        cut = _likeliest_cut(survey, lead, positions)
        pieces = [positions[:cut], positions[cut:]]
    if len(pieces) > 1:
        for piece in pieces:
            if len(piece) >= _FEWEST_IN_PIECE:
                yield Frame(lead, _points(survey, lead, piece), is_piece=True)


def _is_summary(survey: Survey, run: Run, position: int) -> bool:
    """A row of means or sums under the points."""
    cell = run.cells[position]
    if position < run.first + 3:
        return False
    if cell.formula.upper().startswith(_SUMMARY_FUNCTIONS) and not run.cells[run.first].formula:
        return True
    cells = survey.sheets[run.sheet].cells
    empty = gaps = 0
    for line in range(run.line - 1, max(run.line - 30, -1), -1):
        other = cells.get((position, line) if run.down else (line, position))
        empty, gaps = 0 if other else empty + 1, gaps + (not other)
        if empty > 2 and position != max(run.cells):
            break
        if other and other.kind == "text":
            meaning = survey.vocabulary.meaning(other.text)
            singles = (id for s in survey.rubric.worked if s.is_series for id in s.lone)
            is_result = (
                gaps < 2
                and not is_unit(other.text)
                and any(meaning.score(id) >= SURE for id in singles)
            )
            is_listed = line == run.line - 1 and meaning.best >= 0.5
            if is_listed and not meaning.sections and survey.beside(run, -1, run.first):
                return True  # a list of constants under the table
            return meaning.is_mean or is_result or bool(meaning.words & {"suma", "sum"})
    return position >= max(run.cells) - 3 and _holds_means(survey, run, position)


def _holds_means(survey: Survey, run: Run, position: int) -> bool:
    """One reading may equal the mean of the others by chance; three columns hardly do."""
    means = 0
    for shift in range(-6, 7):
        other = survey.beside(run, shift, position)
        earlier = (
            [c.number for p, c in other.cells.items() if p < position and c.number] if other else []
        )
        if other and len(set(earlier)) > 2:
            means += math.isclose(
                other.cells[position].number, sum(earlier) / len(earlier), rel_tol=2e-4
            )
    return means > 2


def _split_by_titles(survey: Survey, run: Run, positions: list[int]) -> list[list[int]]:
    def sections(position: int) -> frozenset[str]:
        hint = survey.titles.hint(run.place(position), survey.series)
        return hint.sections if hint.strength == 1 else frozenset()

    if len(positions) < 2 * _FEWEST_IN_PIECE or sections(positions[0]) == sections(positions[-1]):
        return []
    marks = {position: sections(position) for position in positions}
    pieces = [[p for p in positions if marks[p] == mark] for mark in dict.fromkeys(marks.values())]
    return pieces if all(len(piece) >= _FEWEST_IN_PIECE for piece in pieces) else []


def _likeliest_cut(survey: Survey, run: Run, positions: list[int]) -> int:
    """Where the numbering starts again, or a setting changes for good, or the readings jump."""
    cuts = range(_FEWEST_IN_PIECE, len(positions) - _FEWEST_IN_PIECE + 1)
    for shift in range(-8, 9):
        other = survey.beside(run, shift, positions[0])
        if other and all(position in other.cells for position in positions):
            numbers = [other.cells[position].number for position in positions]
            for cut in cuts:
                restarts = numbers[cut] == 1 == numbers[0] and numbers[cut - 1] == cut
                if restarts or len(set(numbers[:cut])) == 1 == len(
                    set(numbers[cut:]) - {numbers[0]}
                ) == len(set(numbers[cut:])):
                    return cut
    sizes = [math.log(abs(run.cells[position].number) or 1) for position in positions]
    return max(cuts, key=lambda cut: abs(sizes[cut] - sizes[cut - 1]))


def _points(survey: Survey, run: Run, positions: list[int]) -> Points:
    strides = {b - a for a, b in pairwise(positions)}
    if 1 not in strides and max(strides) <= 6:
        # Set once for a point, with repeated readings in the rows between.
        ends = [*positions[1:], positions[-1] + max(strides)]
        return tuple(tuple(range(a, b)) for a, b in zip(positions, ends, strict=True))
    groups = [tuple(group) for _, group in groupby(positions, lambda p: run.cells[p].number)]
    if len(groups) >= _FEWEST_IN_PIECE and all(len(group) > 1 for group in groups):
        others = (survey.beside(run, shift, p) for shift in range(1, 12) for p in groups[0])
        if any(
            other and len(other.cells.keys() & set(positions)) == len(groups) for other in others
        ):
            return tuple(groups)
    return tuple((position,) for position in positions)


def filled(run: Run, points: Points) -> list[int | None]:
    """The position of the run's cell at each point: the last, since a mean ends its repeats."""
    found: list[int | None] = [None] * len(points)
    for index, point in enumerate(points):
        for position in point:
            if position in run.cells:
                found[index] = position
    return found


def entry_at(run: Run, positions: list[int | None], quantity: Quantity) -> Entry:
    cells: list[Cell | None] = [None if p is None else run.cells[p] for p in positions]
    places: list[Place | None] = [None if p is None else run.place(p) for p in positions]
    meaning = run.meaning
    unit = meaning.units.get(quantity.id) or stated_unit(run, quantity)
    return make_entry(
        quantity, cells, places, meaning.text, meaning.score(quantity.id), unit, meaning.relative
    )


def stated_unit(run: Run, quantity: Quantity) -> str:
    for text in (*run.meaning.unit_texts, "" if run.down else run.unit_after):
        if text and unit_of(text, quantity.unit.dimension):
            return text
    return ""
