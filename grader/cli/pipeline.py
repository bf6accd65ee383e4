"""`labgrade pipeline`."""

from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.friction import Format, FormatOption
from grader.cli.options import LangOption


def pipeline(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE.toml", help="The pipeline; see docs/lookup.md.", readable=False
        ),
    ],
    format: FormatOption = Format.text,
    lang: LangOption = None,
) -> None:
    """Work out a pipeline's losses, pump power and yearly cost.

    Exit status: 0 done, with or without warnings; 2 wrong call or faulty file.
    """
    from grader.guarded import without_numpy

    without_numpy()
    from grader.cli.lookup import line, line_report, output
    from grader.cli.lookup.document import read_document

    language = options.language_of(lang)
    with options.short_errors(language):
        solved = line.solve(read_document(file))
    if format is Format.json:
        output.print_json(line_report.as_json(solved, language))
    else:
        output.print_text(line_report.as_text(solved, language), language)
