"""A lab with some of its sections left out."""

import json

import pytest

from grader import check
from grader.authoring.summary import totals
from grader.authoring.validation import validate
from grader.errors import LabgradeError
from grader.rubric.load import load_rubric
from tests import synthetic
from tests.cohort.helpers import grade, grades
from tests.conftest import assert_flawless, labgrade

OWN = """\
format = 1
without = ["first"]
id = "lab"
name.en = "Lab"
[sections.setup]
kind = "constants"
name.en = "Setup"
quantities.k = { value = 2 }
quantities.u_a = { uncertainty_of = ["a"], default = 0.1 }
quantities.u_both = { uncertainty_of = ["c", "b"], default = 0.1 }
[sections.first]
kind = "series"
name.en = "First"
points = 5
quantities = { a.reading = true, c.reading = true }
[sections.second]
kind = "single"
name.en = "Second"
quantities.b = {}
quantities.x.formula = "k * b"
[criteria]
count = { name.en = "Count", points = 1, checks = "points" }
essay = { name.en = "Essay", points = 2, checks = "teacher", covers = ["first.*"] }
rest = { name.en = "Rest", points = 4, covers = ["a", "setup.u_a", "setup.k"] }
"""


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "lab.toml").write_text(text, encoding="utf-8")
        return str(tmp_path / "lab.toml")

    return write


@pytest.fixture
def without(written):
    def write(*sections, lab="pipe-friction", more=""):
        return written(f'format = 1\nextends = "{lab}"\nwithout = {json.dumps(sections)}\n{more}')

    return write


def test_a_section_takes_its_what_ifs_and_its_criterion_with_it(without):
    rubric = load_rubric(without("pipeline", more="criteria.pipeline.points = 4"))
    assert list(rubric.sections) == ["setup", "laminar", "turbulent"]
    assert not rubric.keys.what_ifs and "pipeline" not in rubric.keys.criteria
    assert totals(rubric) == (17, 5)
    assert totals(load_rubric("pipe-friction")) == (20, 5)


def test_a_series_takes_its_charts_and_every_mention(without):
    keys = load_rubric(without("laminar")).keys
    assert list(keys.charts) == ["turbulent"]
    assert keys.criteria["comparison"].requires == ("lambda_blasius", "lambda_haaland")
    assert "u_h" not in keys.sections["setup"].quantities
    friction = keys.sections["pipeline"].quantities["lambda"]
    for listed in (friction.choices, friction.slips):
        formulas = " ".join(f"{one.formula} {one.when}" for one in listed)
        assert "turbulent." in formulas and "laminar." not in formulas


def test_criteria_with_nothing_left_to_check_go(without):
    criteria = load_rubric(without("lengths", lab="pendulum")).keys.criteria
    assert list(criteria) == ["measurements", "gravity", "uncertainty", "discussion"]


def test_no_points_are_free_when_another_criterion_has_all_that_is_left(without):
    """The pipeline has a v, an Re and a λ too, but its own criterion marks them."""
    criteria = load_rubric(without("laminar", "turbulent")).keys.criteria
    assert list(criteria) == ["measurements", "pipeline", "discussion"]


def test_a_rubric_of_ones_own(written):
    assert validate(written(OWN)) == []
    keys = load_rubric(written(OWN)).keys
    assert {id: c.covers for id, c in keys.criteria.items()} == {"rest": ("setup.k",)}
    constants = keys.sections["setup"].quantities
    assert "u_a" not in constants and constants["u_both"].uncertainty_of == ("b",)


@pytest.mark.parametrize(
    ("lab", "sections", "words"),
    [
        ("pipe-friction", ["pipline"], "no section 'pipline' to leave out. Choose from: laminar,"),
        ("pipe-friction", ["setup"], "'setup' holds the constants"),
        ("pendulum", ["timings", "lengths"], "nothing to mark"),
        ("minor-losses", ["wide-pipe"], "Keep 'wide-pipe', leave out 'expansion' too"),
    ],
)
def test_refusals(without, lab, sections, words):
    path = without(*sections, lab=lab)
    with pytest.raises(LabgradeError, match=f"lab.toml:3: without: .*{words}"):
        load_rubric(path)
    (problem,) = validate(path)
    assert problem.place.line == 3 and words in problem.render("en")
    assert words not in problem.render("pl")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"k * b"', '"u_a * b"', "second.x is calculated from 'first'"),
        ("b = {}", 'b.accept = ["0", "mean(first.a)"]', "second.b is calculated from 'first'"),
        (', "setup.k"', "", "no criterion with points is left"),
        ('"setup.k"', '"setup.kk"', "unknown name 'setup.kk'"),
        ('["first"]', '"first"', "without"),
    ],
)
def test_refusals_in_a_rubric_of_ones_own(written, old, new, words):
    path = written(OWN.replace(old, new))
    with pytest.raises(LabgradeError, match=words):
        load_rubric(path)
    (problem,) = validate(path)
    assert words in problem.render("en")


def test_validate_keeps_the_lines_of_what_follows_a_dropped_item(without):
    slips = (
        "[sections.pipeline.quantities.dp]\nslips = [\n"
        '{ code = "wrong-input", formula = "mean(laminar.dp)", why.en = "." },\n'
        '{ code = "wrong-input", formula = "nothing", why.en = "." },\n]'
    )
    assert [p.place.line for p in validate(without("laminar", more=slips))] == [7]
    assert [p.place.line for p in validate(without("laminar", "oil", more=slips))] == [3, 7]


@pytest.mark.parametrize(
    ("lab", "sections"),
    [
        ("pipe-friction", ["turbulent"]),
        ("pipe-friction", ["laminar", "turbulent"]),
        ("pendulum", ["timings"]),
        ("minor-losses", ["expansion"]),
        ("minor-losses", ["wide-pipe", "expansion", "contraction"]),
        ("pipeline-design", ["valve", "total"]),
    ],
)
def test_every_shipped_lab_can_be_shortened(without, tmp_path, lab, sections):
    path = without(*sections, lab=lab)
    assert validate(path) == []
    assert load_rubric(path).sections.keys() == load_rubric(lab).sections.keys() - sections
    assert labgrade("template", path, "-o", tmp_path / "blank.xlsx").returncode == 0


def test_every_command_takes_a_shortened_lab(without, tmp_path):
    rubric, tables = without("pipeline"), synthetic.team()
    del tables["pipeline"]
    (tmp_path / "in").mkdir()
    team = synthetic.write(tmp_path / "in" / "team.xlsx", tables, charts={})
    result = check(team, lab=rubric)
    assert_flawless(result)
    assert result.max_score == 17
    assert "left out: pipeline" in labgrade("rubric", "show", rubric, "--lang", "en").stdout
    solved = labgrade("solve", team, "--lab", rubric, "--lang", "en")
    assert solved.returncode == 0 and "Turbulent" in solved.stdout
    assert "Pipeline" not in solved.stdout + solved.stderr
    grade(tmp_path / "in", tmp_path / "out", "--lab", rubric, "--lang", "en")
    row = grades(tmp_path / "out")["team.xlsx"]
    assert float(row["score"]) == float(row["max_score"]) == 17 and "pipeline" not in row
