"""`labgrade check`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import (
    HintsOption,
    LabOption,
    LangOption,
    MapOption,
    OutputOption,
    SetOption,
)


class Format(StrEnum):
    text = "text"
    json = "json"
    html = "html"
    xlsx = "xlsx"
    gradescope = "gradescope"


def check(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Workbooks or CSV files.", readable=False),
    ],
    lab: LabOption = None,
    settings: SetOption = None,
    mapping: MapOption = None,
    format: Annotated[
        Format | None,
        typer.Option("--format", help="The kind of report. By default text, or what -o ends in."),
    ] = None,
    output: OutputOption = None,
    show_all: Annotated[bool, typer.Option("--all", help="Show every value.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show how the file was read.")
    ] = False,
    hints: HintsOption = False,
    watch: Annotated[bool, typer.Option("--watch", help="Check again on each save.")] = False,
    lang: LangOption = None,
) -> None:
    """Mark workbooks, and name the cause of each wrong number.

    Exit status: 0 no errors; 1 errors, or needs review; 2 wrong call or unreadable file.
    """
    from grader.cli.reporting import Reporter
    from grader.errors import LabgradeError
    from grader.guarded import Request, guarded_check, without_numpy

    language = options.language_of(lang)
    ending = output.suffix.lower().lstrip(".") if output else ""
    kind = format or Format.__members__.get(ending, Format.text)
    with options.short_errors(language):
        if len(files) > 1 and (watch or kind not in (Format.text, Format.json)):
            raise LabgradeError("call.one-file", option="--watch" if watch else f"--format {kind}")
        if kind is Format.xlsx and not output:
            raise LabgradeError("call.needs-output", format=kind)
        without_numpy()
        request = Request(
            lab, options.pairs(settings, "--set"), options.pairs(mapping, "--map"), language, hints
        )
        reporter = Reporter(kind, output, files, show_all, verbose)
        if watch:
            raise typer.Exit(reporter.watch(lambda: guarded_check(files[0], request, alone=True)))
        raise typer.Exit(
            reporter.report(guarded_check(path, request, alone=len(files) == 1) for path in files)
        )
