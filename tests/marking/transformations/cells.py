"""Cells by place: (sheet name, row, column)."""

from msgspec.structs import replace

from grader.sheets.formulas import references
from grader.sheets.model import Cell, Sheet

FAR = 16_000
"""Only whole rows, whole columns and stray cells reach this far."""


def cells_of(workbook):
    return {
        (sheet.name, *position): sheet.cells[position]
        for sheet in workbook.sheets
        for position in sorted(sheet.cells)
    }


def edited(workbook, changes):
    """`changes` has the new cell of each place, or None to empty it."""
    cells = {sheet.name: {} for sheet in workbook.sheets}
    for (name, row, column), cell in sorted((cells_of(workbook) | changes).items()):
        if cell is not None:
            cells[name][row, column] = cell
    return replace(workbook, sheets=tuple(replace(s, cells=cells[s.name]) for s in workbook.sheets))


def with_sheet(workbook, name, cells, index):
    sheets = list(workbook.sheets)
    if workbook.format == "csv":
        sheets = [replace(sheets[0], name="Sheet1")]
        workbook = replace(workbook, format="xlsx")
    while name.casefold() in {sheet.name.casefold() for sheet in sheets}:
        name += " (2)"
    sheets.insert(index, Sheet(name, dict(sorted(cells.items()))))
    return replace(workbook, sheets=tuple(sheets))


def areas_read_in(workbook):
    return {
        area
        for (sheet, _, _), cell in cells_of(workbook).items()
        for area in references(cell.formula, sheet, workbook.names)
    }


def is_within(place, areas):
    sheet, row, column = place
    return any(
        area.top <= row <= area.bottom
        and area.left <= column <= area.right
        and area.sheet.casefold() == sheet.casefold()
        for area in areas
    )


def only_cell(area):
    is_single = (area.top, area.left) == (area.bottom, area.right)
    return (area.sheet, area.top, area.left) if is_single else None


def free_corner_of(sheet, areas_read):
    """The first free row and column, after a gap. Empty cells that formulas read are not free."""
    areas = [*sheet.merged, *(a for a in areas_read if a.sheet.casefold() == sheet.name.casefold())]
    ends = [*sheet.cells, *((area.bottom, area.right) for area in areas)]
    last_row = max((row for row, _ in ends if row < FAR), default=0)
    last_column = max((column for _, column in ends if column < FAR), default=0)
    return last_row + 2, last_column + 2


def is_number(cell):
    return cell is not None and cell.kind == "number"


def is_plain(cell):
    """Whether a formula sees the cell's `number`, unlike that of a time or of a text."""
    return is_number(cell) and not cell.text and cell.unit != "s"


def is_label(cell):
    return cell is not None and cell.kind in ("text", "placeholder") and not cell.formula


def typed_cell(number, decimals):
    return Cell("number", number=float(round(number, decimals)), step=float(f"1e{-decimals}"))


def computed_cell(formula, number):
    return Cell("number", number=number, formula=formula)
