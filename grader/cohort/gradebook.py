"""grades.csv, grades.xlsx, and the blank overrides.csv."""

import io

import pandas as pd

from grader.cohort import overrides
from grader.cohort.submissions import Row
from grader.cohort.tables import csv_bytes, inert, number_in
from grader.messages import Language, decimal_mark

_FIRST_COLUMNS = ("submission", "status", "score", "max_score")
_LAST_COLUMNS = ("total", "max_total", "grade", "comment", "lab", "file", "note")
_OWN_COLUMNS = (*_FIRST_COLUMNS, *_LAST_COLUMNS)


def gradebook(rows: list[Row], language: Language) -> pd.DataFrame:
    """`score` and the criteria's columns are automatic. The teacher's have columns of their own."""
    criteria = _criteria(rows)
    manual = [
        id
        for id in criteria
        if any(
            id == c.id for row in rows for c in (*row.result.manual_criteria, *row.review.criteria)
        )
    ]
    automatic = [
        id for id in criteria if any(id == c.id for row in rows for c in row.result.criteria)
    ]
    records = []
    for row in rows:
        result, review = row.result, row.review
        scores, changed = (
            {c.id: c.score for c in found} for found in (result.criteria, review.criteria)
        )
        records.append(
            [row.id, result.status, result.score, result.max_score]
            + [scores.get(id) for id in automatic]
            + [changed.get(id) for id in manual]
            + [
                review.total,
                review.max_total,
                review.grade,
                review.comment,
                result.lab,
                result.file,
                reason(row, language),
            ]
        )
    columns = [
        *_FIRST_COLUMNS,
        *(f"criterion_{id}" if id in _OWN_COLUMNS else id for id in automatic),
        *(f"manual_{id}" for id in manual),
    ]
    return pd.DataFrame(
        records,
        columns=[*columns, *_LAST_COLUMNS],
        dtype=object,
    )


def reason(row: Row, language: Language) -> str:
    """What the teacher should know about the row."""
    doubts = [
        f.message
        for f in row.result.findings
        if f.code == "unreadable"
        or (
            f.severity == "warning"
            and f.code in ("needs-review", "number-as-date", "not-checked", "formula-error")
        )
    ]
    notes = [note.render(language) for note in (row.note, row.outcome.note) if note]
    return " ".join(
        notes
        if row.note and row.note.key == "cohort.only-pdf"
        else [*notes, *filter(None, doubts[:1])]
    )


def as_csv(table: pd.DataFrame, language: Language) -> bytes:
    table = table.assign(grade=[decimal_mark(grade, language) for grade in table["grade"]])
    return csv_bytes([list(table.columns), *table.itertuples(index=False)], language)


def as_xlsx(table: pd.DataFrame) -> bytes:
    table = table.assign(grade=[number_in(grade) or grade for grade in table["grade"]])
    safe = table.map(lambda value: inert(value) if isinstance(value, str) else value)
    file = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with pd.ExcelWriter(file, engine="xlsxwriter", engine_kwargs={"options": options}) as writer:
        safe.rename(columns=inert).to_excel(
            writer, sheet_name="grades", index=False, freeze_panes=(1, 1)
        )
        sheet = writer.sheets["grades"]
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
        for index, name in enumerate(table.columns):
            longest = max((len(str(value)) for value in table.iloc[:, index] if value), default=0)
            sheet.set_column(index, index, min(50, max(len(name) + 4, longest + 1)))
    return file.getvalue()


def blank_overrides(rows: list[Row], language: Language) -> bytes:
    """The criteria that are always the teacher's come first, next to the names."""
    criteria = _criteria(rows)
    criteria.sort(key=lambda id: any(id == c.id for row in rows for c in row.result.criteria))
    blanks = [""] * (len(criteria) + len(overrides.LAST_COLUMNS) - 1)
    lines = [[row.id, *blanks, overrides.version(row.outcome.checksum)] for row in rows]
    return csv_bytes(
        [[overrides.FIRST_COLUMN, *criteria, *overrides.LAST_COLUMNS], *lines], language
    )


def _criteria(rows: list[Row]) -> list[str]:
    fullest = sorted(rows, key=lambda row: (row.result.lab or "", -len(row.result.criteria)))
    return list(
        dict.fromkeys(
            c.id for row in fullest for c in (*row.result.criteria, *row.result.manual_criteria)
        )
    )
