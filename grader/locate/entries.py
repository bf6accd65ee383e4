"""A student's numbers as one quantity, converted to the rubric's unit."""

import math
from itertools import pairwise
from statistics import median
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from grader.expressions.evaluation import NAN, Vector
from grader.rubric.model import Quantity
from grader.sheets.addresses import Place, address, ranges
from grader.sheets.model import Cell
from grader.sheets.precision import rounding_steps
from grader.units import NONE, any_unit, unit_of

# Far beyond any lab's numbers, and small enough that their squares' squares do not overflow.
_SMALLEST, _LARGEST = 1e-30, 1e30


class Entry(Struct, frozen=True, eq=False):
    """One quantity as it stands in one row or column, or in one cell."""

    quantity: Quantity
    cells: tuple[Cell | None, ...]
    places: tuple[Place | None, ...]
    label: str
    sure: float
    """How well its label names the quantity."""
    stated_unit: str
    unit: str
    """The unit that it is read in, which the student may have left out or stated wrongly."""
    numbers: Vector
    values: Vector
    """The numbers converted to the rubric's unit."""
    steps: Vector
    """One unit in the last typed digit, also converted."""
    relative: bool = False
    factor: float = 1.0
    """What the student's convention differs by, besides the unit."""
    repeats: tuple["Entry", ...] = ()
    """The repeated readings of which this is the mean."""

    def but(self, **changes: Any) -> "Entry":
        return replace(self, **changes)

    def read_in(self, unit: str, factor: float = 1.0) -> "Entry":
        if self.repeats:
            return mean_of(tuple(repeat.read_in(unit, factor) for repeat in self.repeats))
        values, steps = _converted(self.quantity, self.cells, unit, factor)
        return replace(self, unit=unit, values=values, steps=steps, factor=factor)

    def plausible_readings(self) -> list["Entry"]:
        """The entry in each of the usual units that brings it into the quantity's range."""
        readings = (self.read_in(unit) for unit in self.quantity.usual_units)
        return [reading for reading in readings if self.quantity.admits(reading.typical)]

    def ranges(self, points: list[int] | None = None) -> list[str]:
        if self.repeats:
            return [text for repeat in self.repeats for text in repeat.ranges(points)]
        chosen = range(len(self.places)) if points is None or len(self.places) == 1 else points
        places = [place for point in chosen if (place := self.places[point])]
        strides = {(b[0] == a[0], b[1] - a[1], b[2] - a[2]) for a, b in pairwise(places)}
        if len(places) == len(self.places) > 2 and len(strides) == 1:
            return [address(places[0], places[-1])]  # also where points take several rows each
        return ranges(places)

    @property
    def place(self) -> Place:
        return next(place for place in self.places if place)

    @property
    def typical(self) -> float:
        return median([x for x in self.values if x == x] or [NAN])

    @property
    def is_typed(self) -> bool:
        return not any(cell and any(map(str.isalpha, cell.formula)) for cell in self.cells)


def make_entry(
    quantity: Quantity,
    cells: list[Cell | None],
    places: list[Place | None],
    label: str,
    sure: float,
    unit: str,
    relative: bool = False,
) -> Entry:
    inline = (cell.unit for cell in cells if cell and cell.unit)
    stated = next((text for text in inline if unit_of(text, quantity.unit.dimension)), unit)
    if quantity.is_uncertainty and any(cell and cell.unit in ("1", "%") for cell in cells):
        relative, stated = True, next(cell.unit for cell in cells if cell and cell.unit)
    numbers = [cell.number if cell and cell.kind == "number" else NAN for cell in cells]
    read_in = stated or quantity.unit_text
    values, steps = _converted(quantity, tuple(cells), read_in, 1.0)
    has_unit = quantity.unit.dimension != NONE and unit_of(stated, quantity.unit.dimension)
    relative = relative and quantity.is_uncertainty and not has_unit
    return Entry(
        quantity,
        tuple(cells),
        tuple(places),
        label,
        sure,
        stated,
        read_in,
        numbers,
        values,
        steps,
        relative,
    )


def at_points(entry: Entry, points: list[int]) -> Entry:
    if entry.repeats:
        return mean_of(tuple(at_points(repeat, points) for repeat in entry.repeats))
    return replace(
        entry,
        cells=tuple(entry.cells[point] for point in points),
        places=tuple(entry.places[point] for point in points),
        numbers=[entry.numbers[point] for point in points],
        values=[entry.values[point] for point in points],
        steps=[entry.steps[point] for point in points],
    )


def single(entry: Entry) -> Entry:
    """A column that holds only one number, as that number."""
    filled = [point for point, x in enumerate(entry.values) if not math.isnan(x)]
    return at_points(entry, filled[:1]) if len({entry.values[p] for p in filled}) == 1 else entry


def middle(entry: Entry) -> Entry:
    """Its median point alone."""
    filled = [point for point, x in enumerate(entry.values) if not math.isnan(x)]
    filled.sort(key=entry.values.__getitem__)
    return at_points(entry, filled[len(filled) // 2 :][:1])


def mean_of(repeats: tuple[Entry, ...]) -> Entry:
    def means(vectors: list[Vector]) -> Vector:
        rows = [[x for x in row if not math.isnan(x)] for row in zip(*vectors, strict=True)]
        return [sum(row) / len(row) if row else NAN for row in rows]

    return replace(
        repeats[0],
        numbers=means([repeat.numbers for repeat in repeats]),
        values=means([repeat.values for repeat in repeats]),
        repeats=repeats,
    )


def _converted(
    quantity: Quantity, cells: tuple[Cell | None, ...], unit: str, factor: float
) -> tuple[Vector, Vector]:
    own = quantity.unit
    column = unit_of(unit, own.dimension) or any_unit(unit) or own
    values, steps = [], []
    for cell, step in zip(cells, rounding_steps(cells, quantity.is_uncertainty), strict=True):
        if cell is None or cell.kind != "number":
            values.append(NAN)
            steps.append(0.0)
            continue
        found = (cell.unit and unit_of(cell.unit, own.dimension)) or column
        scale = factor * found.scale / own.scale
        value = cell.number * scale
        if found.offset != own.offset and not quantity.is_uncertainty:
            value = found.convert(cell.number, own)
        if not _SMALLEST < abs(value) < _LARGEST:
            value = math.copysign(_LARGEST, value) if abs(value) > 1 else 0.0
        values.append(abs(value) if quantity.keys.magnitude else value)
        steps.append(step * abs(scale))
    return values, steps
