"""Delimited text to rows of strings."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from msgspec import Struct

from grader.errors import UnreadableError
from grader.sheets import limits, signatures
from grader.sheets.decoding import decode

_DELIMITERS = ("\t", ";", "|", ",")
"""In order of preference: the comma is last, since it is also a decimal mark."""
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[;,\t ]*(?:\r\n|\r|\n|$)', re.IGNORECASE)
_NUMERIC = re.compile(r"[-+−]?\d[\d\s]*+(?:[.,]\d++){0,2}[^;|\t,]{0,12}")
_TORN = re.compile(r"[\t;|][-+]?\d|\d[\t;|]++[^\s;|]")
_SAMPLE_CHARACTERS = 100_000
_LAST_LINE = "\ue000"


class TextTable(Struct, frozen=True):
    rows: list[list[str]]
    """As a spreadsheet would number them: empty lines count, and a `sep=` line does not.
    Fields are not trimmed at their end, and rows may differ in length."""
    encoding: str
    delimiter: str


def read_rows(data: bytes) -> TextTable:
    """Split a CSV or TSV file, or raise `UnreadableError` if it is something else.

    >>> read_rows(b"t;V\\r\\n1,5;2\\r\\n")
    TextTable(rows=[['t', 'V'], ['1,5', '2']], encoding='utf-8', delimiter=';')
    """
    if key := signatures.foreign_binary(data):
        raise UnreadableError(key)
    text, encoding = decode(data[: limits.TEXT_BYTES])
    text = text.rstrip("\0\x1a")
    if key := signatures.foreign_text(text):
        raise UnreadableError(key)
    if len(data) > limits.TEXT_BYTES:
        raise UnreadableError("read.too-large", limit=limits.TEXT_BYTES // limits.MEGABYTE)
    # Python's csv module writes \r\r\n on Windows when the file is opened in text mode.
    text = text.replace("\r\r\n", "\n")
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text[:_SAMPLE_CHARACTERS])
    return TextTable(_all_rows(text, delimiter), encoding, delimiter)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = chain(io.StringIO(text, newline=None), [_LAST_LINE])
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")


def _all_rows(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(islice(_rows(text, delimiter), limits.ROWS + 2))
    except csv.Error:
        raise UnreadableError("read.open-quote", row=len(rows) + 1) from None
    if len(rows) > limits.ROWS + 1:
        raise UnreadableError("read.too-many-cells", limit=limits.CELLS)
    # A quotation mark that is never closed swallows the rest, the added last line included.
    if rows.pop() != [_LAST_LINE]:
        raise UnreadableError("read.open-quote", row=len(rows) + 1)
    return rows


def _find_delimiter(sample: str) -> str:
    """The delimiter that sets most numbers free, or failing that splits most rows."""
    merits = {delimiter: _merit(sample, delimiter) for delimiter in _DELIMITERS}
    if not any(rows for _, rows in merits.values()):
        return ","
    has_numbers = any(numbers > 0 for numbers, _ in merits.values())
    best = max(_DELIMITERS, key=lambda delimiter: merits[delimiter][0 if has_numbers else 1])
    return ";" if best == "," and _is_one_column_with_decimal_commas(sample) else best


def _merit(sample: str, delimiter: str) -> tuple[int, int]:
    split = [row for row in _rows(sample, delimiter) if len(row) > 1]
    fields = [field.strip() for row in split for field in row]
    numbers = sum(bool(_NUMERIC.fullmatch(field)) for field in fields)
    # Split at its commas, 1,5;2,5 gives two numbers too, but leaves the telltale 5;2.
    torn = sum(bool(_TORN.search(field)) for field in fields) if delimiter == "," else 0
    return numbers - 2 * torn, len(split)


def _is_one_column_with_decimal_commas(sample: str) -> bool:
    lines = sample.split()
    with_comma = [line for line in lines if "," in line]
    return "," not in lines[0] and all(re.fullmatch(r"-?\d+,\d+", line) for line in with_comma)
