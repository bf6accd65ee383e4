"""Options and behaviour that several commands share."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from grader.messages import Language


class Lang(StrEnum):
    en = "en"
    pl = "pl"


LabOption = Annotated[
    str | None,
    typer.Option(
        "--lab", metavar="NAME|PATH", help="The rubric. By default it is recognised from the file."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help='A constant that the file lacks, or another rig\'s: "L=500 mm". Repeatable.',
    ),
]
MapOption = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="NAME=CELLS",
        help='Where a quantity stands: "laminar.t=Arkusz1!D5:D11". Repeatable.',
    ),
]
LangOption = Annotated[
    Lang | None, typer.Option("--lang", help="The language. By default the system's.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")
]


HintsOption = Annotated[
    bool,
    typer.Option("--hints", help="Say where and what kind of mistake, but no expected numbers."),
]


def language_of(option: Lang | None) -> "Language":
    return "pl" if (option or _system_language()).lower().startswith("pl") else "en"


def _system_language() -> str:
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(name):
            return (
                value
                if value.split(".")[0] in ("C", "POSIX")
                else os.environ.get("LANGUAGE") or value
            )
    if sys.platform == "win32":
        import ctypes
        import locale

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "en")
    return os.environ.get("LANGUAGE", "en")


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    from grader.errors import LabgradeError

    found = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        if not name.strip() or not value.strip():
            example = '"L=500 mm"' if option == "--set" else '"laminar.t=D5:D11"'
            raise LabgradeError("call.pair", option=option, example=example, text=text)
        found[name.strip()] = value.strip()
    return found


def complain(text: str) -> None:
    from grader.reports.display import printable

    print(printable(text), file=sys.stderr)


@contextmanager
def short_errors(language: "Language") -> Iterator[None]:
    """A wrong call ends in one line and exit status 2."""
    from grader.errors import LabgradeError

    try:
        yield
    except LabgradeError as error:
        complain(error.message.render(language))
        raise typer.Exit(2) from None


def deliver(data: bytes, output: Path | None, inputs: list[Path]) -> None:
    """Write to the file or to standard output, but never over a student's work."""
    from grader.cli.streams import write_bytes
    from grader.errors import LabgradeError
    from grader.files import write_atomically

    if output is None:
        write_bytes(data)
    elif output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise LabgradeError("call.would-overwrite", file=output)
    else:
        write_atomically(output, data)


def console(**options: object) -> "Console":
    from grader.cli.console import PlainConsole

    return PlainConsole(highlight=False, markup=False, emoji=False, **options)  # type: ignore[arg-type]
