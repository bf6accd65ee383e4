"""A submission in, and out come a verdict on each number and the findings."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.checks.anomalies import find_anomalies
from grader.checks.arithmetic import judge_values
from grader.checks.charts import ChartMarks, judge_charts
from grader.checks.completeness import find_missing
from grader.checks.findings import Issue
from grader.checks.measurements import judge_measurements
from grader.checks.mistakes import report_mistakes
from grader.checks.proof import implausible, unaccounted, without_charges_in_doubt
from grader.checks.propagation import propagate
from grader.checks.uncertainty import judge_uncertainties
from grader.checks.worksheet import Worksheet
from grader.locate.model import Part, Submission
from grader.messages import Message
from grader.rubric.model import Rubric


@dataclass(frozen=True)
class Marking:
    submission: Submission
    worksheets: list[Worksheet]
    issues: list[Issue]
    charts: ChartMarks


def mark(submission: Submission, rubric: Rubric) -> Marking:
    worksheets: list[Worksheet] = []
    for index, part in enumerate(submission.parts, 1):
        worksheets.append(work_out(part, rubric, worksheets, submission.parts[index:]))
    issues = [
        Issue("needs-review", "warning", d.section, d.quantity, d.message)
        for d in submission.doubts
    ]
    for dropped, kept in submission.ignored_sheets.items():
        issues.append(
            Issue(
                "ignored-sheet",
                "note",
                "",
                "",
                Message("finding.ignored-sheet", dropped=dropped, kept=kept),
            )
        )
    issues += report_mistakes(worksheets)
    for sheet in worksheets:
        issues += [*judge_measurements(sheet), *find_anomalies(sheet), *implausible(sheet)]
    issues = list(
        {(i.code, i.section, i.quantity, i.cells, i.mistake or id(i)): i for i in issues}.values()
    )
    issues += [issue for sheet in worksheets for issue in unaccounted(sheet, issues)]
    charts = judge_charts(submission.workbook, rubric, worksheets)
    issues += charts.issues + find_missing(submission, rubric, worksheets, charts)
    issues = without_charges_in_doubt(issues, submission)
    return Marking(submission, worksheets, issues, charts)


def work_out(
    part: Part, rubric: Rubric, earlier: list[Worksheet], later: Sequence[Part] = ()
) -> Worksheet:
    sheet = Worksheet(part, rubric, earlier, later)
    judge_values(sheet)
    judge_uncertainties(sheet)
    propagate(sheet)
    return sheet
