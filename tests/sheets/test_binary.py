from pathlib import Path
from struct import pack

import pytest

from grader.errors import UnreadableError
from grader.sheets import read_bytes
from grader.sheets.model import Area, Cell
from tests.sheets.builders import cells_of, compound_file, wide, xls, xls_record, xlsb, xlsb_record


def xls_number(row, column, style, number):
    return xls_record(0x203, pack("<HHHd", row, column, style, number))


def test_xls_values_formats_merges_and_a_far_cell():
    data = xls(
        xls_number(0, 0, 1, 0.12)
        + xls_number(0, 1, 2, 80 / 1440)
        + xls_number(0, 2, 3, 45424)
        + xls_record(0x205, pack("<HHHBB", 0, 3, 0, 7, 1))
        + xls_number(65535, 255, 0, 1)
        + xls_record(0xE5, pack("<5H", 1, 0, 65535, 5, 6))
    )
    assert cells_of(data) == {
        "A1": Cell("number", "", 0.12, 0.01, "1"),
        "B1": Cell("number", "h:mm", 4800, 60, "s"),
        "C1": Cell("date", "2024-05-12", 45424),
        "D1": Cell("error", "#DIV/0!"),
        "IV65536": Cell("number", "", 1, 1),
    }
    assert read_bytes(data).sheets[0].merged == (Area("Dane", 0, 5, 65535, 6),)


def test_xls_formulas_without_results_are_not_taken_for_blanks():
    formula = xls_record(6, bytes(6) + b"\x03\0\0\0\0\0\xff\xff" + bytes(8))
    with pytest.raises(UnreadableError, match="without their results"):
        read_bytes(xls(formula + xls_number(1, 0, 0, 1)))


def test_xls_in_a_compound_file_whatever_its_name():
    data = (Path(__file__).parents[1] / "cases" / "pipe-friction" / "a09.xls").read_bytes()
    assert read_bytes(data, "renamed.xlsx").format == "xls"
    with pytest.raises(UnreadableError, match="truncated"):
        read_bytes(data[: len(data) // 2])


def test_xls_whose_sectors_form_a_loop_is_refused():
    stream = xls(xls_number(0, 0, 0, 5))
    assert cells_of(compound_file(stream))["A1"].number == 5
    with pytest.raises(UnreadableError, match="damaged"):
        read_bytes(compound_file(stream, looped=True))


def xlsb_cell(kind, column, value, style=0):
    return xlsb_record(kind, pack("<II", column, style) + value)


XLSB_ROW = (
    xlsb_record(0, pack("<I13x", 0))
    + xlsb_cell(7, 0, pack("<I", 0))
    + xlsb_cell(5, 1, pack("<d", 997.86))
    + xlsb_cell(2, 2, pack("<i", -1250 << 2 | 3))
    + xlsb_cell(2, 3, pack("<d", 0.25)[4:], style=1)
    + xlsb_cell(3, 4, b"\x07")
    + xlsb_cell(6, 5, wide("48,5 cm"))
    + xlsb_cell(9, 6, pack("<d10x", 1.5))
)


def test_xlsb_values_formats_merges_and_a_far_cell():
    far = xlsb_record(0, pack("<I13x", 1048575)) + xlsb_cell(4, 94, b"\x01")
    data = xlsb(XLSB_ROW + far, after=xlsb_record(176, pack("<4I", 1, 2, 0, 1)))
    assert cells_of(data) == {
        "A1": Cell("text", "gęstość"),
        "B1": Cell("number", "", 997.86, 0.01),
        "C1": Cell("number", "", -12.5, 0.1),
        "D1": Cell("number", "", 0.25, 0.01, "1"),
        "E1": Cell("error", "#DIV/0!"),
        "F1": Cell("number", "48,5 cm", 48.5, 0.1, "cm"),
        "G1": Cell("number", "", 1.5, 0.1),
        "CQ1048576": Cell("text", "TRUE"),
    }
    assert read_bytes(data).sheets[0].merged == (Area("Dane", 1, 0, 2, 1),)
