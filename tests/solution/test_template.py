import math
import statistics

import openpyxl
import pytest

from grader import check
from grader.rubric.amounts import amount
from grader.rubric.load import load_rubric
from grader.solution.model import element
from grader.solution.solving import solve
from grader.solution.template import template_workbook
from tests import synthetic
from tests.conftest import assert_flawless, labgrade
from tests.solution.helpers import LABS, cell_values, complaints, fill, needs_sample

LABELS = {
    "T [°C]": "T", "ρ [kg/m³]": "rho", "μ [Pa·s]": "mu", "A [m²]": "A", "u(t) [s]": "u_t",
    "u(V) [l]": "u_V", "u(h) [cm]": "u_h", "h1 [cm]": "h1", "h2 [cm]": "h2", "V [l]": "V",
    "t [s]": "t", "Δh [m]": "dh", "ΔP [Pa]": "dp", "ΔP [bar]": "gauge", "V̇ [m³/s]": "Q",
    "v [m/s]": "v", "Re": "Re", "λ": "lambda", "λ theory": "lambda_theory",
    "λ teor.": "lambda_theory", "λ Blasius": "lambda_blasius", "λ Haaland": "lambda_haaland",
    "u(V̇) [m³/s]": "u_Q", "u(v) [m/s]": "u_v", "u(Re)": "u_Re", "u(λ)": "u_lambda",
    "D [m]": "D", "W [W]": "power", "E [kWh]": "energy", "cost [zł]": "cost", "koszt [zł]": "cost",
}  # fmt: skip


def blank(tmp_path, lab, language):
    path = tmp_path / "template.xlsx"
    path.write_bytes(template_workbook(load_rubric(lab), language))
    return path


@pytest.mark.parametrize("language", ["en", "pl"])
def test_filled_in_by_independent_arithmetic(tmp_path, language):
    tables = synthetic.team()
    right = synthetic.calculate(tables)

    def value_of(sheet, label, point):
        section = list(tables)[sheet]
        if point >= 7:
            return None
        if label in ("a", "b"):
            logs = [[math.log(right[section, q, p]) for p in range(7)] for q in ("Re", "lambda")]
            b, ln_a = statistics.linear_regression(*logs)
            return b if label == "b" else math.exp(ln_a)
        rest = {"u(ΔP) [bar]": 0.005, "u(Δh) [m]": 0.001 * 2**0.5, "ε/D": 0.0015 / 3}
        rest["u(ΔP) [Pa]"] = 997.86 * 9.81 * rest["u(Δh) [m]"]
        if section == "pipeline":
            rest = {"ε [m]": 1.5e-6, "ε/D": 1.5e-6 / 0.35, "A [m²]": math.pi * 0.35**2 / 4}
            rest |= {
                "L [m]": 1000 * right[section, "L", 0],
                "V̇ [m³/s]": right[section, "Q", 0] / 3600,
            }
        return rest[label] if label in rest else right[section, LABELS[label], point]

    result = check(fill(blank(tmp_path, "pipe-friction", language), value_of))
    assert complaints(result) == []
    assert_flawless(result)
    assert result.score == 18.5  # all but the charts, which the teacher is left to look for


@pytest.mark.parametrize("language", ["en", "pl"])
@pytest.mark.parametrize("lab", LABS)
def test_every_labs_template_is_read_back(tmp_path, lab, language):
    path = blank(tmp_path, lab, language)
    parts = {part.name.render(language): part for part in solve(needs_sample(lab), lab).parts}
    titles = [sheet["A1"].value for sheet in openpyxl.load_workbook(path)]

    def value_of(sheet, label, point):
        symbol, _, unit = label.removesuffix("]").partition(" [")
        items = parts[titles[sheet]].items.values()
        item = next((i for i in items if i.quantity.symbol.render(language) == symbol), None)
        if (
            item is None
            or point >= len(item.values)
            or math.isnan(value := element(item.values, point))
        ):
            return None
        return value / amount(f"1 {unit}", item.quantity.unit_text)

    result = check(fill(path, value_of))
    assert (result.lab, complaints(result)) == (lab, [])
    assert_flawless(result)


@pytest.mark.parametrize("lab", LABS)
def test_no_formula_is_given_away(tmp_path, lab):
    path = blank(tmp_path, lab, "en")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert not [cell.coordinate for cell in cells if cell.data_type == "f"]
    texts = " ".join(map(str, cell_values(path).values())).replace(" ", "")
    for section in load_rubric(lab).sections.values():
        for quantity in section.own.values():
            if quantity.is_result and len(formula := quantity.keys.formula.replace(" ", "")) > 4:
                assert formula not in texts


def test_command_never_writes_over_a_file(tmp_path):
    path = tmp_path / "karta.xlsx"
    assert labgrade("template", "-o", path, "--lang", "pl").returncode == 0
    assert "Przepływ laminarny" in openpyxl.load_workbook(path).sheetnames
    before = path.read_bytes()
    for arguments, said in (
        (["-o", path], "already exists"),
        (["-o", tmp_path / "card.csv"], ".xlsx"),
        (["no-such-lab", "-o", tmp_path / "new.xlsx"], "no-such-lab"),
    ):
        run = labgrade("template", *arguments)
        assert (run.returncode, run.stderr.count("\n")) == (2, 1)
        assert said in run.stderr
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
