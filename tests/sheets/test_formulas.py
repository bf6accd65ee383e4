import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.sheets.formulas import literals, mover, references, rounds
from grader.sheets.model import Area
from grader.sheets.number_formats import parse_format
from grader.sheets.ods_formulas import excel_formula

RHO, LOCAL_RHO = Area("Stałe", 1, 1, 1, 1), Area("Olej", 5, 1, 5, 1)
NAMES = {"rho": RHO, "Olej!rho": LOCAL_RHO}


@pytest.mark.parametrize(
    ("formula", "areas"),
    [
        ("$B$2*RHO/A1", [Area("S", 1, 1, 1, 1), RHO, Area("S", 0, 0, 0, 0)]),
        ("SUM('Jan''s (2)'!B2:C4)", [Area("Jan's (2)", 1, 1, 3, 2)]),
        ("Część!A1", [Area("Część", 0, 0, 0, 0)]),
        ("SUM(B:B)", [Area("S", 0, 1, 1048575, 1)]),
        ('LOG10(1E5)&"A1 ""B2"" rho"', []),
        ("[1]Arkusz1!A1+'[2]A b'!A1+Tabela1[[#This Row],[h1]]+Tab1[rho]+#REF!", []),
        ("Olej!rho", [LOCAL_RHO]),
    ],
)
def test_references(formula, areas):
    assert references(formula, "S", NAMES) == areas


@pytest.mark.parametrize(
    ("formula", "numbers"),
    [
        ("0.316/A12^0.25", [0.316, 0.25]),
        ("LOG10('Seria 2'!B3)*1E-3+5%", [0.001, 0.05]),
        ('IF(x2_,"12",.5)+SUM(3:4)', [0.5]),
        ("A1*9.55*10^-4", [0.000955]),
        ("A1/2*10^3", [2, 1000]),
        ("A1^2*10^(-6)", [2, 1e-6]),
    ],
)
def test_literals(formula, numbers):
    assert literals(formula) == numbers


def test_copying_moves_only_relative_references():
    moved = mover('A1+$A1+A$1+$A$1+LOG10(Z9:AA10)+"A1"+Seria1!B2')
    assert moved(1, 1) == 'B2+$A2+B$1+$A$1+LOG10(AA10:AB11)+"A1"+Seria1!C3'


def test_rounding_is_seen_anywhere_but_in_names_and_strings():
    assert rounds("2*ROUND(A1,2)") and rounds("_xlfn.CEILING.MATH(A1)")
    assert not rounds('INTERCEPT(A1:A3,B1:B3)&"INT("')


@settings(derandomize=True, max_examples=500, deadline=None, database=None)
@given(st.text() | st.text("AZ$019:!'\"[](),.^*-#E%;_\\hms"))
def test_formula_and_format_parsers_never_raise(text):
    references(text, "S", NAMES)
    literals(text)
    excel_formula(text)
    parse_format(text)
    assert mover(text)(1, 1) is not None
