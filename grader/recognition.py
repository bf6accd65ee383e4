"""Tell which lab a workbook holds, if any."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from grader.errors import LabgradeError, UnreadableError
from grader.graph.tracing import Graph
from grader.labels.meaning import SURE
from grader.likelihood import worth_a_search
from grader.locate import Attempt
from grader.locate.assignment import Fit
from grader.locate.dimensions import other_dimensions
from grader.locate.effort import A_SEARCH, UTMOST
from grader.locate.model import Doubt, Submission
from grader.locate.solutions import Solution
from grader.messages import Message
from grader.rubric.load import shipped
from grader.rubric.model import Rubric
from grader.rubric.settings import with_settings
from grader.sheets.model import Workbook

_NEAR_TIE = 0.8
_MOST_POINTS = 0.5
_SAME_RIG = 0.1


def recognise(
    workbook: Workbook,
    rubric: Rubric | None,
    settings: Mapping[str, str | float],
    mapping: Mapping[str, str],
) -> tuple[Rubric, Submission]:
    """Read the workbook by the given rubric, or by the shipped one that explains most of it."""
    is_named = bool(rubric or settings or mapping)
    labs = [(rubric, A_SEARCH)] if rubric else worth_a_search(workbook, is_named)
    attempts = _searched(_attempts(Graph(workbook), labs, settings, mapping))
    for attempt in attempts:
        attempt.finish()
    tried = attempts
    attempts = [
        a for a in attempts if mapping or any(_shows_the_lab(s, is_named) for s in a.solutions)
    ]
    if not attempts:
        raise UnreadableError("call.not-a-lab", labs=[rubric.id] if rubric else shipped())
    best = max(attempts, key=_support)
    submission = best.without_other_work().submission()
    rivals = [one.rubric.id for one in attempts if _support(one) > _NEAR_TIE * _support(best)]
    has_series = any(section.is_series for section in best.rubric.worked)
    if has_series and not any(one.scope.section.is_series for one in best.solutions):
        # Labs share their single calculations.
        rivals = [
            one.rubric.id
            for one in tried
            if one.solutions and (one is best or one.rubric.worked[0].is_series)
        ]
    rivals += [
        a.rubric.id
        for a in tried
        if a is not best and a.was_cut_short and a.rubric.id not in rivals
    ]
    if len(rivals) > 1:
        doubt = Doubt("", "", Message("review.which-lab", lab=best.rubric.id, labs=rivals))
        submission = replace(submission, doubts=[doubt, *submission.doubts])
    return best.rubric, submission


def _attempts(
    graph: Graph,
    labs: Iterable[tuple[Rubric, int]],
    settings: Mapping[str, str | float],
    mapping: Mapping[str, str],
) -> Iterator[Attempt]:
    """One for each lab that knows the names in the settings and the map."""
    refusals: list[LabgradeError] = []
    has_any = False
    for lab, limit in labs:
        try:
            yield Attempt(
                graph, with_settings(lab, settings), mapping, UTMOST if mapping else limit
            )
            has_any = True
        except LabgradeError as error:
            refusals.append(error)
    if not has_any:
        raise refusals[0]


def _searched(attempts: Iterable[Attempt]) -> list[Attempt]:
    """The one that leaves no doubt, or else all. A probe saves the search of most wrong labs."""
    tried = []
    waiting: dict[Attempt, int] = {}
    for attempt in attempts:
        tried.append(attempt)
        has_series = any(section.is_series for section in attempt.rubric.worked)
        if has_series and not _leaves_no_doubt(attempt.rubric, probed := attempt.probe()):
            shown = (one for one in probed if _has_the_dimensions(one))
            waiting[attempt] = max((len(one.following) for one in shown), default=0)
            continue
        attempt.search()
        if _leaves_no_doubt(attempt.rubric, attempt.solutions):
            return [attempt]
    for attempt in sorted(waiting, key=lambda one: -waiting[one]):
        attempt.search()
        if _leaves_no_doubt(attempt.rubric, attempt.solutions):
            return [attempt]
    return tried


def _support(attempt: Attempt) -> float:
    return sum(
        solution.assignment.score
        for solution in attempt.solutions
        if solution.following or solution.scope.section.is_series
    )


def _leaves_no_doubt(rubric: Rubric, solutions: list[Solution]) -> bool:
    """Where its series follow from the lab's own rig, no other lab need be tried."""
    shown = [one for one in solutions if _has_the_dimensions(one) and one.telling]
    if not any(one.scope.section.is_series for one in shown):
        return 2 * len(shown) > len(rubric.worked)
    return any(
        len(one.following) > max(2, 2 * len(one.contrary)) and _shows_the_lab(one, False)
        for one in shown
        if one.scope.section.is_series
    )


def _has_the_dimensions(solution: Solution) -> bool:
    return not other_dimensions(solution, _SAME_RIG)


def _is_on_the_rig(solution: Solution) -> bool:
    """Its readings are plausible, and its dimensions are the lab's."""
    rubric = solution.scope.candidates.rubric
    readings = (solution.picks[id].candidate for id in solution.sources)
    is_plausible = all(
        rubric.is_off_rig(one.quantity) or one.quantity.admits(one.typical) for one in readings
    )
    return is_plausible and solution.likeness > _MOST_POINTS and _has_the_dimensions(solution)


def _shows_the_lab(solution: Solution, is_named: bool) -> bool:
    """A result follows from readings by the lab's formulas, or labels name them beyond doubt.

    Where the user has named the lab or its rig, less will do.
    """
    section, picks = solution.scope.section, solution.picks
    following = solution.following
    required = solution.scope.candidates.rubric.required[section.id]
    named = {id for id, pick in picks.items() if pick.candidate.sure >= SURE}
    if not section.is_series:
        is_whole = len(following) > 2 or len(named & section.own.keys()) >= min(4, len(section.own))
        return is_whole or (is_named and bool(following & required) and len(named) > 1)
    if not solution.is_complete:
        return is_named or (bool(solution.telling) and len(following & named) > 2)
    telling = solution.telling
    is_shown = [
        id for id in following if picks[id].fit == Fit.EXACT or id in named or picks[id].is_traced
    ]
    telling = [id for id in telling if id in is_shown]
    if telling and (solution.likeness > _MOST_POINTS or is_named):
        return len(following) > 1 or telling[0] in named
    if solution.scope.effort.is_exhausted and not is_named:
        return False
    contrary = len(solution.contrary)
    if not solution.sources <= named or (contrary > 2 * len(following) + 2 and not is_named):
        return False
    return is_named or (
        _is_on_the_rig(solution) and len(solution.sources) > 1 and solution.nearness >= 0
    )
