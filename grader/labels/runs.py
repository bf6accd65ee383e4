"""Lines of numbers with the headers before them. Rows and columns are treated alike."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, takewhile

from msgspec.structs import replace

from grader.labels.meaning import SURE, Meaning
from grader.labels.vocabulary import Vocabulary
from grader.labels.words import INDEX
from grader.sheets.addresses import Place
from grader.sheets.model import Cell, Position, Sheet
from grader.units import is_unit

_HEADER_GAP = 3
_DATA_GAP = 4
_TALLEST_HEADER = 4
_WIDEST_GROUP = 8
_WIDEST_TABLE = 40


@dataclass(eq=False)
class Run:
    sheet: str
    down: bool
    line: int
    """Its column if it runs down, else its row. Its cells are keyed by the other coordinate."""
    texts: tuple[str, ...]
    meaning: Meaning
    header: int
    cells: dict[int, Cell] = field(default_factory=dict)
    breaks: list[int] = field(default_factory=list)
    """Where it goes on after an empty row or a caption."""
    unit_after: str = ""
    crossed: bool = False
    """Its numbers are better explained by the labels of the other direction."""
    mapped: str = ""
    """The section that the user said it belongs to."""

    moved: dict[int, Place] = field(default_factory=dict)
    """The real places of cells that were joined on from a continuation of the table."""

    def place(self, position: int) -> Place:
        if self.moved and position in self.moved:
            return self.moved[position]
        return (self.sheet, position, self.line) if self.down else (self.sheet, self.line, position)

    def cell_at(self, place: Place) -> Cell:
        return next(cell for position, cell in self.cells.items() if self.place(position) == place)

    @property
    def first(self) -> int:
        return next(iter(self.cells))

    def numbers(self) -> list[float]:
        return [cell.number for cell in self.cells.values() if cell.kind == "number"]

    def pieces(self) -> list[list[int]]:
        edges = [-1, *self.breaks, max(self.cells) + 1]
        found = [[p for p in self.cells if start <= p < end] for start, end in pairwise(edges)]
        return [piece for piece in found if piece]


class _View:
    """A sheet seen so that its runs go down."""

    def __init__(self, sheet: Sheet, down: bool, vocabulary: Vocabulary) -> None:
        self.name, self.down, self.vocabulary = sheet.name, down, vocabulary
        self.cells = sheet.cells if down else {(c, r): cell for (r, c), cell in sheet.cells.items()}
        self.spread: dict[Position, Cell] = {}
        for area in sheet.merged:
            cell = sheet.cells.get((area.top, area.left))
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            positions, lines = (rows, columns) if down else (columns, rows)
            if cell and cell.kind == "text":
                self.spread |= {(positions[0], line): cell for line in lines[1:60]}

    def runs(self) -> Iterator[Run]:
        lines: dict[int, list[int]] = defaultdict(list)
        for position, line in self.cells.keys() | self.spread.keys():
            lines[line].append(position)
        for line in sorted(lines):
            yield from self._runs_in(line, sorted(lines[line]))

    def _runs_in(self, line: int, positions: list[int]) -> Iterator[Run]:
        run: Run | None = None
        stack: list[tuple[int, str]] = []
        last_value = last_filled = -9
        for position in positions:
            cell = self.cells.get((position, line)) or self.spread[position, line]
            if cell.kind == "text":
                if stack and position - stack[-1][0] > 2:
                    stack = []
                if run and position == last_value + 1 and _is_bare_unit(cell.text):
                    _note_unit(run, last_value, cell.text.strip("[]() "))
                stack.append((position, cell.text))
            elif cell.kind != "placeholder":
                if stack and not self._heads(line, last_filled, position):
                    stack = []
                if run and stack and stack[0][0] == last_value + 1 and _is_bare_unit(stack[0][1]):
                    is_next_label = (
                        len(stack) == 1 == len(stack[0][1].strip()) and position == last_value + 2
                    )
                    stack = stack if is_next_label else stack[1:]
                texts = self._header(line, stack)
                meaning = self.vocabulary.meaning(*texts) if texts else Meaning()
                if not (run and self._goes_on(run, meaning, stack, last_value, position)):
                    if run:
                        yield run
                    if cell.spread is not None:
                        meaning = self.vocabulary.of_values(meaning)
                    header = stack[-1][0] if stack else position - 1
                    run = Run(self.name, self.down, line, texts, meaning, header)
                elif position > last_value + 1 and not self._bridged(line, last_value, position):
                    run.breaks.append(position)
                run.cells[position] = cell
                stack, last_value = [], position
            last_filled = position
        if run:
            yield run

    def _goes_on(
        self, run: Run, meaning: Meaning, stack: list[tuple[int, str]], last: int, position: int
    ) -> bool:
        if not stack:
            return self._reaches(run.line, last, position, _DATA_GAP)
        is_header = (
            meaning.best >= 0.4 or meaning.scratch or meaning.bare_uncertainty or meaning.unit_texts
        )
        in_row_of_headers = self._is_text(stack[-1][0], run.line - 1) or self._is_text(
            stack[-1][0], run.line + 1
        )
        return (
            not is_header
            and not in_row_of_headers
            and len(run.cells) > 1
            and position - last <= _DATA_GAP
        )

    def _heads(self, line: int, header: int, position: int) -> bool:
        """In a wide table, a column may be empty but for its last rows."""
        if self._reaches(line, header, position, _HEADER_GAP):
            return True
        headers = takewhile(
            partial(self._is_text, header), range(line - 1, line - _WIDEST_TABLE, -1)
        )
        rows = range(header + 1, position + 1)
        return len(rows) < _WIDEST_TABLE and any(
            all((row, other) in self.cells and not self._is_text(row, other) for row in rows)
            for other in headers
        )

    def _reaches(self, line: int, start: int, end: int, gap: int) -> bool:
        return end - start <= gap or (
            end - start < 200 and self._bridged(line, start, end, gap - 1)
        )

    def _bridged(self, line: int, start: int, end: int, spare: int = 0) -> bool:
        """Whether the table goes on beside the empty cells between two positions."""
        for position in range(start + 1, end):
            beside = (self.cells.get((position, line + shift)) for shift in (-1, 1, -2, 2, -3, 3))
            if not any(cell and cell.kind == "number" for cell in beside):
                spare -= 1
                if spare < 0:
                    return False
        return True

    def _is_text(self, position: int, line: int) -> bool:
        cell = self.cells.get((position, line))
        return cell is not None and cell.kind == "text"

    def _header(self, line: int, stack: list[tuple[int, str]]) -> tuple[str, ...]:
        texts: list[str] = []
        for position, text in reversed(stack[-_TALLEST_HEADER:]):
            if texts and not self._may_be_outer(position, line, text, after=texts):
                return tuple(texts)
            texts.append(text)
        if len(texts) in (1, 2) and (group := self._group_header(line, stack[0][0])):
            texts.append(group)
        return tuple(texts)

    def _may_be_outer(self, position: int, line: int, text: str, after: list[str]) -> bool:
        """Over a header may stand a title, or the label of a number beside it. Neither counts."""
        if all(map(_is_bare_unit, after)) or not self.down:
            return True
        beside = (self.cells.get((position, line + shift)) for shift in (-1, 1))
        return len(text.split()) <= 6 and not any(cell and cell.kind == "number" for cell in beside)

    def _group_header(self, line: int, top: int) -> str:
        """A header over several columns stands in the first of them where merging is not kept."""
        for other in range(line - 1, line - _WIDEST_GROUP, -1) if self.down else ():
            if not self._is_text(top, other):
                break
            if self._is_text(top - 1, other):
                text = self.cells[top - 1, other].text
                return text if self._may_be_outer(top - 1, other, text, after=[""]) else ""
        return ""


def _note_unit(run: Run, position: int, unit: str) -> None:
    """In "19 | m³/h | 0.0053 | m³/s" each number has a unit of its own."""
    if run.unit_after and not run.cells[position].unit:
        run.cells[position] = replace(run.cells[position], unit=unit)
    run.unit_after = run.unit_after or unit


def _is_bare_unit(text: str) -> bool:
    return is_unit(text.strip("[]() "))


def find_runs(sheet: Sheet, vocabulary: Vocabulary) -> list[Run]:
    runs = [run for down in (True, False) for run in _View(sheet, down, vocabulary).runs()]
    through = {(run.down, run.place(p)): run for run in runs for p in run.cells}
    for run in runs:
        pieces = run.pieces() if run.breaks else []
        if (
            pieces
            and len(pieces[0]) == 1
            and max(map(len, pieces)) > 2
            and run.breaks[0] > run.first + 2
        ):
            # A constant's header is not that of the table below it.
            run.cells, run.breaks = {run.first: run.cells[run.first]}, []
        # What stands beyond an empty row under labels of its own is not part of the run.
        captions = Counter(
            through[not run.down, run.place(p)].texts for p in run.cells if run.breaks
        )
        for position in [p for p in run.cells if run.breaks and p >= run.breaks[0]]:
            other = through[not run.down, run.place(position)]
            is_labelled = other.meaning.best >= SURE or other.meaning.bare_uncertainty
            if (
                is_labelled
                and captions[other.texts] < 3
                and not (other.breaks and run.line >= other.breaks[0])
            ):
                del run.cells[position]
    for run in runs:
        others = [through[not run.down, run.place(position)] for position in run.cells]
        others = [other for other in others if run.line in other.cells]
        own = _strength(run)
        lost = sum(_strength(other) > own + 0.15 for other in others)
        if len(others) > 2 and len({other.texts for other in others}) == 1 and run.texts:
            lost = 0  # one title spread over a table heads none of its columns
        # A row with a different quantity in each column is a row, whatever its caption names.
        named = {other.meaning.likeliest for other in others if _strength(other) >= SURE}
        run.crossed = 2 * lost > len(run.cells) or len(named) > max(2, 0.6 * len(run.cells))
    return runs


def _strength(run: Run) -> float:
    best = run.meaning.best
    return (
        best - 0.2 * (run.first - run.header > _HEADER_GAP)
        if best >= 0.4
        else 0.3
        if run.meaning.scratch or run.meaning.bare_uncertainty
        else 0.0
    )


def is_numbering(run: Run, fewest: int = 3) -> bool:
    """Whether it counts the points: 1, 2, 3, perhaps starting again."""
    numbers = run.numbers()
    counts = all(b - a == 1 or b == 1 != a for a, b in pairwise(numbers))
    is_unnamed = run.meaning.best < SURE or (numbers[:1] == [1] and bool(run.meaning.words & INDEX))
    return len(numbers) >= fewest and counts and numbers[0] % 1 == 0 and is_unnamed
