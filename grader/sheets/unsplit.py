"""A CSV file that a spreadsheet opened with the wrong separator: each line is one text cell."""

from msgspec.structs import replace

from grader.errors import UnreadableError
from grader.sheets.model import Sheet, Workbook

_FEWEST_LINES = 3
_FEWEST_NUMBERS_A_LINE = 2


def with_lines_split(workbook: Workbook) -> Workbook:
    return replace(workbook, sheets=tuple(map(_split, workbook.sheets)))


def _is_a_column_of_lines(sheet: Sheet) -> bool:
    return len(sheet.cells) >= _FEWEST_LINES and all(
        column == 0 and not cell.formula and "\n" not in cell.text and "\r" not in cell.text
        for (_, column), cell in sheet.cells.items()
    )


def _split(sheet: Sheet) -> Sheet:
    """As Text to Columns would: the rows keep their numbers."""
    if not _is_a_column_of_lines(sheet):
        return sheet
    lines = {row: cell.text or repr(cell.number) for (row, _), cell in sheet.cells.items()}
    if 2 * sum(cell.kind == "text" for cell in sheet.cells.values()) < len(lines):
        return sheet
    from grader.sheets.delimited import read_delimited

    text = "\n".join(lines.get(row, "") for row in range(max(lines) + 1))
    try:
        cells = read_delimited(text.encode(errors="replace")).sheets[0].cells
    except UnreadableError:
        return sheet
    numbers = sum(cell.kind == "number" for cell in cells.values())
    return replace(sheet, cells=cells) if numbers > _FEWEST_NUMBERS_A_LINE * len(lines) else sheet
