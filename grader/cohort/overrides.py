"""overrides.csv: the teacher's last word. It is made once, and from then on only read."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from grader.cohort.tables import number_in, read_table
from grader.cohort.teams import folded
from grader.errors import LabgradeError
from grader.messages import Message

FILE = "overrides.csv"
FORMAT = 1
FIRST_COLUMN = "submission"
LAST_COLUMNS = ("waive", "comment", "grade", "version")


@dataclass(frozen=True)
class Override:
    submission: str
    row: int
    scores: dict[str, float] = field(default_factory=dict)
    waived: tuple[str, ...] = ()
    """Finding codes, each perhaps narrowed as "code:quantity" or "code:section.quantity"."""
    comment: str = ""
    grade: str = ""
    checksum: str = ""


def version(checksum: str) -> str:
    """The format's version and the file's checksum, in a form that Excel leaves alone."""
    return f"v{FORMAT}-{checksum}"


def read_overrides(path: Path) -> tuple[list[Override], list[Message]]:
    """The rows that say something, and what is wrong with any of them."""
    if not path.exists():
        return [], []
    rows = [
        (number, row)
        for number, row in enumerate(read_table(path).rows, 1)
        if any(map(str.strip, row))
    ]
    start = next((i for i, (_, row) in enumerate(rows) if FIRST_COLUMN in map(folded, row)), None)
    if start is None:
        raise LabgradeError("cohort.overrides-header", file=path)
    header = [folded(name).replace(" ", "-") for name in rows[start][1]]
    found: list[Override] = []
    problems: list[Message] = []
    for number, row in rows[start + 1 :]:
        cells = {
            name: text.strip()
            for name, text in zip(header, row, strict=False)
            if name and text.strip()
        }
        if cells.keys() - {FIRST_COLUMN, "version"}:
            found.append(_override(path, number, cells, problems))
    return found, problems


def _override(path: Path, row: int, cells: dict[str, str], problems: list[Message]) -> Override:
    stamp = re.fullmatch(r"v(\d{1,6})-(\w*)", cells.get("version", ""), re.IGNORECASE)
    if stamp and int(stamp[1]) > FORMAT:
        raise LabgradeError("call.sidecar-format", file=path, supported=FORMAT)
    scores = {}
    for name, text in cells.items():
        if name not in (FIRST_COLUMN, *LAST_COLUMNS):
            if (score := number_in(text)) is None:
                problems.append(Message("cohort.override-number", row=row, column=name, text=text))
            else:
                scores[name] = score
    grade = cells.get("grade", "")
    if re.search(r"\d[.\-/ ](?:[^\W\d]{3}|\d+[.\-/]\d)", grade):
        problems.append(Message("cohort.override-number", row=row, column="grade", text=grade))
        grade = ""
    elif (number := number_in(grade)) is not None:
        grade = f"{number:.1f}" if round(number, 1) == number else f"{number:g}"
    waived = tuple(filter(None, re.split(r"[\s,;]+", cells.get("waive", ""))))
    comment = cells.get("comment", "")
    return Override(
        cells.get(FIRST_COLUMN, ""),
        row,
        scores,
        waived,
        comment,
        grade,
        stamp[2].lower() if stamp else "",
    )


def match_overrides(
    overrides: list[Override], names: dict[str, list[str]]
) -> tuple[dict[str, Override], list[Message]]:
    """`names` has, for each submission, all that it may be called, most exact first."""
    called: dict[str, list[tuple[int, str]]] = {}
    for id, aliases in names.items():
        for rank, alias in enumerate(aliases):
            called.setdefault(alias, []).append((rank, id))
    matched: dict[str, Override] = {}
    problems = []
    for override in overrides:
        name = folded(override.submission)
        candidates = called.get(name, [])
        if not candidates and "?" in name:
            # Saved in a code page that lacks some of its letters.
            pattern = re.compile(re.escape(name).replace(r"\?", "."))
            candidates = [(0, id) for id, aliases in names.items() if pattern.fullmatch(aliases[0])]
        exact = [id for _, id in candidates if id == override.submission.removeprefix("'")]
        best = exact or [id for rank, id in candidates if rank == min(candidates)[0]]
        if len(set(best)) != 1:
            problems.append(
                Message("cohort.override-unmatched", row=override.row, name=override.submission)
            )
        elif best[0] in matched:
            problems.append(
                Message(
                    "cohort.override-twice",
                    row=override.row,
                    name=override.submission,
                    first=matched[best[0]].row,
                )
            )
        else:
            matched[best[0]] = override
    return matched, problems
