"""An Office Open XML package being edited: its parts, relationships and content types."""

import io
import posixpath
import zipfile
import zlib
from itertools import count
from typing import NamedTuple
from urllib.parse import unquote

from grader.reports.marked.markup import PROLOG, RELATIONS, Document, Node, NotPatchableError
from grader.sheets import limits

SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_TYPES = "[Content_Types].xml"
_NO_LINKS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'


class Link(NamedTuple):
    id: str
    kind: str
    part: str
    node: Node


class Package:
    """Part names are not case-sensitive. A part that nobody asks to edit keeps its bytes."""

    def __init__(self, data: bytes) -> None:
        self._parts = _unpack(data)
        self._documents: dict[str, Document] = {}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self._parts.values()]

    def read(self, part: str) -> bytes:
        if part not in self:
            raise NotPatchableError(f"no part {part}")
        return self._parts[_key(part)][1]

    def write(self, part: str, data: bytes) -> None:
        name = self._parts[_key(part)][0] if part in self else part
        self._parts[_key(part)] = name, data
        self._documents.pop(_key(part), None)

    def edit(self, part: str) -> Document:
        if _key(part) not in self._documents:
            self._documents[_key(part)] = Document(self.read(part))
        return self._documents[_key(part)]

    def add(self, pattern: str, content_type: str, markup: str) -> str:
        """A new part, under the first free name of a pattern such as "xl/comments{}.xml"."""
        declared = {_key(node.attributes.get("PartName", "")) for node in self._types.root.children}
        taken = declared | self._parts.keys()
        names = (pattern.format(number) for number in count(1))
        part = next(n for n in names if not {_key(n), _key(_listing(n))} & taken)
        self.write(part, markup.encode())
        self.declare(part, content_type)
        return part

    def declare(self, part: str, content_type: str) -> None:
        types = self._types
        if overrides := self._overrides(part):
            types.set(overrides[0], ContentType=content_type)
        else:
            types.append(types.root, f'<Override PartName="/{part}" ContentType="{content_type}"/>')

    def forget_default(self, content_type: str) -> None:
        for node in self._types.root.find_all("Default"):
            if node.attributes.get("ContentType") == content_type:
                self._types.remove(node)

    def links(self, part: str) -> list[Link]:
        """The relationships that the part had when it was opened; "" is the package itself."""
        if _listing(part) not in self:
            return []
        return [
            Link(
                node.attributes.get("Id", ""),
                node.attributes.get("Type", "").rpartition("/")[2],
                _resolved(part, node.attributes.get("Target", "")),
                node,
            )
            for node in self.edit(_listing(part)).root.children
        ]

    def linked(self, part: str, kind: str) -> str | None:
        return next((link.part for link in self.links(part) if link.kind == kind), None)

    def link(self, part: str, kind: str, target: str) -> str:
        """Add a relationship, and give its id."""
        if _listing(part) not in self:
            self.write(_listing(part), (PROLOG + _NO_LINKS).encode())
        listing = self.edit(_listing(part))
        taken = {node.attributes.get("Id") for node in Document(listing.to_bytes()).root.children}
        id = next(f"rId{number}" for number in count(1) if f"rId{number}" not in taken)
        path = posixpath.relpath(f"/{target}", posixpath.dirname(f"/{part}"))
        listing.append(
            listing.root, f'<Relationship Id="{id}" Type="{RELATIONS}/{kind}" Target="{path}"/>'
        )
        return id

    def unlink(self, part: str, link: Link) -> None:
        """Remove a relationship, its target and all that hangs from the target."""
        self.edit(_listing(part)).remove(link.node)
        doomed = [link.part]
        while doomed:
            name = doomed.pop()
            doomed += [child.part for child in self.links(name)]
            for gone in (name, _listing(name)):
                if self._parts.pop(_key(gone), None):
                    for node in self._overrides(gone):
                        self._types.remove(node)

    def to_bytes(self) -> bytes:
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            for key, (name, data) in self._parts.items():
                content = self._documents[key].to_bytes() if key in self._documents else data
                # ZipInfo's fixed date makes the same input give the same bytes.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return output.getvalue()

    @property
    def _types(self) -> Document:
        return self.edit(_TYPES)

    def _overrides(self, part: str) -> list[Node]:
        nodes = self._types.root.find_all("Override")
        return [node for node in nodes if _key(node.attributes.get("PartName", "")) == _key(part)]


def _unpack(data: bytes) -> dict[str, tuple[str, bytes]]:
    parts = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename[-1:] != "/"]
        if sum(member.file_size for member in members) > limits.FILE_BYTES + limits.UNPACKED_BYTES:
            raise NotPatchableError("too large")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotPatchableError("unpacks without a bound")
            name = member.filename.replace("\\", "/").lstrip("/")
            try:
                with archive.open(member) as file:
                    parts[_key(name)] = name, file.read(member.file_size + 1)
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
                raise NotPatchableError(name) from error
    return parts


def _listing(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _resolved(part: str, target: str) -> str:
    path = posixpath.join(posixpath.dirname(part), target.replace("\\", "/"))
    return posixpath.normpath(path).lstrip("/")


def _key(part: str) -> str:
    return unquote(part).lstrip("/").lower()
