"""`labgrade compare`."""

from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.friction import Format, FormatOption
from grader.cli.options import LangOption


def compare(
    low: Annotated[
        str, typer.Option("--re-min", metavar="NUMBER", help="The lowest Reynolds number.")
    ] = "25000",
    high: Annotated[
        str, typer.Option("--re-max", metavar="NUMBER", help="The highest Reynolds number.")
    ] = "1e6",
    points: Annotated[
        int, typer.Option("--points", metavar="N", help="How many Reynolds numbers.")
    ] = 40,
    logarithmic: Annotated[
        bool, typer.Option("--log", help="Space them by equal ratios, not equal steps.")
    ] = False,
    roughnesses: Annotated[
        list[str] | None,
        typer.Option(
            "--relative-roughness",
            metavar="NUMBER",
            help="Roughness / diameter; by default 0.0667. Repeatable.",
        ),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Add the laws for smooth and fully rough pipes.")
    ] = False,
    moody: Annotated[
        Path | None,
        typer.Option("--moody", metavar="FILE.svg", help="Draw a Moody chart.", readable=False),
    ] = None,
    format: FormatOption = Format.text,
    lang: LangOption = None,
) -> None:
    """Compare friction formulas with Colebrook over a range.

    The default range is that of the study by Semklo, Urbaniak and Nygard.

    Exit status: 0 done; 2 wrong call.
    """
    from grader.cli.lookup import numbers, output, study
    from grader.errors import LabgradeError
    from grader.files import write_atomically
    from grader.messages import say

    language = options.language_of(lang)
    with options.short_errors(language):
        if moody and moody.suffix.lower() != ".svg":
            raise LabgradeError("lookup.not-svg", file=moody)
        grid = study.checked_grid(
            numbers.reynolds(low, "--re-min"),
            numbers.reynolds(high, "--re-max"),
            points,
            logarithmic,
            [numbers.roughness(text) for text in roughnesses or ()],
        )
        ranking = study.rank(grid, everything)
        if moody:
            from grader.cli.lookup.moody import moody_chart

            write_atomically(moody, moody_chart(grid, language).encode())
    if format is Format.json:
        output.print_json(study.as_json(grid, ranking))
    else:
        output.print_text(study.as_text(grid, ranking, language), language)
    if moody:
        options.complain(say("lookup.chart-written", language, file=moody))
