"""Puts marks and the summary sheet into a copy of an xlsx package."""

import re
from collections.abc import Iterator, Mapping
from itertools import count

from grader.reports.marked.comments import comment
from grader.reports.marked.marks import Mark, Marks
from grader.reports.marked.markup import (
    MAIN,
    PROLOG,
    RELATIONS,
    Document,
    Node,
    NotPatchableError,
    escaped,
    text_element,
)
from grader.reports.marked.package import SPREADSHEET, Package
from grader.reports.marked.styles import Styles
from grader.reports.marked.summary import Row, Summary
from grader.sheets.addresses import address, parse_area
from grader.sheets.model import Position

SUMMARY_MARK = "labgrade_summary"
"""The defined name by which a later check knows the summary sheet, and skips it."""
_WIDTHS = (32, 84, 10, 11)
_TALLEST_ROW = 409
_MACRO_FUNCTION = re.compile(r"\b(?:EVALUATE|GET\.[A-Z.]+|FILES|CALL|EXEC)\(", re.IGNORECASE)


def patch(source: bytes, marks: Marks, summary: Summary) -> bytes:
    package = Package(source)
    main = package.linked("", "officeDocument") or "xl/workbook.xml"
    book = package.edit(main)
    if book.namespace != MAIN:
        raise NotPatchableError("Strict Open XML")
    _drop_macros(package, main)
    styles = Styles(package.edit(package.linked(main, "styles") or ""))
    parts = {link.id: link.part for link in package.links(main) if link.kind == "worksheet"}
    sheets = {
        node.attributes.get("name", ""): parts[node.link_id]
        for node in book.root.need("sheets").children
        if node.link_id in parts
    }
    earlier = [node for node in _names(book) if node.attributes.get("name") == SUMMARY_MARK]
    old_summary = next((area.sheet for node in earlier if (area := parse_area(node.text))), None)
    for name, part in sheets.items():
        if name != old_summary and (earlier or name in marks):
            _colour(package.edit(part), styles, marks.get(name, {}), bool(earlier))
            comment(package, part, marks.get(name, {}), bool(earlier))
    markup = _summary_sheet(summary, styles)
    _ensure_view(book)
    if old_summary and old_summary in sheets:
        package.write(sheets[old_summary], markup.encode())
    else:
        for node in earlier:
            book.remove(node)
        _append_sheet(package, main, summary.name, markup)
    return package.to_bytes()


def _names(book: Document) -> list[Node]:
    return [node for listing in book.root.find_all("definedNames") for node in listing.children]


def _drop_macros(package: Package, main: str) -> None:
    """Excel refuses to open an .xlsx that has macros, or that is declared as anything else."""
    if any(
        link.kind.lower().endswith(("macrosheet", "dialogsheet")) for link in package.links(main)
    ):
        raise NotPatchableError("a sheet of macros")
    if any(_MACRO_FUNCTION.search(node.text) for node in _names(package.edit(main))):
        raise NotPatchableError("a name that is a macro")
    # With the macros go their ribbon buttons, and a signature that would no longer hold.
    for part, kinds in ((main, ("vbaProject",)), ("", ("extensibility", "origin"))):
        for link in package.links(part):
            if link.kind in kinds:
                package.unlink(part, link)
    package.forget_default("application/vnd.ms-office.vbaProject")
    package.declare(main, f"{SPREADSHEET}.sheet.main+xml")


def _colour(sheet: Document, styles: Styles, marks: Mapping[Position, Mark], again: bool) -> None:
    """With `again`, the colours of an earlier marking go."""
    stale = styles.marking() if again else set()
    for position, cell in _cells(sheet):
        mark, style = marks.get(position), cell.number("s")
        if mark or style in stale:
            sheet.set(cell, s=styles.coloured(style, mark.kind if mark else None))


def _cells(sheet: Document) -> Iterator[tuple[Position, Node]]:
    """A row or a cell without an address follows the one before it."""
    row = -1
    for line in sheet.root.need("sheetData").find_all("row"):
        row, column = line.number("r", row + 2) - 1, -1
        for cell in line.find_all("c"):
            area = parse_area(cell.attributes.get("r", ""))
            row, column = (area.top, area.left) if area else (row, column + 1)
            yield (row, column), cell


def _append_sheet(package: Package, main: str, wanted: str, markup: str) -> None:
    """Last of all, because localSheetId and activeTab count sheets by their places."""
    book = package.edit(main)
    sheets = book.root.need("sheets")
    taken = {node.attributes.get("name", "").casefold() for node in sheets.children}
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    name = next(name for name in names if name.casefold() not in taken)
    part = package.add("xl/worksheets/sheet{}.xml", f"{SPREADSHEET}.worksheet+xml", markup)
    number = max((node.number("sheetId") for node in sheets.children), default=0) + 1
    book.append(
        sheets,
        f'<sheet xmlns:r="{RELATIONS}" name="{name}" sheetId="{number}" '
        f'r:id="{package.link(main, "worksheet", part)}"/>',
    )
    definition = f"<definedName name=\"{SUMMARY_MARK}\">'{name}'!$A$1</definedName>"
    if listing := book.root.find("definedNames"):
        book.append(listing, definition)
    else:
        previous = book.root.find("externalReferences") or book.root.find("functionGroups")
        book.insert(f"<definedNames>{definition}</definedNames>", (previous or sheets).end)


def _ensure_view(book: Document) -> None:
    """The summary's sheet view must have a workbook view to belong to."""
    if not book.root.find("bookViews"):
        book.insert("<bookViews><workbookView/></bookViews>", book.root.need("sheets").start)


def _summary_sheet(summary: Summary, styles: Styles) -> str:
    rows, links = [], []
    for row, texts in enumerate(summary.rows):
        cells = []
        for column, (text, look, link) in enumerate(texts):
            cell = address(("", row, column))
            if text:
                cells.append(
                    f'<c r="{cell}" s="{styles.of_summary(look)}" t="inlineStr">'
                    f"<is>{text_element(text)}</is></c>"
                )
            if link and link.isprintable():
                links.append(f'<hyperlink ref="{cell}" location="{escaped(link)}"/>')
        rows.append(
            f'<row r="{row + 1}" ht="{_height(texts)}" customHeight="1">{"".join(cells)}</row>'
        )
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(_WIDTHS, 1)
    )
    return (
        f'{PROLOG}<worksheet xmlns="{MAIN}">'
        '<sheetPr><tabColor rgb="FFC00000"/><pageSetUpPr fitToPage="1"/></sheetPr>'
        '<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews>'
        f"<cols>{columns}</cols><sheetData>{''.join(rows)}</sheetData>"
        + (f"<hyperlinks>{''.join(links)}</hyperlinks>" if links else "")
        + '<pageSetup paperSize="9" fitToHeight="0"/></worksheet>'
    )


def _height(row: Row) -> int:
    """In points. Not every program fits a row to its wrapped text on opening a file."""
    lines = (len(cell.text) // width + 1 for cell, width in zip(row, _WIDTHS, strict=False))
    padding = 9 if any(cell.look == "title" for cell in row) else 3
    return min(15 * max(lines, default=1) + padding, _TALLEST_ROW)
