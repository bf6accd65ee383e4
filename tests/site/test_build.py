import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from grader.errors import LabgradeError
from grader.site import downloads
from grader.site.folder import write_site
from grader.site.serving import preview_server
from tests.conftest import EXAMPLES, ROOT, labgrade


def contents(folder):
    found = (p for p in folder.rglob("*") if p.is_file() and p.name != "written.txt")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_a_rebuild_replaces_its_own_files_and_no_others(tmp_path):
    write_site(tmp_path, {"index.html": b"1", "labgrade-files/a": b"a", "labgrade-files/b": b"b"})
    teachers = {"notes.txt": b"x", "labgrade-files/mine": b"y", "labgrade-files/b": b"edited"}
    for name, data in teachers.items():
        (tmp_path / name).write_bytes(data)
    write_site(tmp_path, {"index.html": b"2"})
    assert contents(tmp_path) == teachers | {"index.html": b"2"}


def test_a_teachers_own_page_stops_the_build(tmp_path):
    (tmp_path / "index.html").write_bytes(b"my course")
    with pytest.raises(LabgradeError, match=r"index\.html was not written by labgrade"):
        write_site(tmp_path, {"labgrade-files/a": b"a", "index.html": b"1"})
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]
    assert (tmp_path / "index.html").read_bytes() == b"my course"


def test_out_must_be_a_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(LabgradeError, match="file"):
        write_site(tmp_path / "file", {"index.html": b"1"})


def test_a_missing_npm_is_named_in_one_line(tmp_path):
    done = labgrade("site", "--out", tmp_path / "out", PATH="", XDG_CACHE_HOME=str(tmp_path))
    assert done.returncode == 2 and "needs npm" in done.stderr and done.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_a_missing_pip_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(downloads, "find_spec", lambda name: None)
    with pytest.raises(LabgradeError, match="needs pip"):
        downloads.msgspec(print)


def test_a_damaged_cache_is_not_used_and_a_failed_download_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    downloads.cache_folder().mkdir(parents=True)
    (downloads.cache_folder() / "msgspec.whl").write_bytes(b"half a wheel")
    offline = [sys.executable, "-c", "import sys; sys.exit('ERROR: no route\\nmore')"]
    monkeypatch.setattr(downloads, "_pip", lambda: offline)
    with pytest.raises(LabgradeError, match=r"pip could not download msgspec \(ERROR: no route\)"):
        downloads.msgspec(print)


def test_a_second_build_needs_no_tools_and_holds_the_licences(downloaded, tmp_path):
    done = labgrade("site", "--out", tmp_path, PATH="", PIP_NO_INDEX="1")
    assert done.returncode == 0 and "Downloading" not in done.stdout
    site = contents(tmp_path)
    assert sum(map(len, site.values())) < 20e6
    licences = site["labgrade-files/licences.txt"].decode().lower()
    assert "mozilla public license" in licences and "python software foundation" in licences
    for part in ("engine", "units"):
        (packed,) = tmp_path.glob(f"*/{part}-*.bin")
        names = zipfile.ZipFile(io.BytesIO(gzip.decompress(packed.read_bytes()))).namelist()
        libraries = {name.split("/")[0].split("-")[0].removesuffix(".py") for name in names}
        for library in libraries - {"grader", "reference", "rubrics"}:
            assert f"=\n{library}" in licences


def test_the_preview_is_on_loopback_only(tmp_path):
    with preview_server(tmp_path) as server:
        assert server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("format", ["text", "json", "html", "xlsx", "gradescope"])
def test_no_format_imports_the_numerical_stack(format, tmp_path):
    program = (
        "import sys; from grader.cli import app; app(sys.argv[1:], standalone_mode=False);"
        "print(sorted({'numpy', 'scipy', 'pandas', 'openpyxl'} & sys.modules.keys()))"
    )
    call = ["check", EXAMPLES / "polish-excel.csv", "--format", format, "-o", tmp_path / "report"]
    done = subprocess.run([sys.executable, "-c", program, *call], capture_output=True, cwd=ROOT)
    assert done.stdout.strip() == b"[]" and (tmp_path / "report").stat().st_size > 100
