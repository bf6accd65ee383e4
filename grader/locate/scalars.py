"""Numbers that stand alone: beside a label, under one, in prose, or behind a defined name."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import msgspec

from grader.labels.meaning import SURE, Meaning
from grader.labels.prose import statements
from grader.labels.runs import Run
from grader.labels.vocabulary import Vocabulary
from grader.locate.entries import Entry, make_entry
from grader.rubric.model import Quantity
from grader.sheets.addresses import Place
from grader.sheets.model import Cell, Position, Sheet, Workbook
from grader.units import is_unit, unit_of

MOST_VARIANTS = 8


@dataclass(eq=False, slots=True)
class Scalar:
    place: Place
    cell: Cell
    meaning: Meaning
    run: Run | None = None
    """The run whose label it has; none for prose."""
    caption: Meaning | None = None
    """What the header in the other direction says: a variant's name, or a section's."""
    units_nearby: tuple[str, ...] = ()
    _entries: dict[Quantity, Entry] = field(default_factory=dict, init=False)

    @property
    def sections(self) -> frozenset[str]:
        return self.meaning.sections or (self.caption.sections if self.caption else frozenset())

    def entry(self, quantity: Quantity) -> Entry:
        """The number as this quantity, in the likeliest unit that makes it plausible."""
        if quantity not in self._entries:
            self._entries[quantity] = self._read(quantity)
        return self._entries[quantity]

    def _read(self, quantity: Quantity) -> Entry:
        nearby = (text for text in self.units_nearby if unit_of(text, quantity.unit.dimension))
        unit = self.meaning.units.get(quantity.id) or next(nearby, "")
        meaning = self.meaning
        entry = make_entry(
            quantity,
            [self.cell],
            [self.place],
            meaning.text,
            meaning.score(quantity.id),
            unit,
            meaning.relative,
        )
        return entry if entry.stated_unit else next(iter(entry.plausible_readings()), entry)


def find_scalars(
    workbook: Workbook, sheets: list[Sheet], runs: list[Run], vocabulary: Vocabulary
) -> list[Scalar]:
    cells = {sheet.name: sheet.cells for sheet in sheets}
    found = list(_labelled(runs, cells, vocabulary))
    found += [s for sheet in sheets for s in _in_prose(sheet, vocabulary)]
    labelled = {scalar.place for scalar in found if scalar.meaning.best >= SURE}
    for run in runs:
        place, cell = run.place(run.first), run.cells[run.first]
        if (
            run.down
            and len(run.cells) == 1
            and cell.unit not in ("", "1")
            and place not in labelled
        ):
            found.append(Scalar(place, cell, vocabulary.meaning(f"[{cell.unit}]")))
    for name, area in workbook.names.items():
        place = (area.sheet, area.top, area.left)
        named = cells.get(area.sheet, {}).get(place[1:])
        single = (area.top, area.left) == (area.bottom, area.right)
        if single and named and named.kind == "number" and place not in labelled:
            found.append(Scalar(place, named, vocabulary.meaning(name)))
    for name, number in workbook.named_numbers.items():
        if sheets:
            found.append(
                Scalar(
                    (sheets[0].name, 0, 0), Cell("number", number=number), vocabulary.meaning(name)
                )
            )
    spreads = [spread for scalar in found if (spread := _inline_spread(scalar, vocabulary))]
    return [scalar for scalar in (*found, *spreads) if scalar.meaning.best >= 0.5]


def _labelled(
    runs: list[Run], cells: dict[str, dict[Position, Cell]], vocabulary: Vocabulary
) -> Iterator[Scalar]:
    through = {(run.down, run.place(p)): run for run in runs for p in run.cells}
    previous: Run | None = None
    for index, run in enumerate(runs):
        after = runs[index + 1] if index + 1 < len(runs) else None
        texts = run.texts
        if previous and run.meaning.bare_uncertainty and _follows(previous, run):
            texts = (*previous.texts, "±")
        previous = run
        if not texts:
            continue
        nearby = [run.unit_after]
        if after and after.meaning.bare_uncertainty and _follows(run, after):
            nearby.append(after.unit_after)
        piece = run.pieces()[0]
        for position in piece if len(piece) <= MOST_VARIANTS else piece[:1]:
            place = run.place(position)
            other = through.get((not run.down, place))
            caption = other.meaning if other else Meaning()
            meaning = run.meaning if texts is run.texts else vocabulary.meaning(*texts)
            if other and _rank(other, place) > _rank(run, place):
                continue
            if caption.bare_uncertainty and other:
                meaning = _as_uncertainty(
                    texts,
                    vocabulary,
                    only=len(piece) > 1 or other.header < other.first - 1 or meaning.best < SURE,
                )
            elif (
                len(piece) == 1
                and not run.down
                and _title_over(run, cells[run.sheet], vocabulary).bare_uncertainty
            ):
                meaning = _as_uncertainty(
                    (*([f"[{run.unit_after}]"] if run.unit_after else []), *texts),
                    vocabulary,
                    only=False,
                )
            elif unit := run.cells[position].unit or run.unit_after:
                meaning = _with_unit(meaning, texts, unit, vocabulary)
            units = (*nearby, *run.meaning.unit_texts, *caption.unit_texts)
            yield Scalar(
                place, run.cells[position], meaning, run, caption, tuple(filter(None, units))
            )


def _title_over(run: Run, cells: dict[Position, Cell], vocabulary: Vocabulary) -> Meaning:
    """The text at the top of the list of labels that this one stands in."""
    row = run.line
    while (row, run.first) in cells and row > run.line - 12:
        row -= 1
    title = cells.get((row, run.header))
    return vocabulary.meaning(title.text) if title and title.kind == "text" else Meaning()


def _with_unit(
    meaning: Meaning, texts: tuple[str, ...], unit: str, vocabulary: Vocabulary
) -> Meaning:
    """A unit after the number helps to tell what it is, unless it is really the next label."""
    both = vocabulary.meaning(f"[{unit}]", *texts)
    fits = any(both.units.get(id) and meaning.score(id) >= 0.5 for id in both.scores)
    is_plain = len(unit) > 1 and meaning.best < 0.5 and not meaning.scratch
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
        run.meaning.best >= 0.5,
        run.meaning.best + 0.3 * adjacent - 0.6 * run.crossed + 0.001 * (not run.down),
    )


def _as_uncertainty(texts: tuple[str, ...], vocabulary: Vocabulary, only: bool) -> Meaning:
    """Under the title "Uncertainties" a list may still go on with plain constants."""
    plain, spread = vocabulary.meaning(*texts), vocabulary.meaning(*texts, "±")
    gained = {id: score for id, score in spread.scores.items() if score > plain.score(id)}
    return replace(spread, scores=gained if only and gained else spread.scores)


def _inline_spread(scalar: Scalar, vocabulary: Vocabulary) -> Scalar | None:
    cell = scalar.cell
    if cell.spread is None:
        return None
    meaning = _as_uncertainty((scalar.meaning.text,), vocabulary, only=True)
    return replace(
        scalar,
        cell=spread_cell(cell),
        meaning=meaning,
        units_nearby=(*scalar.units_nearby, *scalar.meaning.unit_texts),
    )


def spread_cell(cell: Cell) -> Cell:
    return msgspec.structs.replace(cell, number=cell.spread, step=cell.spread_step, spread=None)


def _in_prose(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[Scalar]:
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
            last = Scalar(
                (sheet.name, row, column), value, meaning, caption=vocabulary.meaning(cell.text)
            )
            yield last
