"""Whose file is whose, as far as its path tells."""

import hashlib
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import PurePosixPath

_MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_(?:file|onlinetext)_?")
_CANVAS = re.compile(r"(?P<name>[^_\s]+)(?:_(?i:late))?_(?P<id>\d+)_\d+_.")
_RESERVED = re.compile(r"(?i)(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?")
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Owner:
    platform: str
    """"moodle", "canvas", or empty for a plain file."""
    key: str
    """The same for all files that may be one team's."""
    name: str
    number: str = ""
    folder: str = ""
    """Moodle's name for the team's folder, which the feedback zip must repeat."""


def owner_of(path: str) -> Owner:
    parts = PurePosixPath(path).parts
    for index, part in enumerate(parts):
        above = "".join(f"{folder}/" for folder in parts[:index])
        if moodle := _MOODLE.match(part):
            is_folder = moodle.end() == len(part) and "onlinetext" not in part
            folder = part if is_folder else f"{moodle['name']}_{moodle['id']}_assignsubmission_file"
            return Owner(
                "moodle",
                f"{above}{moodle['name']}_{moodle['id']}",
                moodle["name"],
                moodle["id"],
                folder,
            )
        is_file = index == len(parts) - 1 or part.lower().endswith(".zip")
        if is_file and (canvas := _CANVAS.match(part)) and len(canvas["id"]) > 1:
            return Owner(
                "canvas", f"{above}{canvas['name']}_{canvas['id']}", canvas["name"], canvas["id"]
            )
    file = PurePosixPath(path)
    return Owner("", str(file.parent) if len(parts) > 1 else f"/{file.stem}", file.stem)


def submission_id(path: str) -> str:
    """A platform's team keeps its id when it hands in a file of another name."""
    owner = owner_of(path)
    return owner.key if owner.platform else path


def names_of(path: str) -> list[str]:
    """All that a teacher may call this submission in a list of their own, most exact first."""
    owner, file = owner_of(path), PurePosixPath(path)
    folders = [part.removesuffix(".zip") for part in reversed(file.parts[:-1])]
    names = [submission_id(path), path, str(file.with_suffix(""))]
    names += (
        [owner.name, owner.number, owner.folder]
        if owner.platform
        else [*folders[:1], file.name, file.stem, *folders[1:]]
    )
    return list(dict.fromkeys(filter(None, map(folded, names))))


def folded(name: str) -> str:
    """Excel may drop diacritics and change case, and we put an apostrophe before = + - @."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("ł", "l").replace("\\", "/"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).lstrip("'").split())


def report_names(paths: list[str]) -> dict[str, str]:
    """For each file a name that every system allows, unique even where case is ignored."""
    stems = {path: _safe(str(PurePosixPath(path).with_suffix(""))) for path in paths}
    counts: dict[str, int] = {}
    for stem in stems.values():
        counts[stem.casefold()] = counts.get(stem.casefold(), 0) + 1
    return {
        path: stem
        if counts[stem.casefold()] == 1
        else f"{stem}-{hashlib.sha256(path.encode()).hexdigest()[:8]}"
        for path, stem in stems.items()
    }


def _safe(name: str) -> str:
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        name = folded(name).encode("ascii", "replace").decode()
    name = re.sub(r"_assignsubmission_file_?", "", name)
    name = re.sub(r"[^\w.-]+", "_", name.replace("/", "--")).strip("._-")
    name = name.encode()[-_LONGEST_NAME:].decode(errors="ignore").strip("._-")
    return f"_{name}" if not name or _RESERVED.fullmatch(name) else name
