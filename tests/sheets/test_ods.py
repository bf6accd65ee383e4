import pytest

from grader.sheets import read_bytes
from grader.sheets.model import Area, Cell
from tests.sheets.builders import cells_of, ods

ONE = '<table:table-cell office:value-type="float" office:value="1"/>'


def row(cells):
    return f"<table:table-row>{cells}</table:table-row>"


@pytest.mark.parametrize(
    ("kind", "value", "shown", "expected"),
    [
        ("float", 'value="48.52"', "48,5 cm", Cell("number", "", 48.52, 0.01, "cm")),
        ("percentage", 'value="0.12"', "12%", Cell("number", "", 0.12, 0.01, "1")),
        ("currency", 'value="1200"', "1 200,00 zł", Cell("number", "", 1200, 1, "zł")),
        ("time", 'time-value="PT00H01M20.5S"', "01:20,5", Cell("number", "", 80.5, 0.1, "s")),
        ("time", 'time-value="PT00H02M00S"', "02:00", Cell("number", "", 120, 1, "s")),
        ("time", 'time-value="PT01H20M00S"', "01:20:00", Cell("number", "h:mm", 4800, 60, "s")),
        ("date", 'date-value="2024-05-12"', "12 maj", Cell("date", "2024-05-12", 45424)),
        ("date", 'date-value="1900-01-11T12:00:00"', "11 sty", Cell("number", "", 12.5, 0.1)),
        ("boolean", 'boolean-value="true"', "PRAWDA", Cell("text", "TRUE")),
        ("string", 'string-value=""', "a<text:s/><text:span>b</text:span>c", Cell("text", "a bc")),
    ],
)
def test_values(kind, value, shown, expected):
    cell = (
        f'<table:table-cell office:value-type="{kind}" office:{value}>'
        "<office:annotation><text:p>comment</text:p></office:annotation>"
        f"<text:p>{shown}</text:p></table:table-cell>"
    )
    assert cells_of(ods(row(cell))) == {"A1": expected}


def test_formulas_with_an_error_and_without_a_result():
    cells = cells_of(
        ods(
            row(
                f'{ONE}<table:table-cell table:formula="of:=SUM([.A1:.A2];[$Dane.$A$1])"/>'
                '<table:table-cell table:formula="of:=1/[.A2]" office:value-type="float" '
                'office:value="0"><text:p>#DZIEL/0!</text:p></table:table-cell>'
            )
        )
    )
    assert cells["B1"] == Cell("number", number=2, formula="SUM(A1:A2,Dane!$A$1)")
    assert cells["C1"] == Cell("error", "#DZIEL/0!", formula="1/A2")


def test_repeats_merges_names_and_hiding():
    rows = (
        "<table:table-header-rows>"
        + row(
            '<table:table-cell table:number-columns-spanned="2" table:number-rows-spanned="9"/>'
            "<table:covered-table-cell/>"
            + ONE.replace("/>", ' table:number-columns-repeated="2"/>')
        )
        + '</table:table-header-rows><table:table-row table:number-rows-repeated="1048574">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
        + row(f'<table:table-cell table:number-columns-repeated="16383"/>{ONE}')
    )
    names = (
        '<table:named-expressions><table:named-range table:name="rho" '
        'table:cell-range-address="$Dane.$C$1"/><table:named-expression table:name="g" '
        'table:expression="of:=9.81"/></table:named-expressions>'
    )
    styles = (
        '<style:style style:name="sheet"><style:table-properties table:display="false"/>'
        "</style:style>"
    )
    book = read_bytes(ods(rows, after=names, styles=styles))
    (sheet,) = book.sheets
    assert list(sheet.cells) == [(0, 2), (0, 3), (1048575, 16383)]
    assert (sheet.merged, sheet.hidden) == ((Area("Dane", 0, 0, 8, 1),), True)
    assert (book.names, book.named_numbers) == ({"rho": Area("Dane", 0, 2, 0, 2)}, {"g": 9.81})
