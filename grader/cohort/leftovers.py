"""Remove what an earlier run wrote and this one will not, and never anybody else's file."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from grader.errors import LabgradeError
from grader.files import PARTIAL, write_atomically

RECORD = ".labgrade-written"
_OWN_NAME = re.compile(r"\w[\w.-]*")


def keep_only(folder: Path, names: Iterable[str]) -> list[str]:
    """Record the files that may be written, and return the recorded ones that had to go.

    It comes before the writing, since where case is ignored an old name may be a new file's too.
    """
    record, wanted, removed = folder / RECORD, set(names), []
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for partial in folder.glob(f".*{PARTIAL}"):
            with suppress(OSError):
                partial.unlink()
        known = set(record.read_text("utf-8", "replace").split()) if record.exists() else set()
        for name in sorted(filter(_OWN_NAME.fullmatch, known - wanted)):
            path = folder / name
            with suppress(FileNotFoundError, UnicodeEncodeError):
                path.unlink()
                removed.append(name)
    except OSError as error:
        raise LabgradeError("call.cannot-write", file=path, reason=error.strerror) from None
    if known != wanted:
        write_atomically(record, "\n".join(sorted(wanted)).encode())
    return removed
