"""The look that the template and the solution share: a sheet for each section."""

import io
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from grader.messages import Language, say
from grader.rubric.model import Quantity
from grader.units import any_unit, unit_of

_LONGEST_SHEET_NAME = 31
_COLUMN_WIDTH = 11
_FIRST_ROW = 2
_GRID = {"border": 1, "border_color": "#BFBFBF"}
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14},
    "header": _GRID
    | {"bold": True, "bg_color": "#DDE5F0", "align": "center", "valign": "vcenter", "text_wrap": 1},
    "label": _GRID | {"bold": True, "bg_color": "#DDE5F0"},
    "point": _GRID | {"align": "center"},
    "remark": {"font_color": "#595959", "indent": 1},
    "input": _GRID | {"bg_color": "#FFF8DC"},
    "result": dict(_GRID),
}


def heading(quantity: Quantity, language: Language, unit: str = "") -> str:
    symbol, unit = quantity.symbol.render(language), unit or quantity.unit_text
    return symbol if unit == "1" else f"{symbol} [{unit}]"


def scale_of(quantity: Quantity, unit: str) -> float:
    """What a number in that unit is multiplied by to be in the rubric's."""
    own = quantity.unit
    return (unit_of(unit, own.dimension) or any_unit(unit) or own).scale / own.scale


@dataclass(frozen=True)
class Cells:
    """Where one quantity stands: one cell, or a column of them."""

    sheet: Any
    row: int
    column: int
    size: int = 1

    def cell(self, point: int, seen_from: "Cells") -> str:
        """Anchored unless it goes down with the formula, so that a column can be filled down."""
        is_fixed = self.size == 1 and (seen_from.size > 1 or self.sheet is not seen_from.sheet)
        row = self.row + (point if self.size > 1 else 0)
        return self._prefix(seen_from) + str(
            xl_rowcol_to_cell(row, self.column, is_fixed, is_fixed)
        )

    def range(self, seen_from: "Cells | None" = None) -> str:
        last = self.row + self.size - 1
        return self._prefix(seen_from) + str(xl_range_abs(self.row, self.column, last, self.column))

    def _prefix(self, seen_from: "Cells | None") -> str:
        is_here = seen_from is not None and seen_from.sheet is self.sheet
        return "" if is_here else f"{quote_sheetname(self.sheet.name)}!"


class Book:
    def __init__(self, title: str, language: Language) -> None:
        self.language = language
        self._data = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._data, {"in_memory": True})
        # A fixed date makes the same input give the same bytes.
        self.workbook.set_properties({"title": title, "created": datetime(2000, 1, 1)})
        self._formats: dict[tuple[str, str], Any] = {}

    def style(self, name: str, number_format: str = "General") -> Any:
        if (name, number_format) not in self._formats:
            properties = _STYLES[name] | {"num_format": number_format}
            self._formats[name, number_format] = self.workbook.add_format(properties)
        return self._formats[name, number_format]

    def page(self, title: str) -> "Page":
        taken = {sheet.name.lower() for sheet in self.workbook.worksheets()}
        stem = " ".join(re.sub(r"[\[\]:*?/\\']", " ", title).split()) or "_"
        name, number = stem[:_LONGEST_SHEET_NAME].rstrip(), 1
        while name.lower() in taken:
            number += 1
            name = f"{stem[: _LONGEST_SHEET_NAME - 4]} {number}"
        return Page(self, self.workbook.add_worksheet(name), title)

    def to_bytes(self) -> bytes:
        self.workbook.close()
        return self._data.getvalue()


class Page:
    """A sheet that is filled from the top down. It writes labels, and says where numbers go."""

    def __init__(self, book: Book, sheet: Any, title: str) -> None:
        self.book, self.sheet, self.row = book, sheet, _FIRST_ROW
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 60, _COLUMN_WIDTH)
        self._text(0, 0, title, "title")

    def table(self, columns: list[tuple[Quantity, str]], size: int) -> list[Cells]:
        """A column for each quantity in its unit, and a row for each point."""
        if not columns:
            return []
        top, language = self.row, self.book.language
        self._text(top, 0, say("solution.point", language), "header")
        for point in range(1, size + 1):
            self.sheet.write_number(top + point, 0, point, self.book.style("point"))
        for column, (quantity, unit) in enumerate(columns, 1):
            self._text(top, column, heading(quantity, language, unit), "header")
        self.sheet.set_row(top, 32)
        self.sheet.freeze_panes(0, 1)
        self.row += size + 2
        return [Cells(self.sheet, top + 1, n + 1, size) for n in range(len(columns))]

    def listing(
        self, rows: list[tuple[Quantity, str]], cases: list[str] | None = None
    ) -> list[list[Cells]]:
        """A row for each quantity in its unit, and a column for each case."""
        language, width = self.book.language, len(cases or [""])
        if cases:
            for column, case in enumerate(("", *cases)):
                self._text(self.row, column, case, "header")
            self.sheet.set_column(1, width, 16)
            self.row += 1
        found = []
        for quantity, unit in rows:
            self._text(self.row, 0, heading(quantity, language, unit), "label")
            self._text(self.row, width + 1, quantity.name.render(language), "remark")
            found.append([Cells(self.sheet, self.row, n + 1) for n in range(width)])
            self.row += 1
        self.row += bool(rows)
        return found

    def note(self, paragraphs: list[str], fixed_pitch: bool = False) -> None:
        """In a text box, so that the numbers in it are never taken for the workbook's own."""
        lines = sum(len(paragraph) // 85 + 1 for paragraph in paragraphs)
        options = {"width": 640, "height": 20 * lines + 16, "line": {"color": "#BFBFBF"}}
        if fixed_pitch:
            options |= {"width": 720, "font": {"name": "Courier New", "size": 10}}
        self.sheet.insert_textbox(self.row, 0, "\n".join(paragraphs), options)
        self.row += lines + 2

    def _text(self, row: int, column: int, text: str, style: str) -> None:
        if text:
            self.sheet.write_string(row, column, text, self.book.style(style))
        else:
            self.sheet.write_blank(row, column, None, self.book.style(style))
