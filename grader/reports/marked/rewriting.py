"""A new xlsx with the cells of a file that cannot be patched."""

import io
import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import cache
from itertools import count
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import OverlappingRange

from grader.reports.display import printable
from grader.reports.marked.plain_formulas import is_plain_formula, is_plain_name
from grader.reports.marked.redrawing import draw_charts, reference
from grader.sheets import limits
from grader.sheets.drafts import BINARY_ERRORS, DAY_ZERO, SECONDS_A_DAY
from grader.sheets.model import Cell, Sheet, Workbook

_PLAIN_NUMBER = re.compile(r"[-+−]?[0-9][0-9.,\s]*(?:[eE][-+]?[0-9]+)?")
_NAME_LENGTH = 31
_LARGEST_MERGE = 2_000


def rewrite(workbook: Workbook) -> tuple[bytes, dict[str, str]]:
    """The file, and the name that each sheet has in it."""
    names = _sheet_names(sheet.name for sheet in workbook.sheets)
    kept = {old for old, new in names.items() if old == new}
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        defined = _define_names(book, workbook, names)
        style = cache(lambda code: book.add_format({"num_format": code}))
        as_typed = book.add_format({"align": "right", "quote_prefix": True})
        as_text = book.add_format({"quote_prefix": True})
        for sheet in workbook.sheets:
            page = book.add_worksheet(names[sheet.name])
            _lay_out(page, sheet)
            for position, cell in sorted(sheet.cells.items()):
                value, code = _stored(cell, workbook.format == "csv")
                if workbook.format != "csv" and is_plain_formula(cell.formula, kept, defined):
                    stored = "" if cell.kind == "uncomputed" else value
                    page.write_formula(*position, f"={cell.formula}", style(code), stored)
                elif cell.kind == "error" and cell.text in BINARY_ERRORS.values():
                    page.write_formula(*position, f"={cell.text}", None, cell.text)
                elif isinstance(value, str):
                    page.write_string(
                        *position, value, as_typed if cell.kind == "number" else as_text
                    )
                else:
                    page.write_number(*position, value, style(code))
        _hide_sheets(book, workbook, names)
        draw_charts(book, workbook, names)
    return output.getvalue(), names


def _stored(cell: Cell, from_text_file: bool) -> tuple[float | str, str]:
    """The value that reads back as this cell, and its number format."""
    if cell.kind == "date":
        return (date.fromisoformat(cell.text) - DAY_ZERO).days + cell.number % 1, "yyyy-mm-dd"
    if cell.kind != "number":
        return _literal(cell.text or f"={cell.formula}"), "General"
    if cell.unit == "s" and cell.text in ("", "h:mm"):
        return cell.number / SECONDS_A_DAY, cell.text or "[mm]:ss.00"
    if not cell.text:
        return cell.number, "0.00%" if cell.unit == "1" else "General"
    # A stored number forgets the last zero of 0,120, and the tolerance depends on it.
    keeps_digits = not re.search(r"[.,][0-9]*0(?:[eE]|$)|[eE]\+?[0-9]", cell.text)
    if from_text_file and keeps_digits and _PLAIN_NUMBER.fullmatch(cell.text):
        return cell.number, "General"
    return _literal(cell.text), "General"


def _literal(text: str) -> str:
    text = "\n".join(map(printable, text.split("\n")))
    # XlsxWriter takes a text between these tags for its own markup, and does not escape it.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _sheet_names(originals: Iterable[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    taken = {"history"}  # Excel keeps this name for itself
    for original in originals:
        legal = re.sub(r"[\[\]:*?/\\\U00010000-\U0010ffff]", "_", printable(original))
        legal = legal[:_NAME_LENGTH].strip("'") or "CSV"
        tries = (legal if n == 1 else f"{legal[: _NAME_LENGTH - 6]} ({n})" for n in count(1))
        names[original] = next(name for name in tries if name.casefold() not in taken)
        taken.add(names[original].casefold())
    return names


def _define_names(book: Any, workbook: Workbook, sheets: dict[str, str]) -> set[str]:
    meanings = {name: f"={number!r}" for name, number in workbook.named_numbers.items()}
    meanings |= {
        name: reference(sheets[area.sheet], area)
        for name, area in workbook.names.items()
        if area.sheet in sheets
    }
    defined: set[str] = set()
    for name, meaning in meanings.items():
        if is_plain_name(name) and name.casefold() not in defined:
            book.define_name(name, meaning)
            defined.add(name.casefold())
    return defined


def _lay_out(page: Any, sheet: Sheet) -> None:
    widths: dict[int, int] = {}
    for (row, column), cell in sheet.cells.items():
        # A text with nothing to its right spills over, and needs no room of its own.
        needed = len(cell.text) + 1 if (row, column + 1) in sheet.cells else 0
        widths[column] = max(widths.get(column, 12), min(needed, 40))
    for column, width in widths.items():
        page.set_column(column, column, width)
    for area in sheet.merged:
        size = (area.bottom - area.top + 1) * (area.right - area.left + 1)
        if 1 < size <= _LARGEST_MERGE:
            try:
                page.merge_range(area.top, area.left, area.bottom, area.right, "")
            except OverlappingRange:
                continue
    page.ignore_errors({"number_stored_as_text": f"A1:XFD{limits.ROWS}"})
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _hide_sheets(book: Any, workbook: Workbook, names: dict[str, str]) -> None:
    visible = [sheet for sheet in workbook.sheets if not sheet.hidden]
    if visible:
        book.get_worksheet_by_name(names[visible[0].name]).activate()
        for sheet in workbook.sheets:
            if sheet.hidden:
                book.get_worksheet_by_name(names[sheet.name]).hide()
