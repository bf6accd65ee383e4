"""`labgrade rubric`."""

from enum import StrEnum
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import LangOption, OutputOption

app = typer.Typer(
    help="List, read, start and validate rubrics.", no_args_is_help=True, rich_markup_mode=None
)


class ListFormat(StrEnum):
    text = "text"
    json = "json"


class ShowFormat(StrEnum):
    text = "text"
    toml = "toml"


@app.command("list")
def list_labs(
    format: Annotated[ListFormat, typer.Option(help="The form of the list.")] = ListFormat.text,
    lang: LangOption = None,
) -> None:
    """List the shipped labs."""
    import json

    from grader.authoring.summary import listing, totals
    from grader.rubric.load import load_rubric, shipped

    language = options.language_of(lang)
    with options.short_errors(language):
        rubrics = [load_rubric(lab) for lab in shipped()]
    if format == ListFormat.text:
        options.console().print(listing(rubrics, language))
        return
    labs = [
        {"id": r.id, "name": r.keys.name.render(language), "max_score": totals(r)[0]}
        for r in rubrics
    ]
    print(json.dumps({"schema": 1, "labs": labs}))


@app.command()
def show(
    lab: Annotated[str, typer.Argument(metavar="NAME|PATH", help="A shipped lab, or a file.")],
    format: Annotated[
        ShowFormat, typer.Option(help="A summary, or the file itself.")
    ] = ShowFormat.text,
    lang: LangOption = None,
) -> None:
    """Show a lab's readings, formulas, criteria and points."""
    from grader.authoring.summary import summary
    from grader.rubric.load import load_rubric, rubric_text

    language = options.language_of(lang)
    with options.short_errors(language):
        if format == ShowFormat.toml:
            options.deliver(rubric_text(lab).encode(), None, [])
            return
        console = options.console()
        for part in summary(load_rubric(lab), language):
            console.print(part)


@app.command()
def new(
    extends: Annotated[
        str | None,
        typer.Option(metavar="LAB", help="Change a shipped lab's rig, points or severities."),
    ] = None,
    output: OutputOption = None,
    lang: LangOption = None,
) -> None:
    """Write a small working rubric to edit."""
    from grader.authoring.starter import starter
    from grader.errors import LabgradeError
    from grader.messages import say

    language = options.language_of(lang)
    with options.short_errors(language):
        text = starter(extends, language)
        if output and output.is_file():
            raise LabgradeError("authoring.exists", file=output)
        options.deliver(text.encode(), output, [])
    if output:
        options.complain(say("authoring.written", language, file=output))


@app.command()
def validate(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Rubrics to check.")],
    lang: LangOption = None,
) -> None:
    """Report every fault of a rubric, with its line. Exit 2 if there is an error."""
    from grader.authoring import validation
    from grader.errors import LabgradeError
    from grader.messages import say
    from grader.reports.display import printable

    language, failed = options.language_of(lang), False
    for file in files:
        try:
            problems = validation.validate(file)
        except LabgradeError as error:
            options.complain(error.message.render(language))
            failed = True
            continue
        for problem in problems:
            options.complain(problem.render(language))
        if errors := sum(not problem.is_warning for problem in problems):
            options.complain(say("authoring.invalid", language, file=file, count=errors))
            failed = True
        else:
            key = "authoring.doubtful" if problems else "authoring.valid"
            print(printable(say(key, language, file=file, count=len(problems))))
    raise typer.Exit(2 if failed else 0)
