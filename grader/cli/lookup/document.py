"""A pipeline file's tables, which know their place, so that every fault can name it."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uncertainties import ufloat

from grader.cli.lookup.amounts import Kind, read_amount
from grader.errors import LabgradeError
from grader.messages import Message
from grader.rubric.load import decode_text

FORMAT = 1
MOST_BYTES = 200_000


@dataclass(frozen=True)
class Table:
    """`title` is empty at the top of the file; `number` counts the elements from 1."""

    file: Path
    text: str
    entries: dict[str, Any]
    title: str = ""
    number: int = 0

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def path(self, key: str) -> str:
        table = f"{self.title}[{self.number}]" if self.number else self.title
        return ".".join(filter(None, (table, key)))

    def fault(self, key: str, message: Message) -> LabgradeError:
        line = self._line(key)
        parts = (f"{self.file}:{line}" if line else str(self.file), self.path(key))
        return LabgradeError("lookup.at", place=": ".join(filter(None, parts)), fault=message)

    def allow(self, *keys: str) -> None:
        for key in self.entries:
            if key not in keys:
                raise self.fault(key, _unknown("lookup.unknown-key", key, keys))

    def either(self, first: str, second: str) -> str:
        if (first in self) == (second in self):
            raise self.fault("", Message("lookup.either", first=first, second=second))
        return first if first in self else second

    def required(self, key: str) -> Any:
        if key not in self:
            raise self.fault("", Message("lookup.missing", name=key))
        return self.entries[key]

    def choice(self, key: str, names: Collection[str], default: str = "") -> str:
        name = str(self.entries.get(key, default) if default else self.required(key))
        if name not in names:
            raise self.fault(key, _unknown("lookup.unknown-name", name, names))
        return name

    def amount(self, key: str, kind: Kind, default: float | None = None) -> float:
        """The value in `kind`'s unit; an uncertain one is tagged with its place."""
        if default is not None and key not in self:
            return default
        given = self.required(key)
        try:
            value, spread = read_amount(given, kind)
        except LabgradeError as error:
            raise self.fault(key, error.message) from None
        return uncertain(value, spread, self.path(key))

    def table(self, key: str) -> "Table":
        if not isinstance(entries := self.required(key), dict):
            raise self.fault(key, Message("lookup.not-table", header=f"[{key}]"))
        return Table(self.file, self.text, entries, key)

    def tables(self, key: str) -> list["Table"]:
        found = self.required(key)
        if not (isinstance(found, list) and found and all(isinstance(t, dict) for t in found)):
            raise self.fault(key, Message("lookup.not-table", header=f"[[{key}]]"))
        return [Table(self.file, self.text, t, key, n) for n, t in enumerate(found, 1)]

    def _line(self, key: str) -> int:
        """The key's line, or else the table's header's, or else 0."""
        found, seen, inside = 0, 0, not self.title
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := re.match(r"\s*\[\[?\s*([\w-]+)\s*\]", line):
                if not self.title and header[1] == key:
                    return number
                seen += header[1] == self.title
                inside = header[1] == self.title and seen == max(self.number, 1)
                found = number if inside else found
            elif inside and key and re.match(rf"\s*[\"']?{re.escape(key)}[\"']?\s*=", line):
                return number
        return found


def uncertain(value: float, spread: float, tag: str) -> float:
    return ufloat(value, spread, tag) if spread else value


def read_document(file: Path) -> Table:
    try:
        with file.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES or (data.startswith(b"PK\x03")):
            raise LabgradeError("lookup.not-text", file=file)
        text = decode_text(data)
        document = Table(file, text, tomllib.loads(text))
    except OSError as error:
        raise LabgradeError("lookup.unreadable", file=file, reason=error.strerror) from None
    except UnicodeDecodeError:
        raise LabgradeError("lookup.not-text", file=file) from None
    except (ValueError, RecursionError) as error:
        raise LabgradeError("lookup.syntax", file=file, reason=str(error)) from None
    version = document.entries.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise document.fault("format", Message("lookup.format", supported=FORMAT))
    return document


def _unknown(key: str, name: str, known: Collection[str]) -> Message:
    near = LabgradeError.unknown(key, name, known).message.values["suggestion"]
    return Message(key, name=name, suggestion=near or Message("lookup.choices", names=list(known)))
