"""Share the workbook out among the sections: the best-supported one takes its ranges first."""

import math
from collections import defaultdict
from dataclasses import replace

from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.locate.assignment import Fit, Value
from grader.locate.candidates import Candidate, Candidates
from grader.locate.dimensions import without_slips
from grader.locate.disputes import (
    settled_dispute,
    with_its_own_readings,
    with_likelier_units,
    without_rivals_results,
)
from grader.locate.effort import UTMOST, Effort
from grader.locate.evidence import Evidence
from grader.locate.ledger import Ledger, is_borrowed, is_looked_up_by
from grader.locate.scope import Scope
from grader.locate.search import Search, completed
from grader.locate.sizes import likely_sizes
from grader.locate.solutions import Solution
from grader.locate.variants import with_variants
from grader.rubric.model import Section

_PROMISING = 0.8


class Sharing:
    def __init__(
        self, candidates: dict[str, Candidates], evidence: Evidence, effort: Effort
    ) -> None:
        self.effort = effort
        self.candidates, self.evidence = candidates, evidence
        self.inventory = evidence.inventory
        self.found: dict[str, list[Solution]] = {}
        """For each section that is there, its solution and then those of its variants."""
        self.ledger = Ledger(evidence)
        self._tried: dict[Section, dict[int, Solution | None]] = defaultdict(dict)
        self._elsewhere: dict[str, Value] = {}
        self._inherited: dict[str, Candidate] = {}

    def probe(self, sections: list[Section]) -> list[Solution]:
        """Each of them in its fullest table, which is enough to tell most labs."""
        return self._best_of_each({section: self._tried[section] for section in sections}, 1)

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
            if section.is_series and is_news and main.contrary:
                again = Search(replace(main.scope, inherited=inherited)).best()
                if again and again.worth > (main.outline or main).worth:
                    self.found[id] = [completed(again), *variants]

    def return_results(self) -> None:
        """Two sections may each have a result of nearly one value; the first may take either."""
        for id, (claimant, *variants) in self.found.items():
            for other, (holder, *others) in self.found.items():
                if other != id and (settled := settled_dispute(claimant, holder)):
                    claimant = settled[0]
                    self.found[id], self.found[other] = [claimant, *variants], [settled[1], *others]
                    self.ledger.take(settled[1])

    def return_borrowed(self) -> None:
        """A number that a series has by its label alone goes to the section that uses it."""
        cases = [case for found in self.found.values() for case in found]
        theirs = {
            pick.candidate.range
            for case in cases
            for pick in case.picks.values()
            if case.scope.section.keys.variants and (is_looked_up_by(pick) or not is_borrowed(pick))
        }
        lines = (p.candidate.range for case in cases for p in case.picks.values() if p.is_confirmed)
        points = frozenset[Node]().union(*(one.members for one in lines if one.varies))
        evidence = {
            pick.candidate.range: pick.candidate.evidence
            for case in cases
            for pick in case.picks.values()
            if case.scope.section.keys.variants
        }
        for id, (main, *variants) in self.found.items():
            for name, pick in main.picks.items() if main.scope.section.is_series else ():
                one = pick.candidate.range
                is_theirs = one in theirs or evidence.get(one, -math.inf) > pick.candidate.evidence
                if is_borrowed(pick) and (is_theirs or one.first in points):
                    main = replace(main, assignment=main.assignment.without(name))
                    self.found[id] = [main, *variants]

    def _settle(self, sections: list[Section]) -> None:
        tried = {section: self._tried.pop(section, {}) for section in sections}
        while tried:
            # The fullest table settles most workbooks, so the others are searched only if need be.
            rivals = self._best_of_each(tried, 1)
            if not any(map(_is_convincing, rivals)):
                rivals = self._best_of_each(tried, None)
            if not rivals:
                break
            section = max(rivals, key=lambda one: (_is_convincing(one), one.worth)).scope.section
            winner = self._solve(section, tried.pop(section), None)
            assert winner
            winner = with_likelier_units(with_its_own_readings(winner))
            winner = without_rivals_results(
                winner, [r for r in rivals if r.scope.section is not section]
            )
            cases = with_variants(winner) if section.keys.variants else [winner]
            self._record(section, cases)
            for other, by_size in tried.items():
                tried[other] = {
                    size: solution
                    for size, solution in by_size.items()
                    if (not self._is_outdated(solution) if solution else not other.is_linked)
                }
        for section in [self.inventory.rubric.sections[id] for id in self.found]:
            if section in sections:
                self._record(section, list(map(self._completed, self.found[section.id])))

    def _completed(self, outline: Solution) -> Solution:
        """What it adds has weaker evidence than any result of its rivals, so those come first."""
        scope = outline.scope
        cases = (case for found in self.found.values() for case in found)
        others = (case.assignment.used for case in cases if case.scope.section is not scope.section)
        taken = (self.ledger.taken & frozenset[Node]().union(*others)) | self.ledger.written
        taken -= outline.assignment.used
        return Search(replace(scope, taken=scope.taken | taken)).completed(outline)

    def _best_of_each(
        self, tried: dict[Section, dict[int, Solution | None]], most_sizes: int | None
    ) -> list[Solution]:
        found = []
        for section, by_size in tried.items():
            if solution := self._solve(section, by_size, most_sizes):
                found.append(solution)
                if _needs_no_rival(solution):
                    break
        return found

    def _is_outdated(self, solution: Solution) -> bool:
        scope = self._scope(solution.scope.section, solution.scope.size)
        picks = solution.picks.items()
        if any(
            not scope.is_untaken(pick.candidate.range, pick.candidate.quantity) for _, pick in picks
        ):
            return True
        wanted = self._inherited.keys() & scope.section.quantities.keys()
        return bool(wanted - solution.picks.keys()) and (
            scope.section.is_linked or not scope.section.is_series or bool(solution.contrary)
        )

    def _solve(
        self, section: Section, tried: dict[int, Solution | None], most_sizes: int | None
    ) -> Solution | None:
        best: Solution | None = None
        for size in self._sizes(section)[:most_sizes]:
            if best and not self._may_do_better(best, size):
                continue
            if size not in tried:
                tried[size] = _searched(self._scope(section, size), best)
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
        if solution.is_like_its_section or solution.scope.candidates.mapped:
            return True
        copies = (p.candidate.range for id, p in solution.picks.items() if id in solution.sources)
        return not all(self._is_derived(one) for one in copies)

    def _is_derived(self, one: Range) -> bool:
        inputs = self.evidence.inputs_of(one)
        return any(len(other.nodes) > 1 and other.first in self.ledger.taken for other in inputs)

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
            frozenset(self.ledger.spent_for(section)),
            frozenset(self.ledger.taken_alone),
            frozenset(() if section.is_series else self.ledger.constants),
            steps=frozenset(self.ledger.steps),
        )

    def _sizes(self, section: Section) -> list[int]:
        if not section.is_series:
            return [1]
        if section.is_linked and section.builds_on:
            sizes = {
                self.found[id][0].scope.size if id in self.found else 0 for id in section.builds_on
            }
            return list(sizes) if len(sizes) == 1 and 0 not in sizes else []
        spent = self.ledger.spent_for(section)
        return likely_sizes(self.candidates[section.id], spent, self._sizes_of_twins(section))

    def _sizes_of_twins(self, section: Section) -> set[int]:
        """Series that share their readings were measured at the same points."""
        scopes = (cases[0].scope for cases in self.found.values())
        return {one.size for one in scopes if section.is_linked and one.section.is_linked}

    def _record(self, section: Section, cases: list[Solution]) -> None:
        self.found[section.id] = cases
        main = cases[0]
        supply, assignment = main.supply, without_slips(main)
        for name in section.exported:
            self._elsewhere[f"{section.id}.{name}"] = supply.value_of(name, assignment)
        for id, pick in assignment.picks.items():
            quantity = pick.candidate.quantity
            is_common = quantity.section != section.id and (pick.is_followed or pick.is_traced)
            if is_common or quantity.keys.shared:
                self._inherited.setdefault(id, pick.candidate)
        for case in cases:
            self.ledger.take(case)


def _searched(scope: Scope, best: Solution | None) -> Solution | None:
    """The table of a convincing reading, with other points, is first tried in its own lines."""
    required = scope.candidates.rubric.required[scope.section.id]
    # Of several sets of repeats, the longest is the one that was meant for the statistics.
    is_repeats = all(
        scope.section.quantities[id].keys.reading for id in required & scope.section.per_point
    )
    if not best or not _is_convincing(best) or (is_repeats and scope.size > best.scope.size):
        return Search(scope).best()
    trial = Search(replace(scope, within=best.assignment.used)).best()
    if not trial or trial.worth < _PROMISING * best.worth:
        return None
    search = Search(scope)
    found = search.best()
    # With the whole workbook to choose from, the search may lose what the trial found.
    return found if found and found.worth >= trial.worth else replace(trial, supply=search.supply)


def _is_convincing(solution: Solution) -> bool:
    following = sum(pick.fit >= Fit.KNOWN_SLIP for pick in solution.picks.values())
    points = solution.scope.section.keys.points
    is_whole = solution.is_complete and (not points or 2 * solution.scope.size > points + 1)
    return following > 1 and is_whole and solution.is_like_its_section


def _needs_no_rival(solution: Solution) -> bool:
    section = solution.scope.section
    is_told_apart = section.keys.looks_like and not section.is_linked
    is_right = solution.is_flawless and not solution.contrary
    return bool(is_told_apart) and is_right and _is_convincing(solution)


def _shows_the_work(solution: Solution) -> bool:
    """Enough of the lab's own results follow that the rest is worth any effort."""
    return solution.is_complete and len(solution.telling) + (len(solution.following) > 2) > 1
