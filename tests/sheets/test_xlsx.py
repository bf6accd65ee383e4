import io
import subprocess
import sys
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from grader.sheets import read_bytes, read_workbook
from grader.sheets.model import Area, Cell
from tests.sheets.builders import MAIN, RELATIONS, cells_of, unzipped, written, xlsx, zipped

CASES = Path(__file__).parents[1] / "cases" / "pipe-friction"


def formatted(number, code):
    data = written(lambda book, sheet: sheet.write(0, 0, number, book.add_format(code)))
    return cells_of(data)["A1"]


@pytest.mark.parametrize("name", ["a01", "a03", "a12", "a16"])
def test_numbers_and_formulas_agree_with_openpyxl(name):
    path = CASES / f"{name}.xlsx"
    values, formulas = openpyxl.load_workbook(path, data_only=True), openpyxl.load_workbook(path)
    for sheet in read_workbook(path).sheets:
        filled = [c for row in values[sheet.name].iter_rows() for c in row if c.value is not None]
        assert len(sheet.cells) == len(filled)
        for theirs in filled:
            ours = sheet.cells[theirs.row - 1, theirs.column - 1]
            assert (ours.text or ours.number) == theirs.value or ours.text == theirs.value.strip()
            source = formulas[sheet.name][theirs.coordinate]
            if source.data_type == "f":
                assert f"={ours.formula}" == getattr(source.value, "text", source.value)


@pytest.mark.parametrize(
    ("stored", "code", "expected"),
    [
        (0.125, "0.0%", Cell("number", "", 0.125, 0.001, "1")),
        (0.12, 9, Cell("number", "", 0.12, 0.01, "1")),
        (48.5, '0.0" cm"', Cell("number", "", 48.5, 0.1, "cm")),
        (48.5, r"0.0\ \m\m", Cell("number", "", 48.5, 0.1, "mm")),
        (1200, '# ##0 "zł";-# ##0 "zł"', Cell("number", "", 1200, 1, "zł")),
        (1200, r"#,##0.00\ [$zł-415]", Cell("number", "", 1200, 1, "zł")),
        (1200, '0.0," kW"', Cell("number", "", 1200, 1)),
        (12, '0"%"', Cell("number", "", 12, 1, "%")),
        (3, '[Red]"seria "0', Cell("number", "", 3, 1)),
        (9.5e-7, "0.00E+00", Cell("number", "", 9.5e-7, 1e-8)),
        (80.5 / 86400, "mm:ss.0", Cell("number", "", 80.5, 0.1, "s")),
        (120 / 86400, 45, Cell("number", "", 120, 1, "s")),
        (80 / 1440, "h:mm", Cell("number", "h:mm", 4800, 60, "s")),
        (25.5 / 24, "[h]:mm:ss", Cell("number", "h:mm", 91800, 60, "s")),
        (80.5, "mm:ss", Cell("number", "", 80.5, 0.1)),
        (45424, 16, Cell("date", "2024-05-12", 45424)),
        (12.5, "d-mmm", Cell("number", "", 12.5, 0.1)),
    ],
)
def test_number_formats(stored, code, expected):
    assert formatted(stored, {"num_format": code}) == expected


def test_dates_counted_from_1904():
    def fill(book, sheet):
        sheet.write_datetime("A1", date(2024, 5, 12), book.add_format({"num_format": "d-mmm"}))

    assert cells_of(written(fill, date_1904=True))["A1"].text == "2024-05-12"


@pytest.mark.parametrize(
    ("formula", "value", "step"),
    [
        ("", "8000", 1),
        ("", "0.32999999999999996", 1e-17),
        ("", "0.12300000000000000", 0.001),
        ("B1/4", "0.25", 0),
        ("ROUND(B1,2)", "0.25", 0.01),
        ("2*TRUNC(B1,2)", "0.25", 0.01),
        ("ROUND(B1,-2)", "4400", 100),
        ("997.8", "997.8", 0.1),
    ],
)
def test_step(formula, value, step):
    source = f"<f>{formula}</f>" if formula else ""
    assert cells_of(xlsx(f"<row><c>{source}<v>{value}</v></c></row>"))["A1"].step == step


def test_kinds_of_cell_without_addresses():
    cells = cells_of(
        xlsx(
            '<row r="2"><c t="b"><v>1</v></c><c s="3"/><c t="e"><f>1/0</f><v>#DIV/0!</v></c></row>'
            '<row><c t="inlineStr"><is><r><t>a_x000D_\n</t></r><r><t>b</t></r>'
            "<rPh><t>phonetic</t></rPh></is></c>"
            '<c t="str"><f>Z1</f><v>0,12 ± 0,01</v></c><c t="str"><f>""</f><v></v></c>'
            '<c t="d"><v>2024-03-05T00:00:00</v></c></row>'
        )
    )
    assert cells == {
        "A2": Cell("text", "TRUE"),
        "C2": Cell("error", "#DIV/0!", formula="1/0"),
        "A3": Cell("text", "a\nb"),
        "B3": Cell("number", "0,12 ± 0,01", 0.12, 0.01, "", 0.01, 0.01, "Z1"),
        "D3": Cell("date", "2024-03-05", 45356),
    }


def test_raised_exponent_in_rich_text():
    def fill(book, sheet):
        sheet.write_rich_string("A1", "1,2·10", book.add_format({"font_script": 1}), "5")

    assert cells_of(written(fill))["A1"].number == 120000


def test_shared_and_array_formulas_reach_every_cell():
    cells = cells_of(
        xlsx(
            '<row><c><f t="shared" si="0" ref="A1:A2">C1*$D$1</f><v>1</v></c>'
            '<c><f t="array" ref="B1:B2">C1:C2/4</f><v>0.25</v></c></row>'
            '<row><c><f t="shared" si="0"/><v>2</v></c><c><v>0.5</v></c></row>'
        )
    )
    assert cells["A2"].formula == "C2*$D$1"
    assert cells["B2"] == Cell("number", number=0.5, formula="C1:C2/4")


def test_far_cell_and_whole_merged_columns():
    rows = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    merges = '<mergeCells><mergeCell ref="A1:B1048576"/><mergeCell ref="C:D"/></mergeCells>'
    (sheet,) = read_bytes(xlsx(rows, after=merges)).sheets
    assert list(sheet.cells) == [(1048575, 16383)]
    assert sheet.merged == (Area("Dane", 0, 0, 1048575, 1), Area("Dane", 0, 2, 1048575, 3))


def test_formatted_blanks_do_not_count_towards_limits(monkeypatch):
    monkeypatch.setattr("grader.sheets.limits.XML_NODES", 1000)
    blanks = "".join(f'<row r="{r}" s="1"><c r="A{r}" s="1"/></row>' for r in range(2, 40_000))
    assert list(cells_of(xlsx(f'<row r="1"><c r="A1"><v>1</v></c></row>{blanks}'))) == ["A1"]


def named(book, sheet):
    sheet.write_row("A1", ["gęstość", 998])
    book.add_worksheet("Część II").hide()
    book.define_name("rho", "=Dane!$B$1")
    book.define_name("'Część II'!rho", "='Część II'!$C$2:$C$3")
    book.define_name("g", "=9.81")
    sheet.print_area("A1:B2")


def test_names_and_hidden_sheets():
    book = read_bytes(written(named))
    assert [(s.name, s.hidden) for s in book.sheets] == [("Dane", False), ("Część II", True)]
    assert book.names == {
        "rho": Area("Dane", 0, 1, 0, 1),
        "Część II!rho": Area("Część II", 1, 2, 2, 2),
    }
    assert book.named_numbers == {"g": 9.81}


def test_strict_namespaces_and_damaged_styles_change_nothing():
    data = written(named)
    strict = {
        name: part.decode()
        .replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
        .replace(RELATIONS, "http://purl.oclc.org/ooxml/officeDocument/relationships")
        for name, part in unzipped(data).items()
    }
    assert read_bytes(zipped(strict | {"xl/styles.xml": "<broken"})) == read_bytes(data)


def test_file_written_by_openpyxl():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append([3, "=A1*2"])
    book.save(output)
    assert cells_of(output.getvalue())["B1"] == Cell("number", number=6, formula="A1*2")


def test_reading_imports_no_heavy_library():
    program = (
        "import sys, pathlib, grader.sheets as s;"
        "[s.read_workbook(pathlib.Path(p)) for p in sys.argv[1:]];"
        "assert not {'numpy', 'pandas', 'openpyxl', 'pint', 'formualizer', 'xlrd'} & {*sys.modules}"
    )
    paths = [CASES / name for name in ("a01.xlsx", "a05.ods", "a07.csv")]
    subprocess.run([sys.executable, "-c", program, *paths], check=True, cwd=CASES.parents[2])
