"""Edits XML by splicing its bytes.

Parsing and writing a part again would rename prefixes and drop the declarations that only
mc:Ignorable refers to, and Excel calls such a file damaged.
"""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from grader.reports.display import printable
from grader.sheets import limits

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PROLOG = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})
_CELL_CHARACTERS = 8_000
"""Well within Excel's 32767 for a cell or a comment, even if each takes two UTF-16 units."""


class NotPatchableError(Exception):
    """The package is not one that can be edited safely."""


@dataclass(slots=True)
class Node:
    tag: str
    attributes: dict[str, str]
    start: int
    content_start: int
    content_end: int = 0
    end: int = 0
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag.rpartition(":")[2]

    def find_all(self, name: str) -> list["Node"]:
        return [child for child in self.children if child.name == name]

    def find(self, name: str) -> "Node | None":
        return next(iter(self.find_all(name)), None)

    def need(self, name: str) -> "Node":
        if child := self.find(name):
            return child
        raise NotPatchableError(f"no {name} in {self.tag}")

    def number(self, attribute: str, default: int = 0) -> int:
        try:
            return int(self.attributes.get(attribute) or default)
        except ValueError as error:
            raise NotPatchableError(attribute) from error

    @property
    def link_id(self) -> str:
        return next((value for key, value in self.attributes.items() if key.endswith(":id")), "")


class Document:
    """New markup is given without prefixes, and takes that of the element it goes into."""

    def __init__(self, data: bytes) -> None:
        self._data = data.lstrip()
        self.root = _parse(self._data)
        self._splices: list[tuple[int, int, bytes]] = []
        self._opened: dict[int, tuple[Node, dict[str, str]]] = {}
        self._appended: dict[int, bytes] = {}

    @property
    def namespace(self) -> str:
        prefix = self.root.tag.rpartition(":")[0]
        return self.root.attributes.get(f"xmlns:{prefix}" if prefix else "xmlns", "")

    def set(self, node: Node, **attributes: object) -> None:
        changes = self._opened.setdefault(node.start, (node, {}))[1]
        changes.update({name: str(value) for name, value in attributes.items()})

    def append(self, parent: Node, markup: str | bytes) -> None:
        self.set(parent)
        added = _encoded(markup, parent) if isinstance(markup, str) else markup
        self._appended[parent.start] = self._appended.get(parent.start, b"") + added

    def insert(self, markup: str, offset: int) -> None:
        self._splices.append((offset, offset, _encoded(markup, self.root)))

    def remove(self, node: Node) -> None:
        self._splices.append((node.start, node.end, b""))

    def copy(self, node: Node, **attributes: object) -> bytes:
        """An element's bytes, with these attributes changed."""
        changes = {name: str(value) for name, value in attributes.items()}
        return self._start_tag(node, changes) + self._data[node.content_start : node.end]

    def to_bytes(self) -> bytes:
        splices = list(self._splices)
        for node, changes in self._opened.values():
            tag, added = self._start_tag(node, changes), self._appended.get(node.start, b"")
            if added and tag.endswith(b"/>"):
                tag = b"%b>%b</%b>" % (tag[:-2], added, node.tag.encode())
            elif added:
                splices.append((node.content_end, node.content_end, added))
            splices.append((node.start, node.content_start, tag))
        pieces, position = [], 0
        for start, end, new in sorted(splices, key=lambda splice: splice[:2]):
            pieces += [self._data[position:start], new]
            position = end
        return b"".join([*pieces, self._data[position:]])

    def _start_tag(self, node: Node, changes: dict[str, str]) -> bytes:
        new = {k.encode(): _ascii(f' {k}="{escaped(v)}"') for k, v in changes.items()}
        tag = self._data[node.start : node.content_start]
        tag = _ATTRIBUTE.sub(lambda match: new.pop(match[1], match[0]), tag)
        cut = -2 if tag.endswith(b"/>") else -1
        return tag[:cut] + b"".join(new.values()) + tag[cut:]


def escaped(text: str) -> str:
    return text.translate(_ENTITIES)


def text_element(*lines: str) -> str:
    """A <t> that shows any text literally, and that Excel accepts."""
    text = "\n".join(map(printable, lines))
    if len(text) > _CELL_CHARACTERS:
        text = text[:_CELL_CHARACTERS] + "…"
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
    return f'<t xml:space="preserve">{escaped(text)}</t>'


def _ascii(markup: str) -> bytes:
    """Right in whichever encoding the part declares."""
    return markup.encode("ascii", "xmlcharrefreplace")


def _encoded(markup: str, parent: Node) -> bytes:
    prefix = parent.tag.removesuffix(parent.name)
    return _ascii(re.sub("</?", lambda match: match[0] + prefix, markup))


def _parse(data: bytes) -> Node:
    if b"\0" in data[:4] or b"<!DOCTYPE" in data or data.count(b"<") > limits.XML_NODES:
        raise NotPatchableError("UTF-16, a document type, or too many elements")
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Node("", {}, 0, 0)]

    def tag_end() -> int:
        match = _TAG.match(data, parser.CurrentByteIndex)
        assert match
        return match.end()

    def start(tag: str, attributes: dict[str, str]) -> None:
        node = Node(tag, attributes, parser.CurrentByteIndex, tag_end())
        stack[-1].children.append(node)
        stack.append(node)

    def end(_: str) -> None:
        node = stack.pop()
        if data.endswith(b"/>", 0, node.content_start):
            node.content_end = node.end = node.content_start
        else:
            node.content_end, node.end = parser.CurrentByteIndex, tag_end()

    def characters(text: str) -> None:
        if not stack[-1].children:
            stack[-1].text += text

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise NotPatchableError(str(error)) from error
    return stack[0].children[0]
