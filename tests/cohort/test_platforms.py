import zipfile

import pytest

from tests.cohort.helpers import PDF, folder_of, grade, table, workbook, zipped

ENGLISH = """\
Identifier,Full name,Status,Grade,Maximum grade,Feedback comments
Participant 11,Student A,Submitted,,"100.00",Keep this.
Participant 12,Student B,Submitted,,"100.00",
Participant 13,Student C,Submitted,,"100.00",Keep this too.
Participant 14,Student D,No submission,,"100.00",
"""
POLISH = """\
\ufeffidentyfikator,Imię i nazwisko,Grupa,Ocena,Maksymalna ocena,Komentarz zwrotny
Uczestnik2,Student A,Zespół 1,,"10,00",
Uczestnik7,Student B,Zespół 1,,"10,00",
Uczestnik1,Student C,Zespół 2,,"10,00",
"""
CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz (1),Lab (2),Current Score
    Points Possible,,,,,5.00,40.00,(read only)
"A, Student",101,,a,S,4.00,,80
"B, Student",102,,b,S,3.00,,60
"C, Student",103,,c,S,,,
"""


def run_with(tmp_path, files, option, download):
    folder_of(tmp_path, {"class.zip": zipped(files), "download.csv": download.encode()})
    return grade(tmp_path / "class.zip", tmp_path / "out", option, tmp_path / "download.csv")


def test_moodle_individuals(tmp_path):
    files = {
        "Student A_11_assignsubmission_file/lab.xlsx": workbook(1),
        "Student B_12_assignsubmission_file_/lab.xlsx": workbook(2, faulty=True),
        "Student C_13_assignsubmission_file/lab.pdf": PDF,
        "Student E_15_assignsubmission_file_lab.xlsx": workbook(3),
    }
    run = run_with(tmp_path, files, "--moodle-worksheet", ENGLISH)
    rows = table(tmp_path / "out" / "moodle-worksheet.csv")
    assert [row["Grade"] for row in rows] == ["100.00", "95.50", "", ""]
    assert rows[0]["Feedback comments"].startswith("Keep this.")
    assert rows[2]["Feedback comments"] == "Keep this too."
    assert "no submission was found for: Student D" in run.said
    assert "no row was found for: Student E_15" in run.said
    with zipfile.ZipFile(tmp_path / "out" / "moodle-feedback.zip") as feedback:
        assert [name.split("/")[0] for name in feedback.namelist()] == [
            "Student A_11_assignsubmission_file",
            "Student B_12_assignsubmission_file_",
            "Student E_15_assignsubmission_file",
        ]


def test_moodle_groups_join_by_name_and_not_by_number(tmp_path):
    files = {
        "Zespół 1_1_assignsubmission_file/lab.xlsx": workbook(1, faulty=True),
        "Zespół 2_2_assignsubmission_file/lab.xlsx": workbook(2),
    }
    run_with(tmp_path, files, "--moodle-worksheet", POLISH)
    rows = table(tmp_path / "out" / "moodle-worksheet.csv")
    assert [row["Ocena"] for row in rows] == ["9.55", "9.55", "10.00"]


def test_canvas(tmp_path):
    files = {
        "astudent_101_900_lab.xlsx": workbook(1),
        "astudent_101_901_report.pdf": PDF,
        "bstudent_LATE_102_902_lab.xlsx": workbook(2, faulty=True),
    }
    run = run_with(tmp_path, files, "--canvas-gradebook", CANVAS)
    rows = table(tmp_path / "out" / "canvas-gradebook.csv")
    assert [row["Lab (2)"] for row in rows] == ["40.00", "40.00", "38.20", ""]
    assert [row["Quiz (1)"] for row in rows] == ["5.00", "4.00", "3.00", ""]
    assert "C, Student" in run.said


@pytest.mark.parametrize("option", ["--moodle-worksheet", "--canvas-gradebook"])
def test_a_wrong_download_stops_before_marking(tmp_path, option):
    run = run_with(tmp_path, {"a.xlsx": workbook()}, option, "name,age\nx,1\n")
    assert run.returncode == 2
    assert "download.csv" in run.stderr
    assert not (tmp_path / "out").exists()
