"""Give each quantity that has a single value its cell, by the number first and the label next."""

from collections.abc import Iterator

from grader.expressions.evaluation import Vector, evaluate
from grader.labels.meaning import SURE
from grader.locate.agreement import CLOSE, PROOF
from grader.locate.constants import likeliest_constants
from grader.locate.entries import Entry
from grader.locate.lone_numbers import LoneNumber, lone_numbers
from grader.locate.model import Part
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity


def assign_lone_values(survey: Survey, parts: list[Part]) -> None:
    wanted = {part: list(part.section.lone.values()) for part in parts if part.section.lone}
    if not wanted:
        return
    search = _Search(survey, parts)
    for part, quantities in wanted.items():
        for quantity in quantities:
            if not _is_calculated(quantity) and not part.first(quantity.id):
                search.take_stated(part, quantity)
    # What agrees with the data goes first, so that a wrong number's label cannot take its cell.
    for by_label in (False, True):
        for part, quantities in wanted.items():
            for quantity in filter(_is_calculated, quantities):
                if not part.first(quantity.id):
                    search.take_result(part, quantity, by_label)


def _is_calculated(quantity: Quantity) -> bool:
    return quantity.is_result or (quantity.is_uncertainty and not quantity.range)


class _Search:
    def __init__(self, survey: Survey, parts: list[Part]) -> None:
        self.survey, self.parts = survey, parts
        self.free = lone_numbers(survey)
        self.given = {
            part: likeliest_constants(survey, part.section) | survey.rubric.fixed_for(part.section)
            for part in parts
        }
        self._chains: dict[Part, Chain] = {}

    def chain(self, part: Part) -> Chain:
        """What follows from the student's own values, as far as they are found."""
        if part not in self._chains:
            known: dict[str, Vector] = {}
            for earlier in self.parts[: self.parts.index(part)]:
                known |= self.chain(earlier).exports(earlier.id) if earlier.section.exported else {}
            shown = {id: entries[0].values for id, entries in part.entries.items()}
            self._chains[part] = Chain(part.section, known | self.given[part] | shown)
        return self._chains[part]

    def take_stated(self, part: Part, quantity: Quantity) -> None:
        chain = self.chain(part)
        fair = [evaluate(end, chain)[0] for end in quantity.accept or ()] or chain.step(quantity)
        ranked = []
        for number in self.free:
            label, backing = number.score(quantity.id), number.backs(part.id)
            if label < max(0.5, number.best - 0.2) or (backing < 0 and number.is_named):
                continue
            for entry in number.readings(quantity):
                is_usual = 0.99 * fair[0] <= entry.values[0] <= 1.01 * fair[-1]
                is_ours = backing > 0 or not self._is_elsewhere_too(part, quantity)
                is_telling = is_usual and (backing == 1 or fair[-1] < 1.3 * fair[0])
                is_named = is_ours and label >= max(SURE, number.best - 0.01)
                is_stated = quantity.is_given and (entry.stated_unit or quantity.unit_text == "1")
                is_named = is_named and bool(is_stated or self._has_own_cell(number))
                if is_telling or (is_named and quantity.admits(entry.values[0])):
                    ranked.append((label + backing + 0.3 * is_usual, number, entry))
        self._take_best(part, ranked)

    def take_result(self, part: Part, quantity: Quantity, by_label: bool) -> None:
        predictions = self._predictions(part, quantity)
        kindred = [
            (other.id, id)
            for other in self.parts
            for id, q in other.section.lone.items()
            if q.unit.dimension == quantity.unit.dimension
        ]
        ranked = []
        for number in self.free:
            label, backing = number.score(quantity.id), number.backs(part.id)
            rival = max((number.score(id) for s, id in kindred if number.backs(s) > -1), default=0)
            is_named = label >= max(SURE, rival - 0.02, number.best - 0.3)
            is_named = is_named and (self._has_own_cell(number) or label >= 0.95)
            if rival >= 0.9 and label < rival - 0.25:
                continue
            if (number.best >= 0.9 and label < 0.3) or (
                backing == -1 and self._is_elsewhere_too(part, quantity)
            ):
                continue
            entries = number.readings(quantity)
            numbers, entry = max(
                ((_agreement(one, predictions), one) for one in entries), key=lambda pair: pair[0]
            )
            if numbers == PROOF or (numbers and is_named and backing >= 0):
                if not self._is_rather_anothers(part, quantity, number):
                    ranked.append(
                        (label + backing + numbers, number, entry.but(sure=max(label, SURE)))
                    )
            elif by_label and is_named and self._may_be_wrong(part, quantity, number):
                ranked.append((label + backing, number, entry))
        self._take_best(part, ranked)

    def _may_be_wrong(self, part: Part, quantity: Quantity, number: LoneNumber) -> bool:
        backing = number.backs(part.id)
        is_wanted_elsewhere = any(
            other is not part and quantity.id in other.section.lone and not other.first(quantity.id)
            for other in self.parts
        )
        if (backing < 0 and self._is_elsewhere_too(part, quantity)) or (
            backing == 0 and is_wanted_elsewhere
        ):
            return False
        label = number.score(quantity.id)
        required = self.survey.required(part.section)
        for other, rival in self._rivals(part, quantity, number):
            is_preferred = rival.id in required and quantity.id not in required and other is part
            is_preferred = is_preferred and number.score(rival.id) >= label - 0.01
            if is_preferred and not part.first(rival.id) and self._candidates(part, rival) == 1:
                return False
            is_open = number.score(rival.id) >= label - 0.01 or not other.first(rival.id)
            if is_open and number.backs(other.id) >= 0 and self._agrees(other, rival, number):
                return False
        return True

    def _candidates(self, part: Part, quantity: Quantity) -> int:
        return sum(n.score(quantity.id) >= 0.9 and n.backs(part.id) >= 0 for n in self.free)

    def _is_rather_anothers(self, part: Part, quantity: Quantity, number: LoneNumber) -> bool:
        """Two quantities may have nearly one value, such as one result found by two methods."""
        own = number.score(quantity.id) + number.backs(part.id)
        gap = self._gap(part, quantity, number)
        for other, rival in self._rivals(part, quantity, number):
            lead = number.score(rival.id) + number.backs(other.id) - own
            if lead < -0.05 or other.first(rival.id) or not self._agrees(other, rival, number):
                continue
            if lead > 0.05 or self._gap(other, rival, number) < gap / 3 - 1e-9:
                return True
        return False

    def _gap(self, part: Part, quantity: Quantity, number: LoneNumber) -> float:
        predictions = self._predictions(part, quantity)
        return min(_gap(entry, predictions) for entry in number.readings(quantity))

    def _rivals(
        self, part: Part, quantity: Quantity, number: LoneNumber
    ) -> Iterator[tuple[Part, Quantity]]:
        for other in self.parts:
            for rival in other.section.lone.values():
                if rival is not quantity and number.score(rival.id) >= 0.5:
                    yield other, rival

    def _agrees(self, part: Part, quantity: Quantity, number: LoneNumber) -> bool:
        predictions = self._predictions(part, quantity)
        return any(_agreement(entry, predictions) for entry in number.readings(quantity))

    def _predictions(self, part: Part, quantity: Quantity) -> list[float]:
        chain = self.chain(part)
        fair = (c for c in quantity.choices if not c.when or 1 in evaluate(c.when, chain))
        return [chain.step(quantity)[0], *(evaluate(choice.tree, chain)[0] for choice in fair)]

    def _is_elsewhere_too(self, part: Part, quantity: Quantity) -> bool:
        return any(other is not part and quantity.id in other.section.lone for other in self.parts)

    def _has_own_cell(self, number: LoneNumber) -> bool:
        return number.cell is self.survey.sheets[number.place[0]].cells.get(number.place[1:])

    def _take_best(self, part: Part, ranked: list[tuple[float, LoneNumber, Entry]]) -> None:
        if ranked:
            _, number, entry = max(ranked, key=lambda one: one[0])
            part.entries[entry.quantity.id] = [entry]
            self.free.remove(number)
            if self._has_own_cell(number):
                self.survey.claimed.add(number.place)
            self._chains.clear()


def _agreement(entry: Entry, predictions: list[float]) -> float:
    """Three digits in common are a proof. Fewer need a label as well."""
    value, step = entry.values[0], entry.steps[0]
    gap = _gap(entry, predictions)
    rounding = step / abs(value) if value else 0.0
    if gap <= 0.002 + rounding / 2 and rounding <= 0.01:
        return PROOF
    return CLOSE if gap <= 0.01 + min(rounding, 0.5) else 0.0


def _gap(entry: Entry, predictions: list[float]) -> float:
    return min((abs(entry.values[0] / p - 1) for p in predictions if abs(p) > 0), default=9.0)
