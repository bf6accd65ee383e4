import json
import math
import sys

import openpyxl
import pytest

from grader import check
from tests import synthetic
from tests.browser import overflow, page, show  # noqa: F401
from tests.cohort.helpers import folder_of, grade, grades, table, workbook
from tests.conftest import EXAMPLES

HOSTILE = "=cmd! '.xlsx" if sys.platform == "win32" else "=cmd|<img src=x onerror=alert(1)>.xlsx"


def invented():
    """Times worked back from 64/Re, which is Poiseuille's law."""
    tables = synthetic.team(7)
    slow = tables["laminar"]
    heads = [a - b for a, b in zip(slow["h1"].content, slow["h2"].content, strict=True)]
    flows = [math.pi * 0.003**4 * 997.86 * 9.81 * h / (128 * 0.000955 * 0.4) for h in heads]
    slow["t"].content = [round(2e-4 / flow, 1) for flow in flows]
    return tables


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    files = {"b.xlsx": workbook(1, faulty=True), HOSTILE: workbook(2), "z.xlsx": b"PK\3\4cut"}
    source = folder_of(tmp_path_factory.mktemp("class"), files)
    synthetic.write(source / "invented.xlsx", invented(), charts={})
    folder = tmp_path_factory.mktemp("out")
    assert grade(source, folder).returncode == 0
    return folder


def test_every_score_is_that_of_check(tmp_path):
    grade(EXAMPLES, tmp_path)
    rows = grades(tmp_path)
    assert len(rows) == sum(path.is_file() for path in EXAMPLES.rglob("*"))
    for name, row in rows.items():
        result = check(EXAMPLES / name)
        assert (row["status"], float(row["score"])) == (result.status, result.score)
        assert [float(row[c.id]) for c in result.criteria] == [c.score for c in result.criteria]


def test_no_cell_can_start_a_formula(out):
    sheet = openpyxl.load_workbook(out / "grades.xlsx").active
    texts = [c.value for row in sheet.iter_rows() for c in row if isinstance(c.value, str)]
    for name in ("grades.csv", "overrides.csv"):
        texts += [text for row in table(out / name) for text in row.values()]
    assert f"'{HOSTILE}" in texts
    assert not [text for text in texts if text.startswith(("=", "+", "-", "@"))]


def test_the_class_page(out, page):  # noqa: F811
    show(page, out / "index.html")
    names = page.locator("table").first.locator("tbody tr a")
    assert names.first.inner_text() == "z.xlsx"
    assert HOSTILE in names.all_inner_texts()
    page.get_by_role("button", name="Automatic").click()
    assert names.all_inner_texts().index("b.xlsx") < names.all_inner_texts().index(HOSTILE)
    assert "pump-efficiency" in page.inner_text("body")
    assert page.inner_text("body").count("invented.xlsx") == 2
    assert (len(page.requests), page.problems, overflow(page)) == (1, [], 0)
    page.get_by_role("link", name=HOSTILE).click()
    assert "20 / 20" in " ".join(page.inner_text("body").split())


def test_polish_excel_gets_semicolons_and_decimal_commas(tmp_path):
    grade(folder_of(tmp_path / "in", {"a.xlsx": workbook(1, True)}), tmp_path, "--lang", "pl")
    assert (tmp_path / "grades.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert table(tmp_path / "grades.csv", ";")[0]["score"] == "19,1"


def test_an_output_that_cannot_be_replaced_stops_no_other(tmp_path):
    folder_of(tmp_path, {"in/a.xlsx": workbook(), "out/grades.xlsx/in-the-way": b""})
    run = grade(tmp_path / "in", tmp_path / "out")
    assert run.returncode == 2
    assert "grades.xlsx" in run.stderr
    assert grades(tmp_path / "out")["a.xlsx"]["score"] == "20"
    assert not list((tmp_path / "out").rglob("*.partial"))


def test_a_team_that_used_other_figures_gets_a_finding(tmp_path):
    assigned = "zespół;T [°C];D [mm]\na;40;350\nb;40;300\nc;20;100\n".encode("cp1250")
    folder_of(tmp_path, {"in/a.xlsx": workbook(1), "in/b.xlsx": workbook(2), "t.csv": assigned})
    folder_of(tmp_path, {"in/d.xlsx": workbook(3)})
    run = grade(tmp_path / "in", tmp_path / "out", "--assignments", tmp_path / "t.csv")

    def wrong(name):
        found = json.loads((tmp_path / "out" / "reports" / f"{name}.json").read_bytes())["findings"]
        return [(f["section"], f["quantity"]) for f in found if f["severity"] == "error"]

    assert (wrong("a"), wrong("b")) == ([], [("pipeline", "D")])
    assert "no submission: c" in run.said
    assert "any are accepted: d.xlsx" in run.said
