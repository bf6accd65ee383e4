"""Whose a column is among linked series, where many quantities bear one label and one shape."""

from grader.locate.agreement import EXACT, scatter
from grader.locate.alignment import Column
from grader.locate.comparison import agreement
from grader.locate.tally import Tally
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity


def unlikeness(tally: Tally, column: Column, quantity: Quantity, chain: Chain) -> float:
    """A good measurement may equal its theory to a fraction of a per cent, but not in shape."""
    if not tally.section.is_linked:
        return 0.0
    return min(0.4, 200 * scatter(column.numbers, chain[quantity.id]))


def is_proof_open(tally: Tally, column: Column, quantity: Quantity) -> bool:
    """Whether a column that equals the quantity is neither taken nor more like another."""
    if not tally.section.is_linked:
        return True
    if column.places[0] in tally.survey.claimed and not quantity.keys.shared:
        return False
    own = unlikeness(tally, column, quantity, tally.right)
    return own <= 0.02 or not any(
        unlikeness(tally, column, other, tally.right) < own / 3
        and agreement(column, other, tally.right, EXACT)[0] >= EXACT
        for other in tally.wanted
    )


def is_anothers(
    tally: Tally, column: Column, quantity: Quantity, numbers: float, own: Chain
) -> bool:
    """Whether a column that has only its label for this quantity has more for another."""
    if not tally.section.is_linked or numbers >= EXACT or quantity.keys.shared:
        return False
    is_disputed = not column.at_home or is_explained_elsewhere(tally, column)
    is_ours = (
        _is_beside_own_readings(tally, column)
        or _is_in_own_table(tally, column, quantity)
        or _is_twin(tally, column, quantity)
    )
    if is_disputed and not is_ours:
        return True
    meaning, required = column.run.meaning, tally.required
    return any(
        (agreement(column, other, own)[0], other.id in required)
        > (numbers, quantity.id in required)
        for other in tally.wanted
        if other is not quantity
        and meaning.score(other.id) >= meaning.score(quantity.id) - 0.01
        and not tally.part.first(other.id)
    )


def is_explained_elsewhere(tally: Tally, column: Column) -> bool:
    """Whether the numbers are one of a linked series' values, as far as those are known."""
    return any(
        agreement(column, quantity, chain, EXACT)[0] >= EXACT
        for other in tally.linked
        if len(column.numbers) == other.part.size
        for chain in [other.own()]
        for quantity in other.wanted
    )


def _is_beside_own_readings(tally: Tally, column: Column) -> bool:
    """In rows that hold the readings of this series alone, whatever a title seems to say."""
    axis = 1 if column.run.down else 2
    start = column.places[0]
    theirs = (
        other.part.entries[id][0].place
        for other in tally.linked
        for id in other.part.sources
        if not other.section.quantities[id].keys.shared
    )
    return column.in_table and all((p[0], p[axis]) != (start[0], start[axis]) for p in theirs)


def _is_in_own_table(tally: Tally, column: Column, quantity: Quantity) -> bool:
    """A required result, under the series' title and in the rows of its other results."""
    axis = 1 if column.run.down else 2
    start = column.places[0]
    results = (e.place for e, *_ in tally.part.entries.values() if e.quantity.is_result)
    is_beside = any((place[0], place[axis]) == (start[0], start[axis]) for place in results)
    return column.backing > 0 and quantity.id in tally.required and is_beside


def _is_twin(tally: Tally, column: Column, quantity: Quantity) -> bool:
    """Whether it stands right after another series' column of this quantity."""
    sheet, row, left = column.places[0]
    before = (sheet, row, left - 1) if column.run.down else (sheet, row - 1, left)
    entries = (other.part.first(quantity.id) for other in tally.linked)
    return column.backing >= 0 and any(entry and entry.place == before for entry in entries)
