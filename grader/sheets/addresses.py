"""A1 notation, both ways."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby

from grader.sheets.model import Area

Place = tuple[str, int, int]
"""Sheet name, row and column."""

_CELL = r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,6})"
_AREA = re.compile(rf"(?:(.+)!)?{_CELL}(?::{_CELL})?", re.DOTALL)


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(letters: str) -> int:
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - 64
    return index - 1


def parse_area(text: str, sheet: str = "") -> Area | None:
    """The area that a reference such as 'Część I'!$D$5:$D$11 means; `sheet` if it names none."""
    match = _AREA.fullmatch(text.strip())
    if not match:
        return None
    name, left, top, right, bottom = match.groups()
    if name and len(name) > 2 and name[0] == name[-1] == "'":
        name = name[1:-1].replace("''", "'")
    rows = sorted((int(top) - 1, int(bottom or top) - 1))
    columns = sorted((column_index(left), column_index(right or left)))
    return Area(name or sheet, rows[0], columns[0], rows[1], columns[1])


@lru_cache(maxsize=4096)
def address(first: Place, last: Place | None = None) -> str:
    """
    >>> address(("Część I", 4, 6), ("Część I", 10, 6)), address(("", 0, 27))
    ("'Część I'!G5:G11", 'AB1')
    """
    sheet = first[0]
    ends = [first] if last in (None, first) else [first, last]
    span = ":".join(f"{column_letters(end[2])}{end[1] + 1}" for end in ends if end)
    if not sheet:
        return span
    quoted = sheet if re.fullmatch(r"[^\W\d]\w*", sheet) else "'" + sheet.replace("'", "''") + "'"
    return f"{quoted}!{span}"


def ranges(places: Iterable[Place]) -> list[str]:
    """The fewest ranges that cover cells lying along rows or along columns."""
    unique = list(dict.fromkeys(places))
    along = 2 if len({place[:2] for place in unique}) == 1 else 1

    def line(numbered: tuple[int, Place]) -> tuple[object, ...]:
        index, place = numbered
        return place[0], place[3 - along], (place[1] if along == 1 else place[2]) - index

    runs = ([place for _, place in run] for _, run in groupby(enumerate(unique), line))
    return [address(run[0], run[-1]) for run in runs]
