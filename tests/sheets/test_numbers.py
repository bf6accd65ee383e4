import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.sheets.numbers import leading_number, parse_cell


@pytest.mark.parametrize(
    ("text", "number", "step", "unit"),
    [
        ("977,35", 977.35, 0.01, ""),
        ("0,120", 0.12, 0.001, ""),
        ("8000", 8000, 1, ""),
        ("3.", 3, 1, ""),
        (",5", 0.5, 0.1, ""),
        ("−0,5", -0.5, 0.1, ""),
        ("\u200b１９．２\u00a0", 19.2, 0.1, ""),
        ("48,5 cm", 48.5, 0.1, "cm"),
        ("48,5 [cm]", 48.5, 0.1, "cm"),
        ("22°C", 22, 1, "°C"),
        ("12 %", 12, 1, "%"),
        ("1,2·10^-5", 1.2e-5, 1e-6, ""),
        ("1,2x10⁻⁵ m³/s", 1.2e-5, 1e-6, "m³/s"),
        ("1,2 * 10^(-5)", 1.2e-5, 1e-6, ""),
        ("1,2·10-5", 1.2e-5, 1e-6, ""),
        ("10^-3", 1e-3, 1e-3, ""),
        ("9,52E-07", 9.52e-7, 1e-9, ""),
        ("1\u00a0234,5 zł", 1234.5, 0.1, "zł"),
        ("1,234.5", 1234.5, 0.1, ""),
        ("1.234,5", 1234.5, 0.1, ""),
        ("1.234.567", 1234567, 1, ""),
        ("0,000 955", 0.000955, 1e-6, ""),
        ("$12.50", 12.5, 0.01, "$"),
        ("~3,2", 3.2, 0.1, ""),
        ("≈ 3,2", 3.2, 0.1, ""),
        ("±0,1 cm", 0.1, 0.1, "cm"),
        ("1:20,5", 80.5, 0.1, "s"),
        ("01:00.26", 60.26, 0.01, "s"),
        ("1:20 min", 80, 1, "s"),
        ("1:02:03", 3723, 1, "s"),
        ("1 min 20 s", 80, 1, "s"),
        ("1'20,5\"", 80.5, 0.1, "s"),
        ("2 min", 2, 1, "min"),
    ],
)
def test_numbers(text, number, step, unit):
    cell = parse_cell(text)
    assert (cell.kind, cell.number, cell.step, cell.unit) == ("number", number, step, unit)
    assert cell.spread is None


@pytest.mark.parametrize(
    ("text", "number", "spread", "spread_step", "unit"),
    [
        ("0,123 ± 0,004", 0.123, 0.004, 0.001, ""),
        ("0.123+/-0.004", 0.123, 0.004, 0.001, ""),
        ("0,123(4)", 0.123, 0.004, 0.001, ""),
        ("1,230(45)e-5", 1.23e-5, 4.5e-7, 1e-8, ""),
        ("12,3(1,2) s", 12.3, 1.2, 0.1, "s"),
        ("(250 ± 5) ml", 250, 5, 1, "ml"),
        ("(1,23 ± 0,04)·10^-5", 1.23e-5, 4e-7, 1e-7, ""),
        ("1,23 ± 0,04·10^-5", 1.23e-5, 4e-7, 1e-7, ""),
        ("0,123 ± 4·10^-3", 0.123, 0.004, 0.001, ""),
        ("9,5E-07 ± 3,2E-08", 9.5e-7, 3.2e-8, 1e-9, ""),
        ("48,5 cm ± 0,1 cm", 48.5, 0.1, 0.1, "cm"),
        ("48,5 cm ± 1 mm", 48.5, 0.1, 0.1, "cm"),
        ("250 ml ± 2 %", 250, 5, 2.5, "ml"),
        ("0,040 ± 5%", 0.04, 0.002, 0.0004, ""),
        ("12,5 ± 0,4 %", 12.5, 0.4, 0.1, "%"),
        ("1:20,5 ± 0,3 s", 80.5, 0.3, 0.1, "s"),
    ],
)
def test_numbers_with_a_spread(text, number, spread, spread_step, unit):
    cell = parse_cell(text)
    assert (cell.kind, cell.number, cell.unit, cell.text) == ("number", number, unit, text)
    assert (cell.spread, cell.spread_step) == pytest.approx((spread, spread_step), abs=0)


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("placeholder", "-|–|N/A|brak|x|???|b.d.|NaN"),
        ("error", "#DIV/0!|#DZIEL/0!|#ADR!|#ARG!|#NAZWA?|#N/D|#LICZBA!|Err:502"),
        ("date", "2024-03-05|05.03.2024|5/3/24|12.maj|maj.25|12-May|5 marca 2024 r."),
        ("text", "1) density|64/Re|24 stopnie w sali|2 seria|1. m|2·g|(3)|1-2|1,2,3|1:100|<0,1"),
        ("text", "inf|-inf|1e999|1e-999|(1 ± 1)e999|(1e999 ± 1)|1_000|٣|10^0,5|1/2"),
    ],
)
def test_what_is_not_a_number(kind, texts):
    assert {text: parse_cell(text).kind for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), kind
    )


def test_blank_is_nothing():
    assert parse_cell(" \u00a0\n") is None


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("1,234", "", 1.234),
        ("1.234", "", 1.234),
        ("1,234", ".", 1234),
        ("1.234", ",", 1234),
        ("0,234", ".", 0.234),
        ("1,23", ".", 1.23),
    ],
)
def test_decimal_mark_settles_only_the_ambiguous(text, decimal, number):
    assert parse_cell(text, decimal).number == number


@pytest.mark.parametrize(
    ("text", "number", "rest"),
    [
        ("22°C, ρ=997,86 kg/m3", 22, "°C, ρ=997,86 kg/m3"),
        ("22, 23", 22, ", 23"),
        (" (9,5 ± 0,1)·10^-4 Pa·s.", 9.5e-4, " Pa·s."),
        ("3 mm, u = ±0,1", 3, " mm, u = ±0,1"),
        ("0,4 m 20 cm od wlotu", 0.4, " m 20 cm od wlotu"),
        ("2 m 3 razy", 2, " m 3 razy"),
    ],
)
def test_leading_number(text, number, rest):
    cell, found_rest = leading_number(text)
    assert (cell.number, found_rest) == (number, rest)


PIECES = [*"0159 ,.:±()^-+e·x%'\"⁻⁵²", "10", "999", " m", "min", " s", "h", "+/-", "1e308", "{"]


@settings(derandomize=True, max_examples=1000, deadline=None, database=None)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join), st.sampled_from(["", ",", "."]))
def test_parsers_never_raise(text, decimal):
    cell = parse_cell(text, decimal)
    assert cell is None or all(map(math.isfinite, (cell.number, cell.step, cell.spread or 0)))
    found = leading_number(text, decimal)
    assert found is None or text.endswith(found[1])


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(1e-300, 1e300) | st.floats(-1e6, -1e-6), st.sampled_from(",."))
def test_any_printed_float_is_read_back(number, mark):
    assert parse_cell(repr(number).replace(".", mark), mark).number == number
