"""The zip container of xlsx, xlsb and ods, unpacked and parsed within limits."""

import io
import posixpath
import re
import zipfile
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from grader.errors import UnreadableError
from grader.sheets import limits

_FORMATTED_BLANK = rb'<c r="\w++" s="\d++" ?/>'
_FORMATTED_BLANKS = rb'(?:<row r="[^<>/]*+(?:/>|>(?:%b)*+</row>)|%b)++' % ((_FORMATTED_BLANK,) * 2)


class Link(NamedTuple):
    """One of a part's relationships."""

    kind: str
    part: str


class Archive:
    def __init__(self, data: bytes) -> None:
        if data.count(b"PK\x01\x02") > limits.ARCHIVE_MEMBERS:
            raise UnreadableError("read.bomb")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {_key(member.filename): member for member in self._zip.infolist()}
        self.names = self._members.keys()
        self._bytes_left = limits.UNPACKED_BYTES
        self._nodes_left = limits.XML_NODES

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._members

    def read(self, part: str) -> bytes:
        member = self._members[_key(part)]
        if member.flag_bits & 1:
            raise UnreadableError("read.password")
        # Other methods are not used by spreadsheets, and zipfile unpacks them without a bound.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnreadableError("read.damaged")
        if member.file_size > self._bytes_left:
            raise UnreadableError("read.bomb")
        self._bytes_left -= member.file_size
        with self._zip.open(member) as file:
            return file.read(member.file_size + 1)

    def xml(self, part: str) -> Element:
        data = self.read(part)
        if b"<!ENTITY" in (data.replace(b"\0", b"") if b"\0" in data[:4] else data):
            raise UnreadableError("read.entities")
        # Borders or a fill dragged to the foot of a sheet leave a million empty elements.
        if len(data) > limits.MEGABYTE:
            data = re.sub(_FORMATTED_BLANKS, b"", data, count=limits.CELLS)
        nodes = data.count(b"<") + data.count(b"=")
        if nodes > self._nodes_left:
            raise UnreadableError("read.bomb")
        self._nodes_left -= nodes
        return fromstring(data.lstrip())

    def links(self, part: str) -> dict[str, Link]:
        """The relationships of an Office Open XML part, by their id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if listing not in self:
            return {}
        return {
            link.get("Id", ""): Link(
                link.get("Type", "").rpartition("/")[2],
                _key(posixpath.join(folder, link.get("Target", "").replace("\\", "/"))),
            )
            for link in self.xml(listing)
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part).values() if link.kind == kind]

    def main_part(self) -> str:
        return next(iter(self.linked("", "officeDocument")), "xl/workbook.xml")


def namespace(element: Element) -> str:
    """The "{...}" that starts an element's tag, which differs between Strict and ordinary files."""
    return element.tag[: element.tag.find("}") + 1]


def _key(part: str) -> str:
    return posixpath.normpath(unquote(part).replace("\\", "/")).lstrip("/").lower()
