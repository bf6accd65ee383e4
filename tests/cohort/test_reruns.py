from tests.cohort.helpers import PDF, folder_of, grade, grades, table, workbook
from tests.conftest import EXAMPLES

HEADER = "Identifier,Full name,Group,Grade,Maximum grade\n"


def test_nothing_stale_is_left_and_nothing_foreign_is_removed(tmp_path):
    source, out = tmp_path / "in", tmp_path / "out"
    folder_of(source, {"A_1_assignsubmission_file/a.xlsx": workbook(1), "B.xlsx": workbook(2)})
    folder_of(tmp_path, {"w.csv": HEADER.encode(), "out/reports/mine.html": b"mine"})
    grade(source, out, "--marked-workbooks", "--moodle-worksheet", tmp_path / "w.csv")
    (source / "A_1_assignsubmission_file" / "a.xlsx").unlink()
    (source / "B.xlsx").rename(source / "b.xlsx")
    assert "out of date: moodle-feedback.zip" in grade(source, out).said
    assert {p.name for p in out.glob("reports/[!.]*")} == {"b.html", "b.json", "mine.html"}
    assert not list(out.glob("moodle*"))


def test_submissions_are_never_written_over(tmp_path):
    source = folder_of(tmp_path / "reports", {"a.xlsx": workbook()})
    assert grade(source, tmp_path, "--marked-workbooks").returncode == 2
    assert (source / "a.xlsx").read_bytes() == workbook()


def test_overrides_go_to_rows_and_whatever_is_not_used_is_named(tmp_path):
    files = {
        "in/A_1_assignsubmission_file/a.xlsx": workbook(1),
        "in/A_1_assignsubmission_file/b.xlsx": (EXAMPLES / "pendulum-correct.xlsx").read_bytes(),
        "in/b/lab.xlsx": workbook(2),
        "in/b/report.pdf": PDF,
        "in/c/photo.png": b"\x89PNG\r\n\x1a\n",
        "out/overrides.csv": b"submission,grade\nA_1,3\nA_1 (pendulum),4\nb,5\nb/report.pdf,2\n",
        "out/overrides.xlsx": b"",
    }
    folder_of(tmp_path, files)
    said = grade(tmp_path / "in", tmp_path / "out").said
    found = {name: row["grade"] for name, row in grades(tmp_path / "out").items()}
    assert found == {"A_1": "3.0", "A_1 (pendulum)": "4.0", "b/lab.xlsx": "5.0"}
    for words in ("'b/report.pdf' matches no", "c/photo.png", "overrides.xlsx was not applied"):
        assert words in said


def test_no_grade_goes_to_the_platform_on_a_guess(tmp_path):
    people = "P1,A,T 1.2,,100\nP2,B,T 12,,100\nP3,C,,,100\nP4,C,,,100\nP5,D,T 1-2,,100\n"
    files = {
        "in/T 1.2_7_assignsubmission_file/a.xlsx": workbook(1),
        "in/T 12_8_assignsubmission_file/a.xlsx": workbook(2, faulty=True),
        "in/C.xlsx": workbook(3),
        "out/overrides.csv": b"submission,grade\nT 12_8,2\n",
        "w.csv": (HEADER + people).encode(),
    }
    folder_of(tmp_path, files)
    said = grade(tmp_path / "in", tmp_path / "out", "--moodle-worksheet", tmp_path / "w.csv").said
    rows = table(tmp_path / "out" / "moodle-worksheet.csv")
    assert [row["Grade"] for row in rows] == ["100.00", "95.50", "", "", ""]
    assert "people match: C; C" in said
    assert "Check by hand: T 12_8" in said
