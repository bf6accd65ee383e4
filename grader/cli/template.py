"""`labgrade template`."""

from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import LangOption


def template(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The new .xlsx file.")
    ],
    lab: Annotated[
        str, typer.Argument(metavar="[LAB]", help="A lab's name, or the path of its rubric.")
    ] = "pipe-friction",
    lang: LangOption = None,
) -> None:
    """Write a blank workbook to fill in. Using it is optional."""
    from grader.errors import LabgradeError
    from grader.rubric.load import load_rubric
    from grader.solution.template import template_workbook

    language = options.language_of(lang)
    with options.short_errors(language):
        data = template_workbook(load_rubric(lab), language)
        if output.suffix.lower() != ".xlsx":
            raise LabgradeError("solution.not-xlsx", file=output)
        # It may be an earlier template with a day's measurements in it.
        if output.is_file() and output.stat().st_size:
            raise LabgradeError("solution.exists", file=output)
        options.deliver(data, output, [])
