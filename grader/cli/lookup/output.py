"""How the look-up commands print."""

import json
from collections.abc import Iterable, Mapping

from rich import box
from rich.table import Table
from rich.text import Text

from grader.cli import options
from grader.cli.streams import write_bytes
from grader.messages import Language, Message, decimal_mark, number, say
from grader.reports.display import printable

SCHEMA = 1

Part = Table | Message | str


def print_json(document: Mapping[str, object]) -> None:
    text = json.dumps({"schema": SCHEMA, **document}, ensure_ascii=False, allow_nan=False)
    write_bytes(text.encode() + b"\n")


def print_text(parts: Iterable[Part], language: Language) -> None:
    console = options.console()
    for part in parts:
        shown = part.render(language) if isinstance(part, Message) else part
        console.print(Text(printable(shown)) if isinstance(shown, str) else shown)


def table(
    headings: Iterable[str],
    rows: Iterable[Iterable[str]],
    language: Language,
    words: tuple[str, ...],
) -> Table:
    """Columns named in `words` are set left and may wrap; the others hold numbers."""
    built = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        built.add_column(
            Text(say(f"lookup.column-{heading}", language)),
            justify="left" if heading in words else "right",
            no_wrap=heading not in words,
            overflow="fold",
        )
    for row in rows:
        built.add_row(*(Text(printable(cell)) for cell in row))
    return built


def percent(share: float | None, language: Language, signed: bool = False) -> str:
    if share is None:
        return "–"
    if abs(share) >= 10:
        return f"{'+' * signed}{number(100 * share, language, 3)} %"
    return decimal_mark(f"{round(100 * share, 2) + 0.0:{'+' * signed}.2f} %", language)
