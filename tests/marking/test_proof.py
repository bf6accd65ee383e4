"""Mapped cells, other rigs, other labs, and what is asked when there is no proof."""

import math

import openpyxl
import pytest

from grader import check
from grader.errors import LabgradeError
from grader.labels.meaning import HINTED, PLAIN
from grader.labels.vocabulary import vocabulary
from grader.rubric.load import load_rubric
from tests.conftest import assert_flawless, column, errors, findings
from tests.synthetic import Item, calculate, grid, team, with_formula, write, write_grid


def nameless(tables):
    for table in tables.values():
        for item in table.values():
            item.label = ""
    return tables


def test_formulas_and_units_show_the_readings(mark):
    result = mark(nameless(team()))
    wanted = [calculate(team())["laminar", "lambda", point] for point in range(7)]
    assert column(result, "laminar", "lambda") == pytest.approx(wanted, rel=0.01)
    assert errors(result) == []


def test_one_mapped_result_finds_its_readings(tmp_path):
    path = write(tmp_path / "team.xlsx", nameless(team()))
    result = check(path, mapping={"turbulent.lambda": "H29:H35"})
    cells = {
        place.quantity: place.cells for place in result.locations if place.section == "turbulent"
    }
    assert cells["lambda"] == ("Arkusz1!H29:H35",)
    assert cells["t"] == ("Arkusz1!C29:C35",)


def test_a_map_of_unequal_ranges_is_refused(tmp_path):
    path = write(tmp_path / "team.xlsx", team())
    with pytest.raises(LabgradeError, match=r"turbulent\.V"):
        check(path, mapping={"turbulent.t": "C29:C35", "turbulent.V": "B29:B33"})


def test_another_rig_is_said_once_and_costs_nothing(mark):
    tables = team()
    tables["setup"]["D"].content, tables["setup"]["L"].content = [0.0032], [0.55]
    result = mark(tables)
    assert errors(result) == []
    assert (
        sum("another rig" in finding.message for finding in findings(result, "needs-review")) == 1
    )
    assert errors(mark(tables, {"settings": {"D": "3.2 mm", "L": "0.55 m"}})) == []


def test_a_sheet_of_another_lab_gets_no_score(tmp_path):
    cells = {("Ohm", 0, column): text for column, text in enumerate(["U [V]", "I [mA]", "R"])}
    for row, (voltage, current) in enumerate([(1.5, 3.2), (3, 6.3), (4.5, 9.7), (6, 12.8)], 1):
        cells |= {("Ohm", row, c): x for c, x in enumerate([voltage, current, voltage / current])}
    result = check(write_grid(tmp_path / "ohm.xlsx", cells))
    assert (result.status, result.score) == ("unreadable", None)


def test_a_helper_column_is_not_taken_for_a_wrong_result(mark):
    tables = team()
    root = "-1.8*LOG10(6.9/[Re]+([roughness]/[D]/3.7)^1.11)"
    items = list(tables["turbulent"].items())
    position = [name for name, _ in items].index("lambda_haaland")
    items.insert(position, ("root", type(items[position][1])("Haaland", "", root)))
    tables["turbulent"] = dict(items)
    assert_flawless(mark(with_formula(tables, "turbulent", "lambda_haaland", "1/[root]^2")))


def test_a_set_point_that_no_formula_takes_is_not_marked(mark):
    tables = team()
    laminar = tables["laminar"]
    heads = [a - b for a, b in zip(laminar["h1"].content, laminar["h2"].content, strict=True)]
    laminar["dh"].content = [round(heads[0] + 0.003, 3), *(round(h, 3) for h in heads[1:])]
    laminar["dp"].content = "[rho]*9.81*([h1]-[h2])"
    laminar["u_lambda"].content = laminar["u_lambda"].content.replace("[dh]", "([h1]-[h2])")
    assert_flawless(mark(tables))


def test_uncertainties_of_readings_are_read_from_the_formulas(mark):
    tables = team()
    for name in ("u_t", "u_V"):
        del tables["setup"][name]
    typed_in = "[Q]*SQRT((0.004/{V})^2+(0.3/{t})^2)"
    result = mark(with_formula(tables, "laminar turbulent", "u_Q", typed_in))
    times = tables["laminar"]["t"].content
    by_hand = [2e-4 / t * math.hypot(0.004 / 0.2, 0.3 / t) for t in times]
    assert column(result, "laminar", "u_Q") == pytest.approx(by_hand, rel=0.01)
    assert errors(result) == []


def test_a_level_that_is_stuck_on_the_first_row_is_no_constant(mark):
    result = mark(with_formula(team(), "laminar", "dh", "[h1]-[h2@0]"))
    assert errors(result) == [("sliding-reference", "laminar", "dh")]


def test_the_uncertainty_of_a_volume_is_not_the_volume(mark):
    tables = team()
    tables["setup"]["u_V"].content = [2e-6]  # 0.002 l, and the slip turns 0.2 l into 0.002 m³
    result = mark(with_formula(tables, "laminar", "Q", "{V}/100/[t]"))
    assert errors(result) == [("unit-conversion", "laminar", "Q")]


def test_one_level_s_uncertainty_is_not_that_of_the_difference(mark_cells):
    tables = team()
    tables["laminar"]["u_dp"] = Item("u(ΔP)", "Pa", "[rho]*9.81*[u_h]")
    with_formula(tables, "laminar", "u_lambda", "[lambda]*SQRT(([u_dp]/[dp])^2+(2*[u_v]/[v])^2)")
    assert errors(mark_cells(grid(tables, 4))) == [("uncertainty-sensitivity", "laminar", "u_dp")]


def test_a_second_run_on_another_sheet_is_asked_about(tmp_path):
    book = openpyxl.load_workbook(write(tmp_path / "team.xlsx", team()))
    again = openpyxl.load_workbook(write(tmp_path / "again.xlsx", team(seed=2)))
    sheet = book.create_sheet("Arkusz2")
    for cell in (cell for row in again.active.iter_rows() for cell in row):
        sheet[cell.coordinate] = cell.value
    book.save(tmp_path / "team.xlsx")
    assert check(tmp_path / "team.xlsx").status == "needs-review"


def test_a_unit_after_a_label_is_no_symbol():
    words = vocabulary(load_rubric("pipe-friction"))
    assert words.meaning("l", "u(V)").score("L") < HINTED
    assert words.meaning("l", "długość").score("L") >= PLAIN


@pytest.mark.parametrize(("slower", "status"), [(2, "graded"), (5, "needs-review")])
def test_a_series_that_is_many_times_its_theory_is_asked_about(mark, slower, status):
    # In laminar flow λ goes with t² and 64/Re with t, so their ratio grows with t.
    tables = team()
    tables["laminar"]["V"].content = [1e-4] * 7
    tables["laminar"]["t"].content = [slower * t / 2 for t in tables["laminar"]["t"].content]
    result = mark(tables)
    assert (result.status, errors(result)) == (status, [])
