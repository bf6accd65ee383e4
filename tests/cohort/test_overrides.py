import csv
import io
import json

import openpyxl
import pytest

from grader.cohort.overrides import read_overrides
from grader.errors import LabgradeError
from tests.cohort.helpers import folder_of, grade, grades, table, workbook

ROWS = [
    ["submission", "discussion", "waive", "comment", "version"],
    ["Zespół 1.xlsx", "3,5", "pump-efficiency", "Świetna dyskusja; brawo", "v1-0123456789"],
]


def saved(rows, delimiter=",", encoding="utf-8"):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(rows)
    return file.getvalue().encode(encoding)


def as_workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([3.5 if text == "3,5" else text for text in row])
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        saved(ROWS),
        saved(ROWS, ";", "cp1250"),
        saved(ROWS, ";", "utf-8-sig"),
        saved(ROWS, "\t", "utf-16"),
        b"sep=;\r\n" + saved([*ROWS, [""] * 5], ";"),
        as_workbook(ROWS),
    ],
    ids=["plain", "polish-excel", "excel-utf8", "unicode-text", "sep-line", "workbook"],
)
def test_however_excel_saved_it(tmp_path, data):
    (one,), problems = read_overrides(folder_of(tmp_path, {"o.csv": data}) / "o.csv")
    assert (one.submission, one.scores, one.waived, one.comment, problems) == (
        "Zespół 1.xlsx",
        {"discussion": 3.5},
        ("pump-efficiency",),
        "Świetna dyskusja; brawo",
        [],
    )


@pytest.mark.parametrize("text", ["04.maj", "2026-05-04", "4-May", "good"])
def test_points_that_became_a_date_are_not_applied(tmp_path, text):
    data = saved([["submission", "discussion"], ["a", text]])
    (one,), (problem,) = read_overrides(folder_of(tmp_path, {"o.csv": data}) / "o.csv")
    assert one.scores == {}
    assert text in problem.render("en")


def test_a_later_format_is_refused(tmp_path):
    data = saved([["submission", "discussion", "version"], ["a", "1", "v2-00"]])
    with pytest.raises(LabgradeError):
        read_overrides(folder_of(tmp_path, {"o.csv": data}) / "o.csv")


def test_the_teacher_has_the_last_word(tmp_path):
    files = {f"{name}.xlsx": workbook(seed, faulty=True) for seed, name in enumerate("abcd")}
    source, out = folder_of(tmp_path / "in", files), tmp_path / "out"
    grade(source, out)
    assert {row["grade"] for row in grades(out).values()} == {""}

    rows = table(out / "overrides.csv")
    rows[0] |= {"discussion": "5", "waive": "pump-efficiency", "comment": "Well argued."}
    rows[1] |= {"discussion": "0,5", "uncertainty": "0"}
    rows[2] |= {"discussion": "7"}
    rows[3] |= {"discussion": "2"}
    rows.append(rows[3] | {"submission": "nobody.xlsx"})
    edited = saved([list(rows[0]), *(row.values() for row in rows)], ";", "cp1250")
    folder_of(tmp_path, {"out/overrides.csv": edited, "in/d.xlsx": workbook(9, faulty=True)})
    run = grade(source, out)

    assert (out / "overrides.csv").read_bytes() == edited
    # 25/25; (19.1 - 4 + 0.5)/25 = 62 %; out of range; (19.1 + 2)/25 = 84 %.
    assert [(r["score"], r["total"], r["grade"]) for r in grades(out).values()] == [
        ("19.1", "25", "5.0"),
        ("19.1", "15.6", "3.5"),
        ("19.1", "19.1", ""),
        ("19.1", "21.1", "4.5"),
    ]
    for words in ("not between 0 and 5", "d.xlsx has changed", "'nobody.xlsx' matches no"):
        assert words in run.said
    assert "Well argued." in (out / "reports" / "a.html").read_text("utf-8")
    assert json.loads((out / "reports" / "a.json").read_bytes())["review"]["total"] == 25
