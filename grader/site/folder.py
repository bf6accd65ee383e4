"""Write the site into a folder that may also hold the teacher's own files."""

from hashlib import sha256
from pathlib import Path

from grader.errors import LabgradeError
from grader.files import write_atomically
from grader.site.downloads import Files

ASSETS = "labgrade-files"
_RECORD = f"{ASSETS}/written.txt"


def write_site(folder: Path, site: Files) -> None:
    """A file is replaced or removed only if it is still exactly as a build wrote it."""
    try:
        _write(folder, site)
    except OSError as error:
        raise LabgradeError(
            "call.cannot-write", file=error.filename or folder, reason=error.strerror or error
        ) from None


def _write(folder: Path, site: Files) -> None:
    record = folder / _RECORD
    new = {_fingerprint(name, data) for name, data in site.items()}
    known = new | set(record.read_bytes().splitlines() if record.is_file() else ())

    def is_ours(name: str) -> bool:
        path = folder / name
        return path.is_file() and _fingerprint(name, path.read_bytes()) in known

    for name in site:
        if (folder / name).exists() and not is_ours(name):
            raise LabgradeError("site.in-the-way", file=folder / name)
    record.parent.mkdir(parents=True, exist_ok=True)
    # Both builds are on record meanwhile, so that an interrupted one can be run again.
    write_atomically(record, b"\n".join(sorted(known)))
    # The page goes last: it must not name a file that is not there yet.
    for name in sorted(site, key=lambda name: not name.startswith(ASSETS)):
        write_atomically(folder / name, site[name])
    for name in [f"{ASSETS}/{path.name}" for path in record.parent.iterdir()]:
        if name not in site and is_ours(name):
            (folder / name).unlink()
    write_atomically(record, b"\n".join(sorted(new)))


def _fingerprint(name: str, data: bytes) -> bytes:
    # Git and FTP clients may change line endings on the way to a host and back.
    digest = sha256(data.replace(b"\r\n", b"\n")).hexdigest()
    return f"{digest} {name}".encode(errors="replace")
