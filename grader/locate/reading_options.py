"""The columns and cells that could be each of a series' readings."""

from collections.abc import Iterator
from itertools import product

from grader.labels.runs import Run, is_numbering
from grader.locate.entries import Entry
from grader.locate.frames import Frame, Points, filled
from grader.locate.repeats import reading_entry
from grader.locate.survey import Survey
from grader.rubric.model import Quantity, Section

Option = tuple[float, Entry]
"""How well its label and place speak for an entry, and the entry."""


class ReadingOptions:
    """`by_numbers` lets nameless columns stand in where no label names a reading."""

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
            if quantity.id in run.meaning.scores
            and run.meaning.score(quantity.id) >= max(0.5, run.meaning.best - 0.3)
        ]
        return [run for run in runs if run.mapped] or runs

    def combinations(self, frame: Frame) -> Iterator[dict[str, Option]]:
        """Each way to have all the section's readings, the rawest first."""
        options = {
            id: self._options(quantity, frame) for id, quantity in self.section.readings.items()
        }
        inner = {name for quantity in self.section.readings.values() for name in quantity.inputs}

        for chosen in product(*(self._ways(id, options) for id in options if id not in inner)):
            needed = [name for way in chosen for name in way]
            for picks in product(*(options[id] for id in needed)):
                if len({entry.places for _, entry in picks}) == len(picks):
                    yield dict(zip(needed, picks, strict=True))

    def _ways(self, id: str, options: dict[str, list[Option]]) -> list[list[str]]:
        """The sets of readings that give this one."""
        inputs = [name for name in self.section.quantities[id].inputs if name in options]
        parts = product(*(self._ways(name, options) for name in inputs)) if inputs else ()
        deeper = [[name for way in chosen for name in way] for chosen in parts]
        return deeper + [[id]] * bool(options[id])

    def _options(self, quantity: Quantity, frame: Frame) -> list[Option]:
        if self.section.is_linked and not quantity.keys.shared and self._is_led_by(quantity, frame):
            entry = reading_entry(self.survey, frame.lead, frame.points, quantity)
            return [(max(entry.sure, 0.3) - 0.15 * (not entry.is_typed), entry)]
        found = [
            option
            for run in self.labelled[quantity.id]
            if (option := self._option(run, quantity, frame))
        ]
        if named := self.survey.named.get((self.section.id, quantity.id)):
            return [(named.sure, named)]
        if quantity.keys.once and not any(score > 0.5 for score, _ in found):
            found += self._stated_once(quantity, frame)
        # What lies behind a shared reading is sought by its numbers only once that is found.
        is_behind = any(
            quantity.id in q.inputs and q.keys.shared for q in self.section.readings.values()
        )
        if self.by_numbers and not found and not is_behind:
            lead = frame.lead
            beside = (self.survey.beside(lead, shift, frame.points[0][0]) for shift in range(-4, 6))
            nameless = [run for run in beside if run and is_nameless(run)]
            return [option for run in nameless if (option := self._option(run, quantity, frame))][
                :5
            ]
        found.sort(key=lambda option: -option[0])
        return [
            option
            for option in found[: 1 if quantity.keys.shared else 2]
            if option[0] > found[0][0] - 0.5
        ]

    def _is_led_by(self, quantity: Quantity, frame: Frame) -> bool:
        own = [q for q in self.section.readings.values() if not q.keys.shared]
        return frame.lead in self.labelled[quantity.id] or own == [quantity]

    def _option(self, run: Run, quantity: Quantity, frame: Frame) -> Option | None:
        lead, points = frame.lead, frame.points
        positions = filled(run, points) if (run.sheet, run.down) == (lead.sheet, lead.down) else []
        present = [position for position in positions if position is not None]
        once = quantity.keys.once and len(present) == 1 == len(
            run.cells.keys() & range(points[0][0], points[-1][-1] + 1)
        )
        if quantity.keys.shared and len(present) < len(points) == len(run.cells):
            present = []  # written once for the rows of all the series, so out of step with these
        if len(present) >= max(2, 0.6 * len(points)) or (once and present):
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
        if quantity.keys.shared:
            # It is read once for all the series, and each table may repeat or convert it.
            is_converted = entry.unit == quantity.unit_text and quantity.admits(entry.typical)
            is_raw = (
                entry.is_typed
                and not is_converted
                and (quantity.admits(entry.typical) or not entry.stated_unit)
            )
            return max(entry.sure, 0.3) - 0.2 * (distance - for_us) - 0.25 * (not is_raw), entry
        return max(entry.sure, 0.3) - distance + for_us - 0.15 * (not entry.is_typed), entry

    def _filled_down(self, run: Run, quantity: Quantity, frame: Frame) -> Option:
        """A setting written only where it changes."""
        positions: list[int | None] = []
        for position in filled(run, frame.points):
            positions.append(positions[-1] if position is None else position)
        points = tuple((position,) for position in positions if position is not None)
        entry = reading_entry(self.survey, run, points, quantity)
        return entry.sure - 0.3, entry

    def _stated_once(self, quantity: Quantity, frame: Frame) -> list[Option]:
        sheet, row, column = frame.lead.place(frame.points[0][0])
        found = []
        for scalar in self.survey.scalars_for(quantity.id):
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


def is_nameless(run: Run) -> bool:
    return run.meaning.best < 0.6 and not run.meaning.scratch and not is_numbering(run)
