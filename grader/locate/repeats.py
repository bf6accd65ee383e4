"""A reading spread over several cells: taken more than once, or as minutes and seconds."""

from dataclasses import replace

import msgspec

from grader.labels.runs import Run
from grader.locate.entries import Entry, make_entry, mean_of
from grader.locate.frames import Points, entry_at, filled
from grader.locate.survey import Survey
from grader.rubric.model import Quantity
from grader.sheets.model import Cell
from grader.units import readings

_SECOND, _MINUTE = readings("s")[0], readings("min")[0]


def reading_entry(survey: Survey, run: Run, points: Points, quantity: Quantity) -> Entry:
    positions = filled(run, points)
    if sum(p is not None for p in positions) == 1:
        return entry_at(run, [p for p in positions if p is not None], quantity)
    entry = _clock_entry(survey, run, positions, quantity) or entry_at(run, positions, quantity)
    # Beside a linked series' reading stand those of the others, which may be much like it.
    is_linked = survey.rubric.sections[quantity.section].is_linked and not quantity.keys.shared
    repeats = _below(run, points, quantity) or (
        [] if is_linked else _beside(survey, run, points, entry)
    )
    if len(repeats) > 2:
        repeats = [
            r for r in repeats if not _is_mean(r, [other for other in repeats if other is not r])
        ] or repeats
    if len(repeats) < 2 or all(repeat.values == repeats[0].values for repeat in repeats):
        return entry
    unit = next((repeat.stated_unit for repeat in repeats if repeat.stated_unit), "")
    return mean_of(tuple(r.read_in(unit).but(stated_unit=unit) if unit else r for r in repeats))


def _below(run: Run, points: Points, quantity: Quantity) -> list[Entry]:
    present = [[p for p in point if p in run.cells] for point in points]
    most = max(map(len, present))
    if most < 2:
        return []
    return [
        entry_at(run, [row[k] if k < len(row) else None for row in present], quantity)
        for k in range(most)
    ]


def _beside(survey: Survey, run: Run, points: Points, entry: Entry) -> list[Entry]:
    id = entry.quantity.id
    readings = survey.rubric.sections[entry.quantity.section].readings
    first = next(p for p in filled(run, points) if p is not None)
    found = {0: entry}
    for step in (-1, 1):
        for distance in range(1, 13):
            other = survey.beside(run, step * distance, first)
            if other is None:
                break
            meaning = other.meaning
            alike = (
                meaning.score(id) >= max(0.5, meaning.best - 0.01)
                and meaning.sections == run.meaning.sections
            )
            rivals = any(
                score >= meaning.score(id)
                for name, score in meaning.scores.items()
                if name != id and name in readings
            )
            if (alike and not rivals) or (
                meaning.best < 0.5 and distance < 6 and not meaning.scratch
            ):
                positions = filled(other, points)
                if not (alike or _may_repeat(entry, other, positions)):
                    continue
                repeat = _clock_entry(survey, other, positions, entry.quantity) or entry_at(
                    other, positions, entry.quantity
                )
                if _close(entry, repeat, 0.25 if alike else 0.06) and repeat.places not in [
                    e.places for e in found.values()
                ]:
                    found[step * distance] = repeat
    return [found[shift] for shift in sorted(found)]


def _may_repeat(entry: Entry, run: Run, positions: list[int | None]) -> bool:
    """A quick look, since most nameless neighbours are something else. Times may be split."""
    pairs = zip(entry.numbers, positions, strict=True)
    is_near = (p is not None and abs(run.cells[p].number - x) <= 0.06 * abs(x) for x, p in pairs)
    return entry.quantity.unit.dimension == _SECOND.dimension or any(is_near)


def _close(entry: Entry, other: Entry, tolerance: float) -> bool:
    pairs = [(a, b) for a, b in zip(entry.numbers, other.numbers, strict=True) if a == a and b == b]
    return sum(abs(a - b) <= tolerance * abs(a) for a, b in pairs) >= max(2, 0.7 * len(pairs))


def _is_mean(entry: Entry, others: list[Entry]) -> bool:
    mean = mean_of(tuple(others)).numbers
    gaps = zip(entry.numbers, mean, entry.cells, strict=True)
    return all(
        abs(a - b) <= 1e-9 * abs(b) + 0.51 * cell.step for a, b, cell in gaps if cell and b == b
    )


def _clock_entry(
    survey: Survey, run: Run, positions: list[int | None], quantity: Quantity
) -> Entry | None:
    """Seconds with a column of whole minutes before them, or times that Excel took for h:mm."""
    if quantity.unit.dimension != _SECOND.dimension:
        return None
    first = next((p for p in positions if p is not None), None)
    if first is None:
        return None
    if all(cell.text == "h:mm" for cell in run.cells.values()):
        cells = {p: _seconds(cell, cell.number / 60) for p, cell in run.cells.items()}
        return entry_at(replace(run, cells=cells), positions, quantity)
    in_minutes = _is_in(run, _MINUTE)
    minutes, seconds = (run, survey.beside(run, 1, first)) if in_minutes else (None, run)
    for position in positions:
        minutes = minutes or (None if position is None else survey.beside(run, -1, position))
    if not (minutes and seconds and _is_in(minutes, _MINUTE) and _is_in(seconds, _SECOND)):
        return None
    if any(x % 1 for x in minutes.numbers()) or any(x >= 60 for x in seconds.numbers()):
        return None
    whole = {p: 60 * cell.number for p, cell in minutes.cells.items()}
    total = {p: _seconds(cell, cell.number + whole.get(p, 0)) for p, cell in seconds.cells.items()}
    joined = entry_at(
        replace(seconds, cells=total), [p if p in total else None for p in positions], quantity
    )
    survey.claimed.update(minutes.place(p) for p in positions if p is not None)
    return make_entry(quantity, list(joined.cells), list(joined.places), joined.label, 1.0, "s")


def _is_in(run: Run, unit: object) -> bool:
    return any(unit in readings(text) for text in run.meaning.unit_texts[:1])


def _seconds(cell: Cell, number: float) -> Cell:
    return msgspec.structs.replace(cell, number=number, unit="s")
