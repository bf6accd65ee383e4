"""A workbook while it is being read. Every format's stored values become cells here."""

import math
import re
from datetime import date, timedelta
from typing import Literal, NamedTuple

from msgspec.structs import replace

from grader.errors import UnreadableError
from grader.sheets import limits
from grader.sheets.formulas import references, rounds
from grader.sheets.model import Area, Cell, Position, Sheet, Workbook
from grader.sheets.number_formats import GENERAL, NumberFormat
from grader.sheets.numbers import parse_cell

DAY_ZERO = date(1899, 12, 30)
SECONDS_A_DAY = 86_400
_DAYS_1900_TO_1904 = 1462
# Excel makes no date before 1930 out of "5.30". Less is a number retyped into a date's cell.
_DATE_SERIALS = range((date(1930, 1, 1) - DAY_ZERO).days, (date(2200, 1, 1) - DAY_ZERO).days)
_LONE_NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+(?:[Ee][-+]?[0-9]+)?")
_ROUNDED_TO_TENS = re.compile(r"(?:ROUND(?:UP|DOWN)?|TRUNC)\(.*, ?-([0-9])\)", re.IGNORECASE)
_ONE_REFERENCE = re.compile(r"(?:'(?:[^']|'')++'|[\w.]++)![$A-Za-z0-9:]+")

BINARY_ERRORS = {
    0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?",
    0x24: "#NUM!", 0x2A: "#N/A",
}  # fmt: skip


class Pending(NamedTuple):
    """A formula whose result the file does not hold."""

    formula: str
    number_format: NumberFormat = GENERAL
    element: Position | None = None
    """Which element of an array formula's result the cell shows."""


class WorkbookDraft:
    def __init__(self, *, counts_from_1904: bool = False) -> None:
        self.sheets: list[SheetDraft] = []
        self.definitions: dict[str, str] = {}
        """The formula of each defined name."""
        self.days_offset = _DAYS_1900_TO_1904 if counts_from_1904 else 0
        self._cells_left = limits.CELLS
        self._characters_left = limits.CHARACTERS

    def add_sheet(self, name: str, *, hidden: bool = False) -> "SheetDraft":
        if len(self.sheets) >= limits.SHEETS:
            raise UnreadableError("read.too-many-sheets", limit=limits.SHEETS)
        self.sheets.append(SheetDraft(self, name, hidden))
        return self.sheets[-1]

    def define(self, name: str, formula: str, local_to: str = "") -> None:
        """A name local to a sheet is listed as "Sheet!name" only where the plain one is taken."""
        if local_to and name in self.definitions:
            name = f"{local_to}!{name}"
        self.definitions[name] = formula.strip().removeprefix("=")

    def count_cell(self, characters: int) -> None:
        self._cells_left -= 1
        self._characters_left -= characters
        if self._cells_left < 0 or self._characters_left < 0:
            raise UnreadableError("read.too-many-cells", limit=limits.CELLS)

    def finish(self, file_format: Literal["xlsx", "xls", "xlsb", "ods", "csv"]) -> Workbook:
        if any(sheet.pending for sheet in self.sheets):
            from grader.sheets.computing import compute_pending

            compute_pending(self)
        names, named_numbers = {}, {}
        for name, formula in self.definitions.items():
            if _LONE_NUMBER.fullmatch(formula) and math.isfinite(float(formula)):
                named_numbers[name] = float(formula)
            elif _ONE_REFERENCE.fullmatch(formula) and (areas := references(formula, "", {})):
                names[name] = areas[0]
        sheets = tuple(Sheet(s.name, s.cells, tuple(s.merged), s.hidden) for s in self.sheets)
        return Workbook(file_format, sheets, names, named_numbers)


class SheetDraft:
    def __init__(self, book: WorkbookDraft, name: str, hidden: bool) -> None:
        self.book = book
        self.name = name
        self.hidden = hidden
        self.cells: dict[Position, Cell] = {}
        self.merged: list[Area] = []
        self.pending: dict[Position, Pending] = {}
        self._stored: dict[Position, float | bool] = {}

    def put(self, position: Position, cell: Cell) -> None:
        self.book.count_cell(len(cell.text) + len(cell.formula))
        self.cells[position] = cell

    def put_number(
        self, position: Position, number: float, shown: NumberFormat, formula: str = ""
    ) -> None:
        if not math.isfinite(number):
            self.put_error(position, "#NUM!", formula)
        elif shown.kind != "number" and (cell := self._date_or_time(number, shown, formula)):
            self._stored[position] = number
            self.put(position, cell)
        else:
            unit = shown.unit if shown.kind == "number" else ""
            step = _step(number, formula)
            self.put(position, Cell("number", "", number, step, unit, formula=formula))

    def put_text(self, position: Position, text: str, formula: str = "") -> None:
        if cell := parse_cell(text):
            self.put(position, replace(cell, formula=formula) if formula else cell)
        elif formula:
            self.book.count_cell(len(formula))

    def put_truth(self, position: Position, truth: bool, formula: str = "") -> None:
        self._stored[position] = truth
        self.put(position, Cell("text", "TRUE" if truth else "FALSE", formula=formula))

    def put_error(self, position: Position, error: str, formula: str = "") -> None:
        self.put(position, Cell("error", error, formula=formula))

    def put_pending(self, position: Position, pending: Pending) -> None:
        self.pending[position] = pending
        self.put(position, Cell("uncomputed", formula=pending.formula))

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        self.book.count_cell(0)
        self.merged.append(Area(self.name, top, left, bottom, right))

    def stored_value(self, position: Position) -> float | bool | str:
        """What a formula sees in a cell: a time in days, and a number typed as text as text."""
        cell = self.cells[position]
        return self._stored.get(position, cell.text or cell.number)

    def _date_or_time(self, days: float, shown: NumberFormat, formula: str) -> Cell | None:
        if shown.kind == "date":
            serial = int(days) + self.book.days_offset
            if serial not in _DATE_SERIALS:
                return None
            return Cell("date", (DAY_ZERO + timedelta(serial)).isoformat(), days, formula=formula)
        # A count of seconds often inherits the time format of the cell it was computed from.
        if abs(days) >= (1e6 if shown.elapsed else 1):
            return None
        seconds = round(days * SECONDS_A_DAY, 6)
        if shown.hours_and_minutes and seconds and seconds % 60 == 0:
            return Cell("number", "h:mm", seconds, 0.0 if formula else 60.0, "s", formula=formula)
        return Cell("number", "", seconds, _step(seconds, formula), "s", formula=formula)


def _step(number: float, formula: str) -> float:
    if formula:
        if not rounds(formula) and not _LONE_NUMBER.fullmatch(formula):
            return 0.0
        if (tens := _ROUNDED_TO_TENS.fullmatch(formula)) and number % 10 ** int(tens[1]) == 0:
            return float(10 ** int(tens[1]))
    if number.is_integer():
        return 1.0
    digits, _, exponent = repr(number).partition("e")
    return float(f"1e{int(exponent or 0) - len(digits.partition('.')[2])}")
