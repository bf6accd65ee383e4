"""Line every column of the workbook up with a series' points, and tell whose column it is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from grader.expressions.evaluation import NAN, Vector
from grader.labels.runs import Run
from grader.locate.agreement import equal, may_be_proportional, proportion, varies
from grader.locate.frames import filled
from grader.locate.readings import Series
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.sheets.addresses import Place
from grader.sheets.formulas import references

Positions = tuple[int | None, ...]


@dataclass(eq=False)
class Column:
    """A run's cells at the points of one series."""

    run: Run
    positions: Positions
    numbers: Vector
    steps: Vector
    in_table: bool
    """It stands in the same rows as the readings."""
    shaped: bool = False
    affinity: float = 0.0
    backing: float = 0.0
    """How much its label and the title over it speak for this series, or against it."""
    at_home: bool = True
    """No other series has a better claim to it."""

    @cached_property
    def sizes(self) -> Vector:
        return [abs(x) for x in self.numbers]

    @property
    def line(self) -> tuple[str, bool, int]:
        return self.run.sheet, self.run.down, self.run.line

    @cached_property
    def places(self) -> list[Place]:
        return [self.run.place(p) for p in self.positions if p is not None]


class _Anchors:
    """The columns that are known to be a series' own."""

    def __init__(self, columns: list[Column]) -> None:
        self._columns = columns
        self._beside: dict[tuple[str, bool, Positions], list[Run]] = {}

    def beside(self, column: Column) -> list[Run]:
        """Those that stand in the same rows."""
        key = (column.run.sheet, column.run.down, column.positions)
        if key not in self._beside:
            self._beside[key] = [
                other.run
                for other in self._columns
                if (other.run.sheet, other.run.down) == key[:2]
                and all(
                    p is None or p == q or q is None
                    for p, q in zip(column.positions, other.positions, strict=True)
                )
            ]
        return self._beside[key]


def columns_by_section(
    survey: Survey, found: list[Series], chains: list[Chain]
) -> list[list[Column]]:
    """For each series, the columns at home in it. A linked one may have columns anywhere."""
    aligned = [_aligned(survey, series, chain) for series, chain in zip(found, chains, strict=True)]
    claims: dict[Run, list[Column]] = {}
    for columns in aligned:
        for column in columns:
            claims.setdefault(column.run, []).append(column)

    def at_home(column: Column) -> bool:
        own = set(column.positions) - {None}
        rivals = (
            other
            for other in claims[column.run]
            if 2 * len(own.intersection(other.positions)) > len(own)
        )
        return all(column.affinity >= other.affinity - 0.05 for other in rivals)

    for column in (column for columns in aligned for column in columns):
        column.at_home = at_home(column)
    return [
        [column for column in columns if column.at_home or series.section.is_linked]
        for series, columns in zip(found, aligned, strict=True)
    ]


def _aligned(survey: Survey, series: Series, chain: Chain) -> list[Column]:
    section = series.section
    own = [id for id, q in section.own.items() if id in section.per_point and not q.keys.shared]
    predicted = [chain[id] for id in own if varies(chain[id])]
    shapes = _distinct(predicted)
    ways = {
        run: found
        for run in survey.columns
        if run.mapped in ("", section.id)
        and run not in survey.lookup_tables
        and (found := list(_ways(run, series)))
    }
    anchors: list[Column] = []
    sources = series.places()
    for options in ways.values():
        for column in options:
            column.shaped = any(
                proportion(column.numbers, column.steps, shape)
                for shape in shapes
                if may_be_proportional(column.numbers, shape)
            )
            # Linked series have columns of the same shape, so only equal numbers tell.
            is_ours = column.shaped and (not section.is_linked or _is_among(column, predicted))
            if is_ours or (column.in_table and sources.intersection(column.places)):
                anchors.append(column)
                break
    anchored = sources.union(*(anchor.places for anchor in anchors))
    chosen, among = [], _Anchors(anchors)
    for options in ways.values():
        for column in options:
            column.affinity = _affinity(survey, series, column, among, anchored)
            if column.shaped:
                column.affinity += (
                    4 if _is_among(column, predicted) else 0.2 if section.is_linked else 2
                )
        chosen.append(max(options, key=lambda column: column.affinity))
    # A lone number is a column only inside the table. Elsewhere it is a constant.
    line, start = series.frame.lead.line, series.frame.points[0][0]
    return [
        column
        for column in chosen
        if (column.affinity > -0.6 or section.is_linked)
        and (
            2 * len(column.places) >= len(column.positions)
            or not survey.gaps_between(column.run, line, start)
        )
    ]


def _is_among(column: Column, predicted: list[Vector]) -> bool:
    return any(equal(column.numbers, column.steps, vector) for vector in predicted)


def _distinct(vectors: list[Vector]) -> list[Vector]:
    shapes = {
        tuple(round(x / size, 3) for x in v): v
        for v in vectors
        if (size := max(abs(x) for x in v if x == x))
    }
    return list(shapes.values())


def _ways(run: Run, series: Series) -> Iterator[Column]:
    lead, points = series.frame.lead, series.frame.points
    size = len(points)
    seen: set[Positions] = set()
    options: list[tuple[Positions, bool]] = []
    if (run.sheet, run.down) == (lead.sheet, lead.down):
        here = tuple(filled(run, points))
        count = size - here.count(None)
        if 2 * count >= size or (count and len(run.cells) <= 2 and run.header < points[0][0]):
            options.append((here, True))
    whole = list(run.cells)
    if len(whole) >= max(2, size - 2):
        for piece in [whole, *run.pieces()] if run.breaks else [whole]:
            options += [(window, False) for window in _windows(piece, size)]
    for positions, in_table in options:
        if positions not in seen:
            seen.add(positions)
            cells = [None if p is None else run.cells[p] for p in positions]
            numbers = [cell.number if cell and cell.kind == "number" else NAN for cell in cells]
            yield Column(
                run, positions, numbers, [cell.step if cell else 0.0 for cell in cells], in_table
            )


def _windows(piece: list[int], size: int) -> Iterator[Positions]:
    """A table elsewhere may have more rows than points, or have left a point out."""
    if len(piece) >= size:
        for start in (0, len(piece) - size, 1, len(piece) - size - 1):
            if 0 <= start <= len(piece) - size:
                yield tuple(piece[start : start + size])
    elif len(piece) >= max(3, size - 2):
        span = range(piece[0], piece[0] + size)
        yield tuple(position if position in piece else None for position in span)
        if len(piece) == size - 1 and all(b - a == 1 for a, b in pairwise(piece)) and size <= 20:
            for skipped in range(size):
                yield (*piece[:skipped], None, *piece[skipped:])


def _affinity(
    survey: Survey, series: Series, column: Column, anchors: _Anchors, anchored: set[Place]
) -> float:
    run, id = column.run, series.section.id
    first = next(position for position in column.positions if position is not None)
    score = (
        0.1 * column.in_table
        + 9 * bool(run.mapped)
        + 0.3 * (len(run.cells) == len(column.positions))
    )
    neighbours = [anchor.line for anchor in anchors.beside(column) if anchor is not run]
    if neighbours:
        # A column follows from what stands before it more often than from what comes after.
        line = min(neighbours, key=lambda line: abs(line - run.line) + 0.5 * (line > run.line))
        gaps = survey.gaps_between(run, line, first)
        score += (
            (3 if not gaps else 1.5 / gaps)
            - min(1.5 if series.section.is_linked else 0.5, 0.1 * abs(line - run.line))
            - 0.2 * (line > run.line)
        )
    if named := run.meaning.sections & survey.worked:
        column.backing = 3 if id in named else -3
    column.backing += 1.5 * survey.titles.hint(run.place(first), survey.worked).backs(id)
    score += column.backing
    if formula := run.cells[first].formula:
        areas = references(formula, run.sheet, survey.workbook.names)
        score += any((area.sheet, area.top, area.left) in anchored for area in areas)
    return score
