"""The best assignment of ranges to a section's quantities: a beam search, step by step."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.assignment import Assignment, Fit, Pick
from grader.locate.candidates import CERTAIN, Candidate
from grader.locate.effort import Exhausted
from grader.locate.results import ResultOptions
from grader.locate.scope import Scope
from grader.locate.solutions import Appraisal, Solution
from grader.locate.spreads import with_spreads_from_formulas
from grader.locate.uncertainties import UncertaintyOptions
from grader.locate.weights import LAYOUT, SECTION, SIZE
from grader.rubric.model import Quantity

_WIDTH, _NARROW_WIDTH = 5, 3
_NEAR = 0.06
_LEAST_PROMISE = 1.5
_MARGIN, _STEP_MARGIN = 7.0, 5.0


class Search(Appraisal):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self._done: set[str] = set()
        self._likenesses: dict[object, float] = {}

    def best(self, start: Assignment | None = None) -> Solution | None:
        """Its readings and results. What only follows from those is left for `completed`."""
        try:
            return self._best(start or self._start())
        except Exhausted:
            return None

    def _best(self, start: Assignment) -> Solution | None:
        self.scope.effort.check()
        beam = [start]
        for quantity in self.supply.relations.main_results:
            beam = self._step(beam, quantity, _WIDTH)
        beam = list(map(self._without_guesses, beam))
        for quantity in self.section.quantities.values():
            if not quantity.is_result and not quantity.is_uncertainty:
                found = (new for old in beam for new in self._labelled(quantity, old))
                beam = self._pruned(found, quantity, _WIDTH)
        beam = list(map(self._without_guesses, beam))
        solutions = [solution for one in beam if (solution := self.solution(one))]
        return max(solutions, key=self._merit, default=None)

    def completed(self, outline: Solution) -> Solution:
        """With its comparisons, fits and uncertainties."""
        if not self.supply.relations.afterthoughts:
            return outline
        beam = [outline.assignment]
        self._done.update(self.section.quantities.keys())
        self._done.difference_update(q.id for q in self.supply.relations.afterthoughts)
        try:
            for quantity in self.supply.relations.afterthoughts:
                beam = self._step(beam, quantity, _NARROW_WIDTH) or beam
        except Exhausted:
            return outline
        found = self.solution(with_spreads_from_formulas(self.supply, beam[0]))
        return replace(found, outline=outline) if found else outline

    def _step(self, beam: list[Assignment], quantity: Quantity, width: int) -> list[Assignment]:
        self._done.add(quantity.id)
        if all(quantity.id in one.picks for one in beam):
            return beam
        if quantity.is_result:
            options = ResultOptions(self.supply, quantity)
            found = (new for old in beam for new in self._results(options, old))
        else:
            found = (new for old in beam for new in self._uncertainties(quantity, old))
        return self._pruned(found, quantity, width)

    def _without_guesses(self, assignment: Assignment) -> Assignment:
        """An optional step that neither follows nor leads anywhere needs a label of its own."""
        for id, pick in assignment.picks.items():
            is_idle = pick.fit in (Fit.NONE, Fit.PROPORTIONAL) and not pick.is_followed
            is_named = pick.candidate.sure >= max(SURE, pick.candidate.meaning.best)
            is_step = id not in self.required and not pick.candidate.quantity.is_uncertainty
            if (
                (is_idle and is_step and not is_named and not pick.candidate.quantity.keys.lenient)
                or _is_a_mere_factor(pick)
                or self._is_a_stray_property(pick, assignment)
            ):
                assignment = assignment.without(id)
        return assignment

    def _is_a_stray_property(self, pick: Pick, assignment: Assignment) -> bool:
        """One of many like labels, in a series whose results do not follow from it."""
        quantity, upstream = pick.candidate.quantity, self.supply.relations.upstream
        if not quantity.keys.tabulated or pick.is_traced or pick.candidate.sure == CERTAIN:
            return False
        results = (p for id, p in assignment.picks.items() if quantity.id in upstream[id])
        if not any(p.fit in (Fit.NONE, Fit.PROPORTIONAL) for p in results):
            return False
        meaning = pick.candidate.meaning
        is_a_guess = meaning.best > pick.candidate.sure and not meaning.sections
        return self.section.is_series and is_a_guess and not pick.candidate.stated_unit

    def _start(self) -> Assignment:
        """A series that builds on others point by point has their shared readings."""
        start = Assignment(values=dict(self.scope.elsewhere))
        for id, other in self.scope.inherited.items() if self.section.builds_on else ():
            quantity = self.section.own.get(id)
            if quantity and quantity.keys.shared and id not in self.scope.candidates.mapped:
                for candidate in self.scope.candidates.of(other.range, quantity):
                    if candidate.unit == other.unit:
                        start = self.supply.with_input(start, candidate, 0.0)
                        break
        start.anchor = None
        return start

    def _results(self, options: ResultOptions, start: Assignment) -> list[Assignment]:
        if options.quantity.id in start.picks:
            return [start]
        found = options.after(start)
        if not options.is_mapped or not found:
            found.append(start)
        # Twins are alike but for their readings, and a mistake in those must not rule them out.
        promises = list(map(self._with_labels if self.section.is_linked else self._promise, found))
        least = max(promises) - _STEP_MARGIN
        kept = [one for one, promise in zip(found, promises, strict=True) if promise > least]
        # An area may follow from a diameter that has nothing to do with the series.
        is_led_off = not options.is_mapped and self._is_as_expected(start)
        return [*kept, start] if is_led_off and not any(map(self._is_as_expected, kept)) else kept

    def _uncertainties(self, quantity: Quantity, start: Assignment) -> Iterable[Assignment]:
        if quantity.id in start.picks:
            return [start]
        return UncertaintyOptions(self.supply, quantity, start)

    def _labelled(self, quantity: Quantity, start: Assignment) -> Iterator[Assignment]:
        """An input that no result has revealed can be told only by its label."""
        is_forced = quantity.id in self.scope.candidates.mapped
        if quantity.id in start.picks or not is_forced:
            yield start
        if quantity.id in start.picks or (
            quantity.id in self._passed_over(start) and not is_forced
        ):
            return
        offers = [
            o
            for o in self.supply.labelled(quantity, start)
            if self.scope.is_free(o[0].range, quantity, start)
        ]
        if self.section.keys.variants:
            # An input that a variant only refers to has no weight of its own.
            places = self.scope.candidates.inventory.places
            likely = (o for o in offers if o[1] > 0 or len(places[o[0].range]) > 1)
            in_line = [o for o in likely if self.scope.evidence.is_in_line(o[0].range, start)]
            offers = in_line or offers
        least = max(0.0, max((o[1] for o in offers), default=0.0) - SECTION["clearly_worse"])
        rivals = {o[0].typical for o in offers if o[1] > least}
        for candidate, evidence, _ in offers:
            one = candidate.range
            if self.scope.evidence.nearness(one, start.anchor) is None and not quantity.keys.shared:
                evidence += LAYOUT["other_table"] / 2
            found = self.supply.with_input(start, candidate, evidence)
            sheets = {pick.candidate.range.first.place[0] for pick in start.picks.values()}
            is_anothers = bool(self.scope.within) and not self.scope.evidence.is_in_line(one, start)
            is_foreign = quantity.keys.tabulated and (
                one.first.place[0] not in sheets or (is_anothers and self.section.keys.variants)
            )
            is_ambiguous = quantity.keys.tabulated and rivals != {candidate.typical}
            if (
                (is_ambiguous or is_foreign)
                and not is_forced
                and found.score < start.score + found.picks[quantity.id].gain
            ):
                continue  # of several temperatures, it is not the one that they were read at
            if is_forced or (found.score > start.score and not self._is_unused(candidate, start)):
                yield found

    def _passed_over(self, assignment: Assignment) -> set[str]:
        """The inputs of a reading that is itself given."""
        given = (id for id, pick in assignment.picks.items() if pick.fit == Fit.INPUT)
        upstream = self.supply.relations.upstream
        return {
            name for id in given if id in self.section.readings for name in upstream[id]
        } & self.section.readings.keys()

    def _is_unused(self, candidate: Candidate, assignment: Assignment) -> bool:
        """A constant is some other when the results follow from a value that is not near it."""
        quantity = candidate.quantity
        picks = assignment.picks.items()
        has_default = quantity.default is not None and not quantity.keys.tabulated
        is_open = quantity.is_given and not (has_default and self.section.keys.variants)
        right = (id for id, pick in picks if pick.fit >= Fit.NEARLY)
        if is_open or not any(
            quantity.id in self.supply.taken_directly(id, assignment) for id in right
        ):
            return False
        used = self.supply.value_of(quantity.id, assignment).vector[0]
        if abs(candidate.typical - used) <= _NEAR * used:
            return False
        # A dimension that is plainly stated, though wrongly, is worth a remark even if unused.
        one, heading = candidate.range, self.scope.candidates.inventory.headings[candidate.range]
        is_stated = (
            one.is_typed and not one.varies and heading.length <= 2 and candidate.stated_unit
        )
        return quantity.value is None or self.section.keys.variants or not is_stated

    def _pruned(self, found: Iterable[Assignment], step: Quantity, width: int) -> list[Assignment]:
        """Of those that give later steps the same numbers, only the best can win."""
        self._done.add(step.id)
        found = list(found)
        if len(found) < 2:
            return found
        later = [q for q in self.section.quantities.values() if q.id not in self._done]
        needed = set().union(
            *(
                self.supply.relations.upstream[q.id]
                for q in later
                if q.is_result == step.is_result or q.is_uncertainty
            )
        )
        live = [
            id
            for id, q in self.section.quantities.items()
            if (id in needed or q.keys.reading or id == step.id)
            and (
                q.is_result
                or q.is_uncertainty
                or id == step.id
                or (q.is_given and q.default is None and not q.keys.tabulated)
            )
        ]
        best: dict[object, Assignment] = {}
        for one in found:
            self.scope.effort.check()
            picks = ((id, one.picks[id]) for id in live if id in one.picks)
            key = frozenset((self._role(id, one), _identity(p.candidate)) for id, p in picks)
            if key not in best or self._with_labels(one) > self._with_labels(best[key]):
                best[key] = one
        ranked = sorted(((self._promise(one), one) for one in best.values()), key=lambda p: -p[0])
        kept = [one for promise, one in ranked[:width] if promise > ranked[0][0] - _MARGIN]
        is_hopeful = any(pick.is_confirmed for one in kept for pick in one.picks.values())
        kept = kept if is_hopeful or not step.is_result else kept[:_NARROW_WIDTH]
        # Which table holds the series may show only at a later step.
        for promise, one in ranked[: 4 * width] if self.scope.size > 1 else ():
            if (
                promise > ranked[0][0] - _MARGIN
                and self._table_of(one) not in map(self._table_of, kept)
                and len(kept) < width + 2
            ):
                kept.append(one)
        for is_wanted in (self._is_as_expected, self._is_cautious):
            if not any(map(is_wanted, kept)):
                kept += [one for _, one in ranked if is_wanted(one)][:1]
        return kept

    def _is_as_expected(self, assignment: Assignment) -> bool:
        """It has the lab's dimensions, and the readings that an earlier series shares with it."""
        picks = assignment.picks
        lines = {
            id: other.range for id, other in self.scope.inherited.items() if other.range.varies
        }
        return not any(self.scope.candidates.deviates(p.candidate) for p in picks.values()) and all(
            id in picks and picks[id].candidate.range is line
            for id, line in lines.items()
            if id in self._done
        )

    def _role(self, id: str, assignment: Assignment) -> str:
        """Readings that share an instrument may change places once their result is settled."""
        spread = self.section.uncertainties.get(id)
        is_settled = assignment.picks[id].is_followed
        return spread.id if spread and is_settled and id in self.section.readings else id

    def _table_of(self, assignment: Assignment) -> int | None:
        """That of its first result."""
        lines = (p.candidate.range for p in self._lines(assignment) if p.fit > Fit.INPUT)
        return next(map(self.scope.candidates.inventory.table_number, lines), None)

    def _is_cautious(self, assignment: Assignment) -> bool:
        """It has taken no optional step that does not follow from its inputs."""
        picks = (pick for id, pick in assignment.picks.items() if id not in self.required)
        return all(pick.is_confirmed or pick.fit == Fit.INPUT for pick in picks)

    def _with_labels(self, assignment: Assignment) -> float:
        """Its score, with what the labels of the ranges that it has yet to take will add."""
        passed_over = self._passed_over(assignment)
        later: dict[Range, float] = {}
        for id, (one, gain) in self._label_gains.items():
            is_open = id not in assignment.picks and id not in self._done and id not in passed_over
            if is_open and one.first not in assignment.used:
                later[one] = max(gain, later.get(one, 0.0))
        return assignment.score + sum(later.values())

    @cached_property
    def _label_gains(self) -> dict[str, tuple[Range, float]]:
        offers = {id: self.supply.labelled(q) for id, q in self.section.quantities.items()}
        best = {id: (found[0][0].range, found[0][1]) for id, found in offers.items() if found}
        return {id: (one, gain) for id, (one, gain) in best.items() if gain > _LEAST_PROMISE}

    def _promise(self, assignment: Assignment) -> float:
        if not self.section.keys.looks_like or self.section.builds_on:
            return self._with_labels(assignment)
        sources = self._sources(assignment)
        key = frozenset(assignment.picks[id].candidate for id in sources)
        if key not in self._likenesses:
            chain = self._from_readings(assignment, sources)
            unlike = SECTION["unlike_so_far"] * (1 - self._likeness(chain))
            self._likenesses[key] = unlike + SIZE["near_theory"] * self._nearness_to_theory(chain)
        return self._with_labels(assignment) + self._likenesses[key]


def completed(outline: Solution) -> Solution:
    return Search(outline.scope).completed(outline)


def _is_a_mere_factor(pick: Pick) -> bool:
    """A number in a formula that nothing confirms, taken for a constant that the rubric gives."""
    candidate = pick.candidate
    is_typed_in = candidate.range.first.is_inner and candidate.sure < HINTED
    has_its_own = candidate.quantity.value is not None or candidate.quantity.accept is not None
    return is_typed_in and has_its_own and not pick.is_confirmed


def _identity(candidate: Candidate) -> object:
    """A number typed into a formula is as good as its cell, but later formulas tell cells apart."""
    is_inner = candidate.range.first.is_inner
    return None if is_inner else candidate.range, f"{candidate.values[-1]:.3e}"
