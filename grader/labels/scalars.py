"""Labels of numbers that stand alone: beside or over them, in prose, or as defined names."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from grader.labels.meaning import HINTED, SURE, Meaning
from grader.labels.prose import statements
from grader.labels.runs import Run
from grader.labels.vocabulary import Vocabulary
from grader.sheets.addresses import Place
from grader.sheets.model import Cell, Position, Sheet, Workbook
from grader.units import is_unit

_LONGEST_LIST = 12


@dataclass(eq=False, slots=True)
class Scalar:
    place: Place
    cell: Cell
    meaning: Meaning
    run: Run | None = None
    """The run whose label it has."""
    caption: Meaning = field(default_factory=Meaning)
    """What the header in the other direction says: a variant's name, or a section's."""
    units_nearby: tuple[str, ...] = ()


def labelled_scalars(
    runs: list[Run], sheets: dict[str, Sheet], vocabulary: Vocabulary
) -> Iterator[Scalar]:
    through = {(run.down, run.place(p)): run for run in runs for p in run.cells}
    captions = {
        (run.down, run.sheet, run.line): run.meaning
        for run in runs
        if run.header < 2
        and run.meaning.sections & vocabulary.calculations
        and not run.meaning.scores
    }
    for index, run in enumerate(runs):
        texts = run.texts
        if index and run.meaning.bare_uncertainty and _follows(runs[index - 1], run):
            texts = (*runs[index - 1].texts, "±")
        nearby = [run.unit_after]
        for after in runs[index + 1 : index + 2]:
            if after.meaning.bare_uncertainty and _follows(run, after):
                nearby.append(after.unit_after)
        piece = run.pieces()[0]
        for position in piece:
            place, cell = run.place(position), run.cells[position]
            other = through.get((not run.down, place))
            calculation = captions.get((not run.down, run.sheet, position))
            if len(piece) > _LONGEST_LIST and position != piece[0] and not calculation:
                continue
            unit = cell.unit or run.unit_after
            if not texts and unit not in ("", "1") and position == piece[-1]:
                yield Scalar(place, cell, vocabulary.meaning(f"[{unit}]"), units_nearby=(unit,))
            if not texts or (other and other.texts and _rank(other, place) > _rank(run, place)):
                continue
            caption = other.meaning if other and other.texts else calculation or Meaning()
            meaning = run.meaning if texts is run.texts else vocabulary.meaning(*texts)
            if caption.bare_uncertainty and other:
                is_table = len(piece) > 1 or other.header < other.first - 1
                meaning = as_uncertainty(texts, vocabulary, only=is_table or meaning.best < SURE)
            elif len(piece) == 1 and _is_under_uncertainties(run, sheets, vocabulary):
                with_unit = (f"[{run.unit_after}]", *texts) if run.unit_after else texts
                meaning = as_uncertainty(with_unit, vocabulary, only=False)
            elif unit:
                meaning = _with_unit(meaning, texts, unit, vocabulary)
            beside = sheets[run.sheet].cells.get((place[1], place[2] + 1))
            if (
                run.down
                and beside
                and beside.kind == "text"
                and len(beside.text) > 1
                and is_unit(beside.text)
            ):
                nearby = [beside.text]
            units = (cell.unit, *nearby, *run.meaning.unit_texts, *caption.unit_texts)
            yield Scalar(place, cell, meaning, run, caption, tuple(filter(None, units)))


def named_scalars(workbook: Workbook, vocabulary: Vocabulary) -> Iterator[tuple[Place, Meaning]]:
    for name, area in workbook.names.items():
        if (area.top, area.left) == (area.bottom, area.right):
            yield (area.sheet, area.top, area.left), vocabulary.meaning(name)


def _is_under_uncertainties(run: Run, sheets: dict[str, Sheet], vocabulary: Vocabulary) -> bool:
    """Whether the list of labels that this one stands in has such a title."""
    if run.down:
        return False
    cells: dict[Position, Cell] = sheets[run.sheet].cells
    row = run.line
    while (row, run.first) in cells and row > run.line - _LONGEST_LIST:
        row -= 1
    title = cells.get((row, run.header))
    return bool(title and title.kind == "text" and vocabulary.meaning(title.text).bare_uncertainty)


def _with_unit(
    meaning: Meaning, texts: tuple[str, ...], unit: str, vocabulary: Vocabulary
) -> Meaning:
    """A unit after the number helps to tell what it is, unless it is really the next label."""
    both = vocabulary.meaning(f"[{unit}]", *texts)
    fits = any(both.units.get(id) and meaning.score(id) >= HINTED for id in both.scores)
    is_plain = len(unit) > 1 and meaning.best < HINTED and not meaning.scratch
    return (
        replace(both, text=meaning.text, relative=meaning.relative) if fits or is_plain else meaning
    )


def _follows(first: Run, second: Run) -> bool:
    same_line = (first.sheet, first.down, first.line) == (second.sheet, second.down, second.line)
    return same_line and 0 < second.first - max(first.cells) <= 3


def _rank(run: Run, place: Place) -> tuple[bool, float]:
    """A label right before the number outweighs the header of a column that it happens to be in."""
    adjacent = run.place(run.first) == place
    return (
        run.meaning.best >= HINTED,
        run.meaning.best + 0.3 * adjacent - 0.6 * run.crossed + 0.001 * (not run.down),
    )


def as_uncertainty(texts: tuple[str, ...], vocabulary: Vocabulary, only: bool) -> Meaning:
    """Under the title "Uncertainties" a list may still go on with plain constants."""
    plain, spread = vocabulary.meaning(*texts), vocabulary.meaning(*texts, "±")
    gained = {id: score for id, score in spread.scores.items() if score > plain.score(id)}
    return replace(spread, scores=gained if only and gained else spread.scores)


def prose_scalars(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[Scalar]:
    for (row, column), cell in sheet.cells.items():
        if cell.kind != "text" or not any(map(str.isdigit, cell.text)):
            continue
        last: Scalar | None = None
        for label, value, explicit in statements(cell.text):
            if not (explicit or value.unit or (label and value.number >= 10) or value.step < 1):
                continue
            meaning = vocabulary.meaning(
                f"{label} [{value.unit}]" if is_unit(value.unit) else label
            )
            if last and value.unit and value.unit == last.cell.unit and not explicit:
                # "u(V) = 5 ml (10 ml for the large jug)" states the same thing twice.
                meaning = replace(last.meaning, sections=meaning.sections)
            place, units = (sheet.name, row, column), (value.unit,) if value.unit else ()
            last = Scalar(place, value, meaning, None, vocabulary.meaning(cell.text), units)
            yield last
