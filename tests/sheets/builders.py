"""Small spreadsheet files, built in memory."""

import io
import zipfile
from collections.abc import Callable, Mapping
from struct import pack

import xlsxwriter

from grader.sheets import read_bytes
from grader.sheets.addresses import address
from grader.sheets.model import Cell

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
OPEN_DOCUMENT = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in [("draw", "drawing")]
    + [(name, name) for name in ("office", "table", "text", "style", "chart")]
)


def cells_of(data: bytes) -> dict[str, Cell]:
    """The first sheet's cells by their A1 addresses."""
    cells = read_bytes(data).sheets[0].cells
    return {address(("", *position)): cell for position, cell in cells.items()}


def zipped(parts: Mapping[str, str | bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def written(fill: Callable, **options: bool) -> bytes:
    """An xlsx file whose sheet "Dane" is filled by `fill(book, sheet)`."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, **options}) as book:
        fill(book, book.add_worksheet("Dane"))
    return output.getvalue()


def relationships(**targets: str) -> str:
    links = "".join(
        f'<Relationship Id="{kind}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{links}</Relationships>'


def xlsx(rows: str, *, after: str = "", prolog: str = "") -> bytes:
    return zipped(
        {
            "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">'
            '<sheets><sheet name="Dane" r:id="worksheet"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": relationships(worksheet="/xl/Sheet.xml"),
            "xl/sheet.xml": f'{prolog}<worksheet xmlns="{MAIN}"><dimension ref="A1"/>'
            f"<sheetData>{rows}</sheetData>{after}</worksheet>",
        }
    )


def open_document(body: str, styles: str = "") -> str:
    return (
        f'<office:document-content {OPEN_DOCUMENT} xmlns:xlink="http://www.w3.org/1999/xlink">'
        f"<office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body>{body}</office:body></office:document-content>"
    )


def ods(rows: str, *, after: str = "", styles: str = "", chart: str = "") -> bytes:
    table = f'<table:table table:name="Dane" table:style-name="sheet">{rows}</table:table>'
    content = open_document(f"<office:spreadsheet>{table}{after}</office:spreadsheet>", styles)
    return zipped({"content.xml": content, "Object 1/content.xml": chart})


def xls_record(kind: int, body: bytes = b"") -> bytes:
    return pack("<HH", kind, len(body)) + body


def xls(cells: bytes, *, header: bytes = b"") -> bytes:
    """A BIFF8 stream of one sheet. Its styles are General, per cent, h:mm and a date."""

    def begin(kind: int) -> bytes:
        return xls_record(0x809, pack("<HHHHII", 0x600, kind, 0, 1997, 0, 6))

    def front(offset: int) -> bytes:
        styles = b"".join(xls_record(0xE0, pack("<HHH14x", 0, f, 0xFFF4)) for f in (0, 9, 20, 14))
        sheet = xls_record(0x85, pack("<IBBBB", offset, 0, 0, 4, 0) + b"Dane")
        return begin(5) + header + styles + sheet + xls_record(0x0A)

    return front(len(front(0))) + begin(0x10) + cells + xls_record(0x0A)


def compound_file(stream: bytes, *, looped: bool = False) -> bytes:
    """The container of xls, holding a workbook stream of at most 512 bytes."""

    def entry(name: str, kind: int, child: int, first_sector: int) -> bytes:
        links = pack("<HBBiii36xii4x", 2 * len(name) + 2, kind, 1, -1, -1, child, first_sector, 512)
        return name.encode("utf-16-le").ljust(64, b"\0") + links

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + pack(
        "<16x5H10x9i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0
    )
    directory = entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, -1, 0) + bytes(256)
    short_chain = pack("<8i", *range(1, 8), 0 if looped else -2)
    sectors = (header, pack("<4i", -3, -2, -2, -2), directory, short_chain)
    return b"".join(sector.ljust(512, b"\xff") for sector in sectors) + stream.ljust(512, b"\0")


def xlsb_record(kind: int, body: bytes = b"") -> bytes:
    def variable(number: int) -> bytes:
        return bytes([number] if number < 128 else [number & 127 | 128, number >> 7])

    return variable(kind) + variable(len(body)) + body


def wide(text: str) -> bytes:
    return pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(cells: bytes, *, after: bytes = b"") -> bytes:
    """One sheet, the shared string "gęstość", and the styles General and per cent."""
    record = xlsb_record
    sheet = record(156, pack("<II", 0, 1) + wide("worksheet") + wide("Dane"))
    styles = b"".join(record(47, pack("<HH12x", 0, format_id)) for format_id in (0, 9))
    return zipped(
        {
            "_rels/.rels": relationships(officeDocument="xl/workbook.bin"),
            "xl/workbook.bin": record(131)
            + (record(143) + sheet + record(144))
            + (record(157, bytes(26)) + record(132)),
            "xl/_rels/workbook.bin.rels": relationships(
                worksheet="worksheets/sheet1.bin",
                sharedStrings="sharedStrings.bin",
                styles="styles.bin",
            ),
            "xl/sharedStrings.bin": record(159, pack("<II", 1, 1))
            + (record(19, b"\0" + wide("gęstość")) + record(160)),
            "xl/styles.bin": record(617, pack("<I", 2)) + styles + record(618),
            "xl/worksheets/sheet1.bin": (record(129) + record(148, bytes(16)))
            + (record(145) + cells + record(146) + after + record(130)),
        }
    )
