"""How precisely a line of typed numbers is given."""

from functools import lru_cache

from grader.sheets.model import Cell


@lru_cache(maxsize=512)
def rounding_steps(cells: tuple[Cell | None, ...], each_alone: bool) -> list[float]:
    """A file drops trailing zeros, so 0.03 among 0.0412 and 0.0355 is good to four places.

    And 1053000 may have been rounded to four digits, though its last typed digit is a unit.
    """
    typed = {i: c for i, c in enumerate(cells) if c and c.kind == "number" and c.step and c.number}
    if not typed:
        return [cell.step if cell and cell.step < 1 else 0.0 for cell in cells]
    last = {i: _last_significant(cell) for i, cell in typed.items()}
    if not each_alone and len(typed) > 1:
        finest = min(last.values())
        most_digits = max(abs(typed[i].number) / step for i, step in last.items())
        digits = len(str(round(most_digits)))
        for i, cell in typed.items():
            exponent = int(f"{cell.number:e}".partition("e")[2])
            last[i] = min(last[i], max(finest, 10.0 ** (exponent + 1 - digits)))
    return [
        last.get(i, cell.step if cell and cell.step < 1 else 0.0) for i, cell in enumerate(cells)
    ]


def _last_significant(cell: Cell) -> float:
    step = cell.step
    while step >= 1 and cell.number % (10 * step) == 0 and abs(cell.number) >= 100 * step:
        step *= 10
    return step
