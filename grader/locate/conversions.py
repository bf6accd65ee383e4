"""A reading is often there twice: as it was written down, and converted or averaged."""

from grader.expressions.evaluation import Vector
from grader.graph.ranges import Range
from grader.labels.meaning import HINTED, SURE
from grader.locate.agreement import fit_of, is_proportional, is_unit_factor, ratio_of
from grader.locate.assignment import Fit, Value
from grader.locate.candidates import CERTAIN, Candidate
from grader.locate.solutions import Solution

_SAME_EXPONENT, _FEW_PER_CENT = 1e-3, 0.3
_MOST_POINTS = 0.8
_COARSEST = 0.02
_NEARLY_AS_SURE = 0.1
_NEAREST_IN_A_LIST = 3


def versions(solution: Solution, chosen: Candidate, others: set[Range]) -> list[Candidate]:
    """The reading as it was written down, then what was made of it. `others` are spoken for."""
    scope, own = solution.scope, chosen.range
    if chosen.sure == CERTAIN:
        return [chosen]
    used = {
        one
        for pick in solution.picks.values()
        if pick.fit > Fit.INPUT
        for one in scope.evidence.inputs_of(pick.candidate.range)
    }
    points = {node for one in others if one.varies for node in one.members}
    earlier, later = [], []
    for one in scope.candidates.inventory.by_size[len(own.nodes)]:
        if (
            one is own
            or (one in others and not chosen.quantity.keys.shared)
            or one.first.is_inner
            or (len(one.nodes) == 1 and one.first in points)
            or not _is_related(solution, chosen, one)
        ):
            continue
        if found := _as_version(solution, chosen, one):
            if _comes_before(solution, found, chosen):
                earlier.append(found)
            elif (
                one in used or (one.is_typed and not own.repeats and not one.repeats) or own.repeats
            ):
                later.append(found)
    earlier.sort(key=lambda c: (not c.range.repeats, not c.range.is_typed, -c.evidence))
    first = earlier[:1]
    between = [c for c in earlier[1:] if not c.range.is_typed]
    parts = set((first or [chosen])[0].range.repeats)
    return [
        c
        for c in (*first, *between, chosen, *later)
        if not any(c.range.nodes == part.nodes and not c.range.repeats for part in parts)
    ] or [chosen]


def _is_related(solution: Solution, chosen: Candidate, one: Range) -> bool:
    """One is computed from the other, or both have the quantity's label."""
    scope, own, id = solution.scope, chosen.range, chosen.quantity.id
    inventory = scope.candidates.inventory
    if one in scope.evidence.inputs_of(own) or own in scope.evidence.inputs_of(one):
        later, sooner = (own, one) if one in scope.evidence.inputs_of(own) else (one, own)
        inputs = scope.evidence.inputs_of(later)
        return abs(inputs[sooner] - 1) < (_FEW_PER_CENT if sooner.repeats else _SAME_EXPONENT)
    if one.repeats:
        return len(own.nodes) > 1 and not own.repeats and not own.members <= one.members
    if not (one.is_typed and own.is_typed) or own.first.is_inner:
        return False
    if own.is_even and not one.is_even:
        return False  # scattered cells that agree only in part are no earlier copy
    meaning = inventory.headings[one].best_for(id)
    if meaning.score(id) < max(SURE, meaning.best - _NEARLY_AS_SURE):
        return False
    if len(own.nodes) > 1 and _are_interleaved(one, own):
        return False
    apart = inventory.apart(one, own)
    return own.varies or (apart is not None and (len(own.nodes) > 1 or apart <= _NEAREST_IN_A_LIST))


def _are_interleaved(one: Range, other: Range) -> bool:
    """Whether they run through the same stretch of one row or column."""
    first, second = (sorted(node.place for node in line.members) for line in (one, other))
    is_one_line = any(len({(p[0], p[axis]) for p in (*first, *second)}) == 1 for axis in (1, 2))
    return is_one_line and first[0] < second[-1] and second[0] < first[-1]


def _as_version(solution: Solution, chosen: Candidate, one: Range) -> Candidate | None:
    """In the unit that makes the conversion right, or else in the one that it is said to be in."""
    candidates, own = solution.scope.candidates, chosen.range
    usual = [c for c in candidates.of(one, chosen.quantity) if c.factor == chosen.factor]
    if not usual:
        return None
    wanted = Value(chosen.values, _rounding(chosen))
    best = usual[0]
    for candidate in usual:
        steps = _rounding(candidate) if own.is_typed else [0.0] * len(one.nodes)
        if (
            fit_of(candidate, steps, wanted, 0.0).share > _MOST_POINTS
            and candidate.evidence > best.evidence - 1
        ):
            is_repeated = one.numbers == own.numbers and not one.repeats
            is_same_cell = len(own.nodes) == 1 and one.is_typed and own.is_typed
            return (
                None
                if is_repeated or (is_same_cell and candidate.scale == chosen.scale)
                else candidate
            )
    is_steady = not own.varies and not one.varies
    if one.repeats or not (is_steady or is_proportional(one, wanted)):
        return None
    if (
        one.is_typed
        and own.is_typed
        and (best.stated_unit in ("", chosen.stated_unit) or not chosen.stated_unit)
    ):
        return None
    is_named = best.sure >= HINTED or best.stated_unit or not one.is_typed
    ratio = ratio_of(best.values, chosen.values)
    # If it is right at most points, the others were read in another unit.
    return best if is_named and is_unit_factor(ratio) and abs(ratio - 1) > _COARSEST else None


def _rounding(candidate: Candidate) -> Vector:
    """A reading of 0.5 l is just that, and no rounded 0.54."""
    one = candidate.range
    share = min(one.rounding / 2, _COARSEST) if one.varies else 0.0
    return [share * abs(x) for x in candidate.values]


def _comes_before(solution: Solution, other: Candidate, chosen: Candidate) -> bool:
    scope, one, own = solution.scope, other.range, chosen.range
    if one.repeats or one in scope.evidence.inputs_of(own):
        return True
    if own.repeats or not one.is_typed:
        return False
    if (other.scale == 1) != (chosen.scale == 1):
        return chosen.scale == 1
    order = scope.candidates.inventory.reading_order
    return order(one.first.place) < order(own.first.place)
