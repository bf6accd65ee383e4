"""Faults in what the user gave us. They are shown as one line, never as a traceback."""

import re
from collections.abc import Iterable

from grader.messages import Message


def nearest(name: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    folded = {candidate.lower(): candidate for candidate in known}
    near = get_close_matches(name.lower(), folded, n=1)
    return folded[near[0]] if near else None


class LabgradeError(Exception):
    """A wrong call or a bad rubric. `str()` gives the message in English."""

    def __init__(self, key: str, /, **values: object) -> None:
        super().__init__(key)
        self.message = Message(key, **values)

    def __str__(self) -> str:
        return self.message.render("en")

    @staticmethod
    def unknown(key: str, name: str, known: Iterable[str]) -> "LabgradeError":
        """An error about a name, with the nearest known one suggested."""
        near = nearest(name, known)
        suggestion = Message("rubric.suggestion", name=near) if near else ""
        return LabgradeError(key, name=name, suggestion=suggestion)


class UnreadableError(LabgradeError):
    """A submission cannot be marked. The message has the cause and remedy, but no file name."""


class RubricError(LabgradeError):
    """A fault at a path of keys in a rubric."""

    def __init__(self, path: tuple[str, ...], fault: Message) -> None:
        super().__init__("rubric.at", place=".".join(path), fault=fault)
        self.path, self.fault = path, fault

    def within(self, file: str, text: str) -> LabgradeError:
        """The same fault with its file, and its line if that can be told."""
        line = _line_of(self.path, text, str(self.fault.values.get("name", "")))
        parts = [f"{file}:{line}" if line else file, ".".join(self.path)]
        return LabgradeError("rubric.at", place=": ".join(filter(None, parts)), fault=self.fault)


def _line_of(path: tuple[str, ...], text: str, name: str) -> int:
    """The line whose table and key share most of the path; of equals, one that holds `name`."""
    best = (0, False, 0)
    table: list[str] = []
    key: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*\[+([\w.\- \"]+)\]+\s*(?:#.*)?$", line):
            table, key = re.findall(r"[\w-]+", header[1]), []
        elif assignment := re.match(r"([\w.\-\" ]+)=", line):
            key = re.findall(r"[\w-]+", assignment[1])
        here = [*table, *key]
        # A section's quantity may take the faulty key from the shared [quantities].
        for wanted, skipped in ((path, 0), (path[2:], 2)):
            depth = min(len(here), len(wanted))
            if depth and here[:depth] == list(wanted[:depth]):
                holds = bool(name) and bool(re.search(rf"\b{re.escape(name)}\b", line))
                best = max(best, (depth + skipped, holds, -number))
    return -best[2]
