"""`labgrade explain`."""

from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import LangOption


def explain(
    code: Annotated[
        str | None, typer.Argument(help="Such as unit-conversion. Without one, all are listed.")
    ] = None,
    lang: LangOption = None,
) -> None:
    """Explain a finding, with a wrong and a right example."""
    from rich.table import Table
    from rich.text import Text

    from grader.messages import say
    from grader.reports.codes import codes, explanation

    language, console = options.language_of(lang), options.console()
    table = Table.grid(padding=(0, 2))
    if code is None:
        for name in codes():
            table.add_row(Text(name, "bold"), Text(explanation(name, language).meaning))
        console.print(table)
        return
    with options.short_errors(language):
        found = explanation(code.strip().lower(), language)
    table.add_row(Text(say("report.example-wrong", language), "red"), Text(found.wrong))
    table.add_row(Text(say("report.example-right", language), "green"), Text(found.right))
    for part in (Text(code, "bold"), Text(found.meaning + "\n"), table, Text("\n" + found.nudge)):
        console.print(part)
