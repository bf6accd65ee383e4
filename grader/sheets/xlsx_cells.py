"""The cells of an Office Open XML worksheet."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, time
from functools import lru_cache
from itertools import product
from xml.etree.ElementTree import Element

from grader.sheets.addresses import column_index, parse_area
from grader.sheets.archive import namespace
from grader.sheets.drafts import DAY_ZERO, SECONDS_A_DAY, Pending, SheetDraft
from grader.sheets.formulas import mover, references
from grader.sheets.model import Position
from grader.sheets.number_formats import DATE, GENERAL, NumberFormat

_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_column_index = lru_cache(maxsize=1024)(column_index)


def rich_text(item: Element, ns: str) -> str:
    text = item.findtext(f"{ns}t") or ""
    for run in item.findall(f"{ns}r"):
        piece = run.findtext(f"{ns}t") or ""
        # Otherwise 10 with a raised 5 would read as 105.
        if text.endswith("10") and any(style.get("val") == "superscript" for style in run.iter()):
            text += "^"
        text += piece
    return _unescaped(text)


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.replace("\r\n", "\n")


class CellReader:
    """Reads the sheets of one workbook, which share their strings and styles."""

    def __init__(self, strings: Sequence[str], formats: Mapping[str, NumberFormat]) -> None:
        self._strings = strings
        self._formats = formats
        self._zero_results: list[tuple[SheetDraft, Position, Pending]] = []
        self._has_real_results = False

    def read(self, root: Element, sheet: SheetDraft) -> None:
        ns = namespace(root)
        cell_tag, value_tag, formula_tag = f"{ns}c", f"{ns}v", f"{ns}f"
        formulas = _SheetFormulas(sheet)
        row = -1
        for line in root.iter(f"{ns}row"):
            row = int(line.get("r") or row + 2) - 1
            column = -1
            for cell in line.findall(cell_tag):
                if reference := cell.get("r"):
                    letters = reference.rstrip("0123456789")
                    row, column = int(reference[len(letters) :]) - 1, _column_index(letters)
                else:
                    column += 1
                if not len(cell):
                    continue
                position = row, column
                source = cell.find(formula_tag)
                formula = "" if source is None else formulas.text(source, position)
                formula, element = formulas.arrays.pop(position, (formula, None))
                kind, value = cell.get("t", "n"), cell.findtext(value_tag)
                if kind == "inlineStr" and (inline := cell.find(f"{ns}is")) is not None:
                    value = rich_text(inline, ns)
                shown = self._formats.get(cell.get("s", "0"), GENERAL)
                if value:
                    self._put(sheet, position, kind, value, shown, formula)
                    if formula:
                        self._note_result(sheet, position, value, Pending(formula, shown, element))
                elif formula and (value is None or kind not in ("str", "inlineStr")):
                    sheet.put_pending(position, Pending(formula, shown, element))
                elif source is not None and not formula:
                    sheet.put_pending(position, Pending(""))
                elif formula:
                    sheet.put_text(position, "", formula)
        for position, (formula, element) in formulas.arrays.items():
            sheet.put_pending(position, Pending(formula, GENERAL, element))
        for merge in root.iterfind(f"{ns}mergeCells/*"):
            for area in references(merge.get("ref", ""), sheet.name, {}):
                sheet.merge(area.top, area.left, area.bottom, area.right)

    def distrust_zeros(self, *, recalculation_asked: bool) -> None:
        """Libraries that write formulas without computing them store 0 as the result."""
        if recalculation_asked or not self._has_real_results:
            for sheet, position, pending in self._zero_results:
                sheet.put_pending(position, pending)

    def _note_result(self, sheet: SheetDraft, position: Position, value: str, of: Pending) -> None:
        if value in ("0", "0.0"):
            self._zero_results.append((sheet, position, of))
        else:
            self._has_real_results = True

    def _put(
        self,
        sheet: SheetDraft,
        position: Position,
        kind: str,
        value: str,
        shown: NumberFormat,
        formula: str,
    ) -> None:
        if kind == "n":
            try:
                number = float(value)
            except ValueError:
                sheet.put_text(position, value, formula)
            else:
                sheet.put_number(position, number, shown, formula)
        elif kind == "s":
            sheet.put_text(position, self._strings[int(value)], formula)
        elif kind == "b":
            sheet.put_truth(position, value in ("1", "true"), formula)
        elif kind == "e":
            sheet.put_error(position, value, formula)
        elif kind == "d":
            days = _days(value, sheet.book.days_offset)
            sheet.put_number(position, days, DATE if shown.kind == "number" else shown, formula)
        else:
            sheet.put_text(position, _unescaped(value) if kind == "str" else value, formula)


class _SheetFormulas:
    """A formula that was filled down, or that fills an array, is stored in its first cell only."""

    def __init__(self, sheet: SheetDraft) -> None:
        self.arrays: dict[Position, tuple[str, Position | None]] = {}
        self._sheet = sheet
        self._shared: dict[str, tuple[Position, Callable[[int, int], str]]] = {}

    def text(self, source: Element, position: Position) -> str:
        formula = (source.text or "").removeprefix("=")
        kind = source.get("t")
        if kind == "shared":
            group = source.get("si", "")
            if formula:
                self._shared[group] = position, mover(formula)
            elif group in self._shared:
                (row, column), moved = self._shared[group]
                return moved(position[0] - row, position[1] - column)
        elif kind == "array" and ":" in (span := source.get("ref", "")):
            self._spread(formula, span)
        return formula

    def _spread(self, formula: str, span: str) -> None:
        if area := parse_area(span):
            height, width = area.bottom - area.top + 1, area.right - area.left + 1
            for down, right in product(range(height), range(width)):
                self._sheet.book.count_cell(0)
                self.arrays[area.top + down, area.left + right] = formula, (down, right)


def _days(iso: str, days_offset: int) -> float:
    """Strict files store dates and times as text."""
    if "-" not in iso[:5]:
        iso = f"{DAY_ZERO}T{iso.removeprefix('T')}"
    since = datetime.fromisoformat(iso).replace(tzinfo=None) - datetime.combine(DAY_ZERO, time())
    days = since.total_seconds() / SECONDS_A_DAY
    return days - days_offset if days >= days_offset else days
