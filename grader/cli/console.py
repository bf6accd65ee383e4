"""A rich console whose tables stay aligned when λ has to be spelt out."""

from typing import Any

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from grader.cli.streams import plain


class PlainConsole(Console):
    def print(self, *objects: Any, **options: Any) -> None:
        if not self.encoding.startswith("utf"):
            for part in objects:
                self._spell_out(part)
        super().print(*objects, **options)

    def _spell_out(self, part: RenderableType) -> None:
        if isinstance(part, Text):
            part.plain = plain(part.plain, self.encoding)
        elif isinstance(part, Padding):
            self._spell_out(part.renderable)
        elif isinstance(part, Table):
            for column in part.columns:
                for cell in (column.header, *column.cells):
                    self._spell_out(cell)
