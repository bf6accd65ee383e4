"""What a worker does with one file: mark it, write its reports, and sum it up."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from grader.api import examine_workbook
from grader.checks import Marking
from grader.cohort.overrides import Override
from grader.cohort.readings import Readings, readings_of, too_good
from grader.cohort.review import review
from grader.cohort.sources import Source
from grader.errors import LabgradeError, UnreadableError
from grader.files import write_atomically
from grader.guarded import Request, failure
from grader.messages import Message
from grader.presenting import present, unreadable
from grader.reports.html import render_html
from grader.result import Figures, Plot, PlotPoint, PlotSeries, Result
from grader.rubric.load import load_rubric
from grader.rubric.model import Rubric
from grader.scoring import score
from grader.sheets import read_bytes


@dataclass(frozen=True)
class Task:
    source: Source
    request: Request
    report: Path | None = None
    """The reports' path without its ending; none if no reports are wanted."""
    marked_workbook: bool = False
    override: Override | None = None
    assignment: tuple[str, dict[str, float]] | None = None
    """The lab that it is for, and the team's figures."""
    failure: Message | None = None
    """Why an earlier try killed its worker. The file is then only reported, not opened."""
    note: Message | None = None
    """Tells the teacher that its lab is the class's, not one told from the file."""


@dataclass(frozen=True)
class Outcome:
    """A result without its bulk, since thousands are held at once."""

    result: Result
    checksum: str = ""
    reason: str = ""
    """The key of the message that says why it is unreadable."""
    shown: int = 0
    """How many values it holds."""
    readings: Readings = field(default_factory=dict)
    plot: Plot | None = None
    too_good: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()
    write_error: str = ""
    note: Message | None = None


def mark_file(task: Task) -> Outcome:
    name, language = task.source.name, task.request.language
    data, rubric, marking, reason = b"", None, None, ""
    try:
        if task.failure:
            raise UnreadableError(task.failure.key, **task.failure.values)
        data = task.source.read()
        rubric, marking = _examine(task, data)
        result = present(name, rubric, marking, score(rubric, marking.issues), language, False)
    except Exception as error:
        message = failure(error)
        rubric, marking, reason = None, None, message.key
        result = unreadable(name, message, language)
    checksum = hashlib.sha256(data).hexdigest()[:10]
    reviewed, problems = review(
        result,
        rubric,
        marking.issues if marking else [],
        task.override or Override("", 0),
        checksum,
    )
    result = replace(result, review=reviewed)
    write_error = ""
    try:
        _write_reports(task, result, data)
    except LabgradeError as error:
        write_error = error.message.render(language)
    findings = tuple(
        replace(
            f,
            example=None,
            cells=(),
            points=(),
            message=f.message if result.status != "graded" else "",
        )
        for f in result.findings
        if f.severity != "note"
    )
    return Outcome(
        replace(result, values=(), locations=(), findings=findings, figures=Figures()),
        checksum,
        reason,
        sum(value.reported is not None for value in result.values),
        readings_of(rubric, result.values) if rubric else {},
        _fullest_plot(result),
        too_good(marking) if marking else (),
        tuple(problem.render(language) for problem in problems)
        + tuple(f"{name}: {f.message}" for f in result.findings if f.code == "sidecar"),
        write_error,
        task.note if rubric else None,
    )


def _fullest_plot(result: Result) -> Plot | None:
    """With the recomputed points alone, for the plot of the whole class."""
    plot = max(result.figures.plots, key=lambda plot: len(plot.series), default=None)
    if plot is None:
        return None
    bare = (
        PlotSeries(s.section, (), tuple(PlotPoint(p.point, p.x, p.y) for p in s.reference))
        for s in plot.series
    )
    return replace(plot, series=tuple(bare))


def _examine(task: Task, data: bytes) -> tuple[Rubric, Marking]:
    request, source = task.request, task.source
    workbook = read_bytes(data, source.name)
    rubric = load_rubric(request.lab) if request.lab else None
    beside = None if source.members else source.path
    found = examine_workbook(workbook, beside, rubric, request.settings, request.mapping)
    if task.assignment and task.assignment[0] == found[0].id:
        settings: dict[str, str | float] = {**request.settings, **task.assignment[1]}
        return examine_workbook(workbook, beside, found[0], settings, request.mapping)
    return found


def _write_reports(task: Task, result: Result, data: bytes) -> None:
    if task.report is None:
        return
    write_atomically(Path(f"{task.report}.html"), render_html(result).encode())
    write_atomically(Path(f"{task.report}.json"), result.to_json().encode() + b"\n")
    if task.marked_workbook and result.status != "unreadable":
        from grader.reports.marked import marked_workbook

        write_atomically(Path(f"{task.report}.xlsx"), marked_workbook(result, data))
