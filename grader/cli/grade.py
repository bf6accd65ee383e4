"""`labgrade grade`."""

from pathlib import Path
from typing import Annotated

import typer

from grader.cli import options
from grader.cli.options import LabOption, LangOption, SetOption


def grade(
    source: Annotated[
        Path,
        typer.Argument(metavar="FOLDER_OR_ZIP", help="Plain, or as Moodle or Canvas exports it."),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where the results go.")],
    lab: LabOption = None,
    settings: SetOption = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, metavar="N", help="Processes. By default one a core."),
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(
            min=0.1, max=86400, metavar="SECONDS", help="The longest that one file may take."
        ),
    ] = 30,
    marked_workbooks: Annotated[
        bool,
        typer.Option("--marked-workbooks", help="Also write a marked-up copy of each workbook."),
    ] = False,
    previous: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="DIR", help="Earlier years' submissions or results, to look for copies in."
        ),
    ] = None,
    assignments: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of each team's assigned figures.")
    ] = None,
    moodle_worksheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Moodle's grading worksheet, to fill in.")
    ] = None,
    canvas_gradebook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Canvas's gradebook export, to fill in.")
    ] = None,
    canvas_assignment: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its column, if it has several.")
    ] = None,
    lang: LangOption = None,
) -> None:
    """Mark a whole class, from the download to the gradebook.

    Exit status: 0 done; 2 wrong call, or an output could not be written; 130 interrupted.
    """
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    from grader.cohort.platforms import CanvasGradebook, MoodleWorksheet
    from grader.cohort.run import Plan, mark_class
    from grader.cohort.sources import OUTPUTS
    from grader.errors import LabgradeError
    from grader.guarded import Request
    from grader.messages import say

    language = options.language_of(lang)
    downloads = tuple(filter(None, (moodle_worksheet, canvas_gradebook)))
    with options.short_errors(language):
        for path in downloads:
            if path.name.lower() in OUTPUTS and path.resolve().parent == out.resolve():
                raise LabgradeError("cohort.download-in-out", file=path)
        moodle = MoodleWorksheet(moodle_worksheet) if moodle_worksheet else None
        canvas = CanvasGradebook(canvas_gradebook, canvas_assignment) if canvas_gradebook else None
        request = Request(lab, options.pairs(settings, "--set"), {}, language)
        plan = Plan(
            source,
            out,
            request,
            jobs or 0,
            timeout,
            marked_workbooks,
            tuple(previous or ()),
            assignments,
            downloads,
        )
        errors = options.console(stderr=True)
        columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
        try:
            with Progress(
                *columns, console=errors, transient=True, disable=not errors.is_terminal
            ) as bar:
                task = bar.add_task("", total=None)
                cohort = mark_class(
                    plan, lambda done, total: bar.update(task, completed=done, total=total)
                )
            from grader.cohort.outputs import write_outputs
            from grader.cohort.terminal import print_summary

            written = write_outputs(cohort, out, language, moodle, canvas)
        except KeyboardInterrupt:
            options.complain(say("cohort.interrupted", language, folder=out))
            raise typer.Exit(130) from None
    print_summary(options.console(), cohort, written, out, language)
    for failure in written.failures:
        options.complain(failure)
    raise typer.Exit(2 if written.failures else 0)
