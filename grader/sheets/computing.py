"""Computes the formulas whose results a file does not hold.

The engine is not Excel. Whatever it may have got wrong, and whatever depends on that, stays
`uncomputed`, because an error or a wrong number would be charged to the student.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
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
    "LAMBDA LET SUBSTITUTE ISERROR ISERR AGGREGATE".split()
)
_SKIPPING_BLANKS = frozenset({"AVERAGE", "COUNT", "INDEX", "MATCH", "MAX", "MIN", "SUM", "VLOOKUP"})
_OPERATOR = re.compile(r"[-+*/^&<>=%]")
_IFERROR = re.compile(r"\bIFERROR\(", re.IGNORECASE)
_JOINS_TEXT = re.compile(r"&|CONCAT|TEXTJOIN|REPLACE", re.IGNORECASE)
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
    safe = _safe_jobs(book, jobs)
    try:
        results = _evaluate(formualizer, book, safe)
        # IFERROR would hide the engine's own failures, so they are looked for without it.
        bare = {
            place: job._replace(formula=_IFERROR.sub("CHOOSE(1,", job.formula))
            for place, job in safe.items()
        }
        exposed = results if bare == safe else _evaluate(formualizer, book, bare)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the engine is no Exception; the cells stay uncomputed
        return
    doubtful = {
        place
        for place, job in jobs.items()
        if not _is_trusted(results.get(place), job) or not _is_trusted(exposed.get(place), job)
    }
    doubtful |= _dependents(doubtful | _withheld_cells(book, jobs), jobs)
    for place, job in jobs.items():
        if place not in doubtful:
            _store(job, place, results[place])


def _job(sheet: SheetDraft, pending: Pending, definitions: Mapping[str, str]) -> _Job:
    formula = with_names_replaced(pending.formula, sheet.name, definitions)
    if pending.element:
        formula = f"INDEX({formula},{pending.element[0] + 1},{pending.element[1] + 1})"
    return _Job(sheet, pending, formula, references(formula, sheet.name, {}))


def _evaluate(library: Any, book: WorkbookDraft, jobs: Mapping[Place, _Job]) -> dict[Place, object]:
    settings = library.EvaluationConfig()
    settings.enable_parallel = False  # a pool of threads does not survive a fork
    engine = library.Workbook(config=library.WorkbookConfig(eval_config=settings))
    engine.set_temporal_egress("serial")
    for sheet in book.sheets:
        engine.add_sheet(sheet.name)
        for (row, column), cell in sheet.cells.items():
            if cell.kind not in ("uncomputed", "error") and _is_near(row, column):
                engine.set_value(sheet.name, row + 1, column + 1, sheet.stored_value((row, column)))
    accepted = []
    for place, job in jobs.items():
        with suppress(Exception):  # it cannot parse this one
            engine.set_formula(job.sheet.name, place[1] + 1, place[2] + 1, f"={job.formula}")
            accepted.append((place, job.sheet.name))
    engine.evaluate_all()
    return {place: engine.get_value(name, place[1] + 1, place[2] + 1) for place, name in accepted}


def _is_near(row: int, column: int) -> bool:
    """The engine stores a sheet as a rectangle, so a stray far cell is kept from it."""
    return row < _FARTHEST_ROW and column < _FARTHEST_COLUMN


def _safe_jobs(book: WorkbookDraft, jobs: Mapping[Place, _Job]) -> dict[Place, _Job]:
    """The formulas that the engine can be given without risk to time or memory."""
    joining = {place for place, job in jobs.items() if _JOINS_TEXT.search(job.formula)}
    doubling = joining & _dependents(joining, jobs)
    used = (row for sheet in book.sheets for row, column in sheet.cells if _is_near(row, column))
    used_rows = max(used, default=0) + 1
    safe, budget = {}, limits.CELLS_READ_BY_FORMULAS
    for place, job in jobs.items():
        called = functions(job.formula)
        if not job.formula or place in doubling or called & _NOT_COMPUTED:
            continue
        size = _largest_array(job, called, used_rows)
        # Outside a function, Excel takes one cell of a range where the engine takes them all.
        if _is_near(*place[1:]) and size * len(job.inputs) <= budget and (called or size == 1):
            safe[place] = job
            budget -= size * len(job.inputs)
    return safe


def _largest_array(job: _Job, called: set[str], used_rows: int) -> int:
    """A column times a row is a whole rectangle."""
    clipped = called <= _SKIPPING_BLANKS and not _OPERATOR.search(job.formula)
    used_rows = used_rows if clipped else limits.ROWS
    heights = (area.bottom - area.top + 1 for area in job.inputs)
    height = max((used_rows if rows == limits.ROWS else rows for rows in heights), default=1)
    width = max((area.right - area.left + 1 for area in job.inputs), default=1)
    return max(height, width) ** 2 if called & {"TRANSPOSE", "TOROW", "TOCOL"} else height * width


def _is_trusted(result: object, job: _Job) -> bool:
    if not isinstance(result, dict):
        return isinstance(result, int | float | str)
    if result.get("kind") == "Ref":
        return "#REF!" in job.formula
    return result.get("kind") in _ERRORS and functions(job.formula) <= _ELEMENTARY | {"IFERROR"}


def _withheld_cells(book: WorkbookDraft, jobs: Mapping[Place, _Job]) -> set[Place]:
    """Cells that the engine was not given."""
    return {
        (sheet.name.casefold(), *position)
        for sheet in book.sheets
        for position, cell in sheet.cells.items()
        if cell.kind == "error" or not _is_near(*position)
    } - jobs.keys()


def _dependents(places: Iterable[Place], jobs: Mapping[Place, _Job]) -> set[Place]:
    of_cell: defaultdict[Place, list[Place]] = defaultdict(list)
    of_range: defaultdict[Area, list[Place]] = defaultdict(list)
    for place, job in jobs.items():
        for area in job.inputs:
            sheet = area.sheet.casefold()
            if (area.top, area.left) == (area.bottom, area.right):
                of_cell[sheet, area.top, area.left].append(place)
            else:
                of_range[Area(sheet, area.top, area.left, area.bottom, area.right)].append(place)
    found: set[Place] = set()
    queue = list(places)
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
