"""Cells in, and out comes which quantity stands where, in which unit, and how surely."""

import sys
from collections.abc import Mapping

from grader.graph.tracing import Graph
from grader.labels.meaning import HINTED
from grader.locate.abandoned import working_sheets
from grader.locate.candidates import Candidates
from grader.locate.doubts import doubts
from grader.locate.effort import A_SEARCH, UTMOST, Effort
from grader.locate.evidence import Evidence
from grader.locate.inventory import Inventory
from grader.locate.mapping import apply_map, check_obeyed, read_map
from grader.locate.model import Doubt, Part, Submission
from grader.locate.other_work import count_of_following, sheets_of_other_work
from grader.locate.parts import part_of
from grader.locate.sections import Sharing
from grader.locate.solutions import Solution
from grader.messages import Message
from grader.rubric.model import Rubric

_FEW_NAMELESS = 0.25


class Attempt:
    """A workbook read as one lab. Only the attempt that is kept is audited."""

    def __init__(
        self,
        graph: Graph,
        rubric: Rubric,
        mapping: Mapping[str, str],
        limit: int,
        left_out: frozenset[str] = frozenset(),
    ) -> None:
        self._mapping = mapping
        workbook = graph.workbook
        self.workbook, self.rubric, self._effort = workbook, rubric, Effort(limit)
        mapped = read_map(rubric, workbook, mapping)
        has_twins = any(section.is_linked for section in rubric.worked)
        sheets, self._ignored, self._doubts = working_sheets(
            workbook, {one.area.sheet for one in mapped}, has_twins
        )
        inventory = Inventory(graph, [s for s in sheets if s.name not in left_out], rubric)
        candidates = {section.id: Candidates(inventory, section) for section in rubric.worked}
        apply_map(inventory, candidates, mapped)
        self._sharing = Sharing(candidates, Evidence(inventory), self._effort)
        self.found = self._sharing.found
        self._mapped = mapped
        # What stands before the last series in the rubric may be needed by it.
        ahead = {id for section in rubric.worked if section.is_series for id in section.builds_on}
        self._later = [s for s in rubric.worked if not s.is_series and s.id not in ahead]

    def probe(self) -> list[Solution]:
        """A first look, at the sections that build on no other."""
        first = [s for s in self.rubric.worked if s not in self._later and not s.builds_on]
        return self._sharing.probe(first)

    def search(self) -> None:
        self._sharing.share_out([s for s in self.rubric.worked if s not in self._later])
        if not any(section.is_series for section in self.rubric.worked):
            self.finish()

    def finish(self) -> None:
        """Series tell labs apart, so the single calculations are looked for only when needed."""
        self._sharing.share_out(self._later)
        self._later = []
        self._sharing.share_constants()
        self._sharing.return_results()
        self._sharing.return_borrowed()
        picks = {id: cases[0].picks.keys() for id, cases in self.found.items()}
        check_obeyed(self._mapped, self.rubric, picks)

    def without_other_work(self) -> "Attempt":
        """Anew without the sheets of another experiment, if the results need nothing of them."""
        inventory = self._sharing.inventory
        cases = [case for found in self.found.values() for case in found]
        others = sheets_of_other_work(inventory, cases)
        if not others:
            return self
        again = Attempt(inventory.graph, self.rubric, self._mapping, UTMOST, others)
        again.search()
        again.finish()
        before, after = (count_of_following(one.solutions, others) for one in (self, again))
        is_complete = all(solution.is_complete for solution in again.solutions)
        return again if again.solutions and is_complete and after >= before else self

    @property
    def was_cut_short(self) -> bool:
        """Though the workbook looked like this lab."""
        return self._effort.is_exhausted and self._effort.limit >= A_SEARCH

    @property
    def solutions(self) -> list[Solution]:
        return [cases[0] for cases in self.found.values()]

    def submission(self) -> Submission:
        is_cut_short = self._effort.is_exhausted
        self._effort.limit = sys.maxsize  # the audit is never cut short
        cases = [case for found in self.found.values() for case in found]
        spoken_for = {pick.candidate.range for case in cases for pick in case.picks.values()}
        parts: list[Part] = []
        for section in self.rubric.worked:
            base = None
            for number, case in enumerate(self.found.get(section.id, []), 1):
                id = f"{section.id}-{number}" if base else section.id
                parts.append(part_of(case, id, base, spoken_for))
                base = base or parts[-1]
        found = [*self._doubts, *doubts(self._sharing)]
        if is_cut_short:
            found.insert(0, Doubt("", "", Message("review.cut-short")))
        return Submission(self.workbook, parts, found, self._ignored, _is_poorly_labelled(cases))


def _is_poorly_labelled(cases: list[Solution]) -> bool:
    taken = (pick.candidate for case in cases for pick in case.picks.values())
    sureness = {one.range: one.sure for one in taken if not one.range.first.is_inner}
    return sum(sure < HINTED for sure in sureness.values()) > _FEW_NAMELESS * len(sureness)
