import contextlib
import errno
import os
import random
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

from grader.cli import app
from tests.cohort.helpers import folder_of, grade, workbook
from tests.conftest import ROOT

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
EDITED = b"submission;discussion;comment\r\nt1.xlsx;1,5;dobrze\r\n"


def contents(out):
    """Zips without the times at which they were made."""

    def content(path):
        if path.suffix not in (".xlsx", ".zip"):
            return path.read_bytes()
        with zipfile.ZipFile(path) as file:
            return {name: file.read(name) for name in file.namelist() if "docProps" not in name}

    return {p.relative_to(out).as_posix(): content(p) for p in out.rglob("*") if p.is_file()}


@contextlib.contextmanager
def started(*arguments):
    """Workers share its pipes, so `communicate` returns only when all of them have ended."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, *map(str, arguments)]

    def heed_interrupts():  # a shell's background job starts with them ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, cwd=ROOT, start_new_session=True, preexec_fn=heed_interrupts, **pipes
    ) as process:
        try:
            yield process
        finally:
            if not process.stdout.closed:
                os.killpg(process.pid, signal.SIGKILL)


@posix_only
@pytest.mark.parametrize("edited", [False, True])
def test_a_rerun_after_kills_equals_an_undisturbed_run(tmp_path, edited):
    source = folder_of(tmp_path / "in", {f"t{n}.xlsx": workbook(n) for n in range(1, 7)})
    calm, out = (
        folder_of(tmp_path / name, {"overrides.csv": EDITED} if edited else {}) for name in "ab"
    )
    grade(source, calm, "--lang", "en")
    chance = random.Random(int(edited))
    blows = [(os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL), (os.killpg, signal.SIGKILL)]
    for count, (send, number) in enumerate(blows):
        with started("-m", "grader", "grade", source, "--out", out, "--lang", "en") as process:
            while process.poll() is None and len(list(out.glob("reports/*.json"))) <= count:
                time.sleep(0.005)
            time.sleep(chance.uniform(0, 0.05))
            with contextlib.suppress(ProcessLookupError):
                send(process.pid, number)
            assert b"Traceback" not in process.communicate(timeout=60)[1]
    grade(source, out, "--lang", "en")
    assert contents(out) == contents(calm)
    assert ((out / "overrides.csv").read_bytes() == EDITED) == edited


def hang(_):
    print("hanging", flush=True)
    time.sleep(600)


@posix_only
def test_a_hanging_worker_ends_with_its_parent():
    script = (
        "from grader.cohort.workers import run_all; from tests.cohort.test_interruptions import *;"
        "list(run_all(hang, [1], 1, 600))"
    )
    with started("-c", script) as process:
        assert process.stdout.readline() == b"hanging\n"
        process.kill()
        process.communicate(timeout=30)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_loses_nothing(tmp_path, monkeypatch, code):
    source, out = folder_of(tmp_path / "in", {"t1.xlsx": workbook()}), tmp_path / "out"
    grade(source, out)
    before, write = contents(out), Path.write_bytes

    def fail(path, data):
        write(path, data[:9])
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "write_bytes", fail)
    run = CliRunner().invoke(app, ["grade", str(source), "--out", str(out), "--lang", "en"])
    assert run.exit_code == 2
    assert f"grades.csv: cannot be written ({os.strerror(code)})" in run.output
    assert contents(out) == before
