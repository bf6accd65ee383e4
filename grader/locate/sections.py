"""Share the workbook out among the sections: the best-supported one takes its ranges first."""

from collections.abc import Iterator
from dataclasses import replace

from grader.graph.copies import is_copy
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import SURE
from grader.locate.agreement import is_proportional
from grader.locate.assignment import Fit, Pick, Value
from grader.locate.candidates import CERTAIN, Candidate, Candidates
from grader.locate.dimensions import without_slips
from grader.locate.disputes import settled_dispute
from grader.locate.effort import UTMOST, Effort
from grader.locate.evidence import Evidence
from grader.locate.scope import Scope
from grader.locate.search import Search, Solution
from grader.locate.supply import Supply
from grader.locate.weights import SECTION
from grader.rubric.model import Section

_MOST_VARIANTS = 30
_LIKE_ENOUGH = 0.3
_USUAL_POINTS = 20
_LONG = 60
_UNEVEN = 0.2
_COARSE = 0.02


class Sharing:
    def __init__(
        self, candidates: dict[str, Candidates], evidence: Evidence, effort: Effort
    ) -> None:
        self.effort = effort
        self.candidates, self.evidence = candidates, evidence
        self.inventory = evidence.inventory
        self.found: dict[str, list[Solution]] = {}
        """For each section that is there, its solution and then those of its variants."""
        self.taken: set[Node] = set()
        self._constants: set[Node] = set()
        self._helpers: set[Node] = set()
        self._steps: set[Range] = set()
        self._taken_alone: set[Node] = set()
        self._elsewhere: dict[str, Value] = {}
        self._inherited: dict[str, Candidate] = {}

    def share_out(self, sections: list[Section]) -> None:
        waiting = list(sections)
        while waiting:
            ids = {section.id for section in waiting}
            ready = [section for section in waiting if not section.builds_on & ids]
            self._settle(ready)
            waiting = [section for section in waiting if section not in ready]

    def share_constants(self) -> None:
        """A constant that one series has revealed may explain the results of an earlier one."""
        for id, (main, *variants) in self.found.items():
            section = main.scope.section
            inherited = self._scope(section, main.scope.size).inherited
            is_news = inherited.keys() - main.scope.inherited.keys() - main.picks.keys()
            if section.is_series and is_news and main.has_unexplained_results:
                again = Search(replace(main.scope, inherited=inherited)).best()
                if again and again.worth > main.worth and not section.exported:
                    self.found[id] = [again, *variants]

    def return_results(self) -> None:
        """Two sections may each have a result of nearly one value, and the first may take either."""
        for id, (claimant, *variants) in self.found.items():
            for other, (holder, *others) in self.found.items():
                if other != id and (settled := settled_dispute(claimant, holder)):
                    claimant = settled[0]
                    self.found[id], self.found[other] = [claimant, *variants], [settled[1], *others]
                    self._take(settled[1])

    def return_borrowed(self) -> None:
        """A number that a series has by its label alone goes to a calculation that uses it."""
        cases = [case for found in self.found.values() for case in found]
        theirs = {
            pick.candidate.range
            for case in cases
            for pick in case.picks.values()
            if case.scope.section.keys.variants
            and (_is_looked_up_by(pick) or not _is_borrowed(pick))
        }
        for id, (main, *variants) in self.found.items():
            for name, pick in main.picks.items() if main.scope.section.is_series else ():
                if _is_borrowed(pick) and pick.candidate.range in theirs:
                    main = replace(main, assignment=main.assignment.without(name))
                    self.found[id] = [main, *variants]

    def _settle(self, sections: list[Section]) -> None:
        tried: dict[Section, dict[int, Solution | None]] = {section: {} for section in sections}
        while tried:
            # The fullest table settles most workbooks, so the others are searched only if need be.
            rivals = self._best_of_each(tried, 1)
            if not any(map(_is_convincing, rivals)):
                rivals = self._best_of_each(tried, None)
            if not rivals:
                return
            section = max(rivals, key=lambda one: (_is_convincing(one), one.worth)).scope.section
            winner = self._solve(section, tried.pop(section), None)
            assert winner
            winner = self._with_its_own_readings(winner)
            winner = self._without_rivals_results(
                winner, [r for r in rivals if r.scope.section is not section]
            )
            self._record(
                section, self._with_variants(winner) if section.keys.variants else [winner]
            )
            for other, by_size in tried.items():
                tried[other] = {
                    size: solution
                    for size, solution in by_size.items()
                    if (not self._is_outdated(solution) if solution else not other.is_linked)
                }

    def _best_of_each(
        self, tried: dict[Section, dict[int, Solution | None]], most_sizes: int | None
    ) -> list[Solution]:
        found = (self._solve(section, by_size, most_sizes) for section, by_size in tried.items())
        return [solution for solution in found if solution]

    def _is_outdated(self, solution: Solution) -> bool:
        scope = self._scope(solution.scope.section, solution.scope.size)
        picks = solution.picks.items()
        if any(
            not scope.is_untaken(pick.candidate.range, pick.candidate.quantity) for _, pick in picks
        ):
            return True
        wanted = self._inherited.keys() & scope.section.quantities.keys()
        return bool(wanted - solution.picks.keys()) and (
            scope.section.is_linked
            or not scope.section.is_series
            or solution.has_unexplained_results
        )

    def _with_its_own_readings(self, winner: Solution) -> Solution:
        """A result may follow exactly from the reading of a twin series, which is its mistake."""
        scope = winner.scope
        if winner.likeness >= _LIKE_ENOUGH or not scope.section.is_linked:
            return winner
        own = (winner.picks[id].candidate for id in winner.sources)
        banned = {
            (reading.quantity.id, one)
            for reading in own
            for one in self.inventory.by_size[scope.size]
            if not reading.quantity.keys.shared and is_proportional(one, Value(reading.values))
        }
        other = Search(replace(scope, banned=frozenset(banned))).best()
        is_better = (
            other and other.is_complete and other.likeness == 1 and other.worth > winner.worth
        )
        if not other or not is_better:
            return winner
        results = scope.candidates.rubric.required[scope.section.id] & winner.picks.keys()
        is_same = (
            id in other.picks
            and other.picks[id].candidate.range is winner.picks[id].candidate.range
            for id in results
        )
        return other if all(is_same) else winner

    def _without_rivals_results(self, winner: Solution, rivals: list[Solution]) -> Solution:
        """A range that only a label speaks for here goes to the section whose numbers it follows."""

        def confirmed(solution: Solution) -> set[Range]:
            picks = solution.picks.values()
            return {
                p.candidate.range
                for p in picks
                if p.fit >= Fit.NEARLY or (p.is_traced and p.fit > Fit.INPUT)
            }

        theirs = {
            one
            for rival in rivals
            if confirmed(rival).isdisjoint(confirmed(winner))
            for one in confirmed(rival)
        }
        if not any(
            pick.candidate.range in theirs and not pick.candidate.quantity.keys.shared
            for pick in winner.picks.values()
        ):
            return winner
        taken = winner.scope.taken.union(*(one.members for one in theirs))
        alone = winner.scope.taken_alone | {one.first for one in theirs if len(one.nodes) == 1}
        return Search(replace(winner.scope, taken=taken, taken_alone=alone)).best() or winner

    def _solve(
        self, section: Section, tried: dict[int, Solution | None], most_sizes: int | None
    ) -> Solution | None:
        best: Solution | None = None
        for size in self._sizes(section)[:most_sizes]:
            if best and not self._may_do_better(best, size):
                continue
            if size not in tried:
                tried[size] = Search(self._scope(section, size)).best()
            solution = tried[size]
            if (
                best
                and solution
                and size > best.scope.size
                and solution.likeness == 0
                and _is_convincing(best)
            ):
                # It has found another series' table, which that one has not yet taken.
                lines = (
                    p.candidate.range
                    for p in solution.picks.values()
                    if len(p.candidate.values) > 1
                )
                taken = solution.scope.taken.union(*(one.members for one in lines))
                solution = tried[size] = Search(replace(solution.scope, taken=taken)).best()
            if solution and _shows_the_work(solution):
                self.effort.limit = UTMOST
            if (
                solution
                and self._is_like_itself(solution)
                and (not best or solution.worth > best.worth)
            ):
                best = solution
        return best

    def _may_do_better(self, best: Solution, size: int) -> bool:
        """Once results follow from readings, only the same table with other points can."""
        if best.scope.size in self._sizes_of_twins(best.scope.section) and best.is_complete:
            return not best.is_filled
        if not _is_convincing(best):
            return True
        if size < best.scope.size and best.is_flawless:
            return False
        cells = (node for id in best.sources for node in best.picks[id].candidate.range.members)
        lines = (one for node in cells for one in self.inventory.holding.get(node, ()))
        fewest = 3 if best.scope.section.keys.points > 2 else 2
        return size >= fewest and any(len(one.nodes) == size for one in lines)

    def _is_like_itself(self, solution: Solution) -> bool:
        """A table that does not look like the series is it only if labels or the user say so."""
        if solution.likeness >= _LIKE_ENOUGH or solution.scope.candidates.mapped:
            return True
        copies = (p.candidate.range for id, p in solution.picks.items() if id in solution.sources)
        return not all(self._is_derived(one) for one in copies)

    def _is_derived(self, one: Range) -> bool:
        inputs = self.evidence.inputs_of(one)
        return any(len(other.nodes) > 1 and other.first in self.taken for other in inputs)

    def _scope(self, section: Section, size: int) -> Scope:
        inherited = {
            id: candidate
            for id, candidate in self._inherited.items()
            if id in section.quantities
            and len(candidate.range.nodes) in (1, size)
            and (candidate.quantity.keys.shared or section.quantities[id] is candidate.quantity)
        }
        elsewhere = dict(self._elsewhere)
        return Scope(
            self.candidates[section.id],
            self.evidence,
            self.effort,
            size,
            elsewhere,
            inherited,
            frozenset(self.taken if section.is_linked else self.taken | self._helpers),
            frozenset(self._taken_alone),
            frozenset(() if section.is_series else self._constants),
            steps=frozenset(self._steps),
        )

    def _sizes(self, section: Section) -> list[int]:
        if not section.is_series:
            return [1]
        if section.is_linked and section.builds_on:
            sizes = {
                self.found[id][0].scope.size if id in self.found else 0 for id in section.builds_on
            }
            return list(sizes) if len(sizes) == 1 and 0 not in sizes else []
        mapped = [
            len(one.nodes)
            for id, (one, _) in self.candidates[section.id].mapped.items()
            if id in section.per_point
        ]
        if max(mapped, default=1) > 1:
            return [max(mapped)]
        fewest = 3 if section.keys.points > 2 else 1
        spent = self.taken if section.is_linked else self.taken | self._helpers
        counts = {
            size: sum(
                1.0 if one.is_even and not one.is_constant else _UNEVEN
                for one in ranges
                if (not one.is_constant or self.inventory.headings[one].meanings)
                and one.is_uniform
                and 2 * len(one.members & spent) < len(one.members)
            )
            for size, ranges in self.inventory.by_size.items()
            if size >= fewest
        }
        own = self.candidates[section.id]
        headings = self.inventory.headings
        counts[1] = fewest == 1 and all(
            any(not headings[one].is_distant for one in own.labelled(id, 1))
            for id, quantity in section.readings.items()
            if not any(id in other.inputs for other in section.readings.values())
        )
        found = [size for size, count in counts.items() if count]
        # A long table is a logger's, unless it has a result of the series or there is no other.
        results = [
            id
            for id in self.inventory.rubric.required[section.id]
            if not section.quantities[id].keys.reading
        ]
        short = [n for n in found if n <= _LONG or any(own.labelled(id, n) for id in results)]
        found = short if max(short, default=0) > 2 else found
        twins = self._sizes_of_twins(section)
        return sorted(
            found,
            key=lambda n: (n not in twins, n < 3, -counts[n] * min(n, _USUAL_POINTS) ** 0.5, -n),
        )

    def _sizes_of_twins(self, section: Section) -> set[int]:
        """Series that share their readings were measured at the same points."""
        scopes = (cases[0].scope for cases in self.found.values())
        return {one.size for one in scopes if section.is_linked and one.section.is_linked}

    def _with_variants(self, first: Solution) -> list[Solution]:
        """The same calculation again, for as long as there are results that no case has taken."""
        cases = [first]
        while len(cases) <= _MOST_VARIANTS:
            used = frozenset().union(*(case.assignment.used for case in cases))
            copies = {node for case in cases for node in self._copies_of_results(case)}
            scope = replace(
                first.scope,
                reusable=used | first.scope.reusable,
                taken=first.scope.taken | (copies - used),
                candidates=first.scope.candidates.without_map(),
            )
            case = (
                Search(scope).best()
                if not self.effort.is_exhausted and _has_results_left(scope)
                else None
            )
            if case is None or not _is_a_variant(case, first):
                break
            cases.append(case)
        fullest = max(case.worth for case in cases)
        cases.sort(key=self._place_of_results)
        if first.scope.candidates.mapped:
            main = first
        else:
            main = next(case for case in cases if 2 * case.worth >= fullest)
        return [main, *(case for case in cases if case is not main)]

    def _copies_of_results(self, case: Solution) -> Iterator[Node]:
        """A summary that repeats a case's last results is no case of its own."""
        required = self.inventory.rubric.required[case.scope.section.id]
        for pick in (pick for id, pick in case.picks.items() if id in required):
            own = pick.candidate.range
            for one in self.inventory.by_size[1]:
                if (one.is_typed or own in self.evidence.inputs_of(one)) and is_copy(one, own):
                    is_read = one.is_typed and (
                        one.first in self.inventory.fed or one.rounding > _COARSE
                    )
                    if not is_read and (
                        not one.is_typed or self.inventory.apart(one, own) not in (1, 2)
                    ):
                        yield one.first

    def _place_of_results(self, case: Solution) -> tuple[int, int, int]:
        picks = [pick for pick in case.picks.values() if pick.fit > Fit.INPUT] or list(
            case.picks.values()
        )
        required = self.inventory.rubric.required[case.scope.section.id]
        picks = [pick for pick in picks if pick.candidate.quantity.id in required] or picks
        return self.inventory.reading_order(picks[0].candidate.range.first.place)

    def _record(self, section: Section, cases: list[Solution]) -> None:
        self.found[section.id] = cases
        main = cases[0]
        supply, assignment = Supply(main.scope), without_slips(main)
        for name in section.exported:
            self._elsewhere[f"{section.id}.{name}"] = supply.value_of(name, assignment)
        for id, pick in assignment.picks.items():
            quantity = pick.candidate.quantity
            is_common = quantity.section != section.id and (pick.is_followed or pick.is_traced)
            if is_common or quantity.keys.shared:
                self._inherited.setdefault(id, pick.candidate)
        for case in cases:
            self._take(case)

    def _take(self, case: Solution) -> None:
        """Its ranges, and what is only made of its series: copies, logarithms, helper columns."""
        own = [
            pick.candidate.range
            for pick in case.picks.values()
            if pick.is_traced or pick.candidate.quantity.section == case.scope.section.id
            if not (case.scope.section.is_series and _is_borrowed(pick))
        ]
        self.taken.update(*(one.members for one in own))
        if case.scope.section.is_series:
            picks = (p for p in case.picks.values() if not p.candidate.quantity.is_uncertainty)
            used = (pick.candidate.range for pick in picks)
            self._constants |= {node for one in used for node in one.members} - self.taken
        self._taken_alone.update(one.first for one in own if len(one.nodes) == 1)
        for pick in case.picks.values():
            if pick.fit == Fit.EXACT:
                self._steps.update(self.evidence.inputs_of(pick.candidate.range))
        lines = [one for one in own if len(one.nodes) > 1 and not one.is_constant]
        originals = {
            first for copy, first in self.inventory.copies.items() if copy.members <= self.taken
        }
        for other in self.inventory.by_size[case.scope.size] if lines else ():
            inputs = self.evidence.inputs_of(other)
            is_original = other in originals and not case.scope.section.is_linked
            if is_original or self.inventory.copies.get(other) in lines:
                self.taken |= other.members
            elif (
                other.is_uniform
                and any(one in inputs for one in lines)
                and not self._is_anothers(other, case)
            ):
                self._helpers |= other.alike

    def _is_anothers(self, one: Range, case: Solution) -> bool:
        """Its label names a quantity that this section does not have."""
        meaning = self.inventory.headings[one].best_for("")
        return meaning.best >= SURE and meaning.likeliest not in case.scope.section.quantities


def _is_looked_up_by(pick: Pick) -> bool:
    return pick.candidate.quantity.keys.tabulated and pick.candidate.quantity.is_given


def _is_borrowed(pick: Pick) -> bool:
    """A single number that nothing but its label speaks for."""
    is_lone = len(pick.candidate.range.nodes) == 1 and not pick.candidate.quantity.keys.reading
    is_used = pick.is_traced or (pick.is_followed and not _is_looked_up_by(pick))
    return is_lone and pick.fit == Fit.INPUT and not is_used and pick.candidate.sure != CERTAIN


def _is_convincing(solution: Solution) -> bool:
    following = sum(pick.fit >= Fit.KNOWN_SLIP for pick in solution.picks.values())
    return following > 1 and solution.is_complete and solution.likeness > _LIKE_ENOUGH


def _shows_the_work(solution: Solution) -> bool:
    """Enough of the lab's own results follow that the rest is worth any effort."""
    return solution.is_complete and len(solution.telling) + (len(solution.following) > 2) > 1


def _has_results_left(scope: Scope) -> bool:
    required = scope.candidates.rubric.required[scope.section.id]
    last = [quantity for id, quantity in scope.section.own.items() if id in required]
    for quantity in last:
        free = scope.free_ranges(quantity)
        if any(one in free for one in scope.candidates.labelled(quantity.id, 1)):
            return True
        if (
            sum(one.has_formulas and not one.is_typed and not one.first.aggregates for one in free)
            > 2
        ):
            return True
    return False


def _is_a_variant(case: Solution, first: Solution) -> bool:
    results = [pick for pick in case.picks.values() if pick.fit > Fit.INPUT]
    required = case.scope.candidates.rubric.required[case.scope.section.id]
    telling = [pick for pick in results if pick.fit >= Fit.KNOWN_SLIP or pick.is_traced]
    is_final = any(pick.candidate.quantity.id in required for pick in results)
    inputs = (pick.candidate.range for pick in case.picks.values() if pick.fit == Fit.INPUT)
    if len(results) < 3 and all(
        one.first in case.scope.reusable or one.first.is_inner for one in inputs
    ):
        return False  # the same case, by the day or in another currency
    if case.worth < max(
        SECTION["least_for_a_variant"], SECTION["share_for_a_variant"] * first.worth
    ):
        return False
    return len(telling) > 2 or (is_final and bool(telling) and len(case.picks) > 2)
