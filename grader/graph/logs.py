"""Leave a logger's thousands of rows out of the search for series."""

from collections import defaultdict
from itertools import pairwise

from msgspec.structs import replace

from grader.sheets.model import Position, Sheet

MOST_POINTS = 500
_WIDEST_GAP = 3


def without_logs(sheet: Sheet) -> Sheet:
    """Formulas that draw on a log are still traced into it."""
    if len(sheet.cells) <= MOST_POINTS:
        return sheet
    logged: set[Position] = set()
    for along in (0, 1):
        lines: dict[int, list[Position]] = defaultdict(list)
        for position in sorted(sheet.cells):
            lines[position[1 - along]].append(position)
        for line in lines.values():
            gaps = (b[along] - a[along] for a, b in pairwise(line))
            edges = [0, *(i for i, gap in enumerate(gaps, 1) if gap > _WIDEST_GAP), len(line)]
            for start, end in pairwise(edges):
                if end - start > MOST_POINTS:
                    logged.update(line[start:end])
    return replace(sheet, cells={p: cell for p, cell in sheet.cells.items() if p not in logged})
