"""Mark a class, and gather what is to be written about it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from grader.cohort import overrides
from grader.cohort.assignments import read_assignments
from grader.cohort.class_lab import second_tries
from grader.cohort.leftovers import keep_only
from grader.cohort.marking import Outcome, Task, mark_file
from grader.cohort.previous import stored_readings
from grader.cohort.readings import Readings
from grader.cohort.sources import Source, find_sources
from grader.cohort.submissions import Row, gather
from grader.cohort.teams import folded, names_of, owner_of, report_names, submission_id
from grader.cohort.workers import run_all
from grader.errors import LabgradeError
from grader.guarded import Request
from grader.messages import Message
from grader.rubric.load import load_rubric, shipped
from grader.rubric.model import Rubric
from grader.rubric.settings import with_settings

Progress = Callable[[int, int], None]
"""Told how many files are done, and of how many."""


@dataclass(frozen=True)
class Plan:
    source: Path
    out: Path
    request: Request
    jobs: int = 0
    timeout: float = 30.0
    marked_workbooks: bool = False
    previous: tuple[Path, ...] = ()
    assignments: Path | None = None
    teachers_files: tuple[Path, ...] = ()


@dataclass
class Cohort:
    rows: list[Row]
    rubrics: dict[str, Rubric]
    earlier: list[tuple[str, str, Readings]]
    """Earlier years' files, each with its lab and its readings."""
    problems: list[str] = field(default_factory=list)
    regraded: list[str] = field(default_factory=list)
    """The submissions whose grade the teacher gave outright."""


def mark_class(plan: Plan, progress: Progress) -> Cohort:
    language = plan.request.language
    excluded = {
        path.resolve()
        for path in (plan.out, *plan.previous, *plan.teachers_files, plan.assignments)
        if path
    }
    reports = plan.out / "reports"
    if plan.source.resolve().is_relative_to(reports.resolve()):
        raise LabgradeError("cohort.input-in-reports", path=plan.source)
    sources = _unique(find_sources(plan.source, excluded))
    if not sources:
        raise LabgradeError("cohort.empty", path=plan.source)
    for folder in plan.previous:
        if not folder.exists():
            raise LabgradeError("cohort.no-input", path=folder)
    _refuse_bad_request(plan.request)
    names = report_names([source.name for source in sources])
    stated, problems = overrides.read_overrides(plan.out / overrides.FILE)
    tasks = _tasks(plan, sources, names, stated, problems)
    endings = ("html", "json", "xlsx") if plan.marked_workbooks else ("html", "json")
    keep_only(reports, (f"{name}.{ending}" for name in names.values() for ending in endings))
    earlier = [
        (folder, source)
        for folder in plan.previous
        for source in find_sources(folder, {plan.out.resolve(), plan.source.resolve()})
    ]
    outcomes = _marked(
        [*tasks, *(Task(source, plan.request) for _, source in earlier)], plan, progress
    )
    for index, (task, outcome) in _as_class_lab(tasks, outcomes[: len(tasks)], plan).items():
        tasks[index], outcomes[index] = task, outcome
    rows = gather(outcomes[: len(tasks)], names)
    matched, unmatched = overrides.match_overrides(stated, {row.id: _aliases(row) for row in rows})
    rows = _with_overrides(rows, matched, tasks, plan)
    problems += unmatched + _overlooked(plan.out, sources, rows)
    keep_only(
        reports,
        (
            f"{row.report}.{ending}"
            for row in rows
            for ending in endings
            if ending != "xlsx" or row.result.status != "unreadable"
        ),
    )
    labs = {row.result.lab for row in rows if row.result.lab}
    rubrics = {
        lab: load_rubric(plan.request.lab or lab)
        for lab in labs
        if plan.request.lab or lab in shipped()
    }
    old = [
        (f"{folder.name}/{o.result.file}", o.result.lab, o.readings)
        for (folder, _), o in zip(earlier, outcomes[len(tasks) :], strict=True)
        if o.result.lab
    ]
    for folder in (folder for folder in plan.previous if folder.is_dir()):
        known = {name for name, _, _ in old}
        stored = (
            (f"{folder.name}/{file}", lab, found)
            for file, lab, found in stored_readings(folder, rubrics)
        )
        old += [one for one in stored if one[0] not in known]
    texts = [problem.render(language) for problem in problems]
    texts += [text for row in rows for text in row.outcome.problems]
    return Cohort(rows, rubrics, old, texts, [id for id in matched if matched[id].grade])


def _as_class_lab(
    tasks: list[Task], outcomes: list[Outcome], plan: Plan
) -> dict[int, tuple[Task, Outcome]]:
    """The doubtful files that get a score as the class's lab, by index."""
    tries = second_tries(tasks, outcomes)
    # A trial writes nothing, so one that fails or is stopped leaves the first reports as they are.
    trials = _marked([replace(task, report=None) for task in tries.values()], plan)
    kept = [index for index, trial in zip(tries, trials, strict=True) if trial.result.max_score]
    marked = _marked([tries[index] for index in kept], plan)
    return {index: (tries[index], outcome) for index, outcome in zip(kept, marked, strict=True)}


def _aliases(row: Row) -> list[str]:
    """A team's row for a second lab answers only to its own name."""
    file = row.result.file
    return names_of(file) if row.id == submission_id(file) else [folded(row.id)]


def _with_overrides(
    rows: list[Row], matched: dict[str, overrides.Override], tasks: list[Task], plan: Plan
) -> list[Row]:
    """Which files are the rows is known only after marking, so a few are marked again."""
    task_of = {task.source.name: task for task in tasks}
    again = {
        row.id: replace(task, override=matched.get(row.id))
        for row in rows
        if (task := task_of[row.result.file]).override != matched.get(row.id)
    }
    outcomes = dict(zip(again, _marked([*again.values()], plan), strict=True))
    return [replace(row, outcome=outcomes.get(row.id, row.outcome)) for row in rows]


def _overlooked(out: Path, sources: list[Source], rows: list[Row]) -> list[Message]:
    """What the teacher may think was used, and was not."""
    found = [
        Message("cohort.overrides-elsewhere", file=name)
        for name in ("overrides.xlsx", "overrides.xls", "overrides.ods", "overrides.numbers")
        if (out / name).exists()
    ]
    owners = {row.owner.key for row in rows}
    if names := [source.name for source in sources if owner_of(source.name).key not in owners]:
        found.append(Message("cohort.skipped", names="; ".join(names)))
    return found


def _unique(sources: list[Source]) -> list[Source]:
    """A zip may hold two members of one name."""
    seen: dict[str, int] = {}
    found = []
    for source in sources:
        seen[source.name] = seen.get(source.name, 0) + 1
        found.append(
            source
            if seen[source.name] == 1
            else replace(source, name=f"({seen[source.name]}) {source.name}")
        )
    return found


def _refuse_bad_request(request: Request) -> None:
    """A mistyped option should stop the run, not make every file unreadable."""
    refusals = []
    for lab in [request.lab] if request.lab else shipped() if request.settings else ():
        try:
            with_settings(load_rubric(lab), request.settings)
            return
        except LabgradeError as error:
            refusals.append(error)
    if refusals:
        raise refusals[0]


def _tasks(
    plan: Plan,
    sources: list[Source],
    names: dict[str, str],
    stated: list[overrides.Override],
    problems: list[Message],
) -> list[Task]:
    aliases = {submission_id(source.name): names_of(source.name) for source in sources}
    matched, _ = overrides.match_overrides(stated, aliases)
    assigned: dict[str, tuple[str, dict[str, float]]] = {}
    if plan.assignments:
        rubrics = [
            load_rubric(lab) for lab in ([plan.request.lab] if plan.request.lab else shipped())
        ]
        rubric, teams = read_assignments(plan.assignments, rubrics)
        keys = {
            id: next((name for name in called if name in teams), None)
            for id, called in aliases.items()
        }
        assigned = {id: (rubric.id, teams[key]) for id, key in keys.items() if key}
        if strangers := sorted(teams.keys() - set(keys.values())):
            problems.append(Message("cohort.assignments-unmatched", names=strangers))
        if unassigned := [id for id, key in keys.items() if not key]:
            problems.append(Message("cohort.assignments-absent", names=unassigned))
    tasks = []
    for source in sources:
        id, report = submission_id(source.name), plan.out / "reports" / names[source.name]
        tasks.append(
            Task(
                source,
                plan.request,
                report,
                plan.marked_workbooks,
                matched.get(id),
                assigned.get(id),
            )
        )
    return tasks


def _marked(tasks: list[Task], plan: Plan, progress: Progress = lambda *_: None) -> list[Outcome]:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    # Windows can wait on at most 63 handles.
    jobs = min(plan.jobs or cores, 60)
    done: dict[int, Outcome] = {}
    progress(0, len(tasks))
    for index, outcome in run_all(mark_file, tasks, jobs, plan.timeout):
        if isinstance(outcome, str):
            reason = Message(f"cohort.{outcome}", seconds=plan.timeout)
            outcome = mark_file(replace(tasks[index], failure=reason))
        done[index] = outcome
        progress(len(done), len(tasks))
    return [done[index] for index in range(len(tasks))]
