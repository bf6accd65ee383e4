"""What validation finds, before it is given a line."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from grader.errors import LabgradeError
from grader.messages import Message

KeyPath = tuple[str | int, ...]
"""Keys from the top of a rubric down; a number is a position in an array."""


class Fault(NamedTuple):
    path: KeyPath
    message: Message
    is_warning: bool = False


class Faults(list[Fault]):
    def error(self, path: KeyPath, key: str, /, **values: object) -> None:
        self.append(Fault(path, Message(key, **values)))

    def warn(self, path: KeyPath, key: str, /, **values: object) -> None:
        self.append(Fault(path, Message(key, **values), is_warning=True))

    def require(
        self, path: KeyPath, name: str, known: Iterable[str], key: str = "rubric.name"
    ) -> None:
        if name not in (names := list(known)):
            self.append(Fault(path, LabgradeError.unknown(key, name, names).message))

    @contextmanager
    def catching(self, path: KeyPath) -> Iterator[None]:
        try:
            yield
        except LabgradeError as error:
            self.append(Fault(path, error.message))
