"""The lab that a class did, and the doubtful files that may be it too."""

from collections import Counter
from dataclasses import replace

from grader.cohort.marking import Outcome, Task
from grader.cohort.sources import Source
from grader.errors import LabgradeError
from grader.messages import Message
from grader.rubric.load import shipped
from grader.sidecar import read_sidecar

_FEWEST_FILES = 2
_LEAST_SHARE = 2 / 3


def second_tries(tasks: list[Task], outcomes: list[Outcome]) -> dict[int, Task]:
    """By the index of its first try, each doubtful file's task with the class's lab."""
    lab = class_lab(outcomes)
    if lab is None:
        return {}
    return {
        index: replace(task, request=replace(task.request, lab=lab), note=_note(outcome, lab))
        for index, (task, outcome) in enumerate(zip(tasks, outcomes, strict=True))
        if not task.request.lab and _is_doubtful(outcome, lab) and not _names_a_lab(task.source)
    }


def class_lab(outcomes: list[Outcome]) -> str | None:
    """The shipped lab of a clear majority of the graded files."""
    counts = Counter(o.result.lab for o in outcomes if o.result.status == "graded")
    least = max(_FEWEST_FILES, _LEAST_SHARE * counts.total())
    return next((lab for lab in shipped() if counts[lab] >= least), None)


def _is_doubtful(outcome: Outcome, lab: str) -> bool:
    result = outcome.result
    is_unsure_of_another = result.status == "needs-review" and result.lab != lab
    return is_unsure_of_another or outcome.reason == "call.not-a-lab"


def _names_a_lab(source: Source) -> bool:
    if source.members:  # a file in a zip has no sidecar
        return False
    try:
        sidecar = read_sidecar(source.path)
    except LabgradeError:  # spoilt since the first try, so a second would fail
        return True
    return bool(sidecar and sidecar.lab)


def _note(first: Outcome, lab: str) -> Message:
    if first.result.lab:
        return Message("cohort.class-lab-instead", lab=lab, other=first.result.lab)
    return Message("cohort.class-lab", lab=lab)
