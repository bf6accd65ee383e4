"""Lines of cells: filled formulas and pasted columns."""

import math
import statistics
from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from grader.sheets.numbers import parse_cell
from tests.marking.transformations.cells import is_label, is_number, typed_cell
from tests.marking.transformations.formulas import shape_of

DOWN, ACROSS = (1, 0), (0, 1)


class _Line(NamedTuple):
    places: list
    direction: tuple


def moved_by(place, direction, steps):
    return place[0], place[1] + steps * direction[0], place[2] + steps * direction[1]


def _runs(kinds, direction):
    """The unbroken lines of places that are of one kind."""
    for place, kind in kinds.items():
        if kinds.get(moved_by(place, direction, -1)) != kind:
            places = [place]
            while kinds.get(moved_by(place, direction, len(places))) == kind:
                places.append(moved_by(place, direction, len(places)))
            yield _Line(places, direction)


def formula_lines(cells):
    """Each formula that gives a number, in one line: filled down, filled across or lone."""
    shapes = {p: shape_of(p, cell) for p, cell in cells.items() if cell.formula and is_number(cell)}
    lines = []
    while shapes:
        runs = [*_runs(shapes, DOWN), *_runs(shapes, ACROSS)]
        for line in sorted(runs, key=lambda line: -len(line.places)):
            if all(place in shapes for place in line.places):
                lines.append(line)
                for place in line.places:
                    del shapes[place]
    return lines


def _pasted_lines(cells):
    """Lines of numbers that differ. A quantity runs the way in which its size changes least."""
    sizes = {p: math.log(abs(c.number)) for p, c in cells.items() if is_number(c) and c.number}

    def roughness(direction):
        pairs = ((place, moved_by(place, direction, 1)) for place in sizes)
        return statistics.median([abs(sizes[a] - sizes[b]) for a, b in pairs if b in sizes] or [99])

    runs = _runs(dict.fromkeys(sizes, "number"), min(DOWN, ACROSS, key=roughness))
    return [line for line in runs if len({sizes[place] for place in line.places}) > 2]


def line_beside(line, free_corner, used):
    """Unused places level with the line, beyond the sheet's cells."""
    free_row, free_column = free_corner
    _, row, column = line.places[0]
    sideways = ACROSS if line.direction == DOWN else DOWN
    steps = free_column - column if line.direction == DOWN else free_row - row
    while any(moved_by(place, sideways, steps) in used for place in line.places):
        steps += 1
    return [moved_by(place, sideways, steps) for place in line.places]


def some_results(cells, chance):
    """A few calculated lines of one table, or else a few lone results."""
    calculated = formula_lines(cells)
    tables = defaultdict(list)
    if calculated:
        for line in calculated:
            sheet, row, column = line.places[0]
            if len(line.places) > 1:
                start = row if line.direction == DOWN else column
                tables[sheet, line.direction, start, len(line.places)].append(line)
            elif is_label(cells.get((sheet, row, column - 1))):
                tables[sheet, ACROSS].append(line._replace(direction=ACROSS))
            else:
                tables[sheet, DOWN].append(line)
    else:
        for line in _pasted_lines(cells):
            sheet, row, column = line.places[0]
            tables[sheet, row if line.direction == DOWN else column, len(line.places)].append(line)
    if not tables:
        return []
    sizes = [sum(len(line.places) for line in table) for table in tables.values()]
    [table] = chance.choices(list(tables.values()), sizes)
    return sorted(chance.sample(table, min(len(table), chance.randint(2, 5))))


def header_of(line, cells):
    """The one or two labels that stand before a line, such as a symbol and a unit."""
    header = []
    for steps in (-1, -2):
        cell = cells.get(moved_by(line.places[0], line.direction, steps))
        if not is_label(cell):
            break
        header.insert(0, cell)
    return header


def rounded_to(cell, digits):
    exponent = int(f"{cell.number:e}".partition("e")[2])
    pasted = typed_cell(cell.number, digits - 1 - exponent)
    # As in a file, the last typed digit is the last that shows.
    step = parse_cell(f"{pasted.number:.15g}").step
    return replace(pasted, step=step, unit=cell.unit)
