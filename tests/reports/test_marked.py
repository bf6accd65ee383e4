"""The marked-up workbook, as a student opens it."""

import re
import shutil
import subprocess

import pytest

from grader import check
from grader.reports.marked import marked_workbook
from grader.reports.marked.plain_formulas import is_plain_formula
from grader.sheets import read_bytes
from tests.conftest import EXAMPLES, ROOT
from tests.reports.test_marked_package import assert_sound, opened
from tests.sheets.builders import unzipped

TEAM = EXAMPLES / "team.xlsx"
CASES = ROOT / "tests" / "cases" / "pipe-friction"


def marked(path, **options):
    return marked_workbook(check(path, **options), path.read_bytes())


def texts(data):
    cells = [cell for sheet in opened(data) for row in sheet for cell in row]
    comments = [cell.comment.text for cell in cells if cell.comment]
    return "\n".join(comments + [cell.value for cell in cells if cell.data_type == "s"])


def test_each_kind_has_its_colour_its_comment_and_its_legend():
    sheet, *_, summary = opened(marked(TEAM))
    legend = {cell.value: cell.fill.fgColor.rgb for cell in summary["A"][-3:]}
    assert len(set(legend.values())) == 3
    for cell, kind, words in [
        ("G16", "wrong", "was not converted to m³"),
        ("G22", "wrong", "The same as at G16"),
        ("B51", "wrong", "multiplied by the efficiency"),
        ("H16", "carried", "costs no points"),
        ("C32", "warning", "stands out"),
    ]:
        assert sheet[cell].fill.fgColor.rgb == legend[kind]
        assert words in sheet[cell].comment.text
    assert (sheet["C16"].fill.patternType, sheet["C16"].comment) == (None, None)


def test_the_summary_is_all_text_in_the_chosen_language():
    summary = opened(marked(TEAM, language="pl"))["Raport labgrade"]
    assert summary["B2"].value == "Wynik: 18,1 / 20"
    assert {cell.data_type for row in summary for cell in row if cell.value is not None} == {"s"}
    links = [cell.hyperlink.location for cell in summary["D"] if cell.hyperlink]
    assert links[:2] == ["'Arkusz1'!G16", "'Arkusz1'!B51"]
    longest = max(summary["B"], key=lambda cell: len(cell.value or ""))
    assert summary.row_dimensions[longest.row].height >= 30


def test_hints_give_no_expected_number():
    full, hinted = texts(marked(TEAM)), texts(marked(TEAM, hints=True))
    for answer in ("11493", "1.193", "23.3"):
        assert answer in full
        assert answer not in hinted
    assert "pump-efficiency" in hinted


def test_other_parts_keep_their_bytes():
    before, after = unzipped(TEAM.read_bytes()), unzipped(marked(TEAM))
    assert {name for name in before if before[name] != after[name]} == {
        "[Content_Types].xml",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
        "xl/styles.xml",
        "xl/worksheets/sheet1.xml",
    }


@pytest.mark.parametrize("name", ["a01.xlsx", "b03.xlsx", "a05.ods", "a07.csv", "a09.xls"])
def test_the_copy_scores_as_the_original(name, tmp_path):
    original, copy = check(CASES / name), tmp_path / "copy.xlsx"
    copy.write_bytes(marked_workbook(original, (CASES / name).read_bytes()))
    assert_sound(copy.read_bytes())
    again = check(copy)
    assert (again.status, again.criteria) == (original.status, original.criteria)


def test_an_unreadable_file_gives_the_reason(tmp_path):
    path = tmp_path / "team.xlsx"
    path.write_bytes(b"%PDF-1.7")
    assert_sound(marked(path))
    assert "PDF" in texts(marked(path))


@pytest.mark.parametrize(
    ("formula", "stays"),
    [
        ("-1.8*LOG10((eps/$B$2/3.7)^1.11+6.9/Dane!C5)", True),
        ('IF(A1>=2,ROUND(PI()*A1%,2),"no")', True),
        ('WEBSERVICE("http://a.example")', False),
        ("[1]Dane!A1", False),
        ("Gone!A1", False),
        ("unknown*2", False),
        ("ROUND(A1)", False),
        ("(A1", False),
        ("A1)", False),
        ("A1+", False),
        ("", False),
    ],
)
def test_only_plain_formulas_stay_live_in_a_rewritten_copy(formula, stays):
    assert is_plain_formula(formula, ["Dane"], ["eps"]) == stays


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on PATH")
def test_formulas_charts_and_comments_survive_libreoffice(tmp_path):
    (tmp_path / "copy.xlsx").write_bytes(marked(TEAM))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [shutil.which("soffice"), profile, "--headless", "--convert-to", "ods", "copy.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    converted = (tmp_path / "copy.ods").read_bytes()
    before, after = read_bytes(TEAM.read_bytes()), read_bytes(converted)
    formulas = [{at for at, c in b.sheets[0].cells.items() if c.formula} for b in (before, after)]
    assert formulas[0] == formulas[1] != set()
    assert len(after.charts) == len(before.charts) == 3
    content = unzipped(converted)["content.xml"].decode()
    notes = re.findall("<office:annotation.*?</office:annotation>", content, re.DOTALL)
    assert any("multiplied by the efficiency" in note for note in notes)
    assert check(tmp_path / "copy.ods").score == check(TEAM).score
