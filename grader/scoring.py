"""From findings to points."""

from dataclasses import dataclass, replace

from grader.checks.findings import Issue
from grader.rubric.model import Rubric
from grader.rubric.schema import CodeKeys

_SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True)
class Charge:
    issue: Issue
    criterion: str | None
    deduction: float
    mistake: int


@dataclass(frozen=True)
class Score:
    charges: list[Charge]
    """Costliest mistake first."""
    points: dict[str, float | None]
    """For each criterion; None where the teacher decides."""


def score(rubric: Rubric, issues: list[Issue]) -> Score:
    criteria = rubric.keys.criteria
    issues = [_with_rubrics_severity(rubric, issue) for issue in issues]
    left: dict[str, float | None] = {
        id: None if c.checks == "teacher" else c.points for id, c in criteria.items()
    }
    for issue in issues:
        if issue.for_teacher:
            left |= dict.fromkeys(_costs(rubric, issue))
    mistakes: dict[object, int] = {}
    charges = []
    for issue in issues:
        key = (issue.mistake or id(issue), issue.severity)
        is_repeat = key in mistakes and not issue.missing
        costs, deduction = _costs(rubric, issue), 0.0
        for name, cost in costs.items():
            if issue.severity == "error" and not is_repeat and (points := left[name]) is not None:
                # Rounded here, so that the deductions shown add up to the points lost.
                left[name] = rest = max(0.0, round(points - cost, 2))
                deduction += points - rest
        charges.append(
            Charge(
                issue,
                next(iter(costs), None),
                round(deduction, 2),
                mistakes.setdefault(key, len(mistakes)),
            )
        )
    totals = {
        number: sum(c.deduction for c in charges if c.mistake == number)
        for number in mistakes.values()
    }
    charges.sort(
        key=lambda c: (
            c.issue.code != "needs-review",
            _SEVERITIES.index(c.issue.severity),
            -totals[c.mistake],
            c.mistake,
        )
    )
    numbers = {number: n for n, number in enumerate(dict.fromkeys(c.mistake for c in charges), 1)}
    return Score(
        [replace(charge, mistake=numbers[charge.mistake]) for charge in charges],
        {id: None if points is None else round(points, 2) for id, points in left.items()},
    )


def _with_rubrics_severity(rubric: Rubric, issue: Issue) -> Issue:
    severity = rubric.keys.codes.get(issue.code, CodeKeys()).severity
    return replace(issue, severity=severity) if severity else issue


def _costs(rubric: Rubric, issue: Issue) -> dict[str, float]:
    """What the finding would take from each criterion that it touches."""
    criteria = rubric.keys.criteria
    costs: dict[str, float] = {}
    section = (
        issue.section if issue.section in rubric.sections else issue.section.rpartition("-")[0]
    )
    for quantity in issue.missing:
        if name := rubric.criterion_of(section, quantity):
            required = sum(
                rubric.criterion_of(s, q) == name for s, ids in rubric.required.items() for q in ids
            )
            costs[name] = costs.get(name, 0) + criteria[name].points / required
    for name, criterion in criteria.items():
        if criterion.checks == issue.criterion:
            series = (
                sum(bool(s.keys.points) for s in rubric.worked)
                if issue.criterion == "points"
                else 1
            )
            costs[name] = costs.get(name, 0) + criterion.points * issue.share / series
    if (
        not issue.missing
        and not issue.criterion
        and (name := rubric.criterion_of(section, issue.quantity))
    ):
        weight = rubric.keys.codes.get(issue.code, CodeKeys()).weight
        costs[name] = criteria[name].points * criteria[name].penalty * weight
    return costs
