"""Recognises files that are not spreadsheets, so that the refusal can say what they are.

The functions return message keys.
"""

import re
from collections.abc import Collection

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_BARE_XLS = (b"\t\0\x04\0", b"\t\x02\x06\0", b"\t\x04\x06\0", b"\t\x08\x08\0", b"\t\x08\x10\0")
XLS = (_COMPOUND_FILE, *_BARE_XLS)

_BINARY = (
    (rb"\s*%PDF-", "read.pdf"),
    (rb"\{\\rtf", "read.document"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0", "read.picture"),
    (rb"RIFF....WEBP|....ftyp(?:hei|mif|avif)", "read.picture"),
    (rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b|BZh\d1AY|\xfd7zXZ|PK\x03\x04", "read.archive"),
    (rb"\0\x05\x16\x07", "read.mac-companion"),
    (rb"L\0\0\0\x01\x14\x02\0|\[InternetShortcut\]|\{.{0,400}\"doc_id\"", "read.shortcut"),
)
_MARKUP = (
    (r"(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|table|head|body|meta|div|style)\b", "read.html"),
    (r"mime-version:", "read.html"),
    (r"<\?xml|<workbook\b", "read.xml"),
    (r"\{\s*\"[^\"]*\"\s*:|\[\s*\{", "read.unknown"),
)


def is_lock_file(data: bytes, name: str) -> bool:
    # Excel's has the length of the owner's name, then the name padded with spaces.
    owner_record = len(data) in (162, 165) and data[0] < 32 and b"\0" in data and data[2] != 0
    return owner_record or (name.startswith(("~$", ".~lock.")) and len(data) < 1024)


def foreign_binary(data: bytes) -> str | None:
    head = data[:1024]
    return next((key for start, key in _BINARY if re.match(start, head, re.DOTALL)), None)


def foreign_text(text: str) -> str | None:
    head = text[:4096].lstrip().lower()
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", head)) > len(head) / 50:
        return "read.unknown"
    return next((key for start, key in _MARKUP if re.match(start, head)), None)


def foreign_archive(names: Collection[str]) -> str:
    if any(name.endswith((".iwa", "index.zip")) for name in names):
        return "read.numbers"
    if any(name.startswith(("word/", "ppt/")) for name in names):
        return "read.document"
    if any(name.startswith("xl/") for name in names):
        return "read.damaged"
    return "read.archive"


def foreign_compound_file(data: bytes) -> str:
    def has_stream(name: str) -> bool:
        return name.encode("utf-16-le") in data

    if has_stream("EncryptedPackage") or has_stream("EncryptionInfo"):
        return "read.password"
    if has_stream("WordDocument") or has_stream("PowerPoint Document"):
        return "read.document"
    return "read.damaged"
