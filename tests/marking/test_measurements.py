"""Measurement is remarked on, and costs nothing. What is left out does."""

import pytest

from grader import check
from tests.conftest import EXAMPLES, assert_flawless, column, errors, findings
from tests.synthetic import grid, lay_out, team


@pytest.mark.parametrize(
    ("section", "reading", "factor", "culprit"),
    [
        ("laminar", "t", 1.5, "t ="),
        ("turbulent", "t", 0.7, "t ="),
        ("turbulent", "gauge", 1.6, "ΔP ="),
        ("turbulent", "V", 0.6, "V ="),
    ],
)
def test_an_anomalous_point_and_its_culprit(mark, section, reading, factor, culprit):
    tables = team()
    tables[section][reading].content[3] *= factor
    result = mark(tables)
    (finding,) = findings(result, "anomalous-point")
    assert (finding.section, finding.points, finding.severity) == (section, (4,), "warning")
    assert f"culprit is {culprit}" in finding.message
    assert_flawless(result)


def test_a_point_in_transition_is_noted_and_no_anomaly(mark):
    tables = team()
    laminar = tables["laminar"]
    laminar["h1"].content[6], laminar["h2"].content[6], laminar["t"].content[6] = 0.35, 0.15, 33.0
    result = mark(tables)
    assert [f.points for f in findings(result, "transition")] == [(7,)]
    assert not findings(result, "anomalous-point")


def test_a_series_far_from_theory_costs_nothing(mark):
    tables = team()
    tables["laminar"]["t"].content = [3 * t for t in tables["laminar"]["t"].content]
    result = mark(tables)
    assert [f.section for f in findings(result, "far-from-theory")] == ["laminar"]
    assert_flawless(result)


def test_too_few_points(mark):
    result = mark(team(points=5))
    assert errors(result) == [("missing-result", s, "t") for s in ("laminar", "turbulent")]
    assert result.criteria[0].score == pytest.approx(2 * 5 / 7, abs=0.01)


def test_a_reading_beyond_the_instrument(mark):
    tables = team()
    tables["laminar"]["h1"].content[6] = 0.61
    tables["laminar"]["h2"].content[6] = 0.499
    assert [(f.quantity, f.points) for f in findings(mark(tables), "out-of-range")] == [
        ("h1", (7,))
    ]


def test_readings_that_are_all_alike_go_to_review(mark):
    tables = team()
    for name in ("gauge", "t"):
        tables["turbulent"][name].content = tables["turbulent"][name].content[:1] * 7
    assert mark(tables).status == "needs-review"


def test_readings_that_no_unit_makes_plausible_go_to_review(mark):
    tables = team()
    tables["turbulent"]["t"].content = [1e6 * t for t in tables["turbulent"]["t"].content]
    assert mark(tables).status == "needs-review"


def test_raw_readings_get_reference_values_and_missing_results():
    result = check(EXAMPLES / "readings-only.xlsx")
    assert result.status == "graded"
    assert {code for code, _, _ in errors(result)} == {"missing-result"}
    assert all(column(result, "laminar", "lambda")) and all(column(result, "pipeline", "cost"))
    assert set(column(result, "laminar", "lambda", "verdict")) == {"missing"}


def test_a_section_left_out(mark):
    tables = team()
    del tables["pipeline"]
    result = mark(tables)
    assert errors(result) == [("missing-result", "pipeline", "cost")]
    assert result.max_score - result.score == 3


def test_deductions_add_up_to_the_points_lost():
    result = check(EXAMPLES / "readings-only.xlsx")
    lost = sum(finding.deduction for finding in result.findings)
    assert lost == pytest.approx(result.max_score - result.score, abs=1e-9)


@pytest.mark.parametrize("number", [1e300, 1e-300])
@pytest.mark.parametrize("name", ["t", "v", "u_Q", "u_lambda"])
def test_an_absurd_number_is_a_finding_and_no_crash(mark_cells, name, number):
    tables = team()
    cells = grid(tables) | {lay_out(tables)[1]["laminar", name, 2]: number}
    result = mark_cells(cells)
    assert [f for f in result.findings if f.section == "laminar" and 3 in f.points]
