"""Apply the teacher's override to one result. The automatic score stays as it is."""

from grader.checks.findings import Issue
from grader.cohort.overrides import Override
from grader.messages import Message
from grader.result import Criterion, Result, Review
from grader.rubric.model import Rubric
from grader.scoring import score

POLISH_SCALE = {"2.0": 0.0, "3.0": 50.0, "3.5": 60.0, "4.0": 70.0, "4.5": 80.0, "5.0": 90.0}


def review(
    result: Result, rubric: Rubric | None, issues: list[Issue], override: Override, checksum: str
) -> tuple[Review, list[Message]]:
    problems = []
    if override.checksum not in ("", checksum):
        problems.append(
            Message("cohort.override-stale", row=override.row, name=override.submission)
        )
    if rubric is None:
        return Review(comment=override.comment, grade=override.grade), problems
    waived = [issue for issue in issues if any(_waives(text, issue) for text in override.waived)]
    for text in override.waived:
        if not any(_waives(text, issue) for issue in issues):
            problems.append(Message("cohort.override-waiver", row=override.row, code=text))
    points = score(
        rubric, [issue for issue in issues if issue not in waived or issue.for_teacher]
    ).points
    given = {}
    ids = {id.lower(): id for id in rubric.keys.criteria}
    for name, number in override.scores.items():
        if name not in ids:
            problems.append(Message("cohort.override-column", row=override.row, column=name))
        elif not 0 <= number <= (most := rubric.keys.criteria[ids[name]].points):
            problems.append(
                Message(
                    "cohort.override-range", row=override.row, column=name, score=number, most=most
                )
            )
        else:
            given[ids[name]] = number
    automatic = {criterion.id: criterion.score for criterion in result.criteria}
    final = points | given
    changed = tuple(
        Criterion(id, keys.name.render(result.language), final[id], keys.points)
        for id, keys in rubric.keys.criteria.items()
        if id in given or final[id] != automatic.get(id)
    )
    marked = {id: x for id, x in final.items() if x is not None}
    total, most = (
        round(sum(marked.values()), 2),
        sum(rubric.keys.criteria[id].points for id in marked),
    )
    grade = override.grade or (_grade(rubric, total, most) if len(marked) == len(final) else "")
    codes = tuple(dict.fromkeys(issue.code for issue in waived))
    return Review(changed, codes, override.comment, total, most, grade), problems


def _waives(text: str, issue: Issue) -> bool:
    code, _, place = text.partition(":")
    return code.lower() == issue.code and place in (
        "",
        issue.quantity,
        issue.section,
        f"{issue.section}.{issue.quantity}",
    )


def _grade(rubric: Rubric, total: float, most: float) -> str:
    scale = rubric.keys.grades or POLISH_SCALE
    reached = [grade for grade, least in scale.items() if 100 * total >= least * most - 1e-6]
    return max(reached, key=scale.__getitem__) if reached else min(scale, key=scale.__getitem__)
