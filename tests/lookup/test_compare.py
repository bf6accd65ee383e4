from xml.etree import ElementTree

import fluids.friction
import pytest

from tests.lookup.conftest import as_json, refusal, run

TABLE_1 = {
    "sonnad-goudar-printed": 0.000003761751,
    "vatankhah": 0.000004918984,
    "swamee-jain": 0.000055356343,
    "eck": 0.000106828467,
    "haaland": 0.000117875438,
    "papaevangelou": 0.000186351424,
}


def test_the_default_study_reproduces_table_1():
    rows = [row for row in as_json("compare")["ranking"] if row["name"] in TABLE_1]
    assert [row["name"] for row in rows] == list(TABLE_1)
    for row in rows:
        assert row["deviation"] == pytest.approx(TABLE_1[row["name"]], rel=0.25)


def test_another_range_agrees_with_fluids():
    grid = ("--re-min", "1e4", "--re-max", "1e6", "--points", 3, "--log", "--all")
    walls = ("--relative-roughness", "0", "--relative-roughness", "0,001")
    rows = {row["name"]: row for row in as_json("compare", *grid, *walls)["ranking"]}
    errors = {
        (Re, r): abs(fluids.friction.Haaland(Re, r) / fluids.friction.Colebrook(Re, r) - 1)
        for Re in (1e4, 1e5, 1e6)
        for r in (0, 1e-3)
    }
    haaland = rows["haaland"]
    assert haaland["mean_error"] == pytest.approx(sum(errors.values()) / 6)
    assert haaland["max_error"] == pytest.approx(max(errors.values()))
    worst = haaland["worst_reynolds"], haaland["worst_relative_roughness"]
    assert worst == pytest.approx(max(errors, key=errors.get))
    assert (len(rows), rows["von-karman"]["points"], rows["blasius"]["points_in_range"]) == (
        17,
        3,
        3,
    )


def test_the_papers_figures_stand_only_beside_its_grid():
    assert "3.76e-6" in run("compare").stdout
    other = run("compare", "--relative-roughness", 0, "--all").stdout
    assert "von-karman" in other and "paper" not in other.lower()


def test_the_moody_chart_is_self_contained(tmp_path):
    chart = tmp_path / "moody.svg"
    assert run("compare", "--moody", chart, language="pl").exit_code == 0
    root = ElementTree.parse(chart).getroot()
    assert {"Liczba Reynoldsa Re", "0,0667"} < set(root.itertext())
    tags = {element.tag.partition("}")[2] for element in root.iter()}
    assert tags == {"svg", "title", "rect", "polyline", "text", "tspan"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--points", 10**9), "20000"),
        (("--points", 1), "from 2"),
        (("--re-min", "2e6"), "must be below"),
        (("--re-min", "100"), "2300"),
        (("--re-max", "inf"), "--re-max"),
        (("--moody", "team.xlsx"), ".svg"),
        (("--moody", "no/such/folder/chart.svg"), "cannot be written"),
    ],
)
def test_a_bad_call_is_refused(arguments, words):
    assert words in refusal("compare", *arguments)
