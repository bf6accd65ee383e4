import pytest

from grader.sheets.tables import read_rows
from tests.sheets.builders import cells_of

ROWS = [["Ćwiczenie 3, zespół 6"], [], ["gęstość", "średnica"], ["997,86", "0,003"]]


@pytest.mark.parametrize("delimiter", ";\t|")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250", "iso-8859-2"]
)
def test_ways_of_saving(encoding, line_end, delimiter):
    table = read_rows(line_end.join(map(delimiter.join, ROWS)).encode(encoding))
    assert (table.rows, table.encoding, table.delimiter) == (ROWS, encoding, delimiter)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("0,12 ± 0,01;22 °C", "cp1250"),
        ("rząd;są", "iso-8859-2"),
        ("rząd;są", "cp1250"),
        ("Q [m³/s];µ", "cp1252"),
        ("prędkość;ciśnienie;długość", "cp852"),
    ],
)
def test_code_pages(text, encoding):
    assert read_rows(text.encode(encoding)).rows == [text.split(";")]


def test_stray_byte_in_utf8():
    assert read_rows("gęstość;ρ;".encode() + b"22\xb0C").rows == [["gęstość", "ρ", "22°C"]]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=;\r\na,b;1", [["a,b", "1"]]),
        ('a,b\n"1,5","x ""y""\nz"\n2,3', [["a", "b"], ["1,5", 'x "y"\nz'], ["2", "3"]]),
        ("a,b,uwagi\n1,2,dym; szum", [["a", "b", "uwagi"], ["1", "2", "dym; szum"]]),
        ("t [s]\n1,5\n2,25\n", [["t [s]"], ["1,5"], ["2,25"]]),
        ("t,V\n1,5\n", [["t", "V"], ["1", "5"]]),
        ("1,5;2,5\n", [["1,5", "2,5"]]),
        ('rura 1/2";3\n', [['rura 1/2"', "3"]]),
        ("Kowalski, Jan;jan@example.org\n", [["Kowalski, Jan", "jan@example.org"]]),
    ],
)
def test_splitting(text, rows):
    assert read_rows(text.encode()).rows == rows


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,234;0,5", 1.234),
        ('"1,234",0.5', 1234),
        ('"1,234","0,5"', 1.234),
        ("1.234,0.5", 1.234),
        ("1.234;0,5", 1234),
        ("1.234;0,5;4392", 1.234),
        ("1.234;0,5;0.5", 1.234),
        ("1.234;2.325,4;8.65e-07", 1234),
        ("1.234;2.325,4\n0.985;1", 1.234),
        ("1,234;2,345", 1.234),
        ("1.234;2.345", 1.234),
        ("1,234\t05.03.2024", 1.234),
        ('="1,5";2', 1.5),
    ],
)
def test_decimal_mark_is_decided_from_the_whole_file(text, number):
    assert cells_of(text.encode())["A1"].number == number


def test_addresses_are_those_excel_shows():
    cells = cells_of(b'sep=;\n"two\nlines"\n\n;12.maj;=A1*2')
    assert {name: cell.kind for name, cell in cells.items()} == {
        "A1": "text",
        "B3": "date",
        "C3": "uncomputed",
    }
