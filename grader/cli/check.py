"""`labgrade check`."""

import io
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grader.cli import options
from grader.cli.options import LabOption, LangOption, MapOption, OutputOption, SetOption

if TYPE_CHECKING:
    pass


class Format(StrEnum):
    text = "text"
    json = "json"


def check(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Workbooks or CSV files.", readable=False),
    ],
    lab: LabOption = None,
    settings: SetOption = None,
    mapping: MapOption = None,
    format: Annotated[Format, typer.Option("--format", help="The kind of report.")] = Format.text,
    output: OutputOption = None,
    show_all: Annotated[bool, typer.Option("--all", help="Show every value.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show how the file was read.")
    ] = False,
    lang: LangOption = None,
) -> None:
    """Mark workbooks, and name the cause of each wrong number.

    Exit status: 0 no errors; 1 errors, or needs review; 2 wrong call or unreadable file.
    """
    from grader.guarded import Request, guarded_check, without_numpy
    from grader.reports.terminal import print_result

    language = options.language_of(lang)
    with options.short_errors(language):
        without_numpy()
        request = Request(
            lab, options.pairs(settings, "--set"), options.pairs(mapping, "--map"), language
        )
        kept = io.StringIO()
        console = options.console(file=kept, width=80) if output else options.console()
        status = 0
        for index, path in enumerate(files):
            result = guarded_check(path, request, alone=len(files) == 1)
            status = max(status, result.exit_status)
            if result.status == "unreadable":
                options.complain(f"{result.file}: {result.findings[0].message}")
            if format is Format.json and output:
                kept.write(result.to_json() + "\n")
            elif format is Format.json:
                options.deliver(result.to_json().encode() + b"\n", None, files)
            elif result.status != "unreadable":
                console.line(1 if index else 0)
                print_result(console, result, show_all, verbose)
        if output:
            options.deliver(kept.getvalue().encode(), output, files)
    raise typer.Exit(status)
