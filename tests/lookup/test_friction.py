import fluids.friction
import pytest

from tests.conftest import labgrade
from tests.lookup.conftest import as_json, refusal, run


def test_correlations_agree_with_fluids():
    found = as_json("friction", "--re", "100 000", "--relative-roughness", "0,0001")
    exact = fluids.friction.Colebrook(1e5, 1e-4)
    expected = {
        "colebrook": exact,
        "haaland": fluids.friction.Haaland(1e5, 1e-4),
        "eck": fluids.friction.Eck_1973(1e5, 1e-4),
        "swamee-jain": fluids.friction.Swamee_Jain_1976(1e5, 1e-4),
        "sonnad-goudar": fluids.friction.Sonnad_Goudar_2006(1e5, 1e-4),
        "blasius": fluids.friction.Blasius(1e5),
    }
    for name, factor in expected.items():
        assert found["correlations"][name] == pytest.approx(factor, rel=1e-5)
        assert found["from_colebrook"][name] == pytest.approx(factor / exact - 1, abs=1e-5)
    assert {"vatankhah", "papaevangelou", "jakob-erk"} < found["correlations"].keys()
    assert found["never_marked"] == ["generaux", "lang", "rea"]
    assert [name for name, inside in found["in_range"].items() if not inside] == ["von-karman"]


def test_laminar_and_transitional_flow_are_named():
    assert "laminar flow, λ = 64/Re = 0.064" in run("friction", "--re", 1000).stdout
    assert "przepływ przejściowy" in run("friction", "--re", 3000, language="pl").stdout
    found = as_json("friction", "--re", 1000)
    assert found["friction"] == 0.064 and not any(found["in_range"].values())


@pytest.mark.parametrize("reynolds", ["1e-12", "1", "1e12"])
def test_a_formula_without_a_solution_is_null(reynolds):
    assert as_json("friction", "--re", reynolds)["correlations"]["von-karman"] is None
    assert run("friction", "--re", reynolds, "--relative-roughness", 0.49).exit_code == 0


@pytest.mark.parametrize("text", ["0", "-5", "nan", "inf", "1e999", "many", "", "100,000"])
def test_a_bad_reynolds_number_is_refused(text):
    assert "--re" in refusal("friction", "--re", text)


@pytest.mark.parametrize("text", ["-1e-4", "nan", "inf", "2"])
def test_a_bad_roughness_is_refused(text):
    assert text in refusal("friction", "--re", 1e5, "--relative-roughness", text)


def test_a_polish_console_gets_80_columns_without_numpy():
    done = labgrade(
        "friction", "--re", "1e5", "--lang", "pl", encoding="cp852", PYTHONPROFILEIMPORTTIME="1"
    )
    assert "0,017990" in done.stdout and "?" not in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert "reference" in done.stderr and "numpy" not in done.stderr


def test_help_imports_none_of_the_work():
    imported = labgrade("--help", PYTHONPROFILEIMPORTTIME="1").stderr
    assert "grader.cli.options" in imported and "grader.cli.lookup" not in imported
