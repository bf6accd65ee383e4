import sys

import pytest

from grader.errors import UnreadableError
from grader.sheets import read_bytes
from tests.sheets.builders import cells_of, written


def workbook(*formulas):
    """2, 4, 8 and the text 0,15 in column A, and the formulas in column C, with 0 as results."""

    def fill(book, sheet):
        sheet.write_column("A1", [2, 4, 8, "0,15"])
        sheet.write("B1", 80 / 86400, book.add_format({"num_format": "mm:ss"}))
        sheet.write("XFD9", 1)
        book.define_name("rho", "=Dane!$A$2")
        book.define_name("g", "=9.81")
        sheet.write_column("C1", formulas)

    return written(fill)


@pytest.mark.parametrize(
    ("formula", "number"),
    [
        ("=A1*A2", 8),
        ("=rho*g", 39.24),
        ("=-A1^2", 4),
        ("=SUM(A:A)", 14),
        ("=B1*86400", 80),
        ("=A1-2", 0),
        ("=IFERROR(1/0,5)", 5),
    ],
)
def test_formulas_without_results_are_computed(formula, number):
    cell = cells_of(workbook(formula))["C1"]
    assert (cell.kind, cell.formula) == ("number", formula[1:])
    assert cell.number == pytest.approx(number)


def test_array_formula_is_computed_for_each_cell():
    def fill(book, sheet):
        sheet.write_column("A1", [2, 4])
        sheet.write_array_formula("B1:B2", "{=A1:A2*3}")

    cells = cells_of(written(fill))
    assert (cells["B1"].number, cells["B2"].number) == (6, 12)


@pytest.mark.parametrize(("formula", "error"), [("=1/A9", "#DIV/0!"), ("=SQRT(-A1)", "#NUM!")])
def test_the_students_own_errors_are_errors(formula, error):
    cell = cells_of(workbook(formula))["C1"]
    assert (cell.kind, cell.text) == ("error", error)


@pytest.mark.parametrize(
    "formula",
    [
        "=NOSUCHFUNCTION(A1)",
        "=IFERROR(NOSUCHFUNCTION(A1),0)",
        "=C1+1",
        "=A4*2",
        "=A1:A3*2",
        "=RAND()",
        "=XFD9",
        "=SUM(A1:A1000000*E1:XFD1)",
    ],
)
def test_doubtful_results_and_their_dependents_stay_uncomputed(formula):
    cells = cells_of(workbook(formula, "=1/SUM(C1:C1)", "=IFERROR(C2,1)", "=A1*3"))
    assert [cells[name].kind for name in ("C1", "C2", "C3")] == ["uncomputed"] * 3
    assert cells["C4"].number == 6


def test_text_cannot_be_doubled_without_end():
    cells = cells_of(workbook("=A4&A4", *(f"=C{row}&C{row}" for row in range(1, 12))))
    assert cells["C12"].kind == "uncomputed"


def test_without_the_engine_the_user_is_told_to_save_again(monkeypatch):
    monkeypatch.setitem(sys.modules, "formualizer", None)
    with pytest.raises(UnreadableError, match="save it again"):
        read_bytes(workbook("=A1*2"))
