"""Tell which of a series' columns holds which quantity, by its label and its numbers."""

import math
from dataclasses import replace

from grader.locate.agreement import CLOSE, EXACT, SAME_SHAPE, equal, proportion
from grader.locate.alignment import Column
from grader.locate.frames import entry_at, is_numbering, stated_unit
from grader.locate.labels import SURE
from grader.locate.lexicon import phrase
from grader.locate.model import Entry, Part, make_entry, single
from grader.locate.scalars import spread_cell
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.evaluation import Vector, at, evaluate
from grader.rubric.model import Quantity
from grader.units import unit_of

_WEAK = 0.4


class Results:
    """Fills a part's entries. `given` holds the readings and the likeliest constants."""

    def __init__(
        self, survey: Survey, part: Part, columns: list[Column], given: dict[str, Vector]
    ) -> None:
        self.survey, self.part, self.section = survey, part, part.section
        self.given = dict(given)
        self.right = Chain(part.section, given)
        taken = {
            p
            for id in part.sources
            for e in part.entries[id]
            for one in e.repeats or [e]
            for p in one.places
        }
        self.free = [
            c
            for c in columns
            if taken.isdisjoint(c.places())
            and not is_numbering(c.run)
            and not c.run.meaning.scratch
        ]
        self.named: dict[tuple[str, bool, int], str] = {}
        for column in columns:
            for id in part.sources:
                if part.entries[id][0].place in column.places():
                    self.named[_line(column)] = id
        self.wanted = [
            q
            for id, q in self.section.quantities.items()
            if id not in part.sources and self._is_column(q)
        ]

    def _is_column(self, quantity: Quantity) -> bool:
        return quantity.id in self.section.per_point or (
            quantity.is_uncertainty and quantity.keys.uncertainty_of[0] in self.section.per_point
        )

    def assign(self) -> None:
        self._constants()
        results = [q for q in self.wanted if not q.is_uncertainty]
        self._take_exact(results)
        self._take_in_order([q for q in results if not q.keys.lenient])
        self._copies()
        self._spreads()
        self._take_in_order([q for q in results if q.keys.lenient], by_label=False)
        self._take_in_order([q for q in self.wanted if q.is_uncertainty])
        self._take_in_order([q for q in results if q.keys.lenient])
        self._copies()
        self.part.unidentified = [
            (column.numbers, entry_at(column.run, list(column.positions), self.wanted[0]).ranges())
            for column in self.free
            if self.wanted and column.run.meaning.best < SURE and column.affinity > 2
        ]

    def _constants(self) -> None:
        """A constant repeated in every row, given in the first, or measured at each point."""
        for id, quantity in self.section.quantities.items():
            if (
                id in self.section.per_point
                or self._is_column(quantity)
                or quantity.section == self.section.id
            ):
                continue
            for column in [
                c
                for c in self.free
                if c.in_table and c.affinity > 2 and self._is_best_label(c, id, SURE)
            ]:
                entry = single(self._entry(column, quantity))
                entry = (
                    entry if entry.stated_unit else next(iter(entry.plausible_readings()), entry)
                )
                if quantity.admits(entry.typical) and not self.part.first(id):
                    self._take(column, entry)
        self.right = Chain(self.section, self.given)

    def _take_exact(self, quantities: list[Quantity]) -> None:
        """What equals the value from the raw readings needs little help from its label."""
        pairs = [
            (
                column.run.meaning.score(quantity.id)
                + 0.01 * column.affinity
                + 0.05 * column.in_table
                - 0.001 * rank,
                column,
                quantity,
            )
            for rank, quantity in enumerate(quantities)
            for column in self.free
            if self._may_be(column, quantity)
            and self._agreement(column, quantity, self.right)[0] == EXACT
        ]
        for _, column, quantity in sorted(pairs, key=lambda pair: -pair[0]):
            if (
                column in self.free
                and not self.part.first(quantity.id)
                and not self._outbid(column, quantity)
            ):
                self._take(column, self._read(column, quantity, self.right))

    def _outbid(self, column: Column, quantity: Quantity) -> bool:
        """A column that names the quantity outright is the student's answer, even if wrong."""
        label = column.run.meaning.score(quantity.id)
        return any(
            other is not column
            and self._is_best_label(other, quantity.id, 0.9)
            and other.run.meaning.score(quantity.id) > label + 0.2
            for other in self.free
        )

    def _take_in_order(self, quantities: list[Quantity], by_label: bool = True) -> None:
        """Each quantity is predicted from the student's own earlier ones, right or wrong."""
        own = Chain(self.section, self.given)
        for quantity in quantities:
            if self.part.first(quantity.id) or not self.free:
                continue
            scored = [
                (self._score(column, quantity, own, by_label), column) for column in self.free
            ]
            score, column = max(scored, key=lambda pair: pair[0])
            if score > 0:
                self._take(column, self._read(column, quantity, own))
                own = Chain(self.section, self.given)

    def _score(self, column: Column, quantity: Quantity, own: Chain, by_label: bool) -> float:
        if not self._may_be(column, quantity):
            return 0.0
        label = self._label(column, quantity)
        numbers = max(self._agreement(column, quantity, chain)[0] for chain in (own, self.right))
        if numbers and self._is_better_named(column, label, numbers, own):
            return 0.0
        named = label >= max(0.5, column.run.meaning.best - 0.08)
        if quantity.is_uncertainty and label >= 0.5 and self._is_near(column, quantity, own):
            named, numbers = True, max(numbers, SAME_SHAPE)
        # Of several nameless columns with the shape of one quantity, the first is the first step.
        by_shape = (
            numbers
            and column.run.meaning.best < 0.5
            and not quantity.keys.lenient
            and column.affinity > 4
        )
        by_shape = by_shape and quantity.id in self.survey.required(self.section)
        if not (
            numbers >= CLOSE or (named and by_label and (label >= SURE or numbers)) or by_shape
        ):
            return 0.0
        return (
            0.1
            + label
            + numbers
            + 0.05 * (max(0, column.affinity) + 2 * column.in_table)
            - 0.0001 * column.run.line
        )

    def _is_better_named(self, column: Column, label: float, numbers: float, own: Chain) -> bool:
        """Whether a quantity still to be found suits the label better and the numbers as well."""
        return any(
            column.run.meaning.score(other.id) > label + 0.05
            and not self.part.first(other.id)
            and self._agreement(column, other, own)[0] >= numbers
            for other in self.wanted
        )

    def _label(self, column: Column, quantity: Quantity) -> float:
        meaning = column.run.meaning
        if (
            meaning.bare_uncertainty
            and quantity.is_uncertainty
            and meaning.score(quantity.id) < SURE
        ):
            sheet, down, line = _line(column)
            before = self.named.get((sheet, down, line - 1))
            return 0.95 if before in quantity.keys.uncertainty_of else meaning.score(quantity.id)
        return meaning.score(quantity.id)

    def _may_be(self, column: Column, quantity: Quantity) -> bool:
        meaning = column.run.meaning
        if column.run.mapped:
            return meaning.score(quantity.id) > 1
        return (
            self._label(column, quantity) >= 0.3
            or meaning.best < SURE
            or (quantity.keys.lenient and meaning.relative)
        )

    def _is_best_label(self, column: Column, id: str, least: float) -> bool:
        return column.run.meaning.score(id) >= max(least, column.run.meaning.best - 0.01)

    def _agreement(self, column: Column, quantity: Quantity, chain: Chain) -> tuple[float, str]:
        """How well the numbers agree, and in which unit."""
        numbers = [abs(x) for x in column.numbers] if quantity.keys.magnitude else column.numbers
        predictions = [chain.step(quantity) if quantity.id in self.given else chain[quantity.id]]
        predictions += [
            evaluate(choice.tree, chain) for choice in quantity.choices if quantity.keys.lenient
        ]
        if quantity.is_uncertainty and column.run.meaning.relative:
            base = chain[quantity.keys.uncertainty_of[0]]
            return SAME_SHAPE * bool(
                proportion(
                    numbers,
                    column.steps,
                    [at(predictions[0], i) / (x or math.nan) for i, x in enumerate(base)],
                )
            ), ""
        stated = column.run.meaning.units.get(quantity.id) or stated_unit(column.run, quantity)
        units = (
            [stated]
            if stated and not quantity.keys.lenient
            else [quantity.unit_text, *quantity.usual_units]
        )
        best = (0.0, "")
        for predicted in predictions:
            predicted = [abs(x) for x in predicted] if quantity.keys.magnitude else predicted
            scales = {
                text: quantity.unit.scale / unit.scale
                for text in units
                if (unit := unit_of(text, quantity.unit.dimension))
            }
            for text, scale in scales.items():
                if equal(numbers, column.steps, predicted, scale):
                    return EXACT, text
            if ratio := proportion(numbers, column.steps, predicted):
                close = next(
                    (text for text, scale in scales.items() if 0.94 < ratio / scale < 1.06), None
                )
                best = max(best, (SAME_SHAPE, "") if close is None else (CLOSE, close))
        return best

    def _is_near(self, column: Column, quantity: Quantity, own: Chain) -> bool:
        values = self._entry(column, quantity).values
        return equal(values, [0.0] * len(values), own[quantity.id], tolerance=0.7)

    def _entry(self, column: Column, quantity: Quantity) -> Entry:
        entry = entry_at(column.run, list(column.positions), quantity)
        is_setting = quantity.keys.once or quantity.section != self.section.id
        if is_setting and len(column.places()) == 1:
            entry = single(entry)
        return replace(entry, sure=self._label(column, quantity))

    def _read(self, column: Column, quantity: Quantity, chain: Chain) -> Entry:
        """The column in the unit, and by the convention, that its numbers show."""
        entry = self._entry(column, quantity)
        agreement, unit = max(self._agreement(column, quantity, c) for c in (chain, self.right))
        if not entry.stated_unit and not entry.relative:
            entry = entry.read_in(unit) if unit else self._in_likeliest_unit(entry, chain)
        if agreement == EXACT:
            entry = replace(entry, sure=max(entry.sure, SURE))
        elif entry.sure < 0.5:
            entry = replace(entry, sure=_WEAK)
        family = quantity.keys.like or next(iter(quantity.keys.uncertainty_of), quantity.id)
        convention = self.section.quantities.get(family, quantity).keys.convention
        if (
            convention
            and not entry.relative
            and self.survey.mentions({w for text in convention.labels for w in phrase(text)})
        ):
            return min(
                (entry, entry.read_in(entry.unit, convention.factor)),
                key=lambda e: _distance(e, self.right[quantity.id]),
            )
        return entry

    def _in_likeliest_unit(self, entry: Entry, chain: Chain) -> Entry:
        """An uncertainty without a unit is in that of its quantity, or in the one that fits."""
        quantity = entry.quantity
        if not quantity.is_uncertainty:
            return entry
        base = self.part.entries.get(quantity.keys.uncertainty_of[0], [])
        units = [
            *(other.unit for other in base),
            quantity.unit_text,
            *(quantity.usual_units if quantity.range else ()),
        ]
        return min(
            map(entry.read_in, units), key=lambda e: round(_distance(e, chain[quantity.id]), 1)
        )

    def _take(self, column: Column, entry: Entry) -> None:
        id = entry.quantity.id
        self.part.entries.setdefault(id, []).append(entry)
        self.free.remove(column)
        self.named[_line(column)] = id
        self.survey.claimed.update(column.places())
        if id not in self.given or len(self.part.entries[id]) == 1:
            self.given[id] = entry.values if not entry.relative else self.right[id]

    def _copies(self) -> None:
        """The same quantity again: converted, averaged, or repeated in a summary."""
        for column in list(self.free):
            for id, entries in self.part.entries.items():
                first = entries[0]
                meaning = column.run.meaning
                if id not in self.section.per_point or meaning.score(id) < max(
                    0.5, meaning.best - 0.01
                ):
                    continue
                shaped = (
                    proportion(column.numbers, column.steps, first.values)
                    or len(set(column.numbers)) == 1
                )
                only_name = (
                    sum(score >= meaning.score(id) - 0.01 for score in meaning.scores.values()) == 1
                )
                if (shaped or (only_name and meaning.score(id) >= 0.9)) and column in self.free:
                    self._take(
                        column,
                        self._read(column, first.quantity, Chain(self.section, self.given))
                        if id not in self.part.sources
                        else self._converted(column, first),
                    )

    def _converted(self, column: Column, reading: Entry) -> Entry:
        entry = self._entry(column, reading.quantity)
        if entry.stated_unit:
            return entry
        options = [entry, *map(entry.read_in, reading.quantity.usual_units)]
        return next(
            (option for option in options if _distance(option, reading.values) < 0.1), entry
        )

    def _spreads(self) -> None:
        """An uncertainty typed into its value's cell: 0,123 ± 0,004."""
        for id, entries in list(self.part.entries.items()):
            quantity = self.section.uncertainties.get(id)
            for entry in entries if quantity else ():
                if quantity and any(cell and cell.spread is not None for cell in entry.cells):
                    cells = [
                        spread_cell(cell) if cell and cell.spread is not None else None
                        for cell in entry.cells
                    ]
                    spread = make_entry(
                        quantity, cells, list(entry.places), entry.label, 1.0, entry.stated_unit
                    )
                    self.part.entries.setdefault(quantity.id, []).append(
                        spread.read_in(entry.unit, entry.factor)
                    )
                    self.given.setdefault(quantity.id, spread.values)


def _line(column: Column) -> tuple[str, bool, int]:
    return column.run.sheet, column.run.down, column.run.line


def _distance(entry: Entry, predicted: Vector) -> float:
    """The typical gap between the two, as a logarithm."""
    pairs = (
        (x, at(predicted, i))
        for i, x in enumerate(entry.values[: len(predicted) if len(predicted) > 1 else None])
    )
    gaps = sorted(abs(math.log(abs(x / p))) for x, p in pairs if x and p and x == x and p == p)
    return gaps[len(gaps) // 2] if gaps else math.inf
