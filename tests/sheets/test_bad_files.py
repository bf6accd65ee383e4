from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.errors import UnreadableError
from grader.sheets import limits, read_bytes, read_workbook
from tests.sheets.builders import ods, open_document, relationships, xls, xls_record, xlsx, zipped

GOOD = xlsx("<row><c><v>1</v></c></row>")
COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
ENTITIES = '<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>'
FILLED_SHEET = (
    '<table:table-row table:number-rows-repeated="1048576"><table:table-cell office:value="1" '
    'table:number-columns-repeated="16384" office:value-type="float"/></table:table-row>'
)
WORD = {"_rels/.rels": relationships(officeDocument="word/document.xml"), "word/document.xml": ""}
BAD_FILES = [
    ("empty", b""),
    ("empty", b"\xef\xbb\xbf;;\r\n"),
    ("no-cells", xlsx("")),
    ("password", COMPOUND + "EncryptedPackage".encode("utf-16-le")),
    ("password", xls(b"", header=xls_record(0x2F, bytes(6)))),
    ("password", zipped({"content.xml": "?", "META-INF/manifest.xml": "<m:encryption-data/>"})),
    ("damaged", GOOD[:-40]),
    ("damaged", xlsx("<row>")),
    ("damaged", COMPOUND),
    ("pdf", b"%PDF-1.7\n"),
    ("document", zipped(WORD)),
    ("document", COMPOUND + "WordDocument".encode("utf-16-le")),
    ("document", zipped({"content.xml": open_document("<office:text/>")})),
    ("numbers", zipped({"Index/Document.iwa": ""})),
    ("picture", b"\x89PNG\r\n\x1a\n"),
    ("picture", b"\xff\xd8\xff\xe0"),
    ("archive", zipped({"lab.xlsx": GOOD})),
    ("html", b"\xef\xbb\xbf\n<HTML><table><tr><td>1"),
    ("xml", b'<?xml version="1.0"?><Workbook/>'),
    ("lock-file", b"\x03Jan".ljust(55) + "\x03Jan".ljust(55).encode("utf-16-le")),
    ("mac-companion", b"\0\x05\x16\x07\0\x02"),
    ("shortcut", b'{"doc_id": "1"}'),
    ("unknown", bytes(range(256))),
    ("entities", xlsx("", prolog=ENTITIES)),
    ("bomb", xlsx("<a/>" * limits.XML_NODES)),
    ("too-many-cells", ods(FILLED_SHEET)),
    ("too-large", b"1;2\n" * (limits.TEXT_BYTES // 4 + 1)),
    ("open-quote", b'a;b\n1;"2\n3;4\n'),
]


def refusal(read, *arguments):
    with pytest.raises(UnreadableError) as caught:
        read(*arguments)
    message = caught.value.message
    assert all("\n" not in message.render(language) for language in ("en", "pl"))
    return message.key.removeprefix("read.")


@pytest.mark.parametrize(("cause", "data"), BAD_FILES, ids=[cause for cause, _ in BAD_FILES])
def test_the_cause_is_named(cause, data):
    assert refusal(read_bytes, data) == cause


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("FILE_BYTES", "too-large"), ("UNPACKED_BYTES", "bomb"), ("SHEETS", "too-many-sheets")],
)
def test_limits(monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 0)
    assert refusal(read_bytes, GOOD) == cause


def test_paths(tmp_path, monkeypatch):
    lock = tmp_path / "~$lab.xlsx"
    lock.write_bytes(b"Jan")
    assert refusal(read_workbook, tmp_path / "none.xlsx") == "missing"
    assert refusal(read_workbook, tmp_path) == "folder"
    assert refusal(read_workbook, lock) == "lock-file"

    def deny(*_):
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", deny)
        assert refusal(read_workbook, lock) == "locked"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.sampled_from([b"", GOOD, xls(b""), b"a;b\n1,5;2\n"]), st.integers(0, 900), st.binary())
def test_any_bytes_are_read_or_refused(data, position, noise):
    with suppress(UnreadableError):
        read_bytes(data[:position] + noise + data[position + len(noise) :])
