"""Tell which of a series' columns holds which quantity, by its label and its numbers."""

from grader.expressions.evaluation import Vector
from grader.labels.meaning import SURE
from grader.locate.agreement import CLOSE, PROOF, SAME_SHAPE, equal, varies
from grader.locate.alignment import Column
from grader.locate.comparison import agreement, column_entry
from grader.locate.rivalry import is_anothers, is_proof_open, unlikeness
from grader.locate.side_columns import spares, take_constants, take_copies, take_inline_spreads
from grader.locate.tally import AT_HOME, Tally
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity


def assign_results(series: list[Tally]) -> None:
    """What is certain is taken in every series first, since linked ones compete for columns."""
    for tally in series:
        tally.linked = [other for other in series if tally.section.is_linked and other is not tally]
        _take_proven(tally, [q for q in tally.wanted if not q.is_uncertainty])
        take_constants(tally)
    elsewhere: dict[str, Vector] = {}
    for tally in series:
        tally.given |= elsewhere
        tally.forget_taken()
        _take_in_order(tally, [q for q in tally.wanted if not (q.is_uncertainty or q.keys.lenient)])
        elsewhere |= tally.own().exports(tally.part.id)
    for tally in series:
        _take_the_rest(tally)


def _take_the_rest(tally: Tally) -> None:
    tally.forget_taken()
    tally.free = [column for column in tally.free if column.at_home or tally.is_shared(column)]
    extras = [q for q in tally.wanted if q.keys.lenient and not q.is_uncertainty]
    spreads = [q for q in tally.wanted if q.is_uncertainty]
    stated = [q for q in spreads if q.range]
    take_copies(tally, tally.part.sources)
    take_inline_spreads(tally)
    _take_in_order(tally, extras, by_label=False)
    _take_in_order(tally, stated, among=[c for c in tally.free if not varies(c.numbers)])
    _take_in_order(tally, [q for q in spreads if q not in stated])
    _take_in_order(tally, stated)
    _take_in_order(tally, extras)
    take_copies(tally, tally.part.entries.keys())
    take_inline_spreads(tally)
    tally.survey.in_series.update(c.run for c in tally.columns if c.affinity > AT_HOME)
    tally.part.spares = spares(tally)


def _take_proven(tally: Tally, quantities: list[Quantity]) -> None:
    """What equals the value from the raw readings is that quantity, whatever it is called."""
    columns = [column for column in tally.free if column.at_home and not column.run.mapped]
    pairs = [
        (
            column.run.meaning.score(quantity.id)
            + 0.01 * column.affinity
            + 0.05 * column.in_table
            - unlikeness(tally, column, quantity, tally.right)
            - 0.001 * rank,
            column,
            quantity,
        )
        for rank, quantity in enumerate(quantities)
        for column in columns
        if agreement(column, quantity, tally.right, PROOF)[0] == PROOF
    ]
    for _, column, quantity in sorted(pairs, key=lambda pair: -pair[0]):
        if (
            column in tally.free
            and not tally.part.first(quantity.id)
            and is_proof_open(tally, column, quantity)
            and not _is_copy(tally, column, quantity)
        ):
            tally.take(column, tally.read(column, quantity, tally.right))


def _take_in_order(
    tally: Tally,
    quantities: list[Quantity],
    by_label: bool = True,
    among: list[Column] | None = None,
) -> None:
    """Each quantity is predicted from the student's own earlier ones, right or wrong."""
    own, exactly = tally.own(), [0.0] * tally.part.size
    for quantity in quantities:
        free = [column for column in tally.free if among is None or column in among]
        if tally.part.first(quantity.id) or not free:
            continue
        scored = [(_score(tally, column, quantity, own, by_label), column) for column in free]
        score, column = max(scored, key=lambda pair: pair[0])
        if score > 0:
            tally.take(column, tally.read(column, quantity, own))
            taken = tally.given.get(quantity.id, [])
            if not equal(taken, exactly, own[quantity.id], tolerance=1e-4, most=1):
                own = tally.own()


def _score(tally: Tally, column: Column, quantity: Quantity, own: Chain, by_label: bool) -> float:
    meaning, label = column.run.meaning, tally.label(column, quantity)
    if column.run.mapped:
        return 9.0 * (label > 1)
    # Under a label that says otherwise, or nothing of an extra, only a proof will do.
    is_open = label >= 0.5 if quantity.keys.lenient else label >= 0.3 or meaning.best < SURE
    least = 0.0 if is_open else PROOF
    numbers = agreement(column, quantity, own, least)[0]
    if numbers < PROOF:
        numbers = max(numbers, agreement(column, quantity, tally.right, least)[0])
    is_named = label >= max(0.5, meaning.best - 0.08)
    if quantity.is_uncertainty and label >= 0.5 and not numbers:
        values = column_entry(column, quantity, tally.part).values
        numbers = SAME_SHAPE * equal(values, [0.0] * len(values), own[quantity.id], tolerance=0.7)
    is_shown = numbers == PROOF or (numbers >= CLOSE and is_open and not meaning.scratch)
    is_said = by_label and (
        (is_named and label >= SURE)
        or (label >= 0.5 and numbers > 0 and (is_named or quantity.is_uncertainty))
    )
    if (
        not (is_shown or is_said)
        or _is_better_named(tally, column, label, numbers, own)
        or _is_copy(tally, column, quantity)
        or is_anothers(tally, column, quantity, numbers, own)
    ):
        return 0.0
    # A step may be worked again in another series' table, and is marked in its own.
    is_step = quantity.id not in tally.required and not quantity.keys.shared
    place = -1.3 * (is_step and column.backing < 0 and not column.at_home)
    place += 0.05 * (max(0, column.affinity) + 2 * column.in_table) - 0.0001 * column.run.line
    return 0.1 + label + numbers + place - unlikeness(tally, column, quantity, own)


def _is_copy(tally: Tally, column: Column, quantity: Quantity) -> bool:
    """Whether the label names a quantity already found, and the numbers are that one's too."""
    meaning = column.run.meaning
    first = tally.part.first(meaning.likeliest)
    is_other = meaning.best >= max(SURE, meaning.score(quantity.id) + 0.1)
    return bool(
        first and is_other and equal(column.numbers, column.steps, first.numbers, tolerance=0.001)
    )


def _is_better_named(
    tally: Tally, column: Column, label: float, numbers: float, own: Chain
) -> bool:
    """Whether a quantity still to be found suits the label better and the numbers as well."""
    return numbers > 0 and any(
        column.run.meaning.score(other.id) > label + 0.05
        and not tally.part.first(other.id)
        and agreement(column, other, own)[0] >= numbers
        for other in tally.wanted
    )
