import pytest

from grader.cohort.sources import find_sources
from grader.cohort.teams import owner_of, report_names
from tests.cohort.helpers import PDF, folder_of, grade, grades, workbook, zipped


def names(path):
    return [source.name for source in find_sources(path, set())]


@pytest.mark.parametrize("encoding", ["cp852", "cp1250", "iso-8859-2", "utf-8"])
def test_polish_names_survive_any_zip_encoding(tmp_path, encoding):
    name = "Zespół Świętokrzyski/ćwiczenie łączone.xlsx"
    stand_in = "x" * len(name.encode(encoding))
    data = zipped({stand_in: b"1"}).replace(stand_in.encode(), name.encode(encoding))
    assert names(folder_of(tmp_path, {"class.zip": data}) / "class.zip") == [name]


def test_clutter_is_skipped_and_inner_zips_are_opened(tmp_path):
    inner = zipped({"lab.xlsx": b"inner", "__MACOSX/._lab.xlsx": b""})
    files = {"a/~$lab.xlsx": b"", "a/key.json": b"", "a/.DS_Store": b"", "b/work.zip": inner}
    (source,) = find_sources(folder_of(tmp_path, {"c.zip": zipped(files)}) / "c.zip", set())
    assert (source.name, source.read()) == ("b/work.zip/lab.xlsx", b"inner")


@pytest.mark.parametrize(
    ("path", "platform", "name", "number"),
    [
        ("Zespół 3_17_assignsubmission_file/a.xlsx", "moodle", "Zespół 3", "17"),
        ("Zespół 3_17_assignsubmission_file_/a.xlsx", "moodle", "Zespół 3", "17"),
        ("Uczestnik_17_assignsubmission_file_a.xlsx", "moodle", "Uczestnik", "17"),
        ("teamone_LATE_4711_99_lab_1.xlsx", "canvas", "teamone", "4711"),
        ("lab_1_2_final.xlsx", "", "lab_1_2_final", ""),
    ],
)
def test_owners(path, platform, name, number):
    owner = owner_of(path)
    assert (owner.platform, owner.name, owner.number) == (platform, name, number)


def test_report_names_are_distinct_and_allowed_on_windows():
    paths = ["CON.xlsx", "a/t.xlsx", "A/T.xlsx", 'q?<>:"|*.csv', "x. .csv", "ż" * 300 + ".ods"]
    found = list(report_names(paths).values())
    assert len({name.casefold() for name in found}) == len(paths)
    for name in found:
        assert not set(name) & set('<>:"/\\|?*')
        assert name.upper() != "CON"
        assert not name.endswith((".", " "))
        assert len(name.encode()) < 100


def test_a_messy_download(tmp_path):
    files = {
        "one/team.xlsx": workbook(1),
        "one/notes.csv": b"shopping;list\nmilk;2\n",
        "two/team.xlsx": workbook(2, faulty=True),
        "three/report.pdf": PDF,
        "four/team.xlsx": workbook(4)[:900],
        "../../escape.xlsx": workbook(5),
        "/absolute.xlsx": workbook(6),
    }
    home = folder_of(tmp_path / "deep" / "home", {"class.zip": zipped(files)})
    run = grade(home / "class.zip", home / "out")
    rows = grades(home / "out")
    assert run.returncode == 0
    assert {name: (row["status"], row["score"]) for name, row in rows.items()} == {
        "absolute.xlsx": ("graded", "20"),
        "escape.xlsx": ("graded", "20"),
        "one/team.xlsx": ("graded", "20"),
        "two/team.xlsx": ("graded", "19.1"),
        "three/report.pdf": ("unreadable", ""),
        "four/team.xlsx": ("unreadable", ""),
    }
    assert "notes.csv" in rows["one/team.xlsx"]["note"]
    assert "Only a PDF" in run.said
    assert "damaged" in rows["four/team.xlsx"]["note"]
    outside = [p for p in tmp_path.rglob("*") if p.is_file() and home / "out" not in p.parents]
    assert outside == [home / "class.zip"]


def test_its_own_output_is_not_marked(tmp_path):
    folder_of(tmp_path, {"team.xlsx": workbook()})
    grade(tmp_path, tmp_path / "first", "--marked-workbooks")
    assert (tmp_path / "first" / "reports" / "team.xlsx").exists()
    grade(tmp_path, tmp_path / "second")
    assert list(grades(tmp_path / "second")) == ["team.xlsx"]


def test_a_sidecar_is_pointed_out(tmp_path):
    sidecar = b'format = 1\n[set]\nL = "400 mm"\n'
    folder_of(tmp_path / "in", {"team.xlsx": workbook(), "team.labgrade.toml": sidecar})
    assert "team.labgrade.toml" in grade(tmp_path / "in", tmp_path / "out").said


@pytest.mark.parametrize(
    ("name", "words"), [("absent", "no such"), ("cut.zip", "damaged"), ("empty", "no submissions")]
)
def test_bad_input_gets_one_line(tmp_path, name, words):
    folder_of(tmp_path, {"cut.zip": zipped({"a.xlsx": workbook()})[:500], "empty/.keep": b""})
    run = grade(tmp_path / name, tmp_path / "out")
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert name in run.stderr
    assert words in run.stderr
