"""Check a file again each time that it is saved."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from grader.result import Finding, Result

_POLL_SECONDS = 0.25
_TRIES_WHILE_SAVING = 8


def results_on_save(
    path: Path, check: Callable[[], Result], pause: Callable[[float], None] = time.sleep
) -> Iterator[Result]:
    """Excel saves under a temporary name, renames, and holds a lock meanwhile.

    So a file that is gone, still growing, or unreadable is given time before it is reported.
    """
    checked = _version(path)
    yield check()
    tries = 0
    while True:
        seen = _version(path)
        pause(_POLL_SECONDS)
        if seen is None or seen == checked or seen != _version(path):
            continue
        result = check()
        tries += 1
        if result.status != "unreadable" or tries == _TRIES_WHILE_SAVING:
            yield result
        if result.status != "unreadable":
            checked, tries = seen, 0
        elif tries >= _TRIES_WHILE_SAVING:
            # A lock may be lifted without the file changing, so go on trying, but slowly.
            pause(8 * _POLL_SECONDS)


def _version(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def changes(before: Result, after: Result) -> tuple[list[Finding], list[Finding]]:
    """The findings that were mended, and those that are new. Moving cells changes neither."""

    def keyed(result: Result) -> dict[object, Finding]:
        return {(f.code, f.section, f.quantity): f for f in result.findings if f.severity != "note"}

    old, new = keyed(before), keyed(after)
    return [old[key] for key in old if key not in new], [new[key] for key in new if key not in old]
