"""`labgrade site`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import HintsOption, LabOption, LangOption


def site(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")],
    lab: LabOption = None,
    hints: HintsOption = False,
    serve: Annotated[
        bool, typer.Option("--serve", help="Then preview it on this computer only.")
    ] = False,
    lang: LangOption = None,
) -> None:
    """Write a web page on which students check their own work.

    It needs no server code, and workbooks never leave the browser. The first build needs npm,
    pip and a network. The page is in both languages, whatever --lang is.
    """
    from grader.messages import say
    from grader.reports.display import printable
    from grader.site.building import build_site
    from grader.site.folder import write_site
    from grader.site.serving import preview_server

    language = options.language_of(lang)
    with options.short_errors(language):
        files = build_site(lab, hints, lambda step: print(step.render(language), flush=True))
        write_site(out, files)
    megabytes = round(sum(map(len, files.values())) / 1e6, 1)
    print(printable(say("site.written", language, folder=out, megabytes=megabytes)))
    if not serve:
        print(say("site.next", language))
        return
    with preview_server(out) as server, suppress(KeyboardInterrupt):
        address = f"http://127.0.0.1:{server.server_port}/"
        print(say("site.serving", language, address=address), flush=True)
        server.serve_forever()
