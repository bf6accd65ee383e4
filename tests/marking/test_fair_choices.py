"""No correct student is accused, whichever fair choices they made."""

import math

import fluids
import pytest
from GTC import uncertainty, ureal

from tests.conftest import assert_flawless, column
from tests.synthetic import HAALAND, Item, calculate, grid, team, with_formula

BOTH = "laminar turbulent"


@pytest.mark.parametrize("layout", ["stacked", "beside", "transposed", "sheets"])
def test_a_correct_workbook_has_full_marks(mark, layout):
    result = mark(team(), layout=layout, charts={})
    assert_flawless(result)
    assert result.max_score == 20
    assert [criterion.id for criterion in result.manual_criteria] == ["discussion"]


@pytest.mark.parametrize("digits", [2, 3, 4])
def test_rounded_values(mark_cells, digits):
    assert_flawless(mark_cells(grid(team(), digits=digits)))


@pytest.mark.parametrize(
    ("sections", "name", "content"),
    [
        ("setup", "rho", [1000]),
        ("setup", "mu", [0.000979]),
        ("setup", "mu", [0.001]),
        ("setup", "A", "3.14*[D]^2/4"),
        ("turbulent", "lambda_blasius", "0.316/[Re]^0.25"),
        (BOTH, "Re", "4*[Q]/(PI()*[D]*[mu]/[rho])"),
        (BOTH, "u_Q", "[Q]*SQRT(([u_V]/[V])^2+([u_t]/[t])^2)/SQRT(3)"),
        ("laminar", "dh", "[h2]-[h1]"),
    ],
)
def test_fair_choice(mark, sections, name, content):
    tables = with_formula(team(), sections, name, content)
    with_formula(tables, "laminar", "dp", "[rho]*9.81*SQRT([dh]^2)")
    assert_flawless(mark(tables))


@pytest.mark.parametrize("viscosity", [(0.8374 + 0.2177) / 2, math.sqrt(0.8374 * 0.2177)])
def test_oil_viscosity_interpolated_either_way(mark, viscosity):
    tables = team()
    for name, value in {"T": 30, "rho": 882.05, "mu": viscosity}.items():
        tables["pipeline"][name].content = [value]
    result = mark(tables)
    assert_flawless(result)
    assert column(result, "pipeline", "mu") == pytest.approx([viscosity])


@pytest.mark.parametrize("formula", ["0.3164/[Re]^0.25", HAALAND])
def test_any_correlation_for_a_turbulent_pipeline(mark, formula):
    tables = with_formula(team(), "pipeline", "lambda", formula)
    for name, value in {"T": 100, "rho": 840, "mu": 0.01718}.items():
        tables["pipeline"][name].content = [value]
    result = mark(tables)
    assert_flawless(result)
    assert column(result, "pipeline", "cost") == pytest.approx(
        [calculate(tables)["pipeline", "cost", 0]]
    )


def test_a_fanning_factor_labelled_as_one(mark):
    tables = with_formula(team(), BOTH, "lambda", "[D]*[dp]/(2*[L]*[rho]*[v]^2)")
    for section in BOTH.split():
        tables[section]["lambda"].label = "f (Fanning)"
    assert_flawless(mark(tables))


@pytest.mark.parametrize("at_once", [False, True])
def test_the_diameters_uncertainty_may_be_included(mark, at_once):
    tables = with_formula(team(), BOTH, "u_v", "[v]*SQRT(([u_Q]/[Q])^2+(2*[u_D]/[D])^2)")
    tables["setup"]["u_D"] = Item("u(D)", "mm", [5e-5])
    rest = "(2*[u_Q]/[Q])^2+(5*[u_D]/[D])^2" if at_once else "(2*[u_v]/[v])^2+([u_D]/[D])^2"
    with_formula(tables, "turbulent", "u_lambda", f"[lambda]*SQRT(([u_gauge]/[dp])^2+{rest})")
    assert_flawless(mark(tables))


def test_a_relative_uncertainty_labelled_as_one(mark):
    tables = team()
    for section in BOTH.split():
        tables[section]["u_Re"] = Item("u(Re)/Re", "%", "100*[u_v]/[v]")
    assert_flawless(mark(tables))


def test_input_uncertainties_typed_only_into_formulas(mark_cells):
    cells = grid(team())
    rows = {
        row
        for (_, row, _), value in cells.items()
        if value in ("u(t) [s]", "u(V) [l]", "u(h) [cm]", "u(ΔP) [bar]")
    }
    assert_flawless(
        mark_cells({place: value for place, value in cells.items() if place[1] not in rows})
    )


def test_reference_values_and_their_uncertainty_agree_with_other_libraries(mark):
    tables = team()
    given = tables["turbulent"]
    flow = ureal(5e-4, 4e-6) / ureal(given["t"].content[0], 0.3)
    velocity = flow / (math.pi * 0.003**2 / 4)
    friction = 2 * 0.003 * ureal(given["gauge"].content[0], 500) / (0.4 * 997.86 * velocity**2)
    reynolds = fluids.Reynolds(V=velocity.x, D=0.003, rho=997.86, mu=0.000955)
    result = mark(tables)
    assert column(result, "turbulent", "Re")[0] == pytest.approx(reynolds)
    assert column(result, "turbulent", "lambda")[0] == pytest.approx(friction.x)
    assert column(result, "turbulent", "lambda", "reference_u")[0] == pytest.approx(
        uncertainty(friction)
    )
    assert column(result, "turbulent", "lambda_haaland")[0] == pytest.approx(
        fluids.friction.Haaland(reynolds, 5e-4)
    )
