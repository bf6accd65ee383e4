"""Bytes to text: a byte-order mark, else UTF-16 or UTF-8, else the most plausible code page."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1250", "iso-8859-2", "cp1252", "cp852", "mac-latin2")
_POLISH = "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ"
_WESTERN = "äöüßéèàçñáíúÄÖÜÉØø"
_SYMBOLS = "°±µ·×²³€–—„”“’…\u00a0"
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1250", "replace") for byte in range(128, 256)
}
_SAMPLE = 100_000


def decode(data: bytes) -> tuple[str, str]:
    """The text and the name of its encoding.

    >>> decode("gęstość".encode("iso-8859-2"))
    ('gęstość', 'iso-8859-2')
    """
    encoding = _encoding(data)
    if encoding.startswith("utf-8"):
        text = data.decode(encoding, "surrogateescape")
        text = text if text.isascii() else text.translate(_STRAY_BYTES)
    else:
        text = data.decode(encoding, "replace")
    return text.lstrip("\ufeff"), encoding


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    as_utf8 = data.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    # A few stray bytes must not garble a file that is otherwise UTF-8.
    if not broken or len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) > 3 * broken:
        return "utf-8"
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 1, 0) if first else 0
    sample = data[start : start + _SAMPLE]
    return max(_CODE_PAGES, key=lambda page: _plausibility(sample.decode(page, "replace")))


def _plausibility(text: str) -> float:
    text = f" {text} "
    return sum(_score(*text[m.start() - 1 : m.end() + 1]) for m in re.finditer(r"[^\0-\x7f]", text))


def _score(before: str, character: str, after: str) -> float:
    # The "ł" of Windows-1250 is the "³" of Windows-1252, and no Polish word ends in "mł".
    if character in "²³" and before in "ms" and not after.isalpha():
        return 3
    if character in _SYMBOLS:
        return 0.5 if before.isalpha() and after.isalpha() else 1.5
    if not before.isalpha() and not after.isalpha():
        return 0 if character.isalpha() else -2
    if character.isupper() and before.islower():
        return -1
    if character in "ąęńĄĘŃ" and not before.isalpha():
        return -1
    return 2 if character in _POLISH else 1 if character in _WESTERN else -1
