"""The HTML report in headless Chromium."""

import pytest
from msgspec.structs import replace

from grader import check
from grader.reports.html import render_html
from tests import synthetic
from tests.browser import overflow, page, show  # noqa: F401
from tests.conftest import EXAMPLES

# ruff: noqa: F811

HOSTILE = '"><script>alert(1)</script><img src=x onerror=alert(2)>{0}'


def open_report(page, tmp_path, result):
    path = tmp_path / "report.html"
    path.write_text(render_html(result), encoding="utf-8")
    show(page, path)
    return path


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")


@pytest.mark.parametrize(
    ("name", "language", "hints"),
    [
        ("team.xlsx", "en", False),
        ("team.xlsx", "pl", False),
        ("team.xlsx", "pl", True),
        ("readings-only.xlsx", "pl", False),
        ("absent.xlsx", "pl", False),
    ],
)
def test_it_fits_a_phone_and_asks_for_nothing(page, tmp_path, name, language, hints):
    path = open_report(page, tmp_path, check(EXAMPLES / name, language=language, hints=hints))
    unfold(page)
    assert overflow(page) <= 0
    assert (page.requests, page.problems) == ([path.as_uri()], [])
    assert page.evaluate("getComputedStyle(document.body).margin") == "0px"
    links = page.locator("a").evaluate_all("links => links.map(a => a.getAttribute('href'))")
    assert [link for link in links if page.locator(link).count() != 1] == []


def test_a_students_text_stays_text(page, tmp_path, mark):
    tables = synthetic.with_formula(synthetic.team(), "laminar", "Q", "{V}/[t]")
    result = mark(tables)
    sheet = HOSTILE + "W" * 31 + "\t\n\x1b\u202e"
    result = replace(
        result,
        file="<img src=x onerror=alert(3)>\u202e" + "W" * 200,
        lab_name=HOSTILE,
        sections=dict.fromkeys(result.sections, HOSTILE),
        findings=tuple(replace(f, message=sheet) for f in result.findings),
        values=tuple(replace(v, cell=f"{sheet}{v.point}!A1") for v in result.values),
        locations=tuple(replace(p, label=sheet, cells=(sheet,)) for p in result.locations),
    )
    path = open_report(page, tmp_path, result)
    unfold(page)
    assert page.locator("script, img").count() == 0
    assert (page.requests, page.problems) == ([path.as_uri()], [])
    for part in ("#error", "#wrong", "#ok", "#read-as"):
        assert HOSTILE + "W" * 31 + " \\x1b\\u202e" in page.inner_text(part)
    assert "\u202e" not in page.content() and page.title().startswith("<img")
    assert overflow(page) <= 0


def test_the_policy_stops_a_script_that_slipped_in(page, tmp_path):
    path = open_report(page, tmp_path, check(EXAMPLES / "correct.xlsx"))
    script = "<script>document.title = 'ran'</script></main>"
    path.write_text(path.read_text("utf-8").replace("</main>", script), encoding="utf-8")
    show(page, path)
    assert page.title() != "ran" and "Content Security Policy" in page.problems[0]


def test_right_values_are_folded_on_screen_and_unfolded_in_print(page, tmp_path):
    open_report(page, tmp_path, check(EXAMPLES / "team.xlsx"))
    is_shown = "id => document.querySelector(id).checkVisibility()"
    assert page.evaluate(is_shown, "#wrong table") and not page.evaluate(is_shown, "#ok p")
    page.emulate_media(media="print")
    assert page.evaluate(is_shown, "#ok p")
