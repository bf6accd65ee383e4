"""Fill in the teacher's own download from Moodle or Canvas, changing only grades and comments."""

import csv
import html
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from grader.cohort.submissions import Row
from grader.cohort.tables import number_in, read_table
from grader.cohort.teams import folded, names_of
from grader.errors import LabgradeError
from grader.messages import Language, say
from grader.reports.display import points

_MOODLE_COLUMNS = {
    "id": ("identifier", "identyfikator"),
    "name": ("full name", "imie i nazwisko", "pelna nazwa"),
    "group": ("group", "grupa"),
    "grade": ("grade", "ocena"),
    "most": ("maximum grade", "maksymalna ocena"),
    "comment": ("feedback comments", "komentarz zwrotny"),
}
_OWN_COMMENT = re.compile(r'<p class="labgrade">.*?</p>', re.DOTALL)


@dataclass
class Filled:
    data: bytes = b""
    without_submission: list[str] = field(default_factory=list)
    without_row: list[str] = field(default_factory=list)
    ambiguous: list[str] = field(default_factory=list)

    def only(self, found: list[Row], name: str, has_namesake: bool) -> Row | None:
        """A grade is never given on a guess."""
        if len(found) == 1 and not has_namesake:
            return found[0]
        (self.ambiguous if found else self.without_submission).append(name)
        return None


class MoodleWorksheet:
    def __init__(self, path: Path) -> None:
        self.rows = [row for row in read_table(path).rows if any(row)]
        header = [folded(name) for name in self.rows[0]] if self.rows else []
        self.columns = {
            key: header.index(name)
            for key, names in _MOODLE_COLUMNS.items()
            for name in names
            if name in header
        }
        if not {"id", "grade", "most"} <= self.columns.keys():
            raise LabgradeError("cohort.moodle-header", file=path)

    def fill(self, submissions: list[Row], language: Language) -> Filled:
        filled, used = Filled(), set()
        lines = [line + [""] * (len(self.rows[0]) - len(line)) for line in self.rows[1:]]
        cells = [{key: line[index] for key, index in self.columns.items()} for line in lines]
        groups = {_squeezed(cell.get("group", "")) for cell in cells}
        # A group's folder has the group's number, which may equal some participant's.
        by_group = _grouped((_squeezed(row.owner.name), row) for row in submissions)
        by_number = _grouped(
            (row.owner.number, row)
            for row in submissions
            if row.owner.platform == "moodle" and _squeezed(row.owner.name) not in groups
        )
        by_name = _by_name(submissions)
        people = Counter(folded(cell.get("name", "")) for cell in cells)
        spellings = {folded(cell.get("group", "")) for cell in cells}
        for line, cell in zip(lines, cells, strict=True):
            group, name = cell.get("group", ""), cell.get("name", "")
            # "Team 1.2" and "Team 12" are alike once squeezed.
            of_group = [
                row
                for row in (by_group.get(_squeezed(group), []) if group else [])
                if folded(row.owner.name) not in spellings - {folded(group)}
            ]
            sure = by_number.get(re.sub(r"\D", "", cell["id"])) or of_group
            named = [] if sure else by_name.get(folded(name), [])
            row = filled.only(
                sure or named or by_name.get(folded(group), []),
                name or cell["id"],
                bool(named) and people[folded(name)] > 1,
            )
            if row is None:
                continue
            used.add(row.id)
            if (grade := _scaled(row, number_in(cell["most"]))) is not None:
                line[self.columns["grade"]] = grade
                if "comment" in cell:
                    line[self.columns["comment"]] = _OWN_COMMENT.sub(
                        "", cell["comment"]
                    ) + _comment(row, language)
        filled.data = _csv([self.rows[0], *lines], ",")
        filled.without_row = [row.id for row in submissions if row.id not in used]
        return filled


class CanvasGradebook:
    def __init__(self, path: Path, assignment: str | None) -> None:
        table = read_table(path)
        self.rows, self.delimiter = [row for row in table.rows if any(row)], table.delimiter
        header = self.rows[0] if self.rows else []
        self.rows = [row + [""] * (len(header) - len(row)) for row in self.rows]
        names = [folded(name) for name in header]
        self.id = next((names.index(name) for name in ("id", "identyfikator") if name in names), 1)
        heads = [row for row in self.rows[1:4] if len(row) > self.id and not row[self.id].strip()]
        most = {
            i: text
            for row in heads
            for i, text in enumerate(row)
            if i > self.id and number_in(text) is not None
        }
        if not most:
            raise LabgradeError("cohort.canvas-header", file=path)
        choices = [i for i in most if folded(assignment or "") in names[i]]
        choices = [
            i for i in choices if re.sub(r" \(\d+\)$", "", names[i]) == folded(assignment or "")
        ] or choices
        if len(choices) > 1 and not assignment:
            choices = [i for i in choices if not any(row[i].strip() for row in self._students())]
        if len(choices) != 1:
            raise LabgradeError("cohort.canvas-column", file=path, names=[header[i] for i in most])
        self.column, self.most = choices[0], most[choices[0]]

    def _students(self) -> list[list[str]]:
        return [row for row in self.rows[1:] if row[self.id].strip()]

    def fill(self, submissions: list[Row]) -> Filled:
        filled, used = Filled(), set()
        by_number = _grouped(
            (row.owner.number, row) for row in submissions if row.owner.platform == "canvas"
        )
        by_name = _by_name(submissions)
        people = Counter(folded(line[0]) for line in self._students())
        for line in self._students():
            sure, name = by_number.get(line[self.id].strip()), folded(line[0])
            row = filled.only(sure or by_name.get(name, []), line[0], not sure and people[name] > 1)
            if row is None:
                continue
            used.add(row.id)
            if (grade := _scaled(row, number_in(self.most))) is not None:
                line[self.column] = grade.replace(".", ",") if "," in self.most else grade
        filled.data = _csv(self.rows, self.delimiter)
        filled.without_row = [row.id for row in submissions if row.id not in used]
        return filled


def moodle_feedback(submissions: list[Row], reports: Path) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        # A report that could not be written may still be the one of an earlier run.
        for row in (row for row in submissions if not row.outcome.write_error):
            for ending in ("html", "xlsx"):
                path = reports / f"{row.report}.{ending}"
                if row.owner.folder and not row.needs_teacher and path.exists():
                    archive.writestr(
                        f"{row.owner.folder}/labgrade-{row.result.lab or 'report'}.{ending}",
                        _report(path),
                    )
    return file.getvalue()


def _report(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise LabgradeError("cohort.table", file=path, reason=error.strerror) from None


def _scaled(row: Row, most: float | None) -> str | None:
    """The share of the points marked so far. Nothing for a file that still needs the teacher."""
    review = row.review
    if row.needs_teacher or most is None or review.total is None or not review.max_total:
        return None
    return f"{min(most, most * review.total / review.max_total):.2f}"


def _comment(row: Row, language: Language) -> str:
    review = row.review
    total, most = (points(x or 0, language) for x in (review.total, review.max_total))
    lines = [say("report.score", language, score=total, max_score=most)]
    marked = {criterion.id for criterion in review.criteria}
    if pending := [c.name for c in row.result.manual_criteria if c.id not in marked]:
        lines.append(say("cohort.pending", language, names=pending))
    text = "<br>".join(map(html.escape, filter(None, [*lines, review.comment])))
    return f'<p class="labgrade">{text}</p>'


def _by_name(rows: list[Row]) -> dict[str, list[Row]]:
    """Plain files by each name that they may go by."""
    plain = (row for row in rows if not row.owner.platform)
    return _grouped((name, row) for row in plain for name in names_of(row.result.file))


def _grouped(pairs: Iterable[tuple[str, Row]]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for key, row in pairs:
        found.setdefault(key, []).append(row)
    return found


def _squeezed(name: str) -> str:
    """Moodle drops or replaces some characters of a name when it makes a folder of it."""
    return re.sub(r"[\W_]+", "", folded(name))


def _csv(rows: list[list[str]], delimiter: str) -> bytes:
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(rows)
    return file.getvalue().encode("utf-8-sig")
