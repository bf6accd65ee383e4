"""The files that a class handed in, in folders and in zips. Nothing is ever unpacked to disk."""

import io
import os
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath

from grader.cohort.leftovers import RECORD
from grader.errors import LabgradeError, UnreadableError
from grader.sheets import limits
from grader.sidecar import SUFFIX as SIDECAR

OUTPUTS = frozenset({
    "grades.csv", "grades.xlsx", "copies.csv", "overrides.csv", "index.html", "reports",
    "moodle-worksheet.csv", "moodle-feedback.zip", "canvas-gradebook.csv",
})  # fmt: skip
_CLUTTER = {"__macosx", "thumbs.db", "desktop.ini", "__pycache__"}
_DEEPEST_ZIP = 4
_MOST_MEMBERS = 50_000
_POLISH = set("ąćęłńóśźżĄĆĘŁŃÓŚŹŻ")


@dataclass(frozen=True)
class Source:
    name: str
    """Its path under the class's folder, with each zip as one more folder."""
    path: Path
    members: tuple[int, ...] = ()
    """Its position in the zip at `path`, and in each zip inside that one."""

    def read(self) -> bytes:
        try:
            if not self.members:
                return _read_file(self.path)
            return _read_member(_archive(self.path, self.members[:-1]), self.members[-1])
        except UnreadableError:
            raise
        except PermissionError:
            raise UnreadableError("read.locked") from None
        except FileNotFoundError:
            raise UnreadableError("read.missing") from None
        except Exception as error:  # zipfile and zlib have no closed list of what they raise
            raise UnreadableError("read.damaged") from error


def find_sources(root: Path, excluded: set[Path]) -> list[Source]:
    """`excluded` holds the output folder and the teacher's own files, resolved."""
    try:
        if root.is_dir():
            return list(_in_folder(root, excluded))
        if not root.exists():
            raise LabgradeError("cohort.no-input", path=root)
        if root.suffix.lower() != ".zip":
            return [Source(_shown(root.name), root)]
        try:
            return list(_in_zip(Source("", root)))
        except Exception:
            raise LabgradeError("cohort.bad-zip", path=root) from None
    finally:
        _archive.cache_clear()


def _in_folder(root: Path, excluded: set[Path]) -> Iterator[Source]:
    closed: list[OSError] = []
    for folder, folders, files in os.walk(root, onerror=closed.append):
        here = Path(folder)
        if here.name == "reports" and RECORD in files:
            folders.clear()
            continue
        is_output = {"overrides.csv", "reports"} <= {*files, *folders} or here.resolve() in excluded
        skipped = OUTPUTS if is_output else frozenset()
        folders[:] = sorted(
            name
            for name in folders
            if not _is_clutter(name)
            and name not in skipped
            and (here / name).resolve() not in excluded
        )
        # A link to a folder is not followed, but taken as a file, so that it gets listed.
        for name in sorted([*files, *(name for name in folders if (here / name).is_symlink())]):
            path = here / name
            if not _is_clutter(name) and name not in skipped and path.resolve() not in excluded:
                yield from _unfolded(Source(_shown(path.relative_to(root).as_posix()), path))
    if closed:
        raise LabgradeError("cohort.closed-folder", path=closed[0].filename)


def _shown(name: str) -> str:
    return _decoded(name.encode("utf-8", "surrogateescape"))


def _unfolded(source: Source) -> Iterator[Source]:
    """A zip that cannot be opened stays one source, and is reported as unreadable."""
    inside = None
    if source.name.lower().endswith(".zip") and len(source.members) < _DEEPEST_ZIP:
        with suppress(Exception):
            inside = list(_in_zip(source))
    yield from inside or [source]


def _in_zip(source: Source) -> Iterator[Source]:
    members = _archive(source.path, source.members).infolist()[:_MOST_MEMBERS]
    for index, info in sorted(enumerate(members), key=lambda member: member[1].filename):
        path = PurePosixPath(unicodedata.normalize("NFC", _member_name(info)).replace("\\", "/"))
        parts = [part for part in path.parts if part.strip("./")]
        if parts and not info.is_dir() and not any(map(_is_clutter, parts)):
            name = "/".join(filter(None, (source.name, *parts)))
            yield from _unfolded(Source(name, source.path, (*source.members, index)))


def _is_clutter(name: str) -> bool:
    lower = name.lower()
    return lower in _CLUTTER or lower.startswith((".", "~$")) or lower.endswith((".json", SIDECAR))


def _member_name(info: zipfile.ZipInfo) -> str:
    if info.flag_bits & 0x800:
        return info.filename
    try:
        return _decoded(info.filename.encode("cp437"))
    except UnicodeEncodeError:
        return info.filename  # Python found the name in an extra field, in UTF-8


def _decoded(name: bytes) -> str:
    """Windows writes zip names in its console's code page, and some tools in its other one."""
    try:
        return unicodedata.normalize("NFC", name.decode("utf-8"))
    except UnicodeDecodeError:
        guesses = [name.decode(page, "replace") for page in ("cp852", "cp1250", "iso-8859-2")]
        return max(guesses, key=lambda text: sum(letter in _POLISH for letter in text))


@lru_cache(maxsize=4)
def _archive(path: Path, members: tuple[int, ...]) -> zipfile.ZipFile:
    if members:
        return zipfile.ZipFile(io.BytesIO(_read_member(_archive(path, members[:-1]), members[-1])))
    if not path.is_file():
        raise UnreadableError("read.unknown")
    return zipfile.ZipFile(path)


def _read_member(archive: zipfile.ZipFile, index: int) -> bytes:
    info = archive.infolist()[index]
    if info.flag_bits & 1:
        raise UnreadableError("read.password")
    if info.file_size > limits.FILE_BYTES:
        raise UnreadableError("read.too-large", limit=limits.FILE_BYTES // limits.MEGABYTE)
    with archive.open(info) as member:
        return member.read(info.file_size)


def _read_file(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise UnreadableError("read.unknown")
    with path.open("rb") as file:
        return file.read(min(path.stat().st_size, limits.FILE_BYTES) + 1)
