"""The labs other than pipe-friction, and what the engine must do for any lab."""

import csv

import pytest

from grader import check
from tests.cohort.helpers import grade, grades
from tests.conftest import EXAMPLES, assert_flawless, errors, findings

MISTAKES = {
    "minor-losses": [
        ("missing-term", "expansion", "dp_measured"),
        ("wrong-input", "contraction", "dp_theory"),
    ],
    "pendulum": [("uncertainty-linear-sum", "timings", "u_T"), ("wrong-factor", "lengths", "g")],
    "pipeline-design": [("wrong-factor", "elbows", "dp")],
}


@pytest.mark.parametrize("lab", MISTAKES)
def test_examples_are_recognised_and_marked(lab):
    correct, faulty = (check(EXAMPLES / f"{lab}-{kind}.xlsx") for kind in ("correct", "faulty"))
    assert (correct.lab, faulty.lab) == (lab, lab)
    assert_flawless(correct)
    assert errors(faulty) == MISTAKES[lab]


def test_labs_in_one_folder_are_kept_apart(tmp_path):
    grade(EXAMPLES, tmp_path)
    rows = grades(tmp_path)
    assert [rows[f"{lab}-correct.xlsx"]["lab"] for lab in MISTAKES] == list(MISTAKES)
    assert (rows["pendulum-correct.xlsx"]["gravity"], rows["team.xlsx"]["gravity"]) == ("5", "")


def saved(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def test_a_fitting_at_other_flows_than_the_pipes_goes_to_review(tmp_path):
    rows = [
        ["Q [l/h]", "Δh 1-1A [mm]", "Δh 3-3A [mm]"],
        *[[500, 1014, 202], [600, 1408, 279], [700, 1824, 359], []],
        ["Q [l/h]", "Δh 2-2A [mm]"],
        *[[550, -10], [650, -16], [750, -25]],
    ]
    result = check(saved(tmp_path / "a.csv", rows), lab="minor-losses")
    assert result.status == "needs-review"
    assert "expansion" in [f.section for f in findings(result, "needs-review")]


@pytest.mark.parametrize(
    ("units", "headers", "row"),
    [
        (("V", "A", "W"), ("V", "mA", "mW"), (2, 3, 6)),
        (("Ω", "m", "Ω·m"), ("kΩ", "cm", "Ω·m"), (2, 30, 600)),
        (("Ω", "s", "H"), ("Ω", "ms", "H"), (200, 3, 0.6)),
        (("A", "s", "C"), ("A", "min", "C"), (2, 3, 360)),
    ],
)
def test_units_of_other_subjects(tmp_path, units, headers, row):
    rubric = tmp_path / "lab.toml"
    rubric.write_text(
        f"""format = 1
id = "lab"
name.en = "Lab"
criteria.all = {{ name.en = "All", points = 10, requires = ["z"] }}
[sections.part]
kind = "single"
name.en = "Part"
quantities.x.unit = "{units[0]}"
quantities.y.unit = "{units[1]}"
quantities.z = {{ unit = "{units[2]}", formula = "x * y" }}
""",
        encoding="utf-8",
    )

    def marked(numbers):
        lines = [[f"{n} [{u}]", x] for n, u, x in zip("xyz", headers, numbers, strict=True)]
        return check(saved(tmp_path / "a.csv", lines), lab=rubric)

    assert_flawless(marked(row))
    assert [quantity for _, _, quantity in errors(marked((*row[:2], 1.7 * row[2])))] == ["z"]
