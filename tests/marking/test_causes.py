"""Each planted slip is named, at its own quantity, and nothing else is charged."""

import pytest

from tests.conftest import column, errors, findings
from tests.synthetic import HAALAND, grid, team, with_formula

BOTH = "laminar turbulent"
SLIPS = [
    ("unit-conversion", BOTH, "Q", "{V}/{t}"),
    ("unit-conversion", "laminar", "dh", "({h1}-{h2})/1000"),
    ("unit-conversion", "turbulent", "dp", "{gauge}*1000"),
    ("unit-conversion", "setup", "A", "PI()*{D}^2/4"),
    ("unit-conversion", "pipeline", "v", "4*{Q}/60/(PI()*[D]^2)"),
    ("unit-conversion", "pipeline", "dp", "[lambda]*{L}/[D]*[rho]*[v]^2/2"),
    ("unit-conversion", "pipeline", "energy", "[power]*8760"),
    (
        "unit-conversion",
        "turbulent",
        "lambda_haaland",
        HAALAND.replace("[roughness]", "{roughness}"),
    ),
    ("unit-conversion", "pipeline", "v", "4*{Q}/(PI()*[D]^2)"),
    ("radius-diameter", "setup", "A", "PI()*[D]^2"),
    ("radius-diameter", BOTH, "Re", "[rho]*[v]*[D]/2/[mu]"),
    ("fanning-factor", BOTH, "lambda", "[D]*[dp]/(2*[L]*[rho]*[v]^2)"),
    ("wrong-factor", "turbulent", "lambda", "[D]*[dp]/([L]*[rho]*[v]^2)"),
    ("wrong-factor", "laminar", "dp", "[rho]*[dh]"),
    ("wrong-exponent", BOTH, "lambda", "2*[D]*[dp]/([L]*[rho]*[v])"),
    ("wrong-exponent", "turbulent", "lambda_blasius", "0.3164/SQRT([Re])"),
    ("wrong-input", "laminar", "dp", "[rho]*9.81*[h1]"),
    ("wrong-input", "pipeline", "Re", "[rho]*[v]*[setup.D]/[mu]"),
    ("wrong-input", "turbulent", "lambda_blasius", "0.3164/[laminar.Re]^0.25"),
    ("wrong-sign", "laminar", "dh", "[h1]+[h2]"),
    ("missing-term", "laminar", "u_Q", "[Q]*[u_t]/[t]"),
    ("viscosity-kind", BOTH, "Re", "[v]*[D]/[mu]"),
    ("log-base", "turbulent", "lambda_haaland", HAALAND.replace("LOG10", "LN")),
    ("wrong-regime", "pipeline", "lambda", "0.3164/[Re]^0.25"),
    ("sliding-reference", "turbulent", "v", "[Q@0]/[A]"),
    ("wrong-value", "turbulent", "v", "1.03*[Q]/[A]"),
    ("uncertainty-linear-sum", BOTH, "u_Q", "[Q]*([u_V]/[V]+[u_t]/[t])"),
    (
        "uncertainty-sensitivity",
        "turbulent",
        "u_lambda",
        "[lambda]*SQRT(([u_gauge]/[dp])^2+([u_v]/[v])^2)",
    ),
    (
        "uncertainty-sensitivity",
        "laminar",
        "u_lambda",
        "[lambda]*SQRT(([u_h]/[dh])^2+(2*[u_v]/[v])^2)",
    ),
    ("uncertainty-relative", BOTH, "u_Re", "[u_v]/[v]"),
    ("pump-efficiency", "pipeline", "power", "[Q]*[dp]"),
    ("pump-efficiency", "pipeline", "power", "[Q]*[dp]*0.7"),
    ("operating-time", "pipeline", "energy", "[power]/1000*365"),
]


@pytest.mark.parametrize("pasted", [False, True], ids=["formulas", "four digits"])
@pytest.mark.parametrize(("code", "sections", "quantity", "formula"), SLIPS)
def test_slip_is_named(mark, mark_cells, code, sections, quantity, formula, pasted):
    tables = with_formula(team(), sections, quantity, formula)
    result = mark_cells(grid(tables, digits=4)) if pasted else mark(tables)
    assert errors(result) == [(code, section, quantity) for section in sections.split()]
    assert result.status == "graded"


def test_message_says_where_what_and_what_follows(mark):
    result = mark(with_formula(team(), "laminar", "Q", "{V}/{t}"))
    assert result.findings[0].message.startswith(
        "Arkusz1!G16:G22: V̇ is 1000 times too large. V is in l (Arkusz1!C16:C22) and was not "
        "converted to m³. v, Re, λ"
    )
    assert set(column(result, "laminar", "Q", "verdict")) == {"wrong"}
    for quantity in ("v", "Re", "lambda", "u_Q"):
        assert set(column(result, "laminar", quantity, "verdict")) == {"carried"}


def test_the_same_slip_in_both_series_is_one_deduction(mark):
    once = mark(with_formula(team(), "laminar", "Q", "{V}/{t}"))
    twice = mark(with_formula(team(), BOTH, "Q", "{V}/{t}"))
    assert once.score == twice.score == twice.max_score - 1


def test_a_constant_left_in_its_unit_everywhere_is_one_mistake(mark):
    tables = with_formula(team(), "setup", "A", "PI()*{D}^2/4")
    with_formula(tables, BOTH, "Re", "[rho]*[v]*{D}/[mu]")
    with_formula(tables, BOTH, "lambda", "2*{D}*[dp]/([L]*[rho]*[v]^2)")
    assert errors(mark(tables)) == [("unit-conversion", "setup", "A")]


def test_two_slips_in_one_number_are_both_named(mark):
    tables = with_formula(team(), "laminar", "lambda", "[D]*[dp]/(2*{L}*[rho]*[v]^2)")
    assert [code for code, _, _ in errors(mark(tables))] == ["fanning-factor", "unit-conversion"]


def test_a_slip_in_a_step_that_is_not_shown_is_charged_once(mark):
    tables = team()
    del tables["setup"]["A"]
    with_formula(tables, BOTH, "v", "[Q]/(PI()*[D]^2)")
    assert errors(mark(tables)) == [("radius-diameter", s, "v") for s in BOTH.split()]


def test_a_typo_is_found_at_its_point(mark):
    tables = team()
    tables["turbulent"]["Re"].typed_over[2] = 9876
    (finding,) = findings(mark(tables), "wrong-value")
    assert (finding.quantity, finding.points) == ("Re", (3,))


def test_right_numbers_under_a_wrong_unit_are_only_mislabelled(mark_cells):
    cells = {p: "v [mm/s]" if v == "v [m/s]" else v for p, v in grid(team()).items()}
    assert errors(mark_cells(cells)) == [("unit-label", s, "v") for s in BOTH.split()]


def test_mbar_under_a_bar_header(mark_cells):
    tables = team()
    tables["turbulent"]["gauge"].unit = "mbar"
    cells = {p: "ΔP [bar]" if v == "ΔP [mbar]" else v for p, v in grid(tables).items()}
    assert errors(mark_cells(cells)) == [("unit-label", "turbulent", "dp")]


def test_viscosity_of_another_temperature(mark):
    tables = team()
    tables["setup"]["mu"].content = [0.000547]
    result = mark(tables)
    assert errors(result) == [("wrong-property", "setup", "mu")]
    assert column(result, "setup", "mu") == [0.000955]


def test_a_wrong_viscosity_typed_into_the_formula(mark):
    tables = with_formula(team(), BOTH, "Re", "[rho]*[v]*[D]/0.000547")
    del tables["setup"]["mu"]
    assert errors(mark(tables)) == [("wrong-property", s, "Re") for s in BOTH.split()]


def test_following_the_misprinted_equation_costs_nothing(mark):
    result = mark(with_formula(team(), "pipeline", "dp", "[lambda]*[L]/[D]*[rho]*[v]^2"))
    assert [f.severity for f in findings(result, "handout-misprint")] == ["warning"]
    assert result.score == result.max_score


def test_a_constant_that_contradicts_the_rig_unless_it_is_set(mark):
    tables = team()
    tables["setup"]["L"].content = [0.5]
    assert errors(mark(tables)) == [("wrong-value", "setup", "L")]
    assert errors(mark(tables, {"settings": {"L": "500 mm"}})) == []
