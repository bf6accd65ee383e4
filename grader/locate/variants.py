"""The same calculation for other inputs: scenarios, what-ifs."""

from collections.abc import Iterator
from dataclasses import replace

from grader.graph.copies import is_copy
from grader.graph.nodes import Node
from grader.graph.ranges import Range
from grader.labels.meaning import SURE
from grader.locate.assignment import Fit
from grader.locate.scope import Scope
from grader.locate.search import Search
from grader.locate.solutions import Solution
from grader.locate.weights import SECTION

_MOST_VARIANTS, _MOST_FAILURES = 30, 3
_COARSE = 0.02
_TIE = 0.1


def with_variants(first: Solution) -> list[Solution]:
    """The same calculation again, for as long as there are results that no case has taken."""
    cases = [first]
    if not first.following:
        return cases
    failed: list[frozenset[Node]] = []
    tried = set(_copies_of_results(first))
    scope = replace(first.scope, candidates=first.scope.candidates.without_map())
    results = sorted(_last_results(scope, first), key=lambda one: _distance(one, first))
    for result in results:
        if len(cases) > _MOST_VARIANTS or len(failed) >= _MOST_FAILURES:
            break
        used = frozenset().union(*(case.assignment.used for case in cases))
        if result.first in tried | used or _is_made_of(result, cases) or _is_a_point(scope, result):
            continue
        if result.has_formulas and any(result.first in cells for cells in failed):
            continue
        within = _around(scope, result)
        case = Search(
            replace(
                scope,
                reusable=used | scope.reusable,
                taken=scope.taken | (tried - used),
                within=within,
            )
        ).best()
        if case and _is_a_variant(case, first):
            cases.append(case)
            tried.update(_copies_of_results(case))
        else:
            failed.append(within)
    fullest = max(case.worth for case in cases)
    cases.sort(key=_place_of_results)
    if first.scope.candidates.mapped:
        main = first
    else:
        main = next(case for case in cases if 2 * case.worth >= fullest)
    return [main, *(case for case in cases if case is not main)]


def _copies_of_results(case: Solution) -> Iterator[Node]:
    """A summary that repeats a case's last results is no case of its own."""
    inventory = case.scope.candidates.inventory
    required = inventory.rubric.required[case.scope.section.id]
    for pick in (pick for id, pick in case.picks.items() if id in required):
        own = pick.candidate.range
        for one in inventory.by_size[1]:
            if (one.is_typed or own in case.scope.evidence.inputs_of(one)) and is_copy(one, own):
                is_read = one.is_typed and (one.first in inventory.fed or one.rounding > _COARSE)
                if not is_read and (not one.is_typed or inventory.apart(one, own) not in (1, 2)):
                    yield one.first


def _place_of_results(case: Solution) -> tuple[int, int, int]:
    picks = [pick for pick in case.picks.values() if pick.fit > Fit.INPUT] or list(
        case.picks.values()
    )
    inventory = case.scope.candidates.inventory
    required = inventory.rubric.required[case.scope.section.id]
    picks = [pick for pick in picks if pick.candidate.quantity.id in required] or picks
    return inventory.reading_order(picks[0].candidate.range.first.place)


def _last_results(scope: Scope, first: Solution) -> Iterator[Range]:
    """The free numbers that are labelled as a last result, or computed much as the first case's."""
    required = scope.candidates.rubric.required[scope.section.id]
    headings = scope.candidates.inventory.headings
    for quantity in (q for id, q in scope.section.own.items() if id in required):
        named, own = scope.candidates.labelled(quantity.id, 1), first.picks.get(quantity.id)
        for one in scope.free_ranges(quantity):
            meaning = headings[one].best_for(quantity.id)
            is_named = one in named and meaning.best < max(SURE, meaning.score(quantity.id) + _TIE)
            if is_named or (own and scope.evidence.is_akin(one, own.candidate.range)):
                yield one


def _distance(result: Range, first: Solution) -> tuple[bool, bool, int]:
    """Scenarios share their formulas, and their rows or columns."""
    own, place = [pick.candidate.range.first for pick in first.picks.values()], result.first.place
    is_alike = result.has_formulas and any(node.lineage == result.first.lineage for node in own)
    is_in_line = any(n.place[:2] == place[:2] or n.place[::2] == place[::2] for n in own)
    steps = (abs(n.place[1] - place[1]) + abs(n.place[2] - place[2]) for n in own)
    return not is_alike, not is_in_line, min(steps)


def _is_made_of(result: Range, cases: list[Solution]) -> bool:
    """A conversion or a comparison of last results is no case of its own."""
    scope = cases[0].scope
    required = scope.candidates.rubric.required[scope.section.id]
    inputs = scope.evidence.inputs_of(result)
    picks = (pick for case in cases for id, pick in case.picks.items() if id in required)
    return any(pick.candidate.range in inputs for pick in picks)


def _is_a_point(scope: Scope, result: Range) -> bool:
    """One of a line of numbers that are computed from the readings of a series."""
    inputs = scope.evidence.inputs_of(result)
    is_in_a_line = scope.candidates.inventory.is_in_a_line(result)
    return is_in_a_line and any(one.first in scope.taken for one in inputs)


def _around(scope: Scope, result: Range) -> frozenset[Node]:
    """What it is computed from and what it feeds, or if it is pasted, its row and its column."""
    singles, inputs_of = scope.candidates.inventory.by_size[1], scope.evidence.inputs_of
    if result.is_typed:
        place = result.first.place
        nodes = (one.first for one in singles)
        return frozenset(n for n in nodes if n.place[:2] == place[:2] or n.place[::2] == place[::2])
    fed = [one for one in singles if result in inputs_of(one)]
    steps = (step for one in (result, *fed) for step in (one, *inputs_of(one)))
    return frozenset(step.first for step in steps if len(step.nodes) == 1)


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
