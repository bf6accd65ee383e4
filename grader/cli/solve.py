"""`labgrade solve`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import LabOption, LangOption, MapOption, OutputOption, SetOption


class Format(StrEnum):
    text = "text"
    json = "json"
    xlsx = "xlsx"


def solve(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A workbook or CSV file.", readable=False)
    ],
    lab: LabOption = None,
    settings: SetOption = None,
    mapping: MapOption = None,
    format: Annotated[
        Format | None,
        typer.Option("--format", help="By default what the name after -o ends in, or text."),
    ] = None,
    output: OutputOption = None,
    monte_carlo: Annotated[
        bool, typer.Option("--monte-carlo", help="Cross-check the uncertainties by sampling.")
    ] = False,
    lang: LangOption = None,
) -> None:
    """Work the lab out from a file's raw readings alone.

    Exit status: 0 solved, as far as the readings go; 2 wrong call or unreadable file.
    """
    from grader.cli.streams import plain
    from grader.errors import LabgradeError, UnreadableError
    from grader.guarded import without_numpy
    from grader.solution import solving
    from grader.solution.as_json import solution_json
    from grader.solution.as_text import solution_text

    language = options.language_of(lang)
    ending = output.suffix[1:].lower() if output else ""
    format = format or Format.__members__.get(ending, Format.text)
    with options.short_errors(language):
        if format is Format.xlsx and output is None:
            raise LabgradeError("solution.needs-output")
        without_numpy()
        try:
            solution = solving.solve(
                file, lab, options.pairs(settings, "--set"), options.pairs(mapping, "--map")
            )
        except UnreadableError as error:
            raise LabgradeError("solution.at", cells=file, fact=error.message) from None
        sampling = None
        if monte_carlo:
            from grader.solution.monte_carlo import sample

            sampling = sample(solution)
        if format is Format.xlsx:
            from grader.solution.as_xlsx import solution_workbook

            options.deliver(solution_workbook(solution, language, sampling), output, [file])
            for note in solution.notes:
                options.complain(note.render(language))
        elif format is Format.json:
            line = solution_json(solution, language, sampling) + "\n"
            options.deliver(line.encode(), output, [file])
        elif output:
            options.deliver(solution_text(solution, language, sampling).encode(), output, [file])
        else:
            encoding = sys.stdout.encoding
            text = solution_text(solution, language, sampling, lambda text: plain(text, encoding))
            print(text, end="")
