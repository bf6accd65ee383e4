"""What Windows and macOS would do, as far as any system can show it."""

import os
import shutil
import subprocess
import sysconfig
import unicodedata
from pathlib import Path

import pytest

from grader import files
from grader.cohort.overrides import read_overrides
from grader.cohort.sources import find_sources
from grader.errors import LabgradeError
from tests.cohort.helpers import folder_of, grades, workbook, zipped
from tests.conftest import labgrade

NAME = "Zespół żółty.xlsx"
NO_UTF8 = {
    "LC_ALL": "C",
    "PYTHONUTF8": "0",
    "PYTHONWARNDEFAULTENCODING": "1",
    "PYTHONWARNINGS": "always::EncodingWarning",
}


def denied(path, *_):
    raise PermissionError(13, "Access is denied", str(path))


@pytest.mark.parametrize("encoding", ["cp852", "cp1252"])
def test_a_class_is_marked_without_utf8(tmp_path, encoding):
    source, out = folder_of(tmp_path / "in", {NAME: workbook(1, True)}), tmp_path / "out"
    run = labgrade(
        "grade", source, "--out", out, "--marked-workbooks", encoding=encoding, **NO_UTF8
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert grades(out)[NAME]["score"] == "19.1"


@pytest.mark.parametrize("format", ["text", "json", "html", "xlsx"])
def test_a_file_is_checked_without_utf8(tmp_path, format):
    path = folder_of(tmp_path, {NAME: workbook(1, True)}) / NAME
    options = "--lang", "pl", "--format", format, "-o", tmp_path / "report"
    run = labgrade("check", path, *options, encoding="cp1250", **NO_UTF8)
    assert (run.returncode, run.stderr) == (1, "")
    assert (tmp_path / "report").stat().st_size


def test_workers_are_spawned_from_the_console_script(tmp_path):
    script = shutil.which("labgrade", path=sysconfig.get_path("scripts"))
    if not script:
        pytest.skip("labgrade is not installed")
    folder_of(tmp_path, {"in/a.xlsx": workbook()})
    subprocess.run([script, "grade", "in", "--out", "out", "--lang=en"], cwd=tmp_path, check=True)
    assert grades(tmp_path / "out")["a.xlsx"]["score"] == "20"


def test_a_brief_lock_is_waited_out_and_a_lasting_one_loses_nothing(tmp_path, monkeypatch):
    path, tries = tmp_path / "grades.xlsx", [denied, Path.replace, denied, denied]
    monkeypatch.setattr(files, "_PAUSES", (0,))
    monkeypatch.setattr(Path, "replace", lambda *paths: tries.pop(0)(*paths))
    files.write_atomically(path, b"first")
    with pytest.raises(LabgradeError) as caught:
        files.write_atomically(path, b"second")
    assert "Close it" in caught.value.message.render("en")
    assert [found.read_bytes() for found in tmp_path.iterdir()] == [b"first"]


def test_locked_overrides_stop_the_run_with_a_remedy(tmp_path, monkeypatch):
    (tmp_path / "overrides.csv").touch()
    monkeypatch.setattr(Path, "read_bytes", denied)
    with pytest.raises(LabgradeError) as caught:
        read_overrides(tmp_path / "overrides.csv")
    assert "open in Excel" in caught.value.message.render("en")


def test_a_folder_that_cannot_be_opened_is_not_passed_over(tmp_path, monkeypatch):
    folder_of(tmp_path, {"a/t.xlsx": b"", "closed/t.xlsx": b""})
    scan = os.scandir
    with monkeypatch.context() as patch, pytest.raises(LabgradeError) as caught:
        patch.setattr(os, "scandir", lambda p: denied(p) if Path(p).name == "closed" else scan(p))
        find_sources(tmp_path, set())
    assert "closed: this folder" in caught.value.message.render("en")


def test_names_from_a_mac_are_composed(tmp_path):
    name = unicodedata.normalize("NFD", NAME)
    folder_of(tmp_path, {name: b"", "z.zip": zipped({name: b""})})
    assert [source.name for source in find_sources(tmp_path, set())] == [NAME, f"z.zip/{NAME}"]
    assert find_sources(tmp_path / name, set())[0].name == NAME
