"""Opens a file and hands it to the reader for its format, which is imported only then."""

import stat
from pathlib import Path, PureWindowsPath

from grader.errors import UnreadableError
from grader.sheets import limits, signatures
from grader.sheets.model import Workbook
from grader.sheets.unsplit import with_lines_split


def read_workbook(path: Path) -> Workbook:
    """Read a spreadsheet file, or raise `UnreadableError` with the cause and the remedy."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise UnreadableError("read.folder")
        if not stat.S_ISREG(mode):
            raise UnreadableError("read.unknown")
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size, limits.FILE_BYTES) + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise UnreadableError("read.missing") from None
    except PermissionError:
        raise UnreadableError("read.locked") from None
    except OSError as error:
        raise UnreadableError("read.system", reason=error.strerror or error.errno) from None
    return read_bytes(data, path.name)


def read_bytes(data: bytes, name: str = "") -> Workbook:
    """As `read_workbook`. The name only helps to recognise a lock file."""
    if signatures.is_lock_file(data, PureWindowsPath(name).name):
        raise UnreadableError("read.lock-file")
    if len(data) > limits.FILE_BYTES:
        raise UnreadableError("read.too-large", limit=limits.FILE_BYTES // limits.MEGABYTE)
    try:
        workbook = _read(data)
    except UnreadableError:
        raise
    except Exception as error:  # zipfile, expat and xlrd have no closed list of what they raise
        raise UnreadableError("read.damaged") from error
    if not any(sheet.cells for sheet in workbook.sheets):
        raise UnreadableError("read.empty" if workbook.format == "csv" else "read.no-cells")
    return workbook if workbook.format == "csv" else with_lines_split(workbook)


def _read(data: bytes) -> Workbook:
    if data.startswith(signatures.ZIP):
        return _read_archive(data)
    if data.startswith(signatures.XLS):
        from grader.sheets.xls import read_xls

        return read_xls(data)
    from grader.sheets.delimited import read_delimited

    return read_delimited(data)


def _read_archive(data: bytes) -> Workbook:
    from grader.sheets.archive import Archive

    archive = Archive(data)
    if "content.xml" in archive or "encrypted-package" in archive:
        from grader.sheets.ods import read_ods

        return read_ods(archive)
    main = archive.main_part()
    if main.startswith(("word/", "ppt/")) or main not in archive:
        raise UnreadableError(signatures.foreign_archive(archive.names))
    if main.endswith(".bin"):
        from grader.sheets.xlsb import read_xlsb

        return read_xlsb(archive, main)
    from grader.sheets.xlsx import read_xlsx

    return read_xlsx(archive, main)
