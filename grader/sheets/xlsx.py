"""Office Open XML workbooks: xlsx, xlsm and Strict."""

from xml.etree.ElementTree import Element

from msgspec.structs import replace

from grader.sheets.archive import Archive, namespace
from grader.sheets.drafts import WorkbookDraft
from grader.sheets.model import Workbook
from grader.sheets.number_formats import NumberFormat, format_by_id
from grader.sheets.xlsx_cells import CellReader, rich_text
from grader.sheets.xlsx_charts import read_charts

_TRUE = ("1", "true")


def read_xlsx(archive: Archive, main: str) -> Workbook:
    root = archive.xml(main)
    ns = namespace(root)
    links = archive.links(main)
    parts = {link.kind: link.part for link in links.values() if link.part in archive}
    book = WorkbookDraft(counts_from_1904=_flag(root, f"{ns}workbookPr", "date1904"))
    strings = _shared_strings(archive, parts.get("sharedStrings", "xl/sharedStrings.xml"))
    reader = CellReader(strings, _number_formats(archive, parts.get("styles", "")))
    sheet_parts: dict[str, str] = {}
    for entry in root.iter(f"{ns}sheet"):
        name = entry.get("name", "")
        link = links.get(next((v for key, v in entry.items() if key.endswith("}id")), ""))
        hidden = entry.get("state", "visible") != "visible"
        if link is None and hidden:  # the remains of an Excel 5 macro module
            continue
        if link is None:
            raise ValueError(f"sheet {name!r} has no part")
        sheet_parts[name] = link.part
        if link.kind == "worksheet":
            reader.read(archive.xml(link.part), book.add_sheet(name, hidden=hidden))
    reader.distrust_zeros(recalculation_asked=_flag(root, f"{ns}calcPr", "fullCalcOnLoad"))
    _define_names(root, book)
    workbook = book.finish("xlsx")
    return replace(workbook, charts=read_charts(archive, sheet_parts, workbook))


def _flag(root: Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in _TRUE for element in root.findall(tag))


def _shared_strings(archive: Archive, part: str) -> list[str]:
    if part not in archive:
        return []
    root = archive.xml(part)
    ns = namespace(root)
    return [rich_text(item, ns) for item in root.findall(f"{ns}si")]


def _number_formats(archive: Archive, part: str) -> dict[str, NumberFormat]:
    """By the style index as cells spell it."""
    try:
        root = archive.xml(part)
        ns = namespace(root)
        custom = {
            int(entry.get("numFmtId", "")): entry.get("formatCode", "")
            for listing in root.findall(f"{ns}numFmts")
            for entry in listing
        }
        return {
            str(index): format_by_id(int(style.get("numFmtId", "0")), custom)
            for listing in root.findall(f"{ns}cellXfs")
            for index, style in enumerate(listing)
        }
    except Exception:  # the numbers are still good without their styles
        return {}


def _define_names(root: Element, book: WorkbookDraft) -> None:
    ns = namespace(root)
    sheets = {str(i): entry.get("name", "") for i, entry in enumerate(root.iter(f"{ns}sheet"))}
    entries = root.iter(f"{ns}definedName")
    for entry in sorted(entries, key=lambda entry: "localSheetId" in entry.attrib):
        name = entry.get("name", "")
        if not name.startswith(("_xl", "solver_")):
            book.define(name, entry.text or "", sheets.get(entry.get("localSheetId", ""), ""))
