"""Write a file whole or not at all."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from grader.errors import LabgradeError

PARTIAL = ".partial"
_PAUSES = (0.02, 0.1, 0.3) if sys.platform == "win32" else ()


def write_atomically(path: Path, data: bytes) -> None:
    """The old contents stay until the new are complete, whatever stops the program."""
    if path.exists() and not path.is_file() and not path.is_dir():
        path.write_bytes(data)  # a device or a pipe must not be replaced by a file
        return
    # Short, so that it fits wherever the file itself fits under Windows' limit on paths.
    partial = path.parent / f".{path.name[:8]}.{os.getpid()}{PARTIAL}"
    try:
        partial.write_bytes(data)
        _replace(partial, path)
    except OSError as error:
        raise LabgradeError(
            "call.cannot-write", file=path, reason=error.strerror or error
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def _replace(partial: Path, path: Path) -> None:
    """On Windows a virus scanner or OneDrive holds a fresh file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    partial.replace(path)
