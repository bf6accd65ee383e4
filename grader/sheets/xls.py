"""Excel 97-2003 workbooks: values, number formats, merges and names, but no formulas or charts."""

import io
from struct import unpack_from
from typing import Any

import xlrd  # type: ignore[import-untyped]

from grader.errors import UnreadableError
from grader.sheets import limits, signatures
from grader.sheets.addresses import address
from grader.sheets.drafts import BINARY_ERRORS, SheetDraft, WorkbookDraft
from grader.sheets.model import Workbook
from grader.sheets.number_formats import GENERAL, NumberFormat, format_by_id

_FORMULA, _NUMBER_RUN, _BLANK_RUN = 0x06, 0xBD, 0xBE


def read_xls(data: bytes) -> Workbook:
    source = _open(data)
    _check_records(source.mem or b"", source.base, source.base + source.stream_len)
    book = WorkbookDraft(counts_from_1904=bool(source.datemode))
    custom = {key: entry.format_str for key, entry in source.format_map.items()}
    formats = {i: format_by_id(style.format_key, custom) for i, style in enumerate(source.xf_list)}
    for index in range(source.nsheets):
        sheet = source.sheet_by_index(index)
        _copy_cells(sheet, book.add_sheet(sheet.name, hidden=bool(sheet.visibility)), formats)
        source.unload_sheet(index)
    for name in sorted(source.name_obj_list, key=lambda name: name.scope):
        if not name.builtin and (formula := _definition(name, book)):
            book.define(name.name, formula, book.sheets[name.scope].name if name.scope >= 0 else "")
    return book.finish("xls")


def _open(data: bytes) -> Any:
    try:
        if data.startswith(xlrd.compdoc.SIGNATURE):
            _check_short_streams(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()))
        # Ragged rows keep a stray far cell from filling the rectangle before it.
        return xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
    except Exception as error:
        encrypted = "encrypted" in str(error)
        key = "read.password" if encrypted else signatures.foreign_compound_file(data)
        raise UnreadableError(key) from error


def _check_short_streams(container: Any) -> None:
    """xlrd follows a short stream's chain of sectors for ever if the chain is a loop."""
    following = container.SSAT
    for entry in container.dirlist:
        is_workbook = entry.name.lower() in ("workbook", "book")
        if is_workbook and entry.tot_size < container.min_size_std_stream:
            sector = entry.first_SID
            for _ in following:
                sector = following[sector] if sector >= 0 else sector
            if sector >= 0:
                raise ValueError("sectors form a loop")


def _check_records(stream: bytes, position: int, end: int) -> None:
    """Refuse what xlrd would take too long over, and formulas that it would give as blanks."""
    left, results = limits.BINARY_RECORDS, set()
    while position + 4 <= min(end, len(stream)):
        kind, size = unpack_from("<HH", stream, position)
        if kind == _FORMULA:
            result = stream[position + 10 : position + 18]
            results.add("empty" if result[:1] + result[6:] == b"\x03\xff\xff" else "stored")
        left -= size // 2 + 1 if kind in (_NUMBER_RUN, _BLANK_RUN) else 1
        if left < 0:
            raise UnreadableError("read.too-many-cells", limit=limits.CELLS)
        position += 4 + size
    if results == {"empty"}:
        raise UnreadableError("read.not-computed")


def _copy_cells(source: Any, sheet: SheetDraft, formats: dict[int, NumberFormat]) -> None:
    for row in range(source.nrows):
        for column, kind in enumerate(source.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            position, value = (row, column), source.cell_value(row, column)
            if kind == xlrd.XL_CELL_TEXT:
                sheet.put_text(position, value)
            elif kind == xlrd.XL_CELL_BOOLEAN:
                sheet.put_truth(position, bool(value))
            elif kind == xlrd.XL_CELL_ERROR:
                sheet.put_error(position, BINARY_ERRORS.get(value, "#N/A"))
            else:
                shown = formats.get(source.cell_xf_index(row, column), GENERAL)
                sheet.put_number(position, float(value), shown)
    for top, below, left, beyond in source.merged_cells:
        sheet.merge(top, left, below - 1, beyond - 1)


def _definition(name: Any, book: WorkbookDraft) -> str:
    result = name.result
    if result is None or result.value is None:
        return ""
    if result.kind == xlrd.oNUM:
        return repr(result.value)
    if result.kind != xlrd.oREF or len(result.value) != 1:
        return ""
    index, _, top, below, left, beyond = result.value[0].coords
    if not 0 <= index < len(book.sheets):
        return ""
    sheet = book.sheets[index].name
    return address((sheet, top, left), (sheet, below - 1, beyond - 1))
