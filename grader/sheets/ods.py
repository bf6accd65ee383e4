"""OpenDocument spreadsheets."""

import re
from collections.abc import Iterator
from datetime import datetime, time
from itertools import product
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from grader.errors import UnreadableError
from grader.sheets.archive import Archive
from grader.sheets.drafts import DAY_ZERO, SECONDS_A_DAY, Pending, SheetDraft, WorkbookDraft
from grader.sheets.model import Position, Workbook
from grader.sheets.number_formats import DATE, GENERAL, PER_CENT, NumberFormat
from grader.sheets.numbers import parse_cell
from grader.sheets.ods_charts import read_charts
from grader.sheets.ods_formulas import excel_formula, excel_ranges
from grader.sheets.ods_xml import CALC, OFFICE, STYLE, TABLE, paragraphs, style_settings

_ROW_GROUPS = {f"{TABLE}table-{name}" for name in ("header-rows", "row-group", "rows")}
_FORMULA, _VALUE_TYPE = f"{TABLE}formula", f"{OFFICE}value-type"
_COLUMNS_REPEATED = f"{TABLE}number-columns-repeated"
_MERGE = (f"{TABLE}number-rows-spanned", f"{TABLE}number-columns-spanned")
_MATRIX = (f"{TABLE}number-matrix-rows-spanned", f"{TABLE}number-matrix-columns-spanned")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_BARE_NUMBER = re.compile(r"[-+\d\s.,E]*")


def read_ods(archive: Archive) -> Workbook:
    manifest = "META-INF/manifest.xml"
    if manifest in archive and b"encryption-data" in archive.read(manifest):
        raise UnreadableError("read.password")
    root = archive.xml("content.xml")
    body = root.find(f"{OFFICE}body/{OFFICE}spreadsheet")
    if body is None:
        raise UnreadableError("read.document")
    displayed = style_settings(root, f"{TABLE}display")
    positions = style_settings(root, f"{STYLE}text-position")
    raised = frozenset(name for name, at in positions.items() if re.match("super|[1-9]", at))
    book = WorkbookDraft()
    _define_names(body, book, "")
    tables = body.findall(f"{TABLE}table")
    for table in tables:
        hidden = displayed.get(table.get(f"{TABLE}style-name", "")) == "false"
        sheet = book.add_sheet(table.get(f"{TABLE}name", ""), hidden=hidden)
        _TableReader(sheet, raised).read(table)
        _define_names(table, book, sheet.name)
    workbook = book.finish("ods")
    return replace(workbook, charts=read_charts(archive, tables, workbook))


def _define_names(parent: Element, book: WorkbookDraft, local_to: str) -> None:
    for entry in parent.iterfind(f"{TABLE}named-expressions/*"):
        cells = excel_ranges(entry.get(f"{TABLE}cell-range-address", ""))
        formula = cells or excel_formula(entry.get(f"{TABLE}expression", ""))
        if not (name := entry.get(f"{TABLE}name", "")).startswith(("_xl", "Excel_BuiltIn")):
            book.define(name, formula, local_to)


def _rows(parent: Element) -> Iterator[Element]:
    for child in parent:
        if child.tag == f"{TABLE}table-row":
            yield child
        elif child.tag in _ROW_GROUPS:
            yield from _rows(child)


class _TableReader:
    def __init__(self, sheet: SheetDraft, raised_styles: frozenset[str]) -> None:
        self._sheet = sheet
        self._raised_styles = raised_styles
        self._array_formulas: dict[Position, str] = {}

    def read(self, table: Element) -> None:
        row = 0
        for line in _rows(table):
            height = int(line.get(f"{TABLE}number-rows-repeated", 1))
            column = 0
            for cell in line:
                width = max(int(cell.get(_COLUMNS_REPEATED, 1)), 1)
                if _MERGE[0] in cell.attrib or _MERGE[1] in cell.attrib:
                    self._merge(cell, row, column)
                text = paragraphs(cell, self._raised_styles) if len(cell) else ""
                if text.strip() or cell.get(_VALUE_TYPE, "string") != "string" or _says(cell):
                    for down in range(height):
                        for right in range(width):
                            self._put(cell, (row + down, column + right), text)
                column += width
            row += height

    def _merge(self, cell: Element, row: int, column: int) -> None:
        height, width = (int(cell.get(span, 1)) for span in _MERGE)
        if height * width > 1:
            self._sheet.merge(row, column, row + height - 1, column + width - 1)

    def _formula(self, cell: Element, position: Position) -> str:
        source = cell.get(_FORMULA)
        if not source:
            return self._array_formulas.get(position, "")
        formula = excel_formula(source)
        if _MATRIX[0] in cell.attrib:
            for down, right in product(
                *(range(min(int(cell.get(s, 1)), 1 << 20)) for s in _MATRIX)
            ):
                self._sheet.book.count_cell(0)
                self._array_formulas[position[0] + down, position[1] + right] = formula
        return formula

    def _put(self, cell: Element, position: Position, text: str) -> None:
        sheet, kind = self._sheet, cell.get(_VALUE_TYPE)
        formula = self._formula(cell, position)
        if "error" in (kind, cell.get(f"{CALC}value-type")) or (formula and _is_error(text)):
            sheet.put_error(position, text or "#N/A", formula)
        elif kind in ("float", "currency", "percentage") and (value := cell.get(f"{OFFICE}value")):
            shown = PER_CENT if kind == "percentage" else _format_showing(text)
            sheet.put_number(position, float(value), shown, formula)
        elif kind == "date":
            moment = datetime.fromisoformat(cell.get(f"{OFFICE}date-value", ""))
            since = moment.replace(tzinfo=None) - datetime.combine(DAY_ZERO, time())
            sheet.put_number(position, since.total_seconds() / SECONDS_A_DAY, DATE, formula)
        elif kind == "time" and (span := _DURATION.fullmatch(cell.get(f"{OFFICE}time-value", ""))):
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
            seconds += 60 * (minutes + 60 * (hours + 24 * days))
            days = (-seconds if span[1] else seconds) / SECONDS_A_DAY
            sheet.put_number(position, days, _time_format_showing(text, seconds), formula)
        elif kind == "boolean":
            sheet.put_truth(position, cell.get(f"{OFFICE}boolean-value") == "true", formula)
        elif formula and kind != "string" and not len(cell):
            sheet.put_pending(position, Pending(formula))
        elif (text := cell.get(f"{OFFICE}string-value") or text).strip():
            sheet.put_text(position, text, formula)
        else:
            sheet.book.count_cell(len(formula))  # a blank result can be repeated without end


def _says(cell: Element) -> bool:
    return _FORMULA in cell.attrib or bool(cell.get(f"{OFFICE}string-value"))


def _is_error(text: str) -> bool:
    return text.startswith(("#", "Err:")) and bool((c := parse_cell(text)) and c.kind == "error")


def _format_showing(text: str) -> NumberFormat:
    """The file has each number as it is displayed, which saves tracing its styles."""
    cell = None if _BARE_NUMBER.fullmatch(text) else parse_cell(text)
    return NumberFormat(unit=cell.unit) if cell and cell.unit else GENERAL


def _time_format_showing(text: str, seconds: float) -> NumberFormat:
    shown = re.match(r"(\d+):(\d\d)(:\d\d)?([.,]\d)?", text)
    if not shown:
        return NumberFormat("time", "s", elapsed=True)
    first, second = int(shown[1]), int(shown[2])
    has_hours = not shown[4] and first * 3600 + second * 60 == seconds
    elapsed = seconds < SECONDS_A_DAY or first * 3600 >= seconds - 3600
    return NumberFormat("time", "s", has_hours, elapsed)
