"""One column held against one quantity: how well it agrees, and in which unit to read it."""

import math
from functools import lru_cache

from grader.expressions.evaluation import Vector, at
from grader.labels.lexicon import phrase
from grader.locate.agreement import (
    CLOSE,
    EXACT,
    PROOF,
    SAME_SHAPE,
    equal,
    may_be_proportional,
    proportion,
    varies,
)
from grader.locate.alignment import Column
from grader.locate.entries import Entry, oriented, single
from grader.locate.frames import entry_at, stated_unit
from grader.locate.model import Part
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity
from grader.units import unit_of, with_power_reversed


def agreement(
    column: Column, quantity: Quantity, chain: Chain, least: float = 0.0
) -> tuple[float, str]:
    """How well the numbers agree with what the chain predicts, and in which unit.

    A caller that cares only for `least` or better is spared the search for a proportion.
    """
    meaning, steps = column.run.meaning, column.steps
    predictions = chain.forms(quantity)
    numbers = column.sizes if quantity.keys.magnitude else column.numbers
    if quantity.is_uncertainty and meaning.relative:
        base = chain[quantity.keys.uncertainty_of[0]]
        relative = [at(predictions[0], i) / (x or math.nan) for i, x in enumerate(base)]
        return SAME_SHAPE * bool(proportion(numbers, steps, relative)), ""
    scales = _scales(quantity, meaning.units.get(quantity.id) or stated_unit(column.run, quantity))
    best = (0.0, "")
    for predicted in predictions:
        if len(predicted) not in (1, len(numbers)):
            continue
        for text, scale in scales.items():
            if _may_equal(numbers, predicted, scale) and equal(numbers, steps, predicted, scale):
                fine = [min(step, 0.01 * abs(x)) for step, x in zip(steps, numbers, strict=True)]
                is_proof = varies(predicted) and equal(
                    numbers, fine, predicted, scale, 0.0012, 0.85
                )
                return PROOF if is_proof else EXACT, text
        is_worth_trying = least < EXACT and may_be_proportional(numbers, predicted)
        if is_worth_trying and (ratio := proportion(numbers, steps, predicted)):
            close = next(
                (text for text, scale in scales.items() if 0.94 < ratio / scale < 1.06), None
            )
            best = max(best, (SAME_SHAPE, "") if close is None else (CLOSE, close))
    return best


def _may_equal(numbers: Vector, predicted: Vector, scale: float) -> bool:
    """A quick look at three points, since nearly every pair tried is far apart."""
    if len(predicted) == 1 or len(numbers) < 3:
        return True
    for point in (-1, 0, len(numbers) // 2):
        wanted = scale * predicted[point]
        if not abs(numbers[point] - wanted) > 0.31 * abs(wanted):
            return True
    return False


@lru_cache(maxsize=4096)
def _scales(quantity: Quantity, stated: str) -> dict[str, float]:
    """The units that the column may be in, each with its number for one of the rubric's unit."""
    units = [stated, with_power_reversed(stated)]
    if not stated or quantity.keys.lenient:
        units = [quantity.unit_text, *quantity.usual_units]
    own = quantity.unit
    return {text: own.scale / u.scale for text in units if (u := unit_of(text, own.dimension))}


def column_entry(column: Column, quantity: Quantity, part: Part) -> Entry:
    entry = entry_at(column.run, list(column.positions), quantity)
    is_setting = quantity.keys.once or quantity.section != part.section.id
    return single(entry) if is_setting and len(column.places) == 1 else entry


def in_shown_unit(entry: Entry, unit: str, part: Part, predicted: Vector) -> Entry:
    """`unit` is the one in which its numbers agree with the prediction, if there is one."""
    quantity = entry.quantity
    if entry.relative:
        return entry
    entry = oriented(entry, predicted)
    if entry.stated_unit:
        return min((entry, *entry.with_power_reversed()), key=lambda e: distance(e, predicted))
    if unit or not quantity.is_uncertainty:
        return entry.read_in(unit, entry.factor) if unit else entry
    # An uncertainty without a unit is in that of its quantity, or in the one that fits.
    units = [other.unit for other in part.entries.get(quantity.keys.uncertainty_of[0], [])]
    units += [quantity.unit_text, *(quantity.usual_units if quantity.range else ())]
    return min(map(entry.read_in, units), key=lambda e: round(distance(e, predicted), 1))


def by_convention(entry: Entry, survey: Survey, right: Chain) -> Entry:
    """A convention with another factor counts where the workbook names it."""
    quantity = entry.quantity
    family = quantity.keys.like or next(iter(quantity.keys.uncertainty_of), quantity.id)
    convention = right.section.quantities.get(family, quantity).keys.convention
    if not convention or entry.relative:
        return entry
    if not survey.mentions({word for text in convention.labels for word in phrase(text)}):
        return entry
    other = entry.read_in(entry.unit, convention.factor)
    return min((entry, other), key=lambda e: distance(e, right[quantity.id]))


def converted_copy(entry: Entry, reading: Entry) -> Entry:
    options = [entry, *map(entry.read_in, reading.quantity.usual_units)]
    fitting = (option for option in options if distance(option, reading.values) < 0.1)
    return oriented(entry if entry.stated_unit else next(fitting, entry), reading.values)


def distance(entry: Entry, predicted: Vector) -> float:
    """The typical gap between the two, as a logarithm."""
    pairs = zip(
        entry.values,
        predicted * len(entry.values) if len(predicted) == 1 else predicted,
        strict=False,
    )
    gaps = sorted(abs(math.log(abs(x / p))) for x, p in pairs if abs(x) > 0 and abs(p) > 0)
    return gaps[len(gaps) // 2] if gaps else math.inf
