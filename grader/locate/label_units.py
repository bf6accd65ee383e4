"""Separate a label's unit from its words."""

import re
from functools import lru_cache
from typing import NamedTuple

from grader.units import is_unit

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_UNIT_START = re.compile(r"[\s,/_]+|(?=°|%)")
_NUMBERING = re.compile(r"^\s*\d{1,2}[.)]\s+")


class Split(NamedTuple):
    words: str
    unit: str = ""
    foreign: bool = False
    """The unit stands in square brackets but is not on our list."""


@lru_cache(maxsize=4096)
def splits(label: str) -> tuple[Split, ...]:
    """The ways to read a label. A lone letter may be a unit or a symbol, so it gives two.

    >>> [split[:2] for text in ("V [l]", "err h") for split in splits(text)]
    [('V', 'l'), ('err', 'h'), ('err h', '')]
    """
    text = _NUMBERING.sub("", " ".join(label[:200].split())).strip(" :=")
    text = _BRACKETS.sub(lambda match: " " if "=" in match[0] else match[0], text).strip()
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = (match[1] or match[2] or "").strip()
        rest = f"{text[: match.start()]} {text[match.end() :]}".strip()
        is_argument = match[2] is not None and re.search(r"(?:^|\W)[uU]c?$", text[: match.start()])
        if inside in ("-", "–", "—", "1", "") and not is_argument:
            return splits(rest) if rest else (Split(""),)
        if _is_unit(inside) and not (is_argument and len(inside) <= 2):
            doubtful = match[2] is not None and len(inside) == 1 and inside.isalpha()
            return (Split(rest, inside), Split(text)) if doubtful else (Split(rest, inside),)
        if match[1] is not None:
            return (Split(rest, inside, foreign=True),)
    starts = [(0, 0), *(match.span() for match in _UNIT_START.finditer(text))]
    for end, start in starts:
        unit = text[start:]
        if _is_unit(unit):
            if "/" in unit and re.search(r"\s\d[\d.,]*$", text[:end]):
                return (Split(text[:end]),)  # "cost at 1 zł/kWh" is not in zł/kWh
            found = Split(re.sub(r"\s+(?:w|in)$", "", text[:end]), unit)
            # "h2" and "L 1" are symbols far more often than squares and products of units.
            if re.fullmatch(r"[^\W\d]\s?\d?", unit) and unit not in ("m2", "m3"):
                return (found, Split(text)) if len(unit) == 1 else (Split(text),)
            return (found, Split(text)) if unit in ("in", "kWh") else (found,)
    return (Split(text),)


def _is_unit(text: str) -> bool:
    """Stricter than the unit parser, which takes "L C" or "1 zł/kWh" for products."""
    lone_letters = re.fullmatch(r"[^\W\d](?:\d?[\s_]+[^\W\d]\d?)+|h1\s*-\s*h2", text)
    numbered = re.match(r"1(?![0e/])|[hHlL]_?\d", text) or re.search(r"[\s_]1$", text)
    return (
        is_unit(text)
        and not numbered
        and (
            not lone_letters or text in ("m s", "m_s", "m3_s", "m3_h", "l_s", "l_h", "m2_s", "m_s2")
        )
    )
