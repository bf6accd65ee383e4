"""Changes to a workbook that leave the student's work as right or as wrong as it was.

Each takes a workbook and a `random.Random`, and gives a new workbook in which every formula
still has its saved value. A workbook that offers nothing to change comes back equal.
"""

import math
from collections import defaultdict

from msgspec.structs import replace

from grader.sheets.formulas import functions
from grader.sheets.model import Area, Cell
from grader.sheets.numbers import parse_cell
from tests.marking.transformations.cells import (
    FAR,
    areas_read_in,
    cells_of,
    edited,
    free_corner_of,
    is_label,
    is_plain,
    is_within,
    only_cell,
    with_sheet,
)
from tests.marking.transformations.experiments import cooling_sheet, logger_sheet, resistivity_sheet
from tests.marking.transformations.formulas import (
    TOKEN,
    USING_ADDRESSES,
    a1,
    shape_of,
    target_of,
    transposed_formula,
    with_numbers,
)
from tests.marking.transformations.lines import (
    DOWN,
    formula_lines,
    header_of,
    line_beside,
    moved_by,
    rounded_to,
    some_results,
)
from tests.marking.transformations.parts import Parts


def erase_labels(workbook, chance):
    """Erase half of the text cells, or in one case of four all. Text that formulas read stays."""
    read = areas_read_in(workbook)
    labels = [
        place
        for place, cell in cells_of(workbook).items()
        if cell.kind == "text" and not is_within(place, read)
    ]
    if chance.random() >= 1 / 4:
        labels = chance.sample(labels, math.ceil(len(labels) / 2))
    return edited(workbook, dict.fromkeys(labels))


def transpose(workbook, chance):
    """Swap rows and columns on every sheet."""

    def turned(area):
        return Area(area.sheet, area.left, area.top, area.right, area.bottom)

    sheets = []
    for sheet in workbook.sheets:
        cells = {}
        for (row, column), cell in sheet.cells.items():
            # A sheet has too few columns for a stray cell in one of its last rows.
            position = (column, row) if max(row, column) < FAR else (row, column)
            formula = transposed_formula(cell.formula, workbook.names)
            cells[position] = replace(cell, formula=formula)
        merged = tuple(map(turned, sheet.merged))
        sheets.append(replace(sheet, cells=dict(sorted(cells.items())), merged=merged))
    names = {name: turned(area) for name, area in workbook.names.items()}
    return replace(workbook, sheets=tuple(sheets), names=names)


def type_constants(workbook, chance):
    """Type shared, absolute and named numbers into the formulas. Their cells stay or go.

    A line of readings that several formulas share is typed in too, in one case of four.
    """
    cells = cells_of(workbook)
    readers, constants, lines = defaultdict(set), set(), defaultdict(set)
    for place, cell in cells.items():
        for index, token in enumerate(TOKEN.finditer(cell.formula)):
            if target := target_of(token, place[0], workbook):
                readers[target].add(place)
                lines[place[0], shape_of(place, cell), index].add(target)
                if token["name"] or token["area"].count("$") == 2:
                    constants.add(target)

    typed = {place for place in readers if is_plain(cells.get(place)) and not cells[place].formula}
    chosen = {place for place in typed if place in constants or len(readers[place]) > 1}
    readings = [line - constants for line in lines.values() if len(line) > 2]
    if chance.random() >= 1 / 4:
        chosen = chosen.difference(*readings)

    going = {place for place in sorted(chosen) if chance.random() < 1 / 2}
    for line in readings:
        # A line goes whole or not at all, and a number typed over a formula is a result.
        goes = line and line <= chosen and min(line) in going
        going = going | line if goes else going - line

    numbers = {place: cells[place] for place in chosen}
    rewritten = edited(
        workbook,
        {
            place: with_numbers(cell, place[0], numbers, workbook)
            for place, cell in cells.items()
            if cell.formula and not functions(cell.formula) & USING_ADDRESSES
        },
    )
    still_read = areas_read_in(rewritten)
    gone = {place for place in going if not is_within(place, still_read)}
    names = {name: area for name, area in workbook.names.items() if only_cell(area) not in gone}
    return replace(edited(rewritten, dict.fromkeys(gone)), names=names)


def split_formulas(workbook, chance):
    """Move a part of about half of the formulas into unlabelled lines beyond the used cells."""
    cells = cells_of(workbook)
    taken = areas_read_in(workbook)
    free = {sheet.name: free_corner_of(sheet, taken) for sheet in workbook.sheets}
    lines = formula_lines(cells)
    chance.shuffle(lines)
    changes = {}
    for line in lines:
        if changes and chance.random() < 1 / 2:
            continue
        parts = [Parts(cells[place].formula, place[0], cells, workbook) for place in line.places]
        spans = sorted(set.intersection(*(set(part.values) for part in parts)))
        spare = line_beside(line, free[line.places[0][0]], changes)
        if not spans or any(is_within(place, taken) for place in spare):
            continue
        span = chance.choice(spans)
        for place, new, part in zip(line.places, spare, parts, strict=True):
            before, moved, after = part.cut(span)
            changes[new] = Cell("number", number=part.values[span], formula=moved)
            changes[place] = replace(cells[place], formula=before + a1(*new[1:]) + after)
    return edited(workbook, changes)


def add_rounded_copy(workbook, chance):
    """Paste some calculated lines again, to 3 or 4 digits, as a table for the report."""
    cells = cells_of(workbook)
    lines = some_results(cells, chance)
    if not lines:
        return workbook
    digits = chance.choice([3, 4])
    order = list(range(len(lines[0].places)))
    arrangement = chance.choice(["same", "same", "sorted", "reversed"])
    if arrangement == "sorted":
        key = chance.choice(lines)
        order.sort(key=lambda point: cells[key.places[point]].number)
    elif arrangement == "reversed":
        order.reverse()

    headers = [header_of(line, cells) for line in lines]
    depth = max(map(len, headers))
    table = {}
    for index, (line, header) in enumerate(zip(lines, headers, strict=True)):
        copied = header + [rounded_to(cells[line.places[point]], digits) for point in order]
        after = moved_by(line.places[-1], line.direction, 1)
        if len(order) == 1 and is_label(cells.get(after)):
            copied.append(cells[after])  # a lone result's unit
        for along, cell in enumerate(copied, depth - len(header)):
            table[(along, index) if line.direction == DOWN else (index, along)] = cell

    if chance.random() < 1 / 2:
        name = chance.choice(["Report", "do sprawozdania", "Sheet2"])
        return with_sheet(workbook, name, table, len(workbook.sheets))
    sheet = next(sheet for sheet in workbook.sheets if sheet.name == lines[0].places[0][0])
    taken = areas_read_in(workbook)
    free_row, free_column = free_corner_of(sheet, taken)
    top, left = chance.choice([(free_row, 0), (0, free_column)])
    if any(is_within((sheet.name, top + row, left + column), taken) for row, column in table):
        top, left = free_row, free_column
    placed = {(sheet.name, top + row, left + column): cell for (row, column), cell in table.items()}
    return edited(workbook, placed)


def add_unrelated_sheet(workbook, chance):
    """Add, anywhere among the sheets, another experiment that uses familiar symbols."""
    name, rows = chance.choice([cooling_sheet, resistivity_sheet, logger_sheet])(chance)
    cells = {
        (row, column): content if isinstance(content, Cell) else parse_cell(content)
        for row, contents in enumerate(rows)
        for column, content in enumerate(contents)
    }
    name = chance.choice([name, "Sheet3"])
    return with_sheet(workbook, name, cells, chance.randint(0, len(workbook.sheets)))


TRANSFORMATIONS = {
    function.__name__: function
    for function in (
        erase_labels,
        transpose,
        type_constants,
        split_formulas,
        add_rounded_copy,
        add_unrelated_sheet,
    )
}
