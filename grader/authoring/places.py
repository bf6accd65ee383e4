"""The line on which each key of a TOML text stands, which tomllib does not tell."""

import re
import tomllib
from collections.abc import Sequence
from typing import NamedTuple

from grader.authoring.faults import KeyPath

_TOKEN = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}' r"|'''.*?'{3,5}"
    r'|"(?:\\.|[^"\\])*"' r"|'[^']*'"
    r"""|#[^\n]*|[\[\]{},=\n]|[^\s\[\]{},=#"']+""",
    re.DOTALL,
)  # fmt: skip


class Place(NamedTuple):
    file: str
    line: int
    path: KeyPath


def key_lines(text: str) -> dict[KeyPath, int]:
    """The text must be valid TOML.

    >>> key_lines("[a]\\nb.c = [\\n  { d = 1 },\\n]")["a", "b", "c", 0, "d"]
    3
    """
    return _Scanner(text).scan()


def find(path: KeyPath, layers: Sequence[tuple[str, dict[KeyPath, int]]]) -> Place:
    """Where the path, or most of it, is written. Layers are a file and then those it extends."""
    for depth in range(len(path), 0, -1):
        # A section's own keys win over those that [quantities] gives it.
        is_quantity = depth > 4 and path[0] == "sections" and path[2] == "quantities"
        for skipped in (0, 2) if is_quantity else (0,):
            for file, lines in layers:
                if line := lines.get(path[skipped:depth]):
                    return Place(file, line, path[skipped:])
    return Place(layers[0][0], 1, path)


class _Scanner:
    def __init__(self, text: str) -> None:
        self.tokens: list[tuple[str, int]] = []
        line = 1
        for token in _TOKEN.findall(text + "\n"):
            if not token.startswith("#"):
                self.tokens.append((token, line))
            line += token.count("\n")
        self.tokens.reverse()
        self.lines: dict[KeyPath, int] = {}
        self.last_item: dict[KeyPath, int] = {}

    def scan(self) -> dict[KeyPath, int]:
        table: KeyPath = ()
        while self.tokens:
            if self._take("["):
                table = self._header()
            elif not self._take("\n"):
                self._pair(table)
        return self.lines

    def _take(self, wanted: str) -> bool:
        return self.tokens[-1][0] == wanted and bool(self.tokens.pop())

    def _key(self, end: str) -> list[str]:
        text = ""
        while not self._take(end):
            text += self.tokens.pop()[0]
        keys, table = [], tomllib.loads(f"{text} = 0")
        while table:
            ((key, table),) = table.items()
            keys.append(key)
        return keys

    def _note(self, path: KeyPath, line: int) -> None:
        for depth in range(1, len(path)):
            self.lines.setdefault(path[:depth], line)
        self.lines[path] = line

    def _header(self) -> KeyPath:
        line, is_array = self.tokens[-1][1], self._take("[")
        *outer, last = self._key("]")
        path: KeyPath = ()
        for key in outer:
            path = (*path, key)
            path = (*path, self.last_item[path]) if path in self.last_item else path
        path = (*path, last)
        if is_array and self._take("]"):
            self.last_item[path] = self.last_item.get(path, -1) + 1
            path = (*path, self.last_item[path])
        self._note(path, line)
        return path

    def _pair(self, table: KeyPath) -> None:
        line = self.tokens[-1][1]
        self._value((*table, *self._key("=")), line)

    def _value(self, path: KeyPath, line: int) -> None:
        self._note(path, line)
        if self._take("["):
            index = 0
            while not self._take("]"):
                if not (self._take("\n") or self._take(",")):
                    self._value((*path, index), self.tokens[-1][1])
                    index += 1
        elif self._take("{"):
            while not self._take("}"):
                if not (self._take("\n") or self._take(",")):
                    self._pair(path)
        else:
            while self.tokens[-1][0] not in ("\n", ",", "]", "}"):
                self.tokens.pop()
