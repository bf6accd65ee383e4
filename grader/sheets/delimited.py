"""CSV and TSV files as a workbook of one sheet."""

import re
from collections import defaultdict
from collections.abc import Mapping

from grader.errors import UnreadableError
from grader.sheets import limits
from grader.sheets.drafts import WorkbookDraft
from grader.sheets.model import Cell, Position, Workbook
from grader.sheets.numbers import parse_cell
from grader.sheets.tables import read_rows

_NUMBER = re.compile(r"[-+−(~≈ ]*+(\d++(?:[.,]\d++)*+)")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {",": ".", ".": ","}
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_FORMULA = re.compile(r"=.*?\b[A-Z]{1,2}\$?[0-9]+\b")


def read_delimited(data: bytes) -> Workbook:
    table = read_rows(data)
    if sum(len(row) - row.count("") for row in table.rows) > limits.CELLS:
        raise UnreadableError("read.too-many-cells", limit=limits.CELLS)
    fields = {
        (row, column): forced[1] if (forced := _FORCED_TEXT.fullmatch(field)) else field
        for row, line in enumerate(table.rows)
        for column, field in enumerate(line)
        if field
    }
    decimals = _decimal_marks(fields, table.delimiter)
    book = WorkbookDraft()
    sheet = book.add_sheet("")
    for position, field in fields.items():
        if _FORMULA.match(field):
            sheet.put(position, Cell("uncomputed", field, formula=field[1:]))
        elif cell := parse_cell(field, decimals[position[1]]):
            sheet.put(position, cell)
    return book.finish("csv")


def _decimal_marks(fields: Mapping[Position, str], delimiter: str) -> dict[int, str]:
    """The decimal mark of each column; empty where neither mark separates thousands."""
    columns: defaultdict[int, set[str]] = defaultdict(set)
    for (_, column), field in fields.items():
        columns[column].update(_evidence(field))
    decimal = _decimal_mark(set().union(*columns.values()), delimiter)
    # A column typed with the other mark keeps its 1.255 beside its 0.985.
    overruled = f"decimal{_OTHER_MARK.get(decimal)}"
    return {column: "" if overruled in seen else decimal for column, seen in columns.items()}


def _evidence(field: str) -> list[str]:
    """What a number shows of the file's habits."""
    match = _NUMBER.match(field)
    if not match or not (cell := parse_cell(field)) or cell.kind != "number":
        return []
    marks = re.findall("[.,]", match[1])
    ungrouped = ["ungrouped"] if match[1][:4].isdigit() and len(match[1]) >= 4 else []
    if len(marks) > 1:
        return [f"thousands{marks[0]}"]
    if _EITHER_WAY.fullmatch(match[1]) and field[match.end() :][:1] not in ("e", "E"):
        return [f"either{marks[0]}"]
    return ungrouped + [f"decimal{mark}" for mark in marks]


def _decimal_mark(seen: set[str], delimiter: str) -> str:
    if ("thousands," in seen) != ("thousands." in seen):
        return "." if "thousands," in seen else ","
    if "decimal," in seen:
        # Beside 4392, a 1.255 is a slip of the finger rather than a grouped 1255.
        return "" if seen & {"decimal.", "ungrouped"} else ","
    if "decimal." in seen or delimiter == ",":
        return "" if delimiter == ";" and "ungrouped" in seen else "."
    return "," if delimiter == ";" and {"either,", "either."} <= seen else ""
