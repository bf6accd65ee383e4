"""`labgrade friction`."""

from enum import StrEnum
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import LangOption


class Format(StrEnum):
    text = "text"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def friction(
    reynolds: Annotated[
        str, typer.Option("--re", metavar="NUMBER", help="The Reynolds number: 1e5, 25000, 2,5e4.")
    ],
    roughness: Annotated[
        str, typer.Option("--relative-roughness", metavar="NUMBER", help="Roughness / diameter.")
    ] = "0",
    format: FormatOption = Format.text,
    lang: LangOption = None,
) -> None:
    """Look up the friction factor by every correlation.

    Exit status: 0 done; 2 wrong call.
    """
    from grader.cli.lookup import factors, numbers, output

    language = options.language_of(lang)
    with options.short_errors(language):
        point = factors.at(numbers.reynolds(reynolds, "--re"), numbers.roughness(roughness))
    if format is Format.json:
        output.print_json(factors.as_json(point))
    else:
        output.print_text(factors.as_text(point, language), language)
