"""All the evidence that a workbook holds, gathered once for the steps that weigh it."""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property

from grader.expressions.evaluation import Vector
from grader.labels.meaning import SURE
from grader.labels.runs import Run, find_runs
from grader.labels.titles import Titles
from grader.labels.vocabulary import vocabulary
from grader.locate.entries import Entry
from grader.locate.regrouping import regrouped
from grader.locate.reshaping import reshaped
from grader.locate.scalars import Scalar, find_scalars
from grader.rubric.model import Rubric, Section
from grader.sheets.addresses import Place
from grader.sheets.model import Cell, Sheet, Workbook


class Survey:
    def __init__(self, workbook: Workbook, sheets: list[Sheet], rubric: Rubric) -> None:
        self.workbook, self.rubric = workbook, rubric
        self.sheets = {sheet.name: sheet for sheet in sheets}
        self.vocabulary = vocabulary(rubric)
        runs = [
            run
            for sheet in sheets
            for run in reshaped(find_runs(sheet, self.vocabulary), sheet, self.vocabulary)
        ]
        self.runs = regrouped(runs, rubric, self.vocabulary)
        self.claimed: set[Place] = set()
        self.readings: set[Place] = set()
        self.in_series: set[Run] = set()
        self.elsewhere: dict[str, Vector] = {}
        """What the series found so far give for the "section.quantity" that later ones use."""
        self.named: dict[tuple[str, str], Entry] = {}
        """Single cells that the user has mapped, by section and quantity."""
        self.series = frozenset(section.id for section in rubric.worked if section.is_series)
        self.worked = frozenset(section.id for section in rubric.worked)

    @cached_property
    def titles(self) -> Titles:
        return Titles(list(self.sheets.values()), self.vocabulary)

    @cached_property
    def scalars(self) -> list[Scalar]:
        found = find_scalars(self.workbook, list(self.sheets.values()), self.runs, self.vocabulary)
        return [scalar for scalar in found if scalar.run not in self.lookup_tables]

    def scalars_for(self, id: str) -> list[Scalar]:
        return self._scalars_by_id.get(id, [])

    @cached_property
    def _scalars_by_id(self) -> dict[str, list[Scalar]]:
        found = defaultdict(list)
        for scalar in self.scalars:
            for id, score in scalar.meaning.scores.items():
                if score >= 0.5:
                    found[id].append(scalar)
        return found

    @cached_property
    def columns(self) -> list[Run]:
        """The runs that may belong to a series."""
        return [run for run in self.runs if not run.crossed]

    @cached_property
    def _parallel(self) -> dict[tuple[str, bool, int], list[Run]]:
        found = defaultdict(list)
        for run in self.columns:
            found[run.sheet, run.down, run.line].append(run)
        return found

    def beside(self, run: Run, shift: int, position: int) -> Run | None:
        """The run `shift` lines away that has a cell at this position."""
        for other in self._parallel.get((run.sheet, run.down, run.line + shift), ()):
            if position in other.cells:
                return other
        return None

    def run_through(self, place: Place, down: bool) -> Run | None:
        sheet, row, column = place
        line, position = (column, row) if down else (row, column)
        return next(
            (
                r
                for r in self.runs
                if (r.line, r.down, r.sheet) == (line, down, sheet) and position in r.cells
            ),
            None,
        )

    def cell_on(self, line: tuple[str, bool, int], position: int) -> Cell | None:
        """`line` is a sheet, whether this is one of its rows, and the row's or column's number."""
        sheet, is_row, number = line
        return self.sheets[sheet].cells.get((number, position) if is_row else (position, number))

    def gaps_between(self, run: Run, line: int, position: int) -> int:
        """How many empty lines part a run from another line of its sheet."""
        between = range(min(run.line, line) + 1, max(run.line, line))
        if run.first in run.moved:
            return 0
        if len(between) > 60:
            return len(between)
        empty = set(between)
        for spot in (position, position + 1, run.header):
            empty = empty - self._filled[run.sheet, run.down, spot]
        return len(empty)

    @cached_property
    def _filled(self) -> dict[tuple[str, bool, int], set[int]]:
        """For each row the columns that have a cell in it, and for each column the rows."""
        found = defaultdict(set)
        for name, sheet in self.sheets.items():
            for row, column in sheet.cells:
                found[name, True, row].add(column)
                found[name, False, column].add(row)
        return found

    @cached_property
    def lookup_tables(self) -> set[Run]:
        """Pasted tables of properties, whose rows are neither constants nor variants."""
        quantities = [q for section in self.rubric.sections.values() for q in section.own.values()]
        tabulated = {q.id for q in quantities if q.keys.tabulated}
        arguments = {q.id for q in quantities if q.keys.tabulated and q.formula is None}
        found: set[Run] = set()
        for run in self.columns:
            numbers = run.numbers()
            if len(set(numbers)) < max(2, len(numbers)) or all(
                run.meaning.score(id) < SURE for id in arguments
            ):
                continue
            table = [run]
            for step in (-1, 1):
                shift = step
                while (
                    other := self.beside(run, shift, run.first)
                ) and other.cells.keys() == run.cells.keys():
                    table.append(other)
                    shift += step
            named = [other for other in table if other.meaning.best >= 0.5]
            only_properties = all(
                any(r.meaning.score(id) >= 0.5 for id in tabulated) for r in named
            )
            if len(table) > 1 and only_properties and not self._is_by_series(run):
                found.update(table)
        return found

    def _is_by_series(self, run: Run) -> bool:
        place = run.place(run.first)
        crossing = (
            r
            for r in self.runs
            if r.down != run.down and r.sheet == run.sheet and r.line == run.first
        )
        return any(
            r.meaning.sections & self.series and place in map(r.place, r.cells) for r in crossing
        )

    def required(self, section: Section) -> frozenset[str]:
        return self.rubric.required[section.id]

    def mentions(self, words: set[str]) -> bool:
        return not self._words.isdisjoint(words)

    @cached_property
    def _words(self) -> set[str]:
        texts = {
            c.text
            for sheet in self.sheets.values()
            for c in sheet.cells.values()
            if c.kind == "text"
        }
        return {word for text in texts for word in self.vocabulary.meaning(text).words}

    @cached_property
    def _numbers(self) -> list[float]:
        cells = (cell for sheet in self.sheets.values() for cell in sheet.cells.values())
        return sorted({abs(cell.number) for cell in cells if cell.kind == "number"})

    def holds(self, vector: Vector) -> bool:
        """Whether most of these numbers stand somewhere in the workbook."""
        numbers, hits = self._numbers, 0
        for x in map(abs, vector):
            index = bisect_left(numbers, 0.995 * x)
            hits += index < len(numbers) and numbers[index] <= 1.005 * x
        return hits >= 0.7 * len(vector)
