"""CSV and TSV files as a workbook of one sheet."""

import re
from collections import Counter
from collections.abc import Iterable

from grader.errors import UnreadableError
from grader.sheets import limits
from grader.sheets.drafts import WorkbookDraft
from grader.sheets.model import Cell, Workbook
from grader.sheets.numbers import parse_cell
from grader.sheets.tables import read_rows

_MARKED_NUMBER = re.compile(r"[-+−(~≈ ]*+(\d++(?:[.,]\d++)++)")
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
    decimal = _decimal_mark(fields.values(), table.delimiter)
    book = WorkbookDraft()
    sheet = book.add_sheet("")
    for position, field in fields.items():
        if _FORMULA.match(field):
            sheet.put(position, Cell("uncomputed", field, formula=field[1:]))
        elif cell := parse_cell(field, decimal):
            sheet.put(position, cell)
    return book.finish("csv")


def _decimal_mark(fields: Iterable[str], delimiter: str) -> str:
    """The mark that the file's unambiguous numbers use; empty if they use both."""
    certain: Counter[str] = Counter()
    ambiguous: set[str] = set()
    for field in set(fields):
        match = _MARKED_NUMBER.match(field)
        if not match or not (cell := parse_cell(field)) or cell.kind != "number":
            continue
        marks = re.findall("[.,]", match[1])
        if _EITHER_WAY.fullmatch(match[1]) and field[match.end() :][:1] not in ("e", "E"):
            ambiguous.add(marks[0])
        else:
            certain[_OTHER_MARK[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]] += 1
    if len(certain) == 1:
        return next(iter(certain))
    if certain:
        # One slip of the finger does not outvote a whole file.
        (mark, many), (_, few) = certain.most_common()
        return mark if few == 1 and many >= 20 and mark == "." else ""
    if delimiter == ",":
        return "."
    return "," if delimiter == ";" and len(ambiguous) == 2 else ""
