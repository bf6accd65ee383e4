"""Find each series' raw readings, by their labels and by what follows from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

from grader.locate.entries import Entry, at_points
from grader.locate.frames import Frame, Points, filled, frames
from grader.locate.plausibility import Plausibility, choose_units
from grader.locate.repeats import reading_entry
from grader.locate.runs import Run, is_numbering
from grader.locate.survey import Survey
from grader.rubric.evaluation import at
from grader.rubric.model import Quantity, Section
from grader.sheets.addresses import Place

_LEAST_SCORE = 1.6
_MOST_LEADS = 40
_Option = tuple[float, Entry]


@dataclass(frozen=True)
class Series:
    section: Section
    frame: Frame
    sources: dict[str, Entry]
    score: float
    fit: Plausibility
    skipped: tuple[Place, ...] = ()
    """Where a row between the points was left out, for want of a reading."""

    def places(self, shared: bool = False) -> set[Place]:
        own = (
            entry
            for entry in self.sources.values()
            if len(entry.places) > 1 and (shared or not entry.quantity.keys.shared)
        )
        return {
            place
            for entry in own
            for one in entry.repeats or [entry]
            for place in one.places
            if place
        }


def find_series(survey: Survey) -> list[Series]:
    """The best set of readings for each section. No cell serves two."""
    sections = [section for section in survey.rubric.worked if section.is_series]
    chosen: list[Series] = []
    for by_numbers in (False, True):
        waiting = [s for s in sections if all(series.section is not s for series in chosen)]
        found = {s: list(_Search(survey, s, by_numbers).candidates()) for s in waiting}
        while candidates := [series for options in found.values() for series in options]:
            best = max(candidates, key=lambda series: series.score)
            chosen.append(best)
            survey.claimed |= best.places()
            del found[best.section]
            for section, options in found.items():
                top = max(options, key=lambda series: series.score, default=None)
                if top and top.places() & survey.claimed:
                    options = list(_Search(survey, section, by_numbers).candidates())
                found[section] = [
                    s
                    for s in options
                    if not s.places() & survey.claimed and not _repeats(s, chosen)
                ]
    return sorted(chosen, key=lambda series: sections.index(series.section))


def _repeats(series: Series, chosen: list[Series]) -> bool:
    """Whether these are only a second copy of readings that another section has taken."""
    return any(
        id in other.sources
        and len(set(entry.numbers)) > 1
        and entry.numbers == other.sources[id].numbers
        for other in chosen
        for id, entry in series.sources.items()
        if not entry.quantity.keys.shared
    )


class _Search:
    def __init__(self, survey: Survey, section: Section, by_numbers: bool) -> None:
        self.survey, self.section, self.by_numbers = survey, section, by_numbers
        self.columns = [
            run
            for run in survey.columns
            if run not in survey.lookup_tables and run.mapped in ("", section.id)
        ]
        self.labelled = {id: self._labelled(quantity) for id, quantity in section.readings.items()}
        self._entries: dict[tuple[Run, Points, str], Entry] = {}

    def _labelled(self, quantity: Quantity) -> list[Run]:
        runs = [
            run
            for run in self.columns
            if run.meaning.score(quantity.id) >= max(0.5, run.meaning.best - 0.3)
        ]
        return [run for run in runs if run.mapped] or runs

    def candidates(self) -> Iterator[Series]:
        tried: dict[object, Series | None] = {}
        for lead in self._leads():
            whole_will_do = False
            for frame in frames(self.survey, lead):
                if frame.is_piece and whole_will_do:
                    break
                if any(
                    lead.place(p) in self.survey.claimed for p in frame.points[0]
                ) and not self._is_shared(lead):
                    continue
                for options in islice(self._combinations(frame), 400 if self.by_numbers else 8):
                    cells = [
                        one.places
                        for _, entry in options.values()
                        for one in entry.repeats or [entry]
                    ]
                    if not any(
                        lead.place(p) in places for places in cells for p in frame.points[-1]
                    ):
                        continue
                    key = (frame.points, *cells)
                    if is_new := key not in tried:
                        tried[key] = self._judged(frame, options)
                    if (series := tried[key]) and series.score >= _LEAST_SCORE:
                        whole_will_do |= not frame.is_piece and series.fit.looks_right > 0.8
                        yield from [series] * is_new

    def _is_shared(self, run: Run) -> bool:
        return any(
            q.keys.shared and run in self.labelled[id] for id, q in self.section.readings.items()
        )

    def _leads(self) -> list[Run]:
        runs = [run for found in self.labelled.values() for run in found]
        if self.by_numbers:
            runs += [
                run for run in self.columns if _is_nameless(run) and 4 <= len(run.cells) <= 60
            ][:8]
        leads = [run for run in dict.fromkeys(runs) if len(run.cells) > 1]
        return sorted(leads, key=lambda run: len(set(run.numbers())) < 2)[:_MOST_LEADS]

    def _combinations(self, frame: Frame) -> Iterator[dict[str, _Option]]:
        """Each way to have all the section's readings, the rawest first."""
        options = {
            id: self._options(quantity, frame) for id, quantity in self.section.readings.items()
        }
        inner = {name for quantity in self.section.readings.values() for name in quantity.inputs}

        def ways(id: str) -> list[list[str]]:
            parts = [ways(name) for name in self.section.quantities[id].inputs if name in options]
            deeper = (
                [[name for way in chosen for name in way] for chosen in product(*parts)]
                if parts
                else []
            )
            return deeper + [[id]] * bool(options[id])

        for chosen in product(*(ways(id) for id in options if id not in inner)):
            needed = [name for way in chosen for name in way]
            for picks in product(*(options[id] for id in needed)):
                if len({entry.places for _, entry in picks}) == len(picks):
                    yield dict(zip(needed, picks, strict=True))

    def _options(self, quantity: Quantity, frame: Frame) -> list[_Option]:
        found = [
            option
            for run in self.labelled[quantity.id]
            if (option := self._option(run, quantity, frame))
        ]
        if named := self.survey.named.get((self.section.id, quantity.id)):
            return [(named.sure, named)]
        if quantity.keys.once and not any(score > 0.5 for score, _ in found):
            found += self._stated_once(quantity, frame)
        if self.by_numbers and not found:
            lead = frame.lead
            beside = (self.survey.beside(lead, shift, frame.points[0][0]) for shift in range(-4, 6))
            nameless = [run for run in beside if run and _is_nameless(run)]
            return [option for run in nameless if (option := self._option(run, quantity, frame))][
                :5
            ]
        found.sort(key=lambda option: -option[0])
        return [option for option in found[:2] if option[0] > found[0][0] - 0.5]

    def _option(self, run: Run, quantity: Quantity, frame: Frame) -> _Option | None:
        lead, points = frame.lead, frame.points
        positions = filled(run, points) if (run.sheet, run.down) == (lead.sheet, lead.down) else []
        present = [position for position in positions if position is not None]
        once = quantity.keys.once and len(present) == 1 == len(
            run.cells.keys() & range(points[0][0], points[-1][-1] + 1)
        )
        if len(present) >= max(2, 0.6 * len(points)) or once:
            gaps = self.survey.gaps_between(lead, run.line, points[0][0])
            distance = (
                0.015 * abs(run.line - lead.line)
                + 0.02 * (run.line < lead.line)
                + min(0.9, 0.4 * gaps)
            )
        elif len(run.cells) == len(points) and not present:
            points, distance = tuple((position,) for position in run.cells), 0.7
            present = list(run.cells)
        elif quantity.keys.once and present and run.cells.keys() & set(points[0]):
            return self._filled_down(run, quantity, frame)
        else:
            return None
        if not quantity.keys.shared and run.place(present[0]) in self.survey.claimed:
            return None
        key = (run, points, quantity.id)
        if key not in self._entries:
            self._entries[key] = reading_entry(self.survey, run, points, quantity)
        entry = self._entries[key]
        named = run.meaning.sections & self.survey.series
        if not named and distance > 0.35:
            distance -= 0.3 * self.survey.titles.hint(entry.place, self.survey.series).backs(
                self.section.id
            )
        for_us = 0 if not named else 0.4 if self.section.id in named else -1
        return max(entry.sure, 0.3) - distance + for_us - 0.15 * (not entry.is_typed), entry

    def _filled_down(self, run: Run, quantity: Quantity, frame: Frame) -> _Option:
        """A setting written only where it changes."""
        positions: list[int | None] = []
        for position in filled(run, frame.points):
            positions.append(positions[-1] if position is None else position)
        points = tuple((position,) for position in positions if position is not None)
        entry = reading_entry(self.survey, run, points, quantity)
        return entry.sure - 0.3, entry

    def _stated_once(self, quantity: Quantity, frame: Frame) -> list[_Option]:
        sheet, row, column = frame.lead.place(frame.points[0][0])
        found = []
        for scalar in self.survey.scalars:
            if scalar.meaning.score(quantity.id) < max(0.5, scalar.meaning.best - 0.1):
                continue
            if scalar.run and len(scalar.run.cells) > 2:
                continue
            entry = scalar.entry(quantity)
            hint = self.survey.titles.hint(scalar.place, self.survey.series).backs(self.section.id)
            if named := scalar.sections & self.survey.series:
                hint = 2 if self.section.id in named else -3
            distance = (
                abs(scalar.place[1] - row) + abs(scalar.place[2] - column)
                if scalar.place[0] == sheet
                else 40
            )
            if quantity.admits(entry.typical):
                found.append((entry.sure - 0.3 + 0.1 * hint - 0.004 * min(distance, 50), entry))
        return found

    def _judged(self, frame: Frame, options: dict[str, _Option]) -> Series | None:
        sources = {id: entry for id, (_, entry) in options.items()}
        kept = _measured_points(self.section, sources, len(frame.points))
        if len(kept) < 2 or all(len(entry.places) == 1 for entry in sources.values()):
            return None
        skipped = tuple(
            frame.lead.place(frame.points[p][0]) for p in range(kept[-1]) if p not in kept
        )
        frame = frame._replace(points=tuple(frame.points[point] for point in kept))
        sources = {
            id: at_points(entry, kept) if len(entry.places) > 1 else entry
            for id, entry in sources.items()
        }
        sources, fit = choose_units(self.survey, self.section, sources)
        title = self._title(frame)
        labels = sum(score for score, _ in options.values()) / len(options)
        if not self._is_believable(sources, fit, title):
            return None
        score = (
            2 * labels
            + 0.4 * len(options)
            + title
            + fit.score
            + 0.02 * len(kept)
            - 0.3 * frame.is_piece
        )
        score += 5 * any(entry.sure > 1 for entry in sources.values())
        return Series(self.section, frame, sources, score, fit, skipped)

    def _title(self, frame: Frame) -> float:
        named = frame.lead.meaning.sections & self.survey.worked
        if named:
            return 1.0 if self.section.id in named else -1.5
        place = frame.lead.place(frame.points[0][0])
        return self.survey.titles.hint(place, self.survey.worked).backs(self.section.id)

    def _is_believable(self, sources: dict[str, Entry], fit: Plausibility, title: float) -> bool:
        if any(entry.sure > 1 for entry in sources.values()):
            return True
        if any(entry.sure < 0.5 for entry in sources.values()):
            return (
                fit.in_range
                and fit.looks_right > 0.7
                and (fit.support >= 2 or fit.off_theory < math.log(1.6))
            )
        return fit.looks_right >= 0.3 or title > 0


def _is_nameless(run: Run) -> bool:
    return run.meaning.best < 0.6 and not run.meaning.scratch and not is_numbering(run)


def _measured_points(section: Section, sources: dict[str, Entry], size: int) -> list[int]:
    """Leave out rows that lack a reading, and rows of zeros taken with the rig at rest."""
    kept = []
    for point in range(size):
        cells = {
            id: [e.cells[point if len(e.cells) > 1 else 0] for e in entry.repeats or [entry]]
            for id, entry in sources.items()
        }
        zero = [id for id, entry in sources.items() if at(entry.numbers, point) == 0]
        at_rest = any((limits := section.quantities[id].range) and limits[0] > 0 for id in zero)
        if all(any(found) for found in cells.values()) and not at_rest:
            kept.append(point)
    return kept
