"""Excel binary workbooks: values, number formats and merges, but no formulas or charts.

The record numbers and layouts are those of Microsoft's [MS-XLSB].
"""

from collections.abc import Iterator, Mapping, Sequence
from struct import pack, unpack, unpack_from

from grader.errors import UnreadableError
from grader.sheets import limits
from grader.sheets.archive import Archive
from grader.sheets.drafts import BINARY_ERRORS, SheetDraft, WorkbookDraft
from grader.sheets.model import Workbook
from grader.sheets.number_formats import GENERAL, NumberFormat, format_by_id

_ROW, _PACKED_NUMBER, _SHARED_STRING, _RICH_STRING = 0, 2, 7, 62
_ERRORS, _TRUTHS, _REALS, _STRINGS = (3, 11), (4, 10), (5, 9), (6, 8)
"""Each as a typed value and as the result of a formula."""
_STRING_ITEM, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE = 19, 44, 47, 153, 156, 176
_BEGIN_CELL_STYLES, _END_CELL_STYLES = 617, 618


def read_xlsb(archive: Archive, main: str) -> Workbook:
    links = archive.links(main)
    parts = {link.kind: link.part for link in links.values() if link.part in archive}
    records = _Records(archive)
    header = list(records.of(main))
    from_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in header)
    book = WorkbookDraft(counts_from_1904=from_1904)
    items = records.of(parts["sharedStrings"]) if "sharedStrings" in parts else iter(())
    strings = [_string(body, 1)[0] for kind, body in items if kind == _STRING_ITEM]
    formats = _number_formats(records, parts.get("styles", ""))
    for kind, body in header:
        if kind == _SHEET:
            link_id, end = _string(body, 8)
            if link_id and links[link_id].kind == "worksheet":
                sheet = book.add_sheet(_string(body, end)[0], hidden=body[0] != 0)
                _read_cells(records.of(links[link_id].part), sheet, strings, formats)
    return book.finish("xlsb")


class _Records:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._left = limits.BINARY_RECORDS

    def of(self, part: str) -> Iterator[tuple[int, bytes]]:
        data, position = self._archive.read(part), 0
        while position < len(data):
            self._left -= 1
            if self._left < 0:
                raise UnreadableError("read.bomb")
            kind, position = _variable_integer(data, position)
            size, position = _variable_integer(data, position)
            if position + size > len(data):
                raise ValueError("record cut short")
            yield kind, data[position : position + size]
            position += size


def _variable_integer(data: bytes, position: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        byte = data[position]
        number, position = number | (byte & 0x7F) << shift, position + 1
        if byte < 0x80:
            break
    return number, position


def _string(body: bytes, start: int) -> tuple[str, int]:
    end = start + 4 + 2 * max(unpack_from("<i", body, start)[0], 0)
    return body[start + 4 : end].decode("utf-16-le", "replace"), end


def _number_formats(records: _Records, part: str) -> dict[int, NumberFormat]:
    custom: dict[int, str] = {}
    formats: dict[int, NumberFormat] = {}
    of_cells = False
    try:
        for kind, body in records.of(part):
            if kind == _FORMAT:
                custom[unpack_from("<H", body)[0]] = _string(body, 2)[0]
            elif kind in (_BEGIN_CELL_STYLES, _END_CELL_STYLES):
                of_cells = kind == _BEGIN_CELL_STYLES
            elif kind == _STYLE and of_cells:
                formats[len(formats)] = format_by_id(unpack_from("<H", body, 2)[0], custom)
    except Exception:  # the numbers are still good without their styles
        return {}
    return formats


def _read_cells(
    records: Iterator[tuple[int, bytes]],
    sheet: SheetDraft,
    strings: Sequence[str],
    formats: Mapping[int, NumberFormat],
) -> None:
    row = 0
    for kind, body in records:
        if kind == _ROW:
            (row,) = unpack_from("<I", body)
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<4I", body)
            sheet.merge(top, left, bottom, right)
        elif _PACKED_NUMBER <= kind <= _ERRORS[1] or kind == _RICH_STRING:
            column, style = unpack_from("<II", body)
            position, shown = (row, column), formats.get(style & 0xFFFFFF, GENERAL)
            if kind == _PACKED_NUMBER:
                sheet.put_number(position, _unpacked(unpack_from("<i", body, 8)[0]), shown)
            elif kind in _REALS:
                sheet.put_number(position, unpack_from("<d", body, 8)[0], shown)
            elif kind in _ERRORS:
                sheet.put_error(position, BINARY_ERRORS.get(body[8], "#N/A"))
            elif kind in _TRUTHS:
                sheet.put_truth(position, bool(body[8]))
            elif kind == _SHARED_STRING:
                sheet.put_text(position, strings[unpack_from("<I", body, 8)[0]])
            else:
                sheet.put_text(position, _string(body, 8 if kind in _STRINGS else 9)[0])


def _unpacked(packed: int) -> float:
    """An RK number: 30 bits of an integer or of a double, possibly in hundredths."""
    number = packed >> 2 if packed & 2 else unpack("<d", pack("<ii", 0, packed & ~3))[0]
    return float(number) / (100 if packed & 1 else 1)
