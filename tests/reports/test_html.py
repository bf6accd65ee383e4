"""What the HTML report says."""

import re
from html import unescape

import pytest
from msgspec.structs import replace

from grader import check
from grader.reports.html import render_html
from grader.result import Figures
from tests import synthetic
from tests.conftest import EXAMPLES, ROOT


def text(page, id=None):
    """The words of the page, or of one of its sections."""
    part = page.partition("<main>")[2]
    if id:
        part = re.search(rf'<(section|details) id="{id}".*?</\1>', page, re.S)[0]
    return " ".join(unescape(re.sub("<[^>]*>", " ", part)).split())


@pytest.fixture(scope="module")
def team():
    return check(EXAMPLES / "team.xlsx")


def test_a_mistake_is_worked_out_with_the_students_numbers(team):
    page = render_html(team)
    assert "18.1 / 20" in text(page, "score")
    # 0.2 l in 167.6 s.
    assert "V̇ = V / t = 0.0002 / 167.6 = 1.193e-6 m³/s In your file: 0.001193" in text(
        page, "error"
    )
    assert "1 0.001193 (1.193 ± 0.024)e-6 ×1000 G16" in text(page, "wrong")
    assert "Laminar flow: V adds most to u(λ)" in text(page, "plots")
    assert page.count('<figure class="plot">') == 3
    assert len(page.encode()) < 80_000


def test_the_costliest_mistake_comes_first(team):
    findings = [replace(f, deduction=2.5) if f.quantity == "power" else f for f in team.findings]
    page = render_html(replace(team, findings=tuple(findings)))
    assert "Pipeline: W −2.5 Laminar flow: V̇ −1" in text(page, "score")


def test_the_chain_runs_from_flow_rate_to_cost(team):
    chain = text(render_html(team), "solution")
    steps = ["V̇ = 0.05833 m³/s", "v = V̇ / A", "λ = 64 / Re", "5632 W ✗ wrong", "cost = E · c"]
    assert sorted(steps, key=chain.index) == steps


def test_each_variant_has_its_own_chain():
    page = render_html(check(ROOT / "tests/cases/pipe-friction/b14.xlsx"))
    assert "Pipeline, variant 2 cost = " in text(page, "solution")


def test_polish_has_decimal_commas_and_no_english():
    page = render_html(check(EXAMPLES / "team.xlsx", language="pl"))
    assert '<html lang="pl">' in page and "2 błędy do poprawienia" in text(page)
    assert re.findall(r"\d\.\d|\b(?:the|your|points|wrong)\b", text(page), re.I) == []


def test_hints_show_no_expected_number(team):
    page, full = render_html(check(EXAMPLES / "team.xlsx", hints=True)), render_html(team)
    for answer in ("1.193e-6", "11493", "100681", "0.1239", "23.3 s", "±", "×1000"):
        assert answer in text(full) and answer not in text(page)
    assert "Arkusz1!G16:G22" in text(page, "error") and "your points" in text(page, "plots")


def test_a_correct_file_shows_no_fault():
    words = text(render_html(check(EXAMPLES / "correct.xlsx")))
    assert "No errors found." in words and not re.search("✗|missing|Not found", words)


def test_readings_alone_get_the_values_that_are_missing():
    page = render_html(check(EXAMPLES / "readings-only.xlsx"))
    # Re = 4ρV / (π D μ t) for 0.2 l in 188.2 s; u(V) is 2 %.
    assert "Re 471.3 ± 9.5;" in text(page, "missing")
    assert "from the readings" in text(page, "plots") and "your points" not in text(page, "plots")


def test_an_unreadable_file_gets_its_reason_and_no_score(tmp_path):
    (tmp_path / "empty.xlsx").touch()
    result = check(tmp_path / "empty.xlsx")
    page = render_html(result)
    assert result.findings[0].message in text(page) and 'id="score"' not in page
    assert tmp_path.name not in text(page).replace(result.findings[0].message, "")


def test_the_reason_for_a_review_stands_before_the_mistakes(mark):
    tables = synthetic.with_formula(synthetic.team(), "pipeline", "power", "[Q]*[dp]*0.7")
    tables["laminar"]["t"].content = [t * 1e7 for t in tables["laminar"]["t"].content]
    result = mark(tables)
    page = render_html(result)
    reason = next(f.message for f in result.findings if f.code == "needs-review")
    assert "provisional" in text(page, "score") and reason in text(page, "review")
    assert page.index('id="review"') < page.index('id="error"')


def test_a_lab_without_figures_has_no_empty_sections(team):
    page = render_html(replace(team, figures=Figures()))
    assert re.findall('<section id="(.*?)"', page) == ["score", "error", "warning", "values"]


def test_what_was_not_checked_is_not_called_right(team):
    values = tuple(replace(v, checked=v.quantity != "lambda_haaland") for v in team.values)
    page = render_html(replace(team, values=values))
    assert "λ Haaland" in text(page, "unchecked") and "λ Haaland" not in text(page, "ok")
