"""Write a file whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from grader.errors import LabgradeError

PARTIAL = ".partial"


def write_atomically(path: Path, data: bytes) -> None:
    """The old contents stay until the new are complete, whatever stops the program."""
    if path.exists() and not path.is_file() and not path.is_dir():
        path.write_bytes(data)  # a device or a pipe must not be replaced by a file
        return
    partial = path.parent / f".{path.name[:100]}.{os.getpid()}{PARTIAL}"
    try:
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        raise LabgradeError(
            "call.cannot-write", file=path, reason=error.strerror or error
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)
