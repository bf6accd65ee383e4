"""Computes the formulas whose results a file does not hold.

The engine is not Excel. Whatever it may have got wrong, and whatever depends on that, stays
`uncomputed`, because an error or a wrong number would be charged to the student.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from grader.errors import UnreadableError
from grader.sheets import limits
from grader.sheets.addresses import Place
from grader.sheets.drafts import Pending, SheetDraft, WorkbookDraft
from grader.sheets.formulas import functions, references, with_names_replaced
from grader.sheets.model import Area

_ERRORS = {"Div": "#DIV/0!", "Num": "#NUM!", "Ref": "#REF!"}
_ELEMENTARY = frozenset(
    "ABS AVERAGE EXP IF LN LOG LOG10 MAX MIN PI POWER ROUND SQRT SUM".split()  # noqa: SIM905
)
# These differ from run to run, hide what they refer to, or can fill the memory.
_NOT_COMPUTED = frozenset(
    "RAND RANDBETWEEN RANDARRAY NOW TODAY INDIRECT OFFSET SEQUENCE MAKEARRAY MUNIT EXPAND REPT "  # noqa: SIM905
    "LAMBDA ISERROR ISERR AGGREGATE".split()
)
_IFERROR = re.compile(r"\bIFERROR\(", re.IGNORECASE)
_LARGEST_AREA = 30 * limits.ROWS
_FARTHEST_ROW, _FARTHEST_COLUMN = 20_000, 256


class _Job(NamedTuple):
    sheet: SheetDraft
    pending: Pending
    formula: str
    inputs: list[Area]


def compute_pending(book: WorkbookDraft) -> None:
    try:
        import formualizer
    except ImportError:
        raise UnreadableError("read.not-computed") from None
    if sum(len(sheet.pending) for sheet in book.sheets) > limits.FORMULAS_TO_COMPUTE:
        raise UnreadableError("read.not-computed")
    definitions = {name.casefold(): formula for name, formula in book.definitions.items()}
    jobs = {
        (sheet.name.casefold(), *position): _job(sheet, pending, definitions)
        for sheet in book.sheets
        for position, pending in sheet.pending.items()
    }
    try:
        results = _evaluate(formualizer.Workbook(), book, jobs)
        # IFERROR would hide the engine's own failures, so they are looked for without it.
        bare = {
            place: job._replace(formula=_IFERROR.sub("CHOOSE(1,", job.formula))
            for place, job in jobs.items()
        }
        exposed = results if bare == jobs else _evaluate(formualizer.Workbook(), book, bare)
    except Exception:  # the cells stay uncomputed
        return
    doubtful = {
        place
        for place, job in jobs.items()
        if not _is_trusted(results.get(place), job) or not _is_trusted(exposed.get(place), job)
    }
    doubtful = _with_dependents(doubtful | _faulty_inputs(book, jobs), jobs)
    for place, job in jobs.items():
        if place not in doubtful:
            _store(job, place, results[place])


def _job(sheet: SheetDraft, pending: Pending, definitions: Mapping[str, str]) -> _Job:
    formula = with_names_replaced(pending.formula, sheet.name, definitions)
    if pending.element:
        formula = f"INDEX({formula},{pending.element[0] + 1},{pending.element[1] + 1})"
    return _Job(sheet, pending, formula, references(formula, sheet.name, {}))


def _evaluate(engine: Any, book: WorkbookDraft, jobs: Mapping[Place, _Job]) -> dict[Place, object]:
    engine.set_temporal_egress("serial")
    for sheet in book.sheets:
        engine.add_sheet(sheet.name)
        for (row, column), cell in sheet.cells.items():
            if cell.kind not in ("uncomputed", "error") and _is_near(row, column):
                engine.set_value(sheet.name, row + 1, column + 1, sheet.stored_value((row, column)))
    accepted = []
    for place, job in jobs.items():
        if _is_near(*place[1:]) and _is_safe(job):
            try:
                engine.set_formula(job.sheet.name, place[1] + 1, place[2] + 1, f"={job.formula}")
            except Exception:  # it cannot parse this one
                continue
            accepted.append((place, job.sheet.name))
    engine.evaluate_all()
    return {place: engine.get_value(name, place[1] + 1, place[2] + 1) for place, name in accepted}


def _is_near(row: int, column: int) -> bool:
    """The engine stores a sheet as a rectangle, so a stray far cell is kept from it."""
    return row < _FARTHEST_ROW and column < _FARTHEST_COLUMN


def _is_safe(job: _Job) -> bool:
    sizes = ((a.bottom - a.top + 1) * (a.right - a.left + 1) for a in job.inputs)
    called = functions(job.formula)
    return bool(job.formula) and sum(sizes) <= _LARGEST_AREA and not called & _NOT_COMPUTED


def _is_trusted(result: object, job: _Job) -> bool:
    if not isinstance(result, dict):
        return isinstance(result, int | float | str)
    if result.get("kind") == "Ref":
        return "#REF!" in job.formula
    return result.get("kind") in _ERRORS and functions(job.formula) <= _ELEMENTARY | {"IFERROR"}


def _faulty_inputs(book: WorkbookDraft, jobs: Mapping[Place, _Job]) -> set[Place]:
    """Cells that the engine was not given."""
    return {
        (sheet.name.casefold(), *position)
        for sheet in book.sheets
        for position, cell in sheet.cells.items()
        if cell.kind == "error" or not _is_near(*position)
    } - jobs.keys()


def _with_dependents(places: Iterable[Place], jobs: Mapping[Place, _Job]) -> set[Place]:
    of_cell: defaultdict[Place, list[Place]] = defaultdict(list)
    of_range: defaultdict[Area, list[Place]] = defaultdict(list)
    for place, job in jobs.items():
        for area in job.inputs:
            sheet = area.sheet.casefold()
            if (area.top, area.left) == (area.bottom, area.right):
                of_cell[sheet, area.top, area.left].append(place)
            else:
                of_range[Area(sheet, area.top, area.left, area.bottom, area.right)].append(place)
    found = set(places)
    queue = list(found)
    while queue:
        sheet, row, column = queue.pop()
        dependents = of_cell.pop((sheet, row, column), [])
        for area in [a for a in of_range if a.top <= row <= a.bottom and a.sheet == sheet]:
            if area.left <= column <= area.right:
                dependents += of_range.pop(area)
        queue += set(dependents) - found
        found.update(dependents)
    return found


def _store(job: _Job, place: Place, result: object) -> None:
    sheet, position, formula = job.sheet, place[1:], job.pending.formula
    if isinstance(result, dict):
        sheet.put_error(position, _ERRORS[result["kind"]], formula)
    elif isinstance(result, bool):
        sheet.put_truth(position, result, formula)
    elif isinstance(result, int | float):
        sheet.put_number(position, float(result), job.pending.number_format, formula)
    elif str(result).strip():
        sheet.put_text(position, str(result), formula)
    else:
        del sheet.cells[position]
