"""--assignments: the figures that each team was given for its own calculation."""

from pathlib import Path

from grader.cohort.tables import read_table
from grader.cohort.teams import folded
from grader.errors import LabgradeError
from grader.labels.meaning import SURE
from grader.labels.vocabulary import vocabulary
from grader.rubric.amounts import amount
from grader.rubric.model import Quantity, Rubric

Assignment = dict[str, float]
"""Values by "section.quantity"."""


def read_assignments(path: Path, rubrics: list[Rubric]) -> tuple[Rubric, dict[str, Assignment]]:
    """The first column names the team. The others are headed as a student would head them."""
    rows = [
        (number, row)
        for number, row in enumerate(read_table(path).rows, 1)
        if sum(bool(text.strip()) for text in row) > 1
    ]
    header = rows[0][1][1:] if rows else []
    rubric, columns = max(
        ((r, [_column(r, text) for text in header]) for r in rubrics),
        key=lambda found: sum(map(bool, found[1])),
    )
    unknown = [
        text for text, column in zip(header, columns, strict=True) if text.strip() and not column
    ]
    if unknown or not header:
        raise LabgradeError("cohort.assignments-header", file=path, columns=unknown)
    found: dict[str, Assignment] = {}
    for number, (team, *texts) in rows[1:]:
        given = found.setdefault(folded(team), {})
        for text, column in zip(texts, columns, strict=False):
            if column and text.strip():
                try:
                    given[f"{column[0].section}.{column[0].id}"] = _value(text, *column)
                except LabgradeError as error:
                    raise LabgradeError(
                        "cohort.assignments-row", file=path, row=number, fault=error.message
                    ) from None
    return rubric, found


def _column(rubric: Rubric, text: str) -> tuple[Quantity, str] | None:
    meaning = vocabulary(rubric).meaning(text)
    given = [q for s in rubric.worked if not s.is_series for q in s.own.values() if q.is_given]
    best = max(given, key=lambda quantity: meaning.score(quantity.id), default=None)
    return (
        (best, meaning.units.get(best.id, ""))
        if best and meaning.score(best.id) >= SURE - 0.1
        else None
    )


def _value(text: str, quantity: Quantity, unit: str) -> float:
    """Without any unit a number is in SI, and an implausible one is refused, never guessed at."""
    is_bare = not any(letter.isalpha() and letter not in "eE" for letter in text)
    text = "".join(text.split()) if is_bare else text
    value = amount(f"{text} {unit}" if is_bare else text, quantity.unit_text)
    if not quantity.admits(value):
        raise LabgradeError(
            "cohort.assignments-range", symbol=quantity.symbol, value=value, unit=quantity.unit_text
        )
    return value
