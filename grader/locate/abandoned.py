"""Leave out a sheet that is an abandoned near-copy of another."""

import re
from itertools import combinations

from grader.locate.model import Doubt
from grader.messages import Message
from grader.sheets.model import Sheet, Workbook

_DRAFT = re.compile(
    r"kopia|copy|star[ey]|stara|\bold|_old|brudnopis|draft|robocz|backup|\bz[lł]e\b|nieaktual|wrong|pr[oó]ba|scratch"
    r"|ignor|nie patrz",
    re.I,
)
_FINAL = re.compile(r"final|ostatecz|popraw|nowe|nowy|\bnew|dobr[ey]|gotowe|correct|\bok\b", re.I)
_OWN_SUMMARY = "labgrade_summary"
"""The defined name that marks the sheet which we add to a marked-up workbook."""
_FEWEST_SHARED_NUMBERS = 14
_SHARED_TEXTS, _SHARED_NUMBERS = 0.75, 0.15
"""The shares of the smaller sheet that a copy has in common with it."""


def working_sheets(
    workbook: Workbook, mapped: set[str], has_twins: bool
) -> tuple[list[Sheet], dict[str, str], list[Doubt]]:
    """The sheets to mark, the copies left out with what stands in for each, and any doubt.

    In a lab that `has_twins`, two sheets much alike may be two of its parts.
    """
    ignored: dict[str, str] = {}
    doubts = []
    ours = {
        area.sheet for name, area in workbook.names.items() if name.lower().endswith(_OWN_SUMMARY)
    }
    sheets = [sheet for sheet in workbook.sheets if sheet.cells and sheet.name not in ours]
    contents = {sheet.name: _contents(sheet) for sheet in sheets[:40]} if len(sheets) > 1 else {}
    for first, second in combinations(sheets[:40], 2):
        if {first.name, second.name} & ignored.keys() or {first.name, second.name} <= mapped:
            continue
        if has_twins and not any(map(_is_called_a_copy, (first, second))):
            continue
        if _are_copies(contents[first.name], contents[second.name]):
            standing = {
                s.name: _standing(workbook, s, other, mapped)
                for s, other in ((first, second), (second, first))
            }
            kept, dropped = (
                (first, second)
                if standing[first.name] >= standing[second.name]
                else (second, first)
            )
            ignored[dropped.name] = kept.name
            if standing[first.name] == standing[second.name] and _differ(first, second):
                doubts.append(
                    Doubt(
                        "", "", Message("review.two-versions", kept=kept.name, dropped=dropped.name)
                    )
                )
    return [sheet for sheet in sheets if sheet.name not in ignored], ignored, doubts


def is_draft(name: str) -> bool:
    return bool(_DRAFT.search(name))


def _is_called_a_copy(sheet: Sheet) -> bool:
    return sheet.hidden or is_draft(sheet.name) or bool(re.search(r"\(\d\)$", sheet.name))


def _contents(sheet: Sheet) -> tuple[set[str], set[float]]:
    cells = sheet.cells.values()
    numbers = {
        cell.number
        for cell in cells
        if cell.kind == "number" and not (cell.number % 1 == 0 and cell.number <= 20)
    }
    return {cell.text for cell in cells if cell.kind == "text"}, numbers


def _are_copies(first: tuple[set[str], set[float]], second: tuple[set[str], set[float]]) -> bool:
    texts, numbers = first[0] & second[0], first[1] & second[1]
    fewer = min(len(first[0]), len(second[0]))
    fewer_numbers = min(len(first[1]), len(second[1]))
    return (
        len(texts) >= max(8, _SHARED_TEXTS * fewer)
        and len(numbers) >= max(_FEWEST_SHARED_NUMBERS, _SHARED_NUMBERS * fewer_numbers)
        and fewer_numbers >= 35
    )


def _standing(
    workbook: Workbook, sheet: Sheet, other: Sheet, mapped: set[str]
) -> tuple[object, ...]:
    def refers(source: Sheet) -> bool:
        return any(
            f"{sheet.name}!" in c.formula or f"{sheet.name}'!" in c.formula
            for c in source.cells.values()
        )

    return (
        sheet.name in mapped,
        not sheet.hidden,
        not is_draft(sheet.name),
        bool(_FINAL.search(sheet.name)),
        any(
            refers(source)
            for source in workbook.sheets
            if source is not sheet and source is not other
        ),
        len(sheet.cells) > 1.05 * len(other.cells),
        any(chart.sheet == sheet.name for chart in workbook.charts),
        not re.search(r"\(\d\)$", sheet.name),
    )


def _differ(first: Sheet, second: Sheet) -> bool:
    return _contents(first)[1] != _contents(second)[1]
