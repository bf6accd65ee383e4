"""Cells that the user has named outright: --map "section.quantity=Sheet!D5:D11 unit"."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from grader.errors import LabgradeError
from grader.graph.ranges import Range
from grader.labels.headings import Heading
from grader.locate.candidates import Candidates
from grader.locate.inventory import Inventory
from grader.rubric.amounts import amount
from grader.rubric.model import Quantity, Rubric
from grader.rubric.settings import find_quantity
from grader.sheets.addresses import address, parse_area
from grader.sheets.model import Area, Workbook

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
    _check_sizes(rubric, workbook, found)
    return found


def _holds(area: Area, row: int, column: int) -> bool:
    return area.top <= row <= area.bottom and area.left <= column <= area.right


def apply_map(
    inventory: Inventory, candidates: dict[str, Candidates], mapped: list[Mapped]
) -> None:
    """A mapped range is the only candidate for its quantity, and for nothing else."""
    sheets = {sheet.name: sheet for sheet in inventory.workbook.sheets}
    for section, quantity, area, unit in mapped:
        places = ((area.sheet, *p) for p in sorted(sheets[area.sheet].cells) if _holds(area, *p))
        nodes = tuple(filter(None, map(inventory.graph.node, places)))
        frame = tuple(node.place for node in nodes)
        if len(nodes) > 1:
            inventory.add_table(inventory.table_of(frame, is_whole=True))
        found = inventory.add(Range(nodes, frame), Heading())
        for id, of_section in candidates.items():
            is_constant = section not in candidates
            if id == section or (
                is_constant and of_section.section.quantities.get(quantity.id) is quantity
            ):
                of_section.mapped[quantity.id] = (found, unit)
            if not quantity.keys.shared:
                of_section.reserved.add(found.first)


def check_obeyed(
    mapped: list[Mapped], rubric: Rubric, found: Mapping[str, Collection[str]]
) -> None:
    """`found` holds the quantities that each section has been given."""
    for section, quantity, area, _ in mapped:
        is_constant = rubric.sections[section] is rubric.constants
        if not is_constant and quantity.id not in found.get(section, ()):
            cells = address(
                (area.sheet, area.top, area.left), (area.sheet, area.bottom, area.right)
            )
            raise LabgradeError("call.map-unfit", name=f"{section}.{quantity.id}", text=cells)


def _check_sizes(rubric: Rubric, workbook: Workbook, mapped: list[Mapped]) -> None:
    sheets = {sheet.name: sheet for sheet in workbook.sheets}
    points: dict[str, tuple[str, int]] = {}
    for section, quantity, area, _ in mapped:
        name, known = f"{section}.{quantity.id}", rubric.sections[section]
        cells = sheets[area.sheet].cells.items()
        count = sum(_holds(area, *p) and c.kind not in ("text", "placeholder") for p, c in cells)
        may_vary = quantity.id in known.per_point or (
            known.keys.kind != "single" and not quantity.is_result
        )
        if count > 1 and not may_vary:
            raise LabgradeError("call.map-one-cell", name=name, count=count)
        other, wanted = points.setdefault(section, (name, count)) if count > 1 else (name, count)
        if count != wanted:
            raise LabgradeError(
                "call.map-sizes", name=name, found=count, other=other, wanted=wanted
            )
