"""Tables that teachers open, edit and save in Excel."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from grader.errors import LabgradeError, UnreadableError
from grader.messages import Language, decimal_mark
from grader.reports.display import printable
from grader.sheets import read_bytes, signatures
from grader.sheets.numbers import parse_cell
from grader.sheets.tables import TextTable, read_rows

_MOST_ROWS, _MOST_COLUMNS = 20_000, 500


def read_table(path: Path) -> TextTable:
    """However it was saved: in any encoding, with any delimiter, or as a workbook."""
    try:
        data = path.read_bytes()
        if not data.startswith((*signatures.ZIP, *signatures.XLS)):
            return read_rows(data)
        cells = read_bytes(data).sheets[0].cells
    except PermissionError:
        raise LabgradeError("cohort.table-locked", file=path) from None
    except OSError as error:
        raise LabgradeError("cohort.table", file=path, reason=error.strerror) from None
    except UnreadableError as error:
        raise LabgradeError("cohort.table", file=path, reason=error.message) from None
    texts = {
        p: cell.text or f"{cell.number:.12g}"
        for p, cell in cells.items()
        if p[0] < _MOST_ROWS and p[1] < _MOST_COLUMNS
    }
    height, width = (1 + max((position[axis] for position in texts), default=0) for axis in (0, 1))
    return TextTable(
        [[texts.get((r, c), "") for c in range(width)] for r in range(height)], "utf-8", ","
    )


def number_in(text: str) -> float | None:
    """Points are small, so a comma or a point in them is always the decimal mark."""
    cell = parse_cell(text.replace(",", "."), ".")
    return cell.number if cell and cell.kind == "number" and not cell.unit else None


def inert(text: str) -> str:
    """Text that no spreadsheet will take for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_bytes(rows: Iterable[Sequence[object]], language: Language) -> bytes:
    """Polish Excel wants semicolons and decimal commas, and any Excel a byte-order mark."""

    def text(value: object) -> str:
        if isinstance(value, float):
            return decimal_mark(f"{value:g}", language) if value == value else ""
        return "" if value is None else inert(str(value))

    file = io.StringIO()
    writer = csv.writer(file, delimiter=";" if language == "pl" else ",")
    writer.writerows([_without_hidden_formula(text(value)) for value in row] for row in rows)
    return file.getvalue().encode("utf-8-sig")


def _without_hidden_formula(text: str) -> str:
    """Opened with the other delimiter, a text is split into cells of its own."""
    return re.sub(r"([;,]\s*)(?=[=+@]|-\D)", r"\1'", text)
