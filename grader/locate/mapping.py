"""Cells that the user has named outright: --map "section.quantity=Sheet!D5:D11 unit"."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from grader.errors import LabgradeError
from grader.labels.meaning import Meaning
from grader.labels.runs import Run
from grader.locate.entries import Entry, make_entry
from grader.locate.frames import stated_unit
from grader.locate.survey import Survey
from grader.rubric.amounts import amount
from grader.rubric.model import Quantity, Rubric
from grader.rubric.settings import find_quantity
from grader.sheets.addresses import parse_area
from grader.sheets.model import Area, Workbook

CERTAIN = 2.0
_AREA_AND_UNIT = re.compile(
    r"((?:.+!)?\$?[A-Za-z]{1,3}\$?\d+(?::\$?[A-Za-z]{1,3}\$?\d+)?)(?:\s+\[?(.+?)\]?)?", re.DOTALL
)


class Mapped(NamedTuple):
    section: str
    quantity: Quantity
    area: Area
    unit: str


def read_map(rubric: Rubric, workbook: Workbook, mapping: Mapping[str, str]) -> list[Mapped]:
    found = []
    sheets = {sheet.name.casefold(): sheet for sheet in workbook.sheets}
    for name, text in mapping.items():
        section, quantity = find_quantity(rubric, name)
        match = _AREA_AND_UNIT.fullmatch(text.strip())
        area = match and parse_area(match[1], workbook.sheets[0].name)
        if not match or not area or (area.top != area.bottom and area.left != area.right):
            raise LabgradeError("call.map-range", name=name, text=text)
        sheet = (
            workbook.sheets[0] if workbook.format == "csv" else sheets.get(area.sheet.casefold())
        )
        if sheet is None:
            raise LabgradeError(
                "call.map-sheet", sheet=area.sheet, sheets=[s.name for s in workbook.sheets]
            )
        area = Area(sheet.name, area.top, area.left, area.bottom, area.right)
        if not any(_holds(area, *p) and cell.kind == "number" for p, cell in sheet.cells.items()):
            raise LabgradeError("call.map-empty", name=name, text=text)
        if match[2]:
            amount(f"1 {match[2]}", quantity.unit_text)
        found.append(Mapped(section, quantity, area, match[2] or ""))
    return found


def _holds(area: Area, row: int, column: int) -> bool:
    return area.top <= row <= area.bottom and area.left <= column <= area.right


def apply_map(survey: Survey, mapped: list[Mapped]) -> dict[tuple[str, str], Entry]:
    """Put a run of certain meaning in place of what was there. Single cells are returned."""
    singles = {}
    for section, quantity, area, unit in mapped:
        down = area.left == area.right
        cells = {
            p: c
            for p, c in sorted(survey.sheets[area.sheet].cells.items())
            if _holds(area, *p) and c.kind not in ("text", "placeholder")
        }
        places = {(area.sheet, *position) for position in cells}
        through = [run for run in survey.runs if places.intersection(map(run.place, run.cells))]
        labelled = sorted(through, key=lambda run: -run.meaning.score(quantity.id))
        unit = unit or next(filter(None, (stated_unit(run, quantity) for run in labelled)), "")
        for run in through:
            run.cells = {p: cell for p, cell in run.cells.items() if run.place(p) not in places}
        survey.runs = [run for run in survey.runs if run.cells]
        if len(cells) == 1:
            entry = make_entry(
                quantity, list(cells.values()), list(places), quantity.id, CERTAIN, unit
            )
            singles[section, quantity.id] = (
                entry if unit else next(iter(entry.plausible_readings()), entry)
            )
            continue
        meaning = Meaning(quantity.id, {quantity.id: CERTAIN}, {quantity.id: unit}, best=CERTAIN)
        along = {position[0 if down else 1]: cell for position, cell in cells.items()}
        line = area.left if down else area.top
        survey.runs.append(
            Run(area.sheet, down, line, (), meaning, min(along) - 1, along, mapped=section)
        )
    return singles
