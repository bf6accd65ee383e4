"""Tell which of a series' columns holds which quantity, by its label and its numbers."""

from collections.abc import Set
from dataclasses import replace

from grader.locate.abandoned import is_draft
from grader.locate.agreement import (
    CLOSE,
    EXACT,
    PROOF,
    SAME_SHAPE,
    equal,
    proportion,
    scatter,
    varies,
)
from grader.locate.alignment import Column
from grader.locate.comparison import (
    agreement,
    by_convention,
    column_entry,
    converted_copy,
    in_shown_unit,
)
from grader.locate.entries import Entry, make_entry, single
from grader.locate.labels import SURE
from grader.locate.model import Part
from grader.locate.runs import is_numbering
from grader.locate.scalars import spread_cell
from grader.locate.spares import Spare
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.evaluation import Vector
from grader.rubric.model import Quantity

_AT_HOME = 2
"""The affinity of a column that stands in one of the series' own tables."""


def assign_results(series: list["Results"]) -> None:
    """What is certain is taken in every series first, since linked ones compete for columns."""
    for results in series:
        is_linked = results.section.is_linked
        results.linked = [other for other in series if is_linked and other is not results]
        results.take_proven()
    elsewhere: dict[str, Vector] = {}
    for results in series:
        results.given |= elsewhere
        results.take_results()
        elsewhere |= Chain(results.section, results.given).exports(results.part.id)
    for results in series:
        results.take_the_rest()


class Results:
    """Fills a part's entries. `given` holds the readings and the likeliest constants."""

    def __init__(
        self, survey: Survey, part: Part, columns: list[Column], given: dict[str, Vector]
    ) -> None:
        self.survey, self.part, self.section = survey, part, part.section
        self.given, self.columns = dict(given), columns
        self.right = Chain(part.section, given)
        self.linked: list[Results] = []
        self.free = [
            c for c in columns if survey.readings.isdisjoint(c.places()) and not is_numbering(c.run)
        ]
        if part.section.lone:
            self.free = [column for column in self.free if len(column.places()) > 1]
        self.named = {
            c.line: id
            for c in columns
            for id in part.sources
            if part.entries[id][0].place in c.places()
        }
        self.wanted = [
            q
            for id, q in self.section.quantities.items()
            if id not in part.sources and self._is_column(q)
        ]
        self.used = {name for quantity in self.wanted for name in quantity.inputs}

    def _is_column(self, quantity: Quantity) -> bool:
        return not self.section.per_point.isdisjoint((quantity.id, *quantity.keys.uncertainty_of))

    def take_proven(self) -> None:
        self._take_proven([q for q in self.wanted if not q.is_uncertainty])
        self._constants()

    def take_results(self) -> None:
        self._forget_taken()
        self._take_in_order([q for q in self.wanted if not (q.is_uncertainty or q.keys.lenient)])

    def take_the_rest(self) -> None:
        self._forget_taken()
        self.free = [column for column in self.free if column.at_home or self._is_shared(column)]
        extras = [q for q in self.wanted if q.keys.lenient and not q.is_uncertainty]
        self._copies(self.part.sources)
        self._spreads()
        self._take_in_order(extras, by_label=False)
        spreads = [q for q in self.wanted if q.is_uncertainty]
        stated = [q for q in spreads if q.range]
        self._take_in_order(stated, among=[c for c in self.free if not varies(c.numbers)])
        self._take_in_order([q for q in spreads if q not in stated])
        self._take_in_order(stated)
        self._take_in_order(extras)
        self._copies(self.part.entries.keys())
        self._spreads()
        for column in self.columns:
            if column.affinity > _AT_HOME:
                self.survey.in_series.add(column.run)
        self.part.spares = [
            Spare(
                tuple(None if p is None else c.run.cells[p] for p in c.positions),
                tuple(None if p is None else c.run.place(p) for p in c.positions),
                c.run.meaning,
            )
            for c in self.free
            if c.affinity > 0.5
            and not c.run.meaning.scratch
            and self.survey.claimed.isdisjoint(c.places())
            and 2 * len(c.places()) > len(c.positions)
        ]

    def _forget_taken(self) -> None:
        if self.section.is_linked:
            self.free = [
                c
                for c in self.free
                if self.survey.claimed.isdisjoint(c.places()) or self._is_shared(c)
            ]

    def _is_shared(self, column: Column) -> bool:
        shared = (id for id, quantity in self.section.readings.items() if quantity.keys.shared)
        return any(_is_best_label(column, id, SURE) for id in shared if id in self.used)

    def _constants(self) -> None:
        """A constant repeated in every row, given in the first, or measured at each point."""
        for id, quantity in self.section.quantities.items():
            is_own = quantity.section == self.section.id
            if self._is_column(quantity) or (is_own and not quantity.range):
                continue
            for column in [
                c
                for c in self.free
                if c.in_table
                and c.affinity > _AT_HOME
                and _is_best_label(c, id, SURE)
                and (c.at_home or not is_own)
            ]:
                entry = single(column_entry(column, quantity, self.part))
                entry = (
                    entry if entry.stated_unit else next(iter(entry.plausible_readings()), entry)
                )
                is_plausible = quantity.admits(entry.typical) or (
                    len(entry.values) == 1 and entry.sure >= 0.9
                )
                is_steady = max(entry.values) <= 1.5 * min(entry.values) or (
                    is_own and quantity.accept
                )
                if is_plausible and is_steady and not self.part.first(id):
                    self._take(column, entry)
        constants = {
            id: v
            for id, v in self.given.items()
            if id not in self.section.per_point or id in self.part.sources
        }
        self.right = Chain(self.section, constants)

    def _take_proven(self, quantities: list[Quantity]) -> None:
        """What equals the value from the raw readings is that quantity, whatever it is called."""
        pairs = [
            (
                column.run.meaning.score(quantity.id)
                + 0.01 * column.affinity
                + 0.05 * column.in_table
                - self._unlikeness(column, quantity, self.right)
                - 0.001 * rank,
                column,
                quantity,
            )
            for rank, quantity in enumerate(quantities)
            for column in self.free
            if not column.run.mapped
            and column.at_home
            and agreement(column, quantity, self.right, PROOF)[0] == PROOF
        ]
        for _, column, quantity in sorted(pairs, key=lambda pair: -pair[0]):
            is_open = column in self.free and not self.part.first(quantity.id)
            is_open = is_open and not self._is_rather_another(column, quantity)
            is_open = is_open and not (
                self.section.is_linked
                and column.places()[0] in self.survey.claimed
                and not quantity.keys.shared
            )
            if is_open and not self._is_copy(column, quantity):
                self._take(column, self._read(column, quantity, self.right))

    def _is_rather_another(self, column: Column, quantity: Quantity) -> bool:
        unlikeness = self._unlikeness(column, quantity, self.right)
        return unlikeness > 0.02 and any(
            self._unlikeness(column, other, self.right) < unlikeness / 3
            and agreement(column, other, self.right, EXACT)[0] >= EXACT
            for other in self.wanted
        )

    def _unlikeness(self, column: Column, quantity: Quantity, chain: Chain) -> float:
        """A good measurement may equal its theory to a fraction of a per cent, but not in shape."""
        return (
            min(0.4, 200 * scatter(column.numbers, chain[quantity.id]))
            if self.section.is_linked
            else 0
        )

    def _is_copy(self, column: Column, quantity: Quantity) -> bool:
        """Whether the label names a quantity already found, and the numbers are that one's too."""
        first = self.part.first(column.run.meaning.likeliest)
        is_other = column.run.meaning.best >= max(SURE, column.run.meaning.score(quantity.id) + 0.1)
        return bool(
            first
            and is_other
            and equal(column.numbers, column.steps, first.numbers, tolerance=0.001)
        )

    def _take_in_order(
        self, quantities: list[Quantity], by_label: bool = True, among: list[Column] | None = None
    ) -> None:
        """Each quantity is predicted from the student's own earlier ones, right or wrong."""
        own = Chain(self.section, self.given)
        for quantity in quantities:
            free = [column for column in self.free if among is None or column in among]
            if self.part.first(quantity.id) or not free:
                continue
            scored = [(self._score(column, quantity, own, by_label), column) for column in free]
            score, column = max(scored, key=lambda pair: pair[0])
            if score > 0:
                self._take(column, self._read(column, quantity, own))
                if not equal(
                    self.given.get(quantity.id, []),
                    [0.0] * self.part.size,
                    own[quantity.id],
                    1,
                    1e-4,
                    1,
                ):
                    own = Chain(self.section, self.given)

    def _score(self, column: Column, quantity: Quantity, own: Chain, by_label: bool) -> float:
        meaning, label = column.run.meaning, self._label(column, quantity)
        if column.run.mapped:
            return 9.0 * (label > 1)
        least = PROOF if label < 0.3 and meaning.best >= SURE else 0.0
        numbers = max(agreement(column, quantity, chain, least)[0] for chain in (own, self.right))
        is_named = label >= max(0.5, meaning.best - 0.08)
        if quantity.is_uncertainty and label >= 0.5 and not numbers:
            values = column_entry(column, quantity, self.part).values
            numbers = SAME_SHAPE * equal(
                values, [0.0] * len(values), own[quantity.id], tolerance=0.7
            )
        is_open = label >= 0.5 if quantity.keys.lenient else label >= 0.3 or meaning.best < SURE
        is_shown = numbers == PROOF or (numbers >= CLOSE and is_open and not meaning.scratch)
        is_said = by_label and (
            (is_named and label >= SURE)
            or (label >= 0.5 and numbers > 0 and (is_named or quantity.is_uncertainty))
        )
        if (
            not (is_shown or is_said)
            or self._is_better_named(column, label, numbers, own)
            or self._is_copy(column, quantity)
        ):
            return 0.0
        if (
            self.section.is_linked
            and numbers < EXACT
            and self._is_anothers(column, quantity, numbers, own)
        ):
            return 0.0
        # A step may be worked again in another series' table, and is marked in its own.
        is_step = quantity.id not in self.survey.required(self.section) and not quantity.keys.shared
        place = -1.3 * (is_step and column.backing < 0 and not column.at_home)
        place += 0.05 * (max(0, column.affinity) + 2 * column.in_table) - 0.0001 * column.run.line
        return 0.1 + label + numbers + place - self._unlikeness(column, quantity, own)

    def _is_anothers(self, column: Column, quantity: Quantity, numbers: float, own: Chain) -> bool:
        """In linked series many quantities bear one label, so a label alone proves little."""
        if quantity.keys.shared:
            return False
        meaning, required = column.run.meaning, self.survey.required(self.section)
        is_disputed = not column.at_home or any(other.explains(column) for other in self.linked)
        is_in_our_table = column.backing > 0 and any(
            column.places()[0][axis] == entries[0].place[axis]
            and entries[0].place[0] == column.run.sheet
            for entries in self.part.entries.values()
            for axis in [1 if column.run.down else 2]
            if entries[0].quantity.is_result and quantity.id in required
        )
        if is_disputed and not (is_in_our_table or self._is_twin(column, quantity)):
            return True
        for other in self.wanted:
            is_rival = meaning.score(other.id) >= meaning.score(quantity.id) - 0.01
            if is_rival and other is not quantity and not self.part.first(other.id):
                theirs = agreement(column, other, own)[0]
                if (theirs, other.id in required) > (numbers, quantity.id in required):
                    return True
        return False

    def _is_twin(self, column: Column, quantity: Quantity) -> bool:
        """Whether it stands right after another series' column of this quantity."""
        sheet, row, left = column.places()[0]
        before = (sheet, row, left - 1) if column.run.down else (sheet, row - 1, left)
        entries = (other.part.first(quantity.id) for other in self.linked)
        return column.backing >= 0 and any(entry and entry.place == before for entry in entries)

    def explains(self, column: Column) -> bool:
        """Whether the numbers are one of this series' values, as far as they are known."""
        own = Chain(self.section, self.given)
        return len(column.numbers) == self.part.size and any(
            agreement(column, quantity, own, EXACT)[0] >= EXACT for quantity in self.wanted
        )

    def _is_better_named(self, column: Column, label: float, numbers: float, own: Chain) -> bool:
        """Whether a quantity still to be found suits the label better and the numbers as well."""
        return numbers > 0 and any(
            column.run.meaning.score(other.id) > label + 0.05
            and not self.part.first(other.id)
            and agreement(column, other, own)[0] >= numbers
            for other in self.wanted
        )

    def _label(self, column: Column, quantity: Quantity) -> float:
        meaning = column.run.meaning
        if (
            meaning.bare_uncertainty
            and quantity.is_uncertainty
            and meaning.score(quantity.id) < SURE
        ):
            sheet, down, line = column.line
            if self.named.get((sheet, down, line - 1)) in quantity.keys.uncertainty_of:
                return 0.95
        return meaning.score(quantity.id)

    def _read(self, column: Column, quantity: Quantity, chain: Chain) -> Entry:
        """The column in the unit, and by the convention, that its numbers show."""
        numbers, unit = max(agreement(column, quantity, one) for one in (chain, self.right))
        sure = max(self._label(column, quantity), SURE * (numbers >= EXACT))
        entry = replace(column_entry(column, quantity, self.part), sure=sure)
        return by_convention(
            in_shown_unit(entry, unit, self.part, chain[quantity.id]), self.survey, self.right
        )

    def _take(self, column: Column, entry: Entry) -> None:
        id = entry.quantity.id
        self.part.entries.setdefault(id, []).append(entry)
        self.free.remove(column)
        self.named[column.line] = id
        self.survey.claimed.update(column.places())
        if len(self.part.entries[id]) == 1 and not entry.relative:
            self.given[id] = entry.values

    def _copies(self, ids: Set[str]) -> None:
        """The same quantity again: converted, averaged, or repeated in a summary."""
        own = Chain(self.section, self.given)
        firsts = [entries[0] for id, entries in self.part.entries.items() if id in ids]
        firsts = [e for e in firsts if e.quantity.id in self.used or not e.quantity.keys.shared]
        firsts = [e for e in firsts if self._is_column(e.quantity) and not e.quantity.keys.lenient]
        near = (c for c in self.free if c.affinity >= 0.5 or self._is_shared(c))
        for column in [column for column in near if not is_draft(column.run.sheet)]:
            if not self._is_shared(column) and any(other.explains(column) for other in self.linked):
                continue
            if first := next((entry for entry in firsts if self._repeats(column, entry)), None):
                if first.quantity.id in self.part.sources:
                    copy = converted_copy(column_entry(column, first.quantity, self.part), first)
                else:
                    copy = self._read(column, first.quantity, own)
                self._take(column, copy)

    def _repeats(self, column: Column, first: Entry) -> bool:
        meaning, id = column.run.meaning, first.quantity.id
        label = meaning.score(id)
        rivals = [name for name in self.section.quantities if meaning.score(name) >= label - 0.01]
        if label >= 0.9 and rivals == [id]:
            return True
        is_reading = id in self.part.sources
        if label < max(0.5 if is_reading else SURE, meaning.best - 0.2):
            return False
        is_constant = is_reading and not varies(column.numbers) and not varies(first.values)
        return is_constant or bool(proportion(column.numbers, column.steps, first.values))

    def _spreads(self) -> None:
        """An uncertainty typed into its value's cell: 0,123 ± 0,004."""
        for id, entries in list(self.part.entries.items()):
            quantity = self.section.uncertainties.get(id)
            for entry in entries if quantity and not self.part.first(quantity.id) else ():
                cells = [
                    spread_cell(c) if c and c.spread is not None else None for c in entry.cells
                ]
                if quantity and any(cells):
                    spread = make_entry(
                        quantity, cells, list(entry.places), entry.label, 1.0, entry.stated_unit
                    )
                    self.part.entries.setdefault(quantity.id, []).append(
                        spread.read_in(entry.unit, entry.factor)
                    )
                    self.given.setdefault(quantity.id, spread.values)


def _is_best_label(column: Column, id: str, least: float) -> bool:
    return column.run.meaning.score(id) >= max(least, column.run.meaning.best - 0.01)
