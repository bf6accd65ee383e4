"""The two packages that exist only for the browser. Each is downloaded once for a user."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.errors import LabgradeError
from grader.files import write_atomically
from grader.messages import Message

# These go together: a wheel fits one ABI of Pyodide. The range has no character that cmd.exe reads.
_PYODIDE = "pyodide@314.0.x"
_PYTHON, _PLATFORM = "3.14", "pyemscripten_2026_0_wasm32"
_MSGSPEC = "msgspec>=0.19,<1"
_SECONDS = 300

Files = dict[str, bytes]
Announce = Callable[[Message], None]


def pyodide(announce: Announce) -> Files:
    def command() -> list[str]:
        npm = shutil.which("npm")  # the full path, since on Windows it is npm.cmd
        if not npm:
            raise LabgradeError("site.no-npm")
        return [npm, "pack", _PYODIDE, "--ignore-scripts", "--fetch-retries=0"]

    return _cached("Pyodide", ".tgz", "npm", command, announce)


def msgspec(announce: Announce) -> Files:
    def command() -> list[str]:
        target = ["--platform", _PLATFORM, "--python-version", _PYTHON, "--only-binary=:all:"]
        brief = ["--retries=1", "--disable-pip-version-check", "--no-input"]
        return [*_pip(), "download", "--no-deps", "--dest=.", *target, *brief, _MSGSPEC]

    return _cached("msgspec", ".whl", "pip", command, announce)


def cache_folder() -> Path:
    if chosen := os.environ.get("XDG_CACHE_HOME"):
        home = Path(chosen)
    elif sys.platform == "win32":
        home = Path(os.environ.get("LOCALAPPDATA") or Path.home())
    else:
        home = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return home / "labgrade" / _PLATFORM


def _pip() -> list[str]:
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    # pipx and uv make environments without pip.
    if other := shutil.which("pip3") or shutil.which("pip"):
        return [other]
    raise LabgradeError("site.no-pip")


def _cached(
    package: str, suffix: str, tool: str, command: Callable[[], list[str]], announce: Announce
) -> Files:
    kept = cache_folder() / f"{package}{suffix}"
    if files := _unpacked(kept):
        return files
    arguments = command()
    announce(Message("site.downloading", package=package, tool=tool))
    with TemporaryDirectory() as scratch:
        complaint = _run(arguments, scratch)
        archive = next(Path(scratch).glob(f"*{suffix}"), None)
        if not archive or not (files := _unpacked(archive)):
            raise LabgradeError("site.no-download", package=package, tool=tool, reason=complaint)
        try:
            kept.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(kept, archive.read_bytes())
        except (OSError, LabgradeError):
            pass  # without a cache the next build downloads it again
    return files


def _run(arguments: list[str], folder: str) -> str:
    """Returns the tool's first complaint."""
    try:
        done = subprocess.run(
            arguments,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return f"> {_SECONDS} s"
    except OSError as error:
        return str(error.strerror)
    lines = done.stderr.decode(errors="replace").splitlines()
    errors = [line for line in lines if line.lower().startswith(("error", "npm err"))]
    return (errors or lines or ["?"])[0].strip()[:120]


def _unpacked(archive: Path) -> Files:
    """Nothing, if the archive is absent or damaged."""
    try:
        if archive.suffix == ".whl":
            with zipfile.ZipFile(archive) as wheel:
                return {name: wheel.read(name) for name in wheel.namelist() if name[-1] != "/"}
        with tarfile.open(archive) as tar:
            return {
                member.name.partition("/")[2]: file.read()
                for member in tar
                if (file := tar.extractfile(member))
            }
    except (OSError, EOFError, tarfile.TarError, zipfile.BadZipFile, zlib.error):
        return {}
