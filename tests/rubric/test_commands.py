"""`labgrade rubric`, and marking with what it writes."""

import json

import pytest

from grader import check
from grader.authoring.starter import starter
from grader.rubric.load import rubric_text, shipped
from tests import synthetic
from tests.conftest import assert_flawless, column, errors, findings, labgrade


def test_list():
    labs = {
        lab["id"]: lab
        for lab in json.loads(labgrade("rubric", "list", "--format", "json").stdout)["labs"]
    }
    assert tuple(labs) == shipped() and labs["pipe-friction"]["max_score"] == 20
    assert all(lab in labgrade("rubric", "list").stdout for lab in labs)


def test_show_a_summary_or_the_file():
    text = labgrade("rubric", "show", "pipe-friction", "--lang", "pl", encoding="cp1250").stdout
    assert "7 pomiarów" in text and "rho * v * D / mu" in text and "ocenia prowadzący" in text
    run = labgrade("rubric", "show", "pipe-friction", "--format", "toml")
    assert run.stdout == rubric_text("pipe-friction")


def test_new_writes_a_rubric_that_marks_and_never_overwrites(tmp_path):
    rubric, table = tmp_path / "lab.toml", tmp_path / "team.csv"
    assert labgrade("rubric", "new", "-o", rubric).returncode == 0
    again = labgrade("rubric", "new", "--extends", "pipe-friction", "-o", rubric)
    assert again.returncode == 2 and "already exists" in again.stderr
    assert rubric.read_text("utf-8") == labgrade("rubric", "new").stdout
    rows = "27.1,10,2.71\n53.6,20,2.68\n81.9,30,2.73\n107.6,40,2.69\n135.0,50,2.70"
    table.write_text(f"m [g],V [cm3],density [g/cm3]\n{rows}", encoding="utf-8")
    assert_flawless(check(table, lab=rubric))


def test_validate_goes_through_every_file(tmp_path):
    good = starter(None, "pl")
    (tmp_path / "good.toml").write_text(good, encoding="utf-16")
    (tmp_path / "bad.toml").write_text(good.replace("m / V", "m * V"), encoding="utf-8")
    (tmp_path / "odd.toml").write_text(good.replace('unit = "kg"', 'unit = "g"'), encoding="utf-8")
    run = labgrade("rubric", "validate", "absent.toml", "bad.toml", "good.toml", cwd=tmp_path)
    assert (run.returncode, run.stdout) == (2, "good.toml: valid.\n")
    assert "absent.toml: there is no such" in run.stderr and "bad.toml: 1 error." in run.stderr
    run = labgrade("rubric", "validate", "odd.toml", cwd=tmp_path)
    assert (run.returncode, run.stdout) == (0, "odd.toml: valid, with 1 warning.\n")


def test_extending_an_unknown_lab():
    run = labgrade("rubric", "new", "--extends", "pipe-fiction")
    assert run.returncode == 2 and "Did you mean 'pipe-friction'?" in run.stderr


@pytest.fixture
def edited(tmp_path):
    def options(old, new):
        text = starter("pipe-friction", "en")
        assert old in text
        (tmp_path / "rig.toml").write_text(text.replace(old, new), encoding="utf-8")
        return {"lab": tmp_path / "rig.toml"}

    return options


def test_an_extension_changes_a_dimension(mark, edited):
    usual, longer = mark(synthetic.team()), mark(synthetic.team(), edited("400 mm", "500 mm"))
    assert errors(usual) == [] and [quantity for _, _, quantity in errors(longer)] == ["L"]
    # λ = 2 D Δp / (L ρ v²)
    expected = [0.8 * x for x in column(usual, "laminar", "lambda")]
    assert column(longer, "laminar", "lambda") == pytest.approx(expected)


def test_an_extension_changes_points(mark, edited):
    usual = mark(synthetic.team())
    changed = mark(synthetic.team(), edited("flow.points = 4", "flow.points = 10"))
    assert (changed.score, changed.max_score) == (usual.score + 6, usual.max_score + 6)


def test_an_extension_changes_a_severity(mark, edited):
    fanning = "[D]*[dp]/(2*[L]*[rho]*[v]^2)"
    tables = synthetic.with_formula(synthetic.team(), "laminar turbulent", "lambda", fanning)
    usual, mild = mark(tables), mark(tables, edited("# unit-label.", "fanning-factor."))
    assert usual.score < usual.max_score == mild.score
    assert {finding.severity for finding in findings(mild, "fanning-factor")} == {"warning"}
