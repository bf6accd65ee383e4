"""The `labgrade` command. Each subcommand imports its work only when it runs."""

from typing import Annotated

import typer

from grader.cli import (
    check,
    compare,
    explain,
    friction,
    grade,
    pipeline,
    rubric,
    site,
    solve,
    template,
)
from grader.cli.streams import prepare_streams

app = typer.Typer(
    help="Mark students' lab workbooks, in any layout.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(check.check)
app.command()(grade.grade)
app.command()(explain.explain)
app.command()(solve.solve)
app.command()(template.template)
app.command()(site.site)
app.add_typer(rubric.app, name="rubric")
app.command()(friction.friction)
app.command()(compare.compare)
app.command()(pipeline.pipeline)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"labgrade {version('labgrade')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    prepare_streams()
    app(prog_name="labgrade")
