"""Values stated in running text: "T=22°C, ρ=997,86 kg/m3", or a pasted trendline equation."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from grader.sheets.model import Cell
from grader.sheets.numbers import leading_number
from grader.units import is_unit

_NUMBER_START = re.compile(r"(?<![^\W\d_Øø⌀φ])(?<![\d^_.,/*·×-])\(?[-−]?\d")
_POWER_LAW = re.compile(
    r"=\s*(\d[\d.,]*(?:[eE]-?\d+)?)\s*[*·×/]?\s*(?:x|[A-Z][a-z]?)\s*(?:\^|\*\*|(?=[-−]))\s*[({]?\s*([-−]?\d[\d.,]*\d)"
)
_CLAUSE = re.compile(r"[,;\n]|\.\s(?=[A-ZŁŚŻ])|\s[(–—-]\s?|\s(?:i|and|oraz)\s")


class Statement(NamedTuple):
    label: str
    cell: Cell
    explicit: bool
    """It has an equals sign or a colon."""


@lru_cache(maxsize=4096)
def statements(text: str) -> tuple[Statement, ...]:
    """
    >>> [(s.label, s.cell.number, s.cell.unit) for s in statements("T=22°C, ρ = 997,86 kg/m3")]
    [('T', 22.0, '°C'), ('ρ', 997.86, 'kg/m3')]
    """
    text = text[:1000]
    if law := _POWER_LAW.search(text):
        read = (leading_number(number) for number in law.groups())
        return tuple(Statement(name, r[0], True) for name, r in zip("ab", read, strict=True) if r)
    return tuple(_statements(text))


def _statements(text: str) -> Iterator[Statement]:
    start, carried = 0, ""
    while match := _NUMBER_START.search(text, start):
        read = leading_number(text[match.start() :]) or leading_number(text[match.end() - 1 :])
        if not read:
            start = match.end()
            continue
        cell, rest = read
        before = text[start : match.start()]
        unit, rest = (cell.unit, rest) if cell.unit else _leading_unit(rest)
        start = max(len(text) - len(rest), match.end())
        label = _CLAUSE.split(before)[-1].strip()
        if label.endswith(("±", "+/-")) and len(label) < 5:
            label = "± " + re.split(r"[,(\[=]|\s(?:for|dla)\s", text)[0] + " ="
        explicit = label.endswith(("=", ":", "≈"))
        label = label.rstrip("=:≈ ").partition("=")[0].rpartition(":")[2].strip(" (")
        in_arithmetic = re.match(r"\s*[*·×/^√+π]", rest) or before.rstrip()[-1:] in tuple(
            "<>+*·×/^√"
        )
        if in_arithmetic:
            carried = carried or (label if "=" in before else "")
            continue
        if carried and explicit and not re.search(r"[^\W\d]", label):
            label = carried
        carried = ""
        if re.search(r"(?:^|\s)(?:o|by)$", label):
            continue  # a change, as in "warmer by 60 °C"
        yield Statement(" ".join(label.split()[-5:]), replace(cell, unit=unit), explicit)


def _leading_unit(text: str) -> tuple[str, str]:
    """The longest unit at the start of the text, and what is left."""
    ends = [match.start() for match in re.finditer(r"[\s,;)\]]|\.(?:\s|$)|$", text[:24])]
    for end in reversed(ends):
        unit = text[:end].strip(" [")
        if (
            is_unit(unit)
            and not re.search(r"^[^(]*\)|\s(?:w|in|[A-Za-z]\d|1)$|^w$", unit)
            and not text[end:].lstrip().startswith("=")
        ):
            return unit, text[end:]
    return "", text
