"""The way of a file, from its path to its result."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from grader.checks import Marking, mark
from grader.checks.findings import Issue
from grader.errors import LabgradeError, UnreadableError
from grader.expressions.functions import without_range_warnings
from grader.messages import LANGUAGES, Language, Message
from grader.presenting import present, unreadable
from grader.recognition import recognise
from grader.result import Result
from grader.rubric.load import load_rubric, shipped
from grader.rubric.model import Rubric
from grader.scoring import score
from grader.sheets import read_workbook
from grader.sheets.model import Workbook
from grader.sidecar import Sidecar, read_sidecar, sidecar_path


def check(
    path: str | PathLike[str],
    *,
    lab: str | PathLike[str] | None = None,
    settings: Mapping[str, str | float] | None = None,
    mapping: Mapping[str, str] | None = None,
    language: Language = "en",
    hints: bool = False,
) -> Result:
    """Mark one workbook. The arguments are those of `labgrade check`.

    A file that cannot be marked gives a result whose status is "unreadable". A bad rubric,
    setting or mapping raises `LabgradeError`.
    """
    if language not in LANGUAGES:
        raise LabgradeError("call.language", language=language, languages=LANGUAGES)
    try:
        rubric, marking = examine(Path(path), lab, settings or {}, mapping or {})
    except UnreadableError as error:
        return unreadable(str(path), error.message, language)
    return present(str(path), rubric, marking, score(rubric, marking.issues), language, hints)


def examine(
    path: Path,
    lab: str | PathLike[str] | None,
    settings: Mapping[str, str | float],
    mapping: Mapping[str, str],
) -> tuple[Rubric, Marking]:
    rubric = load_rubric(str(lab)) if lab else None
    return examine_workbook(read_workbook(path), path, rubric, settings, mapping)


def examine_workbook(
    workbook: Workbook,
    path: Path | None,
    rubric: Rubric | None,
    settings: Mapping[str, str | float],
    mapping: Mapping[str, str],
) -> tuple[Rubric, Marking]:
    """`path` is where to look for a sidecar; a file from a zip has none."""
    sidecar = read_sidecar(path) if path else None
    lasting = sidecar or Sidecar()
    if path and lasting.lab and not rubric:
        rubric = load_rubric(lasting.lab if lasting.lab in shipped() else path.parent / lasting.lab)
    with without_range_warnings():
        rubric, submission = recognise(
            workbook, rubric, {**lasting.set, **settings}, {**lasting.map, **mapping}
        )
        marking = mark(submission, rubric)
    if sidecar and path:
        given = [f"{name}={value}" for name, value in (sidecar.set | sidecar.map).items()] or [
            sidecar.lab
        ]
        note = Issue(
            "sidecar",
            "note",
            "",
            "",
            Message("finding.sidecar", file=sidecar_path(path).name, given=given),
        )
        marking = replace(marking, issues=[*marking.issues, note])
    return rubric, marking
