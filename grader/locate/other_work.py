"""Sheets of another experiment, whose symbols may be the lab's: a T, an l, a t."""

from grader.graph.ranges import Range
from grader.labels.meaning import SURE
from grader.locate.assignment import Fit, Pick
from grader.locate.candidates import CERTAIN
from grader.locate.inventory import Inventory
from grader.locate.solutions import Solution

_FEWEST_POINTS = 4


def sheets_of_other_work(inventory: Inventory, solutions: list[Solution]) -> frozenset[str]:
    """Those that numbers were taken from, though they calculate a table of something else."""
    picks = [pick for solution in solutions for pick in solution.picks.values()]
    taken = {pick.candidate.range for pick in picks}
    ours = {
        _sheet(pick.candidate.range)
        for solution in solutions
        for pick in solution.picks.values()
        if _shows_the_lab(solution, pick)
    }
    for copy, original in inventory.copies.items():
        if copy.varies and _sheet(copy) != _sheet(original) and {copy, original} & taken:
            ours |= {_sheet(copy), _sheet(original)}
    others = set(map(_sheet, taken)) - ours
    if not ours or not others:
        return frozenset()
    return frozenset(others & _with_calculated_tables(inventory) - _linked(inventory))


def count_of_following(solutions: list[Solution], left_out: frozenset[str]) -> int:
    """The required results on the other sheets that follow from their inputs."""
    return sum(
        _sheet(solution.picks[id].candidate.range) not in left_out
        for solution in solutions
        for id in solution.following & _required(solution)
    )


def _shows_the_lab(solution: Solution, pick: Pick) -> bool:
    candidate = pick.candidate
    is_a_line = candidate.range.varies and not candidate.range.is_typed
    is_wanted = candidate.quantity.id in _required(solution) and pick.fit > Fit.INPUT
    is_sure = candidate.sure >= SURE or pick.is_traced or candidate.range.varies
    return candidate.sure == CERTAIN or is_a_line or (is_wanted and is_sure)


def _with_calculated_tables(inventory: Inventory) -> set[str]:
    sizes = (size for size in inventory.by_size if size >= _FEWEST_POINTS)
    lines = (one for size in sizes for one in inventory.by_size[size])
    return {_sheet(one) for one in lines if one.varies and one.is_uniform and not one.is_typed}


def _linked(inventory: Inventory) -> set[str]:
    """The sheets that refer to another, or that another refers to."""
    pairs = {(node.place[0], other.place[0]) for node in inventory.nodes for other in node.sources}
    return {name for pair in pairs if pair[0] != pair[1] for name in pair}


def _required(solution: Solution) -> frozenset[str]:
    return solution.scope.candidates.rubric.required[solution.scope.section.id]


def _sheet(one: Range) -> str:
    return one.first.place[0]
