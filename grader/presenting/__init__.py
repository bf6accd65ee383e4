"""Put a marking and its score into one language, as a `Result`."""

from grader.checks import Marking
from grader.expressions.functions import without_range_warnings
from grader.messages import Language, Message, catalogue, say
from grader.presenting.examples import example
from grader.presenting.figures import figures
from grader.presenting.values import locations, values
from grader.result import Criterion, Finding, Result
from grader.rubric.model import Rubric
from grader.scoring import Charge, Score


@without_range_warnings()
def present(
    file: str, rubric: Rubric, marking: Marking, score: Score, language: Language, hints: bool
) -> Result:
    criteria = [
        Criterion(id, c.name.render(language), score.points[id], c.points)
        for id, c in rubric.keys.criteria.items()
    ]
    automatic = tuple(criterion for criterion in criteria if criterion.score is not None)
    findings = tuple(_finding(charge, language, hints) for charge in score.charges)
    sections = {id: section.keys.name.render(language) for id, section in rubric.sections.items()}
    for sheet in marking.worksheets:
        if sheet.base:
            number = sheet.part.id.rpartition("-")[2]
            sections[sheet.part.id] = say(
                "report.variant", language, section=sheet.section.keys.name, number=number
            )
    return Result(
        file=_encodable(file),
        lab=rubric.id,
        status="needs-review" if any(issue.needs_review for issue in marking.issues) else "graded",
        score=round(sum(criterion.score or 0.0 for criterion in automatic), 2),
        max_score=round(sum(criterion.max_score for criterion in automatic), 2),
        criteria=automatic,
        manual_criteria=tuple(criterion for criterion in criteria if criterion.score is None),
        values=tuple(values(marking, language, hints)),
        findings=findings,
        locations=tuple(locations(marking, language)),
        lab_name=rubric.keys.name.render(language),
        sections=sections,
        language=language,
        hints=hints,
        figures=figures(rubric, marking, language, hints),
    )


def unreadable(file: str, reason: Message, language: Language) -> Result:
    finding = Finding(
        "unreadable", "error", None, None, (), (), _encodable(reason.render(language))
    )
    return Result(
        file=_encodable(file),
        lab=None,
        status="unreadable",
        score=None,
        max_score=None,
        findings=(finding,),
        language=language,
    )


def _finding(charge: Charge, language: Language, hints: bool) -> Finding:
    issue = charge.issue
    parts = [issue.fact, *issue.advice]
    if hints and issue.hint:
        code = issue.code if f"{issue.code}-nudge" in catalogue("code") else "wrong-value"
        parts = [issue.hint, Message(f"code.{code}-nudge")]
    text = " ".join(part.render(language) for part in parts)
    return Finding(
        code=issue.code,
        severity=issue.severity,
        section=issue.section or None,
        quantity=issue.quantity or None,
        points=issue.points,
        cells=issue.cells,
        message=f"{', '.join(issue.cells)}: {text}" if issue.cells else text,
        criterion=charge.criterion,
        deduction=charge.deduction,
        mistake=charge.mistake,
        example=example(issue.working, language) if issue.working and not hints else None,
    )


def _encodable(text: str) -> str:
    """A file name in a foreign code page reaches Python with lone surrogates in it."""
    return text.encode("utf-8", "replace").decode()
