"""Write a marked class's files. One that cannot be written does not stop the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from grader.cohort import gradebook, overrides
from grader.cohort.class_page import Suspicion, render_class_page
from grader.cohort.copies import find_copies
from grader.cohort.leftovers import keep_only
from grader.cohort.platforms import CanvasGradebook, Filled, MoodleWorksheet, moodle_feedback
from grader.cohort.run import Cohort
from grader.cohort.tables import csv_bytes
from grader.errors import LabgradeError
from grader.files import write_atomically
from grader.messages import Language, say

_IDENTICAL = 0.001


@dataclass
class Written:
    copies: list[Suspicion]
    files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def write_outputs(
    cohort: Cohort,
    out: Path,
    language: Language,
    moodle: MoodleWorksheet | None,
    canvas: CanvasGradebook | None,
) -> Written:
    rows = cohort.rows
    written = Written(_copies(cohort, language))
    written.failures = [row.outcome.write_error for row in rows if row.outcome.write_error][:3]
    table = gradebook.gradebook(rows, language)
    makers: dict[str, Callable[[], bytes]] = {
        "grades.csv": lambda: gradebook.as_csv(table, language),
        "grades.xlsx": lambda: gradebook.as_xlsx(table),
        "copies.csv": lambda: csv_bytes([Suspicion._fields, *written.copies], language),
        "index.html": lambda: render_class_page(cohort, written.copies, language).encode(),
    }
    if not (out / overrides.FILE).exists():
        makers[overrides.FILE] = lambda: gradebook.blank_overrides(rows, language)
    if moodle:
        makers["moodle-worksheet.csv"] = lambda: _noted(
            moodle.fill(rows, language), "Moodle", written, language
        )
    if any(row.owner.folder for row in rows):
        makers["moodle-feedback.zip"] = lambda: moodle_feedback(rows, out / "reports")
    if canvas:
        makers["canvas-gradebook.csv"] = lambda: _noted(
            canvas.fill(rows), "Canvas", written, language
        )
    try:
        if removed := keep_only(out, makers.keys() - {overrides.FILE}):
            written.notes.append(say("cohort.outdated", language, files=removed))
    except LabgradeError as error:
        written.failures.append(error.message.render(language))
    for name, make in makers.items():
        try:
            write_atomically(out / name, make())
            written.files.append(name)
        except LabgradeError as error:
            written.failures.append(error.message.render(language))
    if (moodle or canvas) and (
        count := sum(not row.needs_teacher and not row.review.grade for row in rows)
    ):
        written.notes.append(say("cohort.provisional", language, count=count))
    if (moodle or canvas) and cohort.regraded:
        written.notes.append(say("cohort.regraded", language, names="; ".join(cohort.regraded)))
    return written


def _noted(filled: Filled, platform: str, written: Written, language: Language) -> bytes:
    for key, names in (
        ("without-submission", filled.without_submission),
        ("ambiguous", filled.ambiguous),
        ("without-row", filled.without_row),
    ):
        if names:
            written.notes.append(
                say(f"cohort.{key}", language, platform=platform, names="; ".join(names))
            )
    return filled.data


def _copies(cohort: Cohort, language: Language) -> list[Suspicion]:
    found = []
    for lab in sorted({row.result.lab for row in cohort.rows if row.result.lab}):
        teams = [(row.id, row.outcome.readings) for row in cohort.rows if row.result.lab == lab]
        current = len(teams)
        teams += [(name, readings) for name, its_lab, readings in cohort.earlier if its_lab == lab]
        for copy in find_copies([readings for _, readings in teams], current):
            key = "cohort.copy-same" if copy.tolerance < _IDENTICAL else "cohort.copy-near"
            evidence = say(
                key, language, matched=copy.matched, points=copy.points, share=100 * copy.tolerance
            )
            found.append(Suspicion(teams[copy.first][0], teams[copy.second][0], evidence))
    return found
