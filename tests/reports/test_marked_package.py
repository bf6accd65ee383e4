"""What Excel demands of a package, on files with the features that make patching hard."""

import io
import posixpath
import re
from xml.etree.ElementTree import fromstring

import openpyxl
import pytest

from grader.reports.marked import marked_workbook
from grader.result import Finding, Result
from tests.sheets.builders import MAIN, RELATIONS, unzipped, written, zipped

# From CT_Worksheet and CT_Workbook of ECMA-376, as far as these files go.
ORDER = {
    "worksheet": "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetProtection "
    "autoFilter mergeCells conditionalFormatting dataValidations hyperlinks printOptions "
    "pageMargins pageSetup headerFooter rowBreaks colBreaks ignoredErrors drawing legacyDrawing "
    "legacyDrawingHF tableParts extLst",
    "workbook": "fileVersion workbookPr workbookProtection bookViews sheets definedNames calcPr "
    "extLst",
}
SHEET = "xl/worksheets/sheet1.xml"


def assert_sound(data):
    parts = unzipped(data)
    roots = {n: fromstring(b) for n, b in parts.items() if n.endswith((".xml", ".rels", ".vml"))}
    types = roots["[Content_Types].xml"]
    overrides = [node.get("PartName")[1:] for node in types if node.get("PartName")]
    assert len(set(overrides)) == len(overrides)
    assert set(overrides) <= set(parts)
    defaults = {node.get("Extension") for node in types} - {"xml"}
    for name in parts.keys() - {"[Content_Types].xml"}:
        assert name in overrides or name.rpartition(".")[2] in defaults, name
    formats = roots["xl/styles.xml"].find("{*}cellXfs")
    for name, root in roots.items():
        folder, base = posixpath.split(name)
        links = list(roots.get(posixpath.join(folder, "_rels", f"{base}.rels"), ()))
        ids = [link.get("Id") for link in links]
        assert len(set(ids)) == len(ids)
        assert {node.get(f"{{{RELATIONS}}}id") for node in root.iter()} <= {None, *ids}
        for link in links:
            target = posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/")
            assert target in parts or link.get("TargetMode") == "External"
        if order := ORDER.get(root.tag.partition("}")[2]):
            places = [order.split().index(node.tag.partition("}")[2]) for node in root]
            assert places == sorted(places), name
            assert all(int(c.get("s", 0)) < len(formats) for c in root.iterfind(".//{*}row/{*}c"))
    for listing in roots["xl/styles.xml"]:
        assert int(listing.get("count", len(listing))) == len(listing)
    drawings = b"".join(content for name, content in parts.items() if name.endswith(".vml"))
    shapes = re.findall(rb'id="_x0000_s(\d+)"', drawings)
    blocks = b",".join(re.findall(rb'idmap [^>]*data="([^"]*)"', drawings)).split(b",")
    assert (len(set(shapes)), len(set(blocks))) == (len(shapes), len(blocks))
    comments = [node for root in roots.values() for node in root.iterfind("{*}commentList/*")]
    assert drawings.count(b'ObjectType="Note"') == len(comments)


def blaming(*cells, message="Too large."):
    findings = tuple(
        Finding("wrong-value", "error", None, None, (), (cell,), message, mistake=number)
        for number, cell in enumerate(cells)
    )
    return Result(file="a.xlsx", lab="x", status="graded", score=1, max_score=2, findings=findings)


def marked(source, *cells, **options):
    data = marked_workbook(blaming(*cells, **options), source)
    assert_sound(data)
    return data


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def plain(book, sheet):
    sheet.write_column("A1", [1.5, 2.5, 3.5])


def edited(source, part, old, new):
    parts = unzipped(source)
    assert old.encode() in parts[part]
    return zipped(parts | {part: parts[part].replace(old.encode(), new.encode())})


def test_a_cell_keeps_its_other_formatting():
    def fill(book, sheet):
        look = {"bold": True, "num_format": "0.000", "border": 1, "align": "center"}
        sheet.write_column("A1", [1, 2], book.add_format(look | {"bg_color": "#00FF00"}))

    (first,), (second,) = opened(marked(written(fill), "Dane!A1"))["Dane"]["A1:A2"]
    assert (first.font.b, first.number_format) == (True, "0.000")
    assert (first.border.left.style, first.alignment.horizontal) == ("thin", "center")
    assert first.fill.fgColor.rgb != second.fill.fgColor.rgb == "FF00FF00"


@pytest.mark.filterwarnings("ignore:Sparkline")
def test_tables_buttons_comments_and_local_names_stay():
    def fill(book, sheet):
        plain(book, sheet)
        sheet.add_table("C1:D4")
        sheet.add_sparkline("F1", {"range": "A1:A3"})
        other = book.add_worksheet("Inne")
        plain(book, other)
        other.write_comment("A1", "mine & only")
        other.write_comment("A3", "untouched")
        other.insert_button("C3", {"caption": "Go"})
        other.print_area("A1:C9")
        book.add_worksheet("LABGRADE report").write("A1", "the student's")

    data = marked(written(fill), "Dane!A2", "Inne!A1", "Inne!A2")
    book = opened(data)
    assert book.sheetnames == ["Dane", "Inne", "LABGRADE report", "labgrade report (2)"]
    assert book.defined_names["labgrade_summary"].value == "'labgrade report (2)'!$A$1"
    merged, added, untouched = (cell.comment.text for cell in book["Inne"]["A"])
    assert merged == f"mine & only\n\n{added}"
    assert (added.endswith("Too large."), untouched) == (True, "untouched")
    assert book["Inne"].print_area == "'Inne'!$A$1:$C$9"
    assert b'ObjectType="Button"' in unzipped(data)["xl/drawings/vmlDrawing1.vml"]


def test_comments_written_by_openpyxl_are_merged():
    book, output = opened(written(plain)), io.BytesIO()
    book["Dane"]["A1"].comment = openpyxl.comments.Comment("mine", "me")
    book.save(output)
    sheet = opened(marked(output.getvalue(), "Dane!A1", "Dane!A2"))["Dane"]
    assert sheet["A1"].comment.text == f"mine\n\n{sheet['A2'].comment.text}"


def test_marking_a_marked_copy_replaces_the_marks():
    def fill(book, sheet):
        plain(book, sheet)
        sheet.write_comment("A1", "mine")

    book = opened(marked(marked(written(fill), "Dane!A1", "Dane!A2"), "Dane!A3", message="New."))
    assert book.sheetnames == ["Dane", "labgrade report"]
    cells = book["Dane"]["A"]
    assert [cell.fill.patternType for cell in cells] == [None, None, "solid"]
    assert (cells[0].comment.text, cells[1].comment) == ("mine", None)
    assert "New." in [cell.value for cell in book["labgrade report"]["B"]]


def test_prefixes_and_ignorable_namespaces_stay():
    start = (
        f'<x:worksheet xmlns:x="{MAIN}" xmlns:new="urn:new" mc:Ignorable="new" '
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006">'
    )
    rows = "<x:row><x:c><x:v>1</x:v></x:c><x:c s='0'><x:v>2</x:v></x:c></x:row>"
    sheet = f"{start}<x:sheetData>{rows}</x:sheetData></x:worksheet>"
    data = marked(zipped(unzipped(written(plain)) | {SHEET: sheet}), "Dane!B1")
    assert unzipped(data)[SHEET].startswith(start.encode())
    assert [cell.fill.patternType for cell in opened(data)["Dane"][1]] == [None, "solid"]
    assert fromstring(unzipped(data)[SHEET])[-1].tag == f"{{{MAIN}}}legacyDrawing"


def test_macros_are_taken_out():
    def fill(book, sheet):
        plain(book, sheet)
        book.add_signed_vba_project(io.BytesIO(b"code"), io.BytesIO(b"signature"), True, True)

    source = written(fill)
    assert b"macroEnabled" in unzipped(source)["[Content_Types].xml"]
    parts = unzipped(marked(source, "Dane!A1"))
    assert not re.search(rb"(?i)vbaProject|macroEnabled", b"".join(parts.values()))
    assert not [name for name in parts if "vba" in name]
    assert parts["docProps/core.xml"] == unzipped(source)["docProps/core.xml"]


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/styles.xml", "</styleSheet>", ""),
        (SHEET, '<c r="A1"', '<c s="99" r="A1"'),
        ("xl/workbook.xml", MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main"),
    ],
)
def test_what_cannot_be_patched_is_rewritten(part, old, new):
    book = opened(marked(edited(written(plain), part, old, new), "Dane!A1"))
    assert [cell.value for cell in book["Dane"]["A"]] == [1.5, 2.5, 3.5]
    assert book["Dane"]["A1"].comment
    assert "without their formatting" in book["labgrade report"]["B3"].value


def test_hostile_and_long_text_stays_text():
    message = "=cmd|'/c calc'!A0 </t><script>&\x1b[31m\x00\ud800\uffff" + "😀" * 40_000
    book = opened(marked(written(plain), "Dane!A1", message=message))
    cell = next(c for c in book["labgrade report"]["B"] if "cmd" in (c.value or ""))
    assert cell.data_type == "s"
    for text in (cell.value, book["Dane"]["A1"].comment.text):
        assert "=cmd|'/c calc'!A0 </t><script>&\\x1b[31m" in text
        assert len(text.encode("utf-16-le")) // 2 < 32_767


def test_more_comments_than_one_block_of_shape_ids():
    source = written(lambda book, sheet: sheet.write_column("A1", range(1100)))
    assert all(cell.comment for cell in opened(marked(source, "Dane!A1:A1100"))["Dane"]["A"])


def test_no_text_of_a_csv_becomes_a_formula_or_a_link():
    texts = ["=cmd|' /C calc'!A1", "=A1+B1", "{=A1}", "http://a.example", "<r><b></r>", "@SUM(1)"]
    sheet = opened(marked("\n".join(f"{t};1,5" for t in texts).encode(), "B1"))["CSV"]
    assert [cell.value.strip() for cell in sheet["A"]] == texts
    assert {(cell.data_type, cell.hyperlink) for cell in sheet["A"]} == {("s", None)}
    assert (sheet["B1"].value, sheet["B1"].fill.patternType) == (1.5, "solid")
