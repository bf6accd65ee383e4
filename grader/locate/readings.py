"""Find each series' raw readings, by their labels and by what follows from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

from grader.expressions.evaluation import Vector, at
from grader.labels.runs import Run
from grader.locate.agreement import equal
from grader.locate.constants import likeliest_constants
from grader.locate.entries import Entry, at_points, make_entry
from grader.locate.frames import Frame, frames
from grader.locate.plausibility import Plausibility, choose_units
from grader.locate.reading_options import Option, ReadingOptions, is_nameless
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Section
from grader.sheets.addresses import Place

_LEAST_SCORE = 1.6
_MOST_LEADS = 40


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
    for is_dependent, by_numbers in product((False, True), repeat=2):
        waiting = [
            s
            for s in sections
            if bool(s.builds_on) == is_dependent and all(one.section is not s for one in chosen)
        ]
        found = {s: _Search(survey, s, by_numbers).candidates() for s in waiting}
        while candidates := [series for options in found.values() for series in options]:
            best = max(candidates, key=lambda series: series.score)
            chosen.append(best)
            survey.claimed |= best.places()
            survey.elsewhere |= _exports(survey, best)
            del found[best.section]
            for section, options in found.items():
                top = max(options, key=lambda series: series.score, default=None)
                if top and top.places() & survey.claimed:
                    options = _Search(survey, section, by_numbers).candidates()
                found[section] = [
                    s
                    for s in options
                    if not s.places() & survey.claimed and not _repeats(s, chosen)
                ]
    return sorted(chosen, key=lambda series: sections.index(series.section))


def _exports(survey: Survey, series: Series) -> dict[str, Vector]:
    section = series.section
    if not any(section.id in other.builds_on for other in survey.rubric.worked if other.is_series):
        return {}
    given = likeliest_constants(survey, section) | survey.rubric.fixed_for(section)
    given |= {id: entry.values for id, entry in series.sources.items()}
    return Chain(section, survey.elsewhere | given).exports(section.id)


def _repeats(series: Series, chosen: list[Series]) -> bool:
    """Whether these are only a second copy of readings that another section has taken."""
    return any(
        id in other.sources and len(set(entry.numbers)) > 1 and _are_alike(entry, other.sources[id])
        for other in chosen
        for id, entry in series.sources.items()
        if not entry.quantity.keys.shared
    )


def _are_alike(first: Entry, second: Entry) -> bool:
    return first.numbers == second.numbers or (
        len(first.values) == len(second.values)
        and equal(first.values, [0.0] * len(first.values), second.values, tolerance=1e-6, most=1)
    )


class _Search:
    def __init__(self, survey: Survey, section: Section, by_numbers: bool) -> None:
        self.survey, self.section, self.by_numbers = survey, section, by_numbers
        self.options = ReadingOptions(survey, section, by_numbers)
        self._tried: dict[object, Series | None] = {}

    def candidates(self) -> list[Series]:
        """Tables under the section's own title go first. A plain one among them ends the search."""
        leads = self._leads()
        titled = [lead for lead in leads if self._backing(lead, lead.first) > 0.5]
        plain: list[Series] = []
        for group in (titled, [lead for lead in leads if lead not in titled]):
            for lead in group:
                if not any(self._is_in_table(lead, series) for series in plain):
                    plain += [series for series in self._led_by(lead) if self._is_plain(series)]
            if plain:
                break
        return [s for s in self._tried.values() if s and s.score >= _LEAST_SCORE]

    def _is_plain(self, series: Series) -> bool:
        fit = series.fit
        is_raw = all(
            e.quantity.formula is None and e.sure >= 0.9 and e.is_typed
            for e in series.sources.values()
        )
        is_whole = (
            len(series.frame.points) >= self.section.keys.points and len(self.section.readings) > 2
        )
        return is_raw and is_whole and fit.in_range and fit.looks_right > 0.8 and fit.support >= 3

    def _is_in_table(self, run: Run, series: Series) -> bool:
        lead, start = series.frame.lead, series.frame.points[0][0]
        alongside = (run.sheet, run.down, run.cells.keys()) == (
            lead.sheet,
            lead.down,
            lead.cells.keys(),
        )
        return alongside and not self.survey.gaps_between(lead, run.line, start)

    def _led_by(self, lead: Run) -> Iterator[Series]:
        whole_will_do = False
        for frame in frames(self.survey, lead):
            if frame.is_piece and whole_will_do:
                break
            is_taken = any(lead.place(p) in self.survey.claimed for p in frame.points[0])
            if is_taken:
                continue
            for options in islice(self.options.combinations(frame), 400 if self.by_numbers else 8):
                cells = [
                    one.places for _, entry in options.values() for one in entry.repeats or [entry]
                ]
                if not any(lead.place(p) in places for places in cells for p in frame.points[-1]):
                    continue
                key = (frame.points, *cells)
                if key not in self._tried:
                    self._tried[key] = self._judged(frame, options)
                if (series := self._tried[key]) and series.score >= _LEAST_SCORE:
                    whole_will_do |= not frame.is_piece and series.fit.looks_right > 0.8
                    yield series
                    if self._is_plain(series):
                        break

    def _leads(self) -> list[Run]:
        own = (id for id, quantity in self.section.readings.items() if not quantity.keys.shared)
        runs = [run for id in own for run in self.options.labelled[id]]
        if self.by_numbers:
            runs += [
                run
                for run in self.options.columns
                if (is_nameless(run) or (self.section.is_linked and run.meaning.best < 0.9))
                and 4 - self.section.is_linked <= len(run.cells) <= 60
            ][: _MOST_LEADS if self.section.is_linked else 8]
        leads = [run for run in dict.fromkeys(runs) if len(run.cells) > 1]
        return sorted(leads, key=lambda run: len(set(run.numbers())) < 2)[:_MOST_LEADS]

    def _judged(self, frame: Frame, options: dict[str, Option]) -> Series | None:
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
        title = self._backing(frame.lead, frame.points[0][0])
        if len(self.section.readings) == 1:
            frame, sources = _each_repeat_a_point(frame, sources)
        sources, fit = choose_units(self.survey, self.section, sources)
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

    def _backing(self, lead: Run, position: int) -> float:
        """How much the lead's own label, or else the title over it, speaks for this section."""
        if named := lead.meaning.sections & self.survey.worked:
            return 1.0 if self.section.id in named else -1.5
        hint = self.survey.titles.hint(lead.place(position), self.survey.worked)
        return hint.backs(self.section.id)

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


def _each_repeat_a_point(frame: Frame, sources: dict[str, Entry]) -> tuple[Frame, dict[str, Entry]]:
    """Where one thing alone is measured, a table of several columns is only wrapped."""
    ((id, entry),) = sources.items()
    if not entry.repeats:
        return frame, sources
    cells = [cell for repeat in entry.repeats for cell in repeat.cells if cell]
    places = [place for repeat in entry.repeats for place in repeat.places if place]
    whole = make_entry(
        entry.quantity, [*cells], [*places], entry.label, entry.sure, entry.stated_unit
    )
    return frame._replace(points=tuple((-1 - n,) for n in range(len(cells)))), {id: whole}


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
