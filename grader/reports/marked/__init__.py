"""A copy of the student's workbook with coloured cells, comments and a summary sheet."""

from grader.errors import UnreadableError
from grader.reports.marked.marks import marks_of
from grader.reports.marked.markup import NotPatchableError
from grader.reports.marked.patching import patch
from grader.reports.marked.summary import summary
from grader.result import Result
from grader.sheets import read_bytes
from grader.sheets.model import Workbook

__all__ = ["marked_workbook"]


def marked_workbook(result: Result, source: bytes) -> bytes:
    """The xlsx that shows `result` in the file it came from, whose content is `source`.

    A file that cannot be read gives the summary sheet alone.
    """
    try:
        workbook = read_bytes(source)
    except UnreadableError:
        workbook = Workbook("csv", ())
    marks = marks_of(result, workbook)
    if workbook.format == "xlsx":
        try:
            return patch(source, marks, summary(result))
        except NotPatchableError:
            pass

    from grader.reports.marked.rewriting import rewrite

    copy, names = rewrite(workbook)
    remarks = ["rewritten"] * bool(workbook.sheets) + ["redrawn"] * bool(workbook.charts)
    renamed = {names[sheet]: cells for sheet, cells in marks.items()}
    return patch(copy, renamed, summary(result, remarks, names))
